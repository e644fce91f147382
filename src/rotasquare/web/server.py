"""Listens on the loopback address until told to stop, and then cleans up."""

import errno
import signal
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import closing

import uvicorn

from rotasquare.model.errors import InputError
from rotasquare.web.app import create_app
from rotasquare.web.workspace import Workspace

_LOOPBACK = "127.0.0.1"


def run(port: int, *, on_ready: Callable[[str], None], open_browser: bool) -> None:
    with _listen(port) as listener, closing(Workspace()) as workspace:
        server = uvicorn.Server(
            uvicorn.Config(
                create_app(workspace),
                log_level="error",
                ws="none",
                proxy_headers=False,
                server_header=False,
                timeout_graceful_shutdown=1,
            )
        )
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):  # the last comes when the terminal is closed
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), server.handle_exit)
        address = f"http://{_LOOPBACK}:{listener.getsockname()[1]}/"
        on_ready(address)
        if open_browser:  # in a thread, since opening some browsers returns only when they close
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server.run(sockets=[listener])


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError as error:
        cause = (
            f"is already in use. If rotasquare is running, its page is at http://{_LOOPBACK}:{port}/"
            if error.errno == errno.EADDRINUSE
            else f"cannot be used: {error.strerror}"
        )
        raise InputError(
            f"Port {port} {cause}\nChoose another with --port, or --port 0 for any free one."
        ) from None
