"""Stand-ins for the library, for a worker to import and call."""

import os

from rotasquare.processes import parent


def search_until_stopped(_):
    parent.tell("begun")
    parent.stop.wait()
    return "the best so far"


def tell_id(_):
    return os.getpid()


def run_out_of_memory(_):
    raise MemoryError


def meet_a_bug(_):
    print("noise on standard output")
    raise KeyError("oops")
