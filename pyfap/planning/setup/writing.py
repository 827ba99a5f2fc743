"""The text of a project file, for a person to read and edit."""

import os
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import tomlkit

from pyfap.formats.sheets.channel_lists import channel_text
from pyfap.planning.setup.findings import Findings, Relation, Remarks, Technology
from pyfap.planning.setup.presets import DraftRule, Value
from pyfap.planning.setup.scanning import Scan
from pyfap.planning.setup.spectrum import StatedBands

WIDTH = 98
PLAN_TABLE = "to_plan"
_NAMES = {"gsm": "GSM channels", "lte": "LTE identities", "nr": "NR identities"}


@dataclass(frozen=True)
class Draft:
    technology: Technology
    findings: Findings
    bands: StatedBands
    rules: list[DraftRule]
    remarks: Remarks


def _comment(text: str, indent: str = "") -> Iterator[str]:
    """Users' text cannot end a comment: no line break or control character is left in it."""
    plain = "".join(sign if sign.isprintable() else " " for sign in text)
    for line in textwrap.wrap(plain, WIDTH, subsequent_indent=indent, break_on_hyphens=False):
        yield f"# {line}"


def _quoted(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(it if it.isprintable() else f"\\U{ord(it):08x}" for it in escaped) + '"'


def _value(value: Value) -> str:
    if isinstance(value, str):
        return _quoted(value)
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    is_whole = isinstance(value, float) and value.is_integer() and value < 1e15
    return tomlkit.item(int(value) if is_whole else value).as_string()


def _key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else _quoted(key)


def _keys(keys: Mapping[str, Value]) -> Iterator[str]:
    for key, value in keys.items():
        yield f"{_key(key)} = {_value(value)}"


def _inline(name: str, keys: Mapping[str, Value]) -> str:
    return f"{name} = {{ {', '.join(_keys(keys))} }}"


def _source(scan: Scan, folder: Path) -> Iterator[str]:
    path = scan.path.parent.resolve() / scan.path.name
    with suppress(ValueError):  # on another drive
        path = Path(os.path.relpath(path, folder.resolve()))
    keys = {"file": path.as_posix(), "sheet": scan.sheet, "encoding": scan.encoding}
    return _keys({key: value for key, value in keys.items() if value})


def _preamble(technology: Technology, remarks: Remarks) -> Iterator[str]:
    subject = _NAMES.get(technology, "Wi-Fi channels")
    yield from _comment(f"A project for {subject}, begun by `pyfap init`. It is yours to edit.")
    for title, entries in (("Guessed:", remarks.guesses), ("Left out:", remarks.left_out)):
        if entries:
            yield from ("#", f"# {title}")
        for entry in entries:
            yield from _comment(f"- {entry}", "  ")


def _spectrum(bands: StatedBands) -> Iterator[str]:
    if bands.control != bands.traffic:
        yield from _comment("For each cell's first channel, and for its others.")
    if bands.reserved:
        yield from _comment(f"Without the reserved {channel_text(sorted(bands.reserved))}.")
    yield from _keys(bands.texts())


def _cells(draft: Draft, folder: Path) -> Iterator[str]:
    findings, cells = draft.findings, draft.findings.cells
    yield from ("", "[cells]", *_source(cells.scan, folder))
    if cells.where:
        yield _inline("where", cells.where)
    if findings.to_plan:
        yield from _comment(
            "Only the cells of this table are planned. The others stay as they are."
        )
        yield from _keys({"plan": PLAN_TABLE})
    columns: dict[str, Value] = {name: column.heading for name, column in cells.columns.items()}
    if current := [column.heading for column in cells.current]:
        columns["current"] = current if current[1:] else current[0]
        if draft.technology == "gsm":
            columns.setdefault("demand", "current")
    yield from ("", "# pyfap's name = your heading. `current` is the live plan.", "[cells.columns]")
    yield from _keys(columns)
    if findings.to_plan:
        scan, column = findings.to_plan
        yield from ("", f"[tables.{PLAN_TABLE}]", *_source(scan, folder))
        yield _inline("columns", {"cell": column.heading})


def _table(relation: Relation, folder: Path) -> Iterator[str]:
    yield from ("", f"[tables.{_key(relation.name)}]", *_source(relation.scan, folder))
    if relation.ends is None:
        yield "matrix = true"
    else:
        yield _inline("columns", {"from": relation.ends[0].heading, "to": relation.ends[1].heading})


def _rules(rules: Sequence[DraftRule]) -> Iterator[str]:
    if rules:
        yield from ("", "# A rule with a cost or an estimate is priced. Any other must hold.")
    for rule in rules:
        yield from ("", *_comment(rule.comment), "[[rules]]")
        yield from _keys({"name": rule.name, **rule.keys})


def project_text(draft: Draft, folder: Path) -> str:
    """With paths relative to the folder that the project will stand in."""
    findings = draft.findings
    lines = [*_preamble(draft.technology, draft.remarks), "", "pyfap = 1", *_spectrum(draft.bands)]
    lines += _cells(draft, folder)
    for relation in findings.relations:
        lines += _table(relation, folder)
    if findings.rules_sheet:
        lines += ["", "# The rules are the rows of this sheet.", "[rules]"]
        lines += _source(findings.rules_sheet, folder)
    return "\n".join([*lines, *_rules(draft.rules), ""])
