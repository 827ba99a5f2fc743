"""A project's loaded tables. It keeps them, so that other rules need no second reading."""

from dataclasses import dataclass

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.notes import Note, taking_notes
from pyfap.planning.statement.document import Statement
from pyfap.planning.statement.keys import Section, advice
from pyfap.planning.statement.sources import Declared
from pyfap.planning.tables import Loader, Table


@dataclass(frozen=True, eq=False, kw_only=True)
class Catalogue:
    cells: Table
    plan: Table | None
    tables: dict[str, Table]
    left_out: frozenset[str]  # the cells whose rows `where` does not keep
    sources: tuple[str, ...]
    notes: tuple[Note, ...]  # made while loading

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
        each = [headings] if isinstance(headings, str) else headings
        if any(f"no column {shown(heading)}" in message for heading in each):
            return section.part(spec.columns, ("columns",), section.title), name
    if "where keeps" in message or any(f"no column {shown(it)}" in message for it in spec.where):
        return section, "where"
    if spec.sheet and f"sheet {shown(spec.sheet)}" in message:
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
            loaded.position(name)
        except InputError as error:
            remedy = f'name its heading, as in columns = {{ {name} = "HEADING" }}'
            raise table.section.error("columns", f"{error}; {remedy}") from None
    return loaded


def _left_out(cells: Table) -> frozenset[str]:
    at = cells.position("cell")
    dropped = np.setdiff1d(np.arange(len(cells.body)), cells.kept).tolist()
    return frozenset(str(text) for row in dropped for text in cells.body[row][1][at : at + 1])


def load_catalogue(statement: Statement, loader: Loader) -> Catalogue:
    plan = statement.cells.section.text("plan")
    related = {name for rule in statement.rules for name in (rule.listed, rule.shared)}
    with taking_notes() as taken:
        cells = _load(statement.cells, loader, ["cell"])
        tables = {}
        for name, table in statement.tables.items():
            needed = ["from", "to"] if name in related else []
            tables[name] = _load(table, loader, [*needed, "cell"] if name == plan else needed)
    files = [*([statement.file] if statement.file else []), *loader.sources]
    return Catalogue(
        cells=cells,
        plan=tables[plan] if plan else None,
        tables=tables,
        left_out=_left_out(cells) - {""},
        sources=tuple(dict.fromkeys(str(file.resolve()) for file in files)),
        notes=tuple(taken),
    )
