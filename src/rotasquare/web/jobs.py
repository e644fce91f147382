"""Searches that wait, run and are kept, each bounded in number."""

import re
import secrets
import shutil
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Literal

from rotasquare.model.errors import InputError
from rotasquare.processes import Child
from rotasquare.web import tasks
from rotasquare.web.errors import Busy, Crash, Gone
from rotasquare.web.worker import ask

MAX_RUNNING = 2
MAX_WAITING = 4
MAX_KEPT = 20
UNWATCHED = 8.0  # seconds after which a search that its page no longer asks about is stopped
PATIENCE = 10.0  # seconds for a search to hand over its best once asked to stop
BRIEF = 5.0  # seconds; a longer search may leave its worker holding much memory

State = Literal["waiting", "running", "reporting", "done", "failed"]


class Workers:
    """Keeps one worker between searches, since a small search takes less time than a new one's imports."""

    def __init__(self) -> None:
        self._spare: Child | None = None
        self._lock = threading.Lock()

    def take(self) -> Child:
        with self._lock:
            if self._spare and self._spare.status is None:
                worker, self._spare = self._spare, None
                return worker
        return Child()

    def keep(self, worker: Child | None) -> None:
        """Ends the one that was kept before."""
        with self._lock:
            if self._spare:
                self._spare.kill()
            self._spare = worker


class Job:
    """One search. Its folder holds what `tasks` reads and writes."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.state: State = "waiting"
        self._news: dict[str, Any] = {}
        self._started: float | None = None
        self._stopped = False
        self._asked = time.monotonic()
        self._worker: Child | None = None
        self._lock = threading.RLock()

    @property
    def active(self) -> bool:
        return self.state not in ("done", "failed")

    def status(self) -> dict[str, Any]:
        with self._lock:
            self._asked = time.monotonic()
            seconds = time.monotonic() - self._started if self._started and self.active else None
            return self._news | {"state": self.state, "stopped": self._stopped, "seconds": seconds}

    def run(self, workers: Workers) -> None:
        try:
            with self._lock:
                if not self.active:
                    return
                self._worker = worker = workers.take()
                self.state, self._started = "running", time.monotonic()
            outcome = ask(worker, tasks.search, self.folder, on_news=self._hear)
            with self._lock:
                # A worker that was told to stop would stop every later search too.
                if not self._stopped and time.monotonic() - self._started < BRIEF:
                    workers.keep(worker)
                    self._worker = None
                self._end("done", outcome=outcome)
        except (InputError, Crash, OSError) as error:
            self._end("failed", error=str(error))
        finally:
            if self._worker:
                self._worker.kill()

    def stop(self) -> None:
        with self._lock:
            if self._stopped or self.state not in ("waiting", "running"):
                return
            self._stopped = True
            if self._worker is None:
                self._end("failed", error="Stopped before the search began.")
                return
            self._worker.stop()
        deadline = threading.Timer(PATIENCE, self._lose_patience)
        deadline.daemon = True
        deadline.start()

    def stop_when_unwatched(self) -> None:
        def watch() -> None:
            while self.active and time.monotonic() - self._asked < UNWATCHED:
                time.sleep(UNWATCHED / 16)
            self.stop()

        self._asked = time.monotonic()
        threading.Thread(target=watch, daemon=True).start()

    def kill(self, why: str) -> None:
        with self._lock:
            if self.active:
                self._end("failed", error=why)
                if self._worker:
                    self._worker.kill()

    def _lose_patience(self) -> None:
        with self._lock:
            if self.state == "running":
                self.kill("The search did not answer when asked to stop, so it was ended without a plan.")

    def _hear(self, news: object) -> None:
        with self._lock:
            if news != tasks.SOLVED:
                self._news["progress"] = news
            elif self.active:
                self.state = "reporting"

    def _end(self, state: State, **news: object) -> None:
        with self._lock:
            if self.active:
                self.state = state
                self._news |= news


class Jobs:
    """Past MAX_KEPT, the finished job that was looked at longest ago is deleted."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._jobs: OrderedDict[str, Job] = OrderedDict()
        self._runners = ThreadPoolExecutor(MAX_RUNNING)
        self._workers = Workers()
        self._lock = threading.Lock()

    def start(self, prepare: Callable[[Path], object], ticket: str = "") -> str:
        """Queues a job once `prepare` has filled its folder, and returns its id.

        A page chooses the id, as its `ticket`. Such a job starts only once, and stops when the page has gone.
        """
        if ticket and not re.fullmatch("[0-9a-f]{32}", ticket):
            raise InputError("A ticket is 32 hexadecimal digits.")
        key = ticket or secrets.token_hex(16)
        job = Job(self._folder / key)
        with self._lock:
            if key in self._jobs:
                return key
            if sum(other.active for other in self._jobs.values()) >= MAX_RUNNING + MAX_WAITING:
                raise Busy("Too many searches are under way. Stop one, or wait for it to end.")
            self._jobs[key] = job
        try:
            job.folder.mkdir()
            prepare(job.folder)
        except BaseException:
            with self._lock:
                self._forget(key)
            raise
        self._runners.submit(job.run, self._workers)
        if ticket:
            job.stop_when_unwatched()
        with self._lock:
            for old in [name for name, other in self._jobs.items() if not other.active][: 1 - MAX_KEPT]:
                self._forget(old)
        return key

    def find(self, key: str) -> Job:
        with self._lock:
            if key not in self._jobs:
                raise Gone(
                    f"That plan is no longer here: only the last {MAX_KEPT} are kept, until rotasquare stops."
                )
            self._jobs.move_to_end(key)
            return self._jobs[key]

    def finished(self, key: str) -> Path:
        """The folder of a job that has a result."""
        job = self.find(key)
        if job.state != "done":
            raise Gone("That search has no result.")
        return job.folder

    def close(self) -> None:
        with self._lock:
            for job in self._jobs.values():
                job.kill("rotasquare was stopped.")
        self._runners.shutdown(cancel_futures=True)
        self._workers.keep(None)

    def _forget(self, key: str) -> None:
        shutil.rmtree(self._jobs.pop(key).folder, ignore_errors=True)
