"""The default method for penalties: annealing and message passing supply parents for crossover."""

import math

import numpy as np

from fapcore.cost_table import CostTable
from fapcore.messages import MessagePassing
from fapcore.reduction import Reduction
from pyfap.csp.exact import search_exactly
from pyfap.csp.maxsat import MaxSat
from pyfap.csp.model import CostModel, CostProblem
from pyfap.engine.method import Search
from pyfap.engine.numbers import Array
from pyfap.engine.portfolio import interleave
from pyfap.engine.worker import Worker

import os
def P(n,d): return type(d)(os.environ.get(n,d))
VISITS_A_STEP = 60_000  # to a variable, in annealing
PAIRS_A_STEP = 10_000_000  # of values, in message passing
SMALL = 60  # variables; exact search then has a fair chance


class Tournament:
    """Crosses solutions that took equal effort, like a binary counter, and each with the best.

    So good parts spread to the best at once, while the lineages stay independent of it.
    """

    def __init__(self, model: CostModel, worker: Worker) -> None:
        self.model, self.worker = model, worker
        self.table = CostTable(model.network)
        self.waiting: dict[int, tuple[int, Array]] = {}

    def polish(self, values: Array) -> tuple[int, Array]:
        self.table.values = values
        self.table.one_opt(self.worker.deadline)
        self.worker.count(1)
        values = self.table.values
        self.model.offer(self.worker, values, self.table.cost)
        return self.table.cost, values

    def cross(self, one: tuple[int, Array], other: tuple[int, Array]) -> tuple[int, Array]:
        better, worse = (one, other) if one[0] <= other[0] else (other, one)
        reduction = Reduction(self.model.network, better[1], worse[1])
        return self.polish(reduction.expand(reduction.search(self.worker.seed(), P('EFF',10))))

    def enter(self, values: Array) -> tuple[int, Array]:
        entrant, rank = self.polish(values), 0
        while True:
            if best := self.worker.best:
                self.cross((self.model.network.cost(best.state), best.state), entrant)
            if rank not in self.waiting:
                self.waiting[rank] = entrant
                return entrant
            entrant = self.cross(self.waiting.pop(rank), entrant)
            rank += 1


def _anneal(model: CostModel, worker: Worker) -> Search:
    """Cool from the dearest penalty to below the cheapest, again and again."""
    table, tournament = CostTable(model.network, worker.seed()), Tournament(model, worker)
    levels = model.soft_levels if model.soft_levels.size else np.array([model.hard])
    cold = max(levels[0], np.quantile(levels, 0.05, method="lower") / 4) / 5
    hot = min(max(levels[-1] * P('HOT',.4), cold), 2.0**54)
    steps = 10 + round(4 * math.log(hot / min(cold, hot)))
    size, visits = len(model.sizes), 0
    while True:
        sweeps = P('SW',4)
        table.values = worker.rng.integers(model.sizes)
        schedule = np.geomspace(hot, min(cold, hot), steps)
        for part in np.array_split(schedule, min(steps, 1 + steps * sweeps * size // VISITS_A_STEP)):
            table.anneal(part, sweeps, None, worker.deadline)
            visits += len(part) * (sweeps * size + 100)
            if visits >= VISITS_A_STEP:
                visits = 0
                yield
        tournament.enter(table.values)
        visits += 20 * size + 2000


def _pass_messages(model: CostModel, worker: Worker) -> Search:
    messages, tournament = MessagePassing(model.network, worker.seed()), Tournament(model, worker)
    pairs = int(model.sizes[model.network.edges].prod(axis=1).sum()) + 50 * len(model.sizes)
    rounds = min(max(PAIRS_A_STEP // (2 * pairs + 1), 1), 10)
    while True:
        model.claim_bound(worker, messages.run(rounds, worker.deadline))
        tournament.enter(messages.decode())
        for _ in range(P('DEC',1)):
            tournament.enter(messages.decode(scramble=True))
        if P('RE',0): messages.reorder()
        yield


def search(problem: CostProblem, worker: Worker) -> Search:
    if not problem._has_values(worker):
        return
    model = problem._model
    model.claim_bound(worker, 0)
    Tournament(model, worker).polish(worker.rng.integers(model.sizes) if worker.hint is None else worker.hint)
    yield
    exact = isinstance(problem, MaxSat) or len(model.sizes) <= SMALL
    searches = [
        (P('MP',1.), _pass_messages(model, worker)),
        (P('SA',1.), _anneal(model, worker)),
        (1 if exact or worker.best is None else 0.02, search_exactly(problem, worker)),
    ]
    yield from interleave(worker, searches)
