import random
from copy import deepcopy
from dataclasses import replace
from itertools import combinations, permutations, product

import pytest

import pyfap
from pyfap.base.problem import data_of
from pyfap.channels.replanning import Baseline, count_retuned
from pyfap.explaining.changes import changes_needed
from pyfap.rules.from_channels import as_rules
from pyfap.rules.rule import Group, Modulo, Overlap, Separation
from tests.oracles.rules import project, rule, value

TESTS = [Separation(1), Separation(2), Separation(3), Modulo(2), Modulo(3), Group(2), Group(3)]
TESTS.append(Overlap((1, 0, 0.5)))


def random_project(seed, width=None):
    rng = random.Random(seed)
    size, width = rng.randint(3, 4), width or rng.randint(3, 5)
    demand = {f"c{at}": rng.choice([1, 1, 2]) for at in range(size)}
    pairs = [*combinations(range(size), 2), (0, 0), (1, 1)]
    rules = [
        rule(
            f"r{at}",
            rng.choice(TESTS),
            rng.sample(pairs, rng.randint(1, len(pairs) - 1)),
            rng.choice([None, None, None, "control", "traffic", "mixed"]),
        )
        for at in range(rng.randint(1, 3))
    ]
    rules.append(rule("priced", Separation(1), {(0, 1): 2}))
    current = {
        cell: rng.choices(range(width + 1), k=max(count + rng.choice([-1, 0, 0, 0, 1]), 1))
        for cell, count in demand.items()
    }
    current["c2"] = sorted(set(current["c2"]))
    limits = {"blocked": {"c1": rng.sample(range(width), rng.randint(0, 2))}}
    if rng.random() < 0.3:
        limits |= {"control_spectrum": range(2), "traffic_spectrum": range(1, width)}
    kept = ["c2"] if rng.random() < 0.4 else []
    return project(demand, rules, range(width), current=current, kept=kept, limits=limits)


def options(data, cell):
    if not data.planned[cell]:
        return [data.current[cell]]
    usable = [data.restrictions.usable(cell, place) for place in range(data.demand[cell])]
    return [it for it in product(*usable) if len(set(it)) == len(it)]


def valid_plans(data, cells, rules):
    part = replace(data, rules=tuple(it for it in data.rules if it.name in rules))
    choices = [options(data, at) if it in cells else [()] for at, it in enumerate(data.cells)]
    return (plan for plan in product(*choices) if value(part, plan) is not None)


def has_plan(data, cells, rules):
    return next(valid_plans(data, cells, rules), None) is not None


def remedied(data, remedy):
    data = replace(data, restrictions=deepcopy(data.restrictions))
    cell, limits = data.labels.find(remedy.get("cell")), data.restrictions
    match remedy["kind"]:
        case "channels":
            band = remedy["band"]
            setattr(limits, band, (*getattr(limits, band), *remedy["channels"]))
        case "channels by role":
            limits.control += tuple(remedy["control"])
            limits.traffic += tuple(remedy["traffic"])
        case "separation" | "rule":
            test = Separation(remedy.get("separation", 0))
            rules = [
                replace(it, test=test) if it.name == remedy["rule"] else it for it in data.rules
            ]
            return replace(data, rules=tuple(rules))
        case "free":
            return replace(data, planned=data.planned | [it == remedy["cell"] for it in data.cells])
        case "demand":
            return replace(data, demand=data.demand - [it == remedy["cell"] for it in data.cells])
        case kind:
            del getattr(limits, kind)[cell]
    return data


def assert_true_conflict(data, conflict):
    cells, rules = set(conflict["cells"]), set(conflict["rules"])
    assert conflict["minimal"]
    assert not has_plan(data, cells, rules)
    assert all(has_plan(data, cells - {cell}, rules) for cell in cells)
    assert all(has_plan(data, cells, rules - {name}) for name in rules)
    for remedy in conflict["remedies"]:
        every = [it.name for it in data.rules]
        scopes = {"plan": (data.cells, every), "members": (cells, every), "rules": (cells, rules)}
        assert has_plan(remedied(data, remedy), *scopes[remedy["scope"]]), remedy


