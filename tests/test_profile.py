import itertools
import os
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor

import numpy as np
import pytest
import threadpoolctl
from numpy.testing import assert_allclose, assert_array_equal

import toda
from toda import checks
from toda.inverse import profiles
from toda.inverse.choice import QUICK
from toda.inverse.methods import method
from toda.inverse.methods.method import Request
from toda.parallel import blas, pool

DATA = toda.preset("two-solitons")
SITES, T = range(20_000, 22_000, 5), 50_000  # late enough for contours, which come in many chunks


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(method, "_SOLVES_PER_RUN", 1)


@pytest.fixture
def expected():
    return toda.profile(DATA, SITES, T)


def assert_same(result, expected):
    for name in ("n", "a", "b", "error", "region", "method"):
        assert_array_equal(getattr(result, name), getattr(expected, name))


class Scripted(Executor):
    """Runs each task at once, unless the script names another fate for it."""

    _max_workers = 2

    def __init__(self, *fates):
        self.fates, self.futures = itertools.chain(fates, itertools.repeat("run")), []

    def submit(self, function, *args):
        fate, future = next(self.fates), Future()
        if fate == "broken":
            raise BrokenExecutor
        if fate == "run":
            future.set_result(function(*args))
        elif fate == "lost":
            future.set_exception(OSError("the worker died"))
        elif fate == "cancelled":
            future.cancel()
        self.futures.append(future)
        return future


def test_every_site_agrees_with_time_stepping():
    sites = range(-60, 61)
    result, stepped = toda.profile(DATA, sites, 30), toda.time_step(DATA, sites, 30)
    assert_allclose((result.a, result.b), (stepped.a, stepped.b), rtol=0, atol=1e-10)
    assert result.region.tolist() == [toda.region(n, 30) for n in sites]


def test_sites_come_back_in_the_order_given():
    sites = [40, -7, 40, 10**12, 0, -7]
    result = toda.profile(DATA, iter(sites), 30)
    assert result.n.tolist() == sites
    assert_allclose(result.b, toda.time_step(DATA, sites, 30).b, rtol=0, atol=1e-10)
    assert len(toda.profile(DATA, [], T)) == 0


def test_one_warning_covers_the_sites_that_miss_the_tolerance():
    # This late, rounding leaves the position of each soliton uncertain.
    peaks = [round(speed * 1e9) for speed in toda.scatter(DATA).speeds]
    with pytest.warns(toda.AccuracyWarning, match="2 of 3 sites") as caught:
        toda.profile(DATA, [*peaks, 0], 1e9)
    assert len(caught) == 1 and caught[0].filename == __file__


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sites": range(10**30)}, "5,000,000 sites"),
        ({"sites": itertools.repeat(0)}, "5,000,000 sites"),
        ({"sites": [0.5]}, "whole number"),
        ({"sites": 3}, "sequence"),
        ({"t": 2e9}, "limit"),
        ({"method": "euler"}, "'auto' or 'inverse-scattering'"),
        ({"executor": 4}, "concurrent.futures.Executor"),
        ({"data": "two-solitons"}, "InitialData"),
    ],
)
def test_bad_requests_are_refused_before_any_work(arguments, message):
    with pytest.raises(toda.TodaError, match=message):
        toda.profile_chunks(**{"data": DATA, "sites": [0], "t": 1, **arguments})


def test_every_site_at_a_million_is_admitted_in_consecutive_runs():
    sites = checks.sites(range(-2_000_000, 2_000_001))
    chunks = QUICK.runs(Request(DATA, sites, 1e6))
    assert_array_equal(np.concatenate(chunks), sites)
    assert all(200 <= chunk.size <= 300 for chunk in chunks)


def test_threads_give_the_same_numbers(expected):
    with ThreadPoolExecutor(2) as executor:
        assert_same(toda.profile(DATA, SITES, T, executor=executor), expected)
    with pytest.raises(toda.TodaError, match="takes no work"):
        toda.profile(DATA, SITES, T, executor=executor)


