import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench.baselines import channels as baseline
from fapcore.genetic import operators as genetic
from fapcore.genetic.ordinal import decode_ordinal, gene_limits


def test_the_papers_ordinal_example():
    genes = np.array([[1, 5, 3, 1, 3, 1, 1]]) - 1
    assert (decode_ordinal(genes) + 1).tolist() == [[1, 6, 4, 2, 7, 3, 5]]


@given(st.lists(st.sampled_from([0, 1, 5, 64, 65, 1024, 1025, 2100]), min_size=1, max_size=3))
def test_ordinal_decoding_at_every_length(sizes):
    limits = gene_limits(sizes)
    genes = np.vstack((np.random.default_rng(1).integers(limits), limits - 1, 0 * limits))
    assert decode_ordinal(genes, sizes).tolist() == baseline.decode_ordinal(genes.tolist(), sizes)


@pytest.mark.parametrize("genes", [[[0, 1]], [[-1, 0]], [[2**40, 0]], [[0.5, 0]], [0, 0]])
def test_bad_genes_are_refused(genes):
    with pytest.raises(ValueError, match="genes"):
        decode_ordinal(genes)


def test_roulette_follows_fitness():
    counts = np.bincount(genetic.roulette([1, 0, 3, 4, 0], 80_000, 1), minlength=5)
    assert counts[1] == counts[4] == 0
    assert counts == pytest.approx([10_000, 0, 30_000, 40_000, 0], rel=0.03)


@given(st.lists(st.integers(1, 50), min_size=1, max_size=20), st.integers(0, 2**64 - 1))
def test_universal_sampling_has_minimum_spread(fitness, seed):
    counts = np.bincount(genetic.universal_sampling(fitness, 30, seed), minlength=len(fitness))
    assert np.abs(counts - 30 * np.array(fitness) / sum(fitness)).max() < 1


def test_sigma_truncation():
    assert genetic.sigma_truncation([1, 3]).tolist() == [1, 3]
    assert genetic.sigma_truncation([0] + [10] * 9).tolist() == [0] + [7] * 9


@pytest.mark.parametrize(("kind", "cuts"), [("one-point", 1), ("two-point", 2), ("uniform", 29)])
def test_crossover_swaps_genes(kind, cuts):
    children = genetic.crossover([[0] * 30, [1] * 30], [0, 1] * 100, kind, 1.0, 1)
    assert (children[::2] + children[1::2] == 1).all()
    switches = np.abs(np.diff(children)).sum(axis=1)
    assert min(cuts, 15) <= switches.max() <= cuts


def test_reset_mutation_keeps_its_rate_and_limits():
    mutants = genetic.mutate_reset(np.full((500, 100), -1), np.arange(1, 101), 0.1, 1)
    assert (mutants >= 0).mean() == pytest.approx(0.1, rel=0.05)
    assert (mutants < np.arange(1, 101)).all()


def test_order_mutations():
    genes = np.tile(np.arange(9), (200, 1))
    exchanged = genetic.mutate_order(genes, "exchange", 1.0, 1)
    assert ((exchanged != genes).sum(axis=1) == 2).all()
    for row in genetic.mutate_order(genes, "insert", 1.0, 1).tolist():
        assert sorted(row) == list(range(9)) != row
        assert any(sorted(rest := row[:at] + row[at + 1 :]) == rest for at in range(9))
