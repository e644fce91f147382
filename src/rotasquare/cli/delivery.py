"""Hands over a result: on standard output, and in each file that was asked for."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from rotasquare.cli.console import note, say, warn
from rotasquare.model.errors import InputError
from rotasquare.reports.files import write_atomically


def deliver(
    text: str,
    targets: Iterable[Path],
    render: Callable[[str], bytes],
    *,
    spared: Callable[[Path], str | None],
) -> None:
    """An output that fails does not cost the others.

    `render` makes a file's content from its suffix. `spared` says why a file is not to be written, if so.
    """

    def save(target: Path) -> None:
        if warning := spared(target):
            warn(warning)
        else:
            write_atomically(target, render(target.suffix))
            note(f"Wrote {target}")

    failures = []
    for step in [partial(say, text), *(partial(save, target) for target in dict.fromkeys(targets))]:
        try:
            step()
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("\n".join(failures))
