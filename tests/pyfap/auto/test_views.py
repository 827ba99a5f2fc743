"""One problem of separations gives one answer, in whichever class and by whichever searches."""

import math
from itertools import combinations, product

import numpy as np
import pytest

import pyfap
from pyfap.auto.views import as_cells as view
from pyfap.auto.views.cell_costs import CellCosts
from pyfap.auto.views.separations import in_tables
from pyfap.csp.axis import distance_positions
from pyfap.methods import task_for

SIZE = 6


def case(seed, widest=3, step=1):
    rng = np.random.default_rng(seed)
    band = [10 + step * at for at in range(5)]
    domains = {
        at: sorted(rng.permutation(band)[:4].tolist()) if seed % 2 else band for at in range(SIZE)
    }
    entries = [
        (u, v, int(rng.integers(1, widest * step + 1)), int(rng.integers(1, 4)))
        for u, v in combinations(range(SIZE), 2)
        if rng.random() < 0.6
    ]
    return domains, entries


def costs(domains, entries):
    for plan in product(*domains.values()):
        yield plan, sum(price for u, v, gap, price in entries if abs(plan[u] - plan[v]) < gap)


def as_links(domains, entries, **options):
    return pyfap.LinkProblem(domains, [(u, v, ">", g - 1, p) for u, v, g, p in entries], **options)


def as_csp(domains, entries):
    tables = [
        (u, v, [[price if abs(a - b) < gap else 0 for b in domains[v]] for a in domains[u]])
        for u, v, gap, price in entries
    ]
    return pyfap.PartialCSP(domains, binary=tables)


def as_cells(domains, entries):
    return pyfap.ChannelProblem({}, cells=range(SIZE), allowed=domains, priced_separation=entries)


@pytest.fixture
def only_channel_searches(monkeypatch, leave_out):
    """Without each class's own searches, the answer and its proof come from the view."""
    monkeypatch.setattr(view, "FEWEST_VARIABLES", 0)
    leave_out("penalties", "clique-lp", "links/breakout", "links/clauses")


@pytest.mark.usefixtures("only_channel_searches")
@pytest.mark.parametrize("make", [as_links, as_csp, as_cells])
@pytest.mark.parametrize("seed", range(6))
def test_equal_prices_are_counted_as_violations(make, seed):
    domains, entries = case(seed, step=1 + seed % 3)
    entries = [(u, v, gap, 7) for u, v, gap, _ in entries]
    result = pyfap.solve(make(domains, entries), iterations=40, seed=1)
    least = min(cost for _, cost in costs(domains, entries))
    assert min(least, 7) <= result.bound <= result.objective == least


@pytest.mark.usefixtures("only_channel_searches")
@pytest.mark.parametrize("seed", range(8))
def test_the_span_of_links(seed):
    domains, entries = case(seed, widest=2, step=1 + seed % 3)
    least = min((max(plan) for plan, cost in costs(domains, entries) if not cost), default=None)
    hard = [(u, v, gap, math.inf) for u, v, gap, _ in entries]
    result = pyfap.solve(as_links(domains, hard, objective="span"), iterations=500, seed=1)
    assert (result.objective, result.status) == (least, "optimal" if least else "infeasible")


@pytest.mark.usefixtures("only_channel_searches")
@pytest.mark.parametrize("seed", [0, 2, 4])
def test_the_order_of_links_that_only_need_to_differ(seed):
    domains, entries = case(seed, widest=1, step=3)
    least = min(len(set(plan)) for plan, cost in costs(domains, entries) if not cost)
    hard = [(u, v, gap, math.inf) for u, v, gap, _ in entries]
    result = pyfap.solve(as_links(domains, hard), iterations=500, seed=1)
    assert (result.objective, result.status) == (least, "optimal")


def test_values_keep_their_distances_across_different_domains():
    domains, entries = case(1, step=2)
    positions = distance_positions(task_for(as_csp(domains, entries)).data)
    assert positions.tolist() == [value for band in domains.values() for value in band]
    other = pyfap.PartialCSP([2, 2], binary=[(0, 1, [[0, 1], [1, 5]])])
    assert distance_positions(task_for(other).data) is None


def test_a_table_that_is_no_separation_is_left_alone():
    problem = pyfap.PartialCSP([3, 3], binary=[(0, 1, [[0, 1, 0], [1, 0, 1], [0, 1, 0]])])
    with pytest.raises(StopIteration) as ended:
        next(in_tables(task_for(problem).data))
    assert ended.value.value is None


@pytest.mark.parametrize("objective", ["violations", "interference"])
@pytest.mark.parametrize("seed", range(4))
def test_cells_cost_the_same_as_penalties(monkeypatch, objective, seed):
    domains, entries = case(seed)
    prices = {}
    if objective == "interference":
        prices["co"] = {(v, u): price / (1 + seed // 2) for u, v, _, price in entries}
        prices["adjacent"] = {(u, v): 1 for u, v, gap, _ in entries if gap > 1}
        entries = entries[:2]
    gaps = {(u, v): gap for u, v, gap, _ in entries}
    problem = pyfap.ChannelProblem(
        gaps, cells=range(SIZE), allowed=domains, objective=objective, **prices
    )
    task = CellCosts(task_for(problem))
    for plan, _ in list(costs(domains, entries))[::211]:
        solution = {cell: [channel] for cell, channel in enumerate(plan)}
        report = pyfap.check(problem, solution)
        total = task.model.network.cost(task.encode(solution))
        assert report.valid == (total < task.model.hard)
        assert not report.valid or total / task.model.unit == report.objective
    alone = pyfap.solve(problem, iterations=500, seed=1)
    monkeypatch.setattr(view, "FEWEST_VARIABLES", 0)
    both = pyfap.solve(problem, iterations=500, seed=1, initial={0: [99], 1: [10]})
    assert (both.objective, both.status) == (alone.objective, "optimal")
