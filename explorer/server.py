"""The `toda-explorer` command, which runs Panel's server.

The web libraries load only in `main`, once the arguments are known to be good.
"""

from __future__ import annotations

import argparse
import asyncio
import gc
import os
import signal
import sys
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import toda

_EVERYWHERE = ("0.0.0.0", "::", "")
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_MOST_WORKERS = 4  # for each forked server, or their total would grow as the square of the cores
_OPEN_FILES = 4096


def _arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="toda-explorer", description="Serve the Toda explorer.")
    add = parser.add_argument
    add("--port", type=int, default=5006, help="the port to listen on (default: %(default)s)")
    add(
        "--address",
        default="127.0.0.1",
        help="the address to listen on; 0.0.0.0 serves a room (default: %(default)s)",
    )
    add(
        "--allow-websocket-origin",
        action="append",
        type=_checked_origin,
        metavar="HOST[:PORT]",
        help="a name or URL by which visitors reach the page; may be repeated",
    )
    add("--workers", type=int, help="the number of server processes (default: one a core)")
    add("--show", action="store_true", help="open the page in a browser")
    arguments = parser.parse_args(argv)
    if not 0 < arguments.port < 65536:
        parser.error("--port must be between 1 and 65535")
    if arguments.workers is not None and arguments.workers < 1:
        parser.error("--workers must be at least 1")
    return arguments


def _in_brackets(host: str) -> str:
    """An IPv6 address as a URL has it. Any other host stays as it is."""
    return f"[{host}]" if ":" in host else host


def _host_and_port(origin: str) -> tuple[str, int | None]:
    """Of a name, name:port or URL. Raises ValueError if it is none of these."""
    if origin.count(":") > 1 and "[" not in origin and "/" not in origin:
        origin = _in_brackets(origin)
    parts = urlsplit(origin if "://" in origin else f"//{origin}")
    if not parts.hostname:
        raise ValueError("it has no host")
    return _in_brackets(parts.hostname.lower()), parts.port


def _checked_origin(origin: str) -> str:
    try:
        _host_and_port(origin)
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{origin!r} is not HOST[:PORT] or a URL") from error
    return origin


def _origins(arguments: argparse.Namespace) -> list[str]:
    """The origins to accept, in the form in which Bokeh compares them with a visitor's."""
    named = arguments.allow_websocket_origin or []
    if "*" in named or (arguments.address in _EVERYWHERE and not named):
        return ["*"]  # a room reaches this machine by names that it cannot know
    own = ["localhost", "127.0.0.1", _in_brackets(arguments.address.lower())]
    origins = [f"{host}:{arguments.port}" for host in own if host]
    for host, port in map(_host_and_port, named):
        origins.append(f"{host}:{port or arguments.port}")
        # A browser leaves out the ports 80 and 443. Bokeh then assumes 80, but not after IPv6.
        if port in (None, 80, 443):
            origins.append(host if host.startswith("[") else f"{host}:80")
    return origins


def _url(arguments: argparse.Namespace) -> str:
    local = arguments.address in (*_EVERYWHERE, "127.0.0.1")
    return f"http://{'localhost' if local else _in_brackets(arguments.address)}:{arguments.port}/"


def _allow_many_open_files() -> None:
    """Each visitor holds several sockets, and macOS allows a process only 256 files by default."""
    with suppress(ImportError, OSError, ValueError):  # Windows has no such limit
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
        if soft != resource.RLIM_INFINITY and soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def _on_request(handler: Any) -> None:
    """Tornado calls this as it answers each request, in place of writing a line to the log.

    Bokeh writes a message in three parts. Unless a WebSocket is told not to delay small packets,
    the last two wait 40 ms for the browser to acknowledge the first, which is longer than a solve.
    """
    from tornado.websocket import WebSocketHandler

    def send_at_once() -> None:
        if handler.ws_connection is not None:
            handler.set_nodelay(True)

    if isinstance(handler, WebSocketHandler) and handler.get_status() == 101:  # it has opened
        asyncio.get_running_loop().call_soon(send_at_once)


def _stop_on_signal(loop: asyncio.AbstractEventLoop) -> None:
    """Stop the loop. A KeyboardInterrupt would be lost if a finaliser happened to be running."""

    def stop(number: int, frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)  # so a second signal kills the process
        loop.call_soon_threadsafe(loop.stop)

    for number in _STOP_SIGNALS:
        signal.signal(number, stop)


def main(argv: Sequence[str] | None = None) -> None:
    arguments = _arguments(argv)
    workers = arguments.workers or toda.cores()
    servers = workers if hasattr(os, "fork") else 1
    # The parent of forked servers never leaves `pn.serve`. It ends here, and they follow it.
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda number, frame: os._exit(0))
    _allow_many_open_files()

    import panel as pn
    from bokeh.settings import settings
    from tornado.process import task_id

    from .serving import internals, process
    from .serving.standalone import TITLE, standalone_page

    # Panel's own argument for the origins refuses IPv6 addresses.
    settings.allowed_ws_origin.set_value(settings.allowed_ws_origin() or _origins(arguments))
    internals.ignore_closed_tabs()
    sys.setswitchinterval(1e-3)  # a solve must win back the GIL after each NumPy call
    gc.freeze()  # the libraries need not be searched for garbage
    try:
        server: Any = pn.serve(
            {"/": standalone_page},
            port=arguments.port,
            address=arguments.address,
            num_procs=servers,
            title=TITLE,
            location=False,
            start=False,
            show=False,
            verbose=False,
            log_function=_on_request,
            compress_response=True,
            websocket_compression_level=1,
            check_unused_sessions_milliseconds=1000,
        )
    except (OSError, ValueError) as error:
        sys.exit(f"toda-explorer: cannot serve at {arguments.address}:{arguments.port}: {error}")
    _stop_on_signal(server.io_loop.asyncio_loop)
    process.runner(workers if servers == 1 else min(workers, _MOST_WORKERS))
    if task_id() in (None, 0):
        print(f"The explorer is at {_url(arguments)} (Ctrl-C stops it)", flush=True)
        if arguments.show:
            server.io_loop.run_in_executor(None, webbrowser.open, _url(arguments))
    server.start()
    server.io_loop.start()


if __name__ == "__main__":
    main()
