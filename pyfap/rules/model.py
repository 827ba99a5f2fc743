"""A project as the kernels see it when its rules are more than separations and interference."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby

import numpy as np

from pyfap.base.errors import InputError
from pyfap.base.numbers import Array, Flags, Ints, Reals, State, runs
from pyfap.base.pacing import paced
from pyfap.base.pairs import Pairs, joined
from pyfap.channels.replanning import Baseline
from pyfap.channels.restrictions import Choice
from pyfap.csp.groups.shaped import MOST_VALUES, ShapedModel
from pyfap.rules.data import RuleData
from pyfap.rules.equal_cells import leaders
from pyfap.rules.rule import CONTROLS, ChannelTest, Group, Modulo, Roles, Separation

MOST_PAIRS = 60_000_000  # of transmitters, which is about 4 GB
MOST_FLAGS = 200_000_000  # distinct lists times channels, at about 20 bytes each
MOST_SHAPE_ENTRIES = 250_000_000  # distinct tests times the square of the channels, likewise
FAR = 2**40  # beyond any distance between channels
Band = tuple[int, int, float]  # the least and the largest distance, and the share that they pay


def bands(test: ChannelTest, channels: Ints) -> tuple[Ints, list[Band]]:
    """Every test goes by the distance between two positions, one for each channel."""
    if isinstance(test, Separation):
        return channels, [(0, test.least - 1, 1)] if test.least else []
    if isinstance(test, Modulo):
        return channels % test.modulus, [(0, 0, 1)]
    if isinstance(test, Group):
        return channels // test.size, [(1, FAR, 1)]
    equal = (
        (share, [at for at, _ in it])
        for share, it in groupby(enumerate(test.shares), lambda it: it[1])
    )
    return channels, [(run[0], run[-1], share) for share, run in equal if share]


def table_of(test: ChannelTest, channels: Ints) -> Reals:
    positions, listed = bands(test, channels)
    distances = np.abs(positions[:, None] - positions)
    table = np.zeros(distances.shape)
    for low, high, share in listed:
        table[(low <= distances) & (distances <= high)] = share
    return table


class Transmitters:
    """A variable for each transmitter that is planned or that binds a planned one.

    A state holds the position of each one's channel in `channels`. Cells that must have one channel
    share a variable, unless they would count their changes from different ones in `before`.
    """

    def __init__(self, data: RuleData, before: Mapping[int, Sequence[int]] | None = None) -> None:
        self.data = data
        takes_part = data.planned.copy()
        for rule in data.rules:
            rows, columns, _ = rule.pairs
            takes_part[rows[data.planned[columns]]] = True
            takes_part[columns[data.planned[rows]]] = True
        self.counts = np.where(takes_part, data.demand, 0)
        self.leader_of = leaders(data, before or {})
        own = np.where(self.leader_of == np.arange(len(self.counts)), self.counts, 0)
        self.firsts = (np.cumsum(own) - own)[self.leader_of]
        self.cell_of, self.place = runs(own)
        self.channels, self.allowed, self.domain_of = self._domains()

    def _choices(self) -> tuple[list[Choice], Ints]:
        """The distinct limits, and each variable's. A kept channel is a pin outside all bands."""
        data, limits = self.data, self.data.restrictions
        special, planned = limits.special_cells, data.planned.tolist()
        known: dict[Choice, int] = {}
        usual: dict[bool, int] = {}
        choice_of = []
        for cell, place in paced(self._transmitters()):
            if not planned[cell]:
                at = known.setdefault(Choice(None, None, (), data.current[cell][place]), len(known))
            elif cell in special:
                at = known.setdefault(limits.choice(cell, place), len(known))
            elif (at := usual.get(place == 0, -1)) < 0:
                at = usual[place == 0] = known.setdefault(limits.choice(cell, place), len(known))
            choice_of.append(at)
        return list(known), np.array(choice_of, int)

    def _domains(self) -> tuple[Ints, Flags, Ints]:
        """The channels that some variable may take, a row of flags for each domain, and each one's."""
        limits = self.data.restrictions
        if not limits.bounded:
            raise InputError("such rules need a spectrum")
        choices, choice_of = self._choices()
        named: set[int] = set()
        for _, allowed, _, pinned in choices:
            named.update([pinned] if pinned is not None else allowed or ())
        for band in {it.band for it in choices if it.allowed is None and it.pinned is None}:
            named.update(limits.band(band or 0) or ())
        channels = np.array(sorted(named) or [0], np.int64)
        if len(choices) * len(channels) > MOST_FLAGS:
            raise InputError(
                f"{len(choices):,} different lists of {len(channels):,} channels are more than "
                f"the limit of {MOST_FLAGS:,} in all"
            )
        flags = limits.flags(choices, channels)
        is_used: Flags = np.logical_or.reduce(flags, axis=0)
        is_used[0] |= not is_used.any()
        if is_used.sum() > MOST_VALUES:
            raise InputError(f"such rules take a spectrum of at most {MOST_VALUES:,} channels")
        flags, first = flags[:, is_used], dict[bytes, int]()
        same_as = [
            first.setdefault(row.tobytes(), at) for at, row in enumerate(np.packbits(flags, 1))
        ]
        kept, domain_of = np.unique(np.array(same_as, int), return_inverse=True)
        return channels[is_used], flags[kept], domain_of[choice_of]

    def _expanded(self, pairs: Pairs, roles: Roles | None) -> Pairs:
        """Pairs of cells as the pairs of their transmitters, without those of two kept cells."""
        pairs = pairs.where(self.data.planned[pairs.rows] | self.data.planned[pairs.columns])
        widths = self.counts[pairs.columns]
        sizes = self.counts[pairs.rows] * widths
        if sizes.sum() > MOST_PAIRS:
            raise InputError(f"a rule joins more than {MOST_PAIRS:,} pairs of transmitters")
        if (sizes == 1).all():
            found = Pairs(self.firsts[pairs.rows], self.firsts[pairs.columns], pairs.values)
        else:
            pair, place = runs(sizes)
            row, column = np.divmod(place, widths[pair])
            starts = self.firsts[pairs.rows][pair], self.firsts[pairs.columns][pair]
            found = Pairs(starts[0] + row, starts[1] + column, pairs.values[pair])
        applies = (found.rows < found.columns) & (found.values > 0)
        if (is_turned := self.leader_of[pairs.rows] > self.leader_of[pairs.columns]).any():
            applies |= np.repeat(is_turned, sizes) & (found.values > 0)
        if roles is not None:
            controls = self.place[found.edges] == 0
            applies &= np.any([(controls == case).all(axis=1) for case in CONTROLS[roles]], axis=0)
        return found.where(applies).upper()

    @cached_property
    def terms(self) -> dict[tuple[ChannelTest, bool], Pairs]:
        """By test and by whether it is hard, the pairs of variables with their prices."""
        parts: dict[tuple[ChannelTest, bool], list[Pairs]] = defaultdict(list)
        cells = np.flatnonzero(self.counts > 1)
        own = Pairs(cells, cells, np.ones(len(cells), int))
        parts[Separation(1), True].append(self._expanded(own, None))
        for rule in self.data.rules:
            if rule.is_hard or self.data.objective != "span":
                parts[rule.test, rule.is_hard].append(self._expanded(rule.pairs, rule.roles))
        return {
            (test, is_hard): joined(*pairs).merged(np.maximum if is_hard else np.add)
            for (test, is_hard), pairs in parts.items()
        }

    @property
    def shape_entries(self) -> int:
        return len(self.terms) * len(self.channels) ** 2

    @cached_property
    def shaped(self) -> ShapedModel:
        if self.shape_entries > MOST_SHAPE_ENTRIES:
            raise InputError(
                f"{len(self.terms)} different tests are too many for {len(self.channels):,} channels, "
                "with a limit on changes or for the span"
            )
        tables = np.array([table_of(test, self.channels) for test, _ in paced(self.terms)])
        scales = tables.max(axis=(1, 2))
        scales[scales == 0] = 1
        shape_of = np.arange(len(tables)).repeat([pairs.size for pairs in self.terms.values()])
        every = joined(*self.terms.values())
        return ShapedModel(
            unary=np.where(self.allowed, 0.0, np.inf),
            domain_of=self.domain_of,
            shapes=tables / scales[:, None, None],
            is_hard=np.array([is_hard for _, is_hard in self.terms]),
            edges=every.edges.astype(np.int32),
            shape_of=shape_of.astype(np.int32),
            weights=every.values * scales[shape_of],
        )

    def _positions(self, channels: Sequence[int] | Array) -> Ints:
        """Each channel's position; one past the last for a channel that nothing may use."""
        wanted = np.array(channels, np.int64)
        found = np.searchsorted(self.channels, wanted).clip(0, len(self.channels) - 1)
        return np.where(self.channels[found] == wanted, found, len(self.channels))

    def _transmitters(self) -> Iterator[tuple[int, int]]:
        return zip(self.cell_of.tolist(), self.place.tolist(), strict=True)

    def homes(self, baseline: Baseline) -> tuple[Ints, int]:
        """The values that are no change for each variable, and how many have to go without."""
        listed, spare, planned = [], 0, self.data.planned.tolist()
        for cell, place in self._transmitters():
            before = baseline.plan.get(cell, []) if planned[cell] else []
            if baseline.has_roles:
                before = before[:1] if place == 0 else before[1:]
            listed.append(before)
            if before and place >= len(baseline.plan[cell]):
                spare += 1
        sizes = np.array([len(before) for before in listed], int)
        homes = np.full((len(listed), sizes.max(initial=1)), -1)
        homes[runs(sizes)] = self._positions([it for before in listed for it in before])
        return homes, spare

    def change_weights(self, baseline: Baseline) -> Ints:
        """How many transmitters change when each variable does."""
        on_air = [cell for cell, channels in baseline.plan.items() if channels]
        return np.bincount(self.leader_of[on_air], minlength=len(self.counts))[self.cell_of].clip(1)

    def encode(self, plan: Mapping[int, Sequence[int]]) -> State:
        """The state nearest to a plan that may be partial, too long or outside the spectrum."""
        wanted = []
        for cell, place in self._transmitters():
            channels = self._fixed_first(cell, plan.get(cell, ()))
            wanted.append(channels[place] if place < len(channels) else -1)
        state = self._positions(wanted).clip(0, len(self.channels) - 1)
        fallback = self.allowed.argmax(axis=1)[self.domain_of]
        return np.where(self.allowed[self.domain_of, state], state, fallback).astype(np.int32)

    def _fixed_first(self, cell: int, channels: Sequence[int]) -> Sequence[int]:
        """A plan may list a fixed channel anywhere, but the variable that holds it has a place."""
        fixed = self.data.restrictions.fixed.get(cell)
        if not fixed or not self.data.planned[cell]:
            return channels
        others = [channel for channel in channels if channel not in fixed]
        return [others.pop(0) if it is None and others else it or 0 for it in fixed] + others

    def decode(self, state: State) -> list[list[int]]:
        channels = self.channels[state].tolist()
        ends = zip(self.firsts.tolist(), (self.firsts + self.counts).tolist(), strict=True)
        return [
            channels[start:end] if is_planned else list(current)
            for (start, end), is_planned, current in zip(
                ends, self.data.planned.tolist(), self.data.current, strict=True
            )
        ]
