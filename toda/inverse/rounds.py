"""Many sites at many times, in rounds: each gives the next method the points still unsettled.

A round is cut into tasks that may run anywhere. The cuts do not depend on the executor.
"""

from collections.abc import Generator
from concurrent.futures import Executor
from contextlib import closing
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
    while searches:
        tasks: list[_Task] = []
        for t in [t for t in searches if t not in waiting]:
            if (chosen := searches[t].next()) is None:
                if len((search := searches.pop(t)).unsettled):
                    yield search.profile(search.unsettled)
            elif chosen[0] == STEPPING:
                waiting[t] = chosen[1]
            else:
                method, request = chosen
                tasks += [(method, {t: replace(request, sites=x)}) for x in method.runs(request)]
        if not tasks:
            for backwards in (False, True):
                if times := sorted((t for t in waiting if (t < 0) == backwards), key=abs):
                    tasks.append((STEPPING, {t: waiting.pop(t) for t in times}))
        with closing(pool.run(_work, tasks, executor)) as results:
            for (method, requests), answers in results:
                for (t, request), answer in zip(requests.items(), answers, strict=True):
                    if len(settled := searches[t].record(method, request.sites, answer)):
                        yield searches[t].profile(settled)


def _work(task: _Task) -> tuple[_Task, list[Answer]]:
    method, requests = task[0], list(task[1].values())
    with one_thread():
        if method == STEPPING:
            return task, STEPPING.solve_in_turn(requests)
        return task, [method.solve(request) for request in requests]
