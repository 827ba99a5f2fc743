from itertools import combinations, permutations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from fapcore.conflict_population import CROSSOVERS, ConflictPopulation
from fapcore.delta_fitness import DeltaFitness
from pyfap import ChannelProblem
from pyfap.base.problem import data_of
from pyfap.methods import task_for


def random_case(seed, objective):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 4))
    demand = rng.permutation([2, 1, int(rng.integers(0, 3))])[:size].tolist()

    def matrix(top, symmetric, diagonal=False):
        values = rng.integers(0, top, (size, size)) * (1 - np.eye(size, dtype=int) * (not diagonal))
        return np.minimum(values, values.T) if symmetric else values

    def some(count):
        return rng.choice(np.arange(1, 9), count, replace=False).tolist()

    case = {
        "separation": matrix(5, True, True),
        "demand": demand,
        "objective": objective,
        "spectrum": some(6),
        "co": matrix(9, False) / 8,
        "adjacent": matrix(3, False) / 8,
    }
    options = {
        "allowed": {0: some(5)},
        "blocked": {1: some(2)},
        "fixed": {1: [None if rng.random() < 0.3 else it for it in case["spectrum"][: demand[1]]]},
        "control_separation": matrix(5, True),
        "traffic_separation": matrix(4, True),
        "mixed_separation": matrix(3, False),
    }
    return case | {name: value for name, value in options.items() if rng.random() < 0.3}


def value_of(case, plan):
    """The objective from the definitions, or None for an invalid plan."""
    roles = any(np.any(case.get(f"{it}_separation", 0)) for it in ("control", "traffic", "mixed"))
    for cell, fixed in case.get("fixed", {}).items():
        for place, channel in enumerate(fixed):
            scope = plan[cell] if not roles else plan[cell][1:] if place else plan[cell][:1]
            if channel is not None and channel not in scope:
                return None
    close, noise = 0, 0.0
    entries = [(cell, place, it) for cell, own in enumerate(plan) for place, it in enumerate(own)]
    for (u, i, f), (v, j, g) in combinations(entries, 2):
        gap = case["separation"][u, v]
        role = "control" if i == j == 0 else "traffic" if i and j else "mixed"
        if f"{role}_separation" in case:
            gap = max(gap, case[f"{role}_separation"][(v, u) if i else (u, v)])
        close += abs(f - g) < gap
        if abs(f - g) < 2:
            table = case["adjacent" if f != g else "co"]
            noise += table[u, v] + table[v, u]
    if case["objective"] == "violations":
        return close
    channels = [entry[2] for entry in entries]
    return (
        None
        if close
        else noise
        if case["objective"] == "interference"
        else max(channels) - min(channels)
    )


def all_plans(case):
    options = []
    for cell, demand in enumerate(case["demand"]):
        usable = set(case["spectrum"]) & set(case.get("allowed", {}).get(cell, case["spectrum"]))
        options.append(permutations(usable - set(case.get("blocked", {}).get(cell, ())), demand))
    return [
        (value, plan) for plan in product(*options) if (value := value_of(case, plan)) is not None
    ]


SEEDS, OBJECTIVES = st.integers(0, 10**6), st.sampled_from(["span", "violations", "interference"])


@given(SEEDS, OBJECTIVES)
def test_auto_proves_the_brute_force_optimum(seed, objective):
    case = random_case(seed, objective)
    plans, result = all_plans(case), pyfap.solve(ChannelProblem(**case), iterations=200, seed=seed)
    assert result.status == ("optimal" if plans else "infeasible")
    if plans:
        assert result.objective == min(plans)[0] == value_of(case, list(result.solution.values()))


@given(SEEDS, OBJECTIVES, st.sampled_from(CROSSOVERS), st.booleans())
def test_conflict_ea_returns_only_valid_plans(seed, objective, crossover, safe):
    case = random_case(seed, objective)
    encoding = "co-cell-safe" if safe else "plain"
    method = pyfap.ConflictEA(crossover=crossover, encoding=encoding, generations=30, tries=1)
    result = pyfap.solve(ChannelProblem(**case), method, seed=seed)
    assert result.status != "infeasible" or not all_plans(case)
    if result.solution:
        assert result.objective == value_of(case, list(result.solution.values()))
        assert result.bound <= min(all_plans(case))[0]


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


@pytest.mark.parametrize(
    ("options", "culprits"),
    [
        ({"demand": {"A": 3, "B": 1, "C": 1, "D": 1}, "allowed": {"A": [1, 2]}}, "cells A"),
        ({"spectrum": [1, 2, 3, 4]}, "cells A, B, C "),
        ({"fixed": {"A": [4], "C": [5]}}, "cells A, C clash"),
    ],
)
def test_infeasible_names_the_cells(options, culprits):
    gaps = {("A", "B"): 2, ("B", "C"): 2, ("A", "C"): 2, ("C", "D"): 1}
    result = pyfap.solve(ChannelProblem(gaps, objective="span", **options))
    assert (result.status, result.solution, result.stopped_by) == ("infeasible", None, "proof")
    assert culprits in result.reason


@given(SEEDS)
def test_delta_fitness_equals_a_recount_after_any_moves(seed):
    rng = np.random.default_rng(seed)
    problem = pyfap.planted_network(12, 12, 3, 0.2, seed=seed)
    fitness, plan = DeltaFitness(task_for(problem).grid.network), rng.integers(12, size=24)

    def recount():
        report = pyfap.check(
            problem, dict(zip(problem.cells, (plan.reshape(12, 2) + 1).tolist(), strict=True))
        )
        return report.objective

    total, (movers, targets) = recount(), rng.integers((24, 12), size=(20, 2)).T
    for mover, target, delta in zip(
        movers, targets, fitness.deltas(plan, movers, targets), strict=True
    ):
        plan[mover] = target
        total += delta
        assert total == recount()


@pytest.mark.parametrize("crossover", CROSSOVERS)
def test_a_population_keeps_true_counts_and_safe_cells(crossover):
    grid = task_for(pyfap.planted_network(11, 40, 12, 0.3, seed=1)).grid
    fitness = DeltaFitness(grid.network)
    population = ConflictPopulation(
        fitness, grid.interference, 0, 8, 1, crossover=crossover, co_cell_safe=True
    )
    population.evolve(50)
    plans, counts = population.members
    assert [grid.interference.measure(plan)[0] for plan in plans] == counts.tolist()
    assert (np.abs(plans[:, ::2] - plans[:, 1::2]) >= 3).all()


@pytest.mark.parametrize("options", [{}, {"crossover": "conflict"}, {"selection": "elitist"}])
def test_conflict_ea_lowers_the_channels_to_the_optimum(options):
    problem = pyfap.planted_colouring(8, 60, 0.1, seed=1).replace(spectrum=None, objective="span")
    result = pyfap.solve(
        problem, pyfap.ConflictEA(channels=11, generations=2000, **options), seed=1
    )
    assert (result.objective, result.history[0].value) == (7, 10)
    assert result.evaluations > result.details["evaluations_of_last_success"] > 50


def test_auto_colours_a_planted_graph_and_proves_a_mycielski_graph():
    assert (
        pyfap.solve(pyfap.planted_colouring(8, 150, 0.3, seed=1), iterations=300, seed=1).objective
        == 0
    )
    result = pyfap.solve(
        ChannelProblem.from_networkx(nx.mycielski_graph(5)), iterations=300, seed=1
    )
    assert (result.status, result.objective) == ("optimal", 4)
