"""The editor agrees with the independent check, for every kind of problem."""

import random

import pandas as pd
import pytest
from hypothesis import given

import pyfap
from tests.oracles.case import Prices
from tests.oracles.channels import channels
from tests.oracles.penalties import csp, links, maxsat
from tests.pyfap.csp.cases import SEEDS

KINDS = [
    *((channels, it) for it in ("span", "violations", "interference")),
    *((links, it) for it in ("cost", "span", "order")),
    (csp, "cost"),
    (maxsat, "cost"),
]
TESTS = [{"separation": 2}, {"modulo": 3}, {"group": 4}, {"overlap": [1, 0, 0.25]}]


def drawn(problem, rng):
    if isinstance(problem, pyfap.MaxSat):
        return {it: rng.random() < 0.5 for it in problem.variables}
    if not isinstance(problem, pyfap.ChannelProblem):
        return {label: rng.choice(it) for label, it in problem.domains.items()}
    band, demands = problem.spectrum or range(1, 9), zip(problem.cells, problem.demand, strict=True)
    return {cell: rng.choices(band, k=int(demand)) for cell, demand in demands}


def walk(problem, start, draw):
    editor = pyfap.Editor(problem, start)
    for _ in range(8):
        before, change = editor.solution, draw()
        price, report = editor.price(change), pyfap.check(problem, before | change)
        assert editor.solution == before
        assert (editor.objective + price.delta, price.valid) == (report.objective, report.valid)
        editor.apply(change)
        assert price.breaks <= 0 or not price.valid
        assert (editor.objective, editor.valid) == (report.objective, report.valid)
    for label in list(before)[:1]:
        options = editor.options(label)
        assert options == sorted(options, key=lambda it: (not it.valid, it.delta))
        for value, delta, is_valid, _ in options[:4]:
            now = editor.solution
            now[label] = [value, *now[label][1:]] if isinstance(now[label], list) else value
            report = pyfap.check(problem, now)
            assert (editor.objective + delta, is_valid) == (report.objective, report.valid)


@pytest.mark.parametrize(("make", "objective"), KINDS)
@given(seed=SEEDS)
def test_each_price_is_what_a_check_finds(make, objective, seed):
    rng = random.Random(seed)
    problem = make(rng, Prices(rng, rng.choice([1, 0.25]), 0), objective).problem

    def change():
        return {label: it for label, it in drawn(problem, rng).items() if rng.random() < 0.4}

    walk(problem, drawn(problem, rng), change)


@given(SEEDS)
def test_so_it_is_under_any_rules(seed):
    rng, names = random.Random(seed), list("abcd")
    rules = [
        {"name": f"r{at}", **rng.choice(TESTS), **rng.choice([{}, {"cost": 2}, {"cost": 3}])}
        | rng.choice([{}, {"same": "site"}, {"same": "cell"}])
        | rng.choice([{}, {}, {"roles": "control"}, {"roles": "mixed"}, {"roles": "traffic"}])
        for at in range(3)
    ]
    table = pd.DataFrame(
        {
            "cell": names,
            "site": [1, 1, 2, 2],
            "demand": 2,
            "current": "1 5",
            "blocked": ["2", "", "", ""],
        }
    )
    problem = pyfap.Project(
        table, rules, spectrum="0-7", objective=rng.choice(["interference", "span"])
    )
    walk(
        problem,
        problem.current,
        lambda: {it: rng.choices(range(8), k=2) for it in rng.sample(names, 2)},
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"X": [1]}, "unknown cell 'X'"),
        ({"A": [9]}, "is 9, which is not in the spectrum"),
        ({"A": ["one"]}, "a channel of cell 'A' is 'one'"),
        ({"A": [1, 2]}, "demands 1, but is given 2"),
        ({"A": []}, "a change lists as many"),
        ([1], "expected a mapping"),
    ],
)
def test_a_bad_change_is_named_and_changes_nothing(change, message):
    editor = pyfap.Editor(
        pyfap.ChannelProblem({("A", "B"): 2}, spectrum=range(1, 6)), {"A": [1], "B": [3]}
    )
    with pytest.raises(pyfap.InputError, match=message):
        editor.apply({"B": [5]} | change if isinstance(change, dict) else change)
    assert editor.solution == {"A": [1], "B": [3]}
