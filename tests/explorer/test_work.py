import os
import queue
import threading

import pytest

import toda
from explorer.jobs import Cache, Runner
from explorer.jobs.floor import Floor
from explorer.jobs.pool import Job, Turns, pools


def test_the_cache_drops_the_least_recently_used():
    cache = Cache(capacity=10)
    cache.put(-1.0, "a", 4)
    cache.put(-2.0, "b", 4)  # hash(-1.0) == hash(-2.0)
    assert cache.get(-1.0) == "a"
    cache.put(3, "c", 4)
    assert [cache.get(key) for key in (-1.0, -2.0, 3)] == ["a", None, "c"]
    cache.put(4, "too large", 11)
    assert cache.size == 0


def test_the_newest_request_wins_and_those_between_never_run(open_session, monkeypatch):
    monkeypatch.setattr("explorer.jobs.lanes._SLOW", 600)  # nothing is overtaken
    session = open_session()
    jobs, gate, ran, delivered = session.queue("test"), threading.Event(), [], []

    def work(name):
        gate.wait()
        ran.append(name)
        return name

    for name in ("slow", "skipped", "newest"):
        jobs.submit(Job(work, name), delivered.append)
    gate.set()
    session.loop.run_until(lambda: not jobs.busy)
    assert ran == delivered == ["slow", "newest"]

    jobs.submit(Job(work, "overtaken"), delivered.append)
    jobs.submit(Job(work, "slow"), delivered.append)  # cached, so delivered at once
    session.loop.run_until(lambda: session.counts["test solved"] == 3)
    assert delivered[2:] == ["slow"]


def test_a_newer_request_does_not_wait_for_a_slow_one(open_session):
    session = open_session()
    jobs, gate, delivered = session.queue("test"), threading.Event(), []
    try:
        jobs.submit(Job(gate.wait), delivered.append)
        for name in ("newer", "newest"):
            jobs.submit(Job(str, name), delivered.append)
            session.loop.run_until(lambda: not jobs.busy)
    finally:
        gate.set()
    session.loop.run_until(lambda: session.counts["test solved"] == 3)
    assert delivered == ["newer", "newest"]


def test_visitors_who_ask_at_once_share_one_job(open_session):
    sessions, gate, delivered = [open_session(), open_session()], threading.Event(), []
    for session in sessions:
        session.queue("test").submit(Job(gate.wait), delivered.append)
    gate.set()
    for count, session in enumerate(sessions, 1):
        session.loop.run_until(lambda count=count: len(delivered) == count)
    assert [session.counts["test solved"] for session in sessions] == [1, 0]


def test_visitors_take_turns_and_a_turn_lasts_for_what_follows_from_it(hand_loop, monkeypatch):
    monkeypatch.setattr("explorer.jobs.floor._TURN", 600)
    shop, log = Runner({}, Floor(hand_loop)), []

    def ask(visitor, what):
        return shop.run(visitor, Job(log.append, f"{visitor} {what}"), False, False)[0]

    solve, last = ask("first", "solve"), ask("second", "solve")
    solve.add_done_callback(lambda _: hand_loop.call(lambda: ask("first", "picture")))
    assert log == []
    hand_loop.run_until(last.done)
    assert log == ["first solve", "first picture", "second solve"]
    shop.close()


def test_a_slow_job_keeps_nobody_out_and_its_wait_for_a_turn_is_not_its_age(hand_loop):
    shop, gate = Runner({}, Floor(hand_loop)), threading.Event()
    slow, _ = shop.run("first", Job(gate.wait, 60), False, False)
    other, _ = shop.run("second", Job(str, "other"), False, False)
    assert shop.age(slow) == 0
    hand_loop.run_until(other.done)
    assert other.result() == "other" and not slow.done() and shop.age(slow) > 0
    gate.set()
    shop.close()


def test_there_is_a_worker_for_each_usable_core(monkeypatch):
    monkeypatch.setattr(toda, "cores", lambda: 7)
    assert pools()["views"].workers == 7


@pytest.fixture(scope="module")
def pool():
    pool = pools(1)["views"]
    yield pool
    pool.close()


def test_owners_take_turns_and_stale_jobs_are_dropped():
    turns, started = Turns(1), []
    turns._start = lambda task: started.append(task.job())
    turns.assign("greedy", [Job(abs, k) for k in range(4)], print)
    turns.assign("stale", [Job(str, "stale")], print)
    turns.assign("stale", [Job(str, "modest")], print)
    for _ in range(3):
        turns.release()
    assert turns.withdraw("greedy") == [Job(abs, 3)]
    turns.release()
    assert started == [0, 1, "modest", 2]


@pytest.mark.skipif(not hasattr(os, "nice"), reason="needs POSIX priorities")
def test_a_worker_gives_way_but_keeps_a_quarter_of_a_busy_core(pool):
    done = queue.Queue()
    pool.assign("owner", [Job(os.nice, 0)], lambda _, outcome: done.put(outcome))
    weight = 1.25 ** (os.nice(0) - done.get(timeout=60))  # Linux's, against the server's
    assert 1 / 4 < weight / (1 + weight) <= 1 / 2


def test_a_dead_worker_is_replaced_and_its_job_run_again(pool, tmp_path):
    def die_once(note):
        if not note.exists():
            note.write_text(str(os.getpid()))
            os._exit(1)
        return os.getpid()

    done, note = queue.Queue(), tmp_path / "first"
    pool.assign("owner", [Job(die_once, note), Job(os.getpid)], lambda _, pid: done.put(pid))
    second, same = done.get(timeout=60), done.get(timeout=60)
    assert second == same not in (int(note.read_text()), os.getpid())


def test_a_failure_that_cannot_be_pickled_is_still_told(pool):
    def fail():
        raise ValueError("no such label", threading.Lock())

    done = queue.Queue()
    pool.assign("owner", [Job(fail)], lambda _, outcome: done.put(outcome))
    assert "no such label" in str(done.get(timeout=60))


def test_a_job_that_kills_every_worker_is_given_up(pool):
    done = queue.Queue()
    pool.assign("owner", [Job(os._exit, 1), Job(abs, -7)], lambda _, outcome: done.put(outcome))
    outcomes = [done.get(timeout=60), done.get(timeout=60)]
    assert 7 in outcomes
    assert any(isinstance(outcome, toda.TodaError) for outcome in outcomes)
