"""The planner's own table of cells, with the new channels beside the old."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyfap.formats.sheets.cell_text import cell_text
from pyfap.formats.sheets.csv_and_frames import write_csv
from pyfap.formats.sheets.sheet import header_key
from pyfap.formats.tables.project_plans import has_column_for_each_channel, new_headings
from pyfap.reports.handover import Handover
from pyfap.rules.data import CellSheet, RuleData, SheetValue

NOT_VALID = "NOT VALID"
_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f]")


@dataclass(frozen=True)
class PlanTable:
    headings: list[str]
    rows: list[list[SheetValue]]
    cell_column: int
    added_columns: range
    changed: set[tuple[int, int]]  # the row and the column of each channel that is new

    def as_csv(self, delimiter: str) -> str:
        """Control characters are spelt out, as the file would not pass for text with them."""
        text = write_csv([self.headings, *self.rows], delimiter)
        return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def _own_sheet(data: RuleData) -> CellSheet:
    """For a project that came without a table."""
    names = [_name(data, cell) for cell in range(len(data.cells))]
    columns: dict[str, Sequence[SheetValue]] = {"cell": names}
    if data.sites is not None:
        columns["site"] = data.sites
    if (places := data.places) is not None:
        east, north = places.points.T
        axes = {"latitude": north, "longitude": east}
        axes = (axes if places.is_geographic else {"x": east, "y": north}) | {
            "azimuth": places.azimuths
        }
        for name, values in axes.items():
            if not np.isnan(values).all():
                columns[name] = [None if math.isnan(it) else it for it in values.tolist()]
    columns["demand"] = data.demand.tolist()
    first, width = len(columns), max(map(len, data.current), default=0)
    for at in range(width):
        name = "channel" if width == 1 == data.demand.max() else f"channel {at + 1}"
        columns[name] = [own[at] if at < len(own) else None for own in data.current]
    return CellSheet(
        headings=tuple(columns),
        rows=tuple(zip(*columns.values(), strict=True)),
        cell_of_row=np.arange(len(data.cells)),
        cell_column=0,
        current_columns=tuple(range(first, first + width)),
    )


def _name(data: RuleData, cell: int) -> int | str:
    label = data.cells[cell]
    return label if type(label) is int else str(label)


def _rows(data: RuleData, sheet: CellSheet) -> list[tuple[int, list[SheetValue]]]:
    """Each row with its cell. Every cell gets one, under a name that reads back as that cell."""
    rows = list(zip(sheet.cell_of_row.tolist(), map(list, sheet.rows), strict=True))
    for cell in np.setdiff1d(np.arange(len(data.cells)), sheet.cell_of_row).tolist():
        rows.append((cell, [None] * len(sheet.headings)))
    for cell, values in rows:
        if cell >= 0 and data.labels.find(cell_text(values[sheet.cell_column]).strip()) != cell:
            values[sheet.cell_column] = _name(data, cell)
    return rows


def _slots(old: list[SheetValue], width: int, count: int) -> list[int]:
    """Where `count` channels go, so that a gap among the old columns stays a gap."""
    used = [at for at, value in enumerate(old) if at == 0 or cell_text(value).strip().isdigit()]
    return sorted((used + [at for at in range(width) if at not in used])[:count])


def _unused(heading: str, headings: Sequence[str]) -> str:
    keys, name, number = set(map(header_key, headings)), heading, 1
    while header_key(name) in keys:
        number += 1
        name = f"{heading} ({number})"
    return name


def cell_states(handover: Handover) -> list[str]:
    """Whether each cell changed: "yes", "no", "new" if it had no channel, or "kept"."""
    data, changed = handover.data, {change.cell for change in handover.changes}
    states = []
    for cell, label in enumerate(data.cells):
        if handover.plan[cell] and not data.current[cell]:
            states.append("new")
        elif label in changed:
            states.append("yes")
        else:
            states.append("no" if data.planned[cell] else "kept")
    return states


def _faults(handover: Handover) -> dict[int | None, dict[str, None]]:
    """By cell, the names of what it breaks."""
    faults: dict[int | None, dict[str, None]] = {}
    for found in handover.after.rules:
        if found.rule.is_hard:
            for cell in np.unique(found.counted.cells.edges).tolist():
                faults.setdefault(cell, {})[found.rule.name] = None
    for violation in handover.report.violations:
        for label in violation.subjects:
            faults.setdefault(handover.data.labels.find(label), {})[violation.rule] = None
    return faults


def plan_table(handover: Handover) -> PlanTable:
    data, plan = handover.data, handover.plan
    sheet = data.sheet or _own_sheet(data)
    added = new_headings(data, sheet.headings, max(map(len, plan), default=1))
    width, states = len(added), cell_states(handover)
    added += [_unused(f"New {it}", sheet.headings) for it in sheet.code_parts(None)]
    state_column = len(added)
    added.append(_unused("Changed", sheet.headings))
    faults = None if handover.report.valid else _faults(handover)
    if faults is not None:
        added.append(_unused(f"{NOT_VALID}: breaks", sheet.headings))
    live_columns = sheet.current_columns or (sheet.code_columns or ())[:2]
    start = max(live_columns, default=len(sheet.headings) - 1) + 1
    old_columns = sheet.current_columns if has_column_for_each_channel(data) else ()
    arrivals = {(change.cell, change.after) for change in handover.changes}
    rows, changed = [], set()
    for number, (cell, values) in enumerate(_rows(data, sheet)):
        new: list[SheetValue] = [None] * len(added)
        if cell >= 0:
            slots = _slots([values[at] for at in old_columns], width, len(plan[cell]))
            for slot, channel in zip(slots, plan[cell], strict=True):
                new[slot] = sheet.written(channel)
                if (data.cells[cell], channel) in arrivals:
                    changed.add((number, start + slot))
            new[width:state_column] = sheet.code_parts(next(iter(plan[cell]), None)).values()
            new[state_column] = states[cell]
            if faults is not None:
                new[-1] = ", ".join(faults.get(cell, ())) or None
        rows.append([*values[:start], *new, *values[start:]])
    return PlanTable(
        headings=[*sheet.headings[:start], *added, *sheet.headings[start:]],
        rows=rows,
        cell_column=sheet.cell_column + (len(added) if sheet.cell_column >= start else 0),
        added_columns=range(start, start + len(added)),
        changed=changed,
    )
