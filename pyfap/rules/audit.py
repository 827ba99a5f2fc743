"""Applies each rule to a plan, pair by pair. It shares nothing with a search."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from pyfap.base.numbers import Array, Flags, Ints, Reals, runs
from pyfap.base.pairs import Pairs
from pyfap.base.report import RuleTally
from pyfap.rules.air import Spots, share_on_air
from pyfap.rules.data import RuleData
from pyfap.rules.rule import CONTROLS, Overlap, Rule, Separation

CHUNK = 1 << 20  # pairs of channels at a time, which bounds the memory
ListedPlan = Sequence[Sequence[int]]  # by the cell's position


@dataclass(frozen=True, eq=False)
class Breaks:
    """One entry for each pair of channels that breaks a rule."""

    cells: Pairs  # with the cost as the value; for a hard rule, 1
    channels: Ints  # a row of two for each entry

    def where(self, keep: Flags) -> "Breaks":
        return self if keep.all() else Breaks(self.cells.where(keep), self.channels[keep])

    @property
    def total(self) -> float:
        costs = self.cells.values
        return sum(costs.tolist()) if costs.dtype.kind == "i" else math.fsum(costs.tolist())


@dataclass(frozen=True, eq=False)
class RuleAudit:
    rule: Rule
    counted: Breaks
    among_kept: Breaks  # between two cells that are not planned

    @property
    def tally(self) -> RuleTally:
        is_hard = self.rule.is_hard
        return RuleTally(
            name=self.rule.name,
            hard=is_hard,
            breaks=self.counted.cells.size,
            cost=0 if is_hard else self.counted.total,
            kept_breaks=self.among_kept.cells.size,
            kept_cost=0 if is_hard else self.among_kept.total,
        )


@dataclass(frozen=True, eq=False)
class Audit:
    rules: tuple[RuleAudit, ...]
    cell_costs: Reals  # each pair's cost is split between its two cells
    cell_breaks: Ints  # of hard rules, in which the cell takes part


def _place_pairs(rule: Rule, sizes: Ints) -> Iterator[tuple[Ints, Ints, Ints]]:
    """In chunks: a selected pair, and a place among the channels of each of its cells."""
    rows, columns, _ = rule.pairs
    if (sizes == 1).all() and not rule.roles:
        for start in range(0, len(rows) + 1, CHUNK):
            pair = start + np.flatnonzero(
                rows[start : start + CHUNK] != columns[start : start + CHUNK]
            )
            yield pair, np.zeros_like(pair), np.zeros_like(pair)
        return
    counts = sizes[rows] * sizes[columns]
    cuts = np.searchsorted(np.cumsum(counts), np.arange(CHUNK, counts.sum(), CHUNK))
    for chosen in np.split(np.arange(len(rows)), cuts):
        owner, place = runs(counts[chosen])
        pair = chosen[owner]
        first, second = np.divmod(place, sizes[columns[pair]])
        applies = (rows[pair] != columns[pair]) | (first < second)
        if rule.roles:
            cases = [
                ((first == 0) == one) & ((second == 0) == other)
                for one, other in CONTROLS[rule.roles]
            ]
            applies &= np.any(cases, axis=0)
        yield pair[applies], first[applies], second[applies]


def _breaks(rule: Rule, sizes: Ints, channels: Ints, spots: Spots | None) -> Breaks:
    rows, columns, prices = rule.pairs
    starts = np.cumsum(sizes) - sizes
    parts: list[tuple[Array, ...]] = []
    for pair, first, second in _place_pairs(rule, sizes):
        ours, theirs = starts[rows[pair]] + first, starts[columns[pair]] + second
        ones, others = channels[ours], channels[theirs]
        if spots is not None and isinstance(rule.test, Separation | Overlap):
            shares = share_on_air(rule.test, spots.take(ours), spots.take(theirs))
        else:
            shares = rule.test.share(ones, others)
        costs = (shares > 0).astype(int) if rule.is_hard else prices[pair] * shares
        paying = np.flatnonzero(costs)
        parts.append(tuple(part[paying] for part in (pair, costs, ones, others)))
    pair, costs, ones, others = map(np.concatenate, zip(*parts, strict=True))
    return Breaks(Pairs(rows[pair], columns[pair], costs), np.column_stack((ones, others)))


def audit(data: RuleData, plan: ListedPlan) -> Audit:
    """Any plan will do: a cell may have too few channels, or too many."""
    sizes = np.array([len(channels) for channels in plan], int)
    channels = np.fromiter(chain.from_iterable(plan), np.int64, sizes.sum())
    cell_costs, cell_breaks = np.zeros(len(plan)), np.zeros(len(plan), int)
    audits, spots = [], data.by_frequency.spots(plan) if data.by_frequency else None
    for rule in data.rules:
        found = _breaks(rule, sizes, channels, spots)
        counts = data.planned[found.cells.rows] | data.planned[found.cells.columns]
        audits.append(RuleAudit(rule, found.where(counts), found.where(~counts)))
        rows, columns, costs = audits[-1].counted.cells
        if rule.is_hard:
            cell_breaks += np.bincount(np.append(rows, columns[rows != columns]), None, len(plan))
        else:
            cell_costs += np.bincount(np.append(rows, columns), np.tile(costs / 2, 2), len(plan))
    return Audit(tuple(audits), cell_costs, cell_breaks)
