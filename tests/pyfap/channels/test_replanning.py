import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap import ChannelProblem
from pyfap.base.problem import data_of
from tests.pyfap.channels.spectrum_cases import OBJECTIVES, SEEDS, all_plans, random_case


@given(SEEDS, OBJECTIVES, st.sampled_from([None, 0, 1, 2]), st.sampled_from([0, 0.25, 3]))
def test_replanning_against_brute_force(seed, objective, most, price):
    case = random_case(seed, objective)
    problem, rng = ChannelProblem(**case), np.random.default_rng(seed)
    old = {cell: rng.integers(1, 10, rng.integers(1, 3)).tolist() for cell in range(2)}

    def changes(plan):
        parts = [slice(1), slice(1, None)] if data_of(problem).has_roles else [slice(None)]
        pairs = [(old[cell][part], plan[cell][part]) for cell in old for part in parts]
        return sum(min(len(a), len(b)) - len(set(a) & set(b)) for a, b in pairs)

    totals = [
        it + price * changes(plan)
        for it, plan in all_plans(case)
        if most is None or changes(plan) <= most
    ]
    result = pyfap.solve(
        problem, initial=old, max_changes=most, change_cost=price, iterations=200, seed=1
    )
    assert result.status == ("optimal" if totals else "infeasible")
    if totals:
        retuned = sum(None not in change for change in result.changes)
        assert retuned == changes(list(result.solution.values()))
        assert result.objective + price * retuned == pytest.approx(min(totals))


def test_replanning_a_larger_network_keeps_its_limit_and_improves():
    problem = pyfap.planted_network(16, 75, 10, seed=1)
    old = pyfap.solve(problem, iterations=100, seed=1).solution
    assert pyfap.check(problem, old).objective == 0
    withdrawn = problem.replace(spectrum=range(2, 17))
    forced = sum(1 in channels for channels in old.values())
    result = pyfap.solve(withdrawn, initial=old, max_changes=forced + 15, iterations=60, seed=1)
    assert result.objective == 0
    assert forced <= len(result.changes) <= forced + 15
    refused = pyfap.solve(withdrawn, initial=old, max_changes=forced - 1)
    assert (refused.status, f"at least {forced} transmitters" in refused.reason) == (
        "infeasible",
        True,
    )


def test_a_plan_far_up_the_band_is_a_valid_start():
    problem = ChannelProblem([[3, 2], [2, 3]], 2)
    result = pyfap.solve(
        problem, initial={0: [900, 903], 1: [910, 5000]}, max_changes=1, iterations=200
    )
    assert (result.objective, result.changes) == (10, ((1, 5000, result.solution[1][1]),))


def test_a_dear_change_does_not_outbid_a_separation():
    crowd = pyfap.ChannelProblem(
        np.ones((80, 80), int), spectrum=range(1, 101), objective="interference", co={(0, 1): 1}
    )
    live = {cell: [100 - cell % 75] for cell in range(80)}
    result = pyfap.solve(crowd, initial=live, change_cost=100, iterations=10, seed=1)
    assert len(result.changes) == 5
