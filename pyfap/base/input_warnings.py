"""Cautions on labels and graph attributes that are valid, but probably not what was meant."""

import unicodedata
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import TypeAlias

from pyfap.base.errors import InputError, listed, shown
from pyfap.base.labels import Label, Labels
from pyfap.base.notes import caution, note

MOST_NAMED = 5
# A node or an edge as NetworkX lists it, with its attributes last.
Carrier: TypeAlias = tuple[*tuple[Label, ...], Mapping[Label, object]]


def _visible(text: str) -> str:
    text = " ".join(text.split())
    if text.isprintable():
        return text
    return "".join(it for it in text if unicodedata.category(it) not in ("Cf", "Cc")).strip()


def _appearance(text: str) -> str:
    return unicodedata.normalize("NFC", _visible(text).casefold())


def _difference(one: str, other: str) -> str:
    if one.split() == other.split():
        return "spaces"
    if _visible(one) == _visible(other):
        return "invisible characters"
    if unicodedata.normalize("NFC", one) == unicodedata.normalize("NFC", other):
        return f"the form of their accents ({one!a} and {other!a})"
    return "case" if one.casefold() == other.casefold() else "case, spaces or the form of accents"


def distinct_labels(given: Iterable[object], noun: str) -> Labels:
    """A problem's labels, with a caution on those that look alike or stand for a missing value."""
    labels = Labels(given, noun)
    if isinstance(given, range):
        return labels
    first_seen: dict[str, str] = {}
    alike = []
    for label in labels.names:
        if isinstance(label, str):
            first = first_seen.setdefault(_appearance(label), label)
            if first != label:
                alike.append((first, label))
        elif type(label) is not int and str(label) in ("nan", "<NA>", "NaT"):
            caution(f"a missing value, {label}, is taken for the label of a {noun}")
    for one, other in alike[:MOST_NAMED]:
        caution(
            f"{shown(one)} and {shown(other)} are taken for two {noun}s, "
            f"but differ only by {_difference(one, other)}"
        )
    if len(alike) > MOST_NAMED:
        caution(f"{len(alike) - MOST_NAMED:,} more {noun}s look like others")
    return labels


def merged_by_text(labels: Iterable[Label], name: str) -> list[Label]:
    """Each label once. Files keep only a label's text, so 1 and "1" cannot be two."""
    by_text: dict[str, Label] = {}
    mixed = []
    for label in dict.fromkeys(labels):
        if (first := by_text.setdefault(str(label), label)) is not label:
            mixed.append(f"{shown(first)} and {shown(label)}")
    if mixed:
        caution(f"{name} has both {listed(mixed, MOST_NAMED)}, which are taken for the same label")
    return list(by_text.values())


def ensure_attribute(
    name: object, usual: str | None, carriers: Iterable[Carrier], noun: str
) -> None:
    """A misspelt attribute of a graph would silently make every value 1.

    Only the `usual` one may be absent throughout, as from a plain graph.
    """
    carriers = list(carriers)
    lacking = [it for it in carriers if name not in it[-1]]
    if name is None or not lacking:
        return
    if len(lacking) < len(carriers):
        caution(
            f"the attribute {shown(name)} is missing from {len(lacking):,} of {len(carriers):,} "
            f"{noun}s, such as {shown(_owner(lacking[0]))}: 1 is assumed"
        )
        return
    numeric = {key: None for it in carriers for key in it[-1] if isinstance(it[-1][key], Real)}
    fault = f"no {noun} of the graph has the attribute {shown(name)}"
    others = f", though some have {listed(map(shown, numeric), MOST_NAMED)}" if numeric else ""
    if name != usual:
        raise InputError(fault + others)
    tell = caution if numeric else note
    tell(f"{fault}{others}: 1 is assumed")


def _owner(carrier: Carrier) -> Label:
    """The node, or the two ends of the edge."""
    *ends, _ = carrier
    return ends[0] if len(ends) == 1 else tuple(ends[:2])
