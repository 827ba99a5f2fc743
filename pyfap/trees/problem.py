"""The cheapest spanning tree within degree bounds."""

from collections.abc import Iterator
from typing import Any

from pyfap.engine.graph import GraphProblem, unreached
from pyfap.engine.numbers import per_label
from pyfap.engine.report import Violation

MAX_DEGREE = 10**9


class TreeProblem(GraphProblem):
    """Connect all nodes by a tree of least cost. A solution is ``[[u, v], ...]``.

    Parameters
    ----------
    costs
        A symmetric matrix (NumPy, SciPy sparse or pandas), a mapping by pairs of nodes, or a frame
        of (from, to, cost). One triangle of a sparse matrix will do. A cost of 0 is an edge.
        ``math.inf`` or an entry that is not stored is none.
    max_degree, min_degree
        One number, a sequence or a mapping by node. By default nothing is bounded.
    points
        In place of `costs`, an (x, y) for each node. No matrix is built from them.
    metric
        For points: "euclidean", or as TSPLIB rounds them, "rounded", "ceiling" or "att".
    nodes
        The labels. By default they come from a mapping, or count from 0.
    coordinates
        With `costs`, an (x, y) for each node, for pictures only.
    """

    kind = "tree"
    _options = ("objective", "max_degree", "min_degree")

    def __init__(
        self,
        costs: Any = None,
        max_degree: Any = None,
        min_degree: Any = None,
        *,
        points: Any = None,
        metric: str = "euclidean",
        nodes: Any = None,
        coordinates: Any = None,
        objective: str = "cost",
    ) -> None:
        self._read_graph(costs, points, metric, nodes, coordinates, objective)
        most = max(len(self.nodes) - 1, 0)
        self.max_degree = per_label(max_degree, self._labels, "max_degree", most, MAX_DEGREE, nodes)
        self.min_degree = per_label(min_degree, self._labels, "min_degree", 0, MAX_DEGREE, nodes)

    @classmethod
    def from_networkx(
        cls, graph: Any, max_degree: Any = None, min_degree: Any = None, *, weight: str = "weight"
    ) -> "TreeProblem":
        """A bound that is not given comes from the nodes' attribute of the same name."""
        bounds = {"max_degree": max_degree, "min_degree": min_degree}
        for name, given in bounds.items():
            if given is None:
                bounds[name] = {node: it for node, it in graph.nodes(data=name) if it is not None}
        return cls._from_graph(graph, weight, **bounds)

    def _arguments(self) -> dict[str, Any]:
        return super()._arguments() | {"min_degree": self.min_degree, "max_degree": self.max_degree}

    def _structure_faults(self, neighbours: list[set[int]]) -> Iterator[Violation]:
        size, edges = len(self.nodes), sum(map(len, neighbours)) // 2
        if apart := unreached(neighbours, set(range(size))):
            names = tuple(self._labels.take(apart))
            message = f"the nodes {self._names(apart)} are not connected to node {self.nodes[0]}"
            yield Violation("connection", names, message, len(apart))
        elif edges >= size > 0:
            yield Violation(
                "cycle", (), f"a tree has {size - 1} edges, not {edges}", edges - size + 1
            )
        bounds = self.min_degree.tolist(), self.max_degree.tolist()
        for node, degree, low, high in zip(self.nodes, map(len, neighbours), *bounds, strict=True):
            if not low <= degree <= high:
                message = f"node {node} has degree {degree}, but needs {low} to {high}"
                yield Violation("degree", (node,), message, max(low - degree, degree - high))

    def _facts(self) -> dict[str, Any]:
        return {
            "nodes": len(self.nodes),
            "edges": self._edge_count,
            "nodes with degree bounds": int(
                ((self.max_degree < len(self.nodes) - 1) | (self.min_degree > 1)).sum()
            ),
        }
