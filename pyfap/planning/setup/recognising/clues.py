"""What a table's title and headings say of it, before any value is read."""

from pathlib import Path

from pyfap.planning.setup.findings import Technology
from pyfap.planning.setup.recognising.cell_columns import networks_of
from pyfap.planning.setup.recognising.ends import side_of
from pyfap.planning.setup.recognising.relations import own_labels
from pyfap.planning.setup.scanning.headings import is_exactly, key_of, means, network_kinds
from pyfap.planning.setup.scanning.scans import Scan

DELETED, FOREIGN, UNTOLD, OURS = (
    -2,
    -1,
    0,
    1,
)  # a table's affinity to the technology that is planned
_RULE_TESTS = {"separation", "modulo", "group", "overlap"}


def is_rules_sheet(scan: Scan) -> bool:
    keys = {key_of(column.heading) for column in scan.columns}
    return not scan.role and key_of(scan.title) == "rules" and not keys.isdisjoint(_RULE_TESTS)


def has_role(scan: Scan, role: str) -> bool:
    return scan.role in (role, f"any {role}")


def technologies_of(scan: Scan) -> frozenset[str]:
    """Those that a table is about, as far as it tells."""
    return (
        network_kinds([scan.title], as_title=True)
        or network_kinds(scan.table.headings)
        or network_kinds([Path(scan.parts[0].source).stem], as_title=True)
    )


def affinity(scan: Scan, technology: Technology) -> int:
    if means(scan.title, "deleted title"):
        return DELETED
    own = technologies_of(scan)
    if not own:
        return UNTOLD
    return FOREIGN if own.isdisjoint(networks_of(technology)) else OURS


def subject_of(scan: Scan) -> str:
    """What a table that is not ours seems to be about."""
    if means(scan.title, "deleted title"):
        return "deleted cells"
    return " and ".join(sorted(technologies_of(scan)))


def _has_a_row_for_each_cell(scan: Scan) -> bool:
    """With its plan or its place. Such a table may list the neighbours beside them."""
    own = [it for it in scan.columns if not side_of(it)]
    names = (it for it in own if is_exactly(it.heading, "cell") and not it.numbers.size)
    facts = ("control", "identity", "channel", "latitude", "x")
    return any(len(it.counts) == scan.size for it in names) and any(
        is_exactly(it.heading, fact) for it in own for fact in facts
    )


def lists_pairs(scan: Scan) -> bool:
    sides = {
        side_of(it)
        for it in scan.columns
        if means(it.heading, "cell", "node") or is_exactly(it.heading, side_of(it) or "to")
    }
    if "to" not in sides or _has_a_row_for_each_cell(scan):
        return False
    return "from" in sides or means(scan.title, "neighbours title") or bool(own_labels(scan))
