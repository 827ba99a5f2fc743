"""The cells of a project: their demands, restrictions, live plan and places."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.input_warnings import distinct_labels
from pyfap.base.labels import Labels
from pyfap.base.notes import caution
from pyfap.base.numbers import Flags, Ints
from pyfap.channels.problem import MAX_TRANSMITTERS
from pyfap.channels.restrictions import Restrictions
from pyfap.formats.sheets.cell_text import is_placeholder
from pyfap.formats.sheets.channel_lists import channels_in_cell
from pyfap.formats.sheets.headings import loose_key, matches
from pyfap.formats.sheets.table import plain_label
from pyfap.formats.text.left_out import few
from pyfap.formats.text.numbers import Place
from pyfap.planning.cell_places import read_places
from pyfap.planning.cell_rows import COLUMNS, cell_sheet, only_cells
from pyfap.planning.tables import Table, note_unknown_cells
from pyfap.rules.data import CellSheet, Places

Plan = tuple[tuple[int, ...], ...]

_NO_CHANNEL = re.compile(r"-1([.,]0*)?|new", re.IGNORECASE)


@dataclass(frozen=True, eq=False, kw_only=True)
class Cells:
    labels: Labels
    demand: Ints
    restrictions: Restrictions
    current: Plan
    planned: Flags
    sites: tuple[str, ...] | None
    places: Places | None
    sheet: CellSheet
    table: Table  # with one row for each cell, in order

    def has(self, name: str) -> bool:
        return self.table.has(name)

    def column(self, name: str) -> list[str]:
        """Each cell's text under our name or the user's heading; "" where it has none."""
        return _values(self.table, name)


def _values(table: Table, name: str) -> list[str]:
    texts = table.texts(name)
    if table.position(name) == table.position("cell"):
        return texts
    distinct = dict.fromkeys(texts)
    # Among 3.1 and 3.2, a 3.0 is a name. Alone it is a 3 that some program gave decimals.
    plain = {it: "" if is_placeholder(it) else plain_label(it) for it in distinct}
    if any(re.fullmatch(r"[0-9]+[.,][0-9]+", it) for it in plain.values()):
        plain = {it: it if value else "" for it, value in plain.items()}
    return [plain[text] for text in texts]


def _named(labels: Labels, cells: Flags) -> str:
    return few(labels.take(np.flatnonzero(cells)))


def _channels(table: Table, open_places: bool, text: str, place: Place) -> list[int | None] | None:
    if text.lower() != "none" and (is_placeholder(text) or _NO_CHANNEL.fullmatch(text)):
        return None
    return channels_in_cell(text, table.sheet, place, open_places)


def _current(table: Table, labels: Labels) -> Plan:
    if not table.has("current"):
        return ((),) * table.size
    positions = table.positions("current")
    columns = [table.parsed(at, partial(_channels, table, False)) for at in positions]
    current = tuple(
        tuple(channel for part in parts for channel in part or () if channel is not None)
        for parts in zip(*columns, strict=True)
    )
    lacks_control = np.array(
        [bool(channels) and not first for channels, first in zip(current, columns[0], strict=True)]
    )
    if lacks_control.any():
        caution(
            f"{table.source}: {table.heading(positions[0])} is blank for "
            f"{_named(labels, lacks_control)}, so the next channel is taken for the control channel"
        )
    return current


def _planned(plan_table: Table | None, labels: Labels) -> Flags:
    if plan_table is None:
        return np.ones(len(labels), bool)
    listed = plan_table.places("cell", labels)
    if not (listed >= 0).any():
        examples = few(map(shown, plan_table.texts("cell"))) or "nothing"
        raise InputError(
            f"{plan_table.source}: there is no cell to plan: it lists {examples}, "
            f"but the cells have names such as {shown(labels[0])}"
        )
    note_unknown_cells(plan_table, ["cell"], labels)
    return np.isin(np.arange(len(labels)), listed)


def _demand_is_as_today(table: Table) -> bool:
    """Whether `demand = "current"` names the live plan, and not a column of counts so headed."""
    if not matches("current", table.columns.get("demand", ())):
        return False
    if table.has("demand"):
        return table.positions("demand") == table.positions("current")
    if not table.has("current"):
        raise InputError(
            f'{table.source}: demand = "current" counts the live plan: name its headings as current'
        )
    return True


def _demand(table: Table, labels: Labels, current: Plan, planned: Flags) -> Ints:
    on_air = np.array([len(channels) for channels in current])
    as_today = np.maximum(on_air, 1)
    if _demand_is_as_today(table):
        demand = as_today
    elif table.has("demand"):
        given = table.numbers("demand", 0, MAX_TRANSMITTERS, whole=True)
        demand = np.where(np.isnan(given), as_today, given).astype(np.int64)
        if (is_blank := np.isnan(given) & planned).any():
            taken = "the number of current channels, or 1" if on_air[is_blank].any() else "1"
            caution(
                f"{table.source}: the demand is blank for {_named(labels, is_blank)}, "
                f"and was taken as {taken}"
            )
    else:
        demand = np.ones(table.size, np.int64)
        if (has_more := (on_air > 1) & planned).any():
            caution(
                f"{table.source}: there is no demand column, so each cell gets 1 channel, but "
                f"{_named(labels, has_more)} have more today. To keep their number, "
                'write demand = "current" in columns'
            )
    if (is_silent := ~planned & (on_air == 0)).any():
        caution(
            f"{table.source}: these cells are not planned and have no current channel, "
            f"so they get none: {_named(labels, is_silent)}"
        )
    demand = np.where(planned, demand, on_air)
    if demand.sum() > MAX_TRANSMITTERS:
        raise InputError(
            f"{table.source}: the demands add up to more than the limit of {MAX_TRANSMITTERS:,}"
        )
    return demand


def _lists(table: Table, name: str) -> dict[int, list[int | None]]:
    if not table.has(name):
        return {}
    lists = table.parsed(name, partial(_channels, table, name == "fixed"))
    return {cell: channels for cell, channels in enumerate(lists) if channels is not None}


def _caution_misspelt(table: Table) -> None:
    """A heading that nearly spells one of our names would silently be passed over."""
    used = {at for name in COLUMNS if table.has(name) for at in table.positions(name)}
    absent = [name for name in COLUMNS if not table.has(name) and name not in table.columns]
    for at, heading in enumerate(table.headings):
        close = difflib.get_close_matches(loose_key(heading), absent, 1, 0.82)
        if close and at not in used:
            caution(
                f"{table.source}: the column {shown(heading)} is not read as {close[0]}; "
                f'if it should be, write {close[0]} = "{heading}" in columns'
            )


def read_cells(
    table: Table,
    plan_table: Table | None = None,
    spectrum: Sequence[int] | None = None,
    control_spectrum: Sequence[int] | None = None,
    traffic_spectrum: Sequence[int] | None = None,
) -> Cells:
    table = only_cells(table)
    _caution_misspelt(table)
    labels = distinct_labels(table.texts("cell"), "cell")
    current, planned = _current(table, labels), _planned(plan_table, labels)
    demand = _demand(table, labels, current, planned)
    fixed = {cell: it for cell, it in _lists(table, "fixed").items() if planned[cell] and it}
    for cell, channels in fixed.items():
        if len(channels) > demand[cell]:
            cause = f"has {len(channels)} fixed channels, but its demand is {demand[cell]}"
            raise table.error(cell, "fixed", f"cell {labels[cell]} {cause}")
    restrictions = Restrictions(
        labels,
        demand,
        spectrum,
        allowed={labels[cell]: it for cell, it in _lists(table, "allowed").items()},
        blocked={labels[cell]: it for cell, it in _lists(table, "blocked").items() if it},
        fixed={labels[cell]: it for cell, it in fixed.items()},
        control_spectrum=control_spectrum,
        traffic_spectrum=traffic_spectrum,
    )
    return Cells(
        labels=labels,
        demand=demand,
        restrictions=restrictions,
        current=current,
        planned=planned,
        sites=tuple(_values(table, "site")) if table.has("site") else None,
        places=read_places(table),
        sheet=cell_sheet(table),
        table=table,
    )
