"""Writes files whole or not at all, and never over an input."""

import os
import secrets
import shutil
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from rotasquare.model.errors import InputError

PathLike = str | os.PathLike[str]


def check_output(path: PathLike, suffixes: Sequence[str], *, inputs: Iterable[PathLike] = ()) -> Path:
    """Refuses a path that cannot or must not be written. Call it before any long work."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"The output must be a path, not {type(path).__name__}.")
    target = Path(path)
    if target.suffix.lower() not in suffixes:
        raise _refusal(target, f"its name must end in {' or '.join(suffixes)}")
    try:
        cause = _obstacle(target, inputs)
    except (OSError, ValueError) as error:
        cause = _in_words(error)
    if cause:
        raise _refusal(target, cause)
    return target


def write_atomically(path: Path, content: bytes) -> None:
    """A failure, or Ctrl-C, leaves the earlier file as it was."""
    target = Path(os.path.realpath(path))  # so that a link stays a link
    draft = target.with_name(f".rotasquare-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            with suppress(OSError):  # there may be no earlier file
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        hint = ". If it is open in another program, close it" if isinstance(error, PermissionError) else ""
        raise _refusal(path, _in_words(error) + hint) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _obstacle(target: Path, inputs: Iterable[PathLike]) -> str | None:
    folder = Path(os.path.realpath(target)).parent
    if not folder.is_dir():
        return f"there is no folder {target.parent}"
    if target.exists():
        if not target.is_file():
            return "it is a folder" if target.is_dir() else "it is not an ordinary file"
        if any(_same_file(target, source) for source in inputs):
            return "it is an input, and would be lost. Choose another name"
        if not os.access(target, os.W_OK):
            return "it is read-only"
    return None if os.access(folder, os.W_OK | os.X_OK) else "its folder is read-only"


def _same_file(target: Path, source: PathLike) -> bool:
    try:
        return target.samefile(source)
    except (OSError, ValueError):
        return False


def _in_words(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()


def _refusal(path: Path, cause: str) -> InputError:
    return InputError(f"Cannot write {path}: {cause}.")
