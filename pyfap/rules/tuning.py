"""A project with bands and widths as the searches see it: each run of channels as its middle.

The bands lie end to end on one axis. Two runs overlap if their middles are near enough, so every
rule becomes a few plain ones, one for each pair of widths.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain

import numpy as np

from pyfap.base.numbers import Reals
from pyfap.base.pacing import paced
from pyfap.channels.replanning import Baseline
from pyfap.channels.restrictions import Restrictions
from pyfap.rules.air import Air
from pyfap.rules.bands import Band
from pyfap.rules.data import RuleData, Runs
from pyfap.rules.rule import Overlap, Rule, Separation
from pyfap.rules.usable import Usable

Plan = Mapping[int, Sequence[int]]  # by the cell's position


class Tuning:
    """This one changes nothing, for a project whose channel numbers are their places."""

    def __init__(self, stated: RuleData) -> None:
        self.stated = stated

    @property
    def data(self) -> RuleData:
        return self.stated

    def on_axis(self, cell: int, channels: Sequence[int]) -> list[int]:
        return list(channels)

    def positions(self, plan: Plan) -> dict[int, list[int]]:
        return {cell: self.on_axis(cell, channels) for cell, channels in plan.items()}

    def baseline(self, baseline: Baseline | None) -> Baseline | None:
        return baseline

    def numbers(self, plan: list[list[int]], baseline: Baseline | None) -> list[list[int]]:
        """With each planned cell's unchanged channels where they were."""
        data = self.stated
        if baseline:
            for cell in np.flatnonzero(data.planned & (data.demand > 1)).tolist():
                plan[cell] = baseline.aligned(cell, plan[cell], data.restrictions)
        return plan


class _OnAxis(Restrictions):
    """`domains` has for each planned cell the positions that each of its radios may take."""

    def __init__(self, domains: Mapping[int, tuple[tuple[int, ...], ...]], has_roles: bool) -> None:
        distinct = {tuple(map(id, it)): it for it in domains.values()}
        control = set(chain.from_iterable(own[0] for own in distinct.values() if own))
        traffic = set(chain.from_iterable(it for own in distinct.values() for it in own[1:]))
        self.spectrum = tuple(sorted(control | traffic))
        if has_roles:
            self.control, self.traffic = tuple(sorted(control)), tuple(sorted(traffic))
        self.allowed, self.blocked, self.fixed, self.bounded = {}, {}, {}, True
        self.lowest, self.highest = self._extent()
        limits = {key: self._limits_of(own) for key, own in distinct.items()}
        by_place = {}
        for cell, own in domains.items():
            allowed, suffices = limits[tuple(map(id, own))]
            if allowed is not None:
                self.allowed[cell] = allowed
            if not suffices:
                by_place[cell] = own
        self.by_place = by_place

    def _limits_of(self, own: Sequence[tuple[int, ...]]) -> tuple[tuple[int, ...] | None, bool]:
        """The cell's list if it needs one, and whether that and the roles' bands say it all."""
        if all(it == self.band(place) for place, it in enumerate(own)):
            return None, True
        every = set(chain.from_iterable(own))
        suffices = all(
            every.intersection(self.band(place) or ()) == set(it) for place, it in enumerate(own)
        )
        return tuple(sorted(every)), suffices


