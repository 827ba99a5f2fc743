"""The keys of one part of a project, with errors that name the key and where it stands."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from numbers import Real

import numpy as np

from pyfap.base.errors import InputError, listed, shown
from pyfap.base.labels import plain
from pyfap.base.numbers import number, whole

KeyPath = tuple[str | int, ...]
Locator = Callable[[KeyPath], str]  # a key's file and line; empty if it has none


def nowhere(path: KeyPath) -> str:
    return ""


def near_spelling(word: str, known: Iterable[str]) -> str | None:
    by_lower = {name.casefold(): name for name in known}
    found = get_close_matches(word.casefold()[:100], by_lower, 1, 0.7)
    return by_lower[found[0]] if found else None


def advice(word: str, known: Iterable[str]) -> str:
    """The near spelling of a word that is not known, or else all the choices."""
    choices = list(known)
    if near := near_spelling(word, choices):
        return f"did you mean {near!r}?"
    return f"expected one of {listed(choices)}" if choices else "there are none"


@dataclass(frozen=True)
class Section:
    values: Mapping[str, object]
    locate: Locator = nowhere
    path: KeyPath = ()
    title: str = ""  # such as "[cells]" or "rule 'co-site'"

    def __contains__(self, key: str) -> bool:
        return self.values.get(key) is not None

    def place(self, key: str | None = None) -> str:
        path = self.path if key is None else (*self.path, key)
        return ": ".join(filter(None, [self.locate(path), self.title]))

    def error(self, key: str | None, cause: str) -> InputError:
        place = self.place(key)
        return InputError(f"{place}: {cause}" if place else cause)

    def wrong(self, key: str, expected: str) -> InputError:
        return self.error(key, f"{key} is {shown(self.values[key])}, expected {expected}")

    @contextmanager
    def blaming(self, key: str | None) -> Iterator[None]:
        """Put the key's place before the errors of this block."""
        try:
            yield
        except InputError as error:
            raise self.error(key, str(error)) from None

    def allow_only(self, known: Iterable[str], hints: Mapping[str, str] | None = None) -> None:
        keys = list(known)
        for key in self.values:
            if key not in keys:
                hint = (hints or {}).get(key) or advice(key, keys)
                raise self.error(key, f"the key {shown(key)} is not known: {hint}")

    def part(self, value: object, path: KeyPath, title: str) -> "Section":
        """The keys that stand under this section at `path`."""
        if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
            place = Section({}, self.locate, self.path + path)
            raise place.error(None, f"{title} is {shown(value)}, expected keys with values")
        return Section(value, self.locate, self.path + path, title)

    def inner(self, key: str) -> "Section":
        return self.part(self.values[key] if key in self else {}, (key,), f"{self.title} {key}")

    def choices(self, key: str) -> dict[str, object]:
        """By column, a value or a list of values."""
        given = self.inner(key)
        for column, value in given.values.items():
            each = value if isinstance(value, list | tuple) else [value]
            if not each or not all(isinstance(plain(it), str | Real) for it in each):
                raise given.wrong(column, "text, a number or a list of those")
        return {column: plain(value) for column, value in given.values.items()}

    def text(self, key: str) -> str | None:
        value = self.values.get(key)
        if value is None:
            return None
        if not isinstance(value, str) or not value.strip():
            raise self.wrong(key, "text in quotes")
        return value.strip()

    def texts(self, key: str) -> tuple[str, ...]:
        """One text or a list of them."""
        if key not in self:
            return ()
        value = self.values[key]
        entries = value if isinstance(value, list | tuple) else [value]
        if not entries or not all(isinstance(it, str) and it.strip() for it in entries):
            raise self.wrong(key, "text in quotes, or a list of such")
        return tuple(str(it).strip() for it in entries)

    def word(self, key: str, choices: Iterable[str]) -> str | None:
        """One of the choices, in any case."""
        if (value := self.text(key)) is None:
            return None
        by_lower = {choice.lower(): choice for choice in choices}
        if value.lower() not in by_lower:
            raise self.error(key, f"{key} is {shown(value)}: {advice(value, by_lower.values())}")
        return by_lower[value.lower()]

    def flag(self, key: str) -> bool:
        if key in self and not isinstance(self.values[key], bool | np.bool_):
            raise self.wrong(key, "true or false, without quotes")
        return bool(self.values.get(key))

    def whole(self, key: str, low: int, high: int) -> int:
        with self.blaming(key):
            return whole(self.values[key], key, low, high)

    def number(self, key: str, low: float, high: float) -> int | float:
        with self.blaming(key):
            return number(self.values[key], key, low, high)
