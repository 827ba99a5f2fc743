"""Shares one thread's time among several searches."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search

SUCCESS_BOOST = 3.0  # on the share of a search that has just gained; higher starves the others
BOOST_KEPT = 0.97  # after each step without a gain; higher trusts an old success for longer
FADED_SHARE = 0.05  # the part of its share that a fading search keeps, so that it can still win
LAGGING_SHARE = 0.1  # likewise, for a search that is far behind its rivals


@dataclass(frozen=True)
class Fading:
    """A share that is halved after `patience` steps without a gain, and goes on shrinking.

    It suits a search that tends to succeed soon or never. A gain of its own restores it.
    """

    share: float
    patience: float

    def after(self, idle_steps: int) -> float:
        return self.share * max(1 / (1 + (idle_steps / self.patience) ** 2), FADED_SHARE)


Share = float | Fading | Callable[[], float]


class Rival(Protocol):
    @property
    def fewest(self) -> float:
        """How near it has come to the goal, at which this is 0; infinite before it starts."""


def by_nearness(share: float, own: Rival, rivals: Sequence[Rival]) -> Share:
    """A share that shrinks while another search has come nearer to the same goal."""

    def current() -> float:
        if own.fewest == math.inf:
            return share
        nearest = min(rival.fewest for rival in (own, *rivals))
        return share * max(((nearest + 1) / (own.fewest + 1)) ** 2, LAGGING_SHARE)

    return current


def interleave(context: SearchContext, searches: Sequence[tuple[Share, Search]]) -> Search:
    """Step each search in proportion to its share, which grows with its recent successes.

    Steps should take about equally long. They are counted rather than timed, to be repeatable.
    """
    shares = {search: share for share, search in searches if share}
    boosts = dict.fromkeys(shares, 1.0)
    idle_steps = dict.fromkeys(shares, 0)

    def stride(search: Search) -> float:
        share = shares[search]
        if isinstance(share, Fading):
            share = share.after(idle_steps[search])
        return 1 / (boosts[search] * (share() if callable(share) else share))

    due = {search: stride(search) for search in shares}
    while due:
        search = min(due, key=due.__getitem__)
        before = context.upper, context.bound
        if next(search, False) is None:
            due[search] += stride(search)
        else:
            del due[search]
        if (context.upper, context.bound) != before:
            for other, boost in boosts.items():
                boosts[other] = (1 + boost) / 2  # halfway back to none
            boosts[search], idle_steps[search] = SUCCESS_BOOST, 0
        else:
            boosts[search] = 1 + BOOST_KEPT * (boosts[search] - 1)
            idle_steps[search] += 1
        yield


def named(name: str, context: SearchContext, search: Search) -> Search:
    """The same search, with a row in ``details["searches"]``."""
    while True:
        since = context.tally
        is_alive = next(search, False) is None
        context.credit(name, since)
        if not is_alive:
            return
        yield
