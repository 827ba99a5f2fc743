"""Shares that follow a search's progress."""

import math
from itertools import islice
from types import SimpleNamespace

import pytest

from pyfap.engine.portfolio import FADED_SHARE, LAGGING_SHARE, Fading, by_nearness, interleave


def late_steps(gains):
    """How many of the last 1000 steps go to a fading search, beside a steady one."""
    context, log = SimpleNamespace(upper=0, bound=0), []

    def search(name, gain):
        while True:
            log.append(name)
            context.bound += gain
            yield

    searches = [(Fading(1, patience=5), search("fading", gains)), (1, search("steady", 0))]
    list(islice(interleave(context, searches), 2000))
    return log[-1000:].count("fading")


def test_a_search_fades_only_while_it_gains_nothing():
    assert late_steps(gains=0) == pytest.approx(1000 * FADED_SHARE / (1 + FADED_SHARE), abs=2)
    assert late_steps(gains=1) > 500


@pytest.mark.parametrize(
    ("fewest", "part"), [(0, 1), (1, 1), (3, 0.25), (99, LAGGING_SHARE), (math.inf, 1)]
)
def test_a_search_behind_its_rival_gives_time_away(fewest, part):
    share = by_nearness(2, SimpleNamespace(fewest=fewest), [SimpleNamespace(fewest=1)])
    assert share() == 2 * part
