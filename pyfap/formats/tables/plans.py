"""Channel plans as planners keep them: a row for each transmitter, or a column for each."""

import copy
import re
from collections.abc import Sequence
from typing import NamedTuple

from pyfap.base.errors import shown
from pyfap.base.labels import Label, Labels
from pyfap.base.notes import caution, note
from pyfap.formats.sheets.cell_text import cell_text
from pyfap.formats.sheets.own_table import OwnTable
from pyfap.formats.sheets.sheet import MOST_TITLE_ROWS, Sheet, header_key
from pyfap.formats.text.left_out import few

_CELL_HEADINGS = ("cell", "cell_name", "cellname", "cell_id", "cellid", "sector")
_NUMBER = r"(?:[_.#(]*([0-9]{1,2})\)?)"
_UNIT = r"(?:_?(?:arfcns?|channels?|freq|frequency|frequencies|list|no))?"
_CONTROL = re.compile(rf"(?:bcch|control){_UNIT}")
_TRAFFIC = re.compile(rf"(?:tchs?|traffic(?=_ch)){_UNIT}{_NUMBER}?{_UNIT}")
_PLAIN = [  # in order of trust: beside a channel, a frequency is likely to be in MHz
    re.compile(rf"channel{_NUMBER}?"),
    re.compile(rf"(?:[eu]?arfcns?){_NUMBER}?"),
    re.compile(rf"(?:channels|channel_(?:no\.?|number)|chan|ch){_NUMBER}?"),
    re.compile(rf"(?:frequency|frequencies|freq){_NUMBER}?"),
    re.compile(rf"(?:trx|carrier|f){_NUMBER}"),
]
_ROLE_HEADING = re.compile(r"(?:(?:channel|trx|carrier)_?)?(?:role|type|kind|use|usage)")
_CONTROL_ROLE = re.compile(r"(?:bcch|control|ccch|cch)(?![a-z]).*|c")
_YES = ("yes", "y", "x", "true")
_NO_CHANNEL = ("", "-", "–", "—", "n/a")


class Layout(NamedTuple):
    """The headings of a plan's columns."""

    sheet: Sheet
    cell: str
    control: str | None
    channels: list[str]
    role: str | None

    @property
    def headings(self) -> list[str]:
        return [it for it in (self.cell, self.control, *self.channels, self.role) if it]


def may_hold_channels(key: str) -> bool:
    return bool(re.search("bcch|tch|arfcn|chan|freq|hopping", key))


def _matching(pattern: re.Pattern[str], keys: list[str]) -> list[str]:
    numbers = {it[0]: int(it[1] or -1) for it in map(pattern.fullmatch, keys) if it}
    return sorted(numbers, key=numbers.__getitem__)


def _channel_columns(keys: list[str]) -> tuple[str | None, list[str]]:
    control = next(filter(_CONTROL.fullmatch, keys), None)
    traffic = _matching(_TRAFFIC, keys)
    plain = next(filter(None, (_matching(pattern, keys) for pattern in _PLAIN)), [])
    if "channel" not in keys and (not plain or (control and traffic)):
        return control, traffic
    # Beside a column that lists every channel, a BCCH column only says which is which.
    is_numbered = bool(re.search("[0-9]", plain[0]))
    return (control if is_numbered else None), plain


def _with_numbered_repeats(sheet: Sheet, start: int) -> Sheet:
    """TCH, TCH, TCH becomes TCH, TCH.1, TCH.2."""
    line, header = sheet.lines[start]
    keys = list(map(header_key, header))
    numbered = [
        f"{cell}.{keys[:at].count(key)}" if key in keys[:at] and _TRAFFIC.fullmatch(key) else cell
        for at, (cell, key) in enumerate(zip(header, keys, strict=True))
    ]
    renamed = copy.copy(sheet)
    renamed.lines = [*sheet.lines[:start], (line, numbered), *sheet.lines[start + 1 :]]
    return renamed


def _marks_control(heading: str, text: str) -> bool:
    if _ROLE_HEADING.fullmatch(heading):
        return bool(_CONTROL_ROLE.fullmatch(text.lower()))
    return bool(_CONTROL.fullmatch(heading.removeprefix("is_"))) and text.lower() in _YES


