"""The cheapest spanning tree within degree bounds."""

from typing import TYPE_CHECKING, Literal

from pyfap.base.kinds import (
    ByLabel,
    Items,
    Metric,
    Relation,
    WholeByLabel,
)
from pyfap.base.numbers import Array, per_label
from pyfap.graphs.problem import GraphProblem
from pyfap.trees.data import TreeData

if TYPE_CHECKING:
    import networkx as nx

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
        A frame may have the columns latitude and longitude instead.
    metric
        For points: "euclidean", or as TSPLIB rounds them, "rounded", "ceiling" or "att".
        "great-circle" gives kilometres on the Earth, and takes a pair as (longitude, latitude).
        It is the default for a frame of latitude and longitude, and "euclidean" otherwise.
    nodes
        The labels. By default they come from a mapping, or count from 0.
    coordinates
        With `costs`, an (x, y) for each node, for pictures only. They are places on the Earth
        under the same conditions as points are.

    Examples
    --------
    >>> pyfap.solve(pyfap.TreeProblem(points=[(0, 0), (0, 3), (4, 0)], max_degree=2)).objective
    7.0
    """

    kind = "tree"
    _data: TreeData

    def __init__(
        self,
        costs: Relation | None = None,
        max_degree: WholeByLabel | None = None,
        min_degree: WholeByLabel | None = None,
        *,
        points: ByLabel | None = None,
        metric: Metric | None = None,
        nodes: Items | None = None,
        coordinates: ByLabel | None = None,
        objective: Literal["cost"] = "cost",
    ) -> None:
        graph = self._read_graph(costs, points, metric, nodes, coordinates, objective)
        labels = graph["labels"]
        most = max(len(labels) - 1, 0)
        self._data = TreeData(
            **graph,
            max_degree=per_label(max_degree, labels, "max_degree", most, MAX_DEGREE, nodes),
            min_degree=per_label(min_degree, labels, "min_degree", 0, MAX_DEGREE, nodes),
        )

    @property
    def max_degree(self) -> Array:
        return self._data.max_degree

    @property
    def min_degree(self) -> Array:
        return self._data.min_degree

    @classmethod
    def from_networkx(
        cls,
        graph: "nx.Graph",
        max_degree: object = None,
        min_degree: object = None,
        *,
        weight: str = "weight",
    ) -> "TreeProblem":
        """A bound that is not given comes from the nodes' attribute of the same name."""
        bounds = {"max_degree": max_degree, "min_degree": min_degree}
        for name, given in bounds.items():
            if given is None:
                bounds[name] = {node: it for node, it in graph.nodes(data=name) if it is not None}
        return cls._from_graph(graph, weight, **bounds)
