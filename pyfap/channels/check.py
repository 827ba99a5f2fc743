"""Checks a channel plan against the problem as the user gave it. It shares nothing with a search."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np

from pyfap.base.data import entries_by_place
from pyfap.base.errors import shown
from pyfap.base.labels import Label, Labels, sequence
from pyfap.base.numbers import Array, is_whole
from pyfap.base.pairs import Pairs, PricedGaps, joined
from pyfap.base.report import MOST_LISTED, Report, Violation
from pyfap.channels.data import ChannelData
from pyfap.channels.nearness import SortedPlan
from pyfap.channels.restrictions import Restrictions


def _whole_channels(label: Label, given: object, faults: list[Violation]) -> Iterator[int]:
    for channel in sequence(given, f"the plan of cell {shown(label)}"):
        if is_whole(channel) and abs(channel) < 2**31:
            yield int(channel)
        else:
            message = f"cell {label} has {shown(channel)}, which is not a channel"
            faults.append(Violation("channel", (label,), message))


def listed_plan(
    labels: Labels, demands: Array, entries: Mapping[int, Any], faults: list[Violation]
) -> list[list[int]]:
    """Each cell's channels. What is no channel, or not as many as demanded, joins the faults."""
    plan = []
    for cell, (label, demand) in enumerate(zip(labels.names, demands.tolist(), strict=True)):
        channels = entries.get(cell, [])
        is_plain = type(channels) is list and set(map(type, channels)) == {int}
        if not (is_plain and -(2**31) < min(channels) <= max(channels) < 2**31):
            channels = list(_whole_channels(label, channels, faults))
        if len(channels) != demand:
            message = f"cell {label} demands {demand}, but the plan gives it {len(channels)}"
            faults.append(Violation("demand", (label,), message, abs(len(channels) - demand)))
        plan.append(channels)
    return plan


def _misplaced(
    limits: Restrictions, cell: int, place: int, channel: int
) -> Iterator[tuple[str, str]]:
    """The rules that a channel breaks at this place in the cell's list, each with its reason."""
    band = limits.band(place)
    if band is None:
        if channel < 1 and cell not in limits.allowed:
            yield "spectrum", "is outside the spectrum"
    elif not _holds(band, channel):
        role = "traffic" if place else "control"
        yield (
            "spectrum",
            f"is outside the {role} band" if limits.has_bands else "is outside the spectrum",
        )
    if cell in limits.allowed and not _holds(limits.allowed[cell], channel):
        yield "allowed", "is not allowed there"
    if cell in limits.blocked and _holds(limits.blocked[cell], channel):
        yield "blocked", "is blocked there"


def _holds(rising: tuple[int, ...], channel: int) -> bool:
    at = bisect_left(rising, channel)
    return at < len(rising) and rising[at] == channel


def restriction_faults(
    limits: Restrictions, cell: int, label: Label, channels: list[int], has_roles: bool
) -> Iterator[Violation]:
    for place, channel in enumerate(channels):
        for rule, reason in _misplaced(limits, cell, place, channel):
            message = f"cell {label} uses channel {channel}, which {reason}"
            yield Violation(rule, (label,), message, 1, (channel,))
    if cell in limits.fixed:
        yield from _fixed_faults(label, channels, limits.fixed[cell], has_roles)


def suspect_cells(limits: Restrictions, plan: list[list[int]]) -> Iterator[int]:
    """Passes over the many cells that have no restriction of their own and are plainly in order."""
    special = limits.special_cells
    control, traffic = (set(limits.band(place) or ()) for place in (0, 1))
    for cell, channels in enumerate(plan):
        if limits.spectrum is None:
            in_band = min(channels, default=1) > 0
        else:
            in_band = control.issuperset(channels[:1]) and traffic.issuperset(channels[1:])
        if cell in special or not in_band or len(set(channels)) < len(channels):
            yield cell


def _cell_faults(data: ChannelData, plan: list[list[int]]) -> Iterator[Violation]:
    for cell in suspect_cells(data.restrictions, plan):
        label, channels = data.cells[cell], plan[cell]
        yield from restriction_faults(data.restrictions, cell, label, channels, data.has_roles)
        if len(set(channels)) < len(channels) and data.objective == "violations":
            yield Violation("repeat", (label,), f"cell {label} uses one channel twice")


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


def _prices_paid(priced: PricedGaps, every: SortedPlan) -> Array:
    counts = every.near(every, priced.pairs, priced.gaps)
    # Within a cell, each channel has met itself, and each pair has been counted from both ends.
    own = priced.rows == priced.columns
    counts[own] = (counts[own] - every.sizes[priced.rows[own]]) // 2
    return counts * priced.prices.astype(float)


def check_plan(data: ChannelData, solution: object) -> Report:
    entries, faults = entries_by_place(solution, data.labels)
    plan = listed_plan(data.labels, data.demand, entries, faults)
    faults += islice(_cell_faults(data, plan), MOST_LISTED)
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
        paid = _prices_paid(data.priced_gaps, every)
        objective = sum(math.fsum(part[part > 0].data) for part in (equal, beside, paid))
        shares = _shares(size, co, equal) + _shares(size, adjacent, beside)
        shares += _shares(size, data.priced_gaps.pairs, paid)

    order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
    return Report(
        valid=not faults and (total == 0 or data.objective == "violations"),
        objective=objective,
        violations=(*faults, *conflicts),
        contributors={cells[cell]: float(shares[cell]) for cell in order},
    )
