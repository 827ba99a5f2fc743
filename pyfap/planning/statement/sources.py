"""Where a project's tables are, and which of their columns and rows it uses."""

import os
import re
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

from pyfap.base.errors import shown
from pyfap.base.frames import is_frame
from pyfap.base.notes import caution
from pyfap.formats.sheets.channel_lists import parse_channels
from pyfap.formats.text.encodings import stated_encoding
from pyfap.planning.cells.layout import CHANNEL_LISTS, COLUMNS, HEMISPHERES, NAMING, PLACING, TRAITS
from pyfap.planning.statement.cell_keys import CELL_KEYS, columns_by_band
from pyfap.planning.statement.keys import KeyPath, Section, near_spelling
from pyfap.planning.statement.settings import SETTING_KEYS
from pyfap.planning.tables.spec import Part, TableSpec, trait

FILE_KEYS = ("file", "sheet", "encoding")
PART_KEYS = (*FILE_KEYS, "header_row", "skip_rows", "rename")
TABLE_KEYS = (*PART_KEYS, "parts", "where", "columns", "traits", "none", "fill_down", "loose")
OTHER_COLUMNS = ("from", "to", "value", "cell", "site", *PLACING)
LAST_ROW = 2**20
_SYNONYMS = {"lat": "latitude", "lon": "longitude", "source": "from", "target": "to"}
_HINTS = {
    **dict.fromkeys(
        ["pyfap", *SETTING_KEYS], "it belongs to the project: put it above the first [section]"
    ),
    **{
        name: f'name a column in columns, as in columns = {{ {name} = "HEADING" }}'
        for name in (*COLUMNS, "from", "to", "value")
    },
}


@dataclass(frozen=True)
class Declared:
    spec: TableSpec
    section: Section
    by: dict[str, tuple[str, ...]] = field(default_factory=dict)  # for an end, the cells' columns


def file_of(section: Section, folder: Path) -> Path:
    given = section.values.get("file")
    if given is None:
        raise section.error(None, 'it names no file, as in file = "network.xlsx"')
    name = os.fspath(given) if isinstance(given, os.PathLike) else section.text("file") or ""
    if (
        isinstance(given, str)
        and re.search("[\b\t\n\f\r]", given)
        and not os.path.exists(folder / name)
    ):
        cause = "in double quotes, a backslash and the next letter make one character"
        raise section.error(
            "file",
            f"there is no file {shown(given)}: {cause}. Write / for \\, or use 'single quotes'",
        )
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


