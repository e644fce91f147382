import gc
import os
import signal

import pytest

from tests.browser import chromium, find_chromium


def pytest_configure():
    gc.set_threshold(10_000)  # as the command does


def pytest_collection_finish():
    gc.freeze()  # or every full collection would go through all the modules and tests again


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_as_on_a_terminal():
    """A shell starts background jobs with Ctrl-C ignored, and `solve` would leave it so."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def unexplained(monkeypatch):
    """For tests that never read why a problem is impossible, which takes far longer than proving it."""
    monkeypatch.setattr("rotasquare.planning.infeasibility.explain.explain", lambda *_: None)


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        give_up = pytest.fail if os.environ.get("ROTASQUARE_REQUIRE_BROWSER") else pytest.skip
        give_up("there is no Chromium on PATH to test pages in")
    with chromium() as running:
        yield running
