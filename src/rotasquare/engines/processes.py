"""Starts Python in another process without `multiprocessing`, which would run the user's script again."""

import sys


def python_command(code: str) -> list[str]:
    """The command that runs `code` with this process's import path, and nothing from the current folder."""
    path = [entry for entry in sys.path if entry]
    return [sys.executable, "-P", "-c", f"import sys; sys.path[:] = {path!r}; {code}"]
