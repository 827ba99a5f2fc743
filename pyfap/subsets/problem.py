"""The cheapest graph in which each given subset of the nodes is connected."""

from typing import TYPE_CHECKING, Any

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
    """

    kind = "subsets"
    _data: SubsetData
    _lowest_cost = 0

    def __init__(
        self,
        costs: object = None,
        subsets: object = None,
        *,
        points: object = None,
        metric: str | None = None,
        nodes: object = None,
        coordinates: object = None,
        objective: str = "cost",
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
