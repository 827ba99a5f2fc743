"""Each exact search alone, without heuristics whose optimum would hide a false proof."""

import itertools
import math
import random
import time
from fractions import Fraction

import numpy as np
import pytest

import pyfap
from pyfap.auto.views.cell_costs import CellCosts
from pyfap.base.problem import data_of
from pyfap.csp.penalties import Penalties
from pyfap.csp.search import branching, packing
from pyfap.csp.search.branching import Branching
from pyfap.csp.search.exact import learn_clauses
from pyfap.csp.task import CspTask
from pyfap.engine.context import SearchContext
from pyfap.engine.ledger import Ledger
from pyfap.methods import task_for
from tests.oracles.case import OFFSETS, SCALES, Prices
from tests.oracles.channels import channels
from tests.oracles.penalties import csp, links, maxsat
from tests.pyfap.csp.cases import random_tables, total
from tests.pyfap.test_against_brute_force import slack


def new_context():
    return SearchContext(Ledger(time.perf_counter(), math.inf, None), 1)


def finish(search, context):
    """The bounds after each step."""
    bounds = [context.bound for _ in itertools.islice(search, 20_000)]
    assert next(search, "ended") == "ended"
    return bounds


def branch(task, context):
    return Branching(task.model, context).search()


def learn(task, context):
    return learn_clauses(Penalties(task, context))


@pytest.fixture(autouse=True)
def without_a_first_cooling(monkeypatch):
    monkeypatch.setattr(branching, "TRIAL_TERMS", -1)


@pytest.mark.filterwarnings("ignore::pyfap.InputWarning")
@pytest.mark.parametrize(
    ("make", "objective", "search"),
    [
        *((it, "cost", branch) for it in (csp, links, maxsat)),
        *((channels, it, branch) for it in ("violations", "interference")),
        (maxsat, "cost", learn),
    ],
)
def test_it_proves_the_optimum_alone(make, objective, search):
    for seed in range(80):
        rng = random.Random(seed)
        case = make(rng, Prices(rng, rng.choice(SCALES), rng.choice(OFFSETS)), objective)
        task, context = task_for(case.problem), new_context()
        if make is channels:
            if not task.model.transmitters:
                continue
            task = CellCosts(task, is_ordered=True)
        if task.has_values(context):
            finish(search(task, context), context)
        values = [case.value(it) for it in case.solutions]
        assert context.infeasible == (not values), seed
        if values:
            solution = task.decode(context.best.state)
            assert task.check(solution).valid, seed
            assert case.value(solution) <= min(values) + slack(values), seed
            assert abs(Fraction(context.upper) - case.value(solution)) <= slack(values), seed
            assert context.bound == context.upper, seed


class Choosy(CspTask):
    def admits(self, state):
        return sum(state) % 4 == 0


@pytest.mark.parametrize("kind", [CspTask, Choosy])
@pytest.mark.parametrize("scale", ["small", "huge"])
def test_solutions_that_are_refused_or_round_alike_hide_no_better_one(kind, scale, monkeypatch):
    monkeypatch.setattr(branching, "STEP", 20_000)
    for seed in range(25):
        sizes = [3] * 5
        unary, binary = random_tables(np.random.default_rng(seed), sizes, scale, 0.1)
        task, context = kind(data_of(pyfap.PartialCSP(sizes, unary, binary))), new_context()
        states = filter(task.admits, itertools.product(*map(range, sizes)))
        optimum = min(total(unary, binary, state) for state in states)
        assert max(finish(branch(task, context), context)) <= optimum
        assert context.upper == optimum
        assert context.infeasible if optimum == math.inf else context.bound == optimum


def pigeons(count, holes):
    same = np.eye(holes, dtype=int)
    pairs = dict.fromkeys(itertools.combinations(range(count), 2), same)
    return task_for(pyfap.PartialCSP([holes] * count, None, pairs)).model


def test_the_prospect_follows_the_size_and_a_closing_bound(monkeypatch):
    assert Branching(pigeons(150, 9), new_context()).prospect() < 0.1
    monkeypatch.setattr(branching, "STEP", 100_000)
    context = new_context()
    prospects = [context.prospect for _ in Branching(pigeons(13, 3), context).search()]
    assert (prospects[0], prospects[-1]) == (1, branching.CLOSING_PROSPECT)


def test_only_long_clauses_get_a_variable():
    problem = pyfap.MaxSat([[1], [-1, 2], [2, 2, 3], [3, -3], [1, 2, -3]])
    assert task_for(problem).model.sizes.tolist() == [2, 2, 2, 3]


def test_opposite_hard_units_name_their_variable():
    result = pyfap.solve(pyfap.MaxSat([[1, 2], [2], [-2]], [1, math.inf, math.inf]))
    assert result.status == "infeasible"
    assert "variables 2," in result.reason


def test_packing_finds_the_lightest_vertex_cover():
    rng = random.Random(1)
    edges = [it for it in itertools.combinations(range(1, 11), 2) if rng.random() < 0.4]
    weights = {node: rng.randint(1, 9) for node in range(1, 11)}
    formula = (
        [*edges, *([-node] for node in weights)],
        [math.inf] * len(edges) + [*weights.values()],
    )
    context = new_context()
    next(filter(None, packing.pack(Penalties(task_for(pyfap.MaxSat(*formula)), context))))
    subsets = (set(it) for size in range(11) for it in itertools.combinations(weights, size))
    covers = (it for it in subsets if all(it.intersection(edge) for edge in edges))
    assert context.upper == min(sum(map(weights.get, cover)) for cover in covers)


def test_packing_leaves_other_formulas_alone():
    task = task_for(pyfap.MaxSat([[1], [2], [1, -2]]))
    assert not list(packing.pack(Penalties(task, new_context())))
