"""Reads NetworkX graphs into arrays, by the position of each node. NetworkX is never imported."""

from collections.abc import Iterable, Mapping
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


def _places(nodes: list[Any], named: Iterable[Any], count: int) -> Ints:
    """Small whole numbers go through a table, which is several times as fast as a dict."""
    if set(map(type, nodes)) == {int} and min(nodes) >= 0 and max(nodes) < 4 * len(nodes):
        table = np.zeros(max(nodes) + 1, np.int32)
        table[nodes] = np.arange(len(nodes))
        return table[np.fromiter(named, np.int32, count)]
    place = dict(zip(nodes, range(len(nodes)), strict=True))
    return np.fromiter(map(place.__getitem__, named), np.int32, count)


def _edges(graph: "nx.Graph") -> tuple[Ints, Flags, list[Mapping[Any, Any]]]:
    """With the entries of the adjacency that stand for them, and the adjacency's rows."""
    nodes, rows = nodes_of(graph), [row for _, row in graph.adjacency()]
    tails = np.arange(len(rows), dtype=np.int32).repeat(np.fromiter(map(len, rows), np.int64))
    heads = _places(nodes, chain.from_iterable(rows), len(tails))
    is_edge = (tails <= heads) | graph.is_directed()
    kept = np.flatnonzero(is_edge)
    return np.column_stack((tails[kept], heads[kept])), is_edge, rows


def edges_of(graph: "nx.Graph") -> Ints:
    """Parallel edges stand once."""
    return _edges(graph)[0]


def edge_values(
    graph: "nx.Graph", name: str, usual: str, low: float, high: float, *, integral: bool = False
) -> Pairs:
    """Each edge with its attribute, or with 1. Only the `usual` one may be absent throughout."""
    ends, is_edge, rows = _edges(graph)
    nodes, ends = nodes_of(graph), ends.astype(np.int64)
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
