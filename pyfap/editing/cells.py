"""A plan for cells, of a ChannelProblem or a project."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from fapcore.channels._plan_costs import PlanCosts
from pyfap.base.errors import InputError, shown
from pyfap.base.labels import sequence
from pyfap.base.numbers import is_whole, whole
from pyfap.channels.check import restriction_faults
from pyfap.channels.data import ChannelData, listed_channels
from pyfap.editing.draft import Draft, Share, replace_in
from pyfap.rules.data import RuleData
from pyfap.rules.from_channels import as_rules
from pyfap.rules.rule import CONTROLS, Group, Modulo, Overlap, Rule, Separation
from pyfap.rules.tuning import tuning_of
from pyfap.rules.usable import Usable, holds

EVERY_ROLE = 0b1111


def _test_row(rule: Rule, shares: list[float]) -> tuple[int, int, bool, int]:
    match rule.test:
        case Separation(least):
            return 0, least, rule.is_hard, 0
        case Modulo(modulus):
            return 1, modulus, rule.is_hard, 0
        case Group(size):
            return 2, size, rule.is_hard, 0
        case Overlap(own):
            shares += own
            return 3, len(own), rule.is_hard, len(shares) - len(own)


def _plan_costs(data: RuleData) -> PlanCosts:
    rules = [it for it in data.rules if it.is_hard or data.objective == "interference"]
    shares: list[float] = []
    tests = np.array([_test_row(rule, shares) for rule in rules], np.int64).reshape(-1, 4)
    terms, prices = [np.zeros((0, 4), np.int32)], [np.zeros(0)]
    for at, rule in enumerate(rules):
        pairs = rule.pairs.where(data.planned[rule.pairs.rows] | data.planned[rule.pairs.columns])
        for step, side in ((1, pairs), (-1, pairs.where(pairs.rows != pairs.columns).flipped())):
            cases = (case[::step] for case in CONTROLS[rule.roles]) if rule.roles else None
            roles = EVERY_ROLE if cases is None else sum(1 << (2 * a + b) for a, b in cases)
            terms.append(np.column_stack((side.edges, np.tile((at, roles), (side.size, 1)))))
            prices.append(side.values)
    listing = np.concatenate(terms)
    order = np.lexsort((listing[:, 1], listing[:, 0]))
    return PlanCosts(data.demand, tests, shares, listing[order], np.concatenate(prices)[order])


class CellDraft(Draft):
    def __init__(self, stated: ChannelData | RuleData, solution: object) -> None:
        self.data = data = stated if isinstance(stated, RuleData) else as_rules(stated)
        self.labels, self.limits, self.has_roles = data.labels, data.restrictions, stated.has_roles
        self.demand, self.planned = data.demand.tolist(), data.planned.tolist()
        plan = listed_channels(data.labels, solution)
        self.tuning = tuning_of(data, plan)
        self.special, self.costs = self.limits.special_cells, _plan_costs(self.tuning.data)
        self.usable = None if self.tuning.data is data else Usable(data)
        self.given = (
            {cell: {*data.current[cell], *plan.get(cell, ())} for cell in range(len(data.cells))}
            if self.usable
            else {}
        )
        self.bands = [frozenset(self.limits.band(place) or ()) for place in (0, 1)]
        self.values = [[] for _ in self.demand]
        self.used: Counter[int] = Counter()  # kept up only for the span
        for cell, current in enumerate(data.current):
            channels = plan.get(cell, [] if self.planned[cell] else list(current))
            self._ensure_room(cell, channels)
            self.put(cell, channels)
        spectrum = self.limits.spectrum
        self.known = None if spectrum is None else {*chain(spectrum, *self.values, *data.current)}

    def _ensure_room(self, cell: int, channels: list[int]) -> None:
        if len(channels) > self.demand[cell]:
            name = f"cell {shown(self.labels[cell])}"
            raise InputError(f"{name} demands {self.demand[cell]}, but is given {len(channels)}")

    def _ensure_on_air(self, cell: int, channels: list[int]) -> None:
        """Under bands and widths, only what some radio of the cell could take or has had."""
        if self.usable:
            places = range(self.demand[cell] * self.planned[cell])
            for channel in set(channels) - self.given[cell]:
                if not any(holds(self.usable.of(cell, it), channel) for it in places):
                    name = f"cell {shown(self.labels[cell])}"
                    raise InputError(
                        f"{name} cannot take {channel}, by its band, its width or its lists"
                    )

    def checked(self, member: int, value: object) -> list[int]:
        if (
            type(value) is list
            and {*map(type, value)} == {int}
            and self.known
            and self.known.issuperset(value)
        ):
            channels = list(value)
        else:
            name = f"a channel of cell {shown(self.labels[member])}"
            given = [value] if is_whole(value) else sequence(value, name)
            channels = [whole(it, name, 0, 2**31 - 1) for it in given]
            for channel in channels:
                if self.known is not None and channel not in self.known:
                    raise InputError(f"{name} is {channel}, which is not in the spectrum")
        self._ensure_room(member, channels)
        self._ensure_on_air(member, channels)
        if len(channels) < len(held := self.values[member]):
            name = f"cell {shown(self.labels[member])}"
            raise InputError(f"{name} has the channels {held}: a change lists as many")
        return channels

    def put(self, member: int, value: list[int]) -> None:
        old, new = self.values[member], value
        if self.usable:
            old, new = (self.tuning.on_axis(member, it) for it in (old, new))
        if self.data.objective == "span":
            replace_in(self.used, old, new)
        self.values[member] = value
        self.costs.put(member, new)

    def _is_wrong(self, cell: int) -> bool:
        channels = self.values[cell]
        if not self.planned[cell]:
            return tuple(channels) != self.data.current[cell]
        if len(set(channels)) != self.demand[cell]:
            return True
        if self.usable and any(
            self.usable.air.faults(cell, channels, self.limits.blocked.get(cell, ()))
        ):
            return True
        control, traffic = self.bands
        if (
            cell not in self.special
            and control.issuperset(channels[:1])
            and traffic.issuperset(channels[1:])
        ):
            return False
        return any(
            True for _ in restriction_faults(self.limits, cell, cell, channels, self.has_roles)
        )

    def share(self, member: int) -> Share:
        cost, inside, outside = self.costs.measure(member)
        if self.data.objective == "violations":
            return Share(inside + outside, self._is_wrong(member), 0)
        return Share(cost, inside + self._is_wrong(member), outside)

    def extent(self) -> int:
        return max(self.used) - min(self.used) if self.data.objective == "span" and self.used else 0

    def _band(self, cell: int, place: int) -> Iterable[int]:
        """In an endless spectrum, up to the first channel that is clear of all in use."""
        if self.usable:
            return self.usable.of(cell, place) if self.planned[cell] else self.data.current[cell]
        if (band := self.limits.band(place)) is not None:
            return band
        if cell in self.limits.allowed:
            return self.limits.allowed[cell]
        gaps = (it.test.least for it in self.data.rules if isinstance(it.test, Separation))
        return range(1, max(chain([self.limits.highest], *self.values)) + max(gaps, default=1) + 1)

    def options(self, member: int, at: int) -> Iterator[tuple[int, list[int]]]:
        channels = self.values[member]
        at = whole(at, "at", 0, min(len(channels), max(self.demand[member] - 1, 0)))
        for channel in self._band(member, at) if self.demand[member] else ():
            yield channel, [*channels[:at], channel, *channels[at + 1 :]]
