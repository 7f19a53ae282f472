"""The runner, its queues and its workers."""

import os
import queue
import threading
import time

import pytest

import toda
from explorer.jobs import Batch, Cache, Job, JobQueue, Runner, queues
from explorer.jobs.loop import BlockingLoop
from explorer.jobs.store import Store

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")


def make_spin():
    """A function that is defined within another can be sent to a worker that lacks this module."""

    def spin(note, until=None):
        """Solve over and over, and write to `note` as it starts and stops."""
        note.write_text("started")
        try:
            while not (until and until.exists()):
                toda.time_step(toda.preset("impurity"), [0], 1)
        finally:
            note.write_text("stopped")
        return os.getpid()

    return spin


spin = make_spin()


@pytest.fixture
def loop():
    loop, deadline = BlockingLoop(), time.monotonic() + 120

    def wait(done):
        loop.run_until(lambda: done() or time.monotonic() > deadline)
        assert done()

    loop.wait = wait
    loop.sees = lambda note, text: wait(lambda: note.exists() and note.read_text() == text)
    return loop


@pytest.fixture(scope="module")
def small():
    """A runner with one worker and the spare."""
    runner = Runner(1)
    yield runner
    runner.close()


def batch_of(runner, loop, *jobs):
    """A batch of these jobs, and the list of their outcomes."""
    outcomes = []
    batch = Batch(runner, runner.workers, loop, lambda job, outcome: outcomes.append(outcome))
    batch.submit(jobs)
    return batch, outcomes


def outcomes_of(runner, loop, *jobs):
    _, outcomes = batch_of(runner, loop, *jobs)
    loop.wait(lambda: len(outcomes) == len(jobs))
    return outcomes


def test_the_cache_drops_the_least_recently_used():
    cache = Cache(capacity=10)
    cache.put(-1.0, "a", 4)
    cache.put(-2.0, "b", 4)  # hash(-1.0) == hash(-2.0)
    assert cache.get(-1.0) == "a"
    cache.put(3, "c", 4)
    assert [cache.get(key) for key in (-1.0, -2.0, 3)] == ["a", None, "c"]
    cache.put(4, "too large", 11)
    assert cache.size == 0


def test_a_quick_job_finishes_and_only_the_newest_follows_it(small, loop, monkeypatch):
    monkeypatch.setattr(queues, "GRACE", 600)
    gate, ran, delivered, solved = threading.Event(), [], [], []
    jobs = JobQueue(small, loop, solved.append)

    def work(name):
        gate.wait()
        ran.append(name)
        return name

    for name in ("first", "skipped", "newest"):
        jobs.submit(Job(work, name), delivered.append)
    gate.set()
    loop.wait(lambda: not jobs.busy)
    assert ran == delivered == ["first", "newest"]

    jobs.submit(Job(work, "cancelled"), delivered.append)
    jobs.submit(Job(work, "first"), delivered.append)  # cached, so delivered at once
    assert (delivered[2:], solved, jobs.busy) == (["first"], [True, True, False], False)


def test_a_newer_request_stops_a_slow_one(small, loop, tmp_path):
    jobs, delivered = JobQueue(small, loop), []
    jobs.submit(Job(spin, note := tmp_path / "note"), delivered.append)
    loop.sees(note, "started")
    jobs.submit(Job(str, "newer"), delivered.append)
    loop.sees(note, "stopped")
    loop.wait(lambda: not jobs.busy)
    assert (delivered, small.unfinished) == (["newer"], [])


def test_pages_share_a_job_until_the_last_of_them_cancels(small, loop, tmp_path):
    job, solved, delivered = Job(spin, tmp_path / "note", tmp_path / "end"), [], []
    first, second, third = (JobQueue(small, loop, solved.append) for _ in range(3))
    for jobs in (first, second, third):
        jobs.submit(job, delivered.append)
    assert small.unfinished == [job]
    second.cancel()
    (tmp_path / "end").touch()
    loop.wait(lambda: len(delivered) == 2)
    assert (delivered, solved) == ([os.getpid()] * 2, [True, False])


def test_a_slow_portable_job_moves_to_a_worker_and_so_does_the_next(small, loop, monkeypatch):
    def work(home):
        while os.getpid() == home:
            toda.time_step(toda.preset("impurity"), [0], 1)
        return os.getppid()

    def answer(job):
        jobs.submit(job, (delivered := []).append)
        loop.wait(lambda: delivered)
        return delivered[0]

    jobs, home = JobQueue(small, loop, portable=True), os.getpid()
    monkeypatch.setattr(queues, "SLOW", 0.01)
    assert answer(Job(work, home)) == home
    monkeypatch.setattr(queues, "SLOW", 600)
    assert [answer(Job(os.getpid)) == home for _ in range(2)] == [False, True]


@pytest.mark.parametrize("stop", ["cancel", "close"])
def test_a_job_in_a_worker_is_stopped_and_the_worker_lives_on(small, loop, tmp_path, stop):
    before = outcomes_of(small, loop, Job(os.getpid))
    batch, outcomes = batch_of(small, loop, Job(spin, note := tmp_path / "note"))
    loop.sees(note, "started")
    getattr(batch, stop)()
    loop.sees(note, "stopped")
    loop.wait(lambda: not small.workers._running)
    assert (outcomes, outcomes_of(small, loop, Job(os.getpid))) == ([], before)


