"""The cheapest graph in which each given subset of the nodes is connected."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from pyfap.engine.graph import GraphProblem, unreached
from pyfap.engine.report import Violation
from pyfap.subsets.membership import read_subsets
from pyfap.subsets.model import SubsetModel


class SubsetProblem(GraphProblem):
    """Choose edges so that each subset is connected by paths within it.

    A solution is ``[[u, v], ...]``. `subsets` is a list of lists of nodes, a mapping from names
    to such lists, or a boolean matrix with a row for each subset and a column for each node. The
    other arguments are those of `TreeProblem`, but costs cannot be negative.
    """

    kind = "subsets"
    _options = ("objective",)
    _lowest_cost = 0

    def __init__(
        self,
        costs: Any = None,
        subsets: Any = None,
        *,
        points: Any = None,
        metric: str = "euclidean",
        nodes: Any = None,
        coordinates: Any = None,
        objective: str = "cost",
    ) -> None:
        self._read_graph(costs, points, metric, nodes, coordinates, objective)
        given = read_subsets(subsets, self._labels, nodes)
        self._subset_names = tuple(name for name, _ in given)
        self._subsets = tuple(members for _, members in given)

    @classmethod
    def from_networkx(cls, graph: Any, subsets: Any, *, weight: str = "weight") -> "SubsetProblem":
        return cls._from_graph(graph, weight, subsets=subsets)

    @property
    def subsets(self) -> list[list[Any]]:
        return [self._labels.take(sorted(subset)) for subset in self._subsets]

    def _arguments(self) -> dict[str, Any]:
        numbered = self._subset_names == tuple(str(at + 1) for at in range(len(self._subsets)))
        named = dict(zip(self._subset_names, self.subsets, strict=True))
        return super()._arguments() | {"subsets": self.subsets if numbered else named}

    @cached_property
    def _model(self) -> SubsetModel:
        return SubsetModel(self)

    def _structure_faults(self, neighbours: list[set[int]]) -> Iterator[Violation]:
        for name, subset in zip(self._subset_names, self._subsets, strict=True):
            if apart := unreached(neighbours, set(subset)):
                message = (
                    f"in subset {name}, the nodes {self._names(apart)} "
                    f"are not connected to node {self.nodes[min(subset)]}"
                )
                yield Violation("connection", tuple(self._labels.take(apart)), message, len(apart))

    def _check_seconds(self) -> float:
        return super()._check_seconds() + 1e-6 * sum(map(len, self._subsets))

    def _facts(self) -> dict[str, Any]:
        return {"nodes": len(self.nodes), "subsets": len(self._subsets), "edges": self._edge_count}
