"""The genetic algorithm of AbuAli, Wainwright and Schoenefeld (1996)."""

import math
from dataclasses import dataclass
from typing import ClassVar

from fapcore.subsets._repair_ga import RepairPopulation
from fapcore.subsets.system import ORDERS
from pyfap.engine.method import Method, Search, count, option, rate
from pyfap.engine.population import HelperThreads, check_size, lanes_for
from pyfap.engine.worker import Worker
from pyfap.subsets.model import SubsetModel
from pyfap.subsets.task import SubsetTask

# A child's effort is counted in edges, and this many member flags cost a repair as much as one.
FLAGS_AN_EFFORT = 4
EFFORT_A_GENE = 4  # the effort that takes as long as a gene of the other algorithms
SHARE_EFFORT = 20_000  # taken by a thread at once: more saves locking, less heeds a stop sooner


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
            lanes_for(worker, self.population * effort // EFFORT_A_GENE),
        )
        with HelperThreads(population) as assistants:
            yield from self._evolve(model, worker, population, assistants)

    def _evolve(
        self,
        model: SubsetModel,
        worker: Worker,
        population: RepairPopulation,
        assistants: HelperThreads,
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
