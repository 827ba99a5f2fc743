"""A project's loaded tables. It keeps them, so that other rules need no second reading."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.notes import Note, taking_notes
from pyfap.formats.sheets.sheet import Sheet
from pyfap.formats.sheets.table import Table, each_heading, joined_labels
from pyfap.planning.cells.layout import CellLayout
from pyfap.planning.cells.reading import PLAIN_LAYOUT
from pyfap.planning.statement.cell_keys import cell_layout
from pyfap.planning.statement.document import Statement
from pyfap.planning.statement.keys import Section, advice
from pyfap.planning.statement.sources import Declared
from pyfap.planning.tables.loading import Loader
from pyfap.planning.tables.pairs import lists_as_rows
from pyfap.planning.tables.spec import TableSpec


@dataclass(frozen=True, eq=False, kw_only=True)
class Catalogue:
    cells: Table
    plan: Table | None
    tables: dict[str, Table]
    left_out: frozenset[str]  # the cells whose rows `where` does not keep
    sources: tuple[str, ...]
    notes: tuple[Note, ...]  # made while loading
    layout: CellLayout = PLAIN_LAYOUT
    sites: Table | None = None
    by: Mapping[str, Mapping[str, tuple[str, ...]]] | None = (
        None  # by table and end, the cells' columns
    )
    spec: TableSpec | None = None  # of the cells

    def named(self, section: Section, key: str) -> Table:
        """The table that this key names."""
        name = section.text(key) or ""
        if name not in self.tables:
            cause = f"{key} names the unknown table {shown(name)}: {advice(name, self.tables)}"
            raise section.error(key, cause)
        return self.tables[name]

    def is_cell_column(self, name: str) -> bool:
        return self.cells.has(name) and self.cells.positions(name) == self.cells.positions("cell")


def _faulty_key(table: Declared, message: str) -> tuple[Section, str | None]:
    """The key whose value the loader's message is about."""
    section, spec = table.section, table.spec
    for name, headings in spec.columns.items():
        if any(f"no column {shown(heading)}" in message for heading in each_heading(headings)):
            key, _, own = (
                name.rpartition(".") if name.startswith("traits.") else ("columns", "", name)
            )
            return section.part(spec.columns, (key,), section.title), own
    spread = [it for own in spec.by_band.values() for it in own.values()]
    named = {"where": spec.where, "none": spec.none, "fill_down": spec.fill_down, "by_band": spread}
    for key, names in named.items():
        if f"{key} keeps" in message or any(f"no column {shown(it)}" in message for it in names):
            return section, key
    if any(it.sheet and f"sheet {shown(it.sheet)}" in message for it in spec.parts):
        return section, "sheet"
    return section, "file"


def _load(table: Declared, loader: Loader, needed: list[str]) -> Table:
    try:
        loaded = loader.table(table.spec)
    except InputError as error:
        section, key = _faulty_key(table, str(error))
        raise section.error(key, str(error)) from None
    for name in needed:
        try:
            if not loaded.positions(name):
                raise InputError(f"{loaded.source}: the column {name} cannot be left out")
        except InputError as error:
            remedy = f'name its heading, as in columns = {{ {name} = "HEADING" }}'
            raise table.section.error("columns", f"{error}; {remedy}") from None
    return loaded


def _left_out(cells: Table) -> frozenset[str]:
    dropped = [cells.body[row][1] for row in np.setdiff1d(np.arange(len(cells.body)), cells.kept)]
    parts = [["".join(row[at : at + 1]) for row in dropped] for at in cells.positions("cell")]
    return frozenset(joined_labels(parts))


def _named_in(tables: Mapping[str, Table]) -> Table:
    """The cells of a survey or a neighbour list that comes alone."""
    names = {name for it in tables.values() for end in ("from", "to") for name in it.texts(end)}
    lines = enumerate([it] for it in ["cell", *sorted(names - {""})])
    return Table(Sheet(f"the cells named in {', '.join(tables)}", lines), {})


def load_catalogue(statement: Statement, loader: Loader) -> Catalogue:
    section = statement.cells.section
    plan, sites, naming = section.text("plan"), section.text("positions"), section.texts("named_in")
    related = {name for rule in statement.rules for name in (rule.listed, rule.shared)}
    layout = cell_layout(section)
    with taking_notes() as taken:
        cells = None if naming else _load(statement.cells, loader, ["cell"])
        tables = {}
        for name, table in statement.tables.items():
            needed = ["from", "to"] * (name in related or name in naming or table.spec.has_lists)
            needed += ["cell"] * (name == plan) + ["site"] * (name == sites)
            tables[name] = _load(table, loader, needed)
            if table.spec.has_lists:
                tables[name] = lists_as_rows(
                    tables[name], set(cells.texts("cell") if cells else ())
                )
        cells = cells or _named_in({name: tables[name] for name in naming})
    for table in statement.tables.values():
        for heading in (it for headings in table.by.values() for it in headings):
            with table.section.blaming("by"):
                cells.positions(heading)
    for heading in layout.control_row:
        with section.blaming("control_row"):
            cells.position(heading)
    files = [*([statement.file] if statement.file else []), *loader.sources]
    return Catalogue(
        cells=cells,
        plan=tables[plan] if plan else None,
        tables=tables,
        left_out=_left_out(cells) - {""},
        sources=tuple(dict.fromkeys(str(file.resolve()) for file in files)),
        notes=tuple(taken),
        layout=layout,
        sites=tables[sites] if sites else None,
        by={name: table.by for name, table in statement.tables.items()},
        spec=_of_files(statement.cells.spec),
    )


def _of_files(spec: TableSpec) -> TableSpec | None:
    return spec if spec.parts and all(isinstance(it.source, Path) for it in spec.parts) else None
