"""Nodes with costs on their pairs: what the two network design problems share."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, Self, cast

import numpy as np

from fapcore.distances import METRICS
from pyfap.engine import numbers
from pyfap.engine.errors import InputError, listed, shown
from pyfap.engine.frames import is_frame
from pyfap.engine.labels import Label, is_keyed, sequence
from pyfap.engine.notes import caution
from pyfap.engine.numbers import Array, as_array, number
from pyfap.engine.pairs import Pairs, implied_labels, read_pairs
from pyfap.engine.problem import Problem, choice, with_notes
from pyfap.engine.report import Report, Violation
from pyfap.engine.slips import distinct_labels, ensure_attribute

MAX_COST = 10**12


class GraphProblem(Problem):
    """A solution is a list of edges, and its state a k x 2 array of node positions."""

    _lowest_cost = -MAX_COST

    def _read_graph(
        self, costs: Any, points: Any, metric: str, nodes: Any, coordinates: Any, objective: str
    ) -> None:
        if (costs is None) == (points is None):
            raise InputError("give either costs or points")
        if points is None and metric != "euclidean":
            caution(f"the metric {shown(metric)} has no effect: it applies to points, not costs")
        if points is not None and coordinates is not None:
            caution("coordinates have no effect: the points take their place")
        roster = nodes
        if nodes is None and points is None:
            nodes = implied_labels(costs, "costs")
        elif nodes is None and is_keyed(points):
            nodes = list(points.index if is_frame(points) else points.keys())
        elif nodes is None:
            nodes = range(len(np.atleast_1d(as_array(points, "points"))))
        self.objective = choice(objective, "objective", ("cost",))
        self._labels = distinct_labels(nodes, "node")
        self.nodes = self._labels.names
        self.metric = None if points is None else choice(metric, "metric", METRICS[1:])
        name, where = ("coordinates", coordinates) if points is None else ("points", points)
        self.coordinates = (
            None if where is None else numbers.coordinates(where, self._labels, name, roster)
        )
        self._given = read_pairs(
            costs,
            self._labels,
            "costs",
            symmetric=True,
            low=self._lowest_cost,
            high=MAX_COST,
            absent=math.inf,
            diagonal=False,
        )

    @classmethod
    def _from_graph(cls, graph: Any, weight: str, **arguments: Any) -> Self:
        return cast(Self, with_notes(lambda: cls._read_networkx(graph, weight, arguments)))

    @classmethod
    def _read_networkx(cls, graph: Any, weight: str, arguments: dict[str, Any]) -> Self:
        """Of parallel edges the cheapest counts. An edge without the attribute costs 1."""
        if graph.is_directed():
            raise InputError("the graph is directed, but links have no direction")
        ensure_attribute(weight, "weight", graph.edges(data=True), "edge")
        costs: dict[tuple[Label, Label], float] = {}
        for one, other, cost in graph.edges(data=weight, default=1):
            place = f"{weight} of the edge {shown((one, other))}"
            cost = number(cost, place, cls._lowest_cost, MAX_COST)
            costs[one, other] = min(cost, costs.get((one, other), cost))
        return cls(costs=costs, nodes=list(graph), **arguments)  # type: ignore[call-arg]

    def _arguments(self) -> dict[str, Any]:
        if self.metric:
            return {"nodes": self.nodes, "points": self.coordinates, "metric": self.metric}
        return {"nodes": self.nodes, "costs": self._given, "coordinates": self.coordinates}

    @property
    def _edge_count(self) -> int:
        return math.comb(len(self.nodes), 2) if self.metric else self._given.size

    @property
    def _is_complete(self) -> bool:
        return self._edge_count == math.comb(len(self.nodes), 2)

    @property
    def _integral(self) -> bool:
        return self.metric != "euclidean" and self._given.values.dtype.kind == "i"

    @cached_property
    def _all_edges(self) -> Pairs:
        """Sorted by pair. For points this takes quadratic memory."""
        if not self.metric:
            return self._given
        ones, others = np.triu_indices(len(self.nodes), 1)
        return Pairs(ones, others, self._costs(ones, others))

    @cached_property
    def _keys(self) -> Array:
        return np.append(self._given.rows << 32 | self._given.columns, 2**62)

    def _costs(self, ones: Array, others: Array) -> Array:
        """The cost of each pair; they become reals with infinities if some edge is missing."""
        if self.metric and self.coordinates is not None:
            squares = ((self.coordinates[ones] - self.coordinates[others]) ** 2).sum(axis=-1)
            lengths = np.sqrt(squares / 10 if self.metric == "att" else squares)
            if self.metric == "euclidean":
                return lengths
            return (
                np.floor(lengths + 0.5) if self.metric == "rounded" else np.ceil(lengths)
            ).astype(int)
        keys = np.minimum(ones, others).astype(np.int64) << 32 | np.maximum(ones, others)
        found = np.searchsorted(self._keys, keys)
        if (self._keys[found] == keys).all():
            return self._given.values[found]
        return np.where(self._keys[found] == keys, np.append(self._given.values, 0)[found], np.inf)

    def _names(self, nodes: Iterable[int]) -> str:
        return listed(self._labels.take(nodes))

    def _label_pairs(self, solution: Any) -> Iterator[list[Label]]:
        for edge in sequence(solution, "the solution"):
            ends = edge if type(edge) is list else sequence(edge, "an edge of the solution")
            if len(ends) != 2:
                raise InputError(f"the solution has the edge {shown(edge)}, expected two nodes")
            yield ends

    def _encode(self, solution: Any) -> Array:
        ends = (end for edge in self._label_pairs(solution) for end in edge)
        return np.array([self._labels.index(end, "the solution") for end in ends], int).reshape(
            -1, 2
        )

    def _decode(self, state: Array) -> list[list[Label]]:
        edges = np.sort(state, axis=1)
        ones, others = edges[np.lexsort(edges.T[::-1])].T.tolist()
        return [
            [self.nodes[one], self.nodes[other]] for one, other in zip(ones, others, strict=True)
        ]

    def _extras(self, solution: Any) -> dict[str, Any]:
        return {"_network": (self.nodes, self._costs(*self._encode(solution).T).tolist())}

    @abstractmethod
    def _structure_faults(self, neighbours: list[set[int]]) -> Iterator[Violation]: ...

    def _check(self, solution: Any) -> Report:
        faults, edges = [], []
        neighbours: list[set[int]] = [set() for _ in self.nodes]
        for ends in self._label_pairs(solution):
            one, other = map(self._labels.find, ends)
            if one is None or other is None or one == other or other in neighbours[one]:
                fault = (
                    "a loop or a repeat" if None not in (one, other) else "not between two nodes"
                )
                faults.append(
                    Violation("edge", tuple(ends), f"the edge {ends[0]} - {ends[1]} is {fault}")
                )
            else:
                edges.append((one, other))
                neighbours[one].add(other)
                neighbours[other].add(one)
        costs = self._costs(*np.array(edges, int).reshape(-1, 2).T).tolist()
        for edge, cost in zip(edges, costs, strict=True):
            if cost == math.inf:
                names = tuple(self._labels.take(edge))
                faults.append(Violation("edge", names, f"there is no edge {names[0]} - {names[1]}"))
        faults += self._structure_faults(neighbours)
        total = sum(costs) if self._integral else math.fsum(costs)
        return Report(not faults, None if total == math.inf else total, tuple(faults))

    def _check_seconds(self) -> float:
        """Decoding, checking and pricing a solution take 7 to 10 microseconds a node."""
        return 1e-5 * len(self.nodes)


def unreached(neighbours: list[set[int]], nodes: set[int]) -> list[int]:
    """Those of the nodes that the lowest one cannot reach through the others."""
    frontier = [min(nodes)] if nodes else []
    left = nodes.difference(frontier)
    while frontier and left:
        found = neighbours[frontier.pop()] & left
        left -= found
        frontier += found
    return sorted(left)


def random_points(count: int, side: int, rng: "np.random.Generator") -> dict[str, Any]:
    """A problem's arguments for nodes on a square grid, at rounded Euclidean distances."""
    count, side = numbers.whole(count, "nodes", 0, 2_000_000), numbers.whole(side, "side", 1, 10**9)
    points = rng.integers(side + 1, size=(count, 2))
    return {"points": points, "metric": "rounded", "nodes": range(1, count + 1)}
