"""Where a project's tables are, and which of their columns and rows it uses."""

import os
from dataclasses import dataclass
from numbers import Real
from pathlib import Path

from pyfap.base.errors import shown
from pyfap.base.frames import is_frame
from pyfap.base.labels import plain
from pyfap.base.notes import caution
from pyfap.formats.text.encodings import stated_encoding
from pyfap.planning.statement.keys import KeyPath, Section, near_spelling
from pyfap.planning.statement.settings import SETTING_KEYS
from pyfap.planning.tables import TableSpec

FILE_KEYS = ("file", "sheet", "encoding")
CELL_COLUMNS = (
    *("cell", "demand", "site", "carrier", "latitude", "longitude", "azimuth", "x", "y"),
    *("allowed", "blocked", "fixed", "current"),
)
LIST_COLUMNS = ("allowed", "blocked", "fixed", "current")
_SYNONYMS = {"lat": "latitude", "lon": "longitude", "source": "from", "target": "to"}
_HINTS = {
    **dict.fromkeys(
        ["pyfap", *SETTING_KEYS], "it belongs to the project: put it above the first [section]"
    ),
    **{
        name: f'name a column in columns, as in columns = {{ {name} = "HEADING" }}'
        for name in (*CELL_COLUMNS, "from", "to", "value")
    },
}


@dataclass(frozen=True)
class Declared:
    spec: TableSpec
    section: Section


def file_of(section: Section, folder: Path) -> Path:
    given = section.values.get("file")
    if given is None:
        raise section.error(None, 'it names no file, as in file = "network.xlsx"')
    name = os.fspath(given) if isinstance(given, os.PathLike) else section.text("file") or ""
    path = folder / name
    if not os.path.exists(path) and os.path.exists(folder / name.replace("\\", "/")):
        path = folder / name.replace("\\", "/")  # the project was written on Windows
    if not os.path.exists(path):
        can_list = os.path.isdir(path.parent) and os.access(path.parent, os.R_OK)
        near = near_spelling(path.name, os.listdir(path.parent) if can_list else [])
        hint = f": did you mean {near!r}?" if near else ""
        raise section.error("file", f"there is no file {shown(name)} in {folder.absolute()}{hint}")
    if not os.path.isfile(path):
        raise section.error("file", f"{shown(name)} is not a plain file")
    return path


def encoding_of(section: Section) -> str | None:
    encoding = section.text("encoding")
    with section.blaming("encoding"), stated_encoding(encoding):
        return encoding


def _inner(section: Section, key: str) -> Section:
    return section.part(section.values.get(key, {}), (key,), f"{section.title} {key}")


def _columns(section: Section, is_cells: bool) -> dict[str, str | tuple[str, ...]]:
    """Names other than ours are allowed, for `same` and `cost`."""
    given = _inner(section, "columns")
    columns: dict[str, str | tuple[str, ...]] = {}
    for name in given.values:
        headings = given.texts(name)
        if len(headings) > 1 and not (is_cells and name in LIST_COLUMNS):
            raise given.wrong(name, "one heading")
        if headings:
            columns[name] = headings if len(headings) > 1 else headings[0]
    return columns


def refuse_stray_columns(table: Declared, used: set[str]) -> None:
    """A name in `columns` that is not ours, and that no rule uses, is likely to be a slip."""
    ours = CELL_COLUMNS if table.section.path == ("cells",) else ("from", "to", "value", "cell")
    given = _inner(table.section, "columns")
    for name, heading in table.spec.columns.items():
        if name in ours or name in used or name in table.spec.where:
            continue
        cause = f"{shown(name)} is not a column of ours, and no rule uses it"
        if near := _SYNONYMS.get(name.lower()) or near_spelling(name, ours):
            raise given.error(name, f"{cause}: did you mean {near!r}?")
        if heading in ours:
            raise given.error(name, f"our name comes first, as in {heading} = {shown(name)}")
        caution(f"{given.place(name)}: {cause}; ours are {', '.join(ours)}")


def _where(section: Section) -> dict[str, object]:
    given = _inner(section, "where")
    for column, value in given.values.items():
        choices = value if isinstance(value, list | tuple) else [value]
        if not choices or not all(isinstance(plain(it), str | Real) for it in choices):
            raise given.wrong(column, "text, a number or a list of those")
    return {column: plain(value) for column, value in given.values.items()}


def declared(parent: Section, value: object, path: KeyPath, folder: Path | None) -> Declared:
    """Without a folder the table is stated in Python, where it may be a frame."""
    if folder is None and is_frame(value):
        value = {"frame": value}
    elif isinstance(value, str | os.PathLike):
        value = {"file": value}
    is_cells = path == ("cells",)
    section = parent.part(value, path, f"[{'.'.join(map(str, path))}]")
    keys = [*FILE_KEYS, "where", "columns", "plan" if is_cells else "matrix"]
    section.allow_only(keys if folder else [*keys, "frame"], _HINTS)
    if "frame" in section and not is_frame(section.values["frame"]):
        raise section.wrong("frame", "a pandas frame")
    if "frame" in section and "file" in section:
        raise section.error("file", "it has both a frame and a file: keep one")
    spec = TableSpec(
        name=str(path[-1]),
        source=section.values["frame"]
        if "frame" in section
        else file_of(section, folder or Path()),
        sheet=section.text("sheet"),
        encoding=encoding_of(section),
        where=_where(section),
        columns=_columns(section, is_cells),
        matrix=section.flag("matrix"),
    )
    return Declared(spec, section)