@pytest.mark.parametrize("seed", range(40))
def test_a_projects_conflict_is_infeasible_and_minimal(seed):
    problem = random_project(seed)
    data = data_of(problem)
    result = pyfap.solve(problem, iterations=30, seed=1)
    if has_plan(data, data.cells, [it.name for it in data.rules]):
        assert (result.solution is not None, result.reason, result.nearest) == (True, None, None)
        return
    assert (result.status, result.solution) == ("infeasible", None)
    assert_true_conflict(data, result.details["conflict"])
    assert (result.nearest is not None) == has_plan(data, data.cells, [])
    if result.nearest is not None:
        report = pyfap.check(problem, result.nearest)
        breaks = {it.name: it.breaks for it in report.rules if it.hard and it.breaks}
        assert breaks == result.details["nearest_breaks"]
        assert {it.rule for it in report.violations} == set(breaks)


@pytest.mark.parametrize("seed", range(12))
def test_a_channel_problems_conflict_is_infeasible_and_minimal(seed):
    rng = random.Random(seed)
    gaps = {pair: rng.randint(1, 3) for pair in rng.sample(list(combinations("ABCDE", 2)), 8)}
    problem = pyfap.ChannelProblem(
        gaps | {("A", "A"): 2},
        {"A": 2} | dict.fromkeys("BCDE", 1),
        spectrum=range(1, 6),
        fixed={"B": [rng.randint(1, 5)]},
        objective=rng.choice(["span", "interference"]),
    )
    data = as_rules(data_of(problem))
    result = pyfap.solve(problem, iterations=30, seed=1)
    if not has_plan(data, data.cells, [it.name for it in data.rules]):
        assert_true_conflict(data, result.details["conflict"])
        assert pyfap.check(problem.replace(objective="violations"), result.nearest).valid
    else:
        assert result.solution is not None


@pytest.mark.parametrize("seed", range(12))
def test_a_link_conflict_is_infeasible_and_minimal(seed):
    rng = random.Random(seed)
    domains = {link: rng.sample(range(8), 4) for link in "abcde"}
    pairs = rng.sample(list(permutations(domains, 2)), 7)
    constraints = [(*pair, rng.choice(">>>="), rng.randint(1, 3)) for pair in pairs]
    assigned = {"a": domains["a"][0]}

    def has_frequencies(links, rules):
        for chosen in product(*([assigned[it]] if it in assigned else domains[it] for it in links)):
            plan = dict(zip(links, chosen, strict=True))
            if all(
                abs(plan[one] - plan[other]) > gap
                if sign == ">"
                else abs(plan[one] - plan[other]) == gap
                for one, other, sign, gap in constraints
                if one in plan and other in plan and f"distance {sign} {gap}" in rules
            ):
                return True
        return False

    problem = pyfap.LinkProblem(domains, constraints, assigned=assigned)
    result = pyfap.solve(problem, iterations=30, seed=1)
    if has_frequencies(set(domains), {f"distance {it[2]} {it[3]}" for it in constraints}):
        assert result.solution is not None
        return
    conflict = result.details["conflict"]
    links, rules = set(conflict["links"]), set(conflict["rules"])
    assert conflict["minimal"]
    assert not has_frequencies(links, rules)
    assert all(has_frequencies(links - {link}, rules) for link in links)
    assert all(has_frequencies(links, rules - {name}) for name in rules)
    faults = pyfap.check(problem, result.nearest).violations
    assert [it.rule for it in faults] == ["distance"] * sum(
        result.details["nearest_breaks"].values()
    )


@pytest.mark.parametrize("seed", range(25))
def test_the_range_holds_the_fewest_changes(seed):
    problem = random_project(seed, width=6)
    data = data_of(problem)
    baseline = Baseline(dict(enumerate(map(list, data.current))), data.has_roles)
    plans = valid_plans(data, data.cells, [it.name for it in data.rules])
    counts = (count_retuned(baseline.changes(data.cells, dict(enumerate(it)))) for it in plans)
    fewest = min(counts, default=None)
    if fewest is None:
        result = pyfap.solve(problem, max_changes=1, iterations=10, seed=1)
        assert_true_conflict(data, result.details["conflict"])
        return
    assert changes_needed(data, baseline).least <= fewest
    result = pyfap.solve(problem, fewest_changes=True, iterations=10, seed=1)
    assert count_retuned(result.changes) == result.details["changes_needed"]["most"] == fewest
    assert pyfap.solve(problem, max_changes=fewest, iterations=10, seed=1).solution is not None
    if fewest:
        result = pyfap.solve(problem, max_changes=fewest - 1, iterations=10, seed=1)
        needed = result.details["changes_needed"]
        assert needed["least"] <= fewest <= needed["most"]
        assert (result.status == "infeasible") == (needed["least"] == fewest)
        assert pyfap.check(problem, result.nearest).valid
