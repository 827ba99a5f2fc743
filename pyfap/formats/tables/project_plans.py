"""A project's plan in the planner's own table, where "New BCCH" stands beside "BCCH"."""

import copy
import re
from collections.abc import Sequence
from typing import NamedTuple

from pyfap.base.errors import shown
from pyfap.base.labels import Label
from pyfap.base.notes import note
from pyfap.formats.sheets.cell_text import cell_text, is_placeholder
from pyfap.formats.sheets.channel_lists import two_digit_code
from pyfap.formats.sheets.own_table import OwnTable
from pyfap.formats.sheets.sheet import MOST_TITLE_ROWS, Sheet, header_key
from pyfap.formats.sheets.table import plain_label
from pyfap.formats.sheets.totals import names_a_total
from pyfap.formats.tables import plans
from pyfap.formats.text.left_out import few
from pyfap.rules.data import RuleData

# A table that went through planning before keeps its "New BCCH", and gets a "New BCCH (2)".
_NEW = re.compile(r"new[\s_-]+(.+?)(?:[\s_]\(([0-9]{1,4})\))?", re.IGNORECASE | re.DOTALL)
_USUAL_STEM = re.compile(r"(bcch|pci)|(?:tch|channel)_?([0-9]{0,5})")
_NUMBERED = re.compile(r"(.*?)([0-9]{1,4})", re.DOTALL)


class Columns(NamedTuple):
    """Where a plan stands in a sheet."""

    header: int  # among the sheet's lines
    cell: int
    channels: list[int]  # the control channel first
    are_new: bool


def _stem(heading: str) -> str:
    match = _NEW.fullmatch(heading.strip())
    return match[1] if match else heading.strip()


def _current_headings(data: RuleData) -> list[str]:
    sheet = data.sheet
    return [] if sheet is None else [sheet.headings[at] for at in sheet.current_columns]


def has_column_for_each_channel(data: RuleData) -> bool:
    """Whether the table's current columns hold one channel each, under distinct headings."""
    keys = [header_key(_stem(heading)) for heading in _current_headings(data)]
    longest = max(map(len, data.current), default=0)
    return all(keys) and len(set(keys)) == len(keys) >= max(longest, 1)


def _stems(data: RuleData, count: int) -> list[str]:
    """The planner's own headings, continued as far as needed."""
    if not has_column_for_each_channel(data):
        return ["channel"] if count <= 1 else [f"channel {at + 1}" for at in range(count)]
    stems = list(map(_stem, _current_headings(data)))
    last = _NUMBERED.fullmatch(stems[-1])
    name, number = (last[1], int(last[2])) if last and stems[1:] else ("channel ", len(stems))
    taken = set(map(header_key, stems))
    while len(stems) < count:
        number += 1
        if header_key(f"{name}{number}") not in taken:
            stems.append(f"{name}{number}")
    return stems


def _newest(data: RuleData, headings: Sequence[str]) -> tuple[int, list[int]]:
    """The last round of planning that these headings show, or 0, and its columns in order."""
    own = [header_key(stem) for stem in _stems(data, len(headings))]
    found: dict[int, list[tuple[int, int, int]]] = {}
    for at, heading in enumerate(headings):
        if not (match := _NEW.fullmatch(heading.strip())):
            continue
        key = header_key(match[1])
        if key in own:
            rank = (1, own.index(key))
        elif usual := _USUAL_STEM.fullmatch(key):
            rank = (0, 0) if usual[1] else (2, int(usual[2] or 0))
        else:
            continue
        found.setdefault(int(match[2] or 1), []).append((*rank, at))
    last = max(found, default=0)
    return last, [at for *_, at in sorted(found.get(last, []))]


def new_headings(data: RuleData, headings: Sequence[str], count: int) -> list[str]:
    """For at least `count` channels, to join these headings. `find_columns` finds them again."""
    stems = _stems(data, count)
    last = _newest(data, [*headings, *[""] * count])[0]
    is_bracketed = any(stem.endswith(")") for stem in stems)  # "TCH (1)" is no round
    ending = f" ({last + 1})" if last or is_bracketed else ""
    return [f"New {stem}{ending}" for stem in stems]


