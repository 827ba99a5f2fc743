"""Selection, crossover and mutation over a whole population, one chromosome a row."""
import numpy as np

from fapcore.base._random cimport uniform
from fapcore.base._types cimport i32, i64, u64
from fapcore.genetic._genes cimport Layout
from fapcore.genetic._selection cimport shares_below, sigma_ceiling, spin, spin_pointers
from fapcore.genetic._variation cimport cross, cross_units, flip_pair, move_gene, reset_genes

from fapcore.base._arrays import INT32_MAX, integers, reals, within

CROSSOVERS = ("one-point", "two-point", "uniform")


def _wheel(fitness):
    shares = reals(fitness, "fitness", low=0, high=1e290)
    if not shares.size:
        raise ValueError("fitness is empty")
    return shares if shares.any() else np.ones_like(shares)


def _population(genes):
    array = np.asarray(genes)
    if array.dtype == np.int32 and array.ndim == 2 and array.flags.aligned:
        return np.ascontiguousarray(array)
    return integers(array, "genes", (None, None), -INT32_MAX)


cdef inline Layout plain_rows(i32 length, const i32* limits) noexcept nogil:
    return Layout(length, length, False, limits)


def sigma_truncation(values, double multiple=2.0):
    """Fitness as the distance above mean - multiple * deviation, and never below 0."""
    fitness = -reals(values, "values")
    cdef double[::1] costs = fitness
    cdef i32 size = costs.shape[0]
    if size:
        shares_below(sigma_ceiling(&costs[0], size, multiple), &costs[0], size, &costs[0])
    return fitness


def roulette(fitness, i32 count, u64 seed):
    """Draw `count` rows independently, each in proportion to its fitness."""
    cdef double[::1] shares = _wheel(fitness)
    picks = np.empty(count, np.int32)
    cdef i32[::1] out = picks
    if count:
        with nogil:
            spin(&shares[0], shares.shape[0], &out[0], count, &seed)
    return picks


cdef void spin_evenly(
    const double* fitness, i32 size, i32* picks, i32 count, u64* state
) noexcept nogil:
    spin_pointers(fitness, size, picks, count, state)


def universal_sampling(fitness, i32 count, u64 seed):
    """Baker's stochastic universal sampling: one spin, `count` evenly spaced pointers."""
    cdef double[::1] shares = _wheel(fitness)
    picks = np.empty(count, np.int32)
    cdef i32[::1] out = picks
    if count:
        with nogil:
            spin_evenly(&shares[0], shares.shape[0], &out[0], count, &seed)
    return picks


cdef void cross_pair(
    i32* first, i32* second, const i32* starts, i32 units, Cut cut, u64* state
) noexcept nogil:
    cross_units(first, second, starts, units, cut, state)


def crossover(genes, parents, kind, double rate, u64 seed):
    """One child for each row named in `parents`; consecutive ones cross with this probability."""
    if kind not in CROSSOVERS:
        raise ValueError(f"kind must be one of {', '.join(CROSSOVERS)}, not {kind!r}")
    within(rate, "rate", 0, 1)
    cdef Cut cut = <Cut><int>CROSSOVERS.index(kind)
    genes = _population(genes)
    children = genes[integers(parents, "parents", high=len(genes) - 1)]
    cdef i32[:, ::1] out = children
    cdef Layout layout = plain_rows(out.shape[1], NULL)
    cdef i64 child
    with nogil:
        for child in range(1, out.shape[0] if layout.length else 0, 2):
            if uniform(&seed) < rate:
                cross(
                    &layout, &out[child - 1, 0], &out[child, 0], &out[child - 1, 0], &out[child, 0],
                    cut, &seed,
                )
    return children


def mutate_reset(genes, limits, double rate, u64 seed):
    """A copy in which each gene, with this probability, is redrawn below its limit."""
    within(rate, "rate", 0, 1)
    mutants = _population(genes).copy()
    cdef i32[:, ::1] out = mutants
    cdef const i32[::1] limit = integers(limits, "limits", (out.shape[1],), low=1)
    if not mutants.size:
        return mutants
    cdef Layout layout = plain_rows(out.shape[1], &limit[0])
    with nogil:
        reset_genes(&layout, &out[0, 0], out.shape[0], rate, &seed)
    return mutants


def mutate_flip(genes, double rate, bint adaptive, u64 seed):
    """A copy of rows of bits in which each row, with this probability, has one bit flipped.

    If adaptive, the probability rises toward 1 with the share of ones that consecutive rows, which
    crossover makes from the same parents, have in common.
    """
    within(rate, "rate", 0, 1)
    mutants = _population(genes).copy()
    cdef i32[:, ::1] out = mutants
    cdef Layout layout = plain_rows(out.shape[1], NULL)
    cdef i64 row, rows = out.shape[0] if layout.length else 0
    with nogil:
        for row in range(0, rows, 2):
            flip_pair(&layout, &out[row, 0], min(2, rows - row), rate, adaptive, &seed)
    return mutants


def mutate_order(genes, kind, double rate, u64 seed):
    """A copy in which each row, with this probability, has two genes exchanged or one moved."""
    if kind not in ("exchange", "insert"):
        raise ValueError(f"kind must be exchange or insert, not {kind!r}")
    within(rate, "rate", 0, 1)
    mutants = _population(genes).copy()
    cdef i32[:, ::1] out = mutants
    cdef Layout layout = plain_rows(out.shape[1], NULL)
    cdef bint exchange = kind == "exchange"
    cdef i64 row
    with nogil:
        for row in range(out.shape[0] if layout.length > 1 else 0):
            if uniform(&seed) < rate:
                move_gene(&layout, &out[row, 0], exchange, &seed)
    return mutants
