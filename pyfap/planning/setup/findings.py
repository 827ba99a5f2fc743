"""What was recognised in the user's files."""

import shlex
from dataclasses import dataclass, field
from typing import Literal

from pyfap.planning.setup.scanning.scans import Column, Scan

Technology = Literal["gsm", "lte", "nr", "wifi", "bsic", "prach"]
Columns = tuple[Column, ...]


def flag(name: str, value: str) -> str:
    """As it can be pasted into a shell."""
    return f"--{name} {shlex.quote(value)}"


def headings_of(columns: Columns) -> str:
    return "+".join(it.heading for it in columns)


@dataclass
class Remarks:
    """What the user is told, on the screen and at the top of the project."""

    warnings: list[str] = field(default_factory=list)  # on what may change the plan
    guesses: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def add(self, other: "Remarks") -> None:
        for text in other.warnings:
            self.warn(text)
        self.guesses += other.guesses
        self.left_out += other.left_out


@dataclass(eq=False)
class Found:
    """One table of the project."""

    scan: Scan
    columns: dict[str, Columns] = field(default_factory=dict)  # by our name, traits too
    none: dict[str, list[str]] = field(default_factory=dict)  # by heading
    keys: dict[str, object] = field(default_factory=dict)  # its other keys in the project
    units: dict[str, str] = field(default_factory=dict)
    explained: set[str] = field(default_factory=set)  # the unused headings that have had their word
    remarks: Remarks = field(default_factory=Remarks)
    name: str = ""

    @property
    def has_places(self) -> bool:
        return not self.columns.keys().isdisjoint(["latitude", "x", "node_latitude"])

    @property
    def has_plan(self) -> bool:
        return not self.columns.keys().isdisjoint(["current", "pss", "bcc"])


@dataclass(eq=False)
class Relation(Found):
    """A table of pairs of cells. A matrix has no columns, and its one measure is headed `value`."""

    measures: dict[str, str] = field(default_factory=dict)  # their headings
    lists_neighbours: bool = False


@dataclass
class Findings:
    cells: Found | None  # None if only the tables of pairs name the cells
    relations: list[Relation] = field(default_factory=list)
    to_plan: Found | None = None
    sites: Found | None = None
    spectrum_sheets: list[Scan] = field(default_factory=list)
    rules_sheet: Scan | None = None

    @property
    def tables(self) -> list[Found]:
        return [it for it in (self.cells, self.sites, *self.relations, self.to_plan) if it]

    @property
    def neighbours(self) -> list[Relation]:
        return [relation for relation in self.relations if relation.lists_neighbours]

    @property
    def cell_columns(self) -> dict[str, Columns]:
        return self.cells.columns if self.cells else {}

    @property
    def has_places(self) -> bool:
        return bool(self.sites or (self.cells and self.cells.has_places))

    @property
    def has_sites(self) -> bool:
        return "site" in self.cell_columns or bool(self.cells and "site_metres" in self.cells.keys)
