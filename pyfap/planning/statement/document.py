"""A whole project as it is stated, in a project file, in a workbook or in Python."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from pyfap.base.errors import InputError, shown
from pyfap.base.frames import is_frame
from pyfap.base.notes import note
from pyfap.formats.sheets.sheet import Sheet, header_key
from pyfap.planning.statement import rules_sheet
from pyfap.planning.statement.keys import Section, advice
from pyfap.planning.statement.project_file import parse_text, read_project_file
from pyfap.planning.statement.rules import RULE_KEYS, RuleSpec, parse_rules
from pyfap.planning.statement.settings import SETTING_KEYS, ensure_known_version
from pyfap.planning.statement.sources import (
    FILE_KEYS,
    Declared,
    declared,
    encoding_of,
    file_of,
    refuse_stray_columns,
)
from pyfap.planning.tables.loading import Loader
from pyfap.planning.tables.spec import Part, TableSpec

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_HINTS = {
    **dict.fromkeys([*FILE_KEYS, "columns", "where", "plan"], "it belongs under [cells]"),
    **dict.fromkeys(RULE_KEYS, "it belongs under [[rules]]"),
    "channels": "did you mean 'spectrum'?",
    "version": "did you mean 'pyfap'?",
}


@dataclass(frozen=True, kw_only=True)
class Statement:
    top: Section  # holds the settings
    cells: Declared
    tables: dict[str, Declared]
    rules: tuple[RuleSpec, ...]
    file: Path | None = None


def _title(sheets: Iterable[str], name: str) -> str | None:
    return next((title for title in sheets if header_key(title) == header_key(name)), None)


class _Reader:
    """Gathers the rules. The sheets of a workbook that holds rules are tables by their titles."""

    def __init__(self, top: Section, folder: Path | None, loader: Loader) -> None:
        self.top, self.folder, self.loader = top, folder, loader
        self.workbooks: list[Path] = []

    def _rules_in_file(self, entry: Section) -> list[Section]:
        entry.allow_only(FILE_KEYS)
        path, wanted = file_of(entry, self.folder or Path()), entry.text("sheet")
        encoding = encoding_of(entry)
        with entry.blaming("file"):
            sheets = self.loader.sheets(path, encoding)
        title = _title(sheets, wanted or "rules")
        if title is None and (wanted or len(sheets) != 1):
            cause = f"{path.name} has no sheet {shown(wanted or 'rules')}"
            raise entry.error("sheet", f"{cause}: {advice(wanted or 'rules', sheets)}")
        if len(sheets) > 1:
            self.workbooks.append(path)
        return rules_sheet.sheet_rules(sheets[next(iter(sheets)) if title is None else title])

    def _rules_beside(self, cells: Declared) -> list[Section]:
        path = cells.spec.parts[0].source if cells.spec.parts else None
        if isinstance(path, Path) and path.suffix.lower() in WORKBOOK_SUFFIXES:
            sheets = self.loader.sheets(path)
            if title := _title(sheets, "rules"):
                note(f"the rules are read from {sheets[title].source}")
                self.workbooks.append(path)
                return rules_sheet.sheet_rules(sheets[title])
        raise self.top.error(None, "it has no rules: add [[rules]], or a sheet named rules")

    def rules(self, given: object) -> list[Section]:
        if is_frame(given):
            return rules_sheet.frame_rules(given)
        if isinstance(given, str | os.PathLike):
            given = {"file": given}
        if isinstance(given, Mapping) and "file" in given:
            return self._rules_in_file(self.top.part(given, ("rules",), "[rules]"))
        if isinstance(given, Mapping) and self.folder:
            raise self.top.error("rules", "each rule starts with [[rules]], in double brackets")
        if isinstance(given, Mapping | bytes) or not isinstance(given, Iterable):
            raise self.top.error("rules", f"rules is {shown(given)}, expected a list of rules")
        found = []
        for at, value in enumerate(given):
            entry = self.top.part(value, ("rules", at), f"rule {at + 1}")
            is_file = "file" in entry and "name" not in entry
            found += self._rules_in_file(entry) if is_file else [entry]
        return found

    def _sheet_as_table(self, name: str, user: Section, key: str, known: list[str]) -> Declared:
        for path in self.workbooks:
            sheets = self.loader.sheets(path, None)
            if title := _title(sheets, name):
                spec = TableSpec(name, (Part(path, title),))
                return Declared(spec, Section({}, title=user.place(key)))
            known = [*known, *(it for it in sheets if header_key(it) not in ("rules", "settings"))]
        raise user.error(key, f"{key} names the unknown table {shown(name)}: {advice(name, known)}")

    def statement(self, file: Path | None) -> Statement:
        top = self.top
        ensure_known_version(top)
        top.allow_only(["pyfap", *SETTING_KEYS, "cells", "tables", "rules"], _HINTS)
        if "cells" not in top:
            raise top.error(None, "it has no [cells], which names the table of cells")
        cells = declared(top, top.values["cells"], ("cells",), self.folder)
        given = top.part(top.values["tables"] if "tables" in top else {}, ("tables",), "tables")
        tables = {
            name: declared(top, value, ("tables", name), self.folder)
            for name, value in given.values.items()
        }
        entries = self.rules(top.values["rules"]) if "rules" in top else self._rules_beside(cells)
        rules = parse_rules(entries)
        uses = [(rule.section, key) for rule in rules for key in ("listed", "shared")]
        for user, key in [(cells.section, "plan"), (cells.section, "positions"), *uses]:
            if (name := user.text(key)) and name not in tables:
                tables[name] = self._sheet_as_table(name, user, key, list(tables))
        for name in cells.section.texts("named_in"):
            if name not in tables:
                tables[name] = self._sheet_as_table(name, cells.section, "named_in", list(tables))
        refuse_stray_columns(cells, {column for rule in rules for column in rule.same})
        for table in tables.values():
            refuse_stray_columns(table, {it.cost for it in rules if isinstance(it.cost, str)})
        return Statement(top=top, cells=cells, tables=tables, rules=rules, file=file)


def from_python(arguments: Mapping[str, object], loader: Loader) -> Statement:
    return _Reader(Section(arguments), None, loader).statement(None)


def rules_from_python(given: object) -> tuple[RuleSpec, ...]:
    return parse_rules(_Reader(Section({}), None, Loader()).rules(given))


def from_project_file(file: Path, loader: Loader) -> Statement:
    return _from_project(read_project_file(file), file, loader)


def from_project_text(text: str, file: Path, loader: Loader) -> Statement:
    return _from_project(parse_text(text, file), file, loader)


def _from_project(top: Section, file: Path, loader: Loader) -> Statement:
    if "pyfap" not in top and "cells" not in top:
        raise InputError(f"{file}: not a pyfap project, which has pyfap = 1 and [cells]")
    return _Reader(top, file.parent, loader).statement(file)


def _in_workbook(keys: object, file: Path, sheet: str) -> object:
    """A table's keys from the settings, where the file and the sheet go without saying."""
    if not isinstance(keys, dict) or "file" in keys:
        return keys
    return {"file": file.name, "sheet": sheet} | keys


def from_workbook(file: Path, sheets: Mapping[str, Sheet], loader: Loader) -> Statement:
    title = _title(sheets, "settings")
    settings = rules_sheet.sheet_settings(sheets[title]) if title else Section({})
    values = dict(settings.values)
    if "cells" not in values and not _title(sheets, "cells"):
        raise InputError(
            f"{file}: it has rules, but no sheet named cells: rename the sheet of cells, or name "
            "it in the sheet settings as cells.sheet"
        )
    values["cells"] = _in_workbook(
        values.get("cells", {}), file, _title(sheets, "cells") or "cells"
    )
    if isinstance(tables := values.get("tables"), dict):
        values["tables"] = {name: _in_workbook(keys, file, name) for name, keys in tables.items()}
    values.setdefault("rules", {"file": file.name})
    return _Reader(Section(values, settings.locate), file.parent, loader).statement(file)
