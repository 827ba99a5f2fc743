"""The cheapest graph in which each given subset of the nodes is connected."""

from typing import TYPE_CHECKING, Any, Literal

from pyfap.base.kinds import (
    ByLabel,
    Items,
    Metric,
    Relation,
)
from pyfap.graphs.problem import GraphProblem
from pyfap.subsets.data import SubsetData
from pyfap.subsets.membership import read_subsets

if TYPE_CHECKING:
    import networkx as nx


class SubsetProblem(GraphProblem):
    """Choose edges so that each subset is connected by paths within it.

    A solution is ``[[u, v], ...]``. `subsets` is a list of lists of nodes, a mapping from names
    to such lists, or a boolean matrix with a row for each subset and a column for each node. The
    other arguments are those of `TreeProblem`, but costs cannot be negative.

    Examples
    --------
    >>> problem = pyfap.SubsetProblem(points=[(0, 0), (0, 3), (4, 0)], subsets=[[1, 2]])
    >>> pyfap.solve(problem).solution
    [[1, 2]]
    """

    kind = "subsets"
    _data: SubsetData
    _lowest_cost = 0

    def __init__(
        self,
        costs: Relation | None = None,
        subsets: Items | None = None,
        *,
        points: ByLabel | None = None,
        metric: Metric | None = None,
        nodes: Items | None = None,
        coordinates: ByLabel | None = None,
        objective: Literal["cost"] = "cost",
    ) -> None:
        graph = self._read_graph(costs, points, metric, nodes, coordinates, objective)
        given = read_subsets(subsets, graph["labels"], nodes)
        self._data = SubsetData(
            **graph,
            subset_names=tuple(name for name, _ in given),
            subsets=tuple(members for _, members in given),
        )

    @classmethod
    def from_networkx(
        cls, graph: "nx.Graph", subsets: object, *, weight: str = "weight"
    ) -> "SubsetProblem":
        return cls._from_graph(graph, weight, subsets=subsets)

    @property
    def subsets(self) -> list[list[Any]]:
        return self._data.labelled_subsets
