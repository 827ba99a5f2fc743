"""Accounts for the tables, and the flags, that found no use."""

from collections.abc import Sequence

from pyfap.base.errors import InputError
from pyfap.formats.sheets.headings import matches
from pyfap.planning.setup.findings import Findings, Found, Relation, Remarks, flag
from pyfap.planning.setup.recognising import clues
from pyfap.planning.setup.recognising.cell_tables import CellTables
from pyfap.planning.setup.recognising.ends import side_of
from pyfap.planning.setup.recognising.relations import own_labels
from pyfap.planning.setup.scanning.headings import is_exactly, means
from pyfap.planning.setup.scanning.scans import Column, Scan
from pyfap.planning.setup.wishes import Wishes


def _seems_of_pairs(scan: Scan) -> bool:
    is_told = scan.role in ("neighbours", "measurements") or means(scan.title, "neighbours title")
    has_target = any(
        side_of(it) == "to" and means(it.heading, "cell", "node") for it in scan.columns
    )
    return is_told or has_target or clues.lists_pairs(scan) or bool(own_labels(scan))


def _why_no_pairs(scan: Scan, cells: Column) -> str:
    ends = [it for it in scan.columns if it.filled and (side_of(it) or means(it.heading, "cell"))]
    strangers = (
        f"{column.example(text)}, but "
        for column in ends or scan.columns
        for text in column.counts
        if text not in cells.distinct
    )
    return (
        f"it has no two columns that name cells ({next(strangers, '')}the cells have names such "
        f"as {str(cells.texts[0])!r})"
    )


def _why_unused(scan: Scan, cells: Column, tables: CellTables) -> str | None:
    """None for a table that has nothing of a project's."""
    found = tables.readings.get(scan)
    is_foreign = clues.affinity(scan, tables.technology) < clues.UNTOLD
    if is_foreign and (found or clues.lists_pairs(scan)):
        return f"it seems to be about {clues.subject_of(scan)}"
    if _seems_of_pairs(scan):
        return _why_no_pairs(scan, cells)
    if found:
        names = found.columns["cell"][-1]
        if found.has_plan or found.has_places or means(names.heading, "cell"):
            return (
                f"it lists cells or sites ({names.example()}), but is neither a further part of "
                "the cell table nor a table of its sites"
            )
    telling = ("latitude", "identity", "control")
    if scan.role or any(is_exactly(it.heading, word) for it in scan.columns for word in telling):
        return f"no column names its cells or sites ({scan.columns[0].example()})"
    return None


def account_for_table(scan: Scan, cells: Column, tables: CellTables, remarks: Remarks) -> None:
    cause = _why_unused(scan, cells, tables) if scan.size else "it has no rows"
    if scan.role in ("neighbours", "measurements", "sites", "to-plan") and scan.size:
        raise InputError(
            f"{scan} cannot be read as {scan.role}: {cause}. Name its columns with "
            f"--column {scan.role}.NAME=HEADING"
        )
    if cause is None or not scan.size or (scan.role or "").startswith("any"):
        remarks.left_out.append(f"{scan}: {cause or 'it is no table that a project uses'}.")
    else:
        remarks.warn(
            f"{scan} is left out: {cause}. To settle it, give "
            f"{flag('table', f'skip={scan.address}')}, or another role in place of skip"
        )


def _uses(found: Found, wish: str) -> bool:
    used = [it.heading for columns in found.columns.values() for it in columns]
    if isinstance(found, Relation):
        used += found.measures.values()
    return bool(matches(wish, used) or matches(wish.split("+")[0].strip(), used))


def ensure_flags_were_used(findings: Findings, wishes: Wishes) -> None:
    tables: dict[str, Sequence[Found | None]] = {
        "neighbours": findings.relations,
        "measurements": findings.relations,
        "sites": [findings.sites],
        "to-plan": [findings.to_plan],
    }
    for role, own in tables.items():
        for name, wish in wishes.of(role).items():
            if wish and not any(found and _uses(found, wish) for found in own):
                raise InputError(
                    f"{flag('column', f'{role}.{name}={wish}')}: no table of {role} has all the "
                    "columns that the flags name"
                )
