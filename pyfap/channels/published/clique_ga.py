"""The genetic algorithm of Matsui and Tokoro (2000) for minimum span."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar, NamedTuple

import numpy as np

from fapcore.clique import CliqueSearch
from fapcore.genetic import crossover, mutate_reset, roulette, sigma_truncation
from fapcore.greedy import assign_greedy
from fapcore.ordinal import decode_ordinal, gene_limits
from pyfap.base.numbers import Array, State
from pyfap.channels.bounds.span import quick_bounds, span_bounds
from pyfap.channels.model import Grid
from pyfap.channels.task import ChannelTask
from pyfap.engine.method import Method, Search, amount, count, rate
from pyfap.engine.population import check_size, in_batches
from pyfap.engine.worker import Worker

MOST_BOUND_STEPS = 12  # more can give a truer goal, but delay the first generation
CLIQUE_WORK = 2_000_000_000  # for each partition; after it, the best clique so far must do


class _Scored(NamedTuple):
    genes: Array
    span: Array
    fitness: Array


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
        population = breeder.first_generation()
        record, stalled = (math.inf, math.inf), 0
        for _ in range(self.generations):
            if population.span.min() <= breeder.goal or stalled >= self.patience:
                return
            yield
            if (state := worker.migrant()) is not None:
                population = _replace_worst(population, breeder.adopt(state))
            parents = roulette(sigma_truncation(population.fitness), self.offspring, worker.seed())
            children = breeder.breed(population.genes, parents)
            population = _replace_worst(population, children)
            now = population.span.min(), population.span.mean()
            stalled = 0 if now[0] < record[0] or now[1] < record[1] else stalled + 1
            record = min(record[0], now[0]), min(record[1], now[1])


def _replace_worst(population: _Scored, children: _Scored) -> _Scored:
    """Steady state: keep the fittest of both, and the child where two are equal."""
    size = len(children.genes)
    ranking = np.argsort(-np.concatenate((children.fitness, population.fitness)), kind="stable")
    survivors, losers = np.split(ranking, [len(population.genes)])
    entering, leaving = survivors[survivors < size], losers[losers >= size] - size
    for old, new in zip(population, children, strict=True):
        old[leaving] = new[entering]
    return population


class _Breeder:
    """Makes and scores chromosomes in batches, which threads share."""

    def __init__(
        self, method: CliqueGA, grid: Grid, partitions: list[Array], worker: Worker
    ) -> None:
        self.method, self.worker = method, worker
        self.goal = worker.bound if method.lower_bound is None else method.lower_bound
        self.sizes = [int(grid.demand[groups].sum()) for groups in partitions]
        self.limits = gene_limits(self.sizes)
        # Renumber the transmitters so that each partition is a run, as decoding numbers them.
        self.transmitters = grid.transmitters_of(np.concatenate(partitions))
        self.network = grid.reordered(np.concatenate(partitions))
        self.channels = grid.channels
        worker.describe(partitions=self.sizes)

    def first_generation(self) -> _Scored:
        def batch(part: slice, seed: int) -> tuple[Array, ...]:
            blank = np.zeros((part.stop - part.start, len(self.limits)), np.int32)
            return self._score(mutate_reset(blank, self.limits, 1.0, seed))

        return self._gather(
            in_batches(self.worker, self.method.population, len(self.limits), batch)
        )

    def adopt(self, plan: State) -> _Scored:
        """The chromosome that serves each partition in the order of this plan's channels."""
        genes = [0] * len(self.sizes)
        for channels in np.split(plan[self.transmitters], np.cumsum(self.sizes)[:-1]):
            left = list(range(len(channels)))
            for transmitter in np.argsort(channels, kind="stable").tolist():
                genes.append(bisect_left(left, transmitter))
                del left[genes[-1]]
        return self._gather(self._score(np.array([genes], np.int32)))

    def breed(self, genes: Array, parents: Array) -> _Scored:
        def batch(part: slice, seed: int) -> tuple[Array, ...]:
            method = self.method
            children = crossover(genes, parents[part], "two-point", method.crossover_rate, seed)
            return self._score(mutate_reset(children, self.limits, method.mutation_rate, seed ^ 1))

        return self._gather(in_batches(self.worker, len(parents), len(self.limits), batch))

    def _score(self, genes: Array) -> tuple[Array, ...]:
        orders = decode_ordinal(genes, self.sizes)
        plans = assign_greedy(self.network, orders, self.worker.deadline)
        lowest = plans.min(axis=1)
        span = plans.max(axis=1) - lowest
        if lowest.min() < 0:
            span = np.where(lowest < 0, self.channels + (plans < 0).sum(axis=1), span)
        # The span when the clique is done covers the partitions that went before it too.
        tops = np.maximum.reduceat(plans, np.cumsum(self.sizes) - self.sizes, axis=1)
        turns = decode_ordinal(genes[:, : len(self.sizes)])
        so_far = np.maximum.accumulate(np.take_along_axis(tops, turns, axis=1), axis=1)
        clique_span = so_far[turns == 0] - lowest
        return genes, span, clique_span, plans[span.argmin()][None], span.min(keepdims=True)

    def _gather(self, batches: tuple[Array, ...]) -> _Scored:
        genes, span, clique_span, best_plans, best_spans = batches
        self.worker.count(len(genes))
        if span.min() < self.channels:
            plan = np.empty_like(best_plans[0])
            plan[self.transmitters] = best_plans[best_spans.argmin()]
            self.worker.offer(plan, span.min())
        method, allowed = self.method, max(self.goal, 1)
        penalty = method.b1 * np.maximum(clique_span - allowed - method.threshold, 0)
        penalty = penalty + method.b2 * np.maximum(span - allowed - method.threshold, 0)
        return _Scored(genes, span, (method.c1 * allowed - method.c2 * span - penalty) / allowed)
