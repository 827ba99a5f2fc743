"""Reads NetworkX graphs into arrays, by the position of each node. NetworkX is never imported."""

from collections.abc import Mapping
from itertools import chain, compress
from typing import TYPE_CHECKING, Any

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.input_warnings import ensure_attribute
from pyfap.base.numbers import Flags, Ints, checked
from pyfap.base.pairs import Pairs

if TYPE_CHECKING:
    import networkx as nx


def is_graph(value: object) -> bool:
    return hasattr(value, "adjacency") and hasattr(value, "edges")


def nodes_of(graph: "nx.Graph") -> list[Any]:
    if not is_graph(graph):
        raise InputError(f"graph is {shown(graph)}, expected a NetworkX graph")
    return [node for node, _ in graph.adjacency()]


def _arcs(graph: "nx.Graph") -> tuple[Ints, Flags, list[Mapping[Any, Any]]]:
    """Each entry of the adjacency, which of them stand for an edge, and the adjacency's rows."""
    place = {node: at for at, node in enumerate(nodes_of(graph))}
    rows = [row for _, row in graph.adjacency()]
    heads = np.fromiter(map(place.__getitem__, chain.from_iterable(rows)), np.int64)
    tails = np.arange(len(rows)).repeat(np.fromiter(map(len, rows), np.int64))
    return np.column_stack((tails, heads)), (tails <= heads) | graph.is_directed(), rows


def edges_of(graph: "nx.Graph") -> Ints:
    """Parallel edges stand once."""
    arcs, is_edge, _ = _arcs(graph)
    return arcs[is_edge]


def edge_values(
    graph: "nx.Graph", name: str, usual: str, low: float, high: float, *, integral: bool = False
) -> Pairs:
    """Each edge with its attribute, or with 1. Only the `usual` one may be absent throughout."""
    arcs, is_edge, rows = _arcs(graph)
    nodes, ends = nodes_of(graph), arcs[is_edge]
    data = list(compress(chain.from_iterable(row.values() for row in rows), is_edge.tolist()))
    if graph.is_multigraph():
        ends = ends.repeat(np.fromiter(map(len, data), np.int64), axis=0)
        data = [it for parallel in data for it in parallel.values()]
    if not any(data):
        ensure_attribute(
            name, usual, [(*map(nodes.__getitem__, it), {}) for it in ends[:1]], "edge"
        )
        return Pairs(ends[:, 0], ends[:, 1], np.ones(len(ends), np.int64))
    given = [it.get(name) for it in data]
    if not (is_plain := set(map(type, given)) <= {int, float}):
        ensure_attribute(name, usual, graph.edges(data=True), "edge")
        given = [it.get(name, 1) for it in data]

    def place(at: int) -> str:
        return f"{name} of the edge {shown(tuple(nodes[end] for end in ends[at]))}"

    values = np.array(given) if is_plain else np.fromiter(given, object)
    return Pairs(ends[:, 0], ends[:, 1], checked(values, place, low, high, integral=integral))
