"""Numbers in text, with errors that name the file and the line."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from pyfap.engine.errors import InputError, shown
from pyfap.engine.numbers import LARGEST

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")


def parse_number(text: str) -> int | float | None:
    """A finite number, exact if it is whole as `3.0` is; None for anything else."""
    if text.isdigit() and text.isascii() and len(text) < 40:
        return int(text)
    text = text.replace("\u2212", "-")
    if len(text) > 100 or not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text)):
        return None
    return int(Decimal(text)) if value.is_integer() and abs(value) < 1e30 else value


@dataclass(slots=True)
class Place:
    """Where something stands in a file."""

    path: Path | str
    line: int
    column: str = ""

    def __str__(self) -> str:
        return f"{self.path}, line {self.line}" + (f", column {self.column}" if self.column else "")

    def error(self, cause: str) -> InputError:
        return InputError(f"{self}: {cause}")

    def number(self, text: str, name: str, low: float = 0, high: float = LARGEST) -> int | float:
        value = parse_number(text)
        if value is None or not low <= value <= high:
            limits = "" if low <= -1e12 and value is None else f" from {low:,} to {high:,}"
            raise self.error(f"{name} is {shown(text)}, expected a number{limits}")
        return value

    def whole(self, text: str, name: str, low: int = 0, high: int = LARGEST) -> int:
        value = parse_number(text)
        if not isinstance(value, int) or not low <= value <= high:
            limits = f"from {low:,} to {high:,}"
            raise self.error(f"{name} is {shown(text)}, expected a whole number {limits}")
        return value


def words_by_line(text: str, path: Path) -> Iterator[tuple[Place, list[str]]]:
    for line, content in enumerate(text.split("\n"), 1):
        if words := content.split():
            yield Place(path, line), words
