"""Installed from a wheel or from git, the commands work outside the checkout: make test-install.

Each case fills a new environment from the package index, so they are not among the default tests.
The git case installs the last commit.
"""

import socket
import subprocess
import time
import venv
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

pytestmark = pytest.mark.install

ROOT = Path(__file__).parents[1]


def fetch(url, server):
    deadline = time.monotonic() + 120
    while True:
        try:
            with build_opener(ProxyHandler({})).open(url, timeout=120) as response:
                return response.read().decode()
        except OSError:
            if server.poll() is not None or time.monotonic() > deadline:
                raise
            time.sleep(0.5)


def names_under(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_commands_work_outside_the_checkout(tmp_path, source):
    def run(command, *arguments):
        words = [tmp_path / "env" / "bin" / command, *arguments]
        return subprocess.run(words, cwd=tmp_path, check=True, stdout=subprocess.PIPE).stdout

    venv.create(tmp_path / "env", with_pip=True)
    if source == "wheel":
        run("pip", "wheel", "--no-deps", ROOT)
    run("pip", "install", "--no-compile", next(tmp_path.glob("*.whl"), f"git+{ROOT.as_uri()}"))

    (assets,) = tmp_path.glob("env/lib/python*/site-packages/explorer/assets")
    assert names_under(assets) == names_under(ROOT / "assets")
    assert b"0.4873443723" in run("toda", "solve", "--preset=two-solitons", "-n-11", "-t30")

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [tmp_path / "env" / "bin" / "toda-explorer", "--port", str(port)]
    with subprocess.Popen(command, cwd=tmp_path) as server:
        try:
            page = fetch(f"http://localhost:{port}/", server)
        finally:
            server.terminate()
    assert "Toda" in page and "bokeh" in page
