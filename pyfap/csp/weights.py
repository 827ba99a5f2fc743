"""Splits a CSP's weighted tables into the parts that the kernels can multiply."""

import math
from typing import NamedTuple

import numpy as np

from pyfap.base.numbers import Ints, exactly
from pyfap.csp.costs import Costs
from pyfap.csp.data import CspData
from pyfap.csp.model import Weighted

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
        return above, 1
    shift = TABLE_BITS - math.frexp(high - low)[1]
    steps = np.floor(np.ldexp(above, shift)).astype(np.int64)
    common = int(np.gcd.reduce(steps.ravel())) or 1
    return steps // common, math.ldexp(common, -shift)


def split_weights(data: CspData) -> Split:
    if data.weights is None:
        return Split(list(data.tables), data.uses, Weighted(), data.constant)
    is_plain = np.array(data.weights) == 1
    plain, others = data.uses[is_plain], data.uses[~is_plain]
    kept, plain[:, 2] = np.unique(plain[:, 2], return_inverse=True)
    shared, others[:, 2] = np.unique(others[:, 2], return_inverse=True)
    sources = [data.tables[at] for at in shared]
    steps, units = zip(*map(_in_steps, sources), strict=True)
    lows = [table.extremes()[0] for table in sources]
    terms = list(zip(others[:, 2].tolist(), (it for it in data.weights if it != 1), strict=True))
    weighted = Weighted(steps, others, np.array([weight * units[at] for at, weight in terms]))
    constant = exactly(data.constant) + sum(
        exactly(weight * lows[at]) for at, weight in terms if lows[at]
    )

    forbids = np.array([table.forbidden.any() for table in sources])
    hard = others[forbids[others[:, 2]]]
    hard[:, 2] = len(kept) + np.cumsum(forbids)[hard[:, 2]] - 1
    tables = [data.tables[at] for at in kept]
    tables += (
        Costs(np.zeros_like(it.values, int), it.forbidden) for it in sources if it.forbidden.any()
    )
    return Split(tables, np.vstack((plain, hard)), weighted, constant)
