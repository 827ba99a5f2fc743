"""Rules as the rows of a sheet or frame, and a project's other keys as a sheet of settings."""

import re
from collections.abc import Mapping
from functools import partial

from pyfap.base.errors import InputError, shown
from pyfap.base.frames import Frame
from pyfap.base.notes import caution
from pyfap.formats.sheets.sheet import MOST_TITLE_ROWS, Sheet, header_key
from pyfap.formats.text.numbers import parse_number
from pyfap.planning.statement.keys import KeyPath, Section, advice, near_spelling
from pyfap.planning.statement.rules import RULE_KEYS, TESTS

_REMARKS = re.compile(r"comments?|notes?|remarks?|description|why|#|no\.?|unnamed:_0|")
_NUMERIC = (
    "within_km",
    "separation",
    "modulo",
    "group",
    "cost",
    "factor",
    "max_pairs",
    "pyfap",
    "nearest",
    "site_metres",
    "default_width",
)
_SWITCHES = ("estimate", "matrix", "loose", "lists", "control_again", "radar")
_FLAGS = {
    **dict.fromkeys(["true", "yes", "y", "x", "1"], True),
    **dict.fromkeys(["false", "no", "n", "0"], False),
}


def _number(text: str, sheet: Sheet | None) -> object:
    """The number, or else the text, which a key that needs a number refuses by name."""
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):  # thousands or decimals
        return text
    number = parse_number(text.replace(",", ".")) if sheet is None else sheet.number(text)
    return text if number is None else number


def _entries(text: str, separator: str) -> list[str]:
    parts = (part.strip(" \"'") for part in re.split(separator, text.strip("[]")))
    return [part for part in parts if part]


def _shares(text: str) -> list[object]:
    """A comma between digits marks decimals where something else parts the shares."""
    has_decimal_commas = "." not in text and re.search(r"\d,\d", text) and re.search("[; ]", text)
    separator = r"[;\s]+|,\s" if has_decimal_commas else r"[,;\s]+"
    if re.fullmatch(r"0,\d+", text):
        return [_number(text, None)]
    return [_number(share, None) for share in _entries(text, separator)]


def _typed(key: str, value: object, sheet: Sheet | None) -> object:
    """What a project file would hold for the content of a cell."""
    if not isinstance(value, str):
        if key in _SWITCHES and isinstance(value, int | float) and value in (0, 1):
            return bool(value)
        return [value] if key == "overlap" and isinstance(value, int | float) else value
    if key in _NUMERIC:
        return _number(value, sheet)
    if key in _SWITCHES:
        return _FLAGS.get(value.lower(), value)
    if key in ("same", "current", "fill_down"):
        return _entries(value, "[,;]")
    return _shares(value) if key == "overlap" else value


def _keys(headings: list[str], place: str) -> dict[int, str]:
    """The rule's key by the position of its column."""
    keys: dict[int, str] = {}
    for at, heading in enumerate(headings):
        key = "name" if header_key(heading) == "rule" else header_key(heading)
        if key in keys.values():
            raise InputError(f"{place}: the column {shown(heading)} stands twice")
        if key in RULE_KEYS:
            keys[at] = key
        elif not _REMARKS.fullmatch(key):
            raise InputError(
                f"{place}: the column {shown(str(heading))} is not known: "
                + advice(key, [*RULE_KEYS, "comment"])
            )
    return keys


def _at(place: str, path: KeyPath) -> str:
    return place


def _header(sheet: Sheet) -> int | None:
    for at, (_, cells) in enumerate(sheet.lines[:MOST_TITLE_ROWS]):
        if len({near_spelling(header_key(cell), RULE_KEYS) for cell in cells} - {None}) > 1:
            return at
    return None


def holds_rules(sheet: Sheet) -> bool:
    """Whether it is a table of rules, rather than remarks under the same title."""
    headers = ([name, test] for name in ("name", "rule") for test in TESTS)
    return any(sheet.find_header(header) is not None for header in headers)


def sheet_rules(sheet: Sheet) -> list[Section]:
    if (at := _header(sheet)) is None:
        raise InputError(
            f"{sheet.source}: expected a row of headings: name, and some of "
            + ", ".join(RULE_KEYS[1:])
        )
    line, headings = sheet.lines[at]
    keys = _keys(headings, f"{sheet.source}, line {line}")
    rules = []
    for line, cells in sheet.lines[at + 1 :]:
        place = f"{sheet.source}, line {line}"
        if any(cell and not "".join(headings[it : it + 1]) for it, cell in enumerate(cells)):
            caution(f"{place}: left out what stands under no heading")
        texts = {key: sheet.label(cells[it]) for it, key in keys.items() if it < len(cells)}
        values = {key: _typed(key, text, sheet) for key, text in texts.items() if text}
        if values:
            rules.append(Section(values, partial(_at, place), title="the rule"))
    return rules


def frame_rules(frame: Frame) -> list[Section]:
    if frame.index.name in ("name", "rule"):
        frame = frame.reset_index()
    keys = _keys([str(heading) for heading in frame.columns], "rules")
    rules = []
    for number, row in enumerate(frame.astype(object).where(frame.notna(), "").to_numpy(), 1):
        cells = {key: row[at] for at, key in keys.items()}
        values = {
            key: _typed(key, cell.strip() if isinstance(cell, str) else cell, None)
            for key, cell in cells.items()
            if not isinstance(cell, str) or cell.strip()
        }
        if values:
            rules.append(Section(values, title=f"rule {number}"))
    return rules


def _setting_path(name: str) -> tuple[str, ...]:
    """As the dotted key of a project file. A table's name and a user's heading stay as typed."""
    steps = [step.strip() for step in name.split(".")]
    if header_key(name) == "plan":
        return ("cells", "plan")
    depth = 2 if header_key(steps[0]) == "tables" else 1
    start = [header_key(steps[0]), *steps[1:depth], *map(header_key, steps[depth : depth + 1])]
    return (*start, ".".join(steps[depth + 1 :])) if steps[depth + 1 :] else tuple(start)


def _line_of(source: str, lines: Mapping[KeyPath, int], path: KeyPath) -> str:
    return f"{source}, line {lines[path]}" if path in lines else source


def sheet_settings(sheet: Sheet) -> Section:
    """Rows of setting and value, as the keys of a project file."""
    if (at := sheet.find_header(["setting", "value"])) is None:
        raise InputError(f"{sheet.source}: expected the headings setting and value")
    headings = [header_key(heading) for heading in sheet.lines[at][1]]
    columns = headings.index("setting"), headings.index("value")
    document: dict[str, object] = {}
    lines: dict[KeyPath, int] = {}
    for line, cells in sheet.lines[at + 1 :]:
        name, text = (sheet.label(cells[it]) if it < len(cells) else "" for it in columns)
        if not text:
            continue
        path = _setting_path(name)
        holder: object = document
        for depth, step in enumerate(path[:-1], 1):
            lines.setdefault(path[:depth], line)
            holder = holder.setdefault(step, {}) if isinstance(holder, dict) else None
        if not isinstance(holder, dict) or path[-1] in holder:
            raise InputError(f"{sheet.source}, line {line}: {shown(name)} is set twice")
        is_heading = (
            path[-2:-1] in (("where",), ("columns",), ("traits",), ("none",))
            and path[-1] != "current"
        )
        holder[path[-1]] = text if is_heading else _typed(path[-1], text, sheet)
        lines[path] = line
    return Section(document, partial(_line_of, str(sheet.source), lines))
