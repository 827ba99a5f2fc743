"""Genes for trees: the encodings `determinant` and `prufer` of Chou, Premkumar and Chu."""

from functools import cached_property

import numpy as np

from fapcore.trees._tree_coder import TreeCoder
from fapcore.trees._tree_repair import TreeRules
from pyfap.base.errors import InputError
from pyfap.base.numbers import Ints, State
from pyfap.engine.context import SearchContext
from pyfap.engine.genetic.coding import Coding
from pyfap.graphs.rounding import total
from pyfap.trees.bounds import degree_bounds, needs_search
from pyfap.trees.model import MOST_MATRIX_NODES, cost_matrix, missing_cost
from pyfap.trees.task import TreeTask


def _parents(size: int, edges: State, root: int) -> list[int]:
    """Those of all nodes but the root."""
    neighbours: list[list[int]] = [[] for _ in range(size)]
    for one, other in edges.tolist():
        neighbours[one].append(other)
        neighbours[other].append(one)
    parent, waiting = {root: root}, [root]
    for node in waiting:
        for child in neighbours[node]:
            if child not in parent:
                parent[child] = node
                waiting.append(child)
    if len(parent) < size or len(edges) >= size:
        raise InputError("the solution is no spanning tree, so it has no genes")
    return [parent[node] for node in range(size) if node != root]


class TreeCoding(Coding):
    """With a `weight`, selection goes by the paper's penalty for missed degrees."""

    task: TreeTask

    def __init__(
        self, task: TreeTask, kind: str, heuristic: bool = False, weight: float | None = None
    ) -> None:
        self.task, self.data, self.size = task, task.data, len(task.data.nodes)
        self.determinant, self.heuristic, self.weight = kind == "determinant", heuristic, weight
        if self.size > MOST_MATRIX_NODES:
            raise InputError(f"the encoding {kind} takes at most {MOST_MATRIX_NODES:,} nodes")

    @property
    def length(self) -> int:
        return max(self.size - 2 + self.determinant, 0)

    @cached_property
    def coder(self) -> TreeCoder:
        edges = self.data.all_edges
        rules = TreeRules(cost_matrix(self.size, edges), *degree_bounds(self.data))
        break_cost = missing_cost(self.size, edges)
        return TreeCoder(rules, self.determinant, break_cost, self.heuristic, self.weight)

    @cached_property
    def _is_exact(self) -> bool:
        """Whether the kernel's sum of a tree is not rounded."""
        costs = self.data.all_edges.values
        return costs.dtype.kind == "i" and self.size * int(np.abs(costs).max()) < 2**53

    def needs_search(self, context: SearchContext) -> bool:
        return needs_search(self.data, context)

    def state(self, genes: Ints) -> State:
        return self.coder.edges(genes)

    def genes(self, state: State) -> Ints:
        root = 0 if self.determinant else self.size - 1
        return self.coder.genes_of(_parents(self.size, state, root))

    def offer(self, context: SearchContext, genes: Ints, cost: float) -> None:
        tree = self.state(genes)
        context.offer(tree, int(cost) if self._is_exact else total(self.data.costs(*tree.T)))
