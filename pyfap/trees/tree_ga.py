"""The genetic algorithm of Chou, Premkumar and Chu (2001) for degree-constrained trees."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fapcore.trees._tree_population import TreePopulation
from pyfap.base.errors import InputError
from pyfap.base.numbers import State
from pyfap.engine.method import Method, Search, amount, count, option, rate
from pyfap.engine.population import HelperThreads, check_size, lanes_for
from pyfap.engine.worker import Worker
from pyfap.graphs.gauge import total
from pyfap.trees.bounds import degree_bounds, needs_search
from pyfap.trees.data import TreeData
from pyfap.trees.model import MOST_MATRIX_NODES, cost_matrix
from pyfap.trees.task import TreeTask

SAME_COST = 1e-12  # relative: a population whose costs differ by less has converged


@dataclass(frozen=True, kw_only=True)
class TreeGA(Method):
    """Evolves encoded trees until all cost the same. The defaults are the paper's best operators.

    docs/methods.md describes each parameter.
    """

    name: ClassVar[str] = "tree-ga"
    _solves = (TreeTask,)
    _objectives = ("cost",)

    population: int = count(100, 2)
    offspring: int = count(100)
    encoding: str = option("determinant", "prufer")
    crossover: str = option("uniform", "one-point", "two-point")
    mutation: str = option("exchange", "insert")
    repair: str = option("random", "heuristic")
    crossover_rate: float = rate(1.0)
    mutation_rate: float = rate(1.0)
    penalty_weight: float | None = amount(None)
    patience: int = count(1000)

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.encoding, self.repair) == ("prufer", "heuristic"):
            raise InputError(f"{self.name}'s heuristic repair needs the determinant encoding")

    def _search(self, task: TreeTask, worker: Worker) -> Search:
        data = task.data
        if len(data.nodes) > MOST_MATRIX_NODES:
            raise InputError(f"{self.name} takes at most {MOST_MATRIX_NODES:,} nodes")
        check_size(self.population + self.offspring, len(data.nodes))
        if not needs_search(data, worker):
            return
        breeder = _Breeder(self, data, worker)
        with breeder.assistants:
            yield from self._evolve(breeder, worker)

    def _evolve(self, breeder: "_Breeder", worker: Worker) -> Search:
        population = breeder.population
        breeder.breed()  # the first brood is random
        population.survive()
        breeder.offer_best()
        stalled = 0
        while not population.converged(SAME_COST) and stalled < self.patience:
            yield
            if (state := worker.migrant()) is not None:
                population.admit(breeder.encode(state), worker.upper)
            population.select()
            breeder.breed()
            stalled = 0 if population.survive() else stalled + 1
            breeder.offer_best()


class _Breeder:
    """Joins the kernel's population to the run: its threads, its trees and its best solution."""

    def __init__(self, method: TreeGA, data: TreeData, worker: Worker) -> None:
        self.data, self.worker = data, worker
        self.determinant = method.encoding == "determinant"
        self.offered = math.inf
        size = len(data.nodes)
        amounts = np.abs(data.all_edges.values)
        usual = float(amounts.mean()) or 1.0
        # Then the kernel's sum of a tree is neither rounded nor raised by a missing edge.
        self.exact = (
            data.is_complete and amounts.dtype.kind == "i" and size * int(amounts.max()) < 2**53
        )
        self.population = TreePopulation(
            cost_matrix(size, data.all_edges),
            *degree_bounds(data),
            size=method.population,
            offspring=method.offspring,
            determinant=self.determinant,
            heuristic=method.repair == "heuristic",
            crossover=method.crossover,
            crossover_rate=method.crossover_rate,
            exchange=method.mutation == "exchange",
            mutation_rate=method.mutation_rate,
            weight=usual if method.penalty_weight is None else method.penalty_weight,
            lanes=lanes_for(worker, method.offspring * size),
            seed=worker.seed(),
        )
        self.assistants = HelperThreads(self.population)

    def encode(self, tree: State) -> list[int]:
        import networkx as nx

        graph = nx.Graph(tree.tolist())
        if self.determinant:
            return [parent for _, parent in sorted(nx.bfs_predecessors(graph, 0))]
        return nx.to_prufer_sequence(graph)

    def breed(self) -> None:
        """Cross, mutate, repair and score the children."""
        self.assistants.call()
        self.worker.count(self.population.breed(self.worker.deadline))

    def offer_best(self) -> None:
        least = self.population.least
        if least < self.offered and (tree := self.population.best) is not None:
            self.offered = least
            self.worker.offer(tree, int(least) if self.exact else total(self.data.costs(*tree.T)))
