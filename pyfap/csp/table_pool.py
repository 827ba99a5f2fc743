"""Many tables, handled in batches: one pass over a batch is far faster than one over each table,
and no more than a batch is ever held twice."""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np

from pyfap.base.numbers import Array
from pyfap.base.pacing import paced
from pyfap.csp.costs import Costs

BATCH = 1_000_000  # entries: more take more memory, and no less time


def _joined(tables: Sequence[Costs]) -> tuple[Costs, Array]:
    """The tables end to end, and their sizes."""
    sizes = np.array([table.values.size for table in tables], int)
    return Costs(*(np.concatenate(part, axis=None) for part in zip(*tables, strict=True))), sizes


class TablePool:
    """By table: the least penalty, the largest, and whether it forbids."""

    def __init__(self, tables: Sequence[Costs]) -> None:
        self.tables = tables
        batch_of = np.cumsum([table.values.size for table in tables]) // BATCH
        firsts = np.flatnonzero(np.diff(batch_of, prepend=-1)).tolist()
        self._batches = [slice(*ends) for ends in pairwise([*firsts, len(tables)])]
        self.lows: list[float] = []
        self.highs: list[float] = []
        self.forbids: list[bool] = []
        for batch in paced(self._batches):
            (values, forbidden), sizes = _joined(tables[batch])
            starts = np.cumsum(sizes) - sizes
            is_open = ~np.minimum.reduceat(forbidden, starts)
            lows = np.minimum.reduceat(np.where(forbidden, values.max(), values), starts)
            highs = np.maximum.reduceat(np.where(forbidden, values.min(), values), starts)
            self.lows += (lows * is_open).tolist()
            self.highs += (highs * is_open).tolist()
            self.forbids += np.maximum.reduceat(forbidden, starts).tolist()

    def batches(self) -> Iterator[Costs]:
        """Each one's tables end to end, each less its least penalty."""
        for batch in paced(self._batches):
            (values, forbidden), sizes = _joined(self.tables[batch])
            yield Costs(
                np.where(forbidden, 0, values - np.repeat(self.lows[batch], sizes)), forbidden
            )

    def scaled(self, scale: Callable[[Costs], Array]) -> Iterator[Array]:
        """Each table less its least penalty, and then scaled."""
        for batch, entries in zip(self._batches, map(scale, self.batches()), strict=True):
            ends = accumulate(table.values.size for table in self.tables[batch])
            for table, end in zip(self.tables[batch], ends, strict=True):
                yield entries[end - table.values.size : end].reshape(table.values.shape)
