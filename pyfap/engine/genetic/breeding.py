"""Joins a kernel's population to a run: its threads, its migrants, its best solution and its log."""

import math
from collections import Counter
from contextlib import suppress
from typing import Self

from fapcore.genetic._population import Population
from pyfap.base.errors import InputError
from pyfap.base.numbers import Ints
from pyfap.engine.context import SearchContext
from pyfap.engine.genetic.coding import Coding
from pyfap.engine.genetic.helper_threads import HelperThreads, check_size, threads_for

SEARCH_EFFORT = 10  # a local search takes about as long as so many evaluations


class Breeding:
    def __init__(
        self,
        coding: Coding,
        context: SearchContext,
        size: int,
        offspring: int,
        repair: bool,
        improve: bool,
    ) -> None:
        check_size(size + offspring, coding.length)
        effort = offspring * coding.coder.effort * (SEARCH_EFFORT if improve else 1)
        threads = threads_for(context, effort)
        self.coding, self.context = coding, context
        self.population = Population(coding.coder, size, offspring, context.seed(), threads)
        self._repair, self._improve = repair, improve
        self._helpers = HelperThreads(self.population)
        self._offered = math.inf

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._helpers.close()

    def found(self) -> bool:
        """A random first generation, with the caller's solution. False if time ran out."""
        self.population.draw()
        if not self.develop():
            return False
        self.population.survive("best")
        if self.context.hint is not None and self.context.best is None:  # else it is a migrant
            with suppress(InputError):
                self.population.admit(self.coding.genes(self.context.hint))
        return True

    def develop(self) -> bool:
        """Repair, improve and score the children. False if time ran out."""
        population = self.population
        self._helpers.call()
        self.context.count(population.develop(self._repair, self._improve, self.context.deadline))
        if not population.is_developed:
            self._offer()
        return population.is_developed

    def cross_optimally(self, rate: float, settled: Counter[str]) -> None:
        """Counts the crossovers by the stage that settled them."""
        population, deadline = self.population, self.context.deadline

        def cross(parents: Ints) -> tuple[Ints, str | None]:
            if deadline.expired:
                return parents[0], None
            return self.coding.cross_exactly(parents, deadline)

        self._helpers.call()
        stages, unsettled, pairs = population.cross_optimally(rate, deadline)
        settled.update(stages)
        if len(unsettled):
            children = population.children()
            children[unsettled], found_by = zip(*self.context.map(cross, list(pairs)), strict=True)
            population.replace_children(children)
            settled.update(filter(None, found_by))
        self.context.describe(crossovers=dict(settled))

    def close_generation(self, takes_migrants: bool = True) -> None:
        population, context = self.population, self.context
        self._offer()
        if takes_migrants and (state := context.migrant()) is not None:
            population.admit(self.coding.genes(state))
        context.log_generation(population.best, population.mean)
        if context.is_stepped:
            context.snapshot = population.snapshot()

    def _offer(self) -> None:
        if (least := self.population.least) < self._offered:
            self._offered = least
            self.coding.offer(self.context, self.population.champion, least)
