"""Checks a list of edges against the costs as given. It shares nothing with a search."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from pyfap.base.report import Report, Violation
from pyfap.graphs.data import GraphData

StructureCheck = Callable[[list[set[int]]], Iterator[Violation]]  # of each node's neighbours


def check_edges(data: GraphData, solution: object, structure_faults: StructureCheck) -> Report:
    faults, edges = [], []
    neighbours: list[set[int]] = [set() for _ in data.nodes]
    for ends in data.label_pairs(solution):
        one, other = map(data.labels.find, ends)
        if one is None or other is None or one == other or other in neighbours[one]:
            fault = "not between two nodes" if None in (one, other) else "a loop or a repeat"
            faults.append(
                Violation("edge", tuple(ends), f"the edge {ends[0]} - {ends[1]} is {fault}")
            )
        else:
            edges.append((one, other))
            neighbours[one].add(other)
            neighbours[other].add(one)
    costs = data.costs(*np.array(edges, int).reshape(-1, 2).T).tolist()
    for edge, cost in zip(edges, costs, strict=True):
        if cost == math.inf:
            names = tuple(data.labels.take(edge))
            faults.append(Violation("edge", names, f"there is no edge {names[0]} - {names[1]}"))
    faults += structure_faults(neighbours)
    total = sum(costs) if data.integral else math.fsum(costs)
    return Report(not faults, None if total == math.inf else total, tuple(faults))


def unreached(neighbours: list[set[int]], nodes: set[int]) -> list[int]:
    """Those of the nodes that the lowest one cannot reach through the others."""
    frontier = [min(nodes)] if nodes else []
    left = nodes.difference(frontier)
    while frontier and left:
        found = neighbours[frontier.pop()] & left
        left -= found
        frontier += found
    return sorted(left)
