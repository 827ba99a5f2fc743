"""`GA` with every mix of operators, and callables in the published algorithms."""

import json
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap import GA, ga
from tests.pyfap.ga.cases import KINDS, drawn, encoding_if_any, one_gene

P3, TREE = pyfap.read("philadelphia:P3"), pyfap.random_tree_problem(40, seed=1)
SUBSETS = pyfap.random_subset_problem(15, 20, seed=1)
HOSTS = [(GA, P3), (pyfap.CliqueGA, P3), (pyfap.TreeGA, TREE), (pyfap.RepairGA, SUBSETS)]
SELECTIONS = ["roulette", "sus", "tournament", "best", ga.sus, partial(ga.tournament, size=3)]


@pytest.mark.parametrize(("make", "objective", "kind"), KINDS)
@given(seed=st.integers(0, 2**32))
def test_any_mix_of_operators_claims_only_what_is_true(make, objective, kind, seed):
    case, rng = drawn(make, objective, seed)
    if kind == "values" and make.__name__ == "channels" and not encoding_if_any(case.problem, kind):
        return
    is_values = kind == "values"
    method = GA(
        encoding=kind,
        population=rng.randint(1, 9),
        offspring=rng.randint(1, 9),
        selection=rng.choice(SELECTIONS),
        crossover=rng.choice(
            ["uniform", "one-point", "two-point", ga.uniform] + ["optimal"] * is_values
        ),
        mutation=rng.choice([None, "reset", "exchange", "insert", one_gene, ga.insert]),
        survival=rng.choice([*SELECTIONS, "children", ga.children]),
        crossover_rate=rng.choice([0, 0.5, 1]),
        mutation_rate=rng.choice([None, 0, 0.5, 1]),
        elite=rng.choice([0, 1, 20]),
        repair=rng.random() < 0.7,
        improve=rng.random() < 0.5,
        generations=6,
    )
    initial = rng.choice([None, *case.starts])
    result = pyfap.solve(case.problem, method, seed=seed, initial=initial)
    values = [case.value(it) for it in case.solutions]
    assert result.status != "infeasible" or not values
    if result.solution is not None:
        assert result.objective == pytest.approx(float(case.value(result.solution)))
        noise = Fraction(1e-9) * max(map(abs, values))
        assert result.bound is None or Fraction(result.bound) <= min(values) + noise
    if method.elite or method.survival == "best":
        assert np.all(np.diff([row.best for row in result.generations]) <= 0)


@pytest.mark.parametrize(("make", "objective", "kind"), KINDS)
def test_the_defaults_find_the_best_of_few_solutions(make, objective, kind):
    for seed in range(15):
        case, _ = drawn(make, objective, seed)
        if case.solutions and encoding_if_any(case.problem, kind):
            result = pyfap.solve(case.problem, GA(encoding=kind), iterations=60, seed=1)
            assert result.objective == pytest.approx(float(min(map(case.value, case.solutions))))


@pytest.mark.parametrize(("method", "problem"), HOSTS)
def test_each_callable_is_called_once_a_generation_and_decides(method, problem):
    calls = []

    def first_row(costs, count, rng):
        calls.append("selection")
        return np.full(count, costs.argmin())

    def first_parent(first, second, rng):
        calls.append("crossover")
        assert (first == first[0]).all() and (second == first).all()
        return first

    def unchanged(genes, limits, rng):
        calls.append("mutation")
        assert (genes == genes[0]).all() and (genes < limits).all()
        return genes

    chosen = method(selection=first_row, crossover=first_parent, mutation=unchanged)
    first, second = list(zip(ga.evolve(problem, chosen, seed=1), range(2), strict=False))
    assert calls[:3] == ["selection", "crossover", "mutation"]
    assert first[0].best == second[0].best <= second[0].mean < first[0].mean
    written = pyfap.solve(problem, chosen, iterations=1).to_dict()
    assert json.loads(json.dumps(written))["parameters"]["mutation"] == "unchanged"


@pytest.mark.parametrize(("method", "problem"), HOSTS)
@pytest.mark.parametrize("mutation", ["reset", "exchange", "insert", one_gene])
def test_every_mutation_works_everywhere_and_threads_change_nothing(method, problem, mutation):
    chosen = method(mutation=mutation, population=300)
    one, two = (pyfap.solve(problem, chosen, iterations=30, seed=1, threads=it) for it in (1, 2))
    assert one.solution == two.solution and one.evaluations == two.evaluations
    assert one.generations[-1].mean < one.generations[0].mean


