"""Small random networks, and their optima by brute force."""

from itertools import combinations, permutations, product

import numpy as np
from hypothesis import strategies as st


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
