"""Small random problems of every kind, with the encodings that suit them."""

import random

import pyfap
from pyfap import ga
from tests.oracles.case import Prices
from tests.oracles.channels import channels
from tests.oracles.networks import subsets, tree
from tests.oracles.penalties import csp, links, maxsat

KINDS = [
    (channels, "span", "ordinal"),
    *((channels, it, "values") for it in ("span", "violations", "interference")),
    *((links, it, "values") for it in ("cost", "span", "order")),
    (csp, "cost", "values"),
    (maxsat, "cost", "values"),
    (tree, "cost", "determinant"),
    (tree, "cost", "prufer"),
    (subsets, "cost", "edges"),
]


def drawn(make, objective, seed):
    rng = random.Random(seed)
    prices = Prices(rng, rng.choice([1, 0.25, 0.1, 1e-9, 10**9]), rng.choice([0, 0, -7]))
    return make(rng, prices, objective), rng


def encoding_if_any(problem, kind):
    """None for a problem without genes, and for values in an endless spectrum."""
    try:
        return ga.encoding(problem, kind)
    except pyfap.InputError as error:
        assert "too small" in str(error) or "use ordinal" in str(error)
        return None


def one_gene(genes, limits, rng):
    genes, at = genes.copy(), rng.integers(genes.shape[1], size=len(genes))
    genes[range(len(genes)), at] = rng.integers(limits[at])
    return genes
