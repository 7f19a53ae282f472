"""Worker processes, seen from scripts that are interrupted, killed and forked."""

import os
import signal
import subprocess
import sys
import threading
import tomllib
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

import psutil
import pytest
from packaging.requirements import Requirement

import toda

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and process groups")


@contextmanager
def running(tmp_path, text):
    """A script, started in a folder of modules that are named like Python's own."""
    (folder := tmp_path / "work").mkdir()
    for name in ("signal", "random", "loky", "multiprocessing", "numpy"):
        (folder / f"{name}.py").write_text(f"print('my own {name}.py')")
    (path := tmp_path / "script.py").write_text(f"import os, sys, time, toda\n{text}")
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-u", path]
    with subprocess.Popen(command, cwd=folder, text=True, start_new_session=True, **pipes) as run:
        try:
            yield run
        finally:
            run.kill()


def test_a_killed_script_leaves_nothing_and_its_output_is_its_own(tmp_path):
    text = """
before = dict(os.environ)
workers = toda.Workers(2)
workers.submit(print, "a worker speaks", flush=True).result()
busy = workers.submit(time.sleep, 600)
print(dict(os.environ) == before)
busy.result()
"""
    with running(tmp_path, text) as run:
        assert run.stdout.readline() == "True\n"
        assert len(psutil.Process(run.pid).children(recursive=True)) >= 2
        run.kill()
        # The pipes end only when the last process that inherited them has.
        assert run.communicate(timeout=60) == ("", "a worker speaks\n")


@posix
def test_an_interrupt_is_left_to_the_parent_even_while_the_workers_start(tmp_path):
    text = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits none
with toda.Workers(1) as workers:
    task = workers.submit(abs, -7)
    try:
        print("started")
        while True:  # one long sleep would miss a signal that came just before it
            time.sleep(0.05)
    except KeyboardInterrupt:
        print(task.result())
"""
    with running(tmp_path, text) as run:
        run.stdout.readline()
        os.killpg(run.pid, signal.SIGINT)
        assert run.communicate(timeout=60) == ("7\n", "")


@posix
def test_a_forked_copy_has_its_own_workers_and_keeps_no_others_alive(tmp_path):
    text = """
import warnings
warnings.simplefilter("ignore", DeprecationWarning)  # of forking with threads
workers = toda.Workers(1)
print(workers.submit(os.getpid).result())
if os.fork():
    time.sleep(600)
print(workers.submit(os.getppid).result() == os.getpid())
sys.stdin.read()
print(workers.submit(abs, -7).result())
"""
    with running(tmp_path, text) as run:
        parents_worker = psutil.Process(int(run.stdout.readline()))
        assert run.stdout.readline() == "True\n"
        run.kill()
        for _ in range(600):
            _, alive = psutil.wait_procs([parents_worker], timeout=0.1)
            if not (alive := alive and parents_worker.status() != psutil.STATUS_ZOMBIE):
                break
        assert not alive
        assert run.communicate(timeout=60) == ("7\n", "")


def test_no_allowed_loky_is_too_old_for_python_3_13_7():
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    (loky,) = (one for one in project["project"]["dependencies"] if one.startswith("loky"))
    allowed = Requirement(loky).specifier
    assert "3.5.5" not in allowed and version("loky") in allowed


def test_failures_are_told_and_a_dead_worker_is_replaced():
    def fail():
        raise ValueError("no such label", threading.Lock())

    with toda.Workers(1, prepare=lambda: os.environ.update(PREPARED="yes")) as workers:
        assert "no such label" in str(workers.submit(fail).exception(timeout=60))
        assert isinstance(workers.submit(os._exit, 1).exception(timeout=60), BrokenExecutor)
        assert workers.submit(os.getenv, key="PREPARED").result(timeout=60) == "yes"
    with pytest.raises(RuntimeError, match="shut down"):
        workers.submit(abs, 1)
    with pytest.raises(toda.TodaError, match="number of workers"):
        toda.Workers(0)
