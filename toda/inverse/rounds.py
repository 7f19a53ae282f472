"""Many sites at many times, in rounds: each gives the next method the points still unsettled.

A round is cut into tasks that may run anywhere. The cuts do not depend on the executor.
"""

from collections.abc import Generator
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import replace

from toda.inverse.choice import STEPPING
from toda.inverse.methods.method import Answer, Method, Request
from toda.inverse.results import Profile
from toda.inverse.search import Search
from toda.parallel import pool
from toda.parallel.blas import one_thread

_Task = tuple[Method, dict[float, Request]]  # by the caller's time


def pieces(
    searches: dict[float, Search], executor: Executor | None
) -> Generator[Profile, None, None]:
    """Every site of every search, once."""
    waiting: dict[float, Request] = {}  # for time stepping, which one run serves best
    is_profile = len(searches) == 1
    with ExitStack() as stack:
        while searches:
            tasks: list[_Task] = []
            for t in [t for t in searches if t not in waiting]:
                if (chosen := searches[t].next()) is None:
                    if len((search := searches.pop(t)).unsettled):
                        yield search.profile(search.unsettled)
                    continue
                method, request = chosen
                if method == STEPPING:
                    waiting[t] = request
                    continue
                runs = method.runs(request)
                tasks += [(method, {t: replace(request, sites=sites)}) for sites in runs]
                # A long profile gets its workers at once, and keeps them for the later rounds.
                if executor is None and is_profile and len(runs) > 1:
                    workers = pool.workers_for(method.seconds(request), len(runs))
                    executor = workers and stack.enter_context(workers)
            with closing(pool.run(_work, tasks or _stepping(waiting), executor)) as results:
                for (method, requests), answers in results:
                    for (t, request), answer in zip(requests.items(), answers, strict=True):
                        if len(settled := searches[t].record(method, request.sites, answer)):
                            yield searches[t].profile(settled)


def _stepping(waiting: dict[float, Request]) -> list[_Task]:
    """Take all that waits for time stepping, as one run forwards and one backwards."""
    tasks: list[_Task] = []
    for backwards in (False, True):
        if times := sorted((t for t in waiting if (t < 0) == backwards), key=abs):
            tasks.append((STEPPING, {t: waiting.pop(t) for t in times}))
    return tasks


def _work(task: _Task) -> tuple[_Task, list[Answer]]:
    method, requests = task[0], list(task[1].values())
    with one_thread():
        if method == STEPPING:
            return task, STEPPING.solve_in_turn(requests)
        return task, [method.solve(request) for request in requests]
