"""Proofs for small networks in a fixed band, or against a plan on air."""

import numpy as np

from fapcore.enumeration import Enumeration
from pyfap.channels.scoring import Scorer
from pyfap.engine.ledger import TOLERANCE
from pyfap.engine.method import Search
from pyfap.engine.numbers import Array
from pyfap.engine.pairs import Pairs

SLICE = 5_000_000
MOST_TRANSMITTERS = 60
MOST_CHANNELS = 300


def _pair_prices(scorer: Scorer) -> Array:
    grid, problem = scorer.grid, scorer.grid.problem
    groups, cells = grid.group_of, grid.cell_of[grid.group_of]

    def matrix(pairs: Pairs) -> Array:
        values = np.zeros((grid.size, grid.size))
        np.add.at(values, pairs[:2], pairs.values)
        return (values + values.T)[np.ix_(groups, groups)][..., None]

    offsets = np.arange(1 - grid.channels, grid.channels)
    same_group = (groups[:, None] == groups)[..., None]
    gaps = matrix(grid.gaps) + same_group * grid.own_gap[groups][:, None, None]
    prices = np.where(abs(offsets) < gaps, 1.0 if scorer.objective == "violations" else np.inf, 0.0)
    if scorer.objective == "interference":
        prices += matrix(grid.expand(problem._co)) * (offsets == 0)
        prices += matrix(grid.expand(problem._adjacent)) * (abs(offsets) == 1)
    # A cell's channels differ, and those of a group are alike, so they may as well rise.
    rank = np.sign(np.subtract.outer(*[np.arange(len(groups))] * 2))[..., None]
    prices[(cells[:, None] == cells)[..., None] & (offsets == 0)] = np.inf
    prices[same_group & (rank * offsets < 0)] = np.inf
    return prices


def enumerate_plans(scorer: Scorer) -> Search:
    grid, worker = scorer.grid, scorer.worker
    if grid.transmitters > MOST_TRANSMITTERS or grid.channels > MOST_CHANNELS:
        return
    allowed = grid.masks[grid.mask_of[grid.group_of]]
    moved = np.zeros_like(allowed) if scorer.keep is None else ~scorer.keep[grid.group_of]
    unary = np.where(allowed, scorer.change_cost * moved, np.inf)
    by_span = scorer.objective == "span"
    search = Enumeration(unary, _pair_prices(scorer), moved, scorer.most_moved, by_span)
    while True:
        for _ in range(50):
            cutoff = (worker.upper + scorer.change_cost * scorer.free) * (1 - TOLERANCE / 10)
            if not (outcome := search.run(cutoff, SLICE, worker.deadline)):
                break
            scorer.offer(search.plan)
        if outcome is False:
            within = " within max_changes" * (scorer.most_moved < grid.transmitters)
            worker.exhaust(worker.upper, f"an exhaustive search found no valid plan{within}")
            return
        yield
