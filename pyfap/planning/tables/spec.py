"""What a project says about one table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pyfap.base.frames import Frame
from pyfap.formats.sheets.table import Headings


@dataclass(frozen=True, eq=False)
class Part:
    """One file, sheet or frame. Rows go by the numbers that a spreadsheet shows."""

    source: Path | Frame
    sheet: str | None = None
    encoding: str | None = None
    header_rows: tuple[int, ...] = ()  # without any, the header is found by the headings
    skip_rows: tuple[int, ...] = ()
    rename: Mapping[str, str] = field(default_factory=dict)  # its heading, and the table's


@dataclass(frozen=True, eq=False)
class TableSpec:
    name: str
    parts: tuple[Part, ...]
    where: Mapping[str, object] = field(default_factory=dict)  # a value, or a list of them
    columns: Mapping[str, Headings] = field(default_factory=dict)
    none: Mapping[str, object] = field(default_factory=dict)  # likewise
    fill_down: tuple[str, ...] = ()
    by_band: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    is_loose: bool = False
    matrix: bool = False
    has_lists: bool = False  # its `to` columns each hold any number of cells


def trait(name: str) -> str:
    """Its name among the columns. It is no name that a project's `columns` could have meant."""
    return f"traits.{name}"


def each_value(given: object) -> list[object]:
    return list(given) if isinstance(given, list | tuple | set | range) else [given]
