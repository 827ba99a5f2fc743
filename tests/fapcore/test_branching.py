"""The branch and bound against enumeration."""

import itertools

import numpy as np
import pytest

from fapcore.base.deadline import Deadline
from fapcore.penalties.costs import CostNetwork
from fapcore.proofs._branching import BranchAndBound


def random_case(seed, most_variables=8):
    """A network, and the total of every assignment, added up without it."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(most_variables + 1))
    sizes = rng.integers(1, 5, count)
    sizes[: rng.integers(3)] = rng.integers(9, 15)
    # These ranges reach tables of 16, 32 and 64 bits, with and without a common divisor.
    highest, unit = int(rng.choice([2, 3, 20, 10**6, 10**11])), int(rng.choice([1, 6, 2**16]))
    hardness, density = rng.choice([0, 0.1, 0.3]), rng.choice([0.3, 0.7, 1])
    hard = min(40 * highest * unit + 1, 2**53 + 1)

    def costs(shape):
        soft = unit * rng.integers(highest, size=shape) * (rng.random(shape) < 0.7)
        return np.where(rng.random(shape) < hardness, hard, soft)

    unary = [costs(size) for size in sizes]
    pairs = [it for it in itertools.combinations(range(count), 2) if rng.random() < density]
    tables = [costs(sizes[list(pair)]) for pair in pairs]
    grid = np.indices(sizes, sparse=True)
    totals = np.zeros(sizes, np.int64)
    for variable, row in enumerate(unary):
        totals += row[grid[variable]]
    for (one, other), table in zip(pairs, tables, strict=True):
        totals += table[grid[one], grid[other]]
    uses = np.array([(*pair, at) for at, pair in enumerate(pairs)], int)
    flat = np.concatenate([np.zeros(0, int), *unary])
    return CostNetwork(sizes, flat, tables, uses), totals, hard


def minimise(search, network, budget, work, optimum):
    best, bound = None, 0
    while (outcome := search.run(work, budget)) is not False:
        assert not search.is_out_of_memory
        assert bound <= search.bound <= optimum
        bound = search.bound
        if outcome:
            best = network.cost(search.values)
            assert best <= budget
            budget = best - 1
    assert budget < search.bound <= optimum
    return best


@pytest.mark.parametrize("work", [50, 10**9])
def test_it_finds_the_optimum_and_its_bound_never_passes_it(work):
    for seed in range(200):
        network, totals, hard = random_case(seed)
        search = BranchAndBound(network, seed)
        if seed % 2:
            search.guide(np.array(np.unravel_index(totals.argmax(), totals.shape), int))
        optimum = int(totals.min())
        best = minimise(search, network, hard - 1, work, optimum)
        assert best == (optimum if optimum < hard else None), seed


def test_a_budget_at_the_optimum_is_met_and_one_below_is_not():
    for seed in range(400, 500):
        network, totals, _ = random_case(seed)
        assert BranchAndBound(network).run(10**10, int(totals.min())) is True, seed
        assert BranchAndBound(network).run(10**10, int(totals.min()) - 1) is False, seed


def test_turning_solutions_down_shows_every_one_within_the_budget():
    for seed in range(200):
        network, totals, _ = random_case(seed, 6)
        budget = int(np.sort(totals, axis=None)[:20][-1])
        search, shown = BranchAndBound(network, seed), []
        while search.run(10**10, budget):
            shown.append(tuple(search.values))
            assert search.bound <= totals.min()
        assert set(shown) == set(map(tuple, np.argwhere(totals <= budget))), seed
        assert len(shown) == len(set(shown)) + 1


def pigeons(count, holes):
    """Each pair in one hole costs 1."""
    uses = [(*pair, 0) for pair in itertools.combinations(range(count), 2)]
    return CostNetwork([holes] * count, [0] * (count * holes), [np.eye(holes, dtype=int)], uses)


def test_the_bound_rises_before_the_proof():
    search, bounds = BranchAndBound(pigeons(12, 3)), set()
    while search.run(20_000, 17) is None:
        bounds.add(search.bound)
    assert search.bound == 18
    assert len(bounds) > 4


def test_little_memory_gives_the_right_answer_or_none():
    network, outcomes = pigeons(9, 3), set()
    for memory in range(0, 60_000, 2000):
        search = BranchAndBound(network, memory=memory)
        outcome = search.run(10**10, 8)
        assert outcome is (None if search.is_out_of_memory else False)
        assert search.bound <= 9
        assert BranchAndBound(network, memory=memory).run(10**10, 9) is not False
        outcomes.add(outcome)
    assert outcomes == {None, False}


def test_it_stops_at_the_deadline():
    assert BranchAndBound(pigeons(40, 9)).run(2**62, 50, Deadline(0.01)) is None


def test_misuse_is_refused():
    search = BranchAndBound(pigeons(4, 2))
    with pytest.raises(ValueError, match="no solution"):
        _ = search.values
    with pytest.raises(ValueError, match="domains"):
        search.guide([0, 1, 2, 0])
    search.run(1, 5)
    with pytest.raises(ValueError, match="must not rise"):
        search.run(1, 6)
