"""The genetic algorithm of Matsui and Tokoro (2000) for minimum span."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

import numpy as np

from fapcore.channels._order_population import OrderPopulation
from fapcore.cliques.clique import CliqueSearch
from pyfap.base.numbers import Array, State
from pyfap.channels.bounds.span import quick_bounds, span_bounds
from pyfap.channels.model import Grid
from pyfap.channels.task import ChannelTask
from pyfap.engine.method import Method, Search, amount, count, rate
from pyfap.engine.population import HelperThreads, check_size, lanes_for
from pyfap.engine.worker import Worker

MOST_BOUND_STEPS = 12  # more can give a truer goal, but delay the first generation
CLIQUE_WORK = 2_000_000_000  # for each partition; after it, the best clique so far must do


def clique_partitions(grid: Grid, parts: int, worker: Worker) -> list[Array]:
    """Groups: a maximum clique, the maximum clique of the rest, and so on, then the others."""
    left = np.full(grid.size, True)
    partitions: list[Array] = []
    while len(partitions) < parts - 1 and left.any():
        edges = grid.gaps.where(left[grid.gaps.rows] & left[grid.gaps.columns]).edges
        search = CliqueSearch(grid.size, edges, np.where(left, grid.demand, 0))
        search.run(CLIQUE_WORK, worker.deadline)
        clique = search.clique[left[search.clique]]
        left[clique] = False
        partitions.append(clique)
    return partitions + ([np.flatnonzero(left)] if left.any() else [])


@dataclass(frozen=True, kw_only=True)
class CliqueGA(Method):
    """Evolves the order in which greedy assignment serves the transmitters.

    The defaults are the paper's for P1 and P2. docs/methods.md describes each parameter.
    """

    name: ClassVar[str] = "clique-ga"
    _solves = (ChannelTask,)
    _objectives = ("span",)

    population: int = count(500, 2)
    offspring: int = count(500)
    partitions: int = count(2)
    crossover_rate: float = rate(0.8)
    mutation_rate: float = rate(0.02)
    generations: int = count(9000, 0)
    patience: int = count(1000)
    lower_bound: int | None = count(None, 0)
    c1: float = amount(30)
    c2: float = amount(15)
    b1: float = amount(10)
    b2: float = amount(20)
    threshold: float = amount(3)

    def _search(self, task: ChannelTask, worker: Worker) -> Search:
        grid = task.grid
        check_size(self.population + self.offspring, grid.transmitters)
        if not quick_bounds(grid, worker):
            return
        if grid.transmitters == 0:
            worker.offer(np.zeros(0, np.int32), 0)
            return
        steps = MOST_BOUND_STEPS if self.lower_bound is None else 0
        for _ in islice(span_bounds(grid, worker), steps):
            if worker.stopped:
                return
        partitions = clique_partitions(grid, self.partitions, worker)
        if worker.stopped:
            return
        breeder = _Breeder(self, grid, partitions, worker)
        with breeder.assistants:
            yield from self._evolve(breeder, worker)

    def _evolve(self, breeder: "_Breeder", worker: Worker) -> Search:
        population = breeder.population
        population.draw(worker.seed())
        breeder.breed()
        breeder.replace_worst()
        record, stalled = (math.inf, math.inf), 0
        for _ in range(self.generations):
            if population.least_span <= breeder.goal or stalled >= self.patience:
                return
            yield
            if (state := worker.migrant()) is not None:
                breeder.adopt(state)
                breeder.replace_worst()
            population.select(worker.seed())
            breeder.breed()
            breeder.replace_worst()
            now = population.least_span, population.mean_span
            stalled = 0 if now[0] < record[0] or now[1] < record[1] else stalled + 1
            record = min(record[0], now[0]), min(record[1], now[1])


class _Breeder:
    """Shares each generation among the threads, and hands its best plan to the run."""

    def __init__(
        self, method: CliqueGA, grid: Grid, partitions: list[Array], worker: Worker
    ) -> None:
        self.worker, self.channels = worker, grid.channels
        self.goal = worker.bound if method.lower_bound is None else method.lower_bound
        self.sizes = [int(grid.demand[groups].sum()) for groups in partitions]
        # Renumber the transmitters so that each partition is a run, as decoding numbers them.
        self.transmitters = grid.transmitters_of(np.concatenate(partitions))
        self.population = OrderPopulation(
            grid.reordered(np.concatenate(partitions)),
            self.sizes,
            method.population,
            method.offspring,
            method.crossover_rate,
            method.mutation_rate,
            goal=max(self.goal, 1),
            weights=(method.c1, method.c2, method.b1, method.b2, method.threshold),
            lanes=lanes_for(worker, method.offspring * grid.transmitters),
        )
        self.assistants = HelperThreads(self.population)
        worker.describe(partitions=self.sizes)

    def breed(self) -> None:
        """Two-point crossover, mutation, decoding, greedy assignment and fitness."""
        self.assistants.call()
        self.population.breed(self.worker.deadline)

    def adopt(self, plan: State) -> None:
        """The only child is the chromosome that serves each partition in this plan's order."""
        genes = [0] * len(self.sizes)
        for channels in np.split(plan[self.transmitters], np.cumsum(self.sizes)[:-1]):
            left = list(range(len(channels)))
            for transmitter in np.argsort(channels, kind="stable").tolist():
                genes.append(bisect_left(left, transmitter))
                del left[genes[-1]]
        self.population.adopt(genes, self.worker.deadline)

    def replace_worst(self) -> None:
        """Steady state: keep the fittest of both, and the child where two are equal."""
        self.worker.count(self.population.survive())
        span, channels = self.population.best_child()
        if span < min(self.channels, self.worker.upper):
            plan = np.empty_like(channels)
            plan[self.transmitters] = channels
            self.worker.offer(plan, span)
