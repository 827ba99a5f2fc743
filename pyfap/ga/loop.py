"""The one loop of `GA`, `CliqueGA`, `TreeGA` and `RepairGA`."""

import math
from collections.abc import Callable

from fapcore.genetic._population import Population
from pyfap.engine.context import SearchContext
from pyfap.engine.genetic.breeding import Breeding
from pyfap.engine.genetic.coding import Coding
from pyfap.engine.method import Search
from pyfap.ga.steps import Settings, Steps

Verdict = Callable[[Population], bool]


class Records:
    """Tells whether a generation has lowered the least cost so far, or else the least mean."""

    def __init__(self, with_mean: bool) -> None:
        self.best, self.mean = math.inf, math.inf if with_mean else -math.inf

    def __call__(self, population: Population) -> bool:
        best, mean = population.best, population.mean
        if best < self.best or mean < self.mean:
            self.best, self.mean = min(best, self.best), min(mean, self.mean)
            return True
        return False


def run_generations(
    coding: Coding,
    settings: Settings,
    context: SearchContext,
    *,
    has_gained: Verdict,
    patience: float,
    generations: float = math.inf,
    is_finished: Verdict = lambda population: False,
) -> Search:
    """Yields after each generation. It ends after `patience` of them in a row without a gain."""
    sizes = settings.population, settings.offspring
    with Breeding(coding, context, *sizes, settings.repair, settings.improve) as breeding:
        population, steps = breeding.population, Steps(settings, breeding)
        if not breeding.found():
            return
        number = stalled = 0
        while True:
            breeding.close_generation()
            yield
            stalled = 0 if has_gained(population) else stalled + 1
            if number >= generations or stalled >= patience or is_finished(population):
                return
            number += 1
            steps.select()
            steps.cross()
            steps.mutate()
            if not breeding.develop():
                return
            steps.survive()
