"""The user's names for cells, links, variables and nodes."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, SupportsIndex, TypeAlias, TypeGuard

import numpy as np

from pyfap.base.errors import InputError, shown

Label: TypeAlias = Hashable
MAX_LABELS = 2_000_000


def plain(label: object, depth: int = 0) -> Label:
    """A label without NumPy types, and with a tuple where JSON has made a list."""
    if isinstance(label, np.generic):
        return label.item()
    if isinstance(label, list | tuple) and depth < 8:
        return tuple(plain(part, depth + 1) for part in label)
    return label


def is_keyed(value: object) -> TypeGuard[Mapping[Label, Any]]:
    """True for mappings, and for their like such as a pandas Series."""
    return isinstance(value, Mapping) or (hasattr(value, "items") and hasattr(value, "keys"))


def sequence(values: object, name: str) -> list[Any]:
    """The items of a list, tuple, set, array or the like, but not the letters of a string."""
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{name} is {shown(values)}, expected a list")
    if isinstance(values, range) and values[50_000_000:]:
        raise InputError(f"{name} is {shown(values)}, which is too long")
    return list(values)


def items(value: object, name: str) -> list[tuple[Label, Any]]:
    if not is_keyed(value):
        raise InputError(f"{name} is {shown(value)}, expected a mapping")
    return list(value.items())


class Labels:
    """Distinct labels in order. A label is also found by its text, because files keep only that."""

    def __init__(self, labels: Iterable[object], noun: str) -> None:
        self.noun = noun
        names = sequence(labels, f"the {noun}s")
        if len(names) > MAX_LABELS:
            raise InputError(f"{len(names):,} {noun}s are more than the limit of {MAX_LABELS:,}")
        self.names = tuple(names if isinstance(labels, range) else map(plain, names))
        self._by_text = {str(name): place for place, name in enumerate(self.names)}
        try:
            self._by_name = {name: place for place, name in enumerate(self.names)}
        except TypeError:
            raise InputError(f"a {noun}'s label must be text, a number or a tuple") from None
        if min(len(self._by_text), len(self._by_name)) < len(names):
            for place, name in enumerate(self.names):
                last = max(self._by_text[str(name)], self._by_name[name])
                if place != last:
                    twin = shown(self.names[last])
                    also = "" if twin == shown(name) else f", also as {twin}"
                    raise InputError(f"{noun} {shown(name)} is listed twice{also}")

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, place: SupportsIndex) -> Label:
        return self.names[place]

    def take(self, places: Iterable[SupportsIndex]) -> list[Label]:
        return [self.names[place] for place in places]

    def find(self, label: object) -> int | None:
        try:
            return self._by_name[label]
        except (KeyError, TypeError):
            label = plain(label)
            return self._by_text.get(str(label)) if isinstance(label, Hashable) else None

    def index(self, label: object, place: str) -> int:
        found = self.find(label)
        if found is None:
            raise InputError(f"{place} names the unknown {self.noun} {shown(label)}")
        return found

    def places(self, labels: Iterable[object], name: str) -> dict[int, int]:
        """For the position of each of these labels, where it stands among them."""
        found: dict[int, int] = {}
        for at, label in enumerate(labels):
            if found.setdefault(self.index(label, name), at) != at:
                raise InputError(f"{name} lists {self.noun} {shown(label)} twice")
        return found

    def order_in(self, labels: Iterable[object], name: str) -> list[int]:
        """Where each label stands in another listing of them all."""
        found = self.places(labels, name)
        for place, label in enumerate(self.names):
            if place not in found:
                raise InputError(f"{name} lacks {self.noun} {shown(label)}")
        return [found[place] for place in range(len(self))]

    def keyed(self, mapping: object, name: str) -> dict[int, Any]:
        """A mapping by label as one by position."""
        entries = items({} if mapping is None else mapping, name)
        places = self.places((label for label, _ in entries), name)
        return {place: entries[at][1] for place, at in places.items()}