def test_work_that_an_executor_loses_is_redone(expected, caplog):
    executor = Scripted("run", "lost", "cancelled", "broken")
    assert_same(toda.profile(DATA, SITES, T, executor=executor), expected)
    assert len(caplog.records) == 1


def test_work_in_flight_is_bounded_and_closing_cancels_it():
    executor = Scripted("run", *["stall"] * 20)
    chunks = toda.profile_chunks(DATA, SITES, T, executor=executor)
    assert next(chunks).n[0] == SITES[0]
    chunks.close()
    assert [future.cancelled() for future in executor.futures] == [False, True, True, True]


def test_a_short_job_stays_in_this_process():
    assert set(pool.run(lambda _: os.getpid(), range(50), None)) == {os.getpid()}


def test_a_long_job_uses_workers_from_a_script_with_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        """
import os, psutil, threadpoolctl, toda
from toda.parallel import pool
print("started")
pool._WORTH_A_POOL, pool._cores = 0, lambda: 2
def where(_):
    import numpy
    return os.getpid(), max(pool["num_threads"] for pool in threadpoolctl.threadpool_info())
_, *rest = pool.run(where, range(6), None)
assert all(pid != os.getpid() and threads == 1 for pid, threads in rest), rest
assert not any(psutil.pid_exists(pid) for pid, _ in rest)
print(len(toda.profile(toda.preset("impurity"), range(-150, 150), 9)))
"""
    )
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (run.stdout.split(), run.stderr) == (["started", "300"], "")


@pytest.mark.host
def test_a_dask_cluster_loses_no_point_and_says_when_it_has_no_worker(
    expected, caplog, monkeypatch
):
    distributed = pytest.importorskip("distributed")
    psutil = pytest.importorskip("psutil")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        stopped = toda.profile_chunks(DATA, SITES, T, executor=client.get_executor())
        next(stopped)
        stopped.close()  # the same tasks are asked for again, and must not come back cancelled
        victim = min(client.run(os.getpid).values())
        chunks = toda.profile_chunks(DATA, SITES, T, executor=client.get_executor())
        first = next(chunks)
        psutil.Process(victim).kill()
        result = profiles.gather([first, *chunks], np.array(SITES), T, 1e-10)
        assert_same(result, expected)
        assert not [record for record in caplog.records if record.name == "toda"]  # Dask redid it

        cluster.scale(0)
        while client.nthreads():
            time.sleep(0.05)
        monkeypatch.setattr(pool, "_PATIENCE", 0.1)
        with ThreadPoolExecutor(1) as caller:
            late = caller.submit(toda.profile, DATA, [0], 3, executor=client.get_executor())
            deadline = time.monotonic() + 30
            while "Waiting for a worker" not in caplog.text and time.monotonic() < deadline:
                time.sleep(0.05)
            cluster.scale(1)
            assert len(late.result()) == 1
        assert "Waiting for a worker" in caplog.text


def test_the_blas_limit_is_lifted_whichever_thread_leaves_last():
    def counts():
        return {lib["num_threads"] for lib in threadpoolctl.threadpool_info()}

    if max(before := counts(), default=1) == 1:
        pytest.skip("needs a BLAS with several threads that threadpoolctl controls")
    first, second = blas.one_thread(), blas.one_thread()
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
        one.submit(first.__enter__).result()
        other.submit(second.__enter__).result()
        assert other.submit(counts).result() == {1}
        one.submit(first.__exit__, None, None, None).result()
        other.submit(second.__exit__, None, None, None).result()
        toda.profile(DATA, SITES, T, executor=one)
    assert counts() == before


def test_the_cores_respect_a_quota_and_windows(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # loky folds this in with the container's quota
    assert toda.cores() == 1
    monkeypatch.setattr("loky.cpu_count", lambda: 128)
    assert toda.cores() == (60 if sys.platform == "win32" else 128)
    monkeypatch.setattr(sys, "platform", "win32")
    assert toda.cores() == 60
