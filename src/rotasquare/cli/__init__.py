"""The `rotasquare` command: a module for each subcommand, thin over the library."""

import sys

from rotasquare.cli.console import note, prepare_streams
from rotasquare.cli.exits import BAD_INPUT, INTERRUPTED
from rotasquare.model.errors import InputError

__all__ = ["main"]


def main() -> None:
    """Runs the command line and exits. What a user can cause gets a message, never a traceback."""
    prepare_streams()
    try:
        from rotasquare.cli.app import app

        app(prog_name="rotasquare")
    except InputError as error:
        note(f"Error: {error}")
        sys.exit(BAD_INPUT)
    except MemoryError:
        note("Error: there is not enough memory for this problem.")
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
