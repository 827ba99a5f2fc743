"""What crowded transmitters must pay: the columns and the rows of the clique LP."""

from typing import NamedTuple

import numpy as np

from fapcore.proofs._clique_lp_rows import CliqueRowSearch
from pyfap.base.numbers import Array, Flags, Ints, Reals, runs
from pyfap.base.pairs import Pairs, PricedGaps

MOST_LEVELS = 6  # more widths of window find more rows, but each gets less of the search
WIDEST_SLIDING = 8  # wider sliding windows are many, and seldom give a row


class Spacing(NamedTuple):
    """Nodes of interchangeable transmitters on a line. A pair may relate a node to itself."""

    demand: Ints
    channels: Ints  # rising
    allowed: Flags  # a row for each domain, none of them empty
    domain_of: Ints
    hard: Pairs  # least distances
    priced: PricedGaps  # the prices of a pair add up


class DistanceRanges:
    """A column for each pair of nodes and range of distances with one price.

    It counts the pairs of their transmitters that lie so far apart.
    """

    def __init__(self, spacing: Spacing) -> None:
        nodes, hard = len(spacing.demand), spacing.hard.upper()
        priced = spacing.priced.where(spacing.priced.prices > 0).ordered()
        ends = np.concatenate((hard.edges, priced.pairs.edges)).astype(np.int64)
        keys, pair_of = np.unique(ends[:, 0] * nodes + ends[:, 1], return_inverse=True)
        self.ones, self.others = np.divmod(keys, nodes)
        sizes = spacing.demand.astype(np.int64)
        across = sizes[self.ones] * sizes[self.others]
        self.is_own = self.ones == self.others
        self.counts = np.where(self.is_own, (across - sizes[self.ones]) // 2, across)
        least = np.zeros(len(keys), np.int64)
        np.maximum.at(least, pair_of[: hard.size], hard.values.astype(np.int64))

        pair = pair_of[hard.size :]
        can_pay = (priced.gaps > least[pair]) & (self.counts[pair] > 0)
        pair, gaps = pair[can_pay], priced.gaps[can_pay].astype(np.int64)
        self.reach = least.copy()  # by pair: the distance from which it is free
        np.maximum.at(self.reach, pair, gaps)
        follows = np.diff(pair, prepend=-1) == 0
        nearest = np.where(follows, np.roll(gaps, 1), least[pair])
        prices = _sums_to_the_end(priced.prices[can_pay].astype(float), follows)
        is_range = nearest < gaps
        self.pair, self.nearest, self.prices = pair[is_range], nearest[is_range], prices[is_range]
        self.upper = self.counts[self.pair]
        self._first_pair = np.searchsorted(self.ones, np.arange(nodes + 1))
        self._first_column = np.searchsorted(self.pair, np.arange(len(keys) + 1))

    def among(self, members: Flags) -> tuple[Array, Array]:
        """The pairs within a set of nodes, and their columns."""
        pairs = _ranges(self._first_pair, np.flatnonzero(members))
        pairs = pairs[members[self.others[pairs]]]
        return pairs, _ranges(self._first_column, pairs)

    def widths(self) -> list[int]:
        """The distances at which most prices change."""
        steps = np.concatenate((self.reach, self.nearest))
        widths, counts = np.unique(steps[steps > 1], return_counts=True)
        commonest = widths[np.argsort(-counts, kind="stable")[: MOST_LEVELS - 1]]
        return [1, *sorted(commonest.tolist())]


def _ranges(starts: Array, chosen: Array) -> Array:
    owner, place = runs(starts[chosen + 1] - starts[chosen])
    return starts[chosen][owner] + place


def _sums_to_the_end(values: Reals, follows: Flags) -> Reals:
    """Within each run. Differences of one running sum would lose small prices beside large ones."""
    sums = values.copy()
    has_next = np.append(follows[1:], False)
    done = np.flatnonzero(follows & ~has_next[: len(follows)])
    while done.size:
        sums[done - 1] += sums[done]
        done = done[follows[done - 1]] - 1
    return sums


def least_meetings(balls: int, bins: int) -> int:
    """Turan's number: the fewest pairs that share a bin."""
    depth = balls // bins
    return depth * balls - bins * depth * (depth + 1) // 2


def _window_starts(channels: Ints, width: int, sliding: bool) -> Array:
    if sliding:
        return np.unique(channels[:, None] - np.arange(width))
    starts: list[int] = []
    for channel in channels.tolist():
        if not starts or channel >= starts[-1] + width:
            starts.append(channel)
    return np.array(starts)


class Row(NamedTuple):
    """The weighted sum of these columns is at least `least`."""

    least: int
    columns: Array
    weights: Array


class Windows:
    """Rows from the pigeonhole principle, on windows of one width.

    Windows side by side hold each transmitter once, and two share one only if they are nearer
    than the width. Sliding windows hold each `width` times, and two at distance d share
    `width - d`. Those rows count how far a separation falls short, as the path bound does.
    """

    def __init__(
        self, spacing: Spacing, ranges: DistanceRanges, width: int, sliding: bool, seed: int
    ) -> None:
        self.spacing, self.ranges = spacing, ranges
        self.repeats = width if sliding else 1
        channels = spacing.channels
        starts = _window_starts(channels[spacing.allowed.any(axis=0)], width, sliding)
        below = np.pad(np.cumsum(spacing.allowed, axis=1), ((0, 0), (1, 0)))
        firsts, ends = np.searchsorted(channels, (starts, starts + width))
        self.reached = below[:, ends] > below[:, firsts]

        shared_when_free = np.clip(width - ranges.reach, 0, self.repeats)
        shared = np.clip(width - ranges.nearest, 0, self.repeats)
        self.weights = shared - shared_when_free[ranges.pair]
        # The meetings that a pair avoids by paying nothing, beside a pair that is not related.
        self.savings = (self.repeats - shared_when_free) * ranges.counts
        is_edge = (self.savings > 0) & ~ranges.is_own
        edges = np.column_stack((ranges.ones, ranges.others))[is_edge]
        # The search's savings lie in one array: by edge, by node, and a last place for the rest.
        self.edges, nodes = len(edges), len(spacing.demand)
        places = np.where(ranges.is_own, self.edges + ranges.ones, self.edges + nodes)
        places[is_edge] = np.arange(self.edges)
        self._place_of = places[ranges.pair]
        self._at_zero = np.bincount(places, self.savings, self.edges + nodes + 1)
        self._left = self._at_zero.copy()
        windows = self.reached[spacing.domain_of]
        self._search = CliqueRowSearch(spacing.demand, edges, windows, self.repeats, seed)

    def look_at(self, point: Reals) -> None:
        used = np.bincount(self._place_of, self.weights * point, len(self._at_zero))
        self._left = self._at_zero - used

    def raise_point(self, columns: Array, rise: Reals) -> None:
        np.subtract.at(self._left, self._place_of[columns], self.weights[columns] * rise)

    def find(self, root: int, patience: int) -> tuple[float, Flags, int]:
        """How far the point breaks the row of a set around the root, that set, and the moves."""
        left, edges = self._left, self.edges
        return self._search.find(left[:edges], left[edges:-1], root, patience)

    def row(self, members: Flags) -> Row:
        """It holds for any set of nodes, and is worked out in integers."""
        spacing, ranges = self.spacing, self.ranges
        count = int(spacing.demand[members].sum())
        bins = int(self.reached[spacing.domain_of[members]].any(axis=0).sum())
        pairs, columns = ranges.among(members)
        unpaid = self.repeats * (count * (count - 1) // 2) - int(self.savings[pairs].sum())
        least = least_meetings(self.repeats * count, bins) - unpaid
        columns = columns[self.weights[columns] > 0]
        # Columns count whole pairs, so no weight need exceed what the row asks for.
        return Row(least, columns, np.minimum(self.weights[columns], max(least, 0)))


def window_kinds(ranges: DistanceRanges) -> list[tuple[int, bool]]:
    """Each width to try, and whether its windows slide."""
    widths = ranges.widths()
    sliding = [(width, True) for width in widths if 1 < width <= WIDEST_SLIDING]
    return [(width, False) for width in widths] + sliding
