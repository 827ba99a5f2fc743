"""One workload for each hot loop, as a Python case and a Cython case with the same output.

Each case gets its input in its natural form, lists or arrays, outside the timed call.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

import pyfap
from bench.baselines import channels
from fapcore.clique import CliqueSearch, smallest_last
from fapcore.greedy import assign_greedy
from fapcore.ordinal import decode_ordinal, gene_limits

Cases = tuple[Callable[[], Any], Callable[[], Any]]


def neighbour_lists(grid: Any) -> channels.Neighbours:
    neighbours = [[(cell, gap)] for cell, gap in enumerate(grid.own_gap.tolist())]
    for one, other, gap in zip(*(part.tolist() for part in grid.gaps), strict=True):
        neighbours[one].append((other, gap))
        neighbours[other].append((one, gap))
    return neighbours


def ordinal_decoding(rng: np.random.Generator, scale: float) -> Cases:
    """A generation for Philadelphia P1."""
    sizes = [360, 121]
    genes = rng.integers(gene_limits(sizes), size=(int(500 * scale), 483), dtype=np.int32)
    lists = genes.tolist()
    return lambda: channels.decode_ordinal(lists, sizes), lambda: decode_ordinal(genes, sizes)


def greedy_assignment(rng: np.random.Generator, scale: float) -> Cases:
    """A generation for Philadelphia P1."""
    grid = pyfap.read("philadelphia:P1")._grid
    orders = rng.random((int(500 * scale), 481)).argsort(axis=1).astype(np.int32)
    lists = neighbour_lists(grid), grid.group_of.tolist(), orders.tolist()
    return lambda: channels.assign_greedy(*lists), lambda: assign_greedy(grid.network, orders)


def maximum_clique(rng: np.random.Generator, scale: float) -> Cases:
    """A random graph with the size and density of brock200_4."""
    nodes = int(200 * scale**0.3)
    edges = np.argwhere(np.triu(rng.random((nodes, nodes)) < 0.65, 1))
    order, pairs = smallest_last(nodes, edges).tolist(), list(map(tuple, edges.tolist()))

    def search() -> Any:
        clique = CliqueSearch(nodes, edges)
        clique.run()
        return clique.clique

    return lambda: channels.max_clique(order, pairs), search


WORKLOADS = [ordinal_decoding, greedy_assignment, maximum_clique]
