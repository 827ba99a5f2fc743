"""Checks the arrays that users and their operators hand in."""

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.numbers import Array, Ints, Reals

LARGEST_GENE = 2**31 - 2


def _array(given: object, name: str, kinds: str, expected: str) -> Array:
    try:
        array = np.asarray(given)
    except (ValueError, TypeError):
        raise InputError(f"{name} has rows of different lengths, expected {expected}") from None
    if array.ndim == 0:
        raise InputError(f"{name} is {shown(given)}, expected {expected}")
    if array.size and array.dtype.kind not in kinds:
        raise InputError(f"{name} has the type {array.dtype}, expected {expected}")
    return array


def checked_genes(given: object, name: str, limits: Ints | None, rows: int | None = None) -> Ints:
    """A row for each member, with every gene below its limit. It may be the caller's own array."""
    genes = _array(given, name, "iub", "an array of integers")
    length = None if limits is None else len(limits)
    if genes.ndim != 2 or rows not in (None, len(genes)) or length not in (None, genes.shape[1]):
        wanted = "members" if rows is None else rows, "genes" if length is None else length
        raise InputError(f"{name} has the shape {genes.shape}, expected ({wanted[0]}, {wanted[1]})")
    ends = np.full(genes.shape[1], LARGEST_GENE + 1) if limits is None else limits
    if genes.size and (genes.min() < 0 or (genes.max(axis=0) >= ends).any()):
        row, gene = np.argwhere((genes < 0) | (genes >= ends))[0]
        raise InputError(
            f"{name} has {int(genes[row, gene])} as gene {gene} of row {row}, "
            f"expected 0 to {ends[gene] - 1}"
        )
    return genes.astype(np.int32, copy=False)


def checked_row(given: object, limits: Ints) -> Ints:
    row = _array(given, "the row", "iub", "an array of integers")
    if row.shape != limits.shape:
        raise InputError(f"the row has the shape {row.shape}, expected {limits.shape}")
    return checked_genes(row[None], "the row", limits)[0]


def checked_limits(given: object) -> Ints:
    limits = _array(given, "limits", "iu", "an integer for each gene")
    if limits.ndim != 1 or not ((limits >= 1) & (limits <= LARGEST_GENE + 1)).all():
        raise InputError(f"limits is {shown(given)}, expected an integer from 1 for each gene")
    return limits.astype(np.int32, copy=False)


def checked_picks(given: object, name: str, count: int, size: int) -> Ints:
    picks = _array(given, name, "iu", "the numbers of rows")
    if picks.shape != (count,):
        raise InputError(f"{name} has the shape {picks.shape}, expected ({count},)")
    if (outside := picks[(picks < 0) | (picks >= size)]).size:
        raise InputError(f"{name} has the row {outside[0]}, expected 0 to {size - 1}")
    return picks


def checked_costs(given: object) -> Reals:
    costs = _array(given, "costs", "iubf", "a number for each member").astype(float, copy=False)
    if costs.ndim != 1 or not costs.size:
        raise InputError(f"costs has the shape {costs.shape}, expected a number for each member")
    if (wild := np.flatnonzero(~(np.abs(costs) <= 1e300))).size:
        raise InputError(f"costs has {costs[wild[0]]} in row {wild[0]}, expected a finite number")
    return costs


def seed_from(rng: object) -> int:
    """A kernel's seed."""
    if not isinstance(rng, np.random.Generator):
        raise InputError(f"rng is {shown(rng)}, expected a NumPy Generator")
    return int(rng.bit_generator.random_raw())
