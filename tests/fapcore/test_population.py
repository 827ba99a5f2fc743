"""The steps of a generation, against their definitions. Genes here cost what a test says."""

import numpy as np
import pytest

from fapcore.base.deadline import Deadline
from fapcore.genetic._population import Population
from fapcore.genetic._selection import SCHEMES
from fapcore.penalties._value_coder import ValueCoder
from fapcore.penalties.costs import CostNetwork
from fapcore.subsets._edge_coder import EdgeCoder
from fapcore.subsets.system import SubsetSystem
from tests.fapcore.job_pools import assisted

LENGTH = 136


def summing(values=1000, length=LENGTH):
    """A chromosome costs the sum of its genes."""
    network = CostNetwork([values] * length, np.tile(np.arange(values), length))
    return ValueCoder(network, length, (2**50, 2**50, 1, 0), 0)


def bits():
    """The same for packed bits: one subset of one node needs no edge."""
    edges = np.argwhere(np.triu(np.ones((17, 17)), 1))
    return EdgeCoder(SubsetSystem(np.eye(1, 17, dtype=int), edges, np.ones(LENGTH)))


def founded(coder, size, offspring=None, threads=1):
    population = Population(coder, size, offspring or size, 1, threads)
    population.draw()
    assert population.develop(False, False) == size
    population.survive("best")
    return population, *population.snapshot()()


def copies(population, scheme="tournament", sigma=0):
    population.select(scheme, sigma)
    population.cross("uniform", 0)
    return population.children()


@pytest.mark.parametrize("coder", [summing, bits])
def test_members_are_ranked_with_their_costs(coder):
    population, genes, costs = founded(coder(), 50)
    assert costs.tolist() == genes.sum(axis=1).tolist() == sorted(costs)
    assert (population.best, population.least) == (costs[0], population.champion.sum())
    assert population.mean == pytest.approx(costs.mean())
    assert genes.mean() == pytest.approx((coder().limits[0] - 1) / 2, rel=0.05)


@pytest.mark.parametrize("scheme", ["roulette", "sus"])
@pytest.mark.parametrize("sigma", [0, 0.5])
def test_a_wheel_goes_by_the_distance_below_its_ceiling(scheme, sigma):
    population, _, costs = founded(summing(), 200, 6000)
    ceiling = costs.mean() + sigma * costs.std() if sigma else costs.max()
    expected = np.average(costs, weights=(ceiling - costs).clip(0))
    chosen = copies(population, scheme, sigma).sum(axis=1)
    assert chosen.mean() == pytest.approx(expected, abs=0.04 * costs.std())
    assert chosen.max() < ceiling


@pytest.mark.parametrize("coder", [summing, bits])
@pytest.mark.parametrize(("kind", "cuts"), [("one-point", 1), ("two-point", 2), ("uniform", 99)])
def test_crossover_deals_out_the_parents_genes(coder, kind, cuts):
    population, (mother, father), _ = founded(coder(), 2, 81)
    population.select_ranks([0, 1] * 40 + [0])
    population.cross(kind, 1)
    *pairs, last = population.children()
    switches = []
    for one, other in np.reshape(pairs, (40, 2, -1)):
        assert (one + other == mother + father).all() and ((one == mother) | (one == father)).all()
        switches.append(np.count_nonzero(np.diff((one == mother)[mother != father])))
    assert min(cuts, 25) <= max(switches) <= cuts
    assert (last == mother).all()


@pytest.mark.parametrize(
    ("coder", "kind", "rate", "changed"),
    [
        (summing, "reset", 0.1, 0.1 * LENGTH),
        (bits, "reset", 0.1, 0.05 * LENGTH),
        (summing, "exchange", 0.3, 0.6),
        (bits, "fixed", 0.3, 0.3),
        (bits, "adaptive", 0.3, 1),  # siblings that are alike always mutate
    ],
)
def test_mutation_keeps_its_rate(coder, kind, rate, changed):
    population, (parent,), _ = founded(coder(), 1, 3000)
    copies(population)
    population.mutate(kind, rate)
    assert (population.children() != parent).sum(axis=1).mean() == pytest.approx(changed, rel=0.1)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("elite", [0, 1, 5, 30])
@pytest.mark.parametrize("offspring", [7, 30, 45])
def test_survival(scheme, elite, offspring):
    population, _, before = founded(summing(), 30, offspring)
    copies(population)
    population.mutate("reset", 1)
    young = np.sort(population.children().sum(axis=1))
    population.develop(False, False)
    population.survive(scheme, elite)
    genes, after = population.snapshot()()
    assert after.tolist() == genes.sum(axis=1).tolist() == sorted(after)
    assert set(before[: 0 if scheme == "best" else elite]) <= set(after) <= {*before, *young}
    if scheme == "best":
        assert after.tolist() == sorted([*before, *young])[:30]
    if scheme == "children" and offspring >= 30:
        assert after.tolist() == sorted([*before[:elite], *young[: 30 - elite]])


@pytest.mark.parametrize("children_win", [True, False])
def test_ties_between_parents_and_children(children_win):
    population, _, _ = founded(summing(), 1)
    copies(population)
    population.develop(False, False)
    population.survive("best", 0, children_win)
    assert population.newcomers == children_win


def test_a_migrant_replaces_the_dearest_member():
    population, _, costs = founded(summing(), 5)
    population.admit(np.zeros(LENGTH, int))
    assert population.snapshot()()[1].tolist() == [0, *costs[:-1]] and population.least == 0


def test_a_deadline_cuts_a_brood_short():
    population = Population(summing(), 5000, 5, 1)
    population.draw()
    assert 0 < population.develop(False, False, Deadline(0)) < 5000
    assert population.champion.sum() == population.least
    with pytest.raises(ValueError, match="not developed"):
        population.survive("best")


def test_neither_threads_nor_looking_at_the_children_change_anything():
    def last(threads, looks):
        population, _, _ = founded(summing(), 90, 331, threads)
        with assisted(population) as call:
            for _ in range(40):
                call()
                population.select("roulette")
                population.cross("two-point", 0.8)
                if looks:
                    population.replace_children(population.children())
                population.mutate("reset", 0.02)
                population.develop(True, False)
                population.survive("tournament", 2)
        return population.snapshot()()[0].tolist()

    assert last(1, False) == last(2, True) == last(5, False)
