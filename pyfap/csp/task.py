"""A partial CSP and a MAX-SAT formula in a run: how each maps onto a cost model."""

import math
from functools import cached_property

import numpy as np

from pyfap.base.errors import listed
from pyfap.base.numbers import Ints, State, runs
from pyfap.base.pacing import paced
from pyfap.base.report import Report
from pyfap.csp.check import check_clauses, check_values
from pyfap.csp.clauses import PAIR_POSITIONS, Clauses
from pyfap.csp.costs import Costs
from pyfap.csp.data import CspData, CspSolution, MaxSatData, MaxSatSolution
from pyfap.csp.hard_pairs import as_rules
from pyfap.csp.model import CostModel, CostTask, Rules
from pyfap.csp.weights import split_weights

# Generous guesses at what the final check takes, which is held back from the time limit.
SECONDS_A_TABLE, SECONDS_A_USE = 4e-6, 4e-7
SECONDS_A_CLAUSE = 2e-6


class CspTask(CostTask):
    def __init__(self, data: CspData) -> None:
        self.data = data

    @property
    def objective(self) -> str:
        return self.data.objective

    @cached_property
    def model(self) -> CostModel:
        data = self.data
        sizes = [len(domain) for domain in paced(data.domains)]
        rows = [
            data.unary.get(place) or Costs.none(size) for place, size in enumerate(paced(sizes))
        ]
        unary = Costs(*map(np.concatenate, zip(Costs.none(0), *rows, strict=True)))
        weights = None if data.weights is None else np.array(data.weights)
        tables, uses, weighted, constant = split_weights(
            data.tables, data.uses, weights, data.constant
        )
        return CostModel(
            self,
            np.array(sizes, int),
            unary,
            tables,
            uses,
            as_rules(data),
            constant=constant,
            weighted=weighted,
            limit=math.inf if data.upper_bound is None else data.upper_bound,
        )

    def names(self, variables: Ints) -> str:
        return f"the variables {listed(self.data.labels.take(variables))}"

    def check_seconds(self) -> float:
        data = self.data
        tables = len(data.tables) + len(data.variables) / 2
        return SECONDS_A_TABLE * tables + SECONDS_A_USE * len(data.uses)

    def check(self, solution: object) -> Report:
        return check_values(self.data, solution)

    def encode(self, solution: object) -> State:
        return self.data.positions(solution)

    def decode(self, state: State) -> CspSolution:
        return self.data.solution_at(state)

    def plain_solution(self) -> CspSolution:
        return self.decode(np.zeros(len(self.data.variables), int))


class MaxSatTask(CostTask):
    def __init__(self, data: MaxSatData) -> None:
        self.data = data

    @property
    def objective(self) -> str:
        return self.data.objective

    @cached_property
    def _shortened(self) -> tuple[Clauses, list[tuple[int, ...]]]:
        return Clauses.of(self.data)

    @property
    def clauses(self) -> Clauses:
        return self._shortened[0]

    @property
    def truth_count(self) -> int:
        """The formula's variables, and those for the blocks of long clauses."""
        return len(self.data.variables) + len(self._shortened[1])

    @cached_property
    def _picking(self) -> Clauses:
        """Those that need a variable of their own."""
        return self.clauses.where((self.clauses.sizes > 2) | self.clauses.are_empty)

    @cached_property
    def model(self) -> CostModel:
        """A clause of one or two literals is a cost on their variables. Any other is a variable
        that picks one of its literals, and pays if that one is false.

        A truth value's position is the literal that it makes false, so a distance rule of 0 stands
        in for each table.
        """
        count = self.truth_count
        sizes, literals, (weights, hard) = self._picking
        clause = runs(sizes)[0]
        falsified = np.outer(np.arange(1, count + 1), (1, -1)).ravel()
        positions = np.concatenate((falsified, literals, PAIR_POSITIONS))
        starts = 2 * count + np.cumsum(sizes) - sizes
        keys = np.sort((clause << 32 | np.abs(literals) - 1)[literals != 0])
        owner, variable = np.divmod(keys[np.diff(keys, prepend=-1) > 0], 2**32)
        picks = np.column_stack((count + owner, variable, starts[owner], 2 * variable))
        pairs, pair_costs = self.clauses.pair_rules(len(positions) - len(PAIR_POSITIONS))
        rows = np.pad(np.vstack((picks, pairs)), ((0, 0), (0, 2)))
        costs = Costs(*map(np.append, (weights[owner], hard[owner]), pair_costs))
        empty = Costs(np.where(literals == 0, weights[clause], 0), hard[clause] & (literals == 0))
        unary = Costs(*map(np.append, self.clauses.unit_costs(count), empty))
        rules = Rules(positions, rows, costs)
        return CostModel(self, np.append(np.full(count, 2), sizes), unary, rules=rules)

    def names(self, variables: Ints) -> str:
        count = self.truth_count
        if (variables < count).any():
            torn = listed(variables[variables < count] + 1)
            return f"the variables {torn}, which hard clauses make both true and false"
        numbers = [at for at, clause in enumerate(self.data.clauses, 1) if not clause]
        empty = np.cumsum(self._picking.are_empty)[variables - count] - 1
        return f"the empty hard clauses {listed(np.array(numbers)[empty])}"

    def state_of(self, truth: Ints) -> State:
        """The state in which each long clause picks a true literal if it has one."""
        sizes, literals, _ = self._picking
        known = truth[: len(self.data.variables)].tolist()
        for block in self._shortened[1]:
            known.append(any(known[abs(it) - 1] == (it > 0) for it in block))
        truth = np.array(known, int)
        holds = (np.append(0, truth)[np.abs(literals)] == (literals > 0)) & (literals != 0)
        picks = np.maximum.reduceat(np.where(holds, runs(sizes)[1], 0), np.cumsum(sizes) - sizes)
        return np.append(truth, picks).astype(np.int32)

    def tightened(self, state: State) -> State:
        return self.state_of(state)

    def check_seconds(self) -> float:
        return SECONDS_A_CLAUSE * (len(self.data.clauses) + len(self.data.variables))

    def check(self, solution: object) -> Report:
        return check_clauses(self.data, solution)

    def encode(self, solution: object) -> State:
        return self.state_of(self.data.positions(solution))

    def decode(self, state: State) -> MaxSatSolution:
        return self.data.solution_at(state)

    def plain_solution(self) -> MaxSatSolution:
        return dict.fromkeys(self.data.variables, False)
