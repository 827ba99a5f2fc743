"""Compiles a project for the channel searches.

The planned cells come first, in their order. Kept cells do not appear: what they forbid becomes
blocked channels, and what they cost is owed to anchors, which are cells of one fixed channel.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from pyfap.base.labels import Labels
from pyfap.base.numbers import Array, Flags, Ints, runs
from pyfap.base.pairs import Pairs, joined
from pyfap.channels.data import ChannelData
from pyfap.channels.restrictions import Choice, Restrictions
from pyfap.rules.channel_terms import Term, current_channels, usable_channels
from pyfap.rules.data import RuleData
from pyfap.rules.rule import CONTROLS, Rule

# Kept transmitters on one channel share an anchor. Larger anchors save visits, but the annealer
# scales its integer costs to the dearest cell, so they cost precision.
MOST_IN_AN_ANCHOR = 8
EVERY_ROLE = ((True, True), (True, False), (False, True), (False, False))
Entry = TypeVar("Entry")


class _AmidKept(Restrictions):
    """The planned cells' restrictions with what kept cells forbid them, and then the anchors."""

    def __init__(
        self, data: RuleData, forbidden: Mapping[tuple[int, bool], tuple[int, ...]], anchors: Ints
    ) -> None:
        limits, cells = data.restrictions, np.flatnonzero(data.planned).tolist()

        def renumbered(by_cell: Mapping[int, Entry]) -> dict[int, Entry]:
            return {at: by_cell[cell] for at, cell in enumerate(cells) if cell in by_cell}

        self.spectrum, self.control, self.traffic = limits.spectrum, limits.control, limits.traffic
        self.allowed, self.blocked = renumbered(limits.allowed), renumbered(limits.blocked)
        self.fixed, self.by_place = renumbered(limits.fixed), renumbered(limits.by_place)
        self.bounded = self.spectrum is not None or len(self.allowed) == len(cells)
        self.forbidden = forbidden  # by cell, and by whether it is for the control channel
        self.anchors = dict(enumerate(anchors.tolist(), len(cells)))
        named = [*self._extent(), *self.anchors.values()]
        if not self.bounded:
            named += [channels[-1] for channels in forbidden.values()]
        self.lowest, self.highest = min(named), max(named)
        if forbidden:
            self.caveat = ", beside the cells that are kept"
        self._differs_by_role = any(
            channels != forbidden.get((cell, not is_control))
            for (cell, is_control), channels in forbidden.items()
        )

    @property
    def has_roles(self) -> bool:
        return self.has_bands or self._differs_by_role

    @property
    def special_cells(self) -> set[int]:
        return super().special_cells.union(self.anchors, (cell for cell, _ in self.forbidden))

    def choice(self, cell: int, place: int) -> Choice:
        if cell in self.anchors:
            return Choice(None, None, (), self.anchors[cell])
        own = super().choice(cell, place)
        return own._replace(blocked=own.blocked + self.forbidden.get((cell, place == 0), ()))


class _Contacts(NamedTuple):
    """An entry for each selected pair of a planned cell and a kept transmitter."""

    cells: Ints  # by their compiled position
    transmitters: Ints
    prices: Array
    is_upward: Flags  # whether the planned cell is the lower one of the rule's pair


