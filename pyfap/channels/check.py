"""Checks a channel plan against the problem as the user gave it. It shares nothing with a search."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

import numpy as np

from pyfap.engine.errors import shown
from pyfap.engine.labels import sequence
from pyfap.engine.numbers import Array, is_whole, runs
from pyfap.engine.pairs import Pairs, joined
from pyfap.engine.problem import entries_by_place
from pyfap.engine.report import MOST_LISTED, Report, Violation

if TYPE_CHECKING:
    from pyfap.channels.problem import ChannelProblem

CHUNK = 1 << 16


class _Sorted:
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
        if len(self.plan) * self.width <= 10 * len(keys):
            return self._ranks[keys]
        return np.searchsorted(self.keys, keys)

    def _bits(self, low: int, width: int, gap: int) -> Array:
        """A row of words for each 64 channels, with the bits set that are nearer than the gap."""
        flags = np.zeros((len(self.plan), -(-width // 64) * 64), bool)
        places = self.channels[:, None] - low + np.arange(1 - gap, gap)
        flags[runs(self.sizes)[0][:, None], places.clip(0, width - 1)] = True
        return np.packbits(flags, axis=1).view(np.uint64).T

    def may_be_near(self, other: "_Sorted", pairs: Pairs) -> Pairs:
        """Leaves out pairs that are surely far enough apart, where that saves much time."""
        if pairs.size < CHUNK or self.width > 256 * self.sizes.mean() or pairs.values.max() > 8:
            return pairs
        ours = np.ascontiguousarray(self._bits(self.low, self.width, 1))
        gaps = range(1, pairs.values.max() + 1)
        theirs = np.hstack([other._bits(self.low, self.width, gap) for gap in gaps]).copy()
        columns, shared = (
            (pairs.values - 1) * len(self.plan) + pairs.columns,
            np.zeros(pairs.size, bool),
        )
        for start in range(0, pairs.size, CHUNK):
            part = slice(start, start + CHUNK)
            for one, two in zip(ours, theirs, strict=True):
                shared[part] |= (one.take(pairs.rows[part]) & two.take(columns[part])) > 0
        return pairs.where(shared)

    def near(self, other: "_Sorted", pairs: Pairs, gaps: Any) -> Array:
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


def _whole_channels(label: Any, given: Any, faults: list[Violation]) -> Iterator[int]:
    for channel in sequence(given, f"the plan of cell {shown(label)}"):
        if is_whole(channel) and abs(channel) < 2**31:
            yield int(channel)
        else:
            message = f"cell {label} has {shown(channel)}, which is not a channel"
            faults.append(Violation("channel", (label,), message))


def _read_plan(problem: "ChannelProblem", solution: Any) -> tuple[list[list[int]], list[Violation]]:
    entries, faults = entries_by_place(solution, problem._labels)
    plan = []
    for cell, (label, demand) in enumerate(
        zip(problem.cells, problem.demand.tolist(), strict=True)
    ):
        channels = entries.get(cell, [])
        is_plain = type(channels) is list and set(map(type, channels)) == {int}
        if not (is_plain and -(2**31) < min(channels) <= max(channels) < 2**31):
            channels = list(_whole_channels(label, channels, faults))
        if len(channels) != demand:
            message = f"cell {label} demands {demand}, but the plan gives it {len(channels)}"
            faults.append(Violation("demand", (label,), message, abs(len(channels) - demand)))
        plan.append(channels)
    return plan, faults


def _restriction_faults(problem: "ChannelProblem", plan: list[list[int]]) -> Iterator[Violation]:
    limits = problem._restrictions
    spectrum = None if limits.spectrum is None else set(limits.spectrum)
    for cell, (label, channels) in enumerate(zip(problem.cells, plan, strict=True)):
        used = set(channels)
        is_plain = (
            cell not in limits.allowed and cell not in limits.blocked and cell not in limits.fixed
        )
        in_band = used <= spectrum if spectrum is not None else min(used, default=1) > 0
        if is_plain and in_band and len(used) == len(channels):
            continue
        wrong = {
            "spectrum": used - spectrum if spectrum is not None else set(),
            "allowed": used.difference(limits.allowed.get(cell, used)),
            "blocked": used.intersection(limits.blocked.get(cell, ())),
        }
        if spectrum is None and cell not in limits.allowed:
            wrong["spectrum"] = {channel for channel in used if channel < 1}
        for rule, reason in (
            ("spectrum", "is outside the spectrum"),
            ("allowed", "is not allowed there"),
            ("blocked", "is blocked there"),
        ):
            for channel in sorted(wrong[rule]):
                yield Violation(
                    rule,
                    (label,),
                    f"cell {label} uses channel {channel}, which {reason}",
                    1,
                    (channel,),
                )
        if len(used) < len(channels) and problem.objective == "violations":
            yield Violation("repeat", (label,), f"cell {label} uses one channel twice")
        left = (
            Counter(channels[1:] if problem._has_roles else channels) if limits.fixed else Counter()
        )
        for place, fixed in enumerate(limits.fixed.get(cell, ())):
            if fixed is None:
                continue
            is_control = problem._has_roles and place == 0
            left[fixed] -= not is_control
            if channels[:1] != [fixed] if is_control else left[fixed] < 0:
                role = " as its first" if is_control else ""
                yield Violation("fixed", (label,), f"cell {label} must keep channel {fixed}{role}")


def _rules(problem: "ChannelProblem", plan: list[list[int]], every: _Sorted) -> list[Any]:
    """The separations as (row side, column side, pairs), so that no two cover the same channels."""
    if not problem._has_roles:
        return [(every, every, problem._gaps)]
    control = _Sorted([channels[:1] for channels in plan])
    traffic = _Sorted([channels[1:] for channels in plan])
    gaps = problem._gaps
    return [
        (control, control, joined(gaps, problem._control_gaps).merged(np.maximum)),
        (traffic, traffic, joined(gaps, problem._traffic_gaps).merged(np.maximum)),
        (control, traffic, joined(gaps, gaps.flipped(), problem._mixed_gaps).merged(np.maximum)),
    ]


def _too_close(cells: Any, rows: _Sorted, columns: _Sorted, pairs: Pairs) -> Iterator[Violation]:
    for row, column, gap in zip(*(part.tolist() for part in pairs), strict=True):
        who = f"cell {cells[row]}" if row == column else f"cells {cells[row]} and {cells[column]}"
        for place, one in enumerate(rows.plan[row]):
            for other in columns.plan[column][place + 1 if row == column else 0 :]:
                if (distance := abs(one - other)) < gap:
                    yield Violation(
                        "separation",
                        (cells[row], cells[column]),
                        f"{who}: channels {one} and {other} are {distance} apart, but need {gap}",
                        gap - distance,
                        (one, other),
                    )


def _shares(size: int, pairs: Pairs, amounts: Array) -> Array:
    return (np.bincount(pairs.rows, amounts, size) + np.bincount(pairs.columns, amounts, size)) / 2


def check_plan(problem: "ChannelProblem", solution: Any) -> Report:
    plan, faults = _read_plan(problem, solution)
    faults += islice(_restriction_faults(problem, plan), MOST_LISTED)
    cells, size, every = problem.cells, len(plan), _Sorted(plan)

    own = Pairs(np.arange(size), np.arange(size), problem._own_gap)
    conflicts: list[Violation] = []
    total, shares = 0, np.zeros(size)
    for rows, columns, pairs in [(every, every, own), *_rules(problem, plan, every)]:
        pairs = pairs if pairs is own else rows.may_be_near(columns, pairs)
        counts = rows.near(columns, pairs, pairs.values)
        if pairs is own:
            counts = (counts - every.sizes) // 2
        if counts.any():
            total += int(counts.sum())
            shares += _shares(size, pairs, counts)
            found = _too_close(cells, rows, columns, pairs.where(counts > 0))
            conflicts += islice(found, MOST_LISTED)

    objective: float = total
    if problem.objective == "span":
        objective = every.width - 1
    elif problem.objective == "interference":
        co, adjacent = problem._co, problem._adjacent
        equal = every.near(every, co, 1) * co.values.astype(float)
        beside = every.near(every, adjacent, 2) - every.near(every, adjacent, 1)
        beside = beside * adjacent.values.astype(float)
        objective = math.fsum(equal[equal > 0]) + math.fsum(beside[beside > 0])
        shares = _shares(size, co, equal) + _shares(size, adjacent, beside)

    order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
    return Report(
        valid=not faults and (total == 0 or problem.objective == "violations"),
        objective=objective,
        violations=(*faults, *conflicts),
        contributors={cells[cell]: float(shares[cell]) for cell in order},
    )
