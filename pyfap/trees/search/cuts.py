"""Inequalities that every tree within the degree bounds meets: subtours and blossoms."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fapcore.trees._blossoms import weakest_blossoms
from fapcore.trees.partitions import weakest_partitions
from pyfap.base.numbers import Array, Flags, Ints, Reals
from pyfap.lp.highs import Rows

LEAST_SHORTFALL, LEAST_SURPLUS = 1e-5, 1e-6  # of a partition and a block: less is the LP's noise
MOST_BLOSSOMS = 30  # in a round: more save rounds, but slow each solve
HEAVIEST_BLOSSOM = 0.95  # where 1 is not violated: heavier ones tighten little for their rows


def edge_keys(ends: Ints) -> Array:
    """One number for each edge, given with its lower end first."""
    return ends[:, 0].astype(np.int64) << 32 | ends[:, 1]


class Cut(NamedTuple):
    """The sum of a tree's coefficients is at most `limit`, on whichever edges it is written.

    An edge's coefficient is half the sum of its ends' signs, rounded down, less `shift`, and one
    more for a tooth. Every tree has as many edges, so the shift only serves to make a row sparse.
    """

    signs: Array
    teeth: Array  # as keys
    limit: int
    shift: int

    @classmethod
    def of(cls, signs: Array, teeth: Array, limit: int) -> "Cut":
        shift = int(2 * signs.sum() > len(signs))
        return cls(signs.astype(np.int8), teeth, limit - shift * (len(signs) - 1), shift)

    @classmethod
    def subtour(cls, members: Flags) -> "Cut":
        return cls.of(members, np.zeros(0, np.int64), int(members.sum()) - 1)


class Cutter:
    """Finds and writes cuts on the given edges."""

    def __init__(self, ends: Ints, lower: Ints, upper: Ints) -> None:
        self.ends, self.lower, self.upper, self.size = ends, lower, upper, len(lower)
        self.ones, self.others = np.ascontiguousarray(ends.T, np.intp)
        keys = edge_keys(ends)
        self.by_key = np.argsort(keys, kind="stable")
        self.sorted_keys = np.append(keys[self.by_key], np.iinfo(np.int64).max)

    def degree_rows(self) -> Rows:
        """One for each node, and a last one for the number of edges."""
        count, tails = len(self.ends), self.ends.ravel()
        return Rows(
            np.append(self.lower, self.size - 1),
            np.append(self.upper, self.size - 1),
            np.append(np.bincount(tails, minlength=self.size), count),
            np.append(np.argsort(tails, kind="stable") >> 1, np.arange(count)),
        )

    def rows(self, cuts: Sequence[Cut]) -> Rows:
        members, values = [], [np.zeros(0, np.int8)]
        for cut in cuts:
            row = ((cut.signs[self.ones] + cut.signs[self.others]) >> 1) - cut.shift
            if len(cut.teeth):
                places = np.searchsorted(self.sorted_keys, cut.teeth)
                row[self.by_key[places[self.sorted_keys[places] == cut.teeth]]] += 1
            members.append(np.flatnonzero(row))
            values.append(row[members[-1]])
        rows = Rows.of_sums(-np.inf, np.array([cut.limit for cut in cuts]), members)
        return rows._replace(values=np.concatenate(values))

    def violated(self, point: Reals) -> list[Cut]:
        support = np.flatnonzero(point > 0)
        ends, values = self.ends[support], np.minimum(point[support], 1)
        return self._subtours(ends, values) + self._blossoms(ends, values)

    def _subtours(self, ends: Ints, values: Reals) -> list[Cut]:
        """A leaf brings one edge at most, so a set is no less overfull without it."""
        (blocks,), _ = weakest_partitions(ends, values, self.upper[None] > 1)
        ones, others = blocks[ends.T]
        inner = np.where((ones == others) & (ones >= 0), ones, self.size)
        limits = np.bincount(blocks[blocks >= 0], minlength=self.size) - 1
        surplus = np.bincount(inner, values, self.size + 1)[:-1] - limits
        overfull = np.flatnonzero((limits > 0) & (surplus > LEAST_SURPLUS))
        if surplus[overfull].sum() < LEAST_SHORTFALL:
            return []
        return [Cut.subtour(blocks == block) for block in overfull]

    def _blossoms(self, ends: Ints, values: Reals) -> list[Cut]:
        """Half the sum of each handle node's nearer degree bound and of the teeth, rounded down."""
        degrees = np.bincount(ends.ravel(), values.repeat(2), self.size)
        is_upper = (self.upper - degrees <= degrees - self.lower) | (self.lower == self.upper)
        limits, sides = np.where(is_upper, self.upper, self.lower), np.where(is_upper, 1, -1)
        found = weakest_blossoms(ends, values, limits, np.abs(limits - degrees), MOST_BLOSSOMS)
        keys, cuts = edge_keys(ends), []
        for handle, weight, flip in zip(*found, strict=True):
            if weight > HEAVIEST_BLOSSOM:
                break
            is_tooth = values > 0.5
            if flip >= 0:
                is_tooth[flip] = not is_tooth[flip]
            teeth = keys[is_tooth & (handle[ends[:, 0]] != handle[ends[:, 1]])]
            signs = sides * handle
            cuts.append(Cut.of(signs, teeth, (int((signs * limits).sum()) + len(teeth)) // 2))
        return cuts