class _Compiler:
    def __init__(self, data: RuleData, terms: Sequence[Term]) -> None:
        self.data = data
        self.hard = [term for term in terms if term.gap]
        self.priced = [term for term in terms if term.co or term.adjacent]
        self.size = int(data.planned.sum())
        self.position = np.cumsum(data.planned) - 1
        self.usable = usable_channels(data)
        self.kept_counts = np.where(data.planned, 0, data.demand)
        self.kept_channels = current_channels(data, np.flatnonzero(~data.planned))
        self.kept_is_control = runs(self.kept_counts)[1] == 0

    def among_planned(self, rule: Rule) -> Pairs:
        planned = self.data.planned
        if planned.all():
            return rule.pairs
        pairs = rule.pairs.where(planned[rule.pairs.rows] & planned[rule.pairs.columns])
        return Pairs(self.position[pairs.rows], self.position[pairs.columns], pairs.values)

    def contacts(self, rule: Rule) -> _Contacts:
        planned = self.data.planned
        rows, columns, prices = rule.pairs.where(
            planned[rule.pairs.rows] != planned[rule.pairs.columns]
        )
        is_upward = planned[rows]
        ours, theirs = np.where(is_upward, rows, columns), np.where(is_upward, columns, rows)
        pair, place = runs(self.kept_counts[theirs])
        firsts = (np.cumsum(self.kept_counts) - self.kept_counts)[theirs]
        return _Contacts(
            self.position[ours[pair]], firsts[pair] + place, prices[pair], is_upward[pair]
        )

    def separations(self) -> tuple[Pairs, ...]:
        """Those for all channels, then the stricter ones for control, traffic and mixed pairs."""
        parts: dict[tuple[bool, bool] | None, list[Pairs]] = defaultdict(list)
        for term in self.hard:
            pairs = self.among_planned(term.rule)
            pairs = pairs._replace(values=np.full(pairs.size, term.gap))
            for case in CONTROLS[term.rule.roles] if term.rule.roles else [None]:
                if case == (False, True):
                    parts[True, False].append(pairs.where(pairs.rows != pairs.columns).flipped())
                else:
                    parts[case].append(pairs)
        every = joined(*parts[None]).merged(np.maximum)
        cases = (True, True), (False, False), (True, False)
        by_role = (joined(*parts[case]).merged(np.maximum) for case in cases)
        return every, *(_stricter(pairs, every) for pairs in by_role)

    def _near_kept(self) -> Iterator[Pairs]:
        """Rows are twice a planned cell, plus 1 for its control channel. Columns are kept ones."""
        for term in self.hard:
            met = self.contacts(term.rule)
            is_control = self.kept_is_control[met.transmitters]
            for lower, higher in CONTROLS[term.rule.roles] if term.rule.roles else EVERY_ROLE:
                ours = np.where(met.is_upward, lower, higher)
                gaps = np.full(len(ours), term.gap)
                pairs = Pairs(2 * met.cells + ours, met.transmitters, gaps)
                yield pairs.where(is_control == np.where(met.is_upward, higher, lower))

    def forbidden(self) -> dict[tuple[int, bool], tuple[int, ...]]:
        """By planned cell and by whether it is for the control channel, what kept cells forbid."""
        slots, transmitters, gaps = joined(*self._near_kept())
        entry, step = runs(2 * gaps - 1)
        channels = (self.kept_channels[transmitters] - gaps + 1)[entry] + step
        matters = channels >= 0 if self.usable is None else np.isin(channels, self.usable)
        found = Pairs(slots[entry], channels, step).where(matters).merged(np.maximum)
        distinct, starts = np.unique(found.rows, return_index=True)
        lists = np.split(found.columns, starts)[1:]
        return {
            (slot // 2, bool(slot % 2)): tuple(listed.tolist())
            for slot, listed in zip(distinct.tolist(), lists, strict=True)
        }

    def anchors(self) -> tuple[Ints, Ints]:
        """Each anchor's channel, and each kept transmitter's anchor, with -1 for none."""
        channels = self.kept_channels
        anchor_of = np.full(len(channels), -1)
        if self.usable is None or self.data.objective == "span":
            return np.unique(
                [channels.min(), channels.max()] if channels.size else channels
            ), anchor_of
        is_met = np.zeros(len(channels), bool)
        for term in self.priced:
            met = self.contacts(term.rule)
            is_met[met.transmitters[met.prices > 0]] = True
        is_near = np.isin(channels, self.usable[:, None] + [-1, 0, 1])
        felt = np.flatnonzero(is_met & is_near)
        felt = felt[np.argsort(channels[felt], kind="stable")]
        is_first = (
            runs(np.unique(channels[felt], return_counts=True)[1])[1] % MOST_IN_AN_ANCHOR == 0
        )
        anchor_of[felt] = np.cumsum(is_first) - 1
        return channels[felt[is_first]], anchor_of

    def prices(self, anchor_of: Ints) -> tuple[Pairs, Pairs]:
        """For the same channel and for neighbouring ones."""
        co, adjacent = [], []
        for term in self.priced:
            met = self.contacts(term.rule)
            anchors = anchor_of[met.transmitters]
            owed = Pairs(met.cells, self.size + anchors, met.prices).where(anchors >= 0)
            pairs = joined(self.among_planned(term.rule), owed)
            pairs = pairs.where((pairs.rows != pairs.columns) & (pairs.values > 0))
            if term.co:
                co.append(pairs._replace(values=pairs.values * float(term.co)))
            if term.adjacent:
                adjacent.append(pairs._replace(values=pairs.values * float(term.adjacent)))
        return joined(*co).merged(np.add), joined(*adjacent).merged(np.add)


def _stricter(pairs: Pairs, every: Pairs) -> Pairs:
    """Separations by role split cells and slow the search, so those that add nothing go."""
    if not (pairs.size and every.size):
        return pairs
    ours, theirs = (it.rows.astype(np.int64) << 32 | it.columns for it in (pairs.upper(), every))
    at = np.searchsorted(theirs, ours).clip(0, every.size - 1)
    return pairs.where((theirs[at] != ours) | (every.values[at] < pairs.values))


class Compiled(NamedTuple):
    data: ChannelData
    cells: list[int]  # the project's position of each planned cell
    anchors: list[int]  # their channels


def as_channels(data: RuleData, terms: Sequence[Term]) -> Compiled:
    """`terms` is what `channel_terms` gives. A plan costs the same here as in the project."""
    compiler, cells = _Compiler(data, terms), np.flatnonzero(data.planned)
    anchors, anchor_of = compiler.anchors()
    every, control, traffic, mixed = compiler.separations()
    co, adjacent = compiler.prices(anchor_of)
    own = every.where(every.rows == every.columns)
    own_gap = np.ones(len(cells) + len(anchors), np.int64)
    own_gap[own.rows] = own.values
    labels = data.labels
    if not data.planned.all():
        unnamed = [object() for _ in anchors]  # no reason names an anchor, as it binds nobody
        labels = Labels([*labels.take(cells), *unnamed], "cell")
    compiled = ChannelData(
        labels=labels,
        objective=data.objective,
        name=data.name,
        demand=np.append(data.demand[cells], np.ones(len(anchors), np.int64)),
        own_gap=own_gap,
        gaps=every.where(every.rows != every.columns),
        control_gaps=control,
        traffic_gaps=traffic,
        mixed_gaps=mixed,
        co=co,
        adjacent=adjacent,
        restrictions=_AmidKept(data, compiler.forbidden(), anchors),
        sites=None,
        coordinates=None,
        layout=None,
    )
    return Compiled(compiled, cells.tolist(), anchors.tolist())
