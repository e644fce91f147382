"""The terminal: results to standard output, and all else to standard error."""

import codecs
import errno
import io
import os
import shutil
import sys
import textwrap
from contextlib import suppress
from typing import TextIO

from rotasquare.cli.wording import in_flags
from rotasquare.model.errors import InputError
from rotasquare.reports.printable import printable

_PLAIN = {"×": "x", "…": "...", "−": "-", "–": "-", "→": "->", "≤": "<=", "≥": ">=", "±": "+/-"}
_failures: list[OSError] = []


def prepare_streams() -> None:
    """Lets a terminal that is not UTF-8 show what it can, and spell out the rest."""
    codecs.register_error("rotasquare", _spell_out)
    _failures.clear()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would give files and pipes a code page, which cannot hold every name.
            unchosen = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if unchosen else None, errors="rotasquare")


def say(text: str) -> None:
    """Prints a result. A failure waits for `check_streams`, so that the files are still written."""
    try:
        _send(sys.stdout, _lines(text))
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # a reader such as `head` has seen enough
            _failures.append(error)


def check_streams() -> None:
    """Raises InputError if a result could not be printed."""
    if _failures:
        raise InputError(f"Cannot write to standard output: {_failures.pop().strerror}.")


def screen_width() -> int | None:
    """None where standard output is a file or a pipe."""
    return shutil.get_terminal_size().columns if sys.stdout is not None and sys.stdout.isatty() else None


def wrapped(text: str) -> str:
    """Broken between words to fit the screen. For a file or a pipe, lines stay whole."""
    if (width := screen_width()) is None:
        return text
    wrapper = textwrap.TextWrapper(width, subsequent_indent="    ", break_on_hyphens=False)
    return "\n".join(wrapper.fill(line) for line in text.split("\n"))


def note(text: str) -> None:
    """Progress, or an error."""
    redraw(_lines(text))


def warn(text: str) -> None:
    note(f"Warning: {printable(in_flags(text))}")


def redraw(raw: str) -> None:
    """To standard error as it stands, so only for text of our own."""
    with suppress(OSError):
        _send(sys.stderr, raw)


def _lines(text: str) -> str:
    return "".join(f"{printable(line)}\n" for line in text.removesuffix("\n").split("\n"))


def _send(stream: TextIO | None, text: str) -> None:
    if stream is None:  # the command was started with it closed
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        # Otherwise Python fails to flush it again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    return _PLAIN.get(character) or character.encode("ascii", "backslashreplace").decode(), error.start + 1
