"""All that a running server holds: a private folder, the uploads and jobs in it, and a helper process."""

import shutil
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from rotasquare.web.errors import Crash
from rotasquare.web.jobs import Jobs
from rotasquare.web.uploads import Uploads
from rotasquare.web.worker import Worker

_Answer = TypeVar("_Answer")
_LONGEST_CALL = 180  # seconds, so that one file cannot hold up every later request


class Workspace:
    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="rotasquare-"))
        self.uploads = Uploads(self.folder)
        self.jobs = Jobs(self.folder)
        self._helper = Worker(sweeps=self.folder)  # so that the folder goes even if the server is killed
        self._turn = threading.Lock()
        self._closed = False

    def call(self, function: Callable[..., _Answer], *arguments: object) -> _Answer:
        """Reads or renders in the helper, which stays between calls and is replaced if it dies."""
        with self._turn:
            if self._closed:
                raise Crash("rotasquare is stopping.")
            if not self._helper.alive:
                self._helper.close()
                self._helper = Worker(sweeps=self.folder)
            deadline = threading.Timer(_LONGEST_CALL, self._helper.kill)
            deadline.start()
            try:
                return self._helper.call(function, *arguments)
            finally:
                deadline.cancel()

    def close(self) -> None:
        self._closed = True
        self._helper.kill()
        self.jobs.close()
        self._helper.close()
        shutil.rmtree(self.folder, ignore_errors=True)
