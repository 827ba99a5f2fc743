"""The clique LP for a cost model whose values lie on a line."""

import math

import numpy as np

from pyfap.base.numbers import Ints
from pyfap.base.pairs import Pairs, PricedGaps
from pyfap.csp.bounds.clique_lp.rounds import MOST_WINDOW_FLAGS, clique_bounds
from pyfap.csp.bounds.clique_lp.rows import Spacing
from pyfap.csp.model import CostModel
from pyfap.engine.context import SearchContext
from pyfap.engine.work import CALL, Steps, Working

MOST_KEPT_ENTRIES = 4_000_000  # of the orders by distance that pairs of domains share


def _by_distance(down: Ints, across: Ints) -> tuple[Ints, Ints, Ints]:
    """A table's entries by rising distance, where each distance starts, and the distances."""
    distances = np.abs(down[:, None] - across).ravel()
    order = np.argsort(distances, kind="stable")
    found, starts = np.unique(distances[order], return_index=True)
    return order, starts, found


def spacing_of(model: CostModel, positions: Ints) -> Working[Spacing | None]:
    """Each distance gets the least cost at it or below, so any positions give a true bound."""
    channels, place = np.unique(positions, return_inverse=True)
    if len(channels) * len(model.sizes) > MOST_WINDOW_FLAGS:
        return None
    allowed = np.zeros((len(model.sizes), len(channels)), bool)
    allowed[model.owner[~model.forbidden], place[~model.forbidden]] = True
    lists = np.split(positions, model.starts[1:])
    domains = [it.tobytes() for it in lists]
    known: dict[tuple[bytes, bytes], tuple[Ints, Ints, Ints]] = {}
    hard, priced, kept = [], [], 0
    for one, other in model.edges.tolist():
        if (key := (domains[one], domains[other])) not in known:
            if kept > MOST_KEPT_ENTRIES:
                known, kept = {}, 0
            known[key] = _by_distance(lists[one], lists[other])
            kept += len(known[key][0])
        order, starts, distances = known[key]
        least = np.minimum.reduceat(model.network.table(one, other).ravel()[order], starts)
        costs = np.append(np.minimum.accumulate(least).clip(0, model.hard), 0)
        gaps = np.append(distances[1:], distances[-1] + 1)
        for at in np.flatnonzero(costs[:-1] > costs[1:]).tolist():
            if costs[at] == model.hard:
                hard.append((one, other, gaps[at]))
            else:
                priced.append((one, other, gaps[at], costs[at] - costs[at + 1]))
        yield 4 * len(order) + 3 * CALL
    demand, domain_of = np.ones(len(lists), int), np.arange(len(lists))
    pairs = Pairs(*np.array(hard, np.int64).reshape(-1, 3).T)
    prices = PricedGaps(*np.array(priced, np.int64).reshape(-1, 4).T)
    return Spacing(demand, channels, allowed, domain_of, pairs, prices)


def distance_bounds(model: CostModel, positions: Ints, context: SearchContext) -> Steps:
    if spacing := (yield from spacing_of(model, positions)):
        yield from clique_bounds(
            spacing, context, lambda bound: model.claim_bound(context, math.ceil(bound))
        )
