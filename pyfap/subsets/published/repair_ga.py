"""The genetic algorithm of AbuAli, Wainwright and Schoenefeld (1996)."""

import math
import os
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from typing import ClassVar

from fapcore._repair_ga import RepairPopulation
from fapcore.subsets import ORDERS
from pyfap.engine.method import Method, Search, count, option, rate
from pyfap.engine.population import check_size
from pyfap.engine.worker import Worker
from pyfap.subsets.model import SubsetModel
from pyfap.subsets.task import SubsetTask

# A child's effort is counted in edges, and this many member flags cost a repair as much as one.
FLAGS_AN_EFFORT = 4
SHARE_EFFORT = 20_000  # taken by a thread at once: more saves locking, less heeds a stop sooner
THREAD_EFFORT = 20_000  # of a generation, for each thread: with less, sharing costs what it saves
TRIAL_SECONDS = 0.015  # of timing with or without assistants: longer is surer, but wastes more
LONGEST_SPELL = 32  # trials' worth of the faster way before the other is tried again


class _Assistants:
    """Threads that stay in the kernel from one generation to the next.

    A generation can be shorter than the hand-over of a job. They leave the kernel by themselves
    when the search pauses, so a search that is dropped holds no core. Where other programs take
    the cores they only hinder, so the clock decides whether they work; the answer is the same.
    """

    def __init__(self, population: RepairPopulation, threads: int) -> None:
        self._population = population
        self._pool = ThreadPoolExecutor(max(threads, 1), "pyfap")
        self._shifts: dict[int, Future[None] | None] = {
            population.add_assistant(): None for _ in range(threads)
        }
        self._since, self._generations = time.perf_counter(), 0
        self._rival_pace = 0.0  # seconds a generation, the other way
        self._on_trial, self._spell = False, 2

    def _choose(self) -> None:
        now = time.perf_counter()
        seconds = TRIAL_SECONDS * (1 if self._on_trial else self._spell)
        if now - self._since < seconds or not self._generations:
            return
        pace = (now - self._since) / self._generations
        if self._on_trial and pace < self._rival_pace:
            self._spell = 2
        else:
            self._population.dismissed = not self._population.dismissed
            if self._on_trial:
                self._spell = min(4 * self._spell, LONGEST_SPELL)
        self._on_trial, self._rival_pace = not self._on_trial, pace
        self._since, self._generations = now, 0

    def call(self) -> None:
        """Before each generation."""
        if not self._shifts:
            return
        self._choose()
        self._generations += 1
        if self._population.dismissed:
            return
        for number, shift in self._shifts.items():
            if shift is None or shift.done():
                self._shifts[number] = self._pool.submit(self._population.assist, number)

    def close(self) -> None:
        self._population.dismissed = True
        self._pool.shutdown()


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True, kw_only=True)
class RepairGA(Method):
    """Evolves a bit for each edge, and repairs each child with random edges.

    The defaults are the paper's best operators. docs/methods.md describes each parameter.
    """

    name: ClassVar[str] = "repair-ga"
    _solves = (SubsetTask,)
    _objectives = ("cost",)

    population: int = count(200, 2)
    crossover: str = option("uniform", "one-point")
    crossover_rate: float = rate(0.6)
    mutation: str = option("adaptive", "fixed")
    mutation_rate: float = rate(0.1)
    order: str = option(*ORDERS)
    elite: int = count(1, 0)
    patience: int = count(1000)

    def _search(self, task: SubsetTask, worker: Worker) -> Search:
        model = task.model
        check_size(2 * self.population, len(model.costs))
        if not model.needs_search(worker):
            return
        effort = len(model.costs) + int(model.members.size) // FLAGS_AN_EFFORT
        population = RepairPopulation(
            model.system,
            self.population,
            self.crossover == "uniform",
            self.crossover_rate,
            self.mutation == "adaptive",
            self.mutation_rate,
            self.order,
            max(1, SHARE_EFFORT // (2 * effort)),
            worker.seed(),
        )
        threads = min(worker.threads, _cores(), self.population * effort // THREAD_EFFORT)
        with closing(_Assistants(population, threads - 1)) as assistants:
            yield from self._evolve(model, worker, population, assistants)

    def _evolve(
        self,
        model: SubsetModel,
        worker: Worker,
        population: RepairPopulation,
        assistants: _Assistants,
    ) -> Search:
        offered = math.inf

        def breed() -> None:
            nonlocal offered
            assistants.call()
            worker.count(population.breed(worker.deadline))
            row, cost = population.cheapest()
            if cost < offered:
                offered = cost
                model.offer(worker, population.graph(row))

        breed()  # without parents: random graphs, repaired
        record, stalled = offered, 0
        while stalled < self.patience:
            yield
            if (state := worker.migrant()) is not None:
                population.admit(model.graph_of(state))
            population.select()
            breed()  # crossover, mutation and repair
            population.keep_elite(min(self.elite, self.population))
            _, cost = population.cheapest()
            stalled = 0 if cost < record else stalled + 1
            record = min(record, cost)