def _headings(given: Section, several: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
    """An empty text leaves a column out. Only some names can have several headings."""
    found = {}
    for name, value in given.values.items():
        if value is not None:
            found[name] = () if isinstance(value, str) and not value else given.texts(name)
            if len(found[name]) > 1 and name not in several:
                raise given.wrong(name, "one heading")
    return found


def _columns(section: Section, is_cells: bool) -> dict[str, tuple[str, ...]]:
    """In `columns`, names other than ours are allowed, for `same` and `cost`."""
    several = (*NAMING, *CHANNEL_LISTS) if is_cells else ("from", "to", "cell", "site")
    traits = section.inner("traits")
    traits.allow_only(TRAITS if is_cells else (*HEMISPHERES, "band"))
    return _headings(section.inner("columns"), several) | {
        trait(name): it for name, it in _headings(traits, ("ids", "antenna", "sector")).items()
    }


def refuse_stray_columns(table: Declared, used: set[str]) -> None:
    """A name in `columns` that is not ours, and that no rule uses, is likely to be a slip."""
    ours = COLUMNS if table.section.path == ("cells",) else OTHER_COLUMNS
    given = table.section.inner("columns")
    for name, heading in given.values.items():
        if name in ours or name in used or name in table.spec.where or not heading:
            continue
        cause = f"{shown(name)} is not a column of ours, and no rule uses it"
        if near := _SYNONYMS.get(name.lower()) or near_spelling(name, ours):
            raise given.error(name, f"{cause}: did you mean {near!r}?")
        if heading in ours:
            raise given.error(name, f"our name comes first, as in {heading} = {shown(name)}")
        hint = "it belongs in traits" if name in TRAITS else f"ours are {', '.join(ours)}"
        caution(f"{given.place(name)}: {cause}; {hint}")


def _row_numbers(section: Section, key: str) -> tuple[int, ...]:
    """One number, a list of them, or text such as "2-4"."""
    given = section.values.get(key)
    if isinstance(given, str):
        with section.blaming(key):
            given = parse_channels(given)
    numbers = () if given is None else given if isinstance(given, list | tuple | range) else [given]
    return tuple(_with(section, {key: it}).whole(key, 1, LAST_ROW) for it in numbers)


def _with(section: Section, values: dict[str, object]) -> Section:
    return Section({**section.values, **values}, section.locate, section.path, section.title)


def _part(section: Section, folder: Path | None) -> Part:
    if "frame" in section and not is_frame(section.values["frame"]):
        raise section.wrong("frame", "a pandas frame")
    if "frame" in section and "file" in section:
        raise section.error("file", "it has both a frame and a file: keep one")
    rename = section.inner("rename")
    return Part(
        section.values["frame"] if "frame" in section else file_of(section, folder or Path()),
        section.text("sheet"),
        encoding_of(section),
        _row_numbers(section, "header_row"),
        _row_numbers(section, "skip_rows"),
        {heading: rename.text(heading) or heading for heading in rename.values},
    )


def _listed(section: Section, key: str) -> list[object]:
    given = section.values.get(key)
    if isinstance(given, list | tuple) and not given:
        raise section.wrong(key, "a list that is not empty")
    return list(given) if isinstance(given, list | tuple) else [given]


def _parts(section: Section, folder: Path | None) -> tuple[Part, ...]:
    """Each entry of `parts` takes what it does not say from the table. So do lists of files or sheets."""
    entries = [section]
    if "parts" in section:
        entries = []
        for at, given in enumerate(_listed(section, "parts")):
            own = section.part(given, ("parts", at), f"{section.title} part {at + 1}")
            own.allow_only(PART_KEYS if folder else [*PART_KEYS, "frame"])
            entries.append(_with(own, {**section.values, **own.values}))
    return tuple(
        _part(_with(entry, {"file": file, "sheet": sheet}), folder)
        for entry in entries
        for file, sheet in product(_listed(entry, "file"), _listed(entry, "sheet"))
    )


def _by(section: Section) -> dict[str, tuple[str, ...]]:
    """One value serves both ends."""
    if not isinstance(section.values.get("by"), dict):
        return dict.fromkeys(("from", "to"), section.texts("by")) if "by" in section else {}
    given = section.inner("by")
    given.allow_only(("from", "to"))
    return {end: given.texts(end) for end in given.values if end in given}


def declared(parent: Section, value: object, path: KeyPath, folder: Path | None) -> Declared:
    """Without a folder the table is stated in Python, where it may be a frame."""
    if folder is None and is_frame(value):
        value = {"frame": value}
    elif isinstance(value, str | os.PathLike):
        value = {"file": value}
    is_cells = path == ("cells",)
    section = parent.part(value, path, f"[{'.'.join(map(str, path))}]")
    keys = [*TABLE_KEYS, *(CELL_KEYS if is_cells else ("matrix", "lists", "by"))]
    section.allow_only(keys if folder else [*keys, "frame"], _HINTS)
    if "named_in" in section and any(key in section for key in (*TABLE_KEYS, "frame")):
        raise section.error("named_in", "with named_in there is no table of cells to describe")
    spec = TableSpec(
        name=str(path[-1]),
        parts=() if "named_in" in section else _parts(section, folder),
        where=section.choices("where"),
        columns=_columns(section, is_cells),
        none=section.choices("none"),
        fill_down=section.texts("fill_down"),
        by_band=columns_by_band(section),
        is_loose=section.flag("loose"),
        matrix=section.flag("matrix"),
        has_lists=section.flag("lists"),
    )
    return Declared(spec, section, _by(section))
