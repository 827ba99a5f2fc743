"""Random small projects with every test, role and way of re-planning, against all their plans."""

import itertools
import random
from collections import Counter

import pytest

import pyfap
from pyfap import methods
from pyfap.base.problem import data_of
from pyfap.rules.channel_task import ProjectChannelTask
from pyfap.rules.data import RuleData
from pyfap.rules.rule import Group, Modulo, Overlap, Separation
from pyfap.rules.task import RuleTask
from tests.oracles.rules import project, rule, value

TESTS = [Separation(1), Separation(2), Separation(3), Modulo(2), Modulo(3), Group(3)]
TESTS += [Overlap((1, 0.5)), Overlap((0, 0.25, 0.125))]


def random_case(rng):
    cells, spectrum = range(rng.randint(1, 4)), sorted(rng.sample(range(8), 5))
    demand = dict(zip("ABCD", rng.sample([1, 1, 1, 2, 0], len(cells)), strict=False))
    tests, rules = rng.choice([TESTS, TESTS[:2]]), []
    for at in range(rng.randint(0, 4)):
        pairs = [
            it for it in itertools.combinations_with_replacement(cells, 2) if rng.random() < 0.5
        ]
        if rng.random() < 0.65:
            pairs = {pair: rng.choice([1, 3, 7, rng.choice([2, 0.5])]) for pair in pairs}
        roles = rng.choice([None, None, None, "control", "traffic", "mixed"])
        rules.append(rule(f"rule {at}", rng.choice(tests), pairs, roles))
    current = {cell: rng.sample(range(9), rng.randint(0, 2)) for cell in demand}
    kept = [cell for cell in demand if rng.random() < 0.2]
    limits = rng.choice(
        [{}, {}, {"blocked": {"A": spectrum[:2]}}, {"control_spectrum": spectrum[1:3]}]
        + [{"fixed": {"A": [spectrum[2]]}}] * (demand["A"] > 0 and "A" not in kept)
    )
    objective = rng.choice(["interference"] * 3 + ["span"])
    options = rng.choice(
        [{}, {"max_changes": rng.randint(0, 2)}, {"change_cost": rng.choice([1, 0.5])}]
    )
    problem = project(
        demand, rules, spectrum, current=current, kept=kept, limits=limits, objective=objective
    )
    return problem, options if any(current.values()) else {}


def channel_case(rng):
    """Rules that the channel searches can express, with kept cells on any channels."""
    demand = dict(zip("ABCD", rng.sample([1, 1, 2, 3, 0], 4), strict=True))
    kept = rng.sample(sorted(demand), rng.randint(1, 3))
    current = {cell: rng.choices(range(12), k=rng.randint(0, 3)) for cell in demand}
    spectrum, rules = sorted(rng.sample(range(1, 11), 6)), []
    for at in range(rng.randint(1, 5)):
        is_hard = rng.random() < 0.5
        every = itertools.combinations_with_replacement if is_hard else itertools.combinations
        pairs = [it for it in every(range(4), 2) if rng.random() < 0.5]
        if is_hard:
            test = rng.choice([*TESTS[:3], Overlap((1, 0.5))])
            roles = rng.choice([None, "control", "traffic", "mixed"])
            rules.append(rule(f"rule {at}", test, pairs, roles))
        else:
            test = rng.choice([*TESTS[:2], Overlap((1, 0.5)), Overlap((0, 0.25))])
            rules.append(rule(f"rule {at}", test, {it: rng.choice([0, 1, 2.5]) for it in pairs}))
    bands = {"control_spectrum": spectrum[:3], "traffic_spectrum": spectrum[2:]}
    limits = rng.choice(
        [{}, {}, bands, {"allowed": {"A": spectrum[1:]}}]
        + [{"fixed": {"A": [None, spectrum[2]]}}] * (demand["A"] > 1 and "A" not in kept)
    )
    objective = rng.choice(["interference", "interference", "span"])
    options = rng.choice([{}, {"max_changes": rng.randint(0, 3)}, {"change_cost": 0.5}])
    problem = project(
        demand, rules, spectrum, current=current, kept=kept, limits=limits, objective=objective
    )
    return problem, options if any(current.values()) else {}


def retuned(data, plan):
    count = 0
    for before, after in zip(data.current, plan, strict=True):
        for part in [slice(1), slice(1, None)] if data.has_roles else [slice(None)]:
            stayed = (Counter(before[part]) & Counter(after[part])).total()
            count += min(len(before[part]), len(after[part])) - stayed
    return count


def least_total(data, max_changes=None, change_cost=0):
    lists = []
    for cell, demand in enumerate(data.demand.tolist()):
        usable = itertools.product(*(data.restrictions.usable(cell, at) for at in range(demand)))
        own = [it for it in usable if len(set(it)) == demand]
        lists.append(own if data.planned[cell] else [data.current[cell]])
    totals = [
        cost + change_cost * retuned(data, plan)
        for plan in itertools.product(*lists)
        if (cost := value(data, plan)) is not None
        and (max_changes is None or retuned(data, plan) <= max_changes)
    ]
    return min(totals, default=None)


@pytest.mark.parametrize("seed", range(150))
@pytest.mark.parametrize("way", ["routed", "general"])
def test_value_bound_and_status(seed, way, monkeypatch):
    if way == "general":
        monkeypatch.setitem(methods._TASKS, RuleData, RuleTask)
    compare(*random_case(random.Random(seed)), seed)


@pytest.mark.parametrize("seed", range(150))
def test_kept_cells_in_the_channel_searches(seed):
    problem, options = channel_case(random.Random(seed))
    assert isinstance(methods.task_for(problem), ProjectChannelTask)
    compare(problem, options, seed)


def compare(problem, options, seed):
    may_lack_proof = problem.objective == "span" and isinstance(methods.task_for(problem), RuleTask)
    data = data_of(problem)
    least = least_total(data, **options)
    result = pyfap.solve(problem, seed=seed, iterations=40, threads=1 + seed % 2, **options)
    if least is None:
        assert result.status == "infeasible" or (result.status == "unknown" and may_lack_proof)
        return
    plan = list(result.solution.values())
    assert result.objective == pytest.approx(value(data, plan))
    price = options.get("change_cost", 0) * retuned(data, plan)
    assert result.objective + price == pytest.approx(least)
    assert result.bound <= result.objective
    assert result.status == "optimal" or may_lack_proof
