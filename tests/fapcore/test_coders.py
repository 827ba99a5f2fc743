"""Each coder at the sizes where its method changes, against NetworkX, enumeration and other kernels."""

from itertools import accumulate, combinations, product

import networkx as nx
import numpy as np
import pytest

from fapcore.channels._order_coder import OrderCoder
from fapcore.channels.greedy import assign_greedy
from fapcore.channels.network import Network
from fapcore.genetic._population import Population
from fapcore.genetic.ordinal import decode_ordinal
from fapcore.penalties._value_coder import ValueCoder
from fapcore.penalties.costs import CostNetwork
from fapcore.subsets._edge_coder import EdgeCoder
from fapcore.subsets.system import ORDERS, SubsetSystem
from fapcore.trees._tree_coder import TreeCoder
from fapcore.trees._tree_repair import TreeRules
from fapcore.trees.tree_codes import TreeRepair

BREAK, WEIGHT, NO_BREAKS = 10**6, 7, (2**50, 2**50, 1, 0)
SHAPES = {  # cells, most demand, density, widest separation, channels, share allowed
    "dense": (9, 8, 0.7, 5, 400, 1),
    "sparse": (60, 3, 0.04, 4, 200, 1),
    "wide gaps": (6, 4, 0.8, 150, 4000, 1),
    "masked": (9, 8, 0.7, 32, 2000, 0.5),
    "band too narrow": (9, 8, 0.9, 5, 64, 0.9),
    "long": (4, 1500, 0.5, 2, 12000, 1),
}


def generations(coder, count, mutation):
    """Repaired members, with the costs and the keys that the repair gave them."""
    population = Population(coder, 7, 13, 1)
    population.draw()
    for _ in range(count):
        population.develop(True, False)
        population.survive("children")
        yield from zip(*population.snapshot()(), population.rival_keys(), strict=True)
        population.select("roulette")
        population.cross("uniform", 0.8)
        population.mutate(mutation, 0.5)


