"""Joins the tables that are parts of one list of pairs, and names each list."""

from collections.abc import Sequence

from pyfap.formats.sheets.headings import matches
from pyfap.planning.setup.findings import Relation
from pyfap.planning.setup.scanning.files import ALIKE, shared_headings, stacked_scans
from pyfap.planning.setup.scanning.headings import key_of
from pyfap.planning.setup.scanning.scans import Scan


def _shape(relation: Relation) -> object:
    widths = [len(it) for it in relation.columns.values()]
    return relation.lists_neighbours, list(relation.measures), relation.keys.get("by"), widths


def _are_parts(one: Relation, other: Relation) -> bool:
    if not one.columns or one.keys.get("lists") or _shape(one) != _shape(other):
        return False
    is_stated = one.scan.role is not None and one.scan.role == other.scan.role
    return is_stated or not one.measures or shared_headings(one.scan, other.scan) >= ALIKE


def _headings(relation: Relation) -> list[str]:
    ends = [column.heading for own in relation.columns.values() for column in own]
    return [*ends, *relation.measures.values()]


def _stacked(parts: Sequence[Relation]) -> Relation:
    first = parts[0]
    names = [dict(zip(_headings(it), _headings(first), strict=True)) for it in parts]
    for part, own in zip(parts[1:], names[1:], strict=True):
        for heading, values in part.none.items():
            so_far = first.none.get(own[heading], [])
            first.none[own[heading]] = list(dict.fromkeys(so_far + values))
        first.keys |= part.keys
        first.remarks.add(part.remarks)
    renamed = [{old: new for old, new in own.items() if not matches(old, [new])} for own in names]
    first.scan = stacked_scans([it.scan for it in parts], renamed)
    return first


def joined(relations: Sequence[Relation]) -> list[Relation]:
    groups: list[list[Relation]] = []
    for relation in relations:
        if kin := next((it for it in groups if _are_parts(it[0], relation)), None):
            kin.append(relation)
        else:
            groups.append([relation])
    return [_stacked(it) for it in groups]


def give_names(relations: Sequence[Relation], rules: Scan | None) -> None:
    """The user's own rules call a table by its title, or by our name in any spelling."""
    taken: list[str] = []
    for relation in relations:
        stem = "neighbours" if relation.lists_neighbours else "measured"
        taken.append(stem)
        relation.name = stem if taken.count(stem) == 1 else f"{stem}_{taken.count(stem)}"
    if rules is None:
        return
    columns = [it for it in rules.columns if key_of(it.heading) in ("listed", "shared")]
    used = {key_of(name): name for column in columns for name in sorted(column.distinct)}
    for relation in relations:
        relation.name = used.pop(key_of(relation.scan.title), relation.name)
    for relation in relations:
        relation.name = used.pop(key_of(relation.name), relation.name)
