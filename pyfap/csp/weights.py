"""Splits weighted tables into the parts that the kernels can multiply."""

import math
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from pyfap.base.numbers import Array, Ints, exactly
from pyfap.base.pacing import paced
from pyfap.csp.costs import Costs
from pyfap.csp.model import Weighted

MOST_MULTIPLIED, TABLE_OVERHEAD = (
    2_000_000,
    100,
)  # entries: more are precise more often, in more memory
TABLE_BITS = 24  # to which a table of reals is rounded down: more leave fewer for the weights


class Split(NamedTuple):
    tables: list[Costs]  # those without a weight, and what the others forbid
    uses: Ints
    weighted: Weighted
    constant: float  # with the least that the weighted tables cost


def _in_steps(table: Costs) -> tuple[Ints, float]:
    """The penalties above the least as whole numbers, and what one step is worth."""
    low, high = table.extremes()
    above = np.where(table.forbidden, 0, table.values - low)
    if table.values.dtype.kind != "f":
        return above, int(above.any())
    shift = TABLE_BITS - math.frexp(high - low)[1]
    steps = np.floor(np.ldexp(above, shift)).astype(np.int64)
    common = int(np.gcd.reduce(steps.ravel())) or 1
    return steps // common, math.ldexp(common, -shift) if steps.any() else 0


def _multiplied_out(
    given: Sequence[Costs], uses: Ints, weights: Array
) -> tuple[list[Costs], Ints] | None:
    """With reals, a table for each weight is more precise. None if those would be too large."""
    if weights.dtype.kind != "f" and all(it.values.dtype.kind != "f" for it in given):
        return None
    levels, level_of = np.unique(weights, return_inverse=True)
    keys, which = np.unique(uses[:, 2] * len(levels) + level_of, return_inverse=True)
    tables, factors = keys // len(levels), levels[keys % len(levels)].tolist()
    if np.array([it.values.size + TABLE_OVERHEAD for it in given])[tables].sum() > MOST_MULTIPLIED:
        return None
    products = zip(tables.tolist(), factors, strict=True)
    made = [Costs(given[at].values * factor, given[at].forbidden) for at, factor in paced(products)]
    return made, np.column_stack((uses[:, :2], which))


def split_weights(
    given: Sequence[Costs], uses: Ints, weights: Array | None, constant: float
) -> Split:
    if weights is None or (is_plain := weights == 1).all():
        return Split(list(given), uses, Weighted(), constant)
    if multiplied := _multiplied_out(given, uses, weights):
        return Split(*multiplied, Weighted(), constant)
    plain, others, weights = uses[is_plain], uses[~is_plain], weights[~is_plain]
    kept, plain[:, 2] = np.unique(plain[:, 2], return_inverse=True)
    shared, others[:, 2] = np.unique(others[:, 2], return_inverse=True)
    sources, which = [given[at] for at in shared], others[:, 2]
    steps, units = zip(*map(_in_steps, paced(sources)), strict=True)
    weighted = Weighted(steps, others, weights * np.array(units)[which])
    lows = [table.extremes()[0] for table in sources]
    pays = np.array(lows)[which] != 0
    terms = zip(which[pays].tolist(), weights[pays].tolist(), strict=True)
    constant = exactly(constant) + sum(exactly(weight * lows[at]) for at, weight in terms)

    forbids = np.array([table.forbidden.any() for table in sources])
    hard = others[forbids[which]]
    hard[:, 2] = len(kept) + np.cumsum(forbids)[hard[:, 2]] - 1
    tables = [given[at] for at in kept]
    for table in compress(sources, forbids):
        tables.append(Costs(np.zeros(table.values.shape, int), table.forbidden))
    return Split(tables, np.vstack((plain, hard)), weighted, constant)
