"""One workload for each hot loop, as a Python case and a Cython case with the same output.

Each case gets its input in its natural form, lists or arrays, outside the timed call.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

import pyfap
from bench.baselines import channels, csp, fixed_spectrum, networks
from bench.instances import radio_links
from fapcore.channels.delta_fitness import DeltaFitness
from fapcore.channels.greedy import assign_greedy
from fapcore.cliques.clique import CliqueSearch, smallest_last
from fapcore.genetic.ordinal import decode_ordinal, gene_limits
from fapcore.penalties.cost_table import one_opt
from fapcore.trees.tree_codes import TreeRepair, decode_pruefer
from pyfap.base.problem import data_of
from pyfap.methods import task_for
from pyfap.trees.model import cost_matrix

Cases = tuple[Callable[[], Any], Callable[[], Any]]


def neighbour_lists(grid: Any) -> channels.Neighbours:
    neighbours = [[(cell, gap)] for cell, gap in enumerate(grid.own_gap.tolist())]
    for one, other, gap in zip(*(part.tolist() for part in grid.gaps), strict=True):
        neighbours[one].append((other, gap))
        neighbours[other].append((one, gap))
    return neighbours


def cost_lists(model: Any) -> tuple[csp.Rows, list[list[tuple[int, csp.Rows]]]]:
    arcs: list[list[tuple[int, csp.Rows]]] = [[] for _ in model.sizes]
    for one, other in model.network.edges.tolist():
        table = model.network.table(one, other)
        arcs[one].append((other, table.tolist()))
        arcs[other].append((one, table.T.tolist()))
    unary = [row.tolist() for row in np.split(model.unary, model.starts[1:])]
    return unary, arcs


def ordinal_decoding(rng: np.random.Generator, scale: float) -> Cases:
    """A generation for Philadelphia P1."""
    sizes = [360, 121]
    genes = rng.integers(gene_limits(sizes), size=(int(500 * scale), 483), dtype=np.int32)
    lists = genes.tolist()
    return lambda: channels.decode_ordinal(lists, sizes), lambda: decode_ordinal(genes, sizes)


def greedy_assignment(rng: np.random.Generator, scale: float) -> Cases:
    """A generation for Philadelphia P1."""
    grid = task_for(pyfap.read("philadelphia:P1")).model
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


def delta_fitness(rng: np.random.Generator, scale: float) -> Cases:
    """Moves on Hao and Dorne's largest shape."""
    grid = task_for(pyfap.planted_network(30, 300, 60, seed=1)).model
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(grid.transmitters)]
    for (one, other), gap in zip(
        *(part.tolist() for part in grid.network.transmitter_pairs()), strict=True
    ):
        neighbours[one].append((other, gap))
        neighbours[other].append((one, gap))
    plan, moves = rng.integers(30, size=600), rng.integers((600, 30), size=(int(10_000 * scale), 2))
    lists, kernel = (plan.tolist(), list(map(tuple, moves.tolist()))), DeltaFitness(grid.network)
    return lambda: fixed_spectrum.deltas(neighbours, *lists), lambda: kernel.deltas(plan, *moves.T)


def one_opt_search(rng: np.random.Generator, scale: float) -> Cases:
    """A first generation for links of the size of CELAR scen06."""
    model = task_for(radio_links(100)).model
    unary, arcs = cost_lists(model)
    members = rng.integers(model.sizes, size=(int(100 * scale), 100))
    lists = members.tolist()
    return lambda: csp.one_opt(unary, arcs, lists), lambda: one_opt(model.network, members)[0]


def pruefer_decoding(rng: np.random.Generator, scale: float) -> Cases:
    """Chromosomes for the paper's largest network, of 80 nodes."""
    genes = rng.integers(80, size=(int(1000 * scale), 78), dtype=np.int32)
    lists = genes.tolist()
    return lambda: networks.decode_pruefer(lists), lambda: decode_pruefer(genes)


def determinant_repair(rng: np.random.Generator, scale: float) -> Cases:
    """Random chromosomes for 80 nodes."""
    problem = pyfap.random_tree_problem(80, side=100, seed=1)
    costs = cost_matrix(80, data_of(problem).all_edges)
    genes = rng.integers(80, size=(int(1000 * scale), 79), dtype=np.int32)
    kernel = TreeRepair(costs, [1] * 80, [3] * 80)
    lists = costs.tolist(), np.argsort(costs, kind="stable")[:, :-1].tolist(), genes.tolist()
    return lambda: networks.repair_determinant(*lists, 7), lambda: kernel.repair_determinant(
        genes, 7
    )


def subset_repair(rng: np.random.Generator, scale: float) -> Cases:
    """A generation for the paper's 30 nodes and 140 subsets: good graphs, each with a few gaps."""
    problem = pyfap.random_subset_problem(30, 140, seed=1)
    model = task_for(problem).model
    good = model.graph_of(data_of(problem).positions(pyfap.solve(problem, "prisner-2").solution))
    genes = (good & (rng.random((int(200 * scale), len(good))) < 0.97)).astype(np.int32)
    subsets = [np.flatnonzero(row).tolist() for row in model.members]
    lists = subsets, list(map(tuple, model.ends.tolist())), genes.tolist()
    return lambda: networks.repair_subsets(30, *lists, 7), lambda: model.system.repair(
        genes, "sequential", 7
    )[0]


WORKLOADS = [
    ordinal_decoding,
    greedy_assignment,
    maximum_clique,
    delta_fitness,
    one_opt_search,
    pruefer_decoding,
    determinant_repair,
    subset_repair,
]
