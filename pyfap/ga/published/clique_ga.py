"""The genetic algorithm of Matsui and Tokoro (2000) for minimum span."""

from dataclasses import dataclass
from itertools import accumulate
from typing import ClassVar

import numpy as np

from fapcore.cliques.clique import CliqueSearch
from pyfap.base.kinds import Crossover, Mutation, Selection
from pyfap.base.numbers import Array
from pyfap.channels.bounds.span import span_bounds
from pyfap.channels.encoding import OrderCoding, needs_search
from pyfap.channels.model import ChannelModel
from pyfap.channels.task import ChannelTask
from pyfap.engine.context import SearchContext
from pyfap.engine.genetic.helper_threads import check_size
from pyfap.engine.method import Method, Search, amount, count, operator, rate
from pyfap.engine.work import STEP
from pyfap.ga.loop import Records, run_generations
from pyfap.ga.published.mutations import foreign_rate, warn_of_idle_rate
from pyfap.ga.steps import CROSSOVERS, MUTATIONS, SELECTIONS, Settings

SIGMA = 2  # the paper's multiple for sigma truncation
BOUND_WORK = 12 * STEP  # more can give a truer goal, but delays the first generation
CLIQUE_WORK = 2_000_000_000  # for each partition; after it, the best clique so far must do


def clique_partitions(model: ChannelModel, parts: int, context: SearchContext) -> list[Array]:
    """Groups: a maximum clique, the maximum clique of the rest, and so on, then the others."""
    left = np.full(model.size, True)
    partitions: list[Array] = []
    while len(partitions) < parts - 1 and left.any():
        edges = model.gaps.where(left[model.gaps.rows] & left[model.gaps.columns]).edges
        search = CliqueSearch(model.size, edges, np.where(left, model.demand, 0))
        search.run(CLIQUE_WORK, context.deadline)
        clique = search.clique[left[search.clique]]
        left[clique] = False
        partitions.append(clique)
    return partitions + ([np.flatnonzero(left)] if left.any() else [])


@dataclass(frozen=True, kw_only=True)
class CliqueGA(Method):
    """Evolves the order in which greedy assignment serves the transmitters.

    The defaults are the paper's for P1 and P2.

    Parameters
    ----------
    population, offspring
        By default 500, 500. The fittest of both survive.
    partitions
        By default 2. Cliques plus the rest; 1 uses no clique; the paper takes 4 for P6.
    selection
        By default "roulette". On the paper's fitness, with sigma truncation.
    crossover, crossover_rate
        By default "two-point", 0.8.
    mutation, mutation_rate
        By default "reset", 0.02. For each gene; the paper takes 0.025 for P3 to P6, and 0.0125
        for P7 and P8.
    generations, patience
        By default 9000, 1000. The limit, and the generations without a better best or mean.
    lower_bound
        By default computed. Stops the run and scales the fitness; one that you give is no proof.
    c1, c2, b1, b2, threshold
        By default 30, 15, 10, 20, 3. The fitness constants; `threshold` is the paper's A. Sigma
        truncation cancels `c1`.

    Examples
    --------
    >>> problem = pyfap.read("philadelphia:P3")
    >>> result = pyfap.solve(problem, pyfap.CliqueGA(population=40), iterations=50, seed=1)
    >>> pyfap.check(problem, result).valid
    True
    """

    name: ClassVar[str] = "clique-ga"
    _solves = (ChannelTask,)
    _objectives = ("span",)
    _has_generations = True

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
    selection: Selection = operator("roulette", SELECTIONS)
    crossover: Crossover = operator("two-point", CROSSOVERS)
    mutation: Mutation = operator("reset", MUTATIONS)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.mutation != "reset" and self.mutation_rate != CliqueGA.mutation_rate:
            warn_of_idle_rate(self.name, self.mutation)

    def _search(self, task: ChannelTask, context: SearchContext) -> Search:
        model = task.model
        check_size(self.population + self.offspring, model.transmitters)
        if not needs_search(model, context):
            return
        for work in accumulate(span_bounds(model, context) if self.lower_bound is None else ()):
            if context.stopped or work > BOUND_WORK:
                break
        partitions = clique_partitions(model, self.partitions, context)
        if context.stopped:
            return
        goal = context.bound if self.lower_bound is None else self.lower_bound
        fitness = max(goal, 1) + self.threshold, self.c2, self.b1, self.b2
        coding = OrderCoding(task, partitions, fitness)
        context.describe(partitions=coding.sizes)
        is_own = self.mutation == "reset"
        settings = Settings(
            population=self.population,
            offspring=self.offspring,
            selection=self.selection,
            sigma=SIGMA,
            crossover=self.crossover,
            crossover_rate=self.crossover_rate,
            mutation=self.mutation,
            mutation_rate=self.mutation_rate if is_own else foreign_rate(self.mutation, coding),
        )
        yield from run_generations(
            coding,
            settings,
            context,
            has_gained=Records(with_mean=True),
            patience=self.patience,
            generations=self.generations,
            is_finished=lambda population: population.best <= goal,
        )
