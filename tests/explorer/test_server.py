import gzip
import signal
import socket
import subprocess
import sys
import time
import urllib.request

import psutil
import pytest

COMMAND = [sys.executable, "-m", "explorer.server", "--workers", "1", "--port"]
pytestmark = pytest.mark.host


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


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_is_never_lost():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    command = [sys.executable, "-c", _UNLUCKY, "--workers", "1", "--port", port]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as server:
        try:
            server.stdout.readline()
            server.send_signal(signal.SIGUSR1)
            assert server.wait(30) == 0
        finally:
            server.kill()


def test_a_port_in_use_is_one_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        result = subprocess.run([*COMMAND, port], capture_output=True, text=True, timeout=60)
    assert result.returncode == 1
    assert result.stderr.count("\n") == 1
    assert port in result.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", ["terminate", "kill"])
def test_it_listens_on_loopback_and_leaves_no_worker_behind(stop):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with psutil.Popen(
        [*COMMAND, str(port)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            assert f"http://localhost:{port}/" in server.stdout.readline()
            listening = [c.laddr.ip for c in server.net_connections() if c.status == "LISTEN"]
            assert listening == ["127.0.0.1"]
            with urllib.request.urlopen(f"http://127.0.0.1:{port}/") as page:
                assert b"Opening the explorer" in page.read()
            workers = server.children()
            request = urllib.request.Request(
                f"http://127.0.0.1:{port}/static/js/bokeh.min.js",
                headers={"Accept-Encoding": "gzip"},
            )
            with urllib.request.urlopen(request) as script:
                assert b"Bokeh" in gzip.decompress(script.read())
        finally:
            getattr(server, stop)()
    assert workers
    deadline = time.monotonic() + 30
    while any(map(alive, workers)):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