@pytest.mark.parametrize("shape", SHAPES)
def test_orders_score_as_the_separate_kernels_and_the_papers_fitness_say(shape):
    cells, most, density, widest, channels, allowed = SHAPES[shape]
    rng = np.random.default_rng(1)
    edges = np.argwhere(np.triu(rng.random((cells, cells)) < density, 1))
    sizes = rng.integers(most // 2, most + 1, cells), rng.integers(1, widest + 1, cells)
    masks = rng.random((cells, channels)) < allowed, np.arange(cells)
    network = Network(*sizes, edges, rng.integers(1, widest + 1, len(edges)), channels, *masks)
    count = network.transmitters
    sizes = [count // 2, 0, 3, count - count // 2 - 3]
    coder = OrderCoder(network, sizes, fitness=(23, 15, 10, 20))
    genes, starts = coder.random(39, 1), [0, *accumulate(sizes)]
    plans = assign_greedy(network, decode_ordinal(genes, sizes)).tolist()
    orders = decode_ordinal(genes[:, :4]).tolist()
    for turns, plan, (span, key, breaks, _) in zip(orders, plans, coder.scores(genes), strict=True):
        assert breaks == plan.count(-1)
        assert span == (channels + breaks if breaks else max(plan) - min(plan))
        served = [it for p in turns[: turns.index(0) + 1] for it in plan[starts[p] : starts[p + 1]]]
        penalty = 10 * max(max(served) - min(plan) - 23, 0) + 20 * max(span - 23, 0)
        assert key == pytest.approx((15 * span + penalty) / 15)
    assert coder.plan(genes[5]).tolist() == plans[5]


def tree_case(nodes):
    rng = np.random.default_rng(nodes)
    halves, lower = rng.integers(50, size=(nodes, nodes)), 1 + (rng.random(nodes) < 0.2)
    return halves + halves.T, lower, lower + rng.integers(4, size=nodes)


def measured(genes, costs, lower, upper):
    genes, is_determinant = genes.tolist(), len(genes) == len(costs) - 1
    tree = nx.Graph(list(enumerate(genes, 1))) if is_determinant else nx.from_prufer_sequence(genes)
    assert nx.is_tree(tree) and len(tree) == len(costs)
    missed = sum(max(lower[node] - it, it - upper[node], 0) for node, it in tree.degree)
    return sum(costs[edge] for edge in tree.edges), missed


@pytest.mark.parametrize("nodes", [3, 4, 6, 9, 17, 64, 65, 80, 128, 129, 200, 260])
@pytest.mark.parametrize(("determinant", "heuristic"), [(0, 0), (1, 0), (1, 1)])
def test_repaired_genes_are_trees_with_their_penalised_costs(nodes, determinant, heuristic):
    case = tree_case(nodes)
    coder = TreeCoder(TreeRules(*case), determinant, BREAK, heuristic, WEIGHT)
    for genes, cost, key in generations(coder, 3, "exchange"):
        total, missed = measured(genes, *case)
        assert cost == total + BREAK * missed == coder.scores([genes])["cost"][0]
        assert key == total + (WEIGHT * (missed + len(genes)) if missed else 0)
    better, left = measured(coder.changed([genes], True, 1)[0], *case)
    assert (left, better) < (missed, total) or (nodes < 17 and (left, better) == (missed, total))


def test_the_released_repairs_are_those_that_the_coder_runs():
    case = tree_case(40)
    coder, released = TreeCoder(TreeRules(*case), False, BREAK), TreeRepair(*case)
    genes = coder.random(20, 1)
    assert np.array_equal(coder.changed(genes, False, 5), released.repair_degrees(genes, 5))


def test_pruefer_repair_meets_bounds_that_can_be_met():
    case = tree_case(30)[0], [3] * 5 + [1] * 25, [3] * 20 + [1] * 10
    members = generations(TreeCoder(TreeRules(*case), False, BREAK), 5, "insert")
    assert not any(measured(genes, *case)[1] for genes, _, _ in members)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(
    "shape", [(2, 1, 1), (12, 70, 1), (12, 300, 1), (20, 9, 0.3), (70, 5, 0.05)]
)
def test_repaired_graphs_connect_every_subset_and_improved_ones_need_every_edge(shape, order):
    (nodes, subsets, density), rng = shape, np.random.default_rng(1)
    members = rng.random((subsets, nodes)) < rng.uniform(0.1, 0.6, (subsets, 1))
    members[:, 0] = True  # with the star on node 0, every subset can be connected
    pairs = combinations(range(nodes), 2)
    edges = np.array([pair for pair in pairs if pair[0] == 0 or rng.random() < density])
    prices = rng.integers(1, 99, len(edges))
    system = SubsetSystem(members, edges, prices)
    coder = EdgeCoder(system, order)
    for turn, (genes, cost, _) in enumerate(generations(coder, 40, "adaptive")):
        assert genes @ prices == cost and system.connected(genes).all()
        graph = nx.empty_graph(nodes)
        graph.add_edges_from(edges[genes == 1].tolist())
        assert nx.is_connected(graph.subgraph(np.flatnonzero(members[turn % subsets]).tolist()))
    (lean,) = coder.changed([genes], True, 1)
    assert system.connected(lean).all() and (lean <= genes).all()
    for edge in np.flatnonzero(lean):
        fewer = lean - (np.arange(len(edges)) == edge)
        assert coder.scores([fewer])["breaks"] == np.sum(~system.connected(fewer)) > 0


class Tables:
    def __init__(self, size, density):
        rng = np.random.default_rng(1)
        self.pairs = [pair for pair in combinations(range(size), 2) if rng.random() < density]
        self.unary = rng.integers(9, size=(size, 4))
        self.tables = rng.integers(30, size=(len(self.pairs), 4, 4))
        uses = [[*pair, table] for table, pair in enumerate(self.pairs)]
        self.network = CostNetwork([4] * size, self.unary.ravel(), list(self.tables), uses)

    def costs(self, rows):
        rows = np.array(rows)
        costs = self.unary[np.arange(rows.shape[1]), rows].sum(axis=1)
        for (one, other), table in zip(self.pairs, self.tables, strict=True):
            costs += table[rows[:, one], rows[:, other]]
        return costs.tolist()

    def mated(self, work):
        """A population of 60 with a partner for each, and the genes of those pairs."""
        population = Population(
            ValueCoder(self.network, len(self.unary), NO_BREAKS, work), 60, 60, 1
        )
        population.draw()
        population.develop(False, False)
        population.survive("best")
        ranks = np.random.default_rng(1).integers(60, size=60)
        population.select_ranks(ranks)
        genes = population.snapshot()()[0]
        return population, np.stack((genes, genes[ranks]), axis=1)


@pytest.mark.parametrize(("density", "stage"), [(0.2, "reductions"), (0.5, "lp"), (1, "branching")])
def test_each_optimal_child_is_the_cheapest_mix_of_its_parents(density, stage):
    case = Tables(12, density)
    population, parents = case.mated(10**9)
    settled, unsettled, _ = population.cross_optimally(1)
    assert settled[stage] > 0 and sum(settled.values()) == 60 and not len(unsettled)
    for child, (one, other) in zip(population.children().tolist(), parents, strict=True):
        mixes = list(product(*map(set, zip(one, other, strict=True))))
        assert tuple(child) in mixes and case.costs([child]) == [min(case.costs(mixes))]


def test_an_unsettled_crossover_keeps_its_first_parent():
    population, parents = Tables(20, 1).mated(0)
    settled, unsettled, pairs = population.cross_optimally(1)
    assert len(unsettled) and sum(settled.values()) + len(unsettled) == 60
    assert np.array_equal(pairs, parents[unsettled])
    assert np.array_equal(population.children()[unsettled], pairs[:, 0])


def test_no_single_change_improves_improved_values():
    case = Tables(9, 0.5)
    coder = ValueCoder(case.network, 9, NO_BREAKS, 0)
    for member in coder.changed(coder.random(11, 1), True, 1).tolist():
        changed = [[*member[:at], it, *member[at + 1 :]] for at in range(9) for it in range(4)]
        assert min(case.costs(changed)) == case.costs([member])[0]


def test_the_conflict_mutation_gives_a_variable_its_best_other_value():
    case = Tables(9, 0.5)
    population, parents = case.mated(0)
    population.cross("uniform", 0)
    population.mutate("conflict", 1)
    for child, parent in zip(population.children(), parents[:, 1], strict=True):
        (at,) = np.flatnonzero(child != parent)
        others = [[*parent[:at], it, *parent[at + 1 :]] for it in range(4) if it != parent[at]]
        assert case.costs([child]) == [min(case.costs(others))]
