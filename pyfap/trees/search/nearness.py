"""Alpha-nearness: how much dearer the cheapest tree under the penalties gets if it must use an edge."""

from functools import cached_property

import numpy as np

from fapcore.trees.forests import kruskal
from pyfap.base.numbers import Array, Ints, Reals
from pyfap.base.pairs import Pairs, joined
from pyfap.trees.model import cheapest_per_node
from pyfap.trees.search.construction import Builder

MOST_PAIRS = 500_000  # of points, to rank them all: more miss no edge, but take quadratic time
DETOURS = 4  # tried from each end of a candidate otherwise: more reach further in one round
SORTED_A_NODE = 30  # of the nearest edges: more leave fewer nodes short, but take longer to sort
FEWEST_SORTED = 10  # a node with fewer of them is short, and has all its edges sorted
TIE = 1e-9  # relative: a smaller nearness is rounding
LEAST_USUAL = 0.1  # of a whole step in cost, where ties leave nothing but the penalties' noise


def _range_maxima(values: Array, lows: Ints, highs: Ints) -> Array:
    """max(values[low:high]) for each pair, from a table over the powers of two."""
    levels = [values]
    while 2 ** len(levels) <= len(values):
        levels.append(np.maximum(levels[-1], np.roll(levels[-1], -(2 ** (len(levels) - 1)))))
    table, level = np.array(levels), np.frexp(highs - lows)[1] - 1
    return np.maximum(table[level, lows], table[level, highs - (1 << level)])


class Nearness:
    """`tree` is the cheapest under the penalties. Each of Kruskal's components is a run of `rank`."""

    def __init__(self, builder: Builder, penalties: Reals, tree: Ints) -> None:
        self.builder, self.size = builder, builder.size
        self.penalties, self.tree = penalties, tree
        weights = builder.candidates.costs(*tree.T) + penalties[tree].sum(axis=1)
        _, _, order, self.joins = kruskal(self.size, tree[np.argsort(weights, kind="stable")])
        self.rank, self.weights = np.argsort(order, kind="stable"), np.sort(weights)

    def of(self, edges: Pairs) -> Reals:
        """An edge would replace the dearest on the tree's path between its ends."""
        ones, others, costs = edges
        ranks = self.rank[ones], self.rank[others]
        dearest = _range_maxima(
            self.weights[self.joins], np.minimum(*ranks) + 1, np.maximum(*ranks) + 1
        )
        extra: Reals = costs + self.penalties[ones] + self.penalties[others] - dearest
        return extra

    def _with_detours(self) -> Pairs:
        """The candidates, and random edges that span two of them."""
        candidates = self.builder.candidates
        ends = np.vstack((candidates.ends, candidates.ends[:, ::-1])).astype(np.int64)
        tails, heads = ends[np.argsort(ends[:, 0], kind="stable")].T
        counts = np.bincount(tails)
        ones, middles = tails.repeat(DETOURS), heads.repeat(DETOURS)
        onward = self.builder.context.rng.integers(counts[middles])
        others = heads[(np.cumsum(counts) - counts)[middles] + onward]
        detours = Pairs(ones, others, candidates.costs(ones, others)).where(ones != others)
        return joined(candidates.edges, detours.upper()).merged(np.minimum)

    @cached_property
    def _ranked(self) -> tuple[Ints, Reals]:
        """The nearest edges of all, and every edge of the nodes that have few of those."""
        candidates = self.builder.candidates
        can_list = candidates.listed or candidates.data.edge_count <= MOST_PAIRS
        edges = candidates.all_edges if can_list else self._with_detours()
        extra = self.of(edges)
        most = SORTED_A_NODE * self.size
        if edges.size <= most:
            return edges.edges, extra
        is_kept = extra <= np.sort(extra)[most]
        counts = np.bincount(edges.where(is_kept).edges.ravel(), minlength=self.size)
        is_short = counts < FEWEST_SORTED
        is_kept |= is_short[edges.rows] | is_short[edges.columns]
        return edges.where(is_kept).edges, extra[is_kept]

    def nearest(self, count: int) -> Ints:
        """The ends of each node's nearest edges."""
        ends, extra = self._ranked
        return ends[cheapest_per_node(ends, extra, self.size, count)]

    @cached_property
    def usual(self) -> float:
        """What the likely changes to the tree cost: the median of the nearest, one for each node."""
        extra = self._ranked[1]
        typical = float(np.median(np.abs(self.weights))) or 1.0
        least = np.sort(extra[extra > TIE * typical])[: self.size]
        usual = float(np.median(least)) if least.size else typical
        return max(usual, LEAST_USUAL * self.builder.rounding.step)
