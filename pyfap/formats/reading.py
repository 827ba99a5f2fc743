"""Finds a problem's format and reads it."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pyfap.base.errors import InputError, located, shown
from pyfap.base.labels import is_keyed
from pyfap.base.notes import note
from pyfap.base.numbers import whole
from pyfap.base.pairs import is_frame
from pyfap.base.problem import Problem, choice, data_of
from pyfap.channels.problem import ChannelProblem
from pyfap.channels.restrictions import MAX_RANGE
from pyfap.formats import json_problem
from pyfap.formats.benchmarks import (
    calma,
    cardiff,
    cnf,
    cost259,
    dimacs,
    dimacs_binary,
    fcc,
    number_streams,
    roadef,
    tsplib,
    wcsp,
)
from pyfap.formats.builtin import BUILT_IN
from pyfap.formats.sheets import workbook
from pyfap.formats.sheets.csv_and_frames import read_csv, read_frame
from pyfap.formats.sheets.sheet import Sheet, header_key
from pyfap.formats.sheets.skipped import note_tables
from pyfap.formats.sheets.workbook import is_workbook as is_workbook
from pyfap.formats.tables import problems
from pyfap.formats.text import foreign
from pyfap.formats.text.decoding import decode, files_by_name, plain_name, read_bytes
from pyfap.formats.text.files import as_path
from pyfap.formats.text.left_out import few


def _one_table(text: str, path: Path) -> Problem:
    return problems.read({"": read_csv(text, path)})


_TEXT_READERS: dict[str, Callable[[str, Path], Problem]] = {
    "json": json_problem.read,
    "csv": _one_table,
    "tsv": _one_table,
    "dimacs": dimacs.read,
    "cardiff": cardiff.read,
    "cost259": cost259.read,
    "roadef": roadef.read,
    "wcsp": wcsp.read,
    "cnf": cnf.read,
    "wcnf": cnf.read,
    "tsplib": tsplib.read,
    "lower-triangle": number_streams.read_lower_triangle,
    "coordinates": number_streams.read_coordinates,
    "dcmst": number_streams.read_dcmst,
    "matrix": number_streams.read_matrix,
}
FORMATS = (*_TEXT_READERS, "xlsx", "tables", "calma", "fcc")
SUFFIXES = {
    **{f".{name}": name for name in ("json", "csv", "tsv", "xlsx", "wcsp", "cnf", "wcnf")},
    ".col": "dimacs",
    ".clq": "dimacs",
    ".scen": "cost259",
    ".tsp": "tsplib",
}
_SIGNS = {
    "json": r"\A\s*\{",
    "dimacs": r"^[ \t]*p[ \t]+(edges?|col|band)\b",
    "cnf": r"^[ \t]*p[ \t]+w?cnf\b",
    "cost259": r"^[ \t]*GENERAL_INFORMATION\b",
    "roadef": r"^[ \t]*(DM|TR|C[IED])[ \t]+[0-9]+[ \t]+[0-9]+\b",
    "tsplib": r"^[ \t]*(EDGE_WEIGHT_(TYPE|SECTION)|EDGE_DATA_SECTION|TOUR_SECTION)\b",
}
_DELIMITER = re.compile(r"[,;]|[a-z]\t", re.IGNORECASE)


def _marked_format(text: str, path: Path) -> str | None:
    """The format that the name or a keyword shows."""
    if (name := SUFFIXES.get(plain_name(path).suffix.lower())) in _TEXT_READERS:
        return name
    if cardiff.is_cardiff(text, path):
        return "cardiff"
    for name, sign in _SIGNS.items():
        if re.search(sign, text[:100_000], re.MULTILINE | re.IGNORECASE):
            return name
    return None


def _table_name(file_name: str) -> str | None:
    stem, _, suffix = file_name.partition(".")
    return stem if suffix in ("csv", "tsv", "txt", "xlsx", "xls", "ods") else None


def ensure_input_survives(source: str, output: Path) -> None:
    """Refuse an output that is the input, or that a folder's reader would take for a part of it."""
    given, target = Path(source).resolve(), output.resolve()
    name = plain_name(target).name.lower()
    is_part = target.parent == given and (
        _table_name(name) in problems.NAMES or name in (*calma.FILES, *fcc.FILES)
    )
    if target.parent == (given if given.is_dir() else given.parent) and calma.is_part(target):
        is_part = is_part or given.is_dir() or calma.is_part(given)
    is_part = is_part or (
        target.parent == given.parent and fcc.is_part(target) and fcc.is_part(given)
    )
    if given.exists() and (is_part or (target.exists() and target.samefile(given))):
        raise InputError(f"{output}: that would overwrite the input: choose another name")


