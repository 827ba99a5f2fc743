"""The genetic algorithm of Chou, Premkumar and Chu (2001) for degree-constrained trees."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fapcore.genetic import crossover, mutate_order, roulette
from fapcore.tree_codes import TreeRepair, decode_pruefer
from pyfap.base.errors import InputError
from pyfap.base.numbers import Array, State
from pyfap.engine.method import Method, Search, amount, count, option, rate
from pyfap.engine.population import Batch, check_size, in_batches
from pyfap.engine.worker import Worker
from pyfap.graphs.gauge import total
from pyfap.trees.bounds import degree_bounds, needs_search
from pyfap.trees.data import TreeData
from pyfap.trees.model import MOST_MATRIX_NODES, cost_matrix
from pyfap.trees.task import TreeTask

SAME_COST = 1e-12  # relative: a population whose costs differ by less has converged
EFFORT_A_NODE = 4  # in mending a chromosome: a higher guess makes smaller batches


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
        genes, costs = breeder.first_generation()
        stalled = 0
        while np.ptp(costs) > SAME_COST * abs(costs[0]) and stalled < self.patience:
            yield
            if (state := worker.migrant()) is not None:
                worst = costs.argmax()
                genes[worst] = breeder.encode(state)
                costs[worst] = worker.upper
            parents = roulette(costs.max() - costs, self.offspring, worker.seed())
            children, their_costs = breeder.breed(genes, parents)
            stalled = 0 if their_costs.min() < costs.max() else stalled + 1
            genes, costs = np.vstack((genes, children)), np.append(costs, their_costs)
            survivors = np.argsort(costs, kind="stable")[: self.population]
            genes, costs = genes[survivors], costs[survivors]


class _Breeder:
    """Makes, repairs and scores chromosomes in batches, which threads share."""

    def __init__(self, method: TreeGA, data: TreeData, worker: Worker) -> None:
        self.method, self.data, self.worker = method, data, worker
        self.size = len(data.nodes)
        self.length = self.size - 2 if method.encoding == "prufer" else self.size - 1
        self.repair = TreeRepair(cost_matrix(self.size, data.all_edges), *degree_bounds(data))
        usual = float(np.abs(data.all_edges.values).mean()) or 1.0
        self.weight = usual if method.penalty_weight is None else method.penalty_weight

    def encode(self, tree: State) -> list[int]:
        import networkx as nx

        graph = nx.Graph(tree.tolist())
        if self.method.encoding == "prufer":
            return nx.to_prufer_sequence(graph)
        return [parent for _, parent in sorted(nx.bfs_predecessors(graph, 0))]

    def first_generation(self) -> tuple[Array, Array]:
        genes = self.worker.rng.integers(self.size, size=(self.method.population, self.length))
        return self._gather(len(genes), lambda part, seed: self._mend(genes[part], seed))

    def breed(self, genes: Array, parents: Array) -> tuple[Array, Array]:
        def batch(part: slice, seed: int) -> tuple[Array, ...]:
            method = self.method
            children = crossover(
                genes, parents[part], method.crossover, method.crossover_rate, seed
            )
            children = mutate_order(children, method.mutation, method.mutation_rate, seed ^ 1)
            return self._mend(children, seed)

        return self._gather(len(parents), batch)

    def _mend(self, genes: Array, seed: int) -> tuple[Array, ...]:
        """For determinants, the paper's three passes: legal, feasible, and legal again."""
        if self.method.encoding == "prufer":
            genes = self.repair.repair_degrees(genes, seed ^ 2)
            trees = decode_pruefer(genes)
        else:
            genes = self.repair.repair_determinant(genes, seed ^ 2)
            genes = self.repair.repair_degrees(genes, seed ^ 3, self.method.repair == "heuristic")
            genes = self.repair.repair_determinant(genes, seed ^ 4)
            trees = np.empty((*genes.shape, 2), np.int32)
            trees[..., 0], trees[..., 1] = np.arange(1, self.size), genes
        return genes, trees, *self.repair.evaluate(trees)

    def _gather(self, rows: int, batch: Batch) -> tuple[Array, Array]:
        genes, trees, costs, misses = in_batches(
            self.worker, rows, EFFORT_A_NODE * self.size, batch
        )
        self.worker.count(len(genes))
        valid = np.where(misses == 0, costs, np.inf)
        if valid.min() < self.worker.upper:
            tree = trees[valid.argmin()]
            self.worker.offer(tree, total(self.data.costs(*tree.T)))
        return genes, costs + np.where(misses > 0, misses + self.length, 0) * self.weight
