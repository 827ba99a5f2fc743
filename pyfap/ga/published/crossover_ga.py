"""Kolen's genetic algorithm (2006) for partial constraint satisfaction."""

from collections import Counter
from dataclasses import dataclass
from typing import ClassVar

from fapcore.genetic.operators import roulette
from pyfap.base.numbers import Array
from pyfap.csp.crossover import STAGES
from pyfap.csp.model import CostModel, CostTask
from pyfap.engine.context import SearchContext
from pyfap.engine.genetic.breeding import Breeding
from pyfap.engine.method import Method, Search, count
from pyfap.ga.kinds import model_coding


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
    _has_generations = True

    population: int = count(100)
    generations: int = count(10, 0)

    def _search(self, task: CostTask, context: SearchContext) -> Search:
        settled = Counter(dict.fromkeys(STAGES, 0))
        context.describe(crossovers=dict(settled))
        if task.has_values(context):
            for model in task.stages(context):
                yield from self._evolve(model, context, settled)

    def _evolve(self, model: CostModel, context: SearchContext, settled: Counter[str]) -> Search:
        coding, size = model_coding(model.task, model), self.population
        if not coding.claim_plain_bound(context):
            return
        with Breeding(coding, context, size, size, repair=False, improve=True) as breeding:
            population = breeding.population
            if not breeding.found():
                return
            for number in range(self.generations + 1):
                breeding.close_generation(takes_migrants=model is model.task.model)
                yield
                totals = population.totals()
                if totals.min() == 0 or number == self.generations:
                    return
                population.select_ranks(roulette(_fitness(model, totals), size, context.seed()))
                breeding.cross_optimally(1, settled)
                if not breeding.develop():  # by 1-opt
                    return
                population.survive("children")
