"""Every encoding against trying every solution, and against the check."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap import ga
from tests.pyfap.ga.cases import KINDS, drawn, encoding_if_any
from tests.pyfap.rules.test_against_brute_force import channel_case, random_case

SEEDS = st.integers(0, 2**32)
P3, RNG = pyfap.read("philadelphia:P3"), np.random.default_rng(1)


def assert_agrees_with_the_check(problem, encoding, solutions, seed):
    rng = np.random.default_rng(seed)
    rough = encoding.random(12, rng)
    genes = np.vstack([*map(encoding.encode, solutions), rough, encoding.repair(rough, rng)])
    genes = np.vstack((genes, encoding.improve(genes, rng)))
    genes.flags.writeable = False
    costs, breaks = encoding.evaluate(genes), encoding.violations(genes)
    reports = [pyfap.check(problem, encoding.decode(row)) for row in genes]
    assert [it.valid for it in reports] == (breaks == 0).tolist()
    noise = 1e-12 * np.abs(costs).max()
    objectives = [it.objective for it in reports if it.valid]
    assert costs[breaks == 0] == pytest.approx(objectives, abs=noise)
    assert not ((breaks[:, None] < breaks) & (costs[:, None] >= costs)).any()
    before, after = costs.reshape(2, -1)
    assert (after <= before + noise).all()
    for cost, solution in zip(costs, solutions, strict=False):
        assert cost <= pyfap.check(problem, solution).objective + noise


@pytest.mark.parametrize(("make", "objective", "kind"), KINDS)
@given(seed=SEEDS)
def test_costs_breaks_and_codes(make, objective, kind, seed):
    case, rng = drawn(make, objective, seed)
    if encoding := encoding_if_any(case.problem, kind):
        solutions = rng.sample(case.solutions, min(len(case.solutions), 4))
        assert_agrees_with_the_check(case.problem, encoding, solutions, seed)


@pytest.mark.parametrize("make", [random_case, channel_case])
@given(seed=SEEDS)
def test_projects(make, seed):
    problem, _ = make(random.Random(seed))
    best = pyfap.solve(problem, seed=1).solution
    for kind in (None, "values"):
        if encoding := encoding_if_any(problem, kind):
            assert_agrees_with_the_check(problem, encoding, [best] if best else [], seed)


def test_a_gene_is_the_place_of_a_value_in_its_domain():
    problem = pyfap.ChannelProblem(
        {("A", "B"): 1}, spectrum=[3, 5, 9], blocked={"B": [3]}, objective="violations"
    )
    encoding = ga.encoding(problem)
    assert (encoding.kind, encoding.limits.tolist()) == ("values", [3, 2])
    assert encoding.decode([2, 0]) == {"A": [9], "B": [5]}
    assert len(ga.encoding(pyfap.MaxSat([[1, 2, 3], [-1, -2, -3, 4]])).limits) == 4


def test_a_plan_far_up_an_endless_spectrum_encodes():
    result, encoding = pyfap.solve(P3, iterations=3, seed=1), ga.encoding(P3)
    high = {cell: [it + 50_000 for it in channels] for cell, channels in result.solution.items()}
    for plan in high, result, result.to_frame():
        assert encoding.evaluate([encoding.encode(plan)]) <= result.objective


def test_it_pickles_and_threads_may_share_it():
    encoding = pickle.loads(pickle.dumps(ga.encoding(P3)))
    batches = [encoding.random(200, RNG) for _ in range(12)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(encoding.evaluate, batches))
    assert np.array_equal(together, list(map(ga.encoding(P3).evaluate, batches)))


def test_any_layout_of_integers_will_do():
    encoding = ga.encoding(P3)
    genes = encoding.random(6, RNG)
    for alike in genes.tolist(), np.asfortranarray(genes, np.uint64), genes.repeat(2, 1)[:, ::2]:
        assert np.array_equal(encoding.evaluate(alike), encoding.evaluate(genes))
    assert encoding.evaluate(genes[:0]).shape == (0,)
    assert encoding.improve(encoding.random(0, RNG), RNG).shape == genes[:0].shape


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda genes: genes[0], r"shape \(470,\), expected \(members, 470\)"),
        (lambda genes: genes[:, 1:], r"shape \(2, 469\)"),
        (lambda genes: genes / 1, "type float64"),
        (lambda genes: genes.astype(str), "type <U"),
        (lambda genes: genes * 0 - 1, "-1 as gene 0 of row 0, expected 0 to 469"),
        (lambda genes: genes * 0 + 1, "1 as gene 469 of row 0, expected 0 to 0"),
        (lambda genes: genes.astype(np.int64) * 0 + 2**32, "4294967296 as gene 0"),
        (lambda genes: [[0], [0, 0]], "different lengths"),
        (lambda genes: None, "is None"),
    ],
)
def test_bad_genes_are_named(spoil, cause):
    encoding = ga.encoding(P3)
    genes = spoil(encoding.random(2, RNG))
    for call in encoding.evaluate, encoding.violations, lambda it: encoding.repair(it, RNG):
        with pytest.raises(pyfap.InputError, match=cause):
            call(genes)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ga.encoding(P3, "prufer"), "prufer does not suit .* trees: use ordinal"),
        (lambda: ga.encoding(P3, "values"), "use ordinal"),
        (lambda: ga.encoding(P3, "binary"), "expected one of ordinal"),
        (lambda: ga.encoding("philadelphia:P3"), "problem"),
        (lambda: ga.encoding(P3).random(3, 1), "expected a NumPy Generator"),
        (lambda: ga.encoding(P3).random(-1, RNG), "count"),
        (lambda: ga.encoding(P3).decode([[0] * 470]), "the row has the shape"),
        (lambda: ga.encoding(P3).encode(None), "no solution"),
        (lambda: ga.encoding(P3).encode({"nowhere": [1]}), "nowhere"),
        (lambda: ga.encoding(pyfap.read("example:chou-9")).encode([[1, 2]]), "no spanning tree"),
        (lambda: ga.encoding(pyfap.read("example:abuali-10")).encode([[1, 1]]), "no edge 1 - 1"),
    ],
)
def test_other_bad_input_is_named(call, cause):
    with pytest.raises(pyfap.InputError, match=cause):
        call()