def test_a_job_that_never_checks_is_ended_with_its_worker(small, loop, tmp_path):
    def sleep(note):
        note.write_text("started")
        time.sleep(600)

    batch, _ = batch_of(small, loop, Job(sleep, note := tmp_path / "note"))
    loop.sees(note, "started")
    batch.close()
    loop.wait(lambda: not small.workers._running)
    assert outcomes_of(small, loop, Job(abs, -7)) == [7]


def test_a_short_request_does_not_wait_for_long_ones(small, loop, tmp_path):
    notes, end = [tmp_path / name for name in "ab"], tmp_path / "end"
    _, long = batch_of(small, loop, *(Job(spin, note, end) for note in notes))
    loop.sees(notes[1], "stopped")  # it has used up its time on the spare worker
    assert outcomes_of(small, loop, Job(abs, -7)) == [7]
    assert long == []
    end.touch()
    loop.wait(lambda: len(long) == 2)
    assert long[0] == long[1] != os.getpid()


def test_a_long_batch_lets_another_in_between_its_jobs(small, loop):
    _, many = batch_of(small, loop, *(Job(abs, k) for k in range(1000)))
    assert len(small.unfinished) <= 2
    assert outcomes_of(small, loop, Job(str, "modest")) == ["modest"]
    loop.wait(lambda: len(many) == 1000)
    assert sorted(many) == list(range(1000))


def test_there_is_a_worker_for_each_usable_core(monkeypatch):
    monkeypatch.setattr(toda, "cores", lambda: 7)
    assert Runner().workers.size == 7


@posix
def test_a_worker_gives_way_but_keeps_a_quarter_of_a_busy_core(small, loop):
    (nice,) = outcomes_of(small, loop, Job(os.nice, 0))
    weight = 1.25 ** (os.nice(0) - nice)  # Linux's, against the server's
    assert 1 / 4 < weight / (1 + weight) <= 1 / 2


def test_a_dead_worker_is_replaced_and_its_job_run_again(small, loop, tmp_path):
    def die_once(note):
        if not note.exists():
            note.write_text(str(os.getpid()))
            os._exit(1)
        return os.getpid()

    (second,) = outcomes_of(small, loop, Job(die_once, note := tmp_path / "first"))
    assert second not in (int(note.read_text()), os.getpid())
    assert outcomes_of(small, loop, Job(os.getpid)) == [second]


def test_a_failure_that_cannot_be_pickled_is_still_told(small, loop):
    def fail():
        raise ValueError("no such label", threading.Lock())

    assert "no such label" in str(outcomes_of(small, loop, Job(fail)))


@pytest.mark.sampled
@pytest.mark.parametrize("fault", ["cannot start", "dies"])
def test_a_worker_that_fails_is_told_on_the_page_and_in_the_log(loop, monkeypatch, caplog, fault):
    def refuse(*_):
        raise OSError("no more processes")

    if fault == "cannot start":
        monkeypatch.setattr(toda.Workers, "submit", refuse)
    runner = Runner(1)
    try:
        (outcome,) = outcomes_of(runner, loop, Job(os._exit, 1))
    finally:
        runner.close()
    assert isinstance(outcome, toda.TodaError) and "died or could not start" in str(outcome)
    assert ("no more processes" if fault == "cannot start" else "terminated") in caplog.text


def test_a_blocking_loop_keeps_order_and_delays_and_hears_other_threads():
    loop, seen = BlockingLoop(), queue.SimpleQueue()
    loop.call(lambda: seen.put("late"), 600)
    for name in "ab":
        loop.call(lambda name=name: seen.put(name))
    threading.Timer(0.01, loop.call, [lambda: seen.put("c")]).start()
    loop.run_until(lambda: seen.qsize() == 3)
    assert [seen.get() for _ in range(3)] == ["a", "b", "c"]


@posix
def test_stores_that_share_a_folder_find_the_newest_of_each_others_texts(tmp_path):
    one, other = (Store(25, tmp_path / "shared") for _ in range(2))
    for k, name in enumerate("abc"):
        one.put(name, name * 10)
        os.utime(tmp_path / "shared" / name, (k, k))
    (tmp_path / "outside").write_text("not for visitors")
    assert [other.get(name) for name in ("a", "b", "c", "../outside")] == [
        None,
        "b" * 10,
        "c" * 10,
        None,
    ]
    one.close()
    assert not (tmp_path / "shared").exists()


@posix
def test_a_store_keeps_out_of_a_folder_that_others_can_enter(tmp_path, caplog):
    tmp_path.chmod(0o755)
    (tmp_path / "planted").write_text("text")
    store = Store(100, tmp_path)
    store.put("mine", "table")
    assert (store.get("mine"), store.get("planted")) == ("table", None)
    assert not (tmp_path / "mine").exists() and "not a private folder" in caplog.text
