"""Selection, crossover and mutation over a whole population, one chromosome a row."""
import numpy as np

from libc.math cimport log, log1p
from libc.string cimport memcpy, memmove

from fapcore.base._random cimport below, next_word, shuffle, uniform
from fapcore.base._types cimport i32, i64, u64

from fapcore.base._arrays import INT32_MAX, integers, reals, within

CROSSOVERS = ("one-point", "two-point", "uniform")
cdef unsigned int[32] BITS = [2**bit for bit in range(32)]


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


def sigma_truncation(values, double multiple=2.0):
    """Fitness as the distance above mean - multiple * deviation, and never below 0."""
    values = reals(values, "values")
    return np.maximum(values - (values.mean() - multiple * values.std()), 0.0)


def roulette(fitness, i32 count, u64 seed):
    """Draw `count` rows independently, each in proportion to its fitness."""
    cdef double[::1] ends = np.cumsum(_wheel(fitness))
    picks = np.empty(count, np.int32)
    cdef i32[::1] out = picks
    cdef i32 pick, low, span, size = ends.shape[0]
    cdef double point
    with nogil:
        for pick in range(count):
            point = uniform(&seed) * ends[size - 1]
            low, span = 0, size
            while span > 1:
                low += (span >> 1) * (ends[low + (span >> 1) - 1] <= point)
                span -= span >> 1
            out[pick] = low
    return picks


cdef void spin_evenly(
    const double* fitness, i32 size, i32* picks, i32 count, u64* state
) noexcept nogil:
    cdef double total = 0, reached = fitness[0], start = uniform(state)
    cdef i32 row, pick
    for row in range(size):
        total += fitness[row]
    row = 0
    for pick in range(count):
        while reached <= (start + pick) * total / count and row < size - 1:
            row += 1
            reached += fitness[row]
        picks[pick] = row
    shuffle(state, picks, count)


def universal_sampling(fitness, i32 count, u64 seed):
    """Baker's stochastic universal sampling: one spin, `count` evenly spaced pointers."""
    cdef double[::1] shares = _wheel(fitness)
    picks = np.empty(count, np.int32)
    cdef i32[::1] out = picks
    if count:
        with nogil:
            spin_evenly(&shares[0], shares.shape[0], &out[0], count, &seed)
    return picks


cdef inline void swap_genes(i32* first, i32* second, i32 start, i32 end) noexcept nogil:
    cdef i32 gene
    for gene in range(start, end):
        first[gene], second[gene] = second[gene], first[gene]


cdef void cross_uniformly(i32* first, i32* second, i32 length, u64* state) noexcept nogil:
    """As cross_pair with a unit for each gene, in a form that the compiler vectorises."""
    cdef i32 start, gene, difference
    cdef unsigned int half
    cdef u64 coins = 0
    for start in range(0, length, 32):
        coins = coins >> 32 if start & 32 else next_word(state)
        half = <unsigned int>coins
        for gene in range(min(32, length - start)):
            difference = (first[start + gene] ^ second[start + gene]) & -<i32>(half & BITS[gene] != 0)
            first[start + gene] ^= difference
            second[start + gene] ^= difference


cdef void cross_pair(
    i32* first, i32* second, const i32* starts, i32 units, Cut cut, u64* state
) noexcept nogil:
    cdef i32 head, tail, unit, gene, difference
    cdef u64 coins = 0
    if cut == UNIFORM:
        for unit in range(units):
            coins = next_word(state) if unit & 63 == 0 else coins >> 1
            for gene in range(starts[unit], starts[unit + 1]):
                difference = (first[gene] ^ second[gene]) & -<i32>(coins & 1)
                first[gene] ^= difference
                second[gene] ^= difference
    elif cut == TWO_POINT:
        head, tail = below(state, units + 1), below(state, units + 1)
        swap_genes(first, second, starts[min(head, tail)], starts[max(head, tail)])
    elif units > 1:
        swap_genes(first, second, starts[1 + below(state, units - 1)], starts[units])