def folder_tables(folder: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    others = []
    for name, path in files_by_name(folder).items():
        if (stem := _table_name(name)) is None:
            continue
        if stem not in problems.NAMES:
            others.append(stem)
        elif found.setdefault(stem, path) != path:
            raise InputError(f"{folder}: it has both {found[stem].name} and {path.name}: keep one")
    problems.refuse_misspelt_and_note_unread(others, found)
    return found


def _sheet(name: str, path: Path) -> Sheet:
    if not is_workbook(data := read_bytes(path), path):
        return read_csv(decode(data, path), path)
    sheets = workbook.read(data, path, problems.NAMES)
    if name not in sheets and len(sheets) != 1:
        raise InputError(f"{path}: expected one sheet, or one named {name}")
    chosen = name if name in sheets else next(iter(sheets))
    others = [title for title, sheet in sheets.items() if title != chosen and sheet.lines]
    note_tables(others, f"of {path.name}, only the sheet {name} is read")
    return sheets[chosen]


def _load_folder(folder: Path, format: str | None) -> Problem:
    if format == "calma" or (not format and calma.is_in(folder)):
        return calma.read(folder)
    problem = problems.read({name: _sheet(name, it) for name, it in folder_tables(folder).items()})
    files = files_by_name(folder).items()
    if others := [it.name for name, it in files if name[0] != "." and not _table_name(name)]:
        note(f"left out of the folder: {few(others)}")
    return problem


def _load_unmarked(text: str, data: bytes, path: Path) -> Problem:
    """Text that shows no format of ours is a table, if it is anything that we read."""
    foreign.refuse_by_content(data, path)
    try:
        if not _DELIMITER.search(text, 0, 100_000):
            raise InputError(
                f"{path}: the format is not clear: give --format, one of {', '.join(FORMATS)}"
            )
        return _one_table(text, path)
    except InputError:
        foreign.refuse_by_suffix(path)
        raise


def _load_file(data: bytes, path: Path, format: str | None, lacks_channels: bool) -> Problem:
    if format in (None, "dimacs") and (parts := dimacs_binary.split(data)):
        return dimacs.read_binary(*parts, path)
    try:
        if format == "xlsx" or (not format and is_workbook(data, path)):
            return problems.read(workbook.read(data, path, problems.NAMES))
        text = decode(data, path)
    except InputError:
        if not data.startswith(b"PK") and b"\0" in data:
            foreign.refuse_by_content(data, path)
            foreign.refuse_by_suffix(path)
        raise
    if format := format or _marked_format(text, path):
        problem = _TEXT_READERS[format](text, path)
        if format == "cardiff" and lacks_channels:
            raise InputError(f"{path}: a Cardiff file has no spectrum: give --channels K")
        return problem
    return _load_unmarked(text, data, path)


def load(path: Path, format: str | None, *, lacks_channels: bool = False) -> Problem:
    if format in (None, "calma") and path.is_file() and calma.is_part(path):
        return calma.read(path)
    if path.is_dir() != (format in ("tables", "calma", "fcc")) and format:
        raise InputError(f"the format {format} is for a {'file' if path.is_dir() else 'folder'}")
    if path.is_dir():
        return _load_folder(path, format)
    data = read_bytes(path)
    try:
        return _load_file(data, path, format, lacks_channels)
    except InputError:
        # Whatever the name or the option promised, the content may tell what the file really is.
        foreign.refuse_by_content(data, path)
        raise


def _fcc_folder(path: Path, format: str | None) -> Path | None:
    if format not in (None, "fcc"):
        return None
    if path.is_dir():
        return path if format or fcc.is_in(path) else None
    return path.parent if fcc.is_part(path) else None


def _built_in(path: Path) -> Problem:
    for name, make in BUILT_IN.items():
        if name.lower() == str(path).lower():
            return make()
    hint = f"; the built-in problems are {', '.join(BUILT_IN)}" if ":" in path.name else ""
    raise InputError(f"there is no such file or folder{hint}")


def _complete(problem: Problem, given: Mapping[str, object]) -> Problem:
    options = {name: value for name, value in given.items() if value is not None}
    if isinstance(problem, ChannelProblem) and "channels" in options:
        options["spectrum"] = range(1, whole(options.pop("channels"), "channels", 1, MAX_RANGE) + 1)
        is_priced = data_of(problem).priced_gaps.size > 0
        options.setdefault("objective", "interference" if is_priced else "violations")
    if options.get("objective") == problem.objective and "spectrum" not in options:
        del options["objective"]
    for name, value in options.items():
        if name not in data_of(problem).options:
            raise InputError(f"{name}={shown(value)} does not apply to a {type(problem).__name__}")
    return problem.replace(**options) if options else problem


def read_source(source: Any, format: str | None, options: Mapping[str, object]) -> Problem:
    if is_frame(source) or is_keyed(source):
        frames = {"the frame": source} if is_frame(source) else source
        sheets = {header_key(str(name)): read_frame(it, str(name)) for name, it in frames.items()}
        if len(sheets) > 1:
            for name in sheets:
                choice(name, "a table's name", problems.NAMES)
        return _complete(problems.read(sheets), options)
    path = as_path(source)
    with located(path):
        if not os.path.exists(path):
            return _complete(_built_in(path), options)
        if folder := _fcc_folder(path, format):
            highest = options.get("channels")
            stations = fcc.read(folder, None if highest is None else whole(highest, "channels", 1))
            return _complete(stations, {**options, "channels": None})
        problem = load(path, format, lacks_channels=options.get("channels") is None)
        return _complete(problem, options)
