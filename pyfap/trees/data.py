"""What a tree problem holds."""

from dataclasses import dataclass
from typing import Any

from pyfap.base.numbers import Array
from pyfap.graphs.data import GraphData


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TreeData(GraphData):
    options = ("objective", "max_degree", "min_degree")

    max_degree: Array
    min_degree: Array

    def arguments(self) -> dict[str, Any]:
        return super().arguments() | {"min_degree": self.min_degree, "max_degree": self.max_degree}

    def facts(self) -> dict[str, int]:
        return {
            "nodes": len(self.nodes),
            "edges": self.edge_count,
            "nodes with degree bounds": int(
                ((self.max_degree < len(self.nodes) - 1) | (self.min_degree > 1)).sum()
            ),
        }
