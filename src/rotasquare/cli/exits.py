"""Exit codes."""

DONE = 0
IMPOSSIBLE = 1  # proved so, or `check` found a violation
BAD_INPUT = 2
NOT_FOUND = 3  # no schedule within the limit
FAULT = 70  # a fault of ours; EX_SOFTWARE in sysexits.h
INTERRUPTED = 130  # Ctrl-C outside a search, or twice

EXIT_CODES = {"optimal": DONE, "feasible": DONE, "infeasible": IMPOSSIBLE, "unknown": NOT_FOUND}
