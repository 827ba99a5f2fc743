"""Joins a kernel's population to a run: its threads, its migrants, its best solution and its log."""

import math
from collections import Counter
from contextlib import suppress
from typing import Self

from fapcore.genetic._population import Population
from pyfap.base.errors import InputError
from pyfap.base.numbers import Ints
from pyfap.engine.coding import Coding
from pyfap.engine.population import HelperThreads, check_size, threads_for
from pyfap.engine.worker import Worker

SEARCH_EFFORT = 10  # a local search takes about as long as so many evaluations


class Breeding:
    def __init__(
        self, coding: Coding, worker: Worker, size: int, offspring: int, repair: bool, improve: bool
    ) -> None:
        check_size(size + offspring, coding.length)
        effort = offspring * coding.coder.effort * (SEARCH_EFFORT if improve else 1)
        threads = threads_for(worker, effort)
        self.coding, self.worker = coding, worker
        self.population = Population(coding.coder, size, offspring, worker.seed(), threads)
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
        if self.worker.hint is not None and self.worker.best is None:  # else it is a migrant
            with suppress(InputError):
                self.population.admit(self.coding.genes(self.worker.hint))
        return True

    def develop(self) -> bool:
        """Repair, improve and score the children. False if time ran out."""
        population = self.population
        self._helpers.call()
        self.worker.count(population.develop(self._repair, self._improve, self.worker.deadline))
        if not population.is_developed:
            self._offer()
        return population.is_developed

    def cross_optimally(self, rate: float, settled: Counter[str]) -> None:
        """Counts the crossovers by the stage that settled them."""
        population, deadline = self.population, self.worker.deadline

        def cross(parents: Ints) -> tuple[Ints, str | None]:
            if deadline.expired:
                return parents[0], None
            return self.coding.cross_exactly(parents, deadline)

        self._helpers.call()
        stages, unsettled, pairs = population.cross_optimally(rate, deadline)
        settled.update(stages)
        if len(unsettled):
            children = population.children()
            children[unsettled], found_by = zip(*self.worker.map(cross, list(pairs)), strict=True)
            population.replace_children(children)
            settled.update(filter(None, found_by))
        self.worker.describe(crossovers=dict(settled))

    def close_generation(self, takes_migrants: bool = True) -> None:
        population, worker = self.population, self.worker
        self._offer()
        if takes_migrants and (state := worker.migrant()) is not None:
            population.admit(self.coding.genes(state))
        worker.log_generation(population.best, population.mean)
        if worker.is_stepped:
            worker.snapshot = population.snapshot()

    def _offer(self) -> None:
        if (least := self.population.least) < self._offered:
            self._offered = least
            self.coding.offer(self.worker, self.population.champion, least)
