import shlex

import pytest

from toda.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder, check its status, and return (output, errors)."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        code = main(shlex.split(line) if isinstance(line, str) else line)
        captured = capsys.readouterr()
        assert code == status, captured.err
        return captured

    return run
