"""Reads the plan in a copy of the table of cells, by the project's own account of that table."""

from dataclasses import dataclass, replace
from pathlib import Path

from pyfap.base.errors import InputError
from pyfap.base.labels import Label
from pyfap.base.notes import taking_notes
from pyfap.formats.sheets.table import each_heading
from pyfap.planning.cells.layout import CellLayout
from pyfap.planning.cells.live_plan import LivePlan
from pyfap.planning.cells.rows import cell_rows
from pyfap.planning.compiling.catalogue import Catalogue
from pyfap.planning.tables.loading import Loader
from pyfap.planning.tables.spec import TableSpec, trait


@dataclass(frozen=True, eq=False)
class CopyReader:
    spec: TableSpec
    layout: CellLayout
    may_be_bonded: bool

    @property
    def is_plain(self) -> bool:
        spec, layout, part = self.spec, self.layout, self.spec.parts[0]
        is_coded = (
            layout.units.get("current") == "octal"
            or self.may_be_bonded
            or any(trait(it) in spec.columns for it in ("pss", "bcc"))
        )
        has_rows = layout.several_rows or spec.parts[1:] or part.header_rows or part.skip_rows
        is_joined = len(each_heading(spec.columns.get("cell", ()))) > 1
        return not (is_coded or has_rows or is_joined or spec.none or layout.control_again)

    def plan_in(self, path: Path) -> dict[Label, list[int]] | None:
        """A folder stands for the copies of several files."""
        parts = (
            replace(it, source=path / it.source.name if path.is_dir() else path)
            for it in self.spec.parts
        )
        with taking_notes():
            try:
                table = Loader().table(replace(self.spec, parts=tuple(parts)))
            except InputError:
                return None
            rows = cell_rows(table, self.layout)
            plan = LivePlan(rows, self.layout, self.may_be_bonded).plan()
        return (
            dict(zip(rows.first.texts("cell"), map(list, plan), strict=True)) if any(plan) else None
        )


def copy_reader(catalogue: Catalogue, may_be_bonded: bool) -> CopyReader | None:
    return CopyReader(catalogue.spec, catalogue.layout, may_be_bonded) if catalogue.spec else None
