"""A model's costs term by term, from which smaller networks are cut."""

from typing import NamedTuple

import numpy as np

from fapcore.penalties.costs import CostNetwork
from pyfap.base.numbers import Array, Flags, Ints, Reals, State
from pyfap.csp.model import CostModel
from pyfap.engine.work import Steps

MOST_ENTRIES = 8_000_000  # in all distinct tables, which limits memory
MOST_TERMS = 200_000  # cutting a part out looks at them all


class Part(NamedTuple):
    """Some variables, and some of the terms on them. Both are in rising order."""

    variables: Ints
    terms: Ints

    @property
    def key(self) -> tuple[bytes, bytes]:
        return self.variables.tobytes(), self.terms.tobytes()


class Terms:
    """The first terms are the variables' own costs, and the edges follow.

    Costs are never negative, so the optima of parts that share no term add up to a lower bound.
    """

    def __init__(self, model: CostModel) -> None:
        self.model = model
        self.size = len(model.sizes)
        own = np.arange(self.size)
        self.ends = np.vstack((np.column_stack((own, own)), model.edges))
        self.tables: list[Array] = []
        self.table_of = np.zeros(len(self.ends), int)
        self.is_read = False

    def read(self) -> Steps:
        """Fetch the tables in steps. `is_read` stays false if there are too many."""
        if len(self.ends) > MOST_TERMS:
            return
        known: dict[tuple[int, bytes], int] = {}
        entries = 0
        for term in range(self.size, len(self.ends)):
            one, other = self.ends[term].tolist()
            if entries + int(self.model.sizes[one]) * int(self.model.sizes[other]) > MOST_ENTRIES:
                return
            table = self.model.network.table(one, other)
            key = len(table), table.tobytes()
            if key not in known:
                known[key] = len(self.tables)
                self.tables.append(np.frombuffer(key[1], np.int64).reshape(table.shape))
                entries += table.size
            self.table_of[term] = known[key]
            yield 4 * table.size
        self.is_read = True

    def paid(self, state: State, chosen: Ints) -> Reals:
        """What each of these terms, in rising order, costs in this solution."""
        own, edges = chosen[chosen < self.size], chosen[chosen >= self.size]
        places = zip(self.table_of[edges].tolist(), state[self.ends[edges]].tolist(), strict=True)
        binary = [self.tables[table][row, column] for table, (row, column) in places]
        return np.append(self.model.unary[self.model.starts[own] + state[own]], binary).astype(
            float
        )

    def tightness(self, cap: float) -> Reals:
        """What each term costs on average, if no cost counts for more than the cap."""
        model = self.model
        own = np.add.reduceat(np.minimum(model.unary, cap, dtype=float), model.starts) / model.sizes
        means = np.array([np.minimum(table, cap).mean() for table in self.tables])
        return np.append(own, means[self.table_of[self.size :]])

    def among(self, inside: Flags, is_free: Flags) -> Part:
        """These variables with all the free terms on them."""
        chosen = is_free & inside[self.ends[:, 0]] & inside[self.ends[:, 1]]
        return Part(np.flatnonzero(inside), np.flatnonzero(chosen))

    def pairs(self, part: Part) -> int:
        """The entries of the part's tables."""
        return int(self.model.sizes[self.ends[part.terms[part.terms >= self.size]]].prod(1).sum())

    def network(self, part: Part) -> CostNetwork:
        """The part on its own. Forbidden values stay so in every part, as no valid total has one."""
        model, edges = self.model, part.terms[part.terms >= self.size]
        inside, is_owned = np.zeros((2, self.size), bool)
        inside[part.variables] = is_owned[part.terms[part.terms < self.size]] = True
        kept = inside[model.owner]
        unary = np.where(is_owned[model.owner[kept]] | model.forbidden[kept], model.unary[kept], 0)
        used, which = np.unique(self.table_of[edges], return_inverse=True)
        uses = np.column_stack((np.searchsorted(part.variables, self.ends[edges]), which))
        tables = [self.tables[table] for table in used.tolist()]
        return CostNetwork(model.sizes[part.variables], unary, tables, uses)
