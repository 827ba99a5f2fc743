"""Values on pairs of labels, from a matrix, a sparse matrix, a mapping or a frame."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pyfap.engine.errors import InputError, shown
from pyfap.engine.labels import Label, Labels, is_keyed, items, plain
from pyfap.engine.numbers import LARGEST, Array, as_array, checked, frozen


class Pairs(NamedTuple):
    """A sparse matrix in coordinate form, by position."""

    rows: Array
    columns: Array
    values: Array

    def where(self, keep: Array) -> "Pairs":
        return Pairs(*(frozen(part[keep]) for part in self))

    def flipped(self) -> "Pairs":
        return Pairs(self.columns, self.rows, self.values)

    def upper(self) -> "Pairs":
        """The same entries, each with its lower position first."""
        return Pairs(np.minimum(*self[:2]), np.maximum(*self[:2]), self.values)

    def merged(self, combine: np.ufunc) -> "Pairs":
        """Sorted, with one entry for each pair."""
        keys = self.rows.astype(np.int64) << 32 | self.columns
        if (keys[1:] > keys[:-1]).all():
            return self
        order = np.argsort(keys)
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        values = combine.reduceat(self.values[order], firsts)
        return Pairs(self.rows[order[firsts]], self.columns[order[firsts]], values)

    def labelled(self, labels: Labels) -> Iterator[tuple[Label, Label, Any]]:
        rows, columns, values = (part.tolist() for part in self)
        return zip(labels.take(rows), labels.take(columns), values, strict=True)

    @property
    def edges(self) -> Array:
        return np.column_stack(self[:2])

    @property
    def size(self) -> int:
        return len(self.rows)


NO_PAIRS = Pairs(*frozen(np.zeros((3, 0), np.int64)))


def joined(*parts: Pairs) -> Pairs:
    return Pairs(*map(np.concatenate, zip(NO_PAIRS, *parts, strict=True)))


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "to_numpy")


def _is_mapping(value: object) -> bool:
    return is_keyed(value) and not is_frame(value) and not hasattr(value, "tocoo")


def _entries(mapping: Any, name: str) -> Iterator[tuple[Label, Label, Any]]:
    for key, value in items(mapping, name):
        if type(value) not in (int, float) and is_keyed(value):
            yield from ((key, other, entry) for other, entry in value.items())
        elif isinstance(key, tuple) and len(key) == 2:
            yield key[0], key[1], value
        else:
            raise InputError(f"{name} has the key {shown(key)}, expected a pair of labels")


def _row_labels(frame: Any) -> Any:
    """Rows that are merely numbered, as after `read_csv`, take the labels of the columns."""
    rows, columns = list(frame.index), list(frame.columns)
    numbered = rows == list(range(len(columns))) and all(isinstance(it, str) for it in columns)
    return columns if numbered and set(columns) != set(map(str, rows)) else rows


def implied_labels(source: Any, name: str) -> list[Label] | range:
    """The labels that a matrix or mapping brings along; a bare matrix counts from 0."""
    if hasattr(source, "adj") and not is_frame(source):
        raise InputError(f"{name} is a NetworkX graph: use from_networkx")
    if is_frame(source):
        return list(_row_labels(source))
    if _is_mapping(source):
        keys = [key for key, value in source.items() if isinstance(value, dict)]
        ends = (plain(end) for entry in _entries(source, name) for end in entry[:2])
        return list(dict.fromkeys([*keys, *ends]))
    shape = source.shape if hasattr(source, "shape") else as_array(source, name).shape
    if not shape:
        raise InputError(f"{name} is {shown(source)}, expected a matrix or a mapping")
    return range(shape[0])


def has_labels(source: Any) -> bool:
    return is_frame(source) or _is_mapping(source)


def _gather(source: Any, labels: Labels, name: str, absent: float) -> tuple[Pairs, bool]:
    """The entries, and whether they come from a matrix, which states both directions."""
    if isinstance(source, Pairs):
        return source, False
    if _is_mapping(source):
        entries = list(_entries(source, name))
        ends = np.array([labels.index(end, name) for entry in entries for end in entry[:2]], int)
        values = as_array([entry[2] for entry in entries], name)
        if values.ndim != 1:
            raise InputError(f"{name} must have one number for each pair")
        return Pairs(ends[::2], ends[1::2], values), False
    size = len(labels)
    matrix = source if hasattr(source, "tocoo") else as_array(source, name)
    if matrix.shape != (size, size) and (size or matrix.shape != (0,)):
        raise InputError(
            f"{name} has shape {matrix.shape}, expected {(size, size)}: "
            f"a row and a column for each {labels.noun}"
        )
    if hasattr(source, "tocoo"):
        sparse = matrix.tocsr(copy=True)  # type: ignore[union-attr]
        sparse.sum_duplicates()
        return Pairs(*np.array(sparse.tocoo().coords, int), sparse.data), True  # type: ignore[call-arg]
    matrix = matrix.reshape(size, size)
    rows, columns = np.nonzero(matrix != absent)
    values = matrix[rows, columns]
    if is_frame(source):
        for axis in (source.index, source.columns):
            Labels(axis, labels.noun)
        rows = np.array([labels.index(label, name) for label in _row_labels(source)], int)[rows]
        columns = np.array([labels.index(label, name) for label in source.columns], int)[columns]
    return Pairs(rows, columns, values), True


def read_pairs(
    source: Any,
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
    pairs, is_matrix = _gather(source, labels, name, absent)
    if not diagonal:
        pairs = pairs.where(pairs.rows != pairs.columns)
    if absent:
        pairs = pairs.where(pairs.values != absent)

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
    differs = np.append(repeat[1:] & (values[1:] != values[:-1]), False)[: len(keys)]
    alone = ~repeat & ~np.roll(repeat, -1) & (keys >> 32 != keys & 0xFFFFFFFF) & (values != absent)
    wrong = differs | (alone & (symmetric and is_matrix))
    if wrong.any():
        at = int(np.argmax(wrong))
        row, column = pairs.rows[order[at]], pairs.columns[order[at]]
        other = shown(values[at + 1]) if differs[at] else "missing" if absent else "0"
        fault = "is not symmetric" if symmetric else "has two values for one pair"
        raise InputError(
            f"{name} {fault}: {place(row, column)} is {shown(values[at])}, "
            f"but {place(column, row) if symmetric else 'it'} is {other}"
        )
    return ordered.where(order[~repeat & (values != absent)])
