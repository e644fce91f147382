"""`rotasquare serve`."""

from typing import Annotated

import typer

from rotasquare.cli.console import note, say


def serve(
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="The port to listen on; 0 picks a free one.")
    ] = 8765,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Plan in a web page that runs on this computer."""
    from rotasquare.web.server import run

    def announce(address: str) -> None:
        say(f"The page is at {address}")
        note("Nothing leaves this computer. Press Ctrl-C to stop.")

    run(port, on_ready=announce, open_browser=not no_browser)
