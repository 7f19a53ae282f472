"""The command as a process: a terminal, Ctrl-C and pipes."""

import os
import re
import select
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import toda

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX terminals, signals and pipes")

TODA = [sys.executable, "-m", "toda.cli"]
# Thousands of small tasks, which together take minutes, so that it is never over too soon.
LONG_JOB = [*TODA, "evolution", "--preset", "no-solitons", "-n", "0:9", "-t", "1e4:6e4:10"]


def read_until(terminal, pattern):
    seen = ""
    while not re.search(pattern, seen):
        assert select.select([terminal], [], [], 60)[0], seen
        seen += os.read(terminal, 4096).decode(errors="replace")
    return seen


@posix
@pytest.mark.parametrize(
    ("workers", "stop", "existing"), [("2", signal.SIGINT, True), ("1", signal.SIGTERM, False)]
)
def test_an_interrupted_job_leaves_its_rows_and_harms_no_file(tmp_path, workers, stop, existing):
    import pty
    import termios

    target = tmp_path / "out.csv"
    if existing:
        target.write_text("precious")
    terminal, screen = pty.openpty()
    termios.tcsetwinsize(screen, (24, 100))
    job = subprocess.Popen(
        [*LONG_JOB, "--workers", workers, "-o", target],
        stderr=screen,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as in a foreground job
    )
    try:
        read_until(terminal, r" points (?!0\.0)[0-9.]+%")  # the progress line counts finished ones
        os.killpg(job.pid, stop)
        said = read_until(terminal, r"the finished rows are in .*\n")
        assert job.wait(60) == 130
    finally:
        job.kill()
        os.close(terminal)
        os.close(screen)
    assert "Traceback" not in said
    saved = tmp_path / "out.partial.csv" if existing else target
    assert set(tmp_path.iterdir()) == {target, saved} and str(saved) in said
    assert not existing or target.read_text() == "precious"
    last = np.genfromtxt(saved, delimiter=",", names=True)[-1]
    point = toda.solve(toda.preset("no-solitons"), int(last["n"]), last["t"])
    assert last["b"] == pytest.approx(point.b, abs=2e-10)


@pytest.mark.host
def test_a_scheduler_that_loses_its_last_worker_is_waited_for_aloud():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
        command = [*LONG_JOB, "--scheduler", cluster.scheduler_address]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as job:
            watchdog = threading.Timer(120, job.kill)
            watchdog.start()
            try:
                while not cluster.scheduler.tasks and job.poll() is None:
                    time.sleep(0.05)
                cluster.scale(0)
                assert job.stderr.readline().startswith("toda: Waiting for a worker")
            finally:
                watchdog.cancel()
                job.kill()


@posix
def test_a_long_wait_in_the_library_shows_its_progress_on_a_terminal():
    import pty
    import termios

    code = "import toda; toda.solve(toda.InitialData.from_formulas(b='3 (abs(n) < 900)'), 0, 5000)"
    terminal, screen = pty.openpty()
    termios.tcsetwinsize(screen, (24, 100))
    with subprocess.Popen([sys.executable, "-c", code], stderr=screen) as job:
        try:
            assert "solving" in read_until(terminal, r"toda: \[[0-9:]+\] .*stepping [0-9.]+%")
        finally:
            job.kill()
            os.close(terminal)
            os.close(screen)


@posix
def test_a_closed_pipe_ends_quietly():
    command = [*TODA, "scatter", "--preset", "impurity", "--circle", "20000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as job:
        assert b"zeta" in job.stdout.readline()
        job.stdout.close()
        assert (job.stderr.read(), job.wait(60)) == (b"", 141)
