"""Values on pairs from a pandas frame: a labelled matrix, or a long list of (from, to, value)."""

import numpy as np

from pyfap.base.errors import InputError, listed, shown
from pyfap.base.frames import Axis, Frame, Series, all_known, headings, is_numbered
from pyfap.base.labels import Label, Labels
from pyfap.base.notes import caution, note
from pyfap.base.numbers import Array, as_array

_ENDS = (("from", "to"), ("source", "target"), ("u", "v"), ("i", "j"))
_RELATIONS = ("separation", "co", "adjacent", "cost")


def _with_row_labels(frame: Frame) -> Frame:
    """After `read_csv`, a matrix has its labels in the first column, or only in its header."""
    rows, columns = list(frame.index), list(frame.columns)
    if rows != list(range(len(rows))):
        return frame
    if len(columns) == len(rows) + 1 > 1:
        is_labelled = set(map(str, frame.iloc[:, 0])) == set(map(str, columns[1:]))
        return frame.set_index(columns[0]) if is_labelled else frame
    is_headed = len(columns) == len(rows) and all(isinstance(it, str) for it in columns)
    return frame.set_axis(columns) if is_headed and set(columns) != set(map(str, rows)) else frame


def end_columns(frame: Frame) -> list[Label]:
    """The two columns that hold the pairs of a long frame. A matrix has none."""
    if set(frame.columns) <= set(frame.index) and not is_numbered(frame.columns):
        return []
    names, is_square = headings(frame), frame.shape[0] == frame.shape[1]
    for one, other in _ENDS[:2] if is_square else _ENDS:
        if one in names and other in names:
            return [names[one], names[other]]
    is_text = frame.shape[1] == 3 and all(
        isinstance(it, str) for it in frame.iloc[:, :2].to_numpy().flat
    )
    return list(frame.columns[:2]) if is_text else []


def _ends(frame: Frame, columns: list[Label], name: str) -> list[Label]:
    for column in columns:
        lacking = frame.index[frame[column].isna()].tolist()
        if lacking:
            raise InputError(f"{name}, row {shown(lacking[0])}: {column} is missing")
    return list(frame[columns].astype(object).to_numpy().flat)


def frame_labels(frame: Frame, name: str) -> list[Label]:
    if columns := end_columns(frame):
        return list(dict.fromkeys(_ends(frame, columns, name)))
    return list(_with_row_labels(frame).index)


def _value_column(rest: Frame, name: str) -> Series:
    """The column that is named after the argument, or the only one."""
    names = headings(rest)
    for wanted in (name, name.removesuffix("s"), name.rpartition("_")[2]):
        if wanted in names:
            if others := [column for column in rest.columns if column != names[wanted]]:
                note(f"{name} is read from the column {names[wanted]}, not {listed(others)}")
            return rest[names[wanted]]
    if len(names) == 1 and names.keys().isdisjoint(_RELATIONS):
        return rest.iloc[:, 0]
    found = f"the columns {listed(rest.columns)}" if names else "no column"
    raise InputError(f"{name} has {found} beside its pairs, expected one named {name}")


def long_entries(frame: Frame, labels: Labels, name: str) -> tuple[Array, Array, Array]:
    columns = end_columns(frame)
    ends = np.array([labels.index(end, name) for end in _ends(frame, columns, name)], int)
    if frame.shape[1] == 2 and name == "separation":
        note("separation lists pairs without values: 1 is assumed")
        return ends[::2], ends[1::2], np.ones(len(frame), int)
    values = _value_column(frame.drop(columns=columns), name)
    is_stated = values.notna().to_numpy(bool)
    _caution_gaps(ends[::2][~is_stated], ends[1::2][~is_stated], labels, name)
    return ends[::2][is_stated], ends[1::2][is_stated], as_array(values[is_stated], name)


def _caution_gaps(rows: Array, columns: Array, labels: Labels, name: str) -> None:
    if len(rows):
        more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
        first = shown((labels[rows[0]], labels[columns[0]]))
        caution(f"{name} has no value for the pair {first}{more}: they are left unrelated")


def _places(axis: Axis, labels: Labels, name: str) -> Array:
    Labels(axis, labels.noun)  # refuses a label that stands twice
    return np.array([labels.index(label, name) for label in axis], int)


def matrix_entries(
    frame: Frame, labels: Labels, name: str, absent: float, symmetric: bool
) -> tuple[tuple[Array, Array, Array], bool]:
    """The entries by position, and whether the frame states both directions of every pair."""
    frame, size = _with_row_labels(frame), len(labels)
    is_bare = is_numbered(frame.index) and is_numbered(frame.columns)
    if frame.shape != (size, size) and (is_numbered(frame.index) or is_numbered(frame.columns)):
        raise InputError(
            f"{name} has shape {frame.shape}, expected {(size, size)}: a row and a column for "
            f"each {labels.noun}, or else the columns from, to and {name}"
        )
    if is_bare and not all_known(frame.index, labels):
        note(f"{name} has numbered rows, which are taken in the order of the {labels.noun}s")
        down = across = np.arange(size)
    else:
        down, across = _places(frame.index, labels, name), _places(frame.columns, labels, name)
    is_stated = frame.notna().to_numpy(bool)
    matrix = as_array(frame, name)
    if frame.shape == (size, size) and is_stated.all():
        rows, columns = np.nonzero(matrix != absent)
        return (down[rows], across[columns], matrix[rows, columns]), True
    if frame.shape != (size, size):
        note(f"{name} has {len(down)} rows and {len(across)} columns for {size} {labels.noun}s")
    rows, columns = np.nonzero(is_stated)
    entries = down[rows], across[columns], matrix[rows, columns]
    rows, columns = np.nonzero(~is_stated)
    rows, columns = down[rows], across[columns]
    is_gap = rows != columns
    if symmetric:
        is_gap &= ~np.isin(columns << 32 | rows, entries[0] << 32 | entries[1])
    _caution_gaps(rows[is_gap], columns[is_gap], labels, name)
    return entries, False
