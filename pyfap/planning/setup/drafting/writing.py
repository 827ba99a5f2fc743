"""The text of a project file, for a person to read and edit."""

import os
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import tomlkit

from pyfap.formats.sheets.channel_lists import channel_text
from pyfap.formats.sheets.headings import matches
from pyfap.planning.cells.layout import COLUMNS, PLACING, TRAITS
from pyfap.planning.setup.drafting.presets import DraftRule
from pyfap.planning.setup.drafting.spectrum import Spectrum
from pyfap.planning.setup.findings import Columns, Findings, Found, Remarks, Technology
from pyfap.planning.setup.scanning.scans import Scan
from pyfap.planning.tables.spec import Part

WIDTH = 98
PLAN_TABLE, SITE_TABLE = "to_plan", "sites"
_NAMES = {
    "gsm": "GSM channels",
    "lte": "LTE identities",
    "nr": "NR identities",
    "wifi": "Wi-Fi channels",
    "bsic": "GSM base station identity codes",
    "prach": "PRACH roots",
}
_USUAL_UNITS = ("m", "degrees", "decimal")


@dataclass(frozen=True)
class Draft:
    technology: Technology
    findings: Findings
    remarks: Remarks
    bands: str
    radar: bool = True
    spectrum: Spectrum | None = None
    rules: Sequence[DraftRule] = ()


def _comment(text: str, indent: str = "") -> Iterator[str]:
    """Users' text cannot end a comment: no line break or control character is left in it."""
    plain = "".join(sign if sign.isprintable() else " " for sign in text)
    for line in textwrap.wrap(plain, WIDTH, subsequent_indent=indent, break_on_hyphens=False):
        yield f"# {line}"


