"""Values on pairs of labels, from a matrix, a sparse matrix, a mapping or a frame."""

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple, TypeGuard

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.frames import is_frame as is_frame
from pyfap.base.frames import is_series
from pyfap.base.input_warnings import merged_by_text
from pyfap.base.labels import Label, Labels, is_keyed, items, plain
from pyfap.base.numbers import LARGEST, Array, as_array, checked, frozen
from pyfap.base.pacing import keep_pace
from pyfap.base.pair_frames import end_columns, frame_labels, long_entries, matrix_entries

if TYPE_CHECKING:
    from scipy.sparse import sparray

ROUNDING = 1e-12  # relative: how far the two directions of a pair of reals may differ


class Pairs(NamedTuple):
    """A sparse matrix in coordinate form, by position."""

    rows: Array
    columns: Array
    values: Array

    def where(self, keep: Array) -> "Pairs":
        keep_pace()
        return Pairs(*(frozen(part[keep]) for part in self))

    def flipped(self) -> "Pairs":
        return Pairs(self.columns, self.rows, self.values)

    def upper(self) -> "Pairs":
        """The same entries, each with its lower position first."""
        return Pairs(np.minimum(*self[:2]), np.maximum(*self[:2]), self.values)

    def merged(self, combine: np.ufunc) -> "Pairs":
        """Sorted, with one entry for each pair."""
        keep_pace()
        keys = self.rows.astype(np.int64) << 32 | self.columns
        if (keys[1:] > keys[:-1]).all():
            return self
        order = np.argsort(keys, kind="stable")
        keep_pace()
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        values = combine.reduceat(self.values[order], firsts)
        return Pairs(self.rows[order[firsts]], self.columns[order[firsts]], values)

    def labelled(self, labels: Labels) -> Iterator[tuple[Label, Label, float]]:
        rows, columns, values = (part.tolist() for part in self)
        return zip(labels.take(rows), labels.take(columns), values, strict=True)

    @property
    def edges(self) -> Array:
        return np.column_stack(self[:2])

    @property
    def size(self) -> int:
        return len(self.rows)


NO_PAIRS = Pairs(*frozen(np.zeros((3, 0), np.int64)))


class PricedGaps(NamedTuple):
    """Each pair of the two cells' channels that is nearer than the gap pays the price."""

    rows: Array
    columns: Array
    gaps: Array
    prices: Array

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def pairs(self) -> Pairs:
        """With the gaps as values."""
        return Pairs(self.rows, self.columns, self.gaps)

    def where(self, keep: Array) -> "PricedGaps":
        return PricedGaps(*(frozen(part[keep]) for part in self))

    def ordered(self) -> "PricedGaps":
        """Sorted and with the lower cell first, so that the order of the input leaves no trace."""
        upper = PricedGaps(*self.pairs.upper(), self.prices)
        return upper.where(np.lexsort(upper[::-1]))

    def labelled(self, labels: Labels) -> list[tuple[Label, Label, int, float]]:
        rows, columns, gaps, prices = (part.tolist() for part in self)
        return list(zip(labels.take(rows), labels.take(columns), gaps, prices, strict=True))


NO_PRICED_GAPS = PricedGaps(*NO_PAIRS, NO_PAIRS.values)


def joined(*parts: Pairs) -> Pairs:
    keep_pace()
    return Pairs(*map(np.concatenate, zip(NO_PAIRS, *parts, strict=True)))


def _is_sparse(value: object) -> "TypeGuard[sparray]":
    return hasattr(value, "tocoo")


def _is_mapping(value: object) -> TypeGuard[Mapping[Label, object]]:
    return is_keyed(value) and not is_frame(value) and not _is_sparse(value)


def _entries(mapping: object, name: str) -> Iterator[tuple[Label, Label, object]]:
    if is_series(mapping):
        mapping = mapping.astype(object).where(mapping.notna(), np.nan)
    for key, value in items(mapping, name):
        if type(value) not in (int, float) and is_keyed(value):
            yield from ((key, other, entry) for other, entry in value.items())
        elif isinstance(key, tuple) and len(key) == 2:
            yield key[0], key[1], value
        else:
            raise InputError(f"{name} has the key {shown(key)}, expected a pair of labels")


def implied_labels(source: object, name: str) -> list[Label] | range:
    """The labels that a matrix or mapping brings along; a bare matrix counts from 0."""
    if hasattr(source, "adj") and not is_frame(source):
        raise InputError(f"{name} is a NetworkX graph: use from_networkx")
    if is_frame(source):
        labels = frame_labels(source, name)
        return merged_by_text(labels, name) if end_columns(source) else labels
    if _is_mapping(source):
        keys = [key for key, value in source.items() if isinstance(value, dict)]
        ends = (plain(end) for entry in _entries(source, name) for end in entry[:2])
        return merged_by_text([*keys, *ends], name)
    shape = source.shape if hasattr(source, "shape") else as_array(source, name).shape
    if not shape:
        raise InputError(f"{name} is {shown(source)}, expected a matrix or a mapping")
    return range(shape[0])