def test_a_rate_that_has_no_effect_gets_a_warning():
    for method in pyfap.CliqueGA, pyfap.RepairGA:
        with pytest.warns(pyfap.InputWarning, match="one_gene gets every child"):
            method(mutation=one_gene, mutation_rate=0.5)


@pytest.mark.parametrize(
    ("step", "returned", "cause"),
    [
        ("mutation", lambda genes, *_: genes + 10**6, "as gene 0 of row 0"),
        ("mutation", lambda genes, *_: None, "is None"),
        ("mutation", lambda genes, *_: genes[1:], r"shape \(99, 470\), expected \(100, 470\)"),
        ("crossover", lambda first, second, _: (first + second) / 2, "type float64"),
        ("crossover", lambda first, second, _: (first, second), "shape"),
        ("selection", lambda costs, count, _: costs[:count], "type float64"),
        ("selection", lambda costs, count, _: [100] * count, "row 100, expected 0 to 99"),
        ("survival", lambda costs, count, _: [-1] * count, "row -1, expected 0 to 199"),
        ("survival", lambda costs, count, _: costs.argsort(), r"shape \(200,\)"),
    ],
)
def test_an_operator_that_returns_nonsense_is_named(step, returned, cause):
    def mine(*arguments):
        return returned(*arguments)

    with pytest.raises(pyfap.InputError, match=f"the {step} mine returned .*{cause}"):
        pyfap.solve(P3, GA(**{step: partial(mine)}), iterations=2)


@pytest.mark.parametrize("step", ["selection", "crossover", "mutation", "survival"])
@pytest.mark.parametrize("error", [KeyError("mine"), pyfap.InputError("mine"), StopIteration()])
def test_an_operators_own_exception_comes_out_intact(step, error):
    def fail(*arguments):
        raise error

    method = GA(**{step: fail})
    with ThreadPoolExecutor(2) as pool:
        for options in {}, {"threads": 2}, {"executor": pool}:
            with pytest.raises((type(error), RuntimeError)) as raised:
                pyfap.solve(P3, method, time_limit=20, **options)
            assert error in (raised.value, raised.value.__cause__)  # Python wraps StopIteration


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [
        (P3, {"encoding": "edges"}, "edges does not suit"),
        (P3, {"crossover": "optimal"}, "optimal needs the encoding values, not ordinal"),
        (TREE, {"mutation": "conflict"}, "conflict needs the encoding values"),
        (P3, {"selection": "children"}, "selection is 'children'"),
        (P3, {"mutation": 3}, "mutation is 3"),
        (P3, {"improve": "no"}, "expected True or False"),
        (P3, {"population": 10**9}, "smaller population"),
    ],
)
def test_bad_parameters_are_named(problem, options, cause):
    with pytest.raises(pyfap.InputError, match=cause):
        pyfap.solve(problem, GA(**options), iterations=1)


def test_islands_take_an_operator_only_if_it_pickles():
    with ProcessPoolExecutor(2) as pool:
        with pytest.raises(pyfap.InputError, match="mutation <lambda> cannot be pickled"):
            pyfap.solve(P3, GA(mutation=lambda genes, *_: genes), executor=pool)
        result = pyfap.solve(P3, GA(mutation=ga.insert), evaluations=20_000, executor=pool)
    assert (result.details["islands"], result.stopped_by) == (2, "evaluations")
    assert 20_000 <= result.evaluations == result.generations[-1].evaluations <= 20_200
    assert [row.number for row in result.generations] == list(range(len(result.generations)))


def test_its_own_rules_end_a_run():
    assert pyfap.solve(P3, GA(generations=7), seed=1).iterations == 7
    frozen = partial(GA, population=1, offspring=1, crossover_rate=0, mutation_rate=0)
    assert pyfap.solve(P3, frozen(patience=5), seed=1).iterations == 5
    assert pyfap.solve(P3, frozen(), seed=1).iterations == 1000
    assert pyfap.solve(P3, frozen(), seed=1, iterations=1500).iterations == 1500


def test_the_command(cli):
    parameters = [
        "--param",
        "crossover=optimal",
        "--param",
        "improve=true",
        "--param",
        "generations=3",
    ]
    code, output, _ = cli("solve", "example:links", "--method", "ga", *parameters, "--json")
    result = json.loads(output)
    assert (code, result["parameters"]["improve"]) == (0, True)
    assert (
        sum(result["details"]["crossovers"].values()) == 100 * result["generations"][-1]["number"]
    )
    code, output, _ = cli("solve", "philadelphia:P3", "--method", "ga", "--evaluations", 500)
    assert code == 0 and "stopped by the evaluation limit" in output
