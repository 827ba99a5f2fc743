"""What a tree problem and a subset problem both hold."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyfap.base import sphere
from pyfap.base.data import ProblemData
from pyfap.base.errors import InputError, listed, shown
from pyfap.base.labels import Label, sequence
from pyfap.base.numbers import Array, Ints, State
from pyfap.base.pairs import Pairs
from pyfap.graphs.places import GREAT_CIRCLE

Edges = list[list[Label]]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GraphData(ProblemData):
    """Costs come from points and a metric, or else are given."""

    metric: str | None
    coordinates: Array | None
    given: Pairs  # sorted, lower node first; empty with a metric
    is_geographic: bool = False  # the coordinates are then rows of longitude and latitude

    @property
    def nodes(self) -> tuple[Label, ...]:
        return self.labels.names

    def arguments(self) -> dict[str, object]:
        if self.metric:
            return {"nodes": self.nodes, "points": self.coordinates, "metric": self.metric}
        arguments: dict[str, object] = {
            "nodes": self.nodes,
            "costs": self.given,
            "coordinates": self.coordinates,
        }
        return arguments | {"metric": GREAT_CIRCLE} if self.is_geographic else arguments

    @cached_property
    def in_space(self) -> Array | None:
        """Points whose straight distances rank pairs as the true ones do: unit vectors on Earth."""
        if self.is_geographic and self.coordinates is not None:
            return sphere.unit_vectors(self.coordinates)
        return self.coordinates

    @property
    def edge_count(self) -> int:
        return math.comb(len(self.nodes), 2) if self.metric else self.given.size

    @property
    def is_complete(self) -> bool:
        return self.edge_count == math.comb(len(self.nodes), 2)

    @property
    def integral(self) -> bool:
        return (
            self.metric not in ("euclidean", GREAT_CIRCLE) and self.given.values.dtype.kind == "i"
        )

    @cached_property
    def all_edges(self) -> Pairs:
        """Sorted by pair. For points this takes quadratic memory."""
        if not self.metric:
            return self.given
        ones, others = np.triu_indices(len(self.nodes), 1)
        return Pairs(ones, others, self.costs(ones, others))

    @cached_property
    def _keys(self) -> Array:
        return np.append(self.given.rows << 32 | self.given.columns, 2**62)

    def costs(self, ones: Ints, others: Ints) -> Array:
        """The cost of each pair; they become reals with infinities if some edge is missing."""
        if self.metric == GREAT_CIRCLE and self.in_space is not None:
            return sphere.arcs_km(self.in_space, ones, others)
        if self.metric and self.coordinates is not None:
            squares = ((self.coordinates[ones] - self.coordinates[others]) ** 2).sum(axis=-1)
            lengths = np.sqrt(squares / 10 if self.metric == "att" else squares)
            if self.metric == "euclidean":
                return lengths
            if self.metric == "rounded":
                return np.floor(lengths + 0.5).astype(int)
            return np.ceil(lengths).astype(int)
        keys = np.minimum(ones, others).astype(np.int64) << 32 | np.maximum(ones, others)
        found = np.searchsorted(self._keys, keys)
        if (self._keys[found] == keys).all():
            return self.given.values[found]
        return np.where(self._keys[found] == keys, np.append(self.given.values, 0)[found], np.inf)

    def names(self, nodes: Iterable[int]) -> str:
        return listed(self.labels.take(nodes))

    def label_pairs(self, solution: object) -> Iterator[list[Label]]:
        for edge in sequence(solution, "the solution"):
            ends = edge if type(edge) is list else sequence(edge, "an edge of the solution")
            if len(ends) != 2:
                raise InputError(f"the solution has the edge {shown(edge)}, expected two nodes")
            yield ends

    def positions(self, solution: object) -> State:
        ends = (end for edge in self.label_pairs(solution) for end in edge)
        places = [self.labels.index(end, "the solution") for end in ends]
        return np.array(places, int).reshape(-1, 2)

    def solution_at(self, positions: State) -> Edges:
        edges = np.sort(positions, axis=1)
        ones, others = edges[np.lexsort(edges.T[::-1])].T.tolist()
        return [
            [self.nodes[one], self.nodes[other]] for one, other in zip(ones, others, strict=True)
        ]