def has_labels(source: object) -> bool:
    return is_frame(source) or _is_mapping(source)


def _gather(
    source: object, labels: Labels, name: str, absent: float, symmetric: bool
) -> tuple[Pairs, bool]:
    """The entries, and whether they come from a matrix, which states both directions."""
    if isinstance(source, Pairs):
        return source, False
    if is_frame(source) and end_columns(source):
        return Pairs(*long_entries(source, labels, name)), False
    if is_frame(source):
        parts, is_full = matrix_entries(source, labels, name, absent, symmetric)
        return Pairs(*parts), is_full
    if _is_mapping(source):
        entries = list(_entries(source, name))
        ends = np.array([labels.index(end, name) for entry in entries for end in entry[:2]], int)
        values = as_array([entry[2] for entry in entries], name)
        if values.ndim != 1:
            raise InputError(f"{name} must have one number for each pair")
        return Pairs(ends[::2], ends[1::2], values), False
    size = len(labels)
    matrix = source if _is_sparse(source) else as_array(source, name)
    if matrix.shape != (size, size) and (size or matrix.shape != (0,)):
        raise InputError(
            f"{name} has shape {matrix.shape}, expected {(size, size)}: "
            f"a row and a column for each {labels.noun}"
        )
    if _is_sparse(source):
        sparse = source.tocsr(copy=True)
        sparse.sum_duplicates()
        rows, columns = np.array(sparse.tocoo().coords, int)
        is_triangle = (rows <= columns).all() or (rows >= columns).all()
        return Pairs(rows, columns, sparse.data), not is_triangle
    matrix = matrix.reshape(size, size)
    rows, columns = np.nonzero(_differs(matrix, absent))
    return Pairs(rows, columns, matrix[rows, columns]), True


def _differs(values: Array, absent: float) -> Array:
    try:
        return np.asarray(values != absent)
    except TypeError:  # an entry such as pandas.NA, which `checked` will name
        is_absent = [isinstance(it, Real) and it == absent for it in values.flat]
        return ~np.array(is_absent).reshape(values.shape)


def _evened(values: Array, repeat: Array, given: np.dtype[np.generic]) -> Array:
    """Where a pair's two reals differ only by rounding, both become the lower."""
    tolerance = 4 * float(np.finfo(np.float32).eps) if given == np.float32 else ROUNDING
    second = np.flatnonzero(repeat)
    second = second[np.isclose(values[second], values[second - 1], rtol=tolerance, atol=0)]
    values[second] = values[second - 1] = np.minimum(values[second], values[second - 1])
    return values


def read_pairs(
    source: object,
    labels: Labels,
    name: str,
    *,
    symmetric: bool,
    low: float = 0,
    high: float = LARGEST,
    integral: bool = False,
    absent: float = 0,
    diagonal: bool = True,
) -> Pairs:
    """Checked, sorted entries other than `absent`. Symmetric ones stand once, lower end first."""
    if source is None:
        return NO_PAIRS
    pairs, is_matrix = _gather(source, labels, name, absent, symmetric)
    given = pairs.values.dtype
    if not diagonal:
        pairs = pairs.where(pairs.rows != pairs.columns)
    if absent:
        pairs = pairs.where(_differs(pairs.values, absent))

    def place(row: int, column: int) -> str:
        return f"{name}[{shown(labels[row])}, {shown(labels[column])}]"

    values = checked(
        pairs.values,
        lambda at: place(pairs.rows[at], pairs.columns[at]),
        low,
        high,
        integral=integral,
    )
    pairs = pairs._replace(values=values)
    ordered = pairs.upper() if symmetric else pairs
    keys = ordered.rows << 32 | ordered.columns
    order = np.argsort(keys, kind="stable")
    keys, values = keys[order], values[order]
    repeat = np.diff(keys, prepend=-1) == 0
    if symmetric and values.dtype.kind == "f":
        values = _evened(values, repeat, given)
    differs = np.append(repeat[1:] & (values[1:] != values[:-1]), False)[: len(keys)]
    alone = ~repeat & ~np.roll(repeat, -1) & (keys >> 32 != keys & 0xFFFFFFFF) & (values != absent)
    wrong = differs | alone if symmetric and is_matrix else differs
    if wrong.any():
        at = int(np.argmax(wrong))
        row, column = pairs.rows[order[at]], pairs.columns[order[at]]
        other = "missing" if absent else "0"
        if differs[at]:
            other = shown(values[at + 1])
        fault = "is not symmetric" if symmetric else "has two values for one pair"
        raise InputError(
            f"{name} {fault}: {place(row, column)} is {shown(values[at])}, "
            f"but {place(column, row) if symmetric else 'it'} is {other}"
        )
    keep = ~repeat & (values != absent)
    return ordered.where(order[keep])._replace(values=frozen(values[keep]))
