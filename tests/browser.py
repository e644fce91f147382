"""A headless Chromium, and a running `rotasquare serve` to point it at."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

_NAMES = (
    "chromium-headless-shell",  # the same engine without a window and toolbar to build for every test
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
)
_OFFLINE = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
)


def find_chromium():
    return next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=["--disable-gpu", "--no-first-run", *_OFFLINE]
        )
        yield browser
        browser.close()


@contextmanager
def serving(temporary_folder, port=0):
    """Yields the process and its address, which has no closing slash."""
    command = [sys.executable, "-m", "rotasquare", "serve", "--port", str(port), "--no-browser"]
    environment = os.environ | {"TMPDIR": str(temporary_folder)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            yield process, re.search(r"http://[\d.:]+", process.stdout.readline())[0]
        finally:
            process.terminate()
