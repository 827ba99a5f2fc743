"""Subsets of nodes, from lists of nodes or from a matrix that marks the members."""

from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from pyfap.base import frames
from pyfap.base.errors import InputError
from pyfap.base.labels import Label, Labels, is_keyed, sequence
from pyfap.base.notes import caution, note


def _are_marks(values: Iterable[object]) -> bool:
    return all(isinstance(it, Real | np.bool_) and it in (0, 1) for it in values)


def _marked(nodes: Iterable[Label], marks: Iterable[object]) -> list[Label]:
    return [node for node, mark in zip(nodes, marks, strict=True) if mark]


def _from_frame(
    frame: frames.Frame, labels: Labels, roster: object
) -> Sequence[tuple[Label, object]]:
    """A matrix of marks with the nodes on either axis, or else lists of nodes."""
    values = [it for row in frames.rows_of(frame) for it in row if it is not None]
    may_be_nodes = len(labels) <= 2 and not frames.is_mask(values)
    if not _are_marks(values) or (may_be_nodes and frames.all_known(values, labels)):
        return list(frames.frame_lists(frame, "subset", "subsets").items())
    across = frames.all_known(frame.columns, labels)
    if frames.is_numbered(frame.columns):
        is_square = frame.shape == (len(labels), len(labels))
        across = frame.shape[1] == len(labels) and (
            not is_square or frames.is_numbered(frame.index)
        )
    if across:
        frame = frame.T
    note(f"subsets is read as marks, with a {'row' if across else 'column'} for each subset")
    nodes = frames.row_labels(frame, labels, "subsets", roster)
    marks = frames.rows_of(frame.T)
    return [(name, _marked(nodes, row)) for name, row in zip(frame.columns, marks, strict=True)]


def _is_matrix_of_numbers(rows: Sequence[Sequence[Label]], labels: Labels) -> bool:
    """Whether rows of 0 and 1 mark members. As lists of nodes, long ones would repeat a node."""
    if not rows or not all(row and _are_marks(row) for row in rows):
        return False
    widths, size = set(map(len, rows)), len(labels)
    are_nodes = all(frames.all_known(row, labels) for row in rows)
    if widths == {size} and (size > 2 or not are_nodes):
        tell = caution if are_nodes else note
        tell("subsets holds only 0 and 1, and is read as marks, with a row for each subset")
        return True
    if len(rows) == size and len(widths) == 1 and any(len(set(it)) < len(it) for it in rows):
        advice = "if it marks members, give it a row for each subset and a column for each node"
        if min(widths) > 2 or not are_nodes:
            raise InputError(f"subsets holds only 0 and 1: {advice}")
        caution(f"subsets is read as lists of the nodes 0 and 1: {advice}")
    return False


def _entries(members: Any, labels: Labels, name: str, roster: object) -> list[Label]:
    """A subset's nodes or marks as a list. Marks in a Series go by its labels."""
    entries = sequence(members, name)
    if frames.is_series(members) and entries and _are_marks(entries):
        is_labelled = frames.all_known(members.index, labels) and not frames.is_numbered(
            members.index
        )
        if frames.is_mask(entries) or (is_labelled and len(entries) == len(labels) > 2):
            rows = frames.row_labels(members, labels, name, roster)
            return _marked(rows, entries)
    return entries


def read_subsets(subsets: Any, labels: Labels, roster: object) -> list[tuple[str, frozenset[int]]]:
    """Each subset's name, and its nodes by position."""
    if subsets is None:
        raise InputError("subsets are missing")
    if hasattr(subsets, "tocoo"):
        subsets = subsets.toarray() != 0
    if frames.is_frame(subsets):
        given = _from_frame(subsets, labels, roster)
    elif is_keyed(subsets):
        given = list(subsets.items())
    else:
        given = list(enumerate(sequence(subsets, "subsets"), 1))
    rows = [_entries(members, labels, f"subset {name}", roster) for name, members in given]
    has_boolean_nodes = any(isinstance(node, bool) for node in labels.names)
    masks = [frames.is_mask(row) and not has_boolean_nodes for row in rows]
    if not any(masks) and not frames.is_frame(subsets) and _is_matrix_of_numbers(rows, labels):
        masks = [True] * len(rows)
    found = []
    for (name, _), row, is_mask in zip(given, rows, masks, strict=True):
        if is_mask and len(row) != len(labels):
            raise InputError(
                f"subset {name} has {len(row)} marks, expected {len(labels)}: one for each node"
            )
        nodes = _marked(labels.names, row) if is_mask else row
        found.append((str(name), frozenset(labels.index(it, f"subset {name}") for it in nodes)))
    return found
