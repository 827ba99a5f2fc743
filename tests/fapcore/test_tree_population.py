"""The fused generation of tree-ga, against NetworkX."""

import math

import networkx as nx
import numpy as np
import pytest

from fapcore.base.deadline import Deadline
from fapcore.trees._tree_population import TreePopulation
from tests.fapcore import test_arguments
from tests.fapcore.crews import assisted

CODINGS = [(False, False), (True, False), (True, True)]
OPERATORS = [("uniform", 1, True, 1), ("one-point", 0.7, False, 1), ("two-point", 1, False, 0.5)]
WEIGHT = 7


def network(nodes):
    costs = np.random.default_rng(nodes).integers(50, size=(nodes, nodes))
    return costs + costs.T


def generations(population, count, call=lambda: None):
    for _ in range(count):
        call()
        population.breed()
        population.survive()
        yield population.members
        population.select()


def score(genes, determinant, costs, lower, upper):
    genes = genes.tolist()
    tree = nx.Graph(list(enumerate(genes, 1))) if determinant else nx.from_prufer_sequence(genes)
    return measure(tree, costs, lower, upper)


def measure(tree, costs, lower, upper):
    assert nx.is_tree(tree)
    assert len(tree) == len(costs)
    missed = sum(max(lower[node] - it, it - upper[node], 0) for node, it in tree.degree)
    return sum(costs[edge] for edge in tree.edges), missed


@pytest.mark.parametrize("nodes", [3, 4, 6, 9, 64, 65, 66, 80, 128, 129, 200])
@pytest.mark.parametrize("coding", CODINGS)
@pytest.mark.parametrize("operators", OPERATORS)
def test_members_are_ranked_trees_with_their_penalised_costs(nodes, coding, operators):
    rng = np.random.default_rng(nodes)
    lower = 1 + (rng.random(nodes) < 0.2)
    case = network(nodes), lower, lower + rng.integers(4, size=nodes)
    population = TreePopulation(*case, 6, 5, *coding, *operators, WEIGHT, 1, 1)
    before = np.inf
    for genes, costs in generations(population, 4):
        assert (np.diff(costs) >= 0).all()
        assert (costs <= before).all()
        before = costs
        for code, penalised in zip(genes, costs, strict=True):
            cost, missed = score(code, coding[0], *case)
            assert penalised == cost + (WEIGHT * (missed + len(code)) if missed else 0)
            assert missed or population.least <= cost
    if population.best is None:
        assert population.least == math.inf
    else:
        assert measure(nx.Graph(population.best.tolist()), *case) == (population.least, 0)


def test_pruefer_repair_meets_bounds_that_can_be_met():
    case = network(30), [3] * 5 + [1] * 25, [3] * 20 + [1] * 10
    population = TreePopulation(*case, 40, 40, False, False, *OPERATORS[0], 0, 1, 1)
    for genes, _ in generations(population, 3):
        assert not any(score(code, False, *case)[1] for code in genes)


@pytest.mark.parametrize("coding", CODINGS)
def test_assistants_change_no_result(coding):
    def last(lanes):
        case = network(60), [1] * 60, [3] * 60
        population = TreePopulation(*case, 90, 131, *coding, *OPERATORS[0], WEIGHT, lanes, 1)
        with assisted(population) as call:
            return list(generations(population, 100, call))[-1][0].tolist()

    assert last(1) == last(2) == last(5)


def test_roulette_follows_the_distance_to_the_worst():
    """Children are plain copies, and cost less than their parents claim to."""
    size, case = 3000, (network(4), [1] * 4, [3] * 4)
    population = TreePopulation(*case, size, size, False, False, "uniform", 0, True, 0, 1, 1, 1)
    population.survive()
    for genes, cost in [([0, 0], 1000), ([1, 1], 1200)] * 100 + [([2, 2], 1300)] * (size - 200):
        population.admit(genes, cost)
    population.select()
    population.breed()
    assert population.survive()
    shares = np.bincount(population.members[0][:, 0]) / size
    assert shares == pytest.approx([0.75, 0.25], abs=0.03)


def test_a_deadline_cuts_a_brood_short():
    case = network(9), [1] * 9, [9] * 9
    population = TreePopulation(*case, 500, 500, True, False, *OPERATORS[0], WEIGHT, 1, 1)
    made = population.breed(Deadline(0))
    population.survive()
    assert 0 < made == np.isfinite(population.members[1]).sum() < 500


@pytest.mark.parametrize("coding", CODINGS)
def test_a_spoilt_argument_raises_or_works(coding):
    case = network(4), [1, 1, 2, 1], [3, 2, 2, 1]
    step = [("breed",), ("survive",), ("admit", [1, 2, 0][: 2 + coding[0]], 5.0), ("select",)]
    script = [(TreePopulation, *case, 3, 3, *coding, *OPERATORS[0], 1.0, 1, 1), *step, *step]
    test_arguments.test_a_spoilt_argument_raises_or_works(script)
