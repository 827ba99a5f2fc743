"""Whether some groups fit in a span, as clauses for the learning solver."""

import numpy as np

from fapcore.cliques.clique import CliqueSearch
from fapcore.proofs.learning import LearningSolver
from pyfap.base.numbers import Array, Ints, State
from pyfap.base.pairs import Pairs, joined
from pyfap.channels.model import ChannelModel
from pyfap.engine.work import STEP

MOST_RANKED = 40  # transmitters that take new colours in turn: more prunes more, at a cost


def _clique(model: ChannelModel, groups: Ints) -> Array:
    """The transmitters of a large clique, by their place among those of these groups."""
    demand = model.demand[groups]
    search = CliqueSearch(len(groups), model.induced(groups).edges, demand)
    search.run(STEP)
    return np.flatnonzero(np.isin(np.arange(len(groups)), search.clique).repeat(demand))


class OrderEncoding:
    """A variable for each transmitter, one below them all and one above, and their orders.

    A transmitter's value is its channel plus 1. Those of a group are alike, so their order is fixed.
    """

    def __init__(self, model: ChannelModel, groups: Ints, span: int, seed: int) -> None:
        self.model, self.groups = model, groups
        self.group_of = np.repeat(np.arange(len(groups)), model.demand[groups])
        self.size = len(self.group_of)
        self.has_holes = not model.masks[np.unique(model.mask_of[groups])].all()
        self.top = (model.channels if self.has_holes else span + 1) + 1
        every, ones = np.arange(self.size), np.ones(self.size, int)
        chain = every[:-1][np.diff(self.group_of) == 0]
        self.floor, self.ceiling = self.size, self.size + 1
        settled = joined(
            Pairs(chain, chain + 1, model.own_gap[groups][self.group_of[chain]]),
            Pairs(self.floor * ones, every, ones),
            Pairs(every, self.ceiling * ones, ones),
        )
        gaps = model.induced(groups)
        between, edge = model.reordered(groups).expand(gaps.edges)
        self.pairs = joined(settled, Pairs(between[:, 0], between[:, 1], gaps.values[edge]))
        ranges = np.repeat([self.top, 1], [self.size + 2, self.pairs.size])
        self.solver = LearningSolver(ranges, self.pairs.edges, self.pairs.values, seed)
        self._require(self._above(self.size + 2 + np.arange(settled.size), 0))
        if self.has_holes:
            self._forbid_holes()
        else:
            self._require(-self._above(self.floor, 0))

    def _above(self, variable: Array | int, value: Array | int) -> Array:
        return self.solver.atom(variable, value)

    def _require(self, *literals: Array) -> None:
        self.solver.add_clauses(np.column_stack(literals))

    def _forbid_holes(self) -> None:
        closed = ~self.model.masks[self.model.mask_of[self.groups][self.group_of]]
        transmitter, channel = np.nonzero(closed)
        self._require(-self._above(transmitter, channel), self._above(transmitter, channel + 1))

    def pin_clique(self) -> None:
        """When all separations are 1, channels can be renamed: give a clique the first ones."""
        transmitters = _clique(self.model, self.groups)[: self.top - 1]
        channels = np.arange(len(transmitters))
        self._require(self._above(transmitters, channels))
        self._require(-self._above(transmitters, channels + 1))

    def break_mirror(self, group: int) -> None:
        """A band without holes can be turned over: keep this group's middle in its lower half."""
        if not self.has_holes:
            own = np.flatnonzero(self.group_of == group)
            self._require(-self._above(int(own[(len(own) - 1) // 2]), self.top // 2))

    def limit(self, span: int) -> None:
        floors = np.arange(max(self.top - span - 2, 0))
        self._require(
            self._above(self.floor, floors), -self._above(self.ceiling, floors + span + 2)
        )

    def guide(self, plan: State) -> None:
        channels = plan[np.lexsort((plan, self.group_of))] + 1
        values = np.append(channels, [0, self.top])
        self.solver.prefer(np.append(values, values[self.pairs.rows] < values[self.pairs.columns]))

    @property
    def plan(self) -> State:
        return self.solver.values[: self.size] - 1


class ColourEncoding:
    """For plain colouring: a flag for each transmitter and colour.

    Colours can be renamed. So a clique has the first ones, and the transmitters that come first
    take a further colour only after the one before it.
    """

    def __init__(self, model: ChannelModel, groups: Ints, span: int, seed: int) -> None:
        size, colours = int(model.demand[groups].sum()), span + 1
        self.solver = LearningSolver(np.ones(size * colours, int), seed=seed)
        self.flags = flags = self.solver.atom(np.arange(size * colours), 0).reshape(size, colours)
        self.solver.add_clauses(flags)
        one, other = model.reordered(groups).transmitter_pairs()[0].T
        self.solver.add_clauses(-np.column_stack((flags[one].ravel(), flags[other].ravel())))
        clique = _clique(model, groups)[:colours]
        self.solver.add_clauses(flags[clique, np.arange(len(clique))][:, None])
        ranked = flags[np.setdiff1d(np.arange(size), clique)[:MOST_RANKED], len(clique) :]
        for place, row in enumerate(ranked):
            self.solver.add_clauses(np.column_stack((-row[1:], ranked[:place, :-1].T)))

    @property
    def plan(self) -> State:
        return self.solver.values.reshape(self.flags.shape).argmax(axis=1).astype(np.int32)
