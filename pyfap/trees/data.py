"""What a tree problem holds."""

from dataclasses import dataclass

from pyfap.base.numbers import Array
from pyfap.graphs.data import GraphData


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TreeData(GraphData):
    options = ("objective", "max_degree", "min_degree")

    max_degree: Array
    min_degree: Array

    def arguments(self) -> dict[str, object]:
        return super().arguments() | {"min_degree": self.min_degree, "max_degree": self.max_degree}

    def facts(self) -> dict[str, int]:
        size = len(self.nodes)
        bounded = (self.max_degree < size - 1) | (self.min_degree > 1)
        return {
            "nodes": size,
            "edges": self.edge_count,
            "nodes with degree bounds": int(bounded.sum()),
        }
