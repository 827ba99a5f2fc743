"""Separations that may be broken at a price."""

from collections.abc import Iterator

import numpy as np

from fapcore.channels.network import MAX_SEPARATION
from pyfap.base import frames
from pyfap.base.errors import InputError, listed, shown
from pyfap.base.labels import Labels, is_keyed, items, sequence
from pyfap.base.notes import note
from pyfap.base.numbers import as_array, checked
from pyfap.base.pair_frames import end_columns
from pyfap.base.pairs import NO_PRICED_GAPS, PricedGaps

NAME = "priced_separation"
MAX_PRICE = 1e15
_DISTANCE_HEADINGS = (NAME, "distance", "separation")
_PRICE_HEADINGS = ("price", "cost", "weight", "penalty")


def _frame_rows(frame: frames.Frame) -> list[list[object]]:
    """Columns go by their headings, or by their order if they are only numbered."""
    if frames.is_numbered(frame.columns):
        return frames.rows_of(frame)
    headings = frames.headings(frame)
    values = []
    for names in (_DISTANCE_HEADINGS, _PRICE_HEADINGS):
        values += [headings[name] for name in names if name in headings][:1]
    rest = [column for column in frame.columns if column not in values]
    ends = end_columns(frame) or (rest if len(rest) == 2 else [])
    if len(ends + values) != 4:
        raise InputError(
            f"{NAME} has the columns {listed(frame.columns)}, expected from, to, distance and price"
        )
    if others := [column for column in rest if column not in ends]:
        note(f"{NAME} is read from the columns {listed(values)}, not {listed(others)}")
    return frames.rows_of(frame[ends + values].dropna(subset=values, how="all"))


def _mapping_rows(mapping: object) -> Iterator[list[object]]:
    for pair, value in items(mapping, NAME):
        if not (isinstance(pair, tuple) and len(pair) == 2):
            raise InputError(f"{NAME} has the key {shown(pair)}, expected a pair of cells")
        place = f"{NAME}[{shown(pair[0])}, {shown(pair[1])}]"
        if np.isscalar(value):
            raise InputError(f"{place} is {shown(value)}, expected (distance, price)")
        entries = items(value, place) if is_keyed(value) else sequence(value, place)
        if entries and np.isscalar(entries[0]):
            yield [*pair, *entries]
        else:
            yield from ([*pair, *sequence(entry, f"an entry of {place}")] for entry in entries)


def priced_rows(source: object) -> list[list[object]]:
    """Each entry as [cell, cell, distance, price], with the values still unchecked."""
    if frames.is_frame(source):
        rows = _frame_rows(source)
    elif is_keyed(source):
        rows = list(_mapping_rows(source))
    else:
        rows = [sequence(row, f"an entry of {NAME}") for row in sequence(source, NAME)]
    for row in rows:
        if len(row) != 4 or any(isinstance(it, list | tuple | np.ndarray) for it in row[2:]):
            raise InputError(
                f"{NAME} has the entry {shown(tuple(row))}, expected (cell, cell, distance, price)"
            )
    return rows


def read_priced(source: object, labels: Labels) -> PricedGaps:
    """Checked and ordered, without the entries that can cost nothing."""
    if source is None:
        return NO_PRICED_GAPS
    if not isinstance(source, PricedGaps):
        rows = priced_rows(source)
        ends = np.array([labels.index(end, NAME) for row in rows for end in row[:2]], int)
        values = (as_array([row[at] for row in rows], NAME) for at in (2, 3))
        source = PricedGaps(ends[::2], ends[1::2], *values)
    ones, others = source.rows, source.columns

    def place(at: int) -> str:
        return f"{NAME}[{shown(labels[ones[at]])}, {shown(labels[others[at]])}]"

    gaps = checked(
        source.gaps, lambda at: f"the distance of {place(at)}", 0, MAX_SEPARATION, integral=True
    )
    prices = checked(source.prices, lambda at: f"the price of {place(at)}", 0, MAX_PRICE)
    return PricedGaps(ones, others, gaps, prices).where((gaps > 0) & (prices > 0)).ordered()
