"""The decoders and the repair at every size where their method changes, against plain Python."""

import numpy as np
import pytest

from bench.baselines import channels, networks
from fapcore.base import vector
from fapcore.genetic.ordinal import decode_ordinal, gene_limits
from fapcore.trees.tree_codes import TreeRepair, decode_pruefer

NODES = [2, 3, 9, 10, 11, 16, 17, 18, 32, 33, 64, 65, 80, 81, 96, 97, 127, 128, 129, 256, 257]


@pytest.fixture(autouse=True, params=vector.available())
def instruction_set(request):
    before = vector.current()
    vector.select(request.param)
    yield
    vector.select(before)


@pytest.mark.parametrize("size", [23, 24, 32, 33, 97, 127, 128, 129, 192, 193, 257, 1024, 1025])
def test_ordinal_decoding(size):
    sizes = [size, *range(20)]
    limits = gene_limits(sizes)
    drawn = np.random.default_rng(size).integers(limits, size=(5, len(limits)))
    genes = np.vstack((drawn, limits - 1, 0 * limits))
    assert decode_ordinal(genes, sizes).tolist() == channels.decode_ordinal(genes.tolist(), sizes)


@pytest.mark.parametrize("rows", [32, 45])
@pytest.mark.parametrize("size", [1, 15, 16, 17, 100, 1007, 1008, 1009])
def test_ordinal_decoding_of_many_rows_at_once(size, rows):
    sizes = [3, size, 0, 32]
    limits = gene_limits(sizes)
    drawn = np.random.default_rng(size).integers(limits, size=(rows - 3, len(limits)))
    genes = np.vstack((drawn, limits - 1, limits // 2, 0 * limits))
    assert decode_ordinal(genes, sizes).tolist() == channels.decode_ordinal(genes.tolist(), sizes)
    alone = genes[:, 7 : 7 + size]
    expected = channels.decode_ordinal([[0, *row] for row in alone.tolist()], [size])
    assert decode_ordinal(alone).tolist() == expected
    genes[-1, -1] = 1
    with pytest.raises(ValueError, match=f"genes row {rows - 1}"):
        decode_ordinal(genes, sizes)


@pytest.mark.parametrize("rows", [2, 32])
def test_a_bad_rank_is_refused_in_every_place(rows):
    for place, limit in enumerate(gene_limits([40, 5])):
        for rank in (-(2**31), -1, limit, 2**31 - 1):
            genes = np.zeros((rows, 47), np.int32)
            genes[1, place] = rank
            with pytest.raises(ValueError, match="genes row 1"):
                decode_ordinal(genes, [40, 5])


@pytest.mark.parametrize("nodes", NODES)
def test_pruefer_decoding(nodes):
    path = np.arange(nodes - 2)
    drawn = np.random.default_rng(nodes).integers(nodes, size=(22, nodes - 2))
    genes = np.vstack((path, path[::-1], path + 2, 0 * path, 0 * path + nodes - 1, drawn))
    assert np.array_equal(decode_pruefer(genes), networks.decode_pruefer(genes.tolist()))
    assert decode_pruefer(genes[:0]).shape == (0, nodes - 1, 2)


@pytest.mark.parametrize("nodes", NODES)
def test_determinant_repair(nodes):
    rng = np.random.default_rng(nodes)
    halves = rng.integers(1, 9, size=(nodes, nodes))  # few values, so that many costs tie
    costs = (halves + halves.T).astype(float)
    np.fill_diagonal(costs, np.inf)
    order = np.argsort(costs, kind="stable")[:, :-1].tolist()
    np.fill_diagonal(costs, 0)
    own = np.arange(1, nodes)
    chains = own - 1, (own + 1) % nodes, np.minimum(own + 1, nodes - 1), np.maximum(own - 1, 1)
    rings = own, np.roll(own, 1), np.roll(own, -1), own[::-1], rng.permutation(own)
    genes = np.vstack((*chains, *rings, rng.integers(nodes, size=(30, nodes - 1))))
    kernel = TreeRepair(costs, [1] * nodes, [3] * nodes)
    expected = networks.repair_determinant(costs.tolist(), order, genes.tolist(), 7)
    assert kernel.repair_determinant(genes, 7).tolist() == expected
    assert kernel.repair_determinant(genes[:0], 7).shape == (0, nodes - 1)
