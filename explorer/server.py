"""The `toda-explorer` command.

The web libraries load only in `main`, once the arguments are known to be good.
"""

from __future__ import annotations

import argparse
import asyncio
import gc
import signal
import sys
from collections.abc import Sequence, Set
from typing import Any

_EVERYWHERE = ("0.0.0.0", "::", "")
_COLLECT_SECONDS = 2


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
        metavar="HOST[:PORT]",
        help="a name by which visitors reach the page; may be repeated",
    )
    add(
        "--workers",
        type=int,
        help="processes for pages, and as many for long jobs (default: one a core)",
    )
    add("--show", action="store_true", help="open the page in a browser")
    arguments = parser.parse_args(argv)
    if not 0 < arguments.port < 65536:
        parser.error("--port must be between 1 and 65535")
    if arguments.workers is not None and arguments.workers < 1:
        parser.error("--workers must be at least 1")
    return arguments


def _origins(arguments: argparse.Namespace) -> list[str]:
    """Bokeh compares with the visitor's origin in lower case, and takes no port to mean 80."""
    named = [
        name.lower().split("://")[-1].rstrip("/") for name in arguments.allow_websocket_origin or []
    ]
    if arguments.address in _EVERYWHERE and not named:
        return ["*"]  # a room reaches this machine by names that it cannot know
    hosts = {"localhost", "127.0.0.1", arguments.address.lower(), *named} - {"", "*"}
    return [f"{host}:{arguments.port}" for host in hosts if ":" not in host] + named


def _stop_on_signal(loop: asyncio.AbstractEventLoop) -> None:
    """Raising KeyboardInterrupt would not do: in a finaliser it is lost. A second signal raises."""

    def stop(number: int, frame: object) -> None:
        signal.signal(number, signal.default_int_handler)
        loop.call_soon_threadsafe(loop.stop)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, stop)


def _collect_closed_pages(server: Any, before: Set[str] = frozenset()) -> None:
    """Panel collects them only after a lull, which a busy server may not have for long."""
    now = {session.id for session in server.get_sessions("/")}
    if before - now:
        gc.collect()
    server.io_loop.call_later(_COLLECT_SECONDS, _collect_closed_pages, server, now)


def main(argv: Sequence[str] | None = None) -> None:
    arguments = _arguments(argv)

    from panel.io.server import get_server

    from .serving import scripts
    from .serving.house import House
    from .serving.visit import TITLE, open_page

    house = House(arguments.workers)
    try:
        server: Any = get_server(
            {"/": lambda: open_page(house)},
            port=arguments.port,
            address=arguments.address,
            websocket_origin=_origins(arguments),
            title=TITLE,
            location=False,
            show=arguments.show,
            extra_patterns=scripts.routes(),
            compress_response=True,
            websocket_compression_level=1,
            check_unused_sessions_milliseconds=1000,
        )
    except (OSError, ValueError) as error:
        sys.exit(f"toda-explorer: cannot serve at {arguments.address}:{arguments.port}: {error}")
    house.warm_up()
    gc.freeze()  # the libraries need not be searched for garbage
    _collect_closed_pages(server)
    _stop_on_signal(server.io_loop.asyncio_loop)
    host = "localhost" if arguments.address in (*_EVERYWHERE, "127.0.0.1") else arguments.address
    print(f"The explorer is at http://{host}:{arguments.port}/ (Ctrl-C stops it)", flush=True)
    try:
        server.start()
        server.io_loop.start()
    except KeyboardInterrupt:
        pass
    finally:
        house.close()


if __name__ == "__main__":
    main()
