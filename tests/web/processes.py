"""Stand-ins for the library, for a worker to import and call."""

import subprocess
import sys
import time
from pathlib import Path

from rotasquare.web.worker import server


def is_running(process):
    """An orphan that nobody has collected still has an id, but is not running."""
    if sys.platform != "linux":
        state = subprocess.run(
            ["ps", "-o", "stat=", "-p", str(process)], capture_output=True, text=True
        ).stdout
        return state.strip()[:1] not in ("", "Z")
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def search_until_stopped(_):
    server.tell("begun")
    server.stop.wait()
    return "the best so far"


def search_deafly(_):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"], start_new_session=True)
    server.tell(child.pid)
    time.sleep(120)


def run_out_of_memory(_):
    raise MemoryError


def meet_a_bug(_):
    print("noise on standard output")
    raise KeyError("oops")
