from itertools import product

import numpy as np
import pytest

from fapcore.penalties._capped_table import CappedTableSearch
from fapcore.penalties._sparse_costs import SparseCosts
from fapcore.penalties.costs import CostNetwork

KINDS = ["rules", "scattered rules", "distance tables", "tables", "mixed"]


def problem(seed, kind, variables=7, most=40, dearest=9):
    """A network, its values' positions, and its cost in plain Python."""
    rng = np.random.default_rng(seed)
    band = (
        rng.choice(10**6, most, replace=False) if kind == "scattered rules" else 5 * np.arange(most)
    )
    domains = [rng.choice(band, rng.integers(1, most + 1), replace=False) for _ in range(variables)]
    sizes = [len(domain) for domain in domains]
    starts = np.cumsum([0, *sizes])
    unary = rng.integers(3, size=starts[-1])
    rules, tables, uses, terms = [], [], [], []
    for _ in range(3 * variables):
        u, v = rng.choice(variables, 2, replace=False)
        low, high = sorted(rng.integers(band.max() // 2 + 1, size=2) * [rng.integers(2), 1])
        cost = rng.choice([1, 4, dearest])
        distances = np.abs(np.subtract.outer(domains[u], domains[v]))
        table = cost * ((low <= distances) & (distances <= high))
        if "rules" in kind or (kind == "mixed" and rng.random() < 0.6):
            rules.append((u, v, starts[u], starts[v], low, high, cost))
        else:
            if kind != "distance tables":
                table = cost * (rng.random(table.shape) < rng.random() ** 3)
            uses.append((u, v, len(tables)))
            tables.append(table)
        terms.append((u, v, table))

    def total(values):
        own = sum(int(unary[start + value]) for start, value in zip(starts, values, strict=False))
        return own + sum(int(table[values[u], values[v]]) for u, v, table in terms)

    positions = np.concatenate(domains)
    return CostNetwork(sizes, unary, tables, uses, positions, rules), positions, sizes, total


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(12))
def test_every_kind_of_move_keeps_the_true_cost(seed, kind):
    network, positions, sizes, total = problem(seed, kind)
    walk = CappedTableSearch(
        SparseCosts(network, 10**6, positions if seed % 2 else None), 10**6, seed
    )
    rng = np.random.default_rng(seed)
    for step in (
        lambda: setattr(walk, "values", rng.integers(sizes)),
        lambda: walk.anneal(5, 0.5, 50_000, swaps=1, pace=0.3),
        lambda: walk.relink(walk.matched(rng.integers(sizes)), 0.5),
    ):
        step()
        assert walk.cost == total(walk.values)
        assert walk.best_cost == total(walk.best_values) <= walk.cost


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("dearest", [9, 10**7])
def test_annealing_finds_the_brute_force_optimum(kind, dearest):
    network, _, sizes, total = problem(3, kind, variables=6, most=4, dearest=dearest)
    walk = CappedTableSearch(SparseCosts(network, 10**6), 10**9)
    walk.anneal(dearest, 0.2, 10**6, swaps=0.5)
    assert total(walk.best_values) == min(map(total, product(*map(range, sizes))))


def test_costs_beyond_32_bits_are_rounded_up_and_a_cap_restores_the_small_ones():
    network, _, _, total = problem(1, "rules", dearest=10**15)
    bands = SparseCosts(network, 10**6)
    walk = CappedTableSearch(bands, 10**17)
    assert 0 <= walk.cost - total(walk.values) <= 28 * walk.unit
    assert CappedTableSearch(bands, 100).unit == 1


@pytest.mark.parametrize("kind", ["rules", "distance tables"])
def test_costs_by_distance_become_bands(kind):
    network, positions, _, _ = problem(0, kind)
    bands = SparseCosts(network, 10**6, None if kind == "rules" else positions)
    assert bands.banded_arcs == 2 * len(network.edges)


def test_matching_undoes_a_trade_between_interchangeable_variables():
    rules = [(0, 1, 0, 0, 0, 1, 5), (0, 2, 0, 0, 0, 0, 2), (1, 2, 0, 0, 0, 0, 2)]
    walk = CappedTableSearch(
        SparseCosts(CostNetwork([9] * 3, [0] * 27, (), (), range(9), rules), 1000), 99
    )
    walk.values = [1, 7, 4]
    assert walk.matched([7, 2, 1]).tolist() == [2, 7, 1]


def test_bands_that_do_not_fit_are_refused():
    bands = SparseCosts(problem(0, "tables")[0], 100)
    assert not bands.complete
    with pytest.raises(ValueError, match="complete"):
        CappedTableSearch(bands, 1)
