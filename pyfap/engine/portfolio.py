"""Shares one thread's time among several searches."""

from collections.abc import Callable, Sequence

from pyfap.engine.method import Search
from pyfap.engine.worker import Worker

Share = float | Callable[[], float]

SUCCESS_BOOST = 3.0  # on the share of a search that has just gained; higher starves the others
BOOST_KEPT = 0.97  # after each step without a gain; higher trusts an old success for longer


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
        search = min(due, key=due.__getitem__)
        before = worker.upper, worker.bound
        if next(search, False) is None:
            due[search] += stride(search)
        else:
            del due[search]
        if (worker.upper, worker.bound) != before:
            for other, boost in boosts.items():
                boosts[other] = (1 + boost) / 2  # halfway back to none
            boosts[search] = SUCCESS_BOOST
        else:
            boosts[search] = 1 + BOOST_KEPT * (boosts[search] - 1)
        yield
