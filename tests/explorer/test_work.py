import os
import queue
import signal
import threading
import time

import pytest

import toda
from explorer.models.cache import Cache
from explorer.models.workers import FairPool, job


def test_the_cache_drops_the_least_recently_used():
    cache = Cache(capacity=10)
    cache.put(-1.0, "a", 4)
    cache.put(-2.0, "b", 4)  # hash(-1.0) == hash(-2.0)
    assert cache.get(-1.0) == "a"
    cache.put(3, "c", 4)
    assert [cache.get(key) for key in (-1.0, -2.0, 3)] == ["a", None, "c"]
    cache.put(4, "too large", 11)
    assert cache.size == 0


def test_the_newest_request_wins_and_those_between_never_run(open_session):
    session = open_session()
    lane, gate, ran, delivered = session.lane("test"), threading.Event(), [], []

    def work(name):
        gate.wait()
        ran.append(name)
        return name

    for name in ("slow", "skipped", "newest"):
        lane.ask(job(work, name), delivered.append)
    gate.set()
    session.loop.run_until(lambda: not lane.busy)
    assert ran == delivered == ["slow", "newest"]

    lane.ask(job(work, "overtaken"), delivered.append)
    lane.ask(job(work, "slow"), delivered.append)  # cached, so delivered at once
    session.loop.run_until(lambda: session.counts["test solved"] == 3)
    assert delivered[2:] == ["slow"]


@pytest.fixture(scope="module")
def pool():
    pool = FairPool(1)
    yield pool
    pool.close()


def test_owners_take_turns_and_stale_jobs_are_dropped(pool):
    done = queue.Queue()
    jobs = [job(time.sleep, 0.3), *(job(abs, k) for k in range(1, 50))]
    pool.assign("greedy", jobs, lambda _, outcome: done.put(outcome))
    pool.assign("stale", [job(str, "stale")], lambda _, outcome: done.put(outcome))
    pool.assign("stale", [job(str, "modest")], lambda _, outcome: done.put(outcome))
    outcomes = [done.get(timeout=60) for _ in range(51)]
    assert "modest" in outcomes[:4]
    assert "stale" not in outcomes


def test_a_dead_worker_is_replaced_and_its_job_run_again(pool):
    done = queue.Queue()

    def run(*jobs):
        pool.assign("owner", jobs, lambda _, outcome: done.put(outcome))

    run(job(os.getpid))
    first = done.get(timeout=60)
    run(job(time.sleep, 0.5), job(os.getpid))
    os.kill(first, signal.SIGKILL)
    outcomes = {done.get(timeout=60), done.get(timeout=60)}
    assert None in outcomes
    assert (outcomes - {None}).pop() not in (first, os.getpid())


def test_a_job_that_kills_every_worker_is_given_up(pool):
    done = queue.Queue()
    pool.assign("owner", [job(os._exit, 1), job(abs, -7)], lambda _, outcome: done.put(outcome))
    outcomes = [done.get(timeout=60), done.get(timeout=60)]
    assert 7 in outcomes
    assert any(isinstance(outcome, toda.TodaError) for outcome in outcomes)