def _layout_at(cells: Sequence[Label], sheet: Sheet, start: int) -> Layout | None:
    if not set(_CELL_HEADINGS) & set(map(header_key, sheet.lines[start][1])):
        return None
    sheet = _with_numbered_repeats(sheet, start)
    keys = list(map(header_key, sheet.lines[start][1]))

    def texts(key: str) -> list[str]:
        at = keys.index(key)
        return [row[at] for _, row in sheet.lines[start + 1 :] if at < len(row)]

    control, channels = _channel_columns(keys)
    if not (control or channels):
        return None
    labels, named = set(map(str, cells)), [it for it in _CELL_HEADINGS if it in keys]
    cell = "cell" if "cell" in keys else max(named, key=lambda it: len(labels & set(texts(it))))
    roles = (key for key in keys if any(_marks_control(key, text) for text in set(texts(key))))
    return Layout(sheet, cell, control, channels, None if control else next(roles, None))


def find_layout(cells: Sequence[Label], sheet: Sheet) -> Layout | None:
    plain = sheet.find_header(["cell", "channel"])
    starts = range(min(len(sheet.lines), MOST_TITLE_ROWS)) if plain is None else [plain]
    return next(filter(None, (_layout_at(cells, sheet, start) for start in starts)), None)


def own_labels(known: Labels, table: OwnTable, column: str) -> list[Label]:
    """The problem's own labels. An unknown one stays as it is, for the check to report."""

    def own(text: str) -> Label:
        found = known.find(text)
        if found is None and "." in text:
            found = known.find(cell_text(table.sheet.number(text)))
        return text if found is None else known[found]

    return list(map(own, table.labels(column)))


def channels_in(table: OwnTable, *columns: str | None) -> list[list[int]]:
    """For each row, the channels of these columns end to end."""
    lists: list[list[int]] = [[] for _ in range(table.size)]
    for column in filter(None, columns):
        rows = [at for at, it in enumerate(table.raw(column)) if it.lower() not in _NO_CHANNEL]
        for row, channels in zip(rows, table.only(rows).channel_lists(column), strict=True):
            lists[row] += (it for it in channels if it is not None)
    return lists


def read(
    layout: Layout, table: OwnTable, labels: list[Label], roles_matter: bool
) -> dict[Label, list[int]]:
    """The channels of each row's cell, with the control channel first."""
    controls: dict[Label, list[int]] = {}
    others: dict[Label, list[int]] = {}
    lists = channels_in(table, layout.control), channels_in(table, *layout.channels)
    roles = table.raw(layout.role or "")
    for row, (label, control, rest) in enumerate(zip(labels, *lists, strict=True)):
        if layout.role and _marks_control(layout.role, roles[row]):
            control, rest = rest, []
        elif control and control[0] in rest and not _TRAFFIC.fullmatch(layout.channels[0]):
            rest.remove(control[0])  # TRX1, TRX2, ... include the one that carries the BCCH
        known = controls.setdefault(label, [])
        if not (layout.control and control == known):  # each TCH's row may repeat the BCCH
            known += control
        others.setdefault(label, []).extend(rest)
        if roles_matter and len(known) > 1:
            cause = f"cell {label} has more than one control channel: {few(known)}"
            raise table.error(row, layout.control or layout.role or "", cause)
    source, columns = layout.sheet.source, [it for it in (layout.control, *layout.channels) if it]
    if columns != ["channel"]:
        note(f"{source}: read the channels from {few(map(shown, columns))}")
    if layout.role:
        note(f"{source}: put first the control channel that {shown(layout.role)} marks")
    unmarked = [label for label in others if others[label] and not controls[label]]
    if roles_matter and unmarked and (layout.control or layout.role):
        caution(
            f"{source}: no control channel is marked for {few(unmarked)}, so the first is taken"
        )
    elif roles_matter and unmarked:
        note(f"{source}: each cell's first channel is taken for its control channel")
    return {label: controls[label] + others[label] for label in others}
