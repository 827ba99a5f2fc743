"""The genetic algorithm of AbuAli, Wainwright and Schoenefeld (1996)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fapcore.genetic import crossover, mutate_flip, roulette
from fapcore.subsets import ORDERS
from pyfap.base.numbers import Array
from pyfap.engine.method import Method, Search, count, option, rate
from pyfap.engine.population import check_size, in_batches
from pyfap.engine.worker import Worker
from pyfap.subsets.model import SubsetModel
from pyfap.subsets.task import SubsetTask

FLAGS_AN_EFFORT = (
    4  # member flags that cost a repair as much as an edge: fewer make smaller batches
)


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
        genes = worker.rng.integers(2, size=(self.population, len(model.costs)), dtype=np.int32)
        genes, costs = self._breed(model, worker, genes, None)
        record, stalled = costs.min(), 0
        while stalled < self.patience:
            yield
            if (state := worker.migrant()) is not None:
                dearest = costs.argmax()
                genes[dearest] = model.graph_of(state)
                costs[dearest] = worker.upper
            parents = roulette(costs.max() - costs, self.population, worker.seed())
            elite = np.argsort(costs, kind="stable")[: self.elite]
            children, their_costs = self._breed(model, worker, genes, parents)
            worst = np.argsort(-their_costs, kind="stable")[: len(elite)]
            elite = elite[: len(worst)]
            children[worst] = genes[elite]
            their_costs[worst] = costs[elite]
            genes, costs = children, their_costs
            stalled = 0 if costs.min() < record else stalled + 1
            record = min(record, costs.min())

    def _breed(
        self, model: SubsetModel, worker: Worker, genes: Array, parents: Array | None
    ) -> tuple[Array, Array]:
        """The repaired children of these parents, or without any, the repaired genes."""

        def batch(part: slice, seed: int) -> tuple[Array, ...]:
            children = genes[part]
            if parents is not None:
                children = crossover(
                    genes, parents[part], self.crossover, self.crossover_rate, seed
                )
                children = mutate_flip(
                    children, self.mutation_rate, self.mutation == "adaptive", seed ^ 1
                )
            return model.system.repair(children, self.order, seed ^ 2, worker.deadline)

        effort = len(model.costs) + int(model.members.size) // FLAGS_AN_EFFORT
        children, costs = in_batches(worker, self.population, effort, batch)
        worker.count(len(children))
        if costs.min() < worker.upper:
            model.offer(worker, children[costs.argmin()])
        return children, costs
