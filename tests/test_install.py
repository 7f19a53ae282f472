"""Installed from a wheel or from git, the commands work outside the checkout: make test-install.

Each case fills a new environment from the package index, so they are not among the default tests.
The git case installs the last commit. TODA_PYTHON names the Python to install on.
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.install

ROOT = Path(__file__).parents[1]
SCRIPTS = Path(sys.executable).parent.name  # bin, or Scripts on Windows


def names_under(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_commands_work_outside_the_checkout(tmp_path, source):
    from tests import driver

    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": ""}}

    def run(command, *arguments):
        words = [tmp_path / "env" / SCRIPTS / command, *arguments]
        return subprocess.run(words, check=True, stdout=subprocess.PIPE, **outside).stdout

    python = os.environ.get("TODA_PYTHON", sys.executable)
    subprocess.run([python, "-m", "venv", tmp_path / "env"], check=True)
    if source == "wheel":
        run("pip", "wheel", "--no-deps", ROOT)
    run("pip", "install", "--no-compile", next(tmp_path.glob("*.whl"), f"git+{ROOT.as_uri()}"))

    (assets,) = tmp_path.glob("env/**/site-packages/explorer/assets")
    assert names_under(assets) == names_under(ROOT / "assets")
    assert b"0.4873443723" in run("toda", "solve", "--preset=two-solitons", "-n-11", "-t30")

    command = [tmp_path / "env" / SCRIPTS / "toda-explorer"]
    with driver.serve(command, **outside) as server, driver.chromium() as browser:
        visitor = driver.Visitor(browser, f"{server.url}?n=-12&t=30")
        visitor.move(-11, 30)
        visitor.settle()
        assert visitor.number("a") == pytest.approx(0.4873443723, abs=1e-10)
        assert visitor.page.locator(".card:visible:has(canvas)").count() == 5
        visitor.press("Deformation")
        visitor.card("stages").locator("[data-tex] svg").first.wait_for()
        assert visitor.complaints == []
