"""The generations of crossover-ga, against enumeration."""

from itertools import combinations, product

import numpy as np
import pytest

from fapcore.base.deadline import Deadline
from fapcore.penalties._crossover_population import CrossoverPopulation
from fapcore.penalties.costs import CostNetwork
from tests.fapcore.crews import assisted

PLENTY = 10**9


class Case:
    def __init__(self, size, density, members, seed=1):
        rng = np.random.default_rng(seed)
        self.pairs = [pair for pair in combinations(range(size), 2) if rng.random() < density]
        self.unary = rng.integers(9, size=(size, 4))
        self.tables = rng.integers(30, size=(len(self.pairs), 4, 4))
        uses = [[*pair, table] for table, pair in enumerate(self.pairs)]
        self.network = CostNetwork([4] * size, self.unary.ravel(), list(self.tables), uses)
        self.members = rng.integers(4, size=(members, size))
        self.partners = rng.integers(members, size=members)

    def costs(self, rows):
        rows = np.array(rows)
        costs = self.unary[np.arange(rows.shape[1]), rows].sum(axis=1)
        for (one, other), table in zip(self.pairs, self.tables, strict=True):
            costs += table[rows[:, one], rows[:, other]]
        return costs.tolist()

    def of(self, population):
        return [population.member(row).tolist() for row in range(len(self.members))]


@pytest.mark.parametrize(("density", "stage"), [(0.2, "reductions"), (0.5, "lp"), (1, "branching")])
def test_each_child_is_the_cheapest_mix_of_its_parents(density, stage):
    case = Case(12, density, 60)
    population = CrossoverPopulation(case.network, case.members, PLENTY)
    settled, unsettled = population.cross(case.partners)
    assert settled[stage] > 0 and sum(settled.values()) == 60 and not unsettled
    for child, own, partner in zip(
        case.of(population), case.members, case.members[case.partners], strict=True
    ):
        mixes = list(product(*map(set, zip(own, partner, strict=True))))
        assert tuple(child) in mixes and case.costs([child]) == [min(case.costs(mixes))]


def test_no_single_change_improves_an_improved_member():
    case = Case(9, 0.5, 10)
    population = CrossoverPopulation(case.network, case.members, PLENTY)
    assert population.improve() == 10
    assert population.totals.tolist() == case.costs(case.of(population))
    for member, total in zip(case.of(population), population.totals, strict=True):
        changed = [[*member[:at], it, *member[at + 1 :]] for at in range(9) for it in range(4)]
        assert min(case.costs(changed)) == total


@pytest.mark.parametrize(("work", "deadline"), [(0, None), (PLENTY, Deadline(0))])
def test_an_unsettled_crossover_keeps_its_first_parent(work, deadline):
    case = Case(20, 1, 900)
    population = CrossoverPopulation(case.network, case.members, work)
    settled, unsettled = population.cross(case.partners, deadline)
    assert unsettled and sum(settled.values()) + len(unsettled) == 900
    for row in unsettled:
        first, second = population.parents(row)
        assert first.tolist() == case.members[row].tolist() == population.member(row).tolist()
        assert second.tolist() == case.members[case.partners[row]].tolist()


def test_assistants_change_neither_the_children_nor_what_is_given_up():
    case = Case(40, 0.3, 200)

    def history(lanes):
        population = CrossoverPopulation(case.network, case.members, 20_000, lanes)
        with assisted(population) as call:
            for _ in range(4):
                call()
                population.improve()
                yield population.cross(case.partners), case.of(population)

    alone = list(history(1))
    (settled, unsettled), _ = alone[0]
    assert settled["branching"] and unsettled
    assert alone == list(history(3))
