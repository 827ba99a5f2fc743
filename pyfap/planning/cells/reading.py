"""The cells of a project: their demands, restrictions, live plan and places."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.input_warnings import distinct_labels
from pyfap.base.labels import Labels
from pyfap.base.notes import caution, note
from pyfap.base.numbers import Flags, Ints
from pyfap.channels.problem import MAX_TRANSMITTERS
from pyfap.channels.restrictions import Restrictions
from pyfap.formats.sheets.headings import loose_key, matches
from pyfap.formats.sheets.table import Table
from pyfap.formats.text.left_out import few
from pyfap.planning.cells.handed_back import cell_sheet
from pyfap.planning.cells.labels import group_labels, spelling_examples, spellings
from pyfap.planning.cells.layout import COLUMNS, CellLayout
from pyfap.planning.cells.live_plan import LivePlan, Plan, channels_in
from pyfap.planning.cells.places import read_places
from pyfap.planning.cells.rows import CellRows, cell_rows, positions_of
from pyfap.planning.cells.sites import mast_names, masts_by_place
from pyfap.planning.tables.loading import note_unknown_cells
from pyfap.rules.data import CellSheet, Places

PLAIN_LAYOUT = CellLayout()


@dataclass(frozen=True, eq=False, kw_only=True)
class Cells:
    labels: Labels
    demand: Ints
    layout: CellLayout
    current: Plan
    planned: Flags
    sites: tuple[str, ...] | None
    places: Places | None
    live: LivePlan

    @property
    def table(self) -> Table:
        """With one row for each cell, in order."""
        return self.live.rows.first

    @property
    def sheet(self) -> CellSheet:
        return cell_sheet(self.live.rows, self.layout, self.live)

    def has(self, name: str) -> bool:
        return self.table.has(name)

    def column(self, name: str) -> list[str]:
        """Each cell's text under our name or the user's heading; "" where it has none."""
        if (
            self.sites is not None
            and matches(name, ["site"])
            and self.layout.site_metres is not None
        ):
            return list(self.sites)
        return group_labels(self.table, name)

    def restrictions(self, *spectra: Sequence[int] | None) -> Restrictions:
        """Under the spectrum, the control band and the traffic band."""
        table, labels, demand = self.table, self.labels, self.demand
        fixed = {
            cell: it for cell, it in _lists(table, "fixed").items() if self.planned[cell] and it
        }
        for cell, channels in fixed.items():
            if len(channels) > demand[cell]:
                cause = f"has {len(channels)} fixed channels, but its demand is {demand[cell]}"
                raise table.error(cell, "fixed", f"cell {labels[cell]} {cause}")
        spectrum, control, traffic = (*spectra, None, None, None)[:3]
        return Restrictions(
            labels,
            demand,
            spectrum,
            allowed={labels[cell]: it for cell, it in _lists(table, "allowed").items()},
            blocked={labels[cell]: it for cell, it in _lists(table, "blocked").items() if it},
            fixed={labels[cell]: it for cell, it in fixed.items()},
            control_spectrum=control,
            traffic_spectrum=traffic,
        )


def _named(labels: Labels, cells: Flags) -> str:
    return few(labels.take(np.flatnonzero(cells)))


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


def _demand(table: Table, labels: Labels, current: Plan, planned: Flags, live: LivePlan) -> Ints:
    on_air = np.array([len(channels) for channels in current])
    radios = list(map(len, live.rows.of_cell)) if live.layout.several_rows == "radios" else None
    as_today = np.maximum(on_air + list(map(live.lost_control, range(table.size))), radios or 1)
    if _demand_is_as_today(table) or (radios and not table.has("demand")):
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
    lists = table.parsed(name, partial(channels_in, table, name == "fixed"))
    return {cell: channels for cell, channels in enumerate(lists) if channels is not None}


def _caution_misspelt(table: Table) -> None:
    """A heading that nearly spells one of our names would silently be passed over."""
    used = set(positions_of(table, [*COLUMNS, *table.columns]))
    absent = [name for name in COLUMNS if not table.has(name) and name not in table.columns]
    for at, heading in enumerate(table.headings):
        close = difflib.get_close_matches(loose_key(heading), absent, 1, 0.82)
        if close and at not in used:
            caution(
                f"{table.source}: the column {shown(heading)} is not read as {close[0]}; "
                f'if it should be, write {close[0]} = "{heading}" in columns'
            )


def _labels(table: Table) -> Labels:
    names = table.texts("cell")
    labels = distinct_labels(names, "cell")
    # Those that differ only by case have had their warning.
    if rarer := {
        a: b for a, b in spellings(names).items() if a.casefold().split() != b.casefold().split()
    }:
        caution(
            f"{table.source}: {spelling_examples(rarer)} are taken for different cells, but look alike"
        )
    return labels


def _sites(rows: CellRows, layout: CellLayout, places: Places | None) -> tuple[str, ...] | None:
    table = rows.first
    stated = tuple(group_labels(table, "site")) if table.has("site") else None
    if layout.site_metres is None:
        return stated
    if places is None:
        raise InputError(f"{table.source}: site_metres needs the cells' positions")
    stated = stated or ("",) * table.size
    return mast_names(
        masts_by_place(places, stated, layout.site_metres), stated, table.texts("cell")
    )


def read_cells(
    table: Table,
    plan_table: Table | None = None,
    layout: CellLayout = PLAIN_LAYOUT,
    sites: Table | None = None,
    may_be_bonded: bool = False,
) -> Cells:
    rows = cell_rows(table, layout)
    table = rows.first
    _caution_misspelt(table)
    labels, live = _labels(table), LivePlan(rows, layout, may_be_bonded)
    current, planned = live.plan(), _planned(plan_table, labels)
    if live.between_digits is not None:
        note(
            f"{table.source}: {table.heading('current')} has two digits, and so has the plan's table. "
            "The spectrum, the map and all messages have 8 × NCC + BCC, so 49 for 61"
        )
    places = read_places(rows, layout, sites)
    return Cells(
        labels=labels,
        demand=_demand(table, labels, current, planned, live),
        layout=layout,
        current=current,
        planned=planned,
        sites=_sites(rows, layout, places),
        places=places,
        live=live,
    )
