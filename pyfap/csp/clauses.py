"""The clauses of a MAX-SAT formula as arrays, and the short ones as costs on their variables."""

import math
from itertools import chain
from typing import NamedTuple

import numpy as np

from pyfap.base.numbers import Array, Flags
from pyfap.base.pacing import paced
from pyfap.csp.costs import Costs
from pyfap.csp.data import MaxSatData

# Positions of false and true in a clause of two literals. They meet only where both literals are
# false. The first literal's start at 0, the second's at 3, and each one later if it is negated.
PAIR_POSITIONS = np.array([0, 1, 0, 0, 2, 0])
PAIR_STARTS = np.array([0, 3])
# A clause takes the square of its length in memory, so a longer one is cut into blocks.
LONGEST, BLOCK = 64, 16


def _shortened(
    data: MaxSatData,
) -> tuple[list[tuple[int, ...]], list[float], list[tuple[int, ...]]]:
    """The clauses and their weights, and the blocks that further variables stand for.

    Such a variable replaces its block in a long clause, and pays that clause's weight if it is true
    while the block is false. So the least cost stays the same.
    """
    clauses, weights, blocks = [], [], list[tuple[int, ...]]()
    for given, weight in paced(zip(data.clauses, data.weights, strict=True)):
        clause = tuple(dict.fromkeys(given)) or (0,)
        while len(clause) > LONGEST:
            first = len(data.variables) + len(blocks) + 1
            parts = [clause[at : at + BLOCK] for at in range(0, len(clause), BLOCK)]
            clause = tuple(range(first, first + len(parts)))
            clauses += [(-name, *part) for name, part in zip(clause, parts, strict=True)]
            weights += [weight] * len(parts)
            blocks += parts
        if len(clause) != 2 or clause[0] != -clause[1]:
            clauses.append(clause)
            weights.append(weight)
    return clauses, weights, blocks


class Clauses(NamedTuple):
    """No clause repeats a literal, and none is just "x or not x". An empty one holds the false 0."""

    sizes: Array
    literals: Array  # end to end
    costs: Costs

    @classmethod
    def of(cls, data: MaxSatData) -> tuple["Clauses", list[tuple[int, ...]]]:
        """With the blocks of long clauses, each of which gets a variable after the formula's own."""
        clauses, given, blocks = _shortened(data)
        weights = [0 if weight == math.inf else weight for weight in given]
        hard = np.array([weight == math.inf for weight in given], bool)
        return cls(
            np.array(list(map(len, clauses)), int),
            np.fromiter(chain.from_iterable(clauses), np.int64),
            Costs(np.array(weights or np.zeros(0, int)), hard),
        ), blocks

    @property
    def are_empty(self) -> Flags:
        flags: Flags = self.literals[np.cumsum(self.sizes) - self.sizes] == 0
        return flags

    def where(self, chosen: Flags) -> "Clauses":
        costs = Costs(self.costs.values[chosen], self.costs.forbidden[chosen])
        return Clauses(self.sizes[chosen], self.literals[np.repeat(chosen, self.sizes)], costs)

    def unit_costs(self, variables: int) -> Costs:
        """What the clauses of one literal charge each variable for false, and then for true."""
        _, literals, (weights, hard) = self.where((self.sizes == 1) & ~self.are_empty)
        values = 2 * (np.abs(literals) - 1) + (literals < 0)
        costs = Costs(np.zeros(2 * variables, weights.dtype), np.zeros(2 * variables, bool))
        np.add.at(costs.values, values, weights)
        costs.forbidden[values[hard]] = True
        costs.values[costs.forbidden] = 0
        return costs

    def pair_rules(self, start: int) -> tuple[Array, Costs]:
        """For the clauses on two variables: those, and where their positions start; and costs.

        `PAIR_POSITIONS` begins at `start` among all positions.
        """
        _, literals, costs = self.where(self.sizes == 2)
        pairs = literals.reshape(-1, 2)
        return np.column_stack((np.abs(pairs) - 1, start + PAIR_STARTS + (pairs < 0))), costs
