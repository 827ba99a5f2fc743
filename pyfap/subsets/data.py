"""What a subset problem holds."""

from dataclasses import dataclass

from pyfap.base.labels import Label
from pyfap.graphs.data import GraphData


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SubsetData(GraphData):
    subset_names: tuple[str, ...]
    subsets: tuple[frozenset[int], ...]

    @property
    def labelled_subsets(self) -> list[list[Label]]:
        return [self.labels.take(sorted(subset)) for subset in self.subsets]

    def arguments(self) -> dict[str, object]:
        numbered = self.subset_names == tuple(str(at + 1) for at in range(len(self.subsets)))
        named = dict(zip(self.subset_names, self.labelled_subsets, strict=True))
        return super().arguments() | {"subsets": self.labelled_subsets if numbered else named}

    def facts(self) -> dict[str, int]:
        return {"nodes": len(self.nodes), "subsets": len(self.subsets), "edges": self.edge_count}
