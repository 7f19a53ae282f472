"""The manual's code runs, and its links lead somewhere. `make docs` checks the built site too."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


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
    exec("\n".join(blocks("docs/perturbed.md", "python")), names)
    assert names["a"].max() > 0.55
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


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.S)


def anchors(page):
    """Those of the headings, as GitHub and the site make them."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_and_the_site_list_every_page():
    readme, site = ((ROOT / page).read_text("utf-8") for page in ("README.md", "docs/index.md"))
    for name in {page.stem for page in ROOT.glob("docs/*.md")} - {"index", "contributing"}:
        assert f"(docs/{name}.md)" in readme and f"\n{name}\n" in site, name
