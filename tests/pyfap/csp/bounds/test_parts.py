import math
import time
from itertools import combinations, product

import numpy as np
import pytest

import pyfap
from pyfap import PartialCSP
from pyfap.base.problem import data_of
from pyfap.csp.bounds import parts, terms
from pyfap.csp.penalties import Penalties
from pyfap.csp.task import CspTask
from pyfap.engine.context import SearchContext
from pyfap.engine.ledger import Ledger
from tests.pyfap.csp.cases import SCALES, random_tables, total


def started(problem, state):
    """The model, and a context that holds this solution."""
    model = CspTask(data_of(problem)).model
    context = SearchContext(Ledger(time.perf_counter(), 60, None), 1)
    model.offer(context, np.array(state), model.network.cost(state))
    return model, context


def pigeonholes(cliques, size=5):
    """Cliques with one value too few, in a chain. Clique k must pay k + 1 once."""
    same = np.eye(size - 1, dtype=int)
    binary = {}
    for clique in range(cliques):
        first = clique * (size - 1)
        for pair in combinations(range(first, first + size), 2):
            binary[pair] = same * (clique + 1)
    return PartialCSP([size - 1] * (cliques * (size - 1) + 1), {}, binary)


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("most_pairs", [12, 40, 10**6])
def test_the_bound_never_passes_the_brute_force_optimum(scale, most_pairs, monkeypatch):
    monkeypatch.setattr(parts, "MOST_PAIRS", most_pairs)
    raised = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        sizes = rng.integers(2, 4, 6).tolist()
        unary, binary = random_tables(rng, sizes, scale, seed % 2 * 0.1)
        totals = {values: total(unary, binary, values) for values in product(*map(range, sizes))}
        valid = [values for values in totals if totals[values] < math.inf]
        if not valid:
            continue
        model, context = started(PartialCSP(sizes, unary, binary), max(valid, key=totals.get))
        for _ in parts.bound_by_parts(Penalties(model.task, context)):
            pass
        assert context.bound <= min(totals.values())
        raised += context.bound > model.offset
    assert raised >= 10


@pytest.mark.parametrize("seed", range(10))
def test_parts_share_no_term_and_hold_their_bounds_when_work_runs_out(seed, monkeypatch):
    monkeypatch.setattr(parts, "SLICE", 200)
    monkeypatch.setattr(parts, "cool_briefly", lambda *_: None)
    rng = np.random.default_rng(seed)
    model, context = started(PartialCSP([3] * 8, *random_tables(rng, [3] * 8, "small", 0)), [0] * 8)
    read = terms.Terms(model)
    list(read.read())
    packer = parts.Packer(read, context)
    optimum = min(map(model.network.cost, product(range(3), repeat=8)))
    for effort in (0, 1e5, 1e6, 3e6, 1e9):
        list(packer.pack(context.best.state, effort))
        used = [term for solved in packer.packing for term in solved.part.terms.tolist()]
        assert len(set(used)) == len(used)
        assert packer.bound <= optimum
    assert packer.bound == optimum


def test_parts_that_share_variables_add_up(monkeypatch):
    monkeypatch.setattr(parts, "MOST_PAIRS", 10 * 16)
    state = [0, 1, 2, 3] * 6 + [0]
    model, context = started(pigeonholes(6), state)
    list(parts.bound_by_parts(Penalties(model.task, context)))
    assert context.bound == context.upper == 21


def test_auto_proves_a_long_chain_of_cliques():
    result = pyfap.solve(pigeonholes(25), iterations=1000, seed=1)
    assert (result.status, result.objective) == ("optimal", 325)


def test_large_tables_are_left_alone(monkeypatch):
    monkeypatch.setattr(terms, "MOST_ENTRIES", 20)
    model, context = started(pigeonholes(2), [0] * 9)
    list(parts.bound_by_parts(Penalties(model.task, context)))
    assert context.bound <= 0
