from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from bench.instances import radio_links
from pyfap import LinkProblem


def random_case(seed, objective):
    rng = np.random.default_rng(seed)
    domains = {link: rng.choice(8, rng.integers(2, 6), replace=False).tolist() for link in "abcde"}
    constraints = [
        (
            *rng.choice(list(domains), 2, replace=False).tolist(),
            ">>="[rng.integers(3)],
            int(rng.integers(3)),
            [None, 0, 1, 10][rng.integers(4)],
        )
        for _ in range(rng.integers(0, 9))
    ]
    assigned = {link: domains[link][0] for link in "ab" if rng.random() < 0.4}
    mobility = {link: 3 for link in assigned if rng.random() < 0.6}
    return {
        "domains": domains,
        "constraints": constraints,
        "assigned": assigned,
        "mobility": mobility,
        "objective": objective,
    }


def value_of(case, plan):
    costs = [
        case["mobility"].get(link) for link, it in case["assigned"].items() if plan[link] != it
    ]
    for one, other, operator, distance, cost in case["constraints"]:
        apart = abs(plan[one] - plan[other])
        costs += [cost] * (apart <= distance if operator == ">" else apart != distance)
    if None in costs or (case["objective"] != "cost" and any(costs)):
        return None
    return {"cost": sum(costs), "span": max(plan.values()), "order": len(set(plan.values()))}[
        case["objective"]
    ]


@given(st.integers(0, 10**6), st.sampled_from(["cost", "span", "order"]))
def test_against_brute_force(seed, objective):
    case = random_case(seed, objective)
    plans = (dict(zip("abcde", it, strict=True)) for it in product(*case["domains"].values()))
    best = min({value_of(case, plan) for plan in plans} - {None}, default=None)
    result = pyfap.solve(LinkProblem(**case), iterations=300, seed=seed)
    assert (result.status, result.objective) == ("infeasible" if best is None else "optimal", best)
    evolved = pyfap.solve(
        LinkProblem(**case), pyfap.CrossoverGA(population=6, generations=2), seed=seed
    )
    assert evolved.status != "infeasible" or best is None
    if evolved.solution:
        assert evolved.objective == value_of(case, evolved.solution) >= best


@pytest.mark.parametrize("objective", ["span", "order"])
def test_local_search_beats_the_first_plan_on_a_larger_problem(objective):
    result = pyfap.solve(radio_links(60, objective), iterations=40, seed=1)
    assert result.bound <= result.objective < result.history[0].value
