"""Takes pandas objects by their labels. They are known by their methods: pandas is never imported."""

from collections.abc import Collection, Iterable
from importlib import import_module
from typing import Any, TypeAlias, TypeGuard

import numpy as np

from pyfap.base.errors import InputError, listed, shown
from pyfap.base.labels import Label, Labels
from pyfap.base.notes import caution, note

# pandas ships no types, so these names inform the reader but not the checker.
Frame: TypeAlias = Any
Series: TypeAlias = Any
Axis: TypeAlias = Any


def is_frame(value: object) -> TypeGuard[Frame]:
    return hasattr(value, "columns") and hasattr(value, "to_numpy")


def is_series(value: object) -> TypeGuard[Series]:
    return hasattr(value, "iloc") and not is_frame(value)


def new_frame(columns: Iterable[str], rows: Iterable[Iterable[object]]) -> Frame:
    try:
        pandas = import_module("pandas")
    except ImportError as error:
        raise ImportError("to_frame needs pandas: pip install pandas", name="pandas") from error
    return pandas.DataFrame(list(rows), columns=list(columns))


def is_numbered(axis: Axis) -> bool:
    """Whether an index is 0, 1, 2, ..., which pandas makes up where it is given no labels."""
    return axis.name is None and list(axis) == list(range(len(axis)))


def all_known(axis: Iterable[object], labels: Labels) -> bool:
    return all(labels.find(label) is not None for label in axis)


def headings(frame: Frame) -> dict[str, Label]:
    """The columns by their names in lower case."""
    return {str(column).strip().casefold(): column for column in frame.columns}


def rows_of(frame: Frame) -> list[list[Any]]:
    """The rows, with None where a value is missing. Integers stay exact beside reals."""
    cells = np.where(frame.isna().to_numpy(bool), None, frame.astype(object).to_numpy())
    return [list(row) for row in cells]


def is_mask(values: Collection[object]) -> bool:
    return len(values) > 0 and all(isinstance(it, bool | np.bool_) for it in values)


def row_labels(
    table: Frame | Series, labels: Labels, name: str, roster: object = None
) -> list[Label]:
    """The label of each row. `roster` is the argument that the labels came from.

    Columns of one frame belong together row by row. Otherwise the index holds the labels, unless
    it merely numbers the rows.
    """
    index, noun = table.index, labels.noun
    if is_series(roster) and index.is_(roster.index):
        return list(labels.names)
    by_row = _by_row(index, labels, roster)
    if all_known(index, labels):
        is_unnamed = index.name is None and by_row is not None
        if is_unnamed and list(map(labels.find, index)) != by_row:
            caution(
                f"the index of {name} is taken for the {noun}s, not for row numbers: "
                f"name the index {noun!r} if that is right, or else pass a list"
            )
        return list(index)
    if by_row is not None:
        note(f"{name} has numbered rows, which are taken in the order of the {noun}s")
        return labels.take(by_row)
    return list(index)


def _by_row(index: Axis, labels: Labels, roster: object) -> list[int] | None:
    """The positions that an index gives if it can be read as the row numbers of the labels."""
    if is_series(roster) and roster.index.is_unique and set(index) <= set(roster.index):
        return list(roster.index.get_indexer(index))
    return list(range(len(index))) if len(index) == len(labels) and is_numbered(index) else None


def _is_in_order(index: Axis, labels: Labels) -> bool:
    return all(labels.find(label) == place for place, label in enumerate(index))


def values_by_label(
    source: object, labels: Labels, name: str, roster: object = None, default: str | None = None
) -> Any:
    """A Series or a frame of one column as a mapping, less its missing values; else the source.

    `default` says what a missing value becomes, where that deserves a caution.
    """
    if is_frame(source):
        source = _only_column(source, labels, name)
    if not is_series(source):
        return source
    rows = row_labels(source, labels, name, roster)
    found, missing = {}, []
    for label, value, is_missing in zip(rows, source.tolist(), source.isna(), strict=True):
        known = labels[labels.index(label, name)]
        if known in found:
            raise InputError(f"{name} lists {labels.noun} {shown(label)} twice")
        if is_missing:
            missing.append(known)
        else:
            found[known] = value
    if missing and default:
        caution(f"{name} has no value for {listed(missing, 5)}: {default} is assumed")
    elif missing:
        note(f"{name} has no value for {listed(missing, 5)}")
    return found