def crossover(genes, parents, kind, double rate, u64 seed):
    """One child for each row named in `parents`; consecutive ones cross with this probability."""
    if kind not in CROSSOVERS:
        raise ValueError(f"kind must be one of {', '.join(CROSSOVERS)}, not {kind!r}")
    within(rate, "rate", 0, 1)
    cdef Cut cut = <Cut><int>CROSSOVERS.index(kind)
    cdef const i32[:, ::1] rows = _population(genes)
    cdef const i32[::1] picks = integers(parents, "parents", high=rows.shape[0] - 1)
    cdef i32 child, length = rows.shape[1]
    cdef const i32[::1] starts = np.arange(length + 1, dtype=np.int32)
    children = np.empty((picks.shape[0], length), np.int32)
    cdef i32[:, ::1] out = children
    with nogil:
        for child in range(picks.shape[0] if length else 0):
            memcpy(&out[child, 0], &rows[picks[child], 0], length * sizeof(i32))
            if child & 1 and uniform(&seed) < rate:
                if cut == UNIFORM:
                    cross_uniformly(&out[child - 1, 0], &out[child, 0], length, &seed)
                else:
                    cross_pair(&out[child - 1, 0], &out[child, 0], &starts[0], length, cut, &seed)
    return children


def mutate_reset(genes, limits, double rate, u64 seed):
    """A copy in which each gene, with this probability, is redrawn below its limit."""
    within(rate, "rate", 0, 1)
    mutants = _population(genes).copy()
    cdef i32[:, ::1] out = mutants
    cdef const i32[::1] limit = integers(limits, "limits", (out.shape[1],), low=1)
    cdef i64 length = out.shape[1], place = -1, total = out.shape[0] * length
    cdef double gap, scale = 1 / log1p(-rate) if rate > 0 else 0
    with nogil:
        while rate > 0:
            # Jumping to the next mutated gene saves a draw for each of the others.
            gap = log(uniform(&seed)) * scale
            if not gap < total - 1 - place:
                break
            place += 1 + <i64>gap
            out[place // length, place % length] = below(&seed, limit[place % length])
    return mutants


def mutate_flip(genes, double rate, bint adaptive, u64 seed):
    """A copy of rows of bits in which each row, with this probability, has one bit flipped.

    If adaptive, the probability rises toward 1 with the share of ones that consecutive rows, which
    crossover makes from the same parents, have in common.
    """
    within(rate, "rate", 0, 1)
    mutants = _population(genes).copy()
    cdef i32[:, ::1] out = mutants
    cdef i32 row, gene, length = out.shape[1], both, either
    cdef double chance = rate
    with nogil:
        for row in range(out.shape[0] if length else 0):
            if adaptive and row & 1 == 0 and row + 1 < out.shape[0]:
                both = either = 0
                for gene in range(length):
                    both += out[row, gene] & out[row + 1, gene] & 1
                    either += (out[row, gene] | out[row + 1, gene]) & 1
                chance = rate + (1 - rate) * (both + 1.0) / (either + 1.0)
            if uniform(&seed) < chance:
                out[row, below(&seed, length)] ^= 1
    return mutants


def mutate_order(genes, kind, double rate, u64 seed):
    """A copy in which each row, with this probability, has two genes exchanged or one moved."""
    if kind not in ("exchange", "insert"):
        raise ValueError(f"kind must be exchange or insert, not {kind!r}")
    within(rate, "rate", 0, 1)
    mutants = _population(genes).copy()
    cdef i32[:, ::1] out = mutants
    cdef bint exchange = kind == "exchange"
    cdef i32 row, source, target, moved, length = out.shape[1]
    with nogil:
        for row in range(out.shape[0] if length > 1 else 0):
            if uniform(&seed) >= rate:
                continue
            source, target = below(&seed, length), below(&seed, length - 1)
            target += target >= source
            moved = out[row, source]
            if exchange:
                out[row, source] = out[row, target]
            elif target < source:
                memmove(&out[row, target + 1], &out[row, target], (source - target) * sizeof(i32))
            else:
                memmove(&out[row, source], &out[row, source + 1], (target - source) * sizeof(i32))
            out[row, target] = moved
    return mutants
