"""The default method for penalties: annealing and message passing supply parents for crossover."""

import math
from collections.abc import Callable

import numpy as np

from fapcore.cost_table import CostTable
from fapcore.messages import MessagePassing
from fapcore.reduction import fuse
from pyfap.base.numbers import Array
from pyfap.csp.model import CostModel, CostTask
from pyfap.csp.search.exact import search_exactly
from pyfap.csp.task import MaxSatTask
from pyfap.engine.method import Search
from pyfap.engine.portfolio import Share, interleave
from pyfap.engine.worker import Worker

VISITS_A_STEP = 60_000  # to a variable, in annealing
PAIRS_A_STEP = 10_000_000  # of values, in message passing
TERMS_A_STEP = 100_000  # edges, in crossovers
SMALL = 60  # variables
TINY_BITS = 40


class Breeder:
    """Kolen's algorithm with a fast, inexact crossover. Its last survivor is crossed with the best."""

    def __init__(self, model: CostModel, worker: Worker) -> None:
        self.model, self.worker = model, worker
        self.batch = max(1, TERMS_A_STEP // (len(model.network.edges) + len(model.sizes) + 50))
        self.table, self.done = CostTable(model.network, worker.seed()), 0

    def polish(self, members: Array) -> tuple[Array, Array]:
        members, totals = self.table.polish(members, self.worker.deadline)
        self.worker.count(len(members))
        self.model.offer(self.worker, members[totals.argmin()], int(totals.min()))
        return members, totals

    def cross(self, betters: Array, others: Array, totals: Array) -> tuple[Array, Array]:
        """The children and their totals, given those of the better parents."""
        worker = self.worker
        children = fuse(self.model.network, betters, others, worker.seed(), worker.deadline)
        if (new := (children != betters).any(axis=1)).any():
            children[new], totals[new] = self.polish(children[new])
        return children, totals

    def feed_best(self, members: Array) -> None:
        for member in members:
            if best := self.worker.best:
                self.cross(best.state[None], member[None], np.zeros(1, np.int64))

    def _in_steps(
        self, members: Array, totals: Array, job: Callable[[slice], tuple[Array, Array]]
    ) -> Search:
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
            better, other = np.where(swap, mates, own), np.where(swap, own, mates)
            return self.cross(members[better], members[other], totals[better])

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
        yield from breeder.evolve(
            worker.rng.integers(model.sizes, size=(int(size), len(model.sizes)))
        )
        size = min(size * 1.4, 300, 2 + 10_000_000 / len(model.sizes))


def _region(edges: Array, size: int, rng: "np.random.Generator") -> Array:
    """Flags for a few tightly connected variables."""
    (ones, others), wanted = edges.T, rng.integers(10, 80)
    region = np.arange(size) == rng.integers(size)
    for _ in range(12):
        ties = np.bincount(ones, region[others], size) + np.bincount(others, region[ones], size)
        rim = np.flatnonzero((ties > 0) & ~region)
        nearest = np.argsort(-ties[rim] * rng.uniform(1, 2, len(rim)), kind="stable")
        region[rim[nearest[: min(2 + region.sum() // 2, wanted - region.sum())]]] = True
    return region


def _rebuild(model: CostModel, worker: Worker) -> Search:
    """Populations that differ from the best solution in one region."""
    breeder, rng, edges = Breeder(model, worker), worker.rng, model.network.edges
    while True:
        if not worker.best:
            yield
            continue
        region = _region(edges, len(model.sizes), rng)
        members = np.tile(worker.best.state, (int(rng.integers(12, 50)), 1))
        members[:, region] = rng.integers(model.sizes[region], size=(len(members), region.sum()))
        yield from breeder.evolve(members)


def _anneal(model: CostModel, worker: Worker) -> Search:
    """Reheat the best solution to one of the penalties, cool it, and cross the outcome with it."""
    breeder = Breeder(model, worker)
    table = breeder.table
    levels = model.soft_levels if model.soft_levels.size else np.array([model.hard])
    cold, size, visits = min(levels[0] / 5, 2.0**50), len(model.sizes), 0
    while True:
        hot = cold * 1.5 * (min(levels[-1] * 0.1, 2.0**54) / cold) ** worker.rng.random()
        table.values = worker.best.state if worker.best else worker.rng.integers(model.sizes)
        schedule = np.geomspace(hot, cold, 5 + round(6 * math.log(max(hot / cold, 1))))
        for part in np.array_split(
            schedule, min(len(schedule), 1 + 4 * len(schedule) * size // VISITS_A_STEP)
        ):
            table.anneal(part, 4, None, worker.deadline)
            visits += len(part) * (4 * size + 100)
            if visits >= VISITS_A_STEP:
                visits = 0
                yield
        breeder.feed_best(breeder.polish(table.values[None])[0])
        visits += 10 * size


def _pass_messages(model: CostModel, worker: Worker) -> Search:
    """The bound, and solutions that follow it. A bound far from them is no guide, so then it ends."""
    messages, breeder = MessagePassing(model.network, worker.seed()), Breeder(model, worker)
    pairs = int(model.sizes[model.network.edges].prod(axis=1).sum()) + 50 * len(model.sizes)
    rounds = min(max(PAIRS_A_STEP // (2 * pairs + 1), 1), 10)
    bound, size = 0, 8
    while True:
        before = bound
        for _ in range(8):
            bound = messages.run(rounds, worker.deadline)
            model.claim_bound(worker, bound)
            breeder.feed_best(breeder.polish(messages.decode()[None])[0])
            yield
        gap = model.budget(worker) - bound
        if gap > bound and gap > 100 * (bound - before):
            return
        if gap < 10 * (bound - before):
            continue
        members = []
        for at in range(size):
            members.append(messages.decode(min(gap, 2**57) * 10 ** worker.rng.uniform(-3.0, -1.0)))
            if at % breeder.batch == breeder.batch - 1:
                yield
        yield from breeder.evolve(np.array(members))
        size = min(2 * size, 128)


def search(task: CostTask, worker: Worker) -> Search:
    if not task.has_values(worker):
        return
    model = task.model
    model.claim_bound(worker, 0)
    start = worker.rng.integers(model.sizes) if worker.hint is None else worker.hint
    Breeder(model, worker).polish(start[None])
    yield
    # Exact search has a fair chance on few variables, and it is the surest way to a valid solution.
    exact = (
        1 if isinstance(task, MaxSatTask) or len(model.sizes) <= SMALL or not worker.best else 0.02
    )

    def is_loose() -> bool:
        """A weak bound marks dense clusters, which only a fresh population can rearrange."""
        return worker.bound - model.offset < (worker.upper - model.offset) / 3

    searches: list[tuple[Share, Search]] = [
        (1, _pass_messages(model, worker)),
        (lambda: 0.3 if is_loose() else 0.03, _restart(model, worker)),
        (lambda: 0.2 if is_loose() else 1.5, _anneal(model, worker)),
        (lambda: 1.5 if is_loose() else 0.2, _rebuild(model, worker)),
        (10 if np.log2(model.sizes).sum() <= TINY_BITS else exact, search_exactly(task, worker)),
    ]
    yield from interleave(worker, searches)
