"""Checks a graph against a subset problem as given. It shares nothing with a search."""

from collections.abc import Iterator
from functools import partial

from pyfap.base.report import Report, Violation
from pyfap.graphs.check import check_edges, unreached
from pyfap.subsets.data import SubsetData


def _structure_faults(data: SubsetData, neighbours: list[set[int]]) -> Iterator[Violation]:
    for name, subset in zip(data.subset_names, data.subsets, strict=True):
        if apart := unreached(neighbours, set(subset)):
            message = (
                f"in subset {name}, the nodes {data.names(apart)} "
                f"are not connected to node {data.nodes[min(subset)]}"
            )
            yield Violation("connection", tuple(data.labels.take(apart)), message, len(apart))


def check_subsets(data: SubsetData, solution: object) -> Report:
    return check_edges(data, solution, partial(_structure_faults, data))
