"""Ends a process and all that it started. Solvers have sessions of their own, so a group misses them."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def kill_tree(root: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(root)], capture_output=True, check=False)
        return
    for process in [root, *descendants(root)]:
        with suppress(ProcessLookupError):
            os.kill(process, signal.SIGKILL)


def descendants(root: int) -> list[int]:
    family, parents = [root], dict(_parents())
    for member in family:
        family += [process for process, parent in parents.items() if parent == member]
    return family[1:]


def _parents() -> Iterator[tuple[int, int]]:
    if sys.platform == "linux":  # where a small container may have no `ps`
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError, IndexError):
                yield int(folder.name), int((folder / "stat").read_bytes().rpartition(b")")[2].split()[1])
    else:
        listing = subprocess.run(["ps", "-A", "-o", "pid=", "-o", "ppid="], capture_output=True, check=False)
        for process, parent in map(bytes.split, listing.stdout.splitlines()):
            yield int(process), int(parent)
