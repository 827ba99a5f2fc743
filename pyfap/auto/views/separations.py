"""Finds the channel problem behind links, a CSP or rules that only keep values apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fapcore.channels.network import MAX_SEPARATION
from pyfap.base.kinds import ChannelObjective
from pyfap.base.notes import taking_notes
from pyfap.base.numbers import Flags, Ints, State
from pyfap.base.pairs import Pairs, joined
from pyfap.base.problem import data_of
from pyfap.channels.problem import ChannelProblem
from pyfap.channels.task import ChannelTask
from pyfap.csp.axis import on_one_axis
from pyfap.csp.costs import Costs
from pyfap.csp.data import CspData
from pyfap.engine.work import Working
from pyfap.links.task import LinkTask
from pyfap.rules.model import Transmitters
from pyfap.rules.rule import Overlap, Separation

MOST_CHANNELS = min(MAX_SEPARATION, 4096)  # a wider band would be mostly holes


class Separations(NamedTuple):
    """A pair of variables costs something just if their values are nearer than its gap."""

    positions: Sequence[Ints]  # by variable, where each of its values lies
    gaps: Pairs


def in_links(task: LinkTask) -> Separations | None:
    constraints = [it for it in task.data.constraints if it.cost]
    if any(it.operator != ">" for it in task.data.constraints) or not constraints:
        return None
    pairing = task.pairing
    ones, others, distances = np.array([(it.one, it.other, it.distance) for it in constraints]).T
    gaps = Pairs(pairing.variable_of[ones], pairing.variable_of[others], distances + 1)
    return Separations(np.split(pairing.frequencies[:, 0], pairing.starts[1:]), gaps)


def in_rules(found: Transmitters) -> Separations | None:
    parts = []
    for (test, _), pairs in found.terms.items():
        if isinstance(test, Separation):
            gap = test.least
        elif isinstance(test, Overlap) and all(test.shares):
            gap = len(test.shares)
        else:
            return None
        parts.append(pairs._replace(values=np.full(pairs.size, gap)))
    return Separations([found.channels] * len(found.domain_of), joined(*parts))


def _gap(table: Costs, down: Ints, across: Ints) -> int | None:
    distances = np.abs(down[:, None] - across)
    is_dear = table.forbidden | (table.values > table.extremes()[0])
    gap = int(distances[is_dear].max(initial=-1)) + 1
    return None if (distances[~is_dear] < gap).any() else gap


def in_tables(data: CspData) -> Working[Separations | None]:
    if data.has_rules or 0 in data.use_weights:
        return None
    positions = on_one_axis(data.domains)
    known: dict[tuple[int, int, int], int | None] = {}
    gaps = []
    for one, other, table in data.uses.tolist():
        if (key := (table, id(positions[one]), id(positions[other]))) not in known:
            known[key] = _gap(data.tables[table], positions[one], positions[other])
            if known[key] is None:
                return None
            yield 5 * data.tables[table].values.size
        gaps.append(known[key])
    return Separations(positions, Pairs(data.uses[:, 0], data.uses[:, 1], np.array(gaps, int)))


class AsCells:
    """Each variable as a cell of one channel, in a band from 0 without needless steps."""

    def __init__(self, found: Separations, forbidden: Flags) -> None:
        """`forbidden` has a flag for each value, variable by variable."""
        sizes = np.array([len(it) for it in found.positions])
        positions = np.concatenate(found.positions)
        self.lowest = int(positions[~forbidden].min())
        self.step = int(np.gcd.reduce(positions[~forbidden] - self.lowest)) or 1
        self.channel_of = np.where(forbidden, -1, (positions - self.lowest) // self.step)
        self.width = int(self.channel_of.max()) + 1
        self.starts, self.owner = np.cumsum(sizes) - sizes, np.arange(len(sizes)).repeat(sizes)
        gaps = found.gaps.where((found.gaps.rows != found.gaps.columns) & (found.gaps.values > 0))
        steps = np.minimum(-(-gaps.values // self.step), self.width)
        self.gaps = gaps._replace(values=steps).upper().merged(np.maximum)
        self.has_lists = bool((~forbidden).sum() < self.width * len(sizes))

    @property
    def is_useful(self) -> bool:
        return self.gaps.size > 0 and self.width <= MOST_CHANNELS

    def task(self, objective: ChannelObjective) -> ChannelTask:
        """A span counts from channel 0: where lists forbid a shift, a further cell stays there."""
        count, allowed = len(self.starts), None
        if self.has_lists:
            lists = np.split(self.channel_of, self.starts[1:])
            allowed = {cell: it[it >= 0].tolist() for cell, it in enumerate(lists)}
            if objective == "span":
                allowed[count] = [0]
        cells, band = range(len(allowed) if allowed else count), range(self.width)
        with taking_notes():
            problem = ChannelProblem(
                self.gaps, cells=cells, objective=objective, spectrum=band, allowed=allowed
            )
        return ChannelTask(data_of(problem))

    def channels(self, state: State) -> State:
        return self.channel_of[self.starts + state].astype(np.int32)

    def values(self, channels: State) -> State:
        if not self.has_lists:
            channels = channels - channels.min()
        chosen = np.flatnonzero(self.channel_of == channels[self.owner])
        return (chosen - self.starts).astype(np.int32)
