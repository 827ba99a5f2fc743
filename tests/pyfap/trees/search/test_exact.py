from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from pyfap import TreeProblem
from pyfap.base.problem import data_of
from pyfap.engine.context import SearchContext
from pyfap.engine.ledger import Ledger
from pyfap.lp import branching
from pyfap.trees.caterpillar import caterpillar
from pyfap.trees.model import Candidates
from pyfap.trees.search import exact
from pyfap.trees.search.construction import Builder
from pyfap.trees.search.cuts import Cutter
from pyfap.trees.search.nearness import Nearness
from tests.oracles.small_trees import TREES


def tight_bounds(rng, size):
    degrees = 1 + np.bincount(rng.integers(size, size=size - 2), minlength=size)
    upper = degrees + rng.choice([0, 0, 0, 1, 3], size)
    return np.where(rng.random(size) < rng.choice([0, 0.7]), degrees, 1), upper


def test_cuts_hold_for_every_tree_and_not_for_the_point():
    ends = np.array(list(combinations(range(6), 2)))
    trees = (np.sort(TREES[6])[:, :, None] == ends).all(axis=3).any(axis=1)
    degrees = trees @ (ends[:, :, None] == np.arange(6)).sum(axis=1)
    kinds, is_in_triangle = set(), ends[:, 0] // 3 == ends[:, 1] // 3
    for seed in range(150):
        rng = np.random.default_rng(seed)
        lower, upper = tight_bounds(rng, 6)
        valid = trees[((lower <= degrees) & (degrees <= upper)).all(axis=1)]
        cutter = Cutter(ends, lower, upper)
        incidence = np.vstack(((ends[:, :, None] == np.arange(6)).sum(axis=1).T, np.ones(15)))
        rows = LinearConstraint(incidence, [*lower, 5], [*upper, 5])
        prices = rng.random(15) - is_in_triangle
        point = milp(prices, constraints=rows, bounds=Bounds(0, rng.choice([0.7, 1]))).x
        if point is None:
            continue
        for cut in cutter.violated(point):
            row = cutter.rows([cut])
            assert (valid[:, row.columns] @ row.values).max() <= cut.limit
            assert point[row.columns] @ row.values > cut.limit
            kinds.add((len(cut.teeth) > 0, cut.signs.min() < 0))
    assert kinds >= {(False, False), (True, False), (True, True)}


def by_flows(costs, lower, upper):
    """The optimum of a compact program, in which node 0 sends one unit to every other."""
    size = len(costs)
    tails, heads = np.nonzero(~np.eye(size, dtype=bool))
    leaves, enters = (np.eye(size)[:, it] for it in (tails, heads))
    one, is_fed = np.eye(len(tails)), np.arange(size) > 0
    rows = [
        LinearConstraint(np.hstack((enters, 0 * enters)), is_fed, is_fed),
        LinearConstraint(np.hstack((enters + leaves, 0 * enters)), lower, upper),
        LinearConstraint(np.hstack((0 * enters, enters - leaves))[1:], 1, 1),
        LinearConstraint(np.hstack((size * one, -one)), 0),
    ]
    whole = np.arange(2 * len(tails)) < len(tails)
    prices = np.append(costs[tails, heads], 0 * tails)
    return milp(prices, integrality=whole, constraints=rows, options={"mip_rel_gap": 0}).fun


@pytest.mark.parametrize("seed", range(24))
def test_pricing_ceilings_and_probes_prove_the_optimum_from_a_poor_tree(seed, monkeypatch):
    for name in "FEW_EDGES_A_NODE", "FIRST_NEAREST", "FIRST_COLUMNS_A_NODE":
        monkeypatch.setattr(exact, name, 1)
    monkeypatch.setattr(branching, "UNPROBED_NODES", 0)
    if seed % 2:  # blossoms leave little to branch on
        monkeypatch.setattr(Cutter, "_blossoms", lambda *_: [])
    rng = np.random.default_rng(seed)
    size = 11
    costs = rng.integers(-20, 100, (size, size)) / rng.choice([1, 7])
    costs, (lower, upper) = costs + costs.T, tight_bounds(rng, size)
    best, data = by_flows(costs, lower, upper), data_of(TreeProblem(costs, upper, lower))
    context = SearchContext(Ledger(0, np.inf, None), 1)
    builder = Builder(Candidates(data), context)
    builder.offer(caterpillar(data))
    tree = builder.candidates.spanning_tree(np.zeros(size))
    nearness = Nearness(builder, np.zeros(size), tree)
    proof = exact.TreeProof(builder, nearness, builder.candidates.costs(*tree.T).sum())
    list(proof.tighten(lambda _: None))
    assert proof.cuts is not None
    assert proof.bound <= best + 1e-6
    for _ in proof.branch():
        assert context.bound <= best + 1e-6
    assert context.bound == context.upper == pytest.approx(best)
