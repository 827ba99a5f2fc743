"""Kolen's genetic algorithm (2006) for partial constraint satisfaction."""

from collections import Counter
from dataclasses import dataclass
from typing import ClassVar

from fapcore.genetic.operators import roulette
from fapcore.penalties._crossover_population import CrossoverPopulation
from fapcore.penalties.reduction import Reduction
from pyfap.base.numbers import Array
from pyfap.csp.model import CostModel, CostTask
from pyfap.csp.published.crossover import BRANCHING_WORK, STAGES, child_by_highs
from pyfap.engine.method import Method, Search, count
from pyfap.engine.population import HelperThreads, check_size, lanes_for
from pyfap.engine.worker import Worker


def _fitness(model: CostModel, totals: Array) -> Array:
    """1 / value. If a value is 0 or less, all are shifted so that the least is 1."""
    values = totals / float(model.unit) + float(model.offset)
    return 1 / (values if values.min() > 0 else values - values.min() + 1)


@dataclass(frozen=True, kw_only=True)
class CrossoverGA(Method):
    """Replaces each member by its optimal crossover with a partner, made 1-optimal.

    The result's ``details["crossovers"]`` counts how many crossovers each stage settled.
    """

    name: ClassVar[str] = "crossover-ga"
    _solves = (CostTask,)
    _objectives = ("cost", "span", "order")

    population: int = count(100)
    generations: int = count(10, 0)

    def _search(self, task: CostTask, worker: Worker) -> Search:
        settled = Counter(dict.fromkeys(STAGES, 0))
        worker.describe(crossovers=dict(settled))
        if task.has_values(worker):
            for model in task.stages(worker):
                yield from self._evolve(model, worker, settled)

    def _evolve(self, model: CostModel, worker: Worker, settled: Counter[str]) -> Search:
        check_size(self.population, len(model.sizes))
        model.claim_bound(worker, 0)
        population = CrossoverPopulation(
            model.network,
            worker.rng.integers(model.sizes, size=(self.population, len(model.sizes))),
            BRANCHING_WORK,
            lanes_for(worker, self.population * len(model.owner)),
        )
        assistants = HelperThreads(population)

        def make_one_optimal() -> Array:
            assistants.call()
            worker.count(population.improve(worker.deadline))
            totals = population.totals
            model.offer(worker, population.member(int(totals.argmin())), int(totals.min()))
            return totals

        def cross_by_highs(row: int) -> str | None:
            if worker.deadline.expired:
                return None
            reduction = Reduction(model.network, *population.parents(row))
            child, stage = child_by_highs(reduction, worker.deadline)
            population.replace(row, child)
            return stage

        def cross(partners: Array) -> None:
            assistants.call()
            stages, unsettled = population.cross(partners, worker.deadline)
            settled.update(stages)
            settled.update(filter(None, worker.map(cross_by_highs, unsettled)))
            worker.describe(crossovers=dict(settled))

        with assistants:
            totals = make_one_optimal()
            for _ in range(self.generations):
                if totals.min() == 0:
                    break
                yield
                state = worker.migrant()
                if state is not None and model is model.task.model:
                    population.replace(int(totals.argmax()), state)
                    totals = population.totals
                cross(roulette(_fitness(model, totals), self.population, worker.seed()))
                totals = make_one_optimal()
        yield