def _quoted(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join(it if it.isprintable() else f"\\U{ord(it):08x}" for it in escaped) + '"'


def _value(value: object) -> str:
    if isinstance(value, str):
        return _quoted(value)
    if isinstance(value, dict):
        return f"{{ {', '.join(_keys(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, float) and value.is_integer() and value < 1e15:
        return str(int(value))
    return tomlkit.item(value).as_string()


def _key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else _quoted(key)


def _keys(keys: Mapping[str, object]) -> Iterator[str]:
    for key, value in keys.items():
        yield f"{_key(key)} = {_value(value)}"


def _one_or_all(values: Sequence[object]) -> object:
    return list(values) if len(values) != 1 else values[0]


def _part_keys(part: Part, folder: Path) -> dict[str, object]:
    path = Path(part.source).parent.resolve() / Path(part.source).name
    with suppress(ValueError):  # on another drive
        path = Path(os.path.relpath(path, folder.resolve()))
    keys = {
        "file": path.as_posix(),
        "sheet": part.sheet,
        "encoding": part.encoding,
        "header_row": _one_or_all(part.header_rows),
        "skip_rows": part.skip_rows,
        "rename": dict(part.rename),
    }
    return {key: value for key, value in keys.items() if value}


def _source(scan: Scan, folder: Path, has_header: bool = True) -> Iterator[str]:
    """What all parts have in common stands once."""
    parts = [
        _part_keys(it if has_header else Part(it.source, it.sheet, it.encoding), folder)
        for it in scan.parts
    ]
    common = {key: it for key, it in parts[0].items() if all(own.get(key) == it for own in parts)}
    rest = [{key: it for key, it in own.items() if key not in common} for own in parts]
    yield from _keys(common)
    if (key := next(iter(rest[0]), None)) in ("file", "sheet") and all(
        list(it) == [key] for it in rest
    ):
        yield from _keys({key: [it[key] for it in rest]})
    elif parts[1:]:
        yield from ("parts = [", *(f"    {_value(it)}," for it in rest), "]")


def _preamble(technology: Technology, remarks: Remarks) -> Iterator[str]:
    yield from _comment(
        f"A project for {_NAMES[technology]}, begun by `pyfap init`. It is yours to edit."
    )
    sections = {
        "Warnings:": remarks.warnings,
        "Guessed:": remarks.guesses,
        "Left out:": remarks.left_out,
    }
    for title, entries in sections.items():
        if entries:
            yield from ("#", f"# {title}")
        for entry in entries:
            yield from _comment(f"- {entry}", "  ")


def _settings(draft: Draft) -> Iterator[str]:
    yield from _keys({"pyfap": 1, "bands": draft.bands} | ({} if draft.radar else {"radar": False}))
    if (spectrum := draft.spectrum) is None:
        return
    if spectrum.control != spectrum.traffic:
        yield from _comment("For each cell's first channel, and for its others.")
    if spectrum.reserved:
        yield from _comment(f"Without the reserved {channel_text(sorted(spectrum.reserved))}.")
    yield from _keys(spectrum.keys())


def _headings(columns: Mapping[str, Columns], names: Sequence[str]) -> dict[str, object]:
    return {
        name: _one_or_all([it.heading for it in columns[name]]) for name in names if name in columns
    }


def _columns(found: Found, names: Sequence[str]) -> dict[str, object]:
    """A heading that spells one of our names would be read, unless it is left out."""
    unwanted = [
        it for it in names if it not in found.columns and matches(it, found.scan.table.headings)
    ]
    return _headings(found.columns, names) | dict.fromkeys(unwanted, "")


def _layout(found: Found, folder: Path) -> Iterator[str]:
    yield from _source(found.scan, folder, "matrix" not in found.keys)
    yield from _keys({key: it for key, it in found.keys.items() if key != "by_band"})
    if found.none:
        numbers = {
            it: [int(v) if re.fullmatch("0|-?[1-9][0-9]{0,14}", v) else v for v in own]
            for it, own in found.none.items()
        }
        yield from _keys({"none": numbers})


def _cells(draft: Draft, folder: Path) -> Iterator[str]:
    findings, cells = draft.findings, draft.findings.cells
    yield from ("", "[cells]")
    if cells is None:
        yield from _keys({"named_in": [it.name for it in findings.relations]})
    else:
        yield from _layout(cells, folder)
    if cells and (
        units := {name: it for name, it in cells.units.items() if it not in _USUAL_UNITS}
    ):
        yield from _keys({"units": units})
    if findings.sites:
        yield from _keys({"positions": SITE_TABLE})
    if findings.to_plan:
        yield from _comment(
            "Only the cells of this table are planned. The others stay as they are."
        )
        yield from _keys({"plan": PLAN_TABLE})
    if cells is None:
        return
    if isinstance(by_band := cells.keys.get("by_band"), dict):
        yield from ("", "# Each row becomes one for each band, with these columns.")
        yield from ("[cells.by_band]", *_keys(by_band))
    columns = _columns(cells, COLUMNS)
    if draft.technology == "gsm" and "current" in cells.columns and "demand" not in cells.columns:
        columns["demand"] = "current"
    yield from ("", "# pyfap's name = your heading. `current` is the live plan.", "[cells.columns]")
    yield from _keys(columns)
    if traits := _headings(cells.columns, TRAITS):
        yield from ("", "[cells.traits]", *_keys(traits))


def _table(name: str, found: Found, names: Sequence[str], folder: Path) -> Iterator[str]:
    yield from ("", f"[tables.{_key(name)}]", *_layout(found, folder))
    if found.columns:
        yield from _keys({"columns": _columns(found, names)})
    if traits := _headings(found.columns, TRAITS):
        yield from _keys({"traits": traits})


def _rules(rules: Sequence[DraftRule]) -> Iterator[str]:
    if rules:
        yield from ("", "# A rule with a cost or an estimate is priced. Any other must hold.")
    for rule in rules:
        yield from ("", *_comment(rule.comment), "[[rules]]")
        yield from _keys({"name": rule.name, **rule.keys})


def project_text(draft: Draft, folder: Path) -> str:
    """With paths relative to the folder that the project will stand in."""
    findings = draft.findings
    lines = [
        *_preamble(draft.technology, draft.remarks),
        "",
        *_settings(draft),
        *_cells(draft, folder),
    ]
    if findings.sites:
        lines += _table(SITE_TABLE, findings.sites, ("site", *PLACING), folder)
    if findings.to_plan:
        lines += _table(PLAN_TABLE, findings.to_plan, ["cell"], folder)
    for relation in findings.relations:
        lines += _table(relation.name, relation, ("from", "to"), folder)
    if findings.rules_sheet:
        lines += ["", "# The rules are the rows of this sheet.", "[rules]"]
        lines += _source(findings.rules_sheet, folder, has_header=False)
    return "\n".join([*lines, *_rules(draft.rules), ""])
