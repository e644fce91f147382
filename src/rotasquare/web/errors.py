"""What can go wrong besides bad input. Each message is shown on the page as it stands."""


class Refusal(Exception):
    status = 500


class Gone(Refusal):
    """An upload or a job that this server does not have, or no longer."""

    status = 404


class Busy(Refusal):
    status = 429


class Crash(Refusal):
    """A worker died, ran out of memory or met a bug."""
