"""A project file's TOML, and the line of each key in it."""

import re
import tomllib
from bisect import bisect_left
from pathlib import Path

from pyfap.base.errors import InputError, shown
from pyfap.formats.text.decoding import decode, read_bytes
from pyfap.planning.statement.keys import KeyPath, Section

_SYNTAX_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)")


def _holds(document: object, path: KeyPath) -> bool:
    if not path:
        return True
    steps = dict(enumerate(document)) if isinstance(document, list) else document
    return isinstance(steps, dict) and path[0] in steps and _holds(steps[path[0]], path[1:])


class _Lines:
    """Finds a key as the shortest start of the file that holds it. The parser keeps no places."""

    def __init__(self, text: str, file: Path) -> None:
        self.lines, self.file = text.split("\n"), file

    def _whole_statements(self, count: int) -> tuple[int, dict[str, object]]:
        """The most lines, up to `count`, that do not end within a value, and what they hold."""
        for length in range(count, 0, -1):
            try:
                return length, tomllib.loads("\n".join(self.lines[:length]))
            except tomllib.TOMLDecodeError:
                continue
        return 0, {}

    def locate(self, path: KeyPath) -> str:
        if not path:
            return str(self.file)
        counts = range(len(self.lines) + 1)
        last = bisect_left(counts, True, key=lambda it: _holds(self._whole_statements(it)[1], path))
        if last not in counts:
            return self.locate(path[:-1])
        first = self._whole_statements(last - 1)[0] + 1
        key = re.compile(rf"(?<![\w-]){re.escape(str(path[-1]))}['\"]?\s*=")
        found = [line for line in range(first, last + 1) if key.search(self.lines[line - 1])]
        return f"{self.file}, line {found[0] if len(found) == 1 else first}"


def _syntax_hint(cause: str, line: str) -> str:
    if re.search("[“”„‘’]", line):
        return 'use plain quotes, as in "text"'
    if "\\" in line:
        return "write a path with / for \\, or in 'single quotes'"
    if "overwrite" in cause or "twice" in cause:
        return "a key or a [section] may stand only once, and each rule starts with [[rules]]"
    if re.search(r"=\s*\d+,\d", line):
        return "write decimals with a point, and a list in [brackets]"
    if re.search(r"=\s*(True|False|TRUE|FALSE|yes|no)\b", line):
        return "write true or false"
    if re.search(r"=\s*([^\W\d]|\d+-\d)", line):
        return 'text needs quotes, as in "text" or "1-20"'
    return "expected key = value, [section] or [[rules]]"


def _syntax_error(message: str, text: str, file: Path) -> InputError:
    lines = text.rstrip("\n").split("\n")
    place = _SYNTAX_PLACE.search(message)
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    cause, line = _SYNTAX_PLACE.sub("", message), lines[number - 1].strip()
    return InputError(
        f"{file}, line {number}: {shown(line)} is not valid TOML ({cause}): "
        + _syntax_hint(cause, line)
    )


def parse_text(text: str, file: Path) -> Section:
    text = text.replace("\r\n", "\n")
    try:
        return Section(tomllib.loads(text), _Lines(text, file).locate)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(str(error), text, file) from None
    except (RecursionError, ValueError):
        raise InputError(f"{file}: a value is too long or too deeply nested") from None


def read_project_file(file: Path) -> Section:
    data = read_bytes(file)
    try:
        # TOML is UTF-8, whatever encoding is stated for the tables.
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = decode(data, file)
    return parse_text(text, file)
