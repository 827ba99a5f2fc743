"""A banded cost network as a walk reads it: in 32 bits, and with its arcs sorted by their use."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fapcore.base._arrays import offsets
from fapcore.base._typing import Flags, Ints, Longs


class Values:
    """Those of all variables, end to end. `unary` and `slots` come in the network's padded rows."""

    def __init__(
        self, sizes: ArrayLike, rows: ArrayLike, unary: ArrayLike, slots: ArrayLike, cap: int
    ) -> None:
        sizes = np.asarray(sizes)
        self.firsts = offsets(sizes)[:-1]
        self.owners = np.repeat(np.arange(len(sizes)), sizes)
        self.numbers = np.arange(len(self.owners)) - self.firsts[self.owners]
        padded = np.asarray(rows)[self.owners] + self.numbers
        self.costs: Longs = np.minimum(np.asarray(unary)[padded], cap)
        self.slots: Ints = np.asarray(slots)[padded]


class Arcs:
    """By tail. `layouts` has the fields of an `Arc` for each, and `peaks` its dearest cost."""

    def __init__(
        self, starts: ArrayLike, heads: ArrayLike, layouts: ArrayLike, peaks: Longs
    ) -> None:
        degrees = np.diff(starts)
        self.variables = len(degrees)
        self.heads: Ints = np.asarray(heads)
        self.tails = np.repeat(np.arange(self.variables), degrees)
        self.at, self.width, self.low, lows = np.asarray(layouts)[: len(self.heads)].T
        self.is_band: Flags = lows < 0
        self.peaks = peaks

    def listed(self, chosen: Flags) -> tuple[Ints, Ints]:
        """Where each tail's chosen arcs start, and those arcs."""
        counts = np.bincount(self.tails[chosen], minlength=self.variables)
        return offsets(counts), np.flatnonzero(chosen).astype(np.int32)


class Chunks(NamedTuple):
    """The pieces of the bands that cost something, by tail. A spare entry ends each list."""

    firsts: Ints
    places: Ints  # in the table, while the tail is in slot 0
    costs: Ints


def unit_and_least_cost(
    values: Values, arcs: Arcs, least: int, divisor: int, cap: int, limit: int
) -> tuple[int, int]:
    """The costs' common divisor, times what it takes to keep each value within `limit` units.

    `least` and `divisor` are those of the arcs' costs.
    """
    from_arcs = np.bincount(arcs.heads, arcs.peaks, arcs.variables)
    dearest = (from_arcs + np.maximum.reduceat(values.costs, values.firsts)).max()
    costs = values.costs[values.costs > 0]
    divisor = math.gcd(divisor, int(np.gcd.reduce(costs[costs < cap]))) or cap
    unit = divisor * max(int(np.ceil(dearest / divisor / limit)), 1)
    return unit, max(int(costs.min(initial=least)), unit)


def in_units(costs: Longs, unit: int) -> Ints:
    return ((costs + unit - 1) // unit).astype(np.int32)


def band_chunks(arcs: Arcs, entries: Ints, rows: Ints, size: int) -> Chunks:
    counts = np.where(arcs.is_band, arcs.width // size, 0)
    owners = np.repeat(np.arange(len(counts)), counts)
    shifts = size * (np.arange(len(owners)) - offsets(counts)[owners])
    costs = entries.reshape(-1, size)[(arcs.at[owners] + shifts) // size]
    places = rows[arcs.heads[owners]] + arcs.low[owners] + shifts
    kept = costs.any(axis=1)
    return Chunks(
        offsets(np.bincount(arcs.tails[owners][kept], minlength=arcs.variables)),
        np.append(places[kept], 0).astype(np.int32),
        np.append(costs[kept], np.int32(0)),
    )


def partners(arcs: Arcs, lengths: Ints) -> tuple[Ints, Ints]:
    """Each variable's dearest arcs to rows of its own length, listed."""
    highest = np.zeros(arcs.variables, np.int64)
    np.maximum.at(highest, arcs.tails, arcs.peaks)
    is_dear = arcs.peaks > highest[arcs.tails] // 2
    return arcs.listed(is_dear & (lengths[arcs.tails] == lengths[arcs.heads]))


def twins(arcs: Arcs, totals: Longs, lengths: Ints) -> Ints:
    """The pairs of neighbours whose arcs to all others hash alike, given each arc's total cost."""
    tails, heads = arcs.tails, arcs.heads
    marks = np.random.default_rng(0).integers(1, 2**63, arcs.variables).astype(np.uint64)
    kinds = np.where(arcs.width > 0, totals + arcs.peaks, 0).astype(np.uint64)
    sums = np.zeros(arcs.variables, np.uint64)
    np.add.at(sums, tails, kinds * marks[heads])
    alike = sums[tails] + kinds * marks[tails] == sums[heads] + kinds * marks[heads]
    alike &= (tails < heads) & (lengths[tails] == lengths[heads])
    return np.column_stack((tails, heads))[alike].astype(np.int32)
