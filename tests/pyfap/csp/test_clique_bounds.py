"""The clique LP, called directly on problems that are small enough for brute force."""

import math
import time
from itertools import combinations, product

import numpy as np
import pytest
from scipy.optimize import linprog

import pyfap
from fapcore.proofs._clique_lp_ascent import ascend
from fapcore.proofs._clique_lp_rows import CliqueRowSearch
from pyfap.base.pairs import Pairs, PricedGaps
from pyfap.base.problem import data_of
from pyfap.channels.bounds.interference import interference_bounds
from pyfap.channels.task import ChannelTask
from pyfap.csp.axis import on_one_axis
from pyfap.csp.bounds.clique_lp.distances import distance_bounds
from pyfap.csp.bounds.clique_lp.rounds import clique_bounds
from pyfap.csp.bounds.clique_lp.rows import Spacing, least_meetings
from pyfap.csp.task import CspTask
from pyfap.engine.context import SearchContext
from pyfap.engine.ledger import Ledger
from pyfap.rules.priced_task import PricedChannelTask
from pyfap.rules.search.bounds import separation_bounds

pytestmark = pytest.mark.filterwarnings("ignore::pyfap.InputWarning")


def bound_of(search):
    context = SearchContext(Ledger(time.perf_counter(), 60, None), 1)
    for _ in search(context):
        pass
    return math.inf if context.infeasible else max(context.bound, 0)


def assert_true_and_useful(outcomes):
    outcomes = [(bound, least) for bound, least in outcomes if least < math.inf]
    assert [it for it in outcomes if it[0] > it[1]] == []
    assert sum(bound > 0 for bound, _ in outcomes) >= 10
    assert any(0 < 0.999 * least <= bound for bound, least in outcomes)


def random_spacing(rng):
    demand = rng.permutation([1, 1, 1, rng.integers(1, 3), rng.integers(1, 3)])
    channels = np.sort(rng.choice(7, rng.integers(2, 5), replace=False)) - 2
    allowed = rng.random((3, len(channels))) < 0.8
    allowed[:, rng.integers(len(channels))] = True
    hard = Pairs(*rng.integers(5, size=(2, 2)), rng.integers(3, size=2))
    prices = rng.choice([0, 0.25, 1, 3, 7, 10**8], 40)
    priced = PricedGaps(*rng.integers(5, size=(2, 40)), rng.integers(5, size=40), prices)
    return Spacing(demand, channels, allowed, rng.integers(3, size=5), hard, priced)


def least_price(spacing):
    owner = np.arange(len(spacing.demand)).repeat(spacing.demand)
    lists = [spacing.channels[spacing.allowed[spacing.domain_of[it]]] for it in owner]
    plans = np.array(list(product(*lists)))
    costs = np.zeros(len(plans))
    hard = [(*it, math.inf) for it in zip(*spacing.hard, strict=True)]
    for one, other, gap, price in [*hard, *zip(*spacing.priced, strict=True)]:
        for a, b in combinations(range(len(owner)), 2):
            if sorted((one, other)) == [owner[a], owner[b]]:
                costs[abs(plans[:, a] - plans[:, b]) < gap] += price
    return costs.min()


def test_the_core_never_passes_the_least_price():
    def outcome(seed):
        spacing = random_spacing(np.random.default_rng(seed))
        bound = bound_of(lambda context: clique_bounds(spacing, context, context.raise_bound))
        return bound, least_price(spacing)

    assert_true_and_useful(map(outcome, range(60)))


def random_cells(rng, objective, priced):
    def pairs(chance, values):
        every = combinations(range(4), 2)
        return {it: rng.choice(values).item() for it in every if rng.random() < chance}

    band = np.sort(1 + rng.choice(5, 4, replace=False)).tolist()
    options = {"spectrum": band, "blocked": {0: band[:1]}, "objective": objective}
    if objective == "interference":
        options |= {"co": pairs(0.9, [1, 2.5, 4]), "adjacent": pairs(0.8, [0.5, 1, 3])}
    if rng.random() < 0.4:
        options["control_separation"] = pairs(0.3, [1, 2])
    if priced:
        ends, values = rng.integers(4, size=(8, 2)), rng.integers(1, 4, size=(8, 2))
        options["priced_separation"] = np.hstack((ends, values)).tolist()
    gaps = pairs(0.15 if objective == "interference" else 0.9, [1, 1, 2])
    gaps[1, 1] = int(rng.integers(1, 4))
    return gaps, options


def least_of_plans(gaps, options):
    band, owner = options["spectrum"], [0, 1, 1, 2, 3]
    plans = np.array(list(product(band[1:], band, band, band, band)))
    costs = np.where(plans[:, 1] == plans[:, 2], math.inf, 0)
    price = 1 if options["objective"] == "violations" else math.inf
    for a, b in combinations(range(5), 2):
        pair, distances = (owner[a], owner[b]), abs(plans[:, a] - plans[:, b])
        by_role = 0 if 2 in (a, b) else options.get("control_separation", {}).get(pair, 0)
        costs[distances < max(gaps.get(pair, 0), by_role)] += price
        costs[distances == 0] += options.get("co", {}).get(pair, 0)
        costs[distances == 1] += options.get("adjacent", {}).get(pair, 0)
        for *ends, gap, paid in options.get("priced_separation", ()):
            costs[distances < gap] += paid * (tuple(sorted(ends)) == pair)
    return costs.min()


