"""The named operators as functions. Each does a whole array, by the code that its name runs.

None changes its arguments. `rng` is a NumPy Generator, and the lower a cost, the fitter its row.
"""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from fapcore.genetic import operators as kernels
from fapcore.genetic._selection import select
from pyfap.base.numbers import Ints, number, whole
from pyfap.engine.genetic.helper_threads import MAX_GENES
from pyfap.ga.arguments import checked_costs, checked_genes, checked_limits, seed_from


def _select(scheme: str, costs: ArrayLike, count: int, rng: Generator, rivals: int = 2) -> Ints:
    prices, count = checked_costs(costs), whole(count, "count", 0, MAX_GENES)
    parents = min(count, len(prices)) if scheme == "children" else 0
    return select(scheme, prices, count, seed_from(rng), 0, rivals, parents)


def roulette(costs: ArrayLike, count: int, rng: Generator) -> Ints:
    """`count` rows, each drawn with a chance that goes by how far its cost is below the highest."""
    return _select("roulette", costs, count, rng)


def sus(costs: ArrayLike, count: int, rng: Generator) -> Ints:
    """Stochastic universal sampling: as `roulette`, but each row gets its share to within one."""
    return _select("sus", costs, count, rng)


def tournament(costs: ArrayLike, count: int, rng: Generator, size: int = 2) -> Ints:
    """`count` rows, each the cheapest of `size` random ones."""
    return _select("tournament", costs, count, rng, whole(size, "size", 1, 10**6))


def best(costs: ArrayLike, count: int, rng: Generator) -> Ints:
    """The `count` cheapest rows, in that order. If there are too few, it goes round again."""
    return _select("best", costs, count, rng)


def children(costs: ArrayLike, count: int, rng: Generator) -> Ints:
    """A survival: the cheapest rows after the `count` parents, and parents only to make up."""
    return _select("children", costs, count, rng)


def _cross(kind: str, first: ArrayLike, second: ArrayLike, rng: Generator) -> Ints:
    mothers = checked_genes(first, "first", None)
    anything = np.full(mothers.shape[1], np.iinfo(np.int32).max)
    fathers = checked_genes(second, "second", anything, len(mothers))
    pairs = np.arange(2 * len(mothers)).reshape(2, -1).T.ravel()
    both = kernels.crossover(np.concatenate((mothers, fathers)), pairs, kind, 1, seed_from(rng))
    return np.ascontiguousarray(both[::2])


def one_point(first: ArrayLike, second: ArrayLike, rng: Generator) -> Ints:
    """For each pair of rows, the first one's genes up to a random point, and then the second's."""
    return _cross("one-point", first, second, rng)


def two_point(first: ArrayLike, second: ArrayLike, rng: Generator) -> Ints:
    """For each pair of rows, the first one with a random stretch of the second."""
    return _cross("two-point", first, second, rng)


def uniform(first: ArrayLike, second: ArrayLike, rng: Generator) -> Ints:
    """For each pair of rows, a child that has each gene from either, by the toss of a coin."""
    return _cross("uniform", first, second, rng)


def reset(genes: ArrayLike, limits: ArrayLike, rng: Generator, rate: float | None = None) -> Ints:
    """Draws each gene afresh with the probability `rate`; by default, about one gene a row."""
    ends = checked_limits(limits)
    rate = 1 / max(len(ends), 1) if rate is None else number(rate, "rate", 0, 1)
    return kernels.mutate_reset(checked_genes(genes, "genes", ends), ends, rate, seed_from(rng))


def _move(kind: str, genes: ArrayLike, limits: ArrayLike, rng: Generator, rate: float) -> Ints:
    ends, rate = checked_limits(limits), number(rate, "rate", 0, 1)
    moved = kernels.mutate_order(checked_genes(genes, "genes", ends), kind, rate, seed_from(rng))
    return np.remainder(moved, ends, out=moved, where=moved >= ends)


def exchange(genes: ArrayLike, limits: ArrayLike, rng: Generator, rate: float = 1.0) -> Ints:
    """Exchanges two genes in this share of the rows. One beyond its new limit wraps round."""
    return _move("exchange", genes, limits, rng, rate)


def insert(genes: ArrayLike, limits: ArrayLike, rng: Generator, rate: float = 1.0) -> Ints:
    """Moves one gene elsewhere in this share of the rows. One beyond its new limit wraps round."""
    return _move("insert", genes, limits, rng, rate)
