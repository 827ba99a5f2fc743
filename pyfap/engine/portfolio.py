"""Shares one thread's time among several searches."""

from collections.abc import Callable, Sequence

from pyfap.engine.method import Search
from pyfap.engine.worker import Worker

Share = float | Callable[[], float]


def interleave(worker: Worker, searches: Sequence[tuple[Share, Search]]) -> Search:
    """Step each search in proportion to its share, which grows with its recent successes.

    Steps should take about equally long. They are counted rather than timed, to be repeatable.
    """
    shares = {search: share for share, search in searches if share}
    boosts = dict.fromkeys(shares, 1.0)

    def stride(search: Search) -> float:
        share = shares[search]
        return 1 / (boosts[search] * (share() if callable(share) else share))

    due = {search: stride(search) for search in shares}
    while due:
        search, before = min(due, key=due.__getitem__), (worker.upper, worker.bound)
        if next(search, False) is None:
            due[search] += stride(search)
        else:
            del due[search]
        if (worker.upper, worker.bound) != before:
            boosts = {
                other: 3.0 if other is search else (1 + it) / 2 for other, it in boosts.items()
            }
        else:
            boosts[search] = 1 + 0.97 * (boosts[search] - 1)
        yield
