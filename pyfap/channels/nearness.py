"""Counts the pairs of channels that lie near each other, for the check alone."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from pyfap.base.numbers import Array, runs
from pyfap.base.pairs import Pairs

CHUNK = 1 << 16  # pairs at once: more saves overhead, less stays in the cache
TABLE_ENTRIES_A_QUERY = 10  # up to here, a table of ranks beats binary search
BITS_A_CHANNEL = 256  # a sparser band makes rows of bits slower than ranks
WIDEST_BIT_GAP = 8  # each separation up to the widest needs rows of its own


class SortedPlan:
    """Each cell's channels in order, to count those within a distance of another channel."""

    def __init__(self, plan: list[list[int]]) -> None:
        self.plan = plan
        self.sizes = np.array([len(channels) for channels in plan], int)
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.channels = np.fromiter(chain.from_iterable(plan), np.int64, self.sizes.sum())
        self.low = int(self.channels.min()) if self.channels.size else 0
        self.width = int(self.channels.max(initial=self.low)) - self.low + 1
        keys = np.repeat(np.arange(len(plan)), self.sizes) * self.width + self.channels - self.low
        self.keys = np.sort(keys)

    @cached_property
    def _ranks(self) -> Array:
        steps = np.diff(self.keys, prepend=-1, append=len(self.plan) * self.width)
        return np.repeat(np.arange(len(self.keys) + 1, dtype=np.int32), steps)

    def rank(self, keys: Array) -> Array:
        """How many keys are smaller. For many queries on a narrow band, a table is faster."""
        if len(self.plan) * self.width <= TABLE_ENTRIES_A_QUERY * len(keys):
            return self._ranks[keys]
        return np.searchsorted(self.keys, keys)

    def _bits(self, frame: "SortedPlan", steps: Sequence[int]) -> Array:
        """A row of words for each 64 of the frame's channels, set at these steps from our own."""
        words = -(-frame.width // 64)
        flags = np.zeros((len(self.plan), 64 * words + 1), bool)
        places = self.channels[:, None] - frame.low + steps
        flags[runs(self.sizes)[0][:, None], places.clip(-1, 64 * words)] = True
        return np.packbits(flags[:, :-1], axis=1).view(np.uint64).T.copy()

    def _shared(self, theirs: Array, rows: Array, columns: Array) -> Array:
        """For each pair, how many of the row cell's channels are among the column's bits."""
        ours, counts = self._bits(self, [0]), np.zeros(len(rows), np.int32)
        for start in range(0, len(rows), CHUNK):
            part = slice(start, start + CHUNK)
            ones, others = rows[part].astype(np.intp), columns[part].astype(np.intp)
            for one, other in zip(ours, theirs, strict=True):
                counts[part] += np.bitwise_count(one.take(ones) & other.take(others))
        return counts

    def _suits_bits(self, pairs: Pairs) -> bool:
        return bool(pairs.size >= CHUNK and self.width <= BITS_A_CHANNEL * self.sizes.mean())

    def may_be_near(self, other: "SortedPlan", pairs: Pairs) -> Pairs:
        """Leaves out pairs that are surely far enough apart, where that saves much time."""
        if not self._suits_bits(pairs) or (widest := pairs.values.max()) > WIDEST_BIT_GAP:
            return pairs
        theirs = np.hstack([other._bits(self, range(-gap, gap + 1)) for gap in range(widest)])
        columns = (pairs.values - 1) * len(self.plan) + pairs.columns
        return pairs.where(self._shared(theirs, pairs.rows, columns) > 0)

    def apart(self, pairs: Pairs, distance: int) -> Array:
        """For each pair of cells, how many pairs of their channels are exactly this far apart."""
        if self._suits_bits(pairs) and np.diff(self.keys).all():  # bits cannot hold a repeat
            sides = (self._bits(self, [step]) for step in {distance, -distance})
            return np.sum([self._shared(it, pairs.rows, pairs.columns) for it in sides], axis=0)
        nearer = self.near(self, pairs, distance) if distance else 0
        return self.near(self, pairs, distance + 1) - nearer

    def near(self, other: "SortedPlan", pairs: Pairs, gaps: Array | int) -> Array:
        """For each pair, how many (row, column) pairs of channels are nearer than its gap."""
        counts = np.zeros(pairs.size, int)
        gaps = np.broadcast_to(gaps, pairs.size)
        step = max(1, CHUNK * 4 // max(1, int(self.sizes.max(initial=1))))
        for start in range(0, pairs.size, step):
            part = slice(start, start + step)
            sizes = self.sizes[pairs.rows[part]]
            ends = np.cumsum(sizes)
            places = np.repeat(self.starts[pairs.rows[part]] - ends + sizes, sizes)
            channels = self.channels[places + np.arange(ends[-1])] - other.low
            base = np.repeat(pairs.columns[part] * other.width, sizes)
            gap = np.repeat(gaps[part], sizes)
            found = other.rank(base + np.clip(channels + gap, 0, other.width))
            found = found - other.rank(base + np.clip(channels - gap + 1, 0, other.width))
            if found.any():
                counts[part] = np.bincount(runs(sizes)[0], found, len(sizes))
        return counts
