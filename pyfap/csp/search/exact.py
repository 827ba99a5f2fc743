"""Exact search by clause learning: it finds valid solutions, and proves small problems."""

import numpy as np

from fapcore.proofs.learning import LearningSolver
from pyfap.base.numbers import Array, State
from pyfap.csp.costs import Costs
from pyfap.csp.model import CostModel
from pyfap.csp.penalties import Penalties
from pyfap.csp.search.branching import NO_SOLUTION
from pyfap.csp.task import MaxSatTask
from pyfap.engine.work import CALL, STEP, Steps

MOST_EDGES = 50_000  # each takes a call to load
MOST_PAIRS = 12_000_000  # of values, over all edges: more would cost memory for little hope
MOST_PRICE = 2**61  # of all flags together, so that the solver's sums cannot overflow
EDGES_A_CALL = 200  # in loading clauses: more save calls, but make a longer step
FEW_VARIABLES = 60  # up to which it has a fair chance of a proof: more takes the plans' time
UNLIKELY = 0.02  # its prospect on a larger one that has a solution: likewise


def add_ragged(solver: LearningSolver, sizes: Array, literals: Array) -> None:
    """Add clauses of these sizes, whose literals are laid end to end."""
    starts = np.cumsum(sizes) - sizes
    for size in np.unique(sizes):
        solver.add_clauses(literals[starts[sizes == size][:, None] + np.arange(size)])


class ValueEncoding:
    """A flag for each value, and a priced flag for each distinct cost on each edge.

    Several values of a variable may be flagged: any of them then costs at most what is paid.
    """

    def __init__(self, model: CostModel) -> None:
        self.model = model
        self.edges = model.edges
        self.pair_count = int(model.sizes[self.edges].prod(axis=1).sum())

    def build(self, seed: int, extra_prices: Array | None = None) -> Steps:
        """Make `solver` in steps. Extra priced flags get the literals in `extras`."""
        model = self.model
        values = len(model.owner)
        prices = [np.where(model.unary < model.hard, model.unary, 0)]
        if extra_prices is not None:
            prices.append(extra_prices)
            self.extras = values + 1 + np.arange(len(extra_prices))
        flags = sum(map(len, prices))
        clauses = []
        for one, other in self.edges.tolist():
            table = model.network.table(one, other)
            rows, columns = np.nonzero(table)
            costs = table[rows, columns]
            levels = np.unique(costs[costs < model.hard])
            pays = np.where(costs < model.hard, flags + 1 + np.searchsorted(levels, costs), 0)
            firsts = model.starts[one] + 1, model.starts[other] + 1
            clauses.append(np.column_stack((-firsts[0] - rows, -firsts[1] - columns, pays)))
            prices.append(levels)
            flags += len(levels)
            yield 25 * table.size + CALL
        self.solver = LearningSolver(np.ones(flags, int), seed=seed)
        add_ragged(self.solver, model.sizes, 1 + np.arange(values))
        self.solver.add_clauses(-1 - np.flatnonzero(model.unary >= model.hard)[:, None])
        for at in range(0, len(clauses), EDGES_A_CALL):
            batch = np.concatenate(clauses[at : at + EDGES_A_CALL])
            self.solver.add_clauses(batch)
            yield 30 * batch.size
        self.prices = np.concatenate(prices)
        if self.prices.sum(dtype=float) > MOST_PRICE:
            self.prices = np.minimum(self.prices, MOST_PRICE // flags)
        self.solver.set_prices(np.flatnonzero(self.prices), self.prices[self.prices > 0])

    def literals(self, state: State) -> Array:
        return self.model.starts + state + 1

    def guide(self, state: State) -> None:
        flags = np.zeros(self.solver.variables, int)
        flags[self.literals(state) - 1] = 1
        self.solver.prefer(flags)

    @property
    def state(self) -> State:
        model = self.model
        chosen = np.where(self.solver.values[: len(model.owner)], model.place, 0)
        return np.maximum.reduceat(chosen, model.starts)


class ClauseEncoding:
    """MAX-SAT as it stands, with a priced flag that excuses each soft clause."""

    pair_count = 0

    def __init__(self, task: MaxSatTask) -> None:
        self.task = task
        self.count = task.truth_count

    def build(self, seed: int) -> Steps:
        model = self.task.model
        clauses = self.task.clauses
        sizes, literals, (weights, hard) = clauses.where(clauses.sizes > 1)
        prices = model.scaled(Costs(weights, np.zeros_like(hard)))
        # Shorter clauses are taken from the model, whose offset holds what they cost in any case.
        values = np.flatnonzero(model.unary[: 2 * self.count])
        is_barred = model.forbidden[values]
        sizes = np.append(sizes, np.ones(len(values), int))
        literals = np.append(literals, (values // 2 + 1) * (1 - 2 * (values % 2)))
        prices = np.append(prices, np.where(is_barred, 0, model.unary[values]))
        hard = np.append(hard, is_barred)
        self.solver = LearningSolver(np.ones(self.count + len(sizes), int), seed=seed)
        excuses = np.where(hard, 0, self.count + 1 + np.arange(len(sizes)))
        add_ragged(self.solver, sizes + 1, np.insert(literals, np.cumsum(sizes), excuses))
        self.solver.set_prices(self.count + np.arange(len(sizes)), prices)
        yield from ()

    def literals(self, state: State) -> Array:
        return np.arange(1, self.count + 1) * (2 * state[: self.count] - 1)

    def guide(self, state: State) -> None:
        excuses = np.zeros(self.solver.variables - self.count, int)
        self.solver.prefer(np.append(state[: self.count], excuses))

    @property
    def state(self) -> State:
        return self.task.state_of(self.solver.values[: self.count])


def learn_clauses(penalties: Penalties) -> Steps:
    """It proves small problems, and it is the surest way to a valid solution."""
    task, model, context = penalties.task, penalties.model, penalties.context
    encoding = ClauseEncoding(task) if isinstance(task, MaxSatTask) else ValueEncoding(model)
    if encoding.pair_count > MOST_PAIRS or (encoding.pair_count and len(model.edges) > MOST_EDGES):
        return
    yield from encoding.build(context.seed())
    solver, aimed = encoding.solver, None
    while True:
        if aimed != context.upper:
            aimed = context.upper
            solver.limit_cost(model.budget(context))
            if context.best:
                encoding.guide(context.best.state)
        outcome = solver.run(STEP, context.deadline)
        if outcome is False:
            context.exhaust(context.upper, NO_SOLUTION)
            return
        if outcome:
            state = encoding.state
            model.offer(context, state, model.network.cost(state))
            # Where costs are rounded, this solution may be no better and still within the budget.
            solver.add_clauses(-encoding.literals(state)[None])
        yield STEP / 20 if outcome else STEP


def learning_prospect(penalties: Penalties) -> float:
    sizes = penalties.model.sizes
    if isinstance(penalties.task, MaxSatTask) or len(sizes) <= FEW_VARIABLES:
        return 1
    return UNLIKELY if penalties.context.best else 1
