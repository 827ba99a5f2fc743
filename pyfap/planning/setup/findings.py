"""What was recognised in the user's files."""

from dataclasses import dataclass, field
from typing import Literal

from pyfap.planning.setup.scanning import Column, Scan

Technology = Literal["gsm", "lte", "nr", "wifi"]
Measure = Literal["co", "adjacent", "weight", "level", "ratio", "handovers"]


@dataclass
class Remarks:
    """What the user is told, on the screen and at the top of the project."""

    guesses: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


@dataclass
class CellTable:
    scan: Scan
    columns: dict[str, Column]  # by our name
    current: list[Column]  # control channel first
    where: dict[str, str | list[str]] = field(default_factory=dict)

    @property
    def has_places(self) -> bool:
        return "latitude" in self.columns or "x" in self.columns


@dataclass
class Relation:
    """A table of pairs of cells. A matrix has no `ends`, and its one measure is headed `value`."""

    scan: Scan
    ends: tuple[Column, Column] | None
    measures: dict[Measure, str]  # their headings
    lists_neighbours: bool
    name: str = ""


@dataclass
class Findings:
    cells: CellTable
    relations: list[Relation] = field(default_factory=list)
    to_plan: tuple[Scan, Column] | None = None
    spectrum_sheets: list[Scan] = field(default_factory=list)
    rules_sheet: Scan | None = None
    unused: list[Scan] = field(default_factory=list)

    @property
    def neighbours(self) -> list[Relation]:
        return [relation for relation in self.relations if relation.lists_neighbours]
