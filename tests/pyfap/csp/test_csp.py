import math
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap import InputError, MaxSat, PartialCSP

SEEDS = st.integers(0, 10**6)
SCALES = {
    "small": lambda rng: int(rng.integers(0, 9)),
    "signed": lambda rng: int(rng.integers(-9, 9)),
    "real": lambda rng: float(rng.normal()),
    "mixed": lambda rng: int(10 ** rng.uniform(0, 9)),
    "huge": lambda rng: int(rng.integers(0, 2)) * 2**56 + int(rng.integers(0, 4)),
}


def random_tables(rng, sizes, scale, forbidden, density=0.7):
    def table(*shape):
        costs = [
            math.inf if rng.random() < forbidden else SCALES[scale](rng) for _ in np.ndindex(shape)
        ]
        return np.array(costs, object).reshape(shape)

    pairs = [pair for pair in combinations(range(len(sizes)), 2) if rng.random() < density]
    return dict(enumerate(map(table, sizes))), {(v, u): table(sizes[v], sizes[u]) for u, v in pairs}


def total(unary, binary, values):
    costs = [table[values[variable]] for variable, table in unary.items()]
    return sum(costs) + sum(table[values[u], values[v]] for (u, v), table in binary.items())


@given(SEEDS, st.sampled_from(list(SCALES)), st.sampled_from([0, 0.3]))
def test_auto_proves_the_brute_force_optimum(seed, scale, forbidden):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 5, rng.integers(0, 7)).tolist()
    unary, binary = random_tables(rng, sizes, scale, forbidden)
    best = min(total(unary, binary, values) for values in product(*map(range, sizes)))
    result = pyfap.solve(PartialCSP(sizes, unary, binary), iterations=300, seed=seed)
    assert result.status == ("infeasible" if best == math.inf else "optimal")
    assert result.objective == (
        None if best == math.inf else pytest.approx(best) if scale == "real" else best
    )


@given(
    SEEDS,
    st.sampled_from(["small", "real", "mixed"]),
    st.sampled_from([0, 0.03]),
    st.sampled_from([0.3, 1]),
)
def test_crossover_against_enumeration(seed, scale, forbidden, density):
    rng = np.random.default_rng(seed)
    unary, binary = random_tables(rng, [3] * 9, scale, forbidden, density)
    parents = rng.integers(3, size=(2, 9)).tolist()
    best = min(total(unary, binary, mix) for mix in product(*map(set, zip(*parents, strict=True))))
    result = pyfap.crossover(
        PartialCSP([3] * 9, unary, binary), *(dict(enumerate(it)) for it in parents)
    )
    assert result.objective == (
        None if best == math.inf else pytest.approx(best) if scale == "real" else best
    )


@pytest.mark.parametrize(
    ("size", "stage", "cut"), [(3, "reductions", 1), (4, "cuts", 2), (5, "mip", 4)]
)
def test_each_stage_of_the_crossover_settles_a_max_cut(size, stage, cut):
    problem = PartialCSP(
        [2] * size, binary=dict.fromkeys(combinations(range(size), 2), np.eye(2, dtype=int))
    )
    result = pyfap.crossover(problem, dict.fromkeys(range(size), 0), dict.fromkeys(range(size), 1))
    assert (result.objective, result.details["stage"]) == (cut, stage)


def test_crossover_ga_counts_its_stages_and_takes_costs_below_zero():
    unary, binary = random_tables(np.random.default_rng(1), [4] * 12, "signed", 0)
    problem = PartialCSP([4] * 12, unary, binary)
    result = pyfap.solve(problem, pyfap.CrossoverGA(population=20, generations=4), seed=1)
    assert sum(result.details["crossovers"].values()) == 80
    assert result.objective == total(unary, binary, result.solution) < 0


@given(SEEDS, st.sampled_from(["auto", "crossover-ga"]))
def test_maxsat_against_enumeration(seed, method):
    rng = np.random.default_rng(seed)
    clauses = [
        (rng.integers(1, 7, size) * rng.choice([-1, 1], size)).tolist()
        for size in rng.integers(0, 4, 14)
    ]
    weights = [
        math.inf if rng.random() < 0.15 and clause else int(rng.integers(0, 9))
        for clause in clauses
    ]

    def false_weight(truth):
        holds = [any(truth[abs(it) - 1] == (it > 0) for it in clause) for clause in clauses]
        return sum(weight for weight, true in zip(weights, holds, strict=True) if not true)

    best = min(map(false_weight, product([False, True], repeat=6)))
    result = pyfap.solve(
        MaxSat(clauses, weights, variables=6),
        method,
        iterations=300 if method == "auto" else 1,
        seed=1,
    )
    if result.solution:
        assert (
            result.bound <= best <= result.objective == false_weight(list(result.solution.values()))
        )
    if method == "auto":
        assert (result.status, result.objective) == (
            ("infeasible", None) if best == math.inf else ("optimal", best)
        )


def test_the_papers_max_sat_example():
    result = pyfap.solve(MaxSat([[1, 3], [1, 2, 3], [2, -3]]), "crossover-ga", seed=1)
    assert (result.status, result.objective) == ("optimal", 0)


def test_tables_as_mappings_and_functions_in_the_users_terms():
    problem = PartialCSP(
        {"a": ["red", "blue"], "b": ["red", "blue"], "c": [(0, 1), 2.5]},
        {"a": {"blue": 4}, "c": lambda value: 0 if value == 2.5 else 1},
        [
            ("a", "b", lambda one, other: math.inf if one == other else 0),
            ("b", "a", {("blue", "red"): 3}),
        ],
    )
    assert pyfap.solve(problem).solution == {"a": "red", "b": "blue", "c": 2.5}


def test_an_upper_bound_is_a_hard_constraint():
    assert pyfap.solve(PartialCSP([2], {0: [5, 7]}, upper_bound=5)).status == "infeasible"
    assert pyfap.solve(PartialCSP([2], {0: [5, 7]}, upper_bound=6)).objective == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({"a": []},), "size of the domain of 'a' is 0"),
        (([2], {0: [1, math.nan]}), r"unary\[0\] at 1 is nan"),
        (([2], {"x": [1, 2]}), "unknown variable 'x'"),
        (([2, 2], None, {(0, 1): [[1, 2]]}), r"binary\[0, 1\] has shape \(1, 2\)"),
        (([2] * 3, None, {(0, 1, 2): 0}), r"binary\[0, 1, 2\] must join exactly two"),
        (([1, 1], {0: [2**62], 1: [1]}), r"with unary\[1\], the costs .* overflow"),
    ],
)
def test_bad_input_names_the_place(arguments, message):
    with pytest.raises(InputError, match=message):
        PartialCSP(*arguments)
