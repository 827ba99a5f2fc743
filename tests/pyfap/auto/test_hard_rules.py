"""The views of hard rules, dear prices and the changing part of a re-plan."""

import math
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy.optimize import linear_sum_assignment

import pyfap
from tests.pyfap.csp.cases import SEEDS

EXACT = "penalties/branching", "penalties/clauses", "channels/clauses"


def square_with_holes(order, seed):
    rng, cells = np.random.default_rng(seed), list(product(range(order), repeat=2))
    given = {it: [sum(it) % order] for it in cells if rng.random() < 0.6}
    lines = [[it for it in cells if it[axis] == at] for axis in (0, 1) for at in range(order)]
    return {it: given.get(it, list(range(order))) for it in cells}, lines


@pytest.mark.parametrize("as_cells", [False, True])
def test_a_latin_square_is_completed(as_cells):
    domains, lines = square_with_holes(18, 1)
    problem = pyfap.PartialCSP(domains, different=lines)
    if as_cells:
        pairs = {pair: 1 for line in lines for pair in combinations(line, 2)}
        problem = pyfap.ChannelProblem(pairs, spectrum=range(18), allowed=domains, objective="span")
    plan = pyfap.solve(problem, iterations=100, seed=1).solution
    assert all(len({str(plan[it]) for it in line}) == 18 for line in lines)


def test_a_clique_with_too_few_values_is_infeasible(leave_out):
    leave_out(*EXACT, "hard-rules/as-cells", "clique-lp")
    problem = pyfap.PartialCSP([29] * 29 + [28], different=[range(30)])
    assert pyfap.solve(problem, iterations=300, seed=1).status == "infeasible"


@pytest.mark.parametrize("price", [math.inf, 10**6])
def test_an_assignment_is_solved_though_no_single_move_is_free(leave_out, price):
    leave_out(*EXACT)
    costs, clash = np.random.default_rng(1).integers(50, size=(26, 26)), np.diag([price] * 26)
    binary = dict.fromkeys(combinations(range(26), 2), clash)
    best = costs[linear_sum_assignment(costs)].sum()
    problem = pyfap.PartialCSP([26] * 26, dict(enumerate(costs)), binary)
    assert pyfap.solve(problem, iterations=150, seed=1, target=best).objective <= 1.1 * best


def test_a_dear_site_rule_ends_as_its_hard_twin():
    rng = np.random.default_rng(1)
    cells = [{"cell": at, "site": at // 3} for at in range(60)]
    facing = [
        {"from": u, "to": v, "price": int(rng.integers(1, 30))}
        for u, v in combinations(range(60), 2)
        if rng.random() < 0.2
    ]

    def cost(**price):
        rules = [
            {"name": "site", "same": "site", "modulo": 3, **price},
            {"name": "facing", "listed": "facing", "modulo": 3, "cost": "price"},
        ]
        tables = {"facing": pd.DataFrame(facing)}
        project = pyfap.Project(pd.DataFrame(cells), rules, spectrum="0-503", tables=tables)
        return pyfap.solve(project, iterations=100, seed=1).objective

    assert cost(cost=10_000) == cost()


@settings(max_examples=15)
@given(SEEDS)
def test_a_new_cell_in_a_frozen_network_gets_its_proved_best(seed):
    rng, count = np.random.default_rng(seed), 70
    pairs = [it for it in combinations(range(count), 2) if rng.random() < 0.1]
    before = {cell: rng.choice(7, 2, replace=False).tolist() for cell in range(1, count)}
    before[1].pop()  # its demand has grown
    hard = {(u, v): 1 for u, v in pairs if u == 0 and rng.random() < 0.3}
    co = {it: float(rng.random()) for it in pairs}
    problem = pyfap.ChannelProblem(hard, cells=range(count), demand=2, spectrum=range(7), co=co)
    reports = [
        pyfap.check(problem, before | {0: list(new), 1: [*before[1], further]})
        for new, further in product(combinations(range(7), 2), range(7))
    ]
    best = min((it.objective for it in reports if it.valid), default=None)
    result = pyfap.solve(problem, initial=before, max_changes=0, iterations=50, seed=seed)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.objective == pytest.approx(best)


def test_regions_change_at_once():
    """With two labels, the first round of expansions is optimal."""
    rng, index = np.random.default_rng(1), np.arange(3600).reshape(60, 60)
    ends = np.r_[
        np.c_[index[:-1].ravel(), index[1:].ravel()],
        np.c_[index[:, :-1].ravel(), index[:, 1:].ravel()],
    ]
    unary, differ = rng.integers(10, size=(3600, 2)), 50 * (1 - np.eye(2, dtype=int))
    problem = pyfap.PartialCSP(
        [2] * 3600, dict(enumerate(unary)), [(u, v, differ) for u, v in ends.tolist()]
    )
    assert pyfap.solve(problem, iterations=15, seed=1).objective == unary.sum(axis=0).min()
