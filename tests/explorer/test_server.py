"""Servers of every kind, visited over Bokeh's protocol with no browser."""

import asyncio
import gzip
import os
import signal
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import panel as pn
import psutil
import pytest

import toda
from benchmarks.wire import Tab
from explorer.common import point
from explorer.serving import process
from explorer.serving.standalone import standalone_page

OURS = [sys.executable, "-m", "explorer.server"]
APP = str(Path(__file__).parents[2] / "explorer" / "app.py")
PANEL = [sys.executable, "-m", "panel", "serve", APP, "--address", "127.0.0.1"]
HOSTS = {
    "toda-explorer": ([*OURS, "--workers", "2"], ""),
    "panel serve": (PANEL, "app"),
    "several processes": ([*PANEL, "--num-procs", "2", "--warm"], "app"),
    "fastapi": ([*PANEL, "--server", "fastapi"], "app"),
}
posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and POSIX signals")
host = pytest.mark.host


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(done):
    deadline = time.monotonic() + 60
    while not done():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def alive(one):
    try:
        return one.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


async def opened(url):
    tab = await Tab().open(url)
    await tab.complete()
    return tab


@pytest.fixture
def serve(tmp_path):
    """Starts a server, and at its end checks that its log has no traceback."""
    from tests import driver

    @contextmanager
    def serve(command, **options):
        with (tmp_path / "log").open("w") as log, driver.serve(command, log, **options) as server:
            yield server
        assert "Traceback" not in (tmp_path / "log").read_text()

    return serve


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_closing_a_tab_stops_its_work(runner, run_async, monkeypatch):
    started, stopped, port = threading.Event(), threading.Event(), free_port()

    def examine_for_ever(data, *_):
        started.set()
        try:
            while True:
                toda.time_step(data, [0], 1)
        finally:
            stopped.set()

    async def visit():
        options = {"port": port, "address": "127.0.0.1", "start": False, "verbose": False}
        options["websocket_origin"] = f"127.0.0.1:{port}"
        server = pn.serve({"/": standalone_page}, show=False, **options)
        server.start()
        try:
            tab = await Tab().open(f"http://127.0.0.1:{port}/?t=1e6")
            assert await asyncio.to_thread(started.wait, 60)
            await tab.close()
            assert await asyncio.to_thread(stopped.wait, 10)  # Bokeh keeps a session for 15 s
            await asyncio.to_thread(wait_until, lambda: not runner.unfinished)
        finally:
            server.stop()

    monkeypatch.setattr(process, "runner", lambda: runner)
    monkeypatch.setattr(point, "examine", examine_for_ever)
    monkeypatch.setattr(point.PointModel, "portable", False)
    run_async(visit())


@host
@posix
@pytest.mark.parametrize("stop", ["Ctrl-C", "SIGTERM"])
@pytest.mark.parametrize("name", HOSTS)
def test_one_signal_ends_every_process_of_a_busy_server(name, stop, run_async, tmp_path):
    from tests import driver

    def in_foreground():  # a background job ignores Ctrl-C
        signal.signal(signal.SIGINT, signal.default_int_handler)

    async def visit_and_stop(server):
        tab = await opened(f"{server.url}{route}?n=1&t=2")
        tab.set("t", "1e6")
        await asyncio.sleep(0.5)
        processes = server.processes()
        if stop == "Ctrl-C":
            os.killpg(server.pid, signal.SIGINT)
        else:
            os.kill(server.pid, signal.SIGTERM)
        await asyncio.to_thread(wait_until, lambda: not any(map(alive, processes)))
        return processes

    command, route = HOSTS[name]
    options = {"start_new_session": True, "preexec_fn": in_foreground}
    with (tmp_path / "log").open("w") as log, driver.serve(command, log, **options) as server:
        assert len(run_async(visit_and_stop(server))) > 2
    if name in ("toda-explorer", "panel serve"):  # the others print their own KeyboardInterrupt
        assert "Traceback" not in (tmp_path / "log").read_text()


# The signal comes while a finaliser runs, where Python drops any exception.
_UNLUCKY = """
import signal, sys
from explorer import server
class Doomed:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
signal.signal(signal.SIGUSR1, lambda *_: bool(Doomed()))
server.main(sys.argv[1:])
"""


@host
@posix
def test_ctrl_c_is_never_lost():
    command = [sys.executable, "-c", _UNLUCKY, "--workers", "1", "--port", str(free_port())]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        try:
            server.stdout.readline()
            server.send_signal(signal.SIGUSR1)
            assert server.wait(60) == 0
        finally:
            server.kill()


@host
def test_a_port_in_use_is_one_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        result = subprocess.run([*OURS, "--port", port], capture_output=True, text=True, timeout=60)
    assert result.returncode == 1
    assert result.stderr.count("\n") == 1
    assert port in result.stderr


@host
@posix
@pytest.mark.parametrize("address", ["127.0.0.1", "::1"])
def test_the_printed_address_opens_and_a_kill_leaves_nothing_behind(address, run_async):
    try:
        socket.create_server((address, 0), family=socket.getaddrinfo(address, 0)[0][0]).close()
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    command = [*OURS, "--workers", "2", "--port", str(free_port())]
    if address != "127.0.0.1":  # the default
        command += ["--address", address]
    with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            url = server.stdout.readline().split()[4]
            listening = [c.laddr.ip for c in server.net_connections() if c.status == "LISTEN"]
            assert listening == [address]
            assert run_async(opened(url)).seen
            request = urllib.request.Request(
                f"{url}static/js/bokeh.min.js", headers={"Accept-Encoding": "gzip"}
            )
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(request) as script:
                assert b"Bokeh" in gzip.decompress(script.read())
            others = server.children(recursive=True)
        finally:
            server.kill()
    wait_until(lambda: not any(map(alive, others)))


@host
@posix
def test_eight_processes_serve_a_class_with_256_open_files(serve, run_async):
    import resource

    def limit():  # the hard limit too, so that the server cannot raise it
        resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))

    async def arrive(url):
        tabs = [await Tab().open(f"{url}?tab=share&n=1&t=2") for _ in range(50)]
        for tab in tabs:
            await tab.shows(1)
        for tab in tabs:
            await tab.close()
        return {shown for tab in tabs for shown in tab.seen}

    with serve([*OURS, "--workers", "8"], preexec_fn=limit) as server:
        ((_, _, a),) = run_async(arrive(server.url))
    assert a == pytest.approx(toda.solve(toda.preset("two-solitons"), 1, 2).a, abs=1e-10)


@host
@posix
def test_an_upload_reaches_other_processes_even_with_a_long_tmpdir(serve, run_async, tmp_path):
    (folder := tmp_path / ("x" * 200)).mkdir()

    async def upload(url):
        tab = await opened(f"{url}?n=1&t=2")  # which needs a worker, for the profile
        content = "bixiCjAsMC4z"  # n,b and 0,0.3
        tab.set("Upload", {"name": "mine.csv", "offset": 0, "last": True, "content": content})
        await tab.until(lambda: "table=" in tab.query)
        await tab.close()
        return tab.query

    with serve([*OURS, "--workers", "2"], env=os.environ | {"TMPDIR": str(folder)}) as server:
        link = f"{server.url}?{run_async(upload(server.url))}"
        for forked in psutil.Process(server.pid).children():  # new ones take their places
            forked.kill()
        ((_, _, a),) = run_async(opened(link)).seen
    assert a == pytest.approx(toda.solve(toda.preset("impurity"), 1, 2).a, abs=1e-10)
    wait_until(lambda: not list(folder.glob("toda-explorer-*")))
