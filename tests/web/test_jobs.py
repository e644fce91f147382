import asyncio
import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest

from rotasquare.model.errors import InputError
from rotasquare.web import jobs, tasks, uploads
from rotasquare.web.errors import Busy, Gone
from tests import children
from tests.web import processes
from tests.web.answers import eventually


@pytest.fixture
def queue(tmp_path):
    with closing(jobs.Jobs(tmp_path)) as queue:
        yield queue


@pytest.fixture
def start(queue, monkeypatch):
    def start(search):
        monkeypatch.setattr(tasks, "search", search)
        return queue.find(queue.start(lambda folder: None))

    return start


def ended(job):
    eventually(lambda: not job.active)
    return job.status()


def test_only_so_many_run_and_wait(start):
    started = [start(processes.search_until_stopped) for _ in range(jobs.MAX_RUNNING + jobs.MAX_WAITING)]
    running, waiting = started[: jobs.MAX_RUNNING], started[jobs.MAX_RUNNING :]
    eventually(lambda: all("progress" in job.status() for job in running))
    assert {job.state for job in waiting} == {"waiting"}
    with pytest.raises(Busy):
        start(processes.search_until_stopped)

    waiting[0].stop()
    assert "before the search began" in ended(waiting[0])["error"]
    running[0].stop()
    assert ended(running[0])["outcome"] == "the best so far"
    eventually(lambda: waiting[1].state == "running")


def test_only_so_many_are_kept(start, queue, monkeypatch, tmp_path):
    monkeypatch.setattr(jobs, "MAX_KEPT", 2)
    first, second = start(processes.run_out_of_memory), start(processes.run_out_of_memory)
    ended(first), ended(second)
    queue.find(first.folder.name)
    third = start(processes.search_until_stopped)
    assert set(tmp_path.iterdir()) == {first.folder, third.folder}
    with pytest.raises(Gone):
        queue.find(second.folder.name)


def test_a_worker_serves_again_unless_it_died_was_stopped_or_took_long(start, queue, monkeypatch):
    def worker():
        return ended(start(processes.tell_id))["outcome"]

    monkeypatch.setattr(jobs, "BRIEF", math.inf)
    first = worker()
    assert worker() == first

    process = psutil.Process(first)
    process.kill()
    process.wait()
    second = worker()
    stopped = start(processes.search_until_stopped)
    eventually(lambda: "progress" in stopped.status())
    stopped.stop()
    assert ended(stopped)["outcome"] == "the best so far"
    third = worker()

    monkeypatch.setattr(jobs, "BRIEF", 0)
    assert worker() == third
    monkeypatch.setattr(jobs, "BRIEF", math.inf)
    seen = {first, second, third, worker()}
    assert len(seen) == 4
    queue.close()
    assert not any(map(children.is_running, seen))


def test_a_search_that_does_not_answer_is_killed_with_its_children(start, monkeypatch):
    monkeypatch.setattr(jobs, "PATIENCE", 0.1)
    job = start(children.have_a_sleeping_child)
    child = eventually(lambda: job.status().get("progress"))
    assert children.is_running(child)
    job.stop()
    assert "did not answer" in ended(job)["error"]
    eventually(lambda: not children.is_running(child), seconds=10)


@pytest.mark.parametrize(
    ("search", "words"),
    [
        (processes.run_out_of_memory, "ran out of memory"),
        (processes.meet_a_bug, "bug in rotasquare: KeyError"),
    ],
)
def test_a_failure_becomes_a_message(start, search, words):
    assert words in ended(start(search))["error"]


def test_the_upload_used_longest_ago_is_deleted(tmp_path, monkeypatch):
    monkeypatch.setattr(uploads, "MAX_STORED_BYTES", 25)
    store = uploads.Uploads(tmp_path)

    async def ten_bytes():
        yield b"0123456789"

    def upload():
        with ThreadPoolExecutor(1) as thread:  # Playwright may hold this thread's event loop
            return thread.submit(asyncio.run, store.receive("a.csv", ten_bytes())).result()

    first, second = upload(), upload()
    store.find({"answers": first})
    third = upload()
    assert {path.name for path in tmp_path.iterdir()} == {first, third}
    with pytest.raises(Gone):
        store.find({"answers": second})


def test_a_search_whose_page_has_gone_stops_and_a_ticket_starts_it_only_once(queue, monkeypatch):
    monkeypatch.setattr(tasks, "search", processes.search_until_stopped)
    monkeypatch.setattr(jobs, "UNWATCHED", 0.05)
    prepared, ticket = [], "ab" * 16
    assert queue.start(prepared.append, ticket) == queue.start(prepared.append, ticket) == ticket
    assert len(prepared) == 1
    assert ended(queue.find(ticket))["stopped"]
    with pytest.raises(InputError, match="ticket"):
        queue.start(prepared.append, "../elsewhere")