class _OnAir(Tuning):
    def __init__(self, stated: RuleData, air: Air, also: Plan) -> None:
        self.stated, self.air, self.also, self.bands = stated, air, also, air.table.bands
        self.usable = Usable(stated)

    @cached_property
    def _numbers(self) -> dict[int, tuple[tuple[int, ...], ...]]:
        """By planned cell and place."""
        data = self.stated
        cells = np.flatnonzero(data.planned).tolist()
        return {
            cell: tuple(self.usable.of(cell, at) for at in range(data.demand[cell]))
            for cell in paced(cells)
        }

    @cached_property
    def _middles(self) -> dict[int, set[int]]:
        """By band, all that occur."""
        air, found, seen = self.air, defaultdict[int, set[int]](set), set()
        for cell, own in self._numbers.items():
            for band, numbers in zip(self.usable.bands_of(cell), own, strict=False):
                if (key := (id(numbers), band, air.lengths[cell])) not in seen:
                    seen.add(key)
                    found[band].update(self.bands[band].middle(it, key[2]) for it in numbers)
        for cell, channels in chain(enumerate(self.stated.current), self.also.items()):
            for number in channels:
                if (band := air.band_of(cell, number)) >= 0:
                    found[band].add(self.bands[band].middle(number, air.lengths[cell]))
        return {band: own for band, own in sorted(found.items()) if own}

    @cached_property
    def _circle(self) -> int:
        return 2 * len(self.bands[0].centres) * self.bands[0].is_circle

    @cached_property
    def _unit(self) -> int:
        """The longest step on which all middles lie. A span counts in channels."""
        steps = [it - low for own in self._middles.values() for low in [min(own)] for it in own]
        span_step = 2 * self.bands[0].step * (self.stated.objective == "span")
        return math.gcd(self._circle, span_step, *steps) or 1

    @cached_property
    def _extent(self) -> int:
        """The most steps between two middles of one band."""
        return max(((max(it) - min(it)) // self._unit for it in self._middles.values()), default=0)

    @cached_property
    def _origins(self) -> dict[int, tuple[int, int]]:
        """By band, its lowest middle and that one's position. No rule reaches to the next band."""
        margin = max((_reach(it) for it in self._rules), default=1)
        origins, start = {}, 0
        for band, own in self._middles.items():
            origins[band] = min(own), start
            start += (max(own) - min(own)) // self._unit + margin + 1
        return origins | {-1: (0, start)}

    def position(self, cell: int, number: int) -> int:
        """One beyond all bands for a channel that has no place among them."""
        band = self.air.band_of(cell, number)
        if band >= 0 and band in self._origins:
            middle, (lowest, start) = (
                self.bands[band].middle(number, self.air.lengths[cell]),
                self._origins[band],
            )
            if middle in self._middles[band]:
                return start + (middle - lowest) // self._unit
        return self._origins[-1][1]

    def _shares(self, test: Separation | Overlap, band: Band, one: int, other: int) -> Reals:
        """By the distance on the axis, between runs of these lengths."""
        distances = np.arange(self._extent + 1) * self._unit
        if self._circle:
            distances = np.minimum(distances, self._circle - distances)
        touching, step = band.reach(one) + band.reach(other), 2 * band.step
        if isinstance(test, Overlap):
            ends = touching + step * np.arange(len(test.shares))
            return np.array([*test.shares, 0], float)[np.searchsorted(ends, distances, "right")]
        short = (touching + (test.least - 1) * step - distances) * (test.least > 0)
        if band.breadth == band.step:
            return (short > 0).astype(float)
        return np.clip(short / (2 * band.reach(min(one, other))), 0, 1)

    @cached_property
    def _rules(self) -> tuple[Rule, ...]:
        return tuple(it for rule in self.stated.rules for it in self._split(rule))

    def _split(self, rule: Rule) -> Iterator[Rule]:
        assert isinstance(rule.test, Separation | Overlap)
        masks = np.array([sum(1 << it for it in set(own)) for own in self.air.bands_of])
        firsts = np.array([own[0] if own else 0 for own in self.air.bands_of])
        pairs = rule.pairs.where(masks[rule.pairs.rows] & masks[rule.pairs.columns] > 0)
        ones, others = (np.array(self.air.lengths)[it] for it in pairs[:2])
        base = max(self.air.lengths) + 1
        kinds = (firsts[pairs.rows] * base + np.minimum(ones, others)) * base + np.maximum(
            ones, others
        )
        tests: dict[Separation | Overlap, int] = {}
        test_of = np.zeros(len(self.bands) * base * base, np.uint16)
        for kind in np.flatnonzero(np.bincount(kinds)).tolist():
            shares = self._shares(
                rule.test, self.bands[kind // base**2], kind // base % base, kind % base
            )
            shares = (np.ceil(shares) if rule.is_hard else shares)[
                : np.flatnonzero(shares).max(initial=-1) + 1
            ]
            test = (
                Separation(len(shares)) if (shares == 1).all() else Overlap(tuple(shares.tolist()))
            )
            test_of[kind] = tests.setdefault(test, len(tests))
        chosen = test_of[kinds]
        ends = np.cumsum(np.bincount(chosen, minlength=len(tests)))
        parts = np.split(np.argsort(chosen, kind="stable"), ends[:-1])
        for test, own in paced(list(zip(tests or [Separation(1)], parts, strict=True))):
            yield replace(rule, test=test, pairs=pairs.where(own))

    def _runs(self) -> Runs:
        """A band's room is its spectrum, and what kept cells take beside it."""
        air, data = self.air, self.stated
        covered = [set(it) for it in air.spectra]
        for cell in np.flatnonzero(~data.planned).tolist():
            for number in data.current[cell]:
                band = air.band_of(cell, number)
                covered[band].update(
                    self.bands[band].run(number, air.lengths[cell])
                    or range(-air.lengths[cell] - 8 * cell, -8 * cell)
                )
        room = [
            len(own) * (band.breadth == band.step)
            for own, band in zip(covered, self.bands, strict=True)
        ]
        by_cell = tuple(room[own[0]] if len(set(own)) == 1 else 0 for own in air.bands_of)
        return Runs(air.lengths, by_cell, self._circle // self._unit)

    @cached_property
    def _domains(self) -> dict[int, tuple[tuple[int, ...], ...]]:
        known: dict[tuple[int, int, int], tuple[int, ...]] = {}

        def domain(cell: int, band: int, numbers: tuple[int, ...]) -> tuple[int, ...]:
            if (key := (id(numbers), band, self.air.lengths[cell])) not in known:
                known[key] = tuple(sorted({self.position(cell, it) for it in numbers}))
            return known[key]

        return {
            cell: tuple(
                domain(cell, *it) for it in zip(self.usable.bands_of(cell), own, strict=False)
            )
            for cell, own in paced(self._numbers.items())
        }

    @cached_property
    def data(self) -> RuleData:
        stated = self.stated
        current = tuple(
            tuple(self.position(cell, it) for it in own) for cell, own in enumerate(stated.current)
        )
        limits = _OnAxis(self._domains, stated.has_roles)
        return replace(
            stated,
            restrictions=limits,
            rules=self._rules,
            current=current,
            air=None,
            runs=self._runs(),
        )

    def on_axis(self, cell: int, channels: Sequence[int]) -> list[int]:
        return [self.position(cell, it) for it in channels]

    def positions(self, plan: Plan) -> dict[int, list[int]]:
        found = super().positions(plan)
        for cell in found.keys() & self.data.restrictions.by_place.keys():
            found[cell] = _each_in_its_place(found[cell], self._domains[cell])
        return found

    def baseline(self, baseline: Baseline | None) -> Baseline | None:
        """A channel that must go is a change, even if the radio stays in its block."""
        if baseline is None:
            return None
        plan, nowhere = {}, self._origins[-1][1]
        for cell, channels in baseline.plan.items():
            plan[cell] = [
                self.position(cell, it) if self.usable.may_stay(cell, place, it) else nowhere
                for place, it in enumerate(channels)
            ]
        return replace(baseline, plan=plan)

    def _number(self, cell: int, place: int, position: int, before: Sequence[int]) -> int:
        """Of the channels that name this run, the one on air, or else the lowest."""
        numbers = self._numbers[cell][place]
        key = id(numbers), self.usable.bands_of(cell)[place], self.air.lengths[cell]
        if key not in self._named:
            self._named[key] = defaultdict(list)
            for number in numbers:
                self._named[key][self.position(cell, number)].append(number)
        choices = self._named[key].get(position) or [-1]
        return next((it for it in before if it in choices), choices[0])

    @cached_property
    def _named(self) -> dict[tuple[int, int, int], dict[int, list[int]]]:
        return {}

    def numbers(self, plan: list[list[int]], baseline: Baseline | None) -> list[list[int]]:
        data, found = self.stated, list(map(list, self.stated.current))
        for cell in self._numbers:
            before = baseline.plan.get(cell, ()) if baseline else data.current[cell]
            roles = [before[:1], before[1:]] if data.has_roles else [before] * 2
            found[cell] = [
                self._number(cell, at, it, roles[at > 0]) for at, it in enumerate(plan[cell])
            ]
        found = super().numbers(found, baseline)
        for cell in self._numbers if self.air.has_mixed_cells else ():
            found[cell] = _each_in_its_place(found[cell], self._numbers[cell])
        return found


def _reach(rule: Rule) -> int:
    return (
        rule.test.least
        if isinstance(rule.test, Separation)
        else len(getattr(rule.test, "shares", ()))
    )


def _each_in_its_place(values: list[int], domains: Sequence[Sequence[int]]) -> list[int]:
    """Those that stand where they do not fit trade places. The first stays."""
    wrong = [
        at
        for at, (it, own) in enumerate(zip(values, domains, strict=False))
        if at and it not in own
    ]
    left, placed = [values[at] for at in wrong], list(values)
    for at in wrong:
        placed[at] = left.pop(next((i for i, it in enumerate(left) if it in domains[at]), 0))
    return placed


def _is_a_plain_line(data: RuleData, air: Air) -> bool:
    """Whether the channels in use are of one band, and as far apart as their numbers."""
    used = {it for own in air.bands_of for it in own}
    if len(used) != 1 or max(air.lengths) > 1:
        return False
    at = used.pop()
    band, spectrum = air.table.bands[at], data.restrictions.spectrum or ()
    if band.is_circle or band.breadth > band.step or not air.spectra[at].issuperset(spectrum):
        return False
    numbers = {*spectrum, *chain.from_iterable(data.current)}
    return (
        numbers <= band.centres.keys()
        and len({band.centres[it] - band.step * it for it in numbers}) <= 1
    )


def tuning_of(data: RuleData, also: Plan | None = None) -> Tuning:
    """The channels of `also` get a place on the axis, whether a plan may use them or not."""
    air = data.by_frequency
    return (
        Tuning(data)
        if air is None or _is_a_plain_line(data, air)
        else _OnAir(data, air, also or {})
    )
