"""Sites whose cells can only move together, against all their plans."""

import itertools
import math
import random
import time

import numpy as np
import pytest

import pyfap
from fapcore.penalties._group_annealing import GroupAnnealing
from pyfap.auto.penalties import PENALTIES
from pyfap.base.problem import data_of
from pyfap.csp.groups.finding import UNLISTED, find_groups
from pyfap.csp.groups.residues import Quotient
from pyfap.csp.groups.shaping import Shaping
from pyfap.csp.penalties import open_penalties
from pyfap.engine.context import SearchContext
from pyfap.engine.ledger import Ledger
from pyfap.engine.portfolio import search


def sites(seed, count, width, has_groups=True):
    """Sites of three cells, and one more cell that keeps its value."""
    rng, values = random.Random(seed), np.arange(width)
    same_residue = values[:, None] % 3 == values % 3
    apart = values[:, None] // 3 != values // 3
    within = np.where(same_residue | (apart & has_groups), math.inf, 0)
    scale, cells = rng.choice([1, 0.37]), range(3 * count)
    binary = [(u, v, within) for u, v in itertools.combinations(cells, 2) if u // 3 == v // 3]
    differ = np.where(np.eye(width), math.inf, 0)
    for u, v in itertools.combinations(cells, 2):
        if u // 3 != v // 3:
            binary.append((v, u, same_residue * scale * rng.randint(0, 9) + 1))
            if rng.random() < 0.3:
                binary.append((u, v, differ))
    binary += [(cell, "kept", same_residue[:, 4:5] * scale * rng.randint(0, 20)) for cell in cells]
    unary = {0: [rng.choice([0, 2, 3]) for _ in values]}
    return pyfap.PartialCSP(dict.fromkeys(cells, width) | {"kept": [4]}, unary, binary, constant=-5)


def least_cost(problem, count, width):
    triples = [
        tuple(3 * group + it for it in order)
        for group in range(width // 3)
        for order in itertools.permutations(range(3))
    ]
    plans = np.array(
        [[*itertools.chain(*it), 0] for it in itertools.product(triples, repeat=count)]
    )
    given = problem.to_dict()
    totals = np.array(given["unary"][0])[plans[:, 0]] + given["constant"]
    for u, v, table in given["binary"]:
        totals = totals + np.array(table)[plans[:, u], plans[:, -1 if v == "kept" else v]]
    return totals.min()


@pytest.mark.parametrize("seed", range(12))
def test_the_value_and_the_bound(seed):
    problem = sites(seed, 3, 12)
    least = least_cost(problem, 3, 12)
    result = pyfap.solve(problem, seed=seed, iterations=60)
    assert result.objective == pytest.approx(least)
    assert all(step.value <= least + 1e-9 for step in result.bound_history)


@pytest.mark.parametrize("seed", range(6))
def test_the_classes_bound_what_groups_can_reach(seed):
    problem = sites(seed, 3, 12)
    shaped = Shaping(data_of(problem)).model()
    quotient, context = (
        Quotient(shaped, find_groups(shaped)),
        SearchContext(Ledger(time.perf_counter(), 60, None), 1),
    )
    assert quotient.is_useful
    for _ in search(PENALTIES, open_penalties(quotient, context)):
        if context.stopped:
            break
    floor = sum(np.min(table) for *_, table in problem.to_dict()["binary"]) - 5
    floor += min(problem.to_dict()["unary"][0])
    least = least_cost(problem, 3, 12) - floor
    assert least - 3 - 1e-6 <= quotient.whole_bound(context.bound) <= least + 1e-9


def test_groups_come_from_the_constraints_alone():
    groups = find_groups(Shaping(data_of(sites(1, 4, 504))).model())
    assert groups.sizes.tolist() == [3] * 4
    assert {len(choices) for choices in groups.choices} == {168 * 6}
    loose = find_groups(Shaping(data_of(sites(1, 4, 30, has_groups=False))).model())
    assert (loose.kinds == UNLISTED).sum() == 4


@pytest.mark.parametrize("has_groups", [True, False])
def test_the_kernel_keeps_count_of_its_cost_and_its_changes(has_groups):
    shaped = Shaping(data_of(sites(2, 5, 18, has_groups))).model()
    homes = np.append(np.arange(15), -1)[:, None]
    kernel = GroupAnnealing(
        shaped.network, *find_groups(shaped), 1, 5.0, homes, 0.5, 6, redraw_period=3
    )
    kernel.reset(np.append(np.arange(15), 4))
    for temperature in (50, 5, 1, 0.1):
        kernel.run(temperature, 200_000)
        assert shaped.network.measure(kernel.current) == (kernel.broken, pytest.approx(kernel.cost))
        assert kernel.changes == (kernel.current[:15] != np.arange(15)).sum()
    moved = (kernel.values[:15] != np.arange(15)).sum()
    assert 0 < moved <= 6
    assert shaped.network.measure(kernel.values) == (0, pytest.approx(kernel.least - 0.5 * moved))
