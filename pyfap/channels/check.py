"""Checks a channel plan against the problem as the user gave it. It shares nothing with a search."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np

from pyfap.base.data import entries_by_place
from pyfap.base.errors import shown
from pyfap.base.labels import Label, sequence
from pyfap.base.numbers import Array, is_whole
from pyfap.base.pairs import Pairs, joined
from pyfap.base.report import MOST_LISTED, Report, Violation
from pyfap.channels.data import ChannelData
from pyfap.channels.nearness import SortedPlan


def _whole_channels(label: Label, given: object, faults: list[Violation]) -> Iterator[int]:
    for channel in sequence(given, f"the plan of cell {shown(label)}"):
        if is_whole(channel) and abs(channel) < 2**31:
            yield int(channel)
        else:
            message = f"cell {label} has {shown(channel)}, which is not a channel"
            faults.append(Violation("channel", (label,), message))


def _read_plan(data: ChannelData, solution: object) -> tuple[list[list[int]], list[Violation]]:
    entries, faults = entries_by_place(solution, data.labels)
    plan = []
    for cell, (label, demand) in enumerate(zip(data.cells, data.demand.tolist(), strict=True)):
        channels = entries.get(cell, [])
        is_plain = type(channels) is list and set(map(type, channels)) == {int}
        if not (is_plain and -(2**31) < min(channels) <= max(channels) < 2**31):
            channels = list(_whole_channels(label, channels, faults))
        if len(channels) != demand:
            message = f"cell {label} demands {demand}, but the plan gives it {len(channels)}"
            faults.append(Violation("demand", (label,), message, abs(len(channels) - demand)))
        plan.append(channels)
    return plan, faults


def _restriction_faults(data: ChannelData, plan: list[list[int]]) -> Iterator[Violation]:
    limits = data.restrictions
    spectrum = None if limits.spectrum is None else set(limits.spectrum)
    for cell, (label, channels) in enumerate(zip(data.cells, plan, strict=True)):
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
        if len(used) < len(channels) and data.objective == "violations":
            yield Violation("repeat", (label,), f"cell {label} uses one channel twice")
        if cell in limits.fixed:
            yield from _fixed_faults(label, channels, limits.fixed[cell], data.has_roles)


def _fixed_faults(
    label: Label, channels: list[int], fixed: tuple[int | None, ...], has_roles: bool
) -> Iterator[Violation]:
    left = Counter(channels[1:] if has_roles else channels)
    for place, channel in enumerate(fixed):
        if channel is None:
            continue
        message = f"cell {label} must keep channel {channel}"
        if has_roles and place == 0:
            if channels[:1] != [channel]:
                yield Violation("fixed", (label,), f"{message} as its first")
        elif left[channel]:
            left[channel] -= 1
        else:
            yield Violation("fixed", (label,), message)


def _rules(
    data: ChannelData, plan: list[list[int]], every: SortedPlan
) -> list[tuple[SortedPlan, SortedPlan, Pairs]]:
    """The separations as (row side, column side, pairs), so that no two cover the same channels."""
    if not data.has_roles:
        return [(every, every, data.gaps)]
    control = SortedPlan([channels[:1] for channels in plan])
    traffic = SortedPlan([channels[1:] for channels in plan])
    gaps = data.gaps
    return [
        (control, control, joined(gaps, data.control_gaps).merged(np.maximum)),
        (traffic, traffic, joined(gaps, data.traffic_gaps).merged(np.maximum)),
        (control, traffic, joined(gaps, gaps.flipped(), data.mixed_gaps).merged(np.maximum)),
    ]


def _too_close(
    cells: tuple[Label, ...], rows: SortedPlan, columns: SortedPlan, pairs: Pairs
) -> Iterator[Violation]:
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


def check_plan(data: ChannelData, solution: object) -> Report:
    plan, faults = _read_plan(data, solution)
    faults += islice(_restriction_faults(data, plan), MOST_LISTED)
    cells, size, every = data.cells, len(plan), SortedPlan(plan)

    own = Pairs(np.arange(size), np.arange(size), data.own_gap)
    conflicts: list[Violation] = []
    total, shares = 0, np.zeros(size)
    for rows, columns, pairs in [(every, every, own), *_rules(data, plan, every)]:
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
    if data.objective == "span":
        objective = every.width - 1
    elif data.objective == "interference":
        co, adjacent = data.co, data.adjacent
        equal = every.apart(co, 0) * co.values.astype(float)
        beside = every.apart(adjacent, 1) * adjacent.values.astype(float)
        objective = sum(math.fsum(memoryview(part[part > 0])) for part in (equal, beside))
        shares = _shares(size, co, equal) + _shares(size, adjacent, beside)

    order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
    return Report(
        valid=not faults and (total == 0 or data.objective == "violations"),
        objective=objective,
        violations=(*faults, *conflicts),
        contributors={cells[cell]: float(shares[cell]) for cell in order},
    )
