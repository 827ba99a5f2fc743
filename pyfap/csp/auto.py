"""The default method for penalties: annealing and message passing supply parents for crossover."""

import math
from collections.abc import Callable

import numpy as np

from fapcore.cost_table import CostTable, one_opt
from fapcore.messages import MessagePassing
from fapcore.reduction import fuse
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
TERMS_A_STEP = 40_000  # edges, in crossovers
SMALL = 60  # variables; exact search then has a fair chance


class Breeder:
    """Kolen's algorithm with a fast, inexact crossover. Its last survivor is crossed with the best."""

    def __init__(self, model: CostModel, worker: Worker) -> None:
        self.model, self.worker = model, worker
        self.batch = max(1, TERMS_A_STEP // (len(model.network.edges) + len(model.sizes) + 50))
        self.done = 0

    def polish(self, members: Array) -> tuple[Array, Array]:
        members, totals = one_opt(self.model.network, members, self.worker.deadline)
        self.worker.count(len(members))
        self.model.offer(self.worker, members[totals.argmin()], int(totals.min()))
        return members, totals

    def cross(self, betters: Array, others: Array) -> tuple[Array, Array]:
        worker = self.worker
        return self.polish(fuse(self.model.network, betters, others, worker.seed(), worker.deadline, P('EFF',3)))

    def feed_best(self, members: Array) -> None:
        for member in members if self.worker.best else ():
            best = self.worker.best
            self.cross((best.state if best else member)[None], member[None])

    def _in_steps(self, members: Array, totals: Array, job: Callable[[slice], tuple[Array, Array]]) -> Search:
        for start in range(0, len(members), self.batch):
            part = slice(start, start + self.batch)
            members[part], totals[part] = job(part)
            self.done += len(totals[part]) + 3
            if self.done >= self.batch:
                self.done = 0
                yield

    def evolve(self, members: Array) -> Search:
        totals, rng = np.zeros(len(members), np.int64), self.worker.rng
        yield from self._in_steps(members, totals, lambda part: self.polish(members[part]))

        def breed(part: slice) -> tuple[Array, Array]:
            own = np.arange(len(members))[part]
            mates = (own + rng.integers(1, len(members), len(own))) % len(members)
            swap = totals[mates] < totals[own]
            return self.cross(members[np.where(swap, mates, own)], members[np.where(swap, own, mates)])

        while len(members) > 1:
            before = totals.sum(dtype=float)
            yield from self._in_steps(members, totals, breed)
            # Equal totals nearly always mean equivalent members, and one of them is enough.
            distinct = np.unique(totals, return_index=True)[1]
            if totals.sum(dtype=float) == before:
                distinct = distinct[: len(distinct) // 2 or 1]
            members, totals = members[distinct], totals[distinct]
        self.feed_best(members)


def _restart(model: CostModel, worker: Worker) -> Search:
    """Populations of random solutions, ever larger."""
    breeder, size = Breeder(model, worker), 16.0
    while True:
        yield from breeder.evolve(worker.rng.integers(model.sizes, size=(int(size), len(model.sizes))))
        size = min(size * 1.4, P('POP',300), 2 + 10_000_000 / len(model.sizes))


def _rebuild(model: CostModel, worker: Worker) -> Search:
    """Populations that differ from the best solution in one connected region."""
    breeder, rng, size = Breeder(model, worker), worker.rng, len(model.sizes)
    ones, others = model.network.edges.T
    while True:
        if not worker.best:
            yield
            continue
        region, wanted = np.arange(size) == rng.integers(size), rng.integers(10, P('REG',60))
        for _ in range(12):
            ties = np.bincount(ones, region[others], size) + np.bincount(others, region[ones], size)
            rim = np.flatnonzero((ties > 0) & ~region)
            nearest = np.argsort(-ties[rim] * rng.uniform(1, 2, len(rim)))
            region[rim[nearest[: min(2 + region.sum() // 2, wanted - region.sum())]]] = True
        members = np.tile(worker.best.state, (P('RP',30), 1))
        members[:, region] = rng.integers(model.sizes[region], size=(len(members), region.sum()))
        yield from breeder.evolve(members)


def _anneal(model: CostModel, worker: Worker) -> Search:
    """Cool from the dearest penalty to below the cheapest, for longer each time."""
    table, breeder = CostTable(model.network, worker.seed()), Breeder(model, worker)
    levels = model.soft_levels if model.soft_levels.size else np.array([model.hard])
    hot = min(0.4 * levels[-1], 2.0**54)
    cold = min(levels[0] / 5, hot)
    steps = 10 + round(4 * math.log(hot / cold))
    size, visits, sweeps = len(model.sizes), 0, 2
    while True:
        schedule = np.geomspace(hot, cold, steps * -(-sweeps // 8))
        for part in np.array_split(schedule, min(len(schedule), 1 + steps * sweeps * size // VISITS_A_STEP)):
            table.anneal(part, min(sweeps, 8), None, worker.deadline)
            visits += len(part) * (min(sweeps, 8) * size + 100)
            if visits >= VISITS_A_STEP:
                visits = 0
                yield
        breeder.feed_best(breeder.polish(table.values[None])[0])
        sweeps += 1


def _pass_messages(model: CostModel, worker: Worker) -> Search:
    """The bound, and solutions that follow it. It ends once it no longer pays."""
    messages, breeder = MessagePassing(model.network, worker.seed()), Breeder(model, worker)
    pairs = int(model.sizes[model.network.edges].prod(axis=1).sum()) + 50 * len(model.sizes)
    rounds = min(max(PAIRS_A_STEP // (2 * pairs + 1), 1), 10)
    decoded, bounds = [], [0]
    while True:
        bounds.append(messages.run(rounds, worker.deadline))
        model.claim_bound(worker, bounds[-1])
        decoded += [messages.decode(), messages.decode(scramble=True)]
        breeder.feed_best(breeder.polish(np.array(decoded[-2:]))[0])
        yield
        if len(decoded) >= P('DP',16):
            yield from breeder.evolve(np.array(decoded))
            decoded = []
            gain = bounds[-1] - bounds[-9]
            if gain * P('QUIT',300) <= model.budget(worker) - bounds[-1] and len(bounds) > 16:
                return


def search(problem: CostProblem, worker: Worker) -> Search:
    if not problem._has_values(worker):
        return
    model = problem._model
    model.claim_bound(worker, 0)
    start = worker.rng.integers(model.sizes) if worker.hint is None else worker.hint
    Breeder(model, worker).polish(start[None])
    yield
    exact = isinstance(problem, MaxSat) or len(model.sizes) <= SMALL
    searches = [
        (P('MP',1.), _pass_messages(model, worker)),
        (P('GA',1.), _restart(model, worker)),
        (P('LNS',1.), _rebuild(model, worker)),
        (P('SA',.2), _anneal(model, worker)),
        (1 if exact or worker.best is None else 0.02, search_exactly(problem, worker)),
    ]
    yield from interleave(worker, searches)