def _only_column(frame: Frame, labels: Labels, name: str) -> Series:
    if frame.shape[1] > 1 and labels.noun in headings(frame):
        frame = frame.set_index(headings(frame)[labels.noun])
    if frame.shape[1] == 1:
        return frame.iloc[:, 0]
    if name in headings(frame):
        return frame[headings(frame)[name]]
    raise InputError(f"{name} is a frame with the columns {listed(frame.columns, 5)}: pass one")


def lists_by_label(
    source: object, labels: Labels, name: str, roster: object = None, *, keep_gaps: bool = False
) -> Any:
    """A Series of lists, or a frame as `frame_lists` takes it, as a mapping; else the source."""
    if not is_frame(source):
        return values_by_label(source, labels, name, roster)
    shares_rows = is_series(roster) and source.index.is_(roster.index)
    if shares_rows and labels.noun not in headings(source):
        source = source.set_axis(list(labels.names)).rename_axis(labels.noun)
        return frame_lists(source, labels.noun, name, by_row=True, keep_gaps=keep_gaps)
    by_row = labels.noun not in headings(source) and has_labels_down(source, labels, name)
    return frame_lists(source, labels.noun, name, by_row=by_row, keep_gaps=keep_gaps)


def has_labels_down(frame: Frame, labels: Labels, name: str) -> bool:
    """Whether the labels are a frame's rows. If both axes fit, they are its columns."""
    down, across = all_known(frame.index, labels), all_known(frame.columns, labels)
    if down and across and frame.index.name != labels.noun:
        if frame.columns.name != labels.noun:
            caution(f"each column of {name} is taken for a {labels.noun}: pass its .T if rows are")
        return False
    return down


def frame_lists(
    frame: Frame, noun: str, name: str, *, by_row: bool | None = None, keep_gaps: bool = False
) -> dict[Label, list[object]]:
    """A list for each column or row of a frame, or for each entry of its column `noun`.

    True and False choose from the labels of the other axis.
    """
    is_long = noun in headings(frame)
    if is_long:
        frame = frame.set_index(headings(frame)[noun])
    elif by_row is None:
        by_row = frame.index.name == noun or (
            is_numbered(frame.columns) and not is_numbered(frame.index)
        )
    if not (is_long or by_row):
        frame = frame.T
    if frame.index.to_series().isna().any():
        raise InputError(f"{name} has an entry without a {noun}")
    lists: dict[Label, list[object]] = {}
    for label, row in zip(frame.index, rows_of(frame), strict=True):
        if is_mask(row) and not is_numbered(frame.columns):
            row = [column for column, is_in in zip(frame.columns, row, strict=True) if is_in]
        while row and row[-1] is None:
            row.pop()
        lists.setdefault(label, []).extend(it for it in row if it is not None or keep_gaps)
    return lists


def points_in_order(frame: Frame, labels: Labels, name: str, roster: object = None) -> Frame:
    """The x and y of a frame, with its rows in the order of the labels."""
    columns = headings(frame)
    naming = [columns[it] for it in (labels.noun, "name", "label", "id") if it in columns]
    naming = [it for it in naming if frame[it].is_unique and all_known(frame[it], labels)]
    is_whole, is_labelled = len(frame) == len(labels), all_known(frame.index, labels)
    if naming and not (is_labelled and _is_in_order(frame.index, labels) and roster is None):
        rows = list(frame[naming[0]])
        frame = frame.drop(columns=naming[0])
    elif is_whole and is_numbered(frame.index) and not is_series(roster):
        rows = list(labels.names)
        if is_labelled and not _is_in_order(frame.index, labels):
            caution(
                f"{name} has numbered rows, which are taken in the order of the {labels.noun}s: "
                "name its index to go by the numbers"
            )
    else:
        rows = row_labels(frame, labels, name, roster)
        # What is left of the row numbers after filtering may match a few labels by chance.
        is_leftover = frame.index.name is None and frame.index.dtype.kind in "iu"
        is_foreign = is_leftover or all(labels.find(row) is None for row in rows)
        if is_whole and is_foreign and not all_known(rows, labels):
            caution(f"the index of {name} does not hold the {labels.noun}s: its rows go by order")
            rows = list(labels.names)
    if "x" in columns and "y" in columns:
        frame = frame[[columns["x"], columns["y"]]]
    return frame.iloc[labels.order_in(rows, name)]
