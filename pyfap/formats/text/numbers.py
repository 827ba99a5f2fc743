"""Numbers in text, with errors that name the file and the line."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import TypeVar

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.numbers import LARGEST, Array

Limit = TypeVar("Limit", bound=float)

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")


def parse_number(text: str) -> int | float | None:
    """A finite number, exact if it is whole as `3.0` is; None for anything else."""
    if text.isdigit() and text.isascii() and len(text) < 40:
        return int(text)
    text = text.replace("\u2212", "-")
    if len(text) > 100 or not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text)):
        return None
    return int(Decimal(text)) if value.is_integer() and abs(value) < 1e30 else value


def label_from(word: str) -> int | str:
    """A plain integer as a number, as in the other formats; anything else, like 007, as typed."""
    return int(word) if re.fullmatch("0|[1-9][0-9]{0,17}", word) else word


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


class TokenStream:
    """Words in order, whatever the lines. A line number is worked out only for an error."""

    def __init__(self, text: str, path: Path, first_line: int = 1) -> None:
        self.text, self.path, self.first_line = text, path, first_line
        self.words = text.split()
        self.taken = 0

    @property
    def left(self) -> int:
        return len(self.words) - self.taken

    def place(self, back: int = 1) -> Place:
        """Of the last word taken, or of the one this far back."""
        line, seen = 0, 0
        for line, content in enumerate(self.text.split("\n")):  # noqa: B007
            seen += len(content.split())
            if seen > self.taken - back:
                break
        return Place(self.path, self.first_line + line)

    def error(self, cause: str, back: int = 1) -> InputError:
        return self.place(back).error(cause)

    def take(self, count: int, name: str) -> list[str]:
        if count > self.left:
            self.taken = len(self.words)
            raise self.error(f"the data ends where {name} was expected: is the file cut off?")
        self.taken += count
        return self.words[self.taken - count : self.taken]

    def word(self, name: str) -> str:
        return self.take(1, name)[0]

    def whole(self, name: str, low: int = 0, high: int = LARGEST) -> int:
        value = parse_number(word := self.word(name))
        if isinstance(value, int) and low <= value <= high:
            return value
        return self.place().whole(word, name, low, high)

    def wholes(self, count: int, name: str, low: int = 0, high: int = LARGEST) -> Array:
        return self._many(count, name, low, high, Place.whole)

    def numbers(self, count: int, name: str, low: float = 0, high: float = LARGEST) -> Array:
        return self._many(count, name, low, high, Place.number)

    def _many(
        self,
        count: int,
        name: str,
        low: Limit,
        high: Limit,
        parse: Callable[[Place, str, str, Limit, Limit], float],
    ) -> Array:
        words = self.take(count, name)
        with suppress(ValueError, OverflowError):
            values = np.fromiter(map(int, words), np.int64, count)
            in_range = not count or low <= values.min() <= values.max() <= high
            if in_range and "_" not in "".join(words):
                return values
        parsed = []
        for at, word in enumerate(words):
            try:
                parsed.append(parse(Place(self.path, 0), word, name, low, high))
            except InputError:
                parse(self.place(count - at), word, name, low, high)
        return np.array(parsed)

    def ensure_end(self, because: str) -> None:
        if self.left:
            raise self.error(f"{shown(self.words[self.taken])} is left over: {because}", back=0)
