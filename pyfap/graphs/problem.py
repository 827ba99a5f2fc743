"""The arguments that tree problems and subset problems share."""

import math
from typing import TYPE_CHECKING, Any, Self, TypedDict

import numpy as np

from fapcore.trees.distances import METRICS
from pyfap.base import numbers
from pyfap.base.errors import InputError, shown
from pyfap.base.frames import is_frame
from pyfap.base.input_warnings import distinct_labels
from pyfap.base.kinds import Edges
from pyfap.base.labels import Label, Labels, is_keyed
from pyfap.base.networks import edge_values, nodes_of
from pyfap.base.notes import caution
from pyfap.base.numbers import Array, as_array
from pyfap.base.pairs import Pairs, implied_labels, read_pairs
from pyfap.base.problem import Problem, choice, with_notes
from pyfap.graphs.data import GraphData
from pyfap.graphs.places import GREAT_CIRCLE, names_degrees, read_degrees

if TYPE_CHECKING:
    import networkx as nx

MAX_COST = 10**12


class GraphFields(TypedDict):
    labels: Labels
    objective: str
    metric: str | None
    coordinates: Array | None
    given: Pairs
    is_geographic: bool


def _node_labels(nodes: Any, costs: object, points: Any) -> Labels:
    """The nodes as given, or else as the costs or the points imply them."""
    if nodes is None and points is None:
        nodes = implied_labels(costs, "costs")
    elif nodes is None and is_keyed(points):
        nodes = list(points.index if is_frame(points) else points.keys())
    elif nodes is None and is_frame(points):
        nodes = range(len(points))
    elif nodes is None:
        nodes = range(len(np.atleast_1d(as_array(points, "points"))))
    return distinct_labels(nodes, "node")


class GraphProblem(Problem[Edges]):
    """A solution is a list of edges."""

    _data: GraphData
    _lowest_cost = -MAX_COST

    def _read_graph(
        self,
        costs: object,
        points: object,
        metric: str | None,
        nodes: object,
        coordinates: object,
        objective: str,
    ) -> GraphFields:
        if (costs is None) == (points is None):
            raise InputError("give either costs or points")
        source, name = (coordinates, "coordinates") if points is None else (points, "points")
        if metric is None:
            metric = GREAT_CIRCLE if names_degrees(source) else "euclidean"
        is_geographic = metric == GREAT_CIRCLE and source is not None
        if points is None and metric != "euclidean" and not is_geographic:
            caution(f"the metric {shown(metric)} has no effect: it applies to points, not costs")
        if points is not None and coordinates is not None:
            caution("coordinates have no effect: the points take their place")
        labels = _node_labels(nodes, costs, points)
        places = None
        if is_geographic:
            places = read_degrees(source, labels, name, nodes)
        elif source is not None:
            places = numbers.coordinates(source, labels, name, nodes)
        given = read_pairs(
            costs,
            labels,
            "costs",
            symmetric=True,
            low=self._lowest_cost,
            high=MAX_COST,
            absent=math.inf,
            diagonal=False,
        )
        return GraphFields(
            labels=labels,
            objective=choice(objective, "objective", ("cost",)),
            metric=None if points is None else choice(metric, "metric", METRICS[1:]),
            coordinates=places,
            given=given,
            is_geographic=is_geographic,
        )

    @property
    def nodes(self) -> tuple[Label, ...]:
        return self._data.nodes

    @property
    def metric(self) -> str | None:
        return self._data.metric

    @property
    def coordinates(self) -> Array | None:
        return self._data.coordinates

    @classmethod
    def _from_graph(cls, graph: "nx.Graph", weight: str, **arguments: object) -> Self:
        return with_notes(lambda: cls._read_networkx(graph, weight, arguments))

    @classmethod
    def _read_networkx(cls, graph: "nx.Graph", weight: str, arguments: dict[str, object]) -> Self:
        """Of parallel edges the cheapest counts. An edge without the attribute costs 1."""
        if graph.is_directed():
            raise InputError("the graph is directed, but links have no direction")
        edges = edge_values(graph, weight, "weight", cls._lowest_cost, MAX_COST)
        return cls(costs=edges.merged(np.minimum), nodes=nodes_of(graph), **arguments)  # type: ignore[call-arg]
