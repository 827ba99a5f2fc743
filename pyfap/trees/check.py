"""Checks a graph against a tree problem as given. It shares nothing with a search."""

from collections.abc import Iterator
from functools import partial

from pyfap.base.report import Report, Violation
from pyfap.graphs.check import check_edges, unreached
from pyfap.trees.data import TreeData


def _structure_faults(data: TreeData, neighbours: list[set[int]]) -> Iterator[Violation]:
    size, edges = len(data.nodes), sum(map(len, neighbours)) // 2
    if apart := unreached(neighbours, set(range(size))):
        names = tuple(data.labels.take(apart))
        message = f"the nodes {data.names(apart)} are not connected to node {data.nodes[0]}"
        yield Violation("connection", names, message, len(apart))
    elif edges >= size > 0:
        yield Violation("cycle", (), f"a tree has {size - 1} edges, not {edges}", edges - size + 1)
    bounds = data.min_degree.tolist(), data.max_degree.tolist()
    for node, degree, low, high in zip(data.nodes, map(len, neighbours), *bounds, strict=True):
        if not low <= degree <= high:
            message = f"node {node} has degree {degree}, but needs {low} to {high}"
            yield Violation("degree", (node,), message, max(low - degree, degree - high))


def check_tree(data: TreeData, solution: object) -> Report:
    return check_edges(data, solution, partial(_structure_faults, data))