@pytest.mark.parametrize("kind", ["interference", "violations", "priced"])
def test_bounds_on_plans_are_true(kind):
    def outcome(seed):
        objective = "violations" if kind == "violations" else "interference"
        gaps, options = random_cells(np.random.default_rng(seed), objective, kind == "priced")
        data = data_of(pyfap.ChannelProblem(gaps, [1, 2, 1, 1], cells=range(4), **options))
        if kind == "priced":
            found = PricedChannelTask(data).transmitters
            bound = bound_of(lambda context: separation_bounds(found, context))
        else:
            bound = bound_of(lambda context: interference_bounds(ChannelTask(data).model, context))
        return bound, least_of_plans(gaps, options)

    assert_true_and_useful(map(outcome, range(60)))


def test_bounds_on_tables_are_true_even_if_they_only_roughly_go_by_distance():
    def outcome(seed):
        rng = np.random.default_rng(seed)
        domains = {it: rng.permutation(4)[: rng.integers(3, 5)].tolist() for it in range(5)}
        tables = {}
        for one, other in combinations(domains, 2):
            distances = abs(np.subtract.outer(domains[one], domains[other]))
            costs = (distances < rng.integers(1, 4)) * rng.choice([2, 5, 2.5 if seed % 2 else 3])
            costs = costs + (rng.random(costs.shape) < 0.1)
            is_hard = (distances == 0) & (rng.random() < 0.2)
            tables[one, other] = np.where(is_hard, math.inf, costs)
        data = data_of(pyfap.PartialCSP(domains, binary=tables, constant=-1 * (seed % 3 == 0)))
        model, positions = CspTask(data).model, np.concatenate(on_one_axis(data.domains))
        least = min(
            sum(table[at[one], at[other]] for (one, other), table in tables.items())
            for at in product(*(range(len(it)) for it in domains.values()))
        )
        bound = bound_of(lambda context: distance_bounds(model, positions, context))
        return bound, max(least + data.constant, 0)

    assert_true_and_useful(map(outcome, range(30)))


def test_turans_number():
    for balls, bins in product(range(7), range(1, 4)):
        ways = product(range(bins), repeat=balls)
        fewest = min(sum(a == b for a, b in combinations(way, 2)) for way in ways)
        assert least_meetings(balls, bins) == fewest


@pytest.mark.parametrize("seed", range(10))
def test_the_kernel_reports_the_excess_of_its_set(seed):
    rng = np.random.default_rng(seed)
    sizes, edges = rng.integers(1, 3, 9), np.array(list(combinations(range(9), 2)))
    windows = (rng.random((9, 4)) < 0.5 + seed % 2) | (np.arange(4) == 0)
    savings = 2 * sizes[edges].prod(axis=1) - rng.random(len(edges))
    own = sizes * (sizes - 1) * rng.random(9)
    excess, members, _ = CliqueRowSearch(sizes, edges, windows, 2, seed).find(savings, own, 3, 60)
    count, saved = sizes[members].sum(), savings[members[edges].all(axis=1)].sum()
    allowed = count * (count - 1) - saved - own[members].sum()
    assert members[3]
    assert excess > 0
    assert excess == pytest.approx(
        least_meetings(2 * count, windows[members].any(0).sum()) - allowed
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_ascent_nears_the_optimum_of_the_lp(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(3, size=(8, 20))
    prices, upper, least = 10 ** rng.uniform(-3, 1, 20), rng.integers(1, 4, 20), matrix.sum(1) // 2
    rows = np.count_nonzero(matrix, axis=1), matrix.nonzero()[1], matrix[matrix > 0], least
    centre, duals = np.zeros(20), np.zeros(8)
    for _ in range(300):
        centre, duals = ascend(*rows, prices, upper, centre, duals, 2, 3)
    bound = duals @ least - np.maximum(duals @ matrix - prices, 0) @ upper
    optimum = linprog(prices, -matrix, -least, bounds=[(0, it) for it in upper]).fun
    assert duals.min() >= 0
    assert bound == pytest.approx(optimum, rel=0.01)


def test_the_kernels_refuse_bad_arguments():
    with pytest.raises(ValueError, match="a window for each"):
        CliqueRowSearch([1, 1], [(0, 1)], [[1], [0]], 1)
    with pytest.raises(ValueError, match="root"):
        CliqueRowSearch([1, 1], [(0, 1)], [[1], [1]], 1).find([1], [0, 0], 2, 5)
    with pytest.raises(ValueError, match="columns"):
        ascend([1], [1], [1], [1], [1], [1], [0], [0], 1, 1)


@pytest.mark.parametrize("form", ["priced", "cells", "tables"])
def test_a_run_proves_a_crowded_clique(form):
    """40 transmitters on 9 channels: four channels hold 5 and five hold 4, so 70 pairs meet."""
    pairs = list(combinations(range(40), 2))
    if form == "priced":
        entries = [(*pair, 1, 3) for pair in pairs]
        problem = pyfap.ChannelProblem({}, priced_separation=entries, spectrum=range(9))
    elif form == "cells":
        co = dict.fromkeys(combinations(range(20), 2), 3)
        problem = pyfap.ChannelProblem({}, 2, cells=range(20), co=co, spectrum=range(9))
    else:
        tables = dict.fromkeys(pairs, 3 * np.eye(9, dtype=int))
        problem = pyfap.PartialCSP([range(9)] * 40, binary=tables)
    result = pyfap.solve(problem, iterations=400, time_limit=60, seed=1, threads=1)
    assert (result.status, result.objective) == ("optimal", 210)
