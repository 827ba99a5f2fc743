"""Shares one thread's time among several searches."""

from collections.abc import Sequence

from pyfap.engine.method import Search
from pyfap.engine.worker import Worker


def interleave(worker: Worker, searches: Sequence[tuple[float, Search]]) -> Search:
    """Step each search in proportion to its share, which grows with its recent successes.

    Steps should take about equally long. They are counted rather than timed, to be repeatable.
    """
    active = {search: [1 / share, share, 1.0] for share, search in searches if share > 0}
    while active:
        search = min(active, key=lambda candidate: active[candidate][0])
        account = active[search]
        before = worker.upper, worker.bound
        if next(search, False) is not None:
            del active[search]
        account[0] += 1 / (account[1] * account[2])
        if (worker.upper, worker.bound) != before:
            for other in active.values():
                other[2] = 1 + (other[2] - 1) / 2
            account[2] = 3.0
        yield