def _cell_column(data: RuleData, sheet: Sheet, header: int, channels: list[int]) -> int | None:
    """By the project's heading, or else the column that names the most cells."""
    keys = list(map(header_key, sheet.lines[header][1]))
    own = header_key(data.sheet.headings[data.sheet.cell_column]) if data.sheet else "cell"
    named = [at for at, key in enumerate(keys) if key == own]
    if len(named) == 1:
        return named[0]

    def count_known(at: int) -> int:
        texts = {str(cells[at]) for _, cells in sheet.lines[header + 1 :] if at < len(cells)}
        return sum(data.labels.find(text) is not None for text in texts)

    counts = {at: count_known(at) for at in named or range(len(keys)) if at not in channels}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


def find_columns(data: RuleData, sheet: Sheet) -> Columns | None:
    """The new channels if there are any, or else the columns of the project's current plan."""
    current = list(map(header_key, _current_headings(data)))
    for header, (_, headings) in enumerate(sheet.lines[:MOST_TITLE_ROWS]):
        keys = list(map(header_key, headings))
        channels = new = _newest(data, headings)[1]
        if not new and current and set(current) <= set(keys):
            channels = [at for key in dict.fromkeys(current) for at in _places_of(key, keys)]
            further = [header_key(stem) for stem in _stems(data, len(keys))[len(current) :]]
            channels += [keys.index(key) for key in further if key in keys]
        if not channels and "pci" in keys and "channel" not in keys:
            channels = [keys.index("pci")]
        if channels and (cell := _cell_column(data, sheet, header, channels)) is not None:
            return Columns(header, cell, channels, bool(new))
    return None


def _places_of(key: str, keys: list[str]) -> list[int]:
    return [at for at, other in enumerate(keys) if other == key]


def _table(sheet: Sheet, columns: Columns) -> tuple[OwnTable, list[str]]:
    """Only the plan's columns keep a heading, as the planner's others may be anything."""
    line, headings = sheet.lines[columns.header]
    kept, names = [""] * len(headings), []
    for at in (columns.cell, *columns.channels):
        key = header_key(headings[at])
        kept[at] = key if key and key not in kept else f"{key}.{at + 1}"
        names.append(kept[at])
    narrowed = copy.copy(sheet)
    narrowed.lines = [(line, kept), *sheet.lines[columns.header + 1 :]]
    return OwnTable(narrowed, names), names


def _other_rows(data: RuleData) -> set[str]:
    """The names in the planner's table that are no cells of the project."""
    if data.sheet is None:
        return set()
    rows = zip(data.sheet.rows, data.sheet.cell_of_row.tolist(), strict=True)
    return {cell_text(row[data.sheet.cell_column]) for row, cell in rows if cell < 0}


def _codes(table: OwnTable, rows: Sequence[int], name: str) -> list[list[int]]:
    texts, found = table.texts(name), []
    for row in rows:
        code = two_digit_code(plain_label(texts[row]))
        if code is None and not is_placeholder(texts[row]):
            raise table.error(row, name, f"{shown(str(texts[row]))} is not two digits from 0 to 7")
        found.append([] if code is None else [code])
    return found


def read(data: RuleData, sheet: Sheet, columns: Columns) -> dict[Label, list[int]]:
    table, (cell, *names) = _table(sheet, columns)
    others = set() if columns.are_new else _other_rows(data)
    plan: dict[Label, list[int]] = {}
    labels = plans.own_labels(data.labels, table, cell)
    known = {label for label in labels if data.labels.find(label) is not None}
    rows = [
        at
        for at, it in enumerate(labels)
        if it in known or not (it in others or names_a_total(str(it)))
    ]
    is_coded = data.sheet is not None and data.sheet.between_digits is not None
    lists = (
        _codes(table, rows, names[0]) if is_coded else plans.channels_in(table.only(rows), *names)
    )
    for row, channels in zip(rows, lists, strict=True):
        label = labels[row]
        if channels and plan.get(label) not in (None, [], channels):
            raise table.error(row, cell, f"cell {label} is listed twice, with different channels")
        if channels or (label in known and label not in plan):
            plan[label] = channels
    headings = sheet.lines[columns.header][1]
    used = few(shown(str(headings[at])) for at in columns.channels)
    note(f"{sheet.source}: read the channels from {used}")
    return plan
