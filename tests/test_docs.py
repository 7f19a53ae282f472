"""The examples in the README and the library's manual run, and the links between pages lead
somewhere.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("page", ["README.md", "docs/library.md", "docs/steps.md"])
def test_python_examples(page):
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    assert names["point"].error <= 1e-10
    assert names["profile"].error.max() <= 1e-10


def test_the_example_of_a_perturbed_lattice():
    names = {}
    exec(*blocks("docs/perturbed.md", "python"), names)
    assert names["run"].newborn.any() and names["point"].error <= 1e-10


def test_shell_examples(tmp_path):
    lines = [
        line for line in "".join(blocks("README.md", "sh")).splitlines() if line[:5] == "toda "
    ]
    assert len(lines) == 3
    for line in lines:
        command = [str(Path(sys.executable).with_name("toda")), *shlex.split(line)[1:]]
        assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
    assert (tmp_path / "profile.csv").read_text().count("\n") > 101


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
