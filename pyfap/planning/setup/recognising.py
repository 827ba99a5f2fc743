"""Which table is the cell table, and what each of the others is to it."""

from pyfap.base.errors import InputError, listed
from pyfap.planning.setup.cell_columns import cell_table, label_candidates
from pyfap.planning.setup.findings import CellTable, Findings, Relation, Remarks, Technology
from pyfap.planning.setup.headings import is_exactly, key_of, means
from pyfap.planning.setup.relations import ends_of, is_matrix, own_labels, relation_in
from pyfap.planning.setup.scanning import Column, Scan
from pyfap.planning.setup.spectrum import is_spectrum_sheet

_RULE_TESTS = {"separation", "modulo", "group", "overlap"}
WIDEST_PLAIN_LIST = 3  # columns: a wider table of some cells is a list to plan only by its name


def _is_rules_sheet(scan: Scan) -> bool:
    keys = {key_of(column.heading) for column in scan.columns}
    return key_of(scan.title) == "rules" and not keys.isdisjoint(_RULE_TESTS)


def _best_labels(scan: Scan, others: list[Scan]) -> tuple[Column, int] | None:
    """The column that most of the other tables refer to, and how many do."""

    def references(column: Column) -> tuple[int, float]:
        labels, count, known = column.distinct, 0, 0.0
        for other in others:
            if is_matrix(other, labels):
                count += 1
            elif ends := ends_of(other, labels):
                count += 1
                known += sum(len(end.distinct & labels) / len(end.distinct) for end in ends)
        return count, round(known, 1)

    found = {column: references(column) for column in label_candidates(scan)}
    if not found:
        return None
    best = max(found, key=found.__getitem__)
    return best, found[best][0]


def _find_cells(scans: list[Scan], technology: Technology) -> tuple[Scan, Column] | None:
    scores: dict[tuple[Scan, Column], tuple[int, int]] = {}
    for scan in scans:
        best = _best_labels(scan, [other for other in scans if other is not scan])
        if best is None or is_matrix(scan, best[0].distinct):
            continue
        labels, references = best
        cells = cell_table(scan, labels, technology, Remarks())
        facts = len(cells.columns) - 1 + bool(cells.current)
        if facts < 2 and not means(scan.title, "cells title") and own_labels(scan):
            continue
        if facts or references or means(labels.heading, "cell"):
            is_titled = means(scan.title, "cells title")
            is_part = means(scan.title, "plan title") or key_of(scan.title) == "sites"
            scores[scan, labels] = (facts + bool(references) + is_titled - is_part, scan.size)
    return max(scores, key=scores.__getitem__) if scores else None


def cells_in_relations(scans: list[Scan], technology: Technology) -> list[str]:
    """The labels in the tables of pairs, if no table lists the cells. Otherwise none."""
    scans = [scan for scan in scans if not _is_rules_sheet(scan) and not is_spectrum_sheet(scan)]
    if _find_cells(scans, technology):
        return []
    return sorted({label for scan in scans for label in own_labels(scan)})


def _no_cell_table(scans: list[Scan]) -> InputError:
    seen = [f"{scan} has {listed((it.heading for it in scan.columns), 8)}" for scan in scans]
    for scan in scans:
        for column in scan.headed("cell"):
            if scan.size and is_exactly(column.heading, "cell"):
                repeats = f"{len(column.distinct):,} different labels in {scan.size:,} rows"
                seen.insert(0, f"the column {column.heading!r} of {scan} has only {repeats}")
    return InputError(
        "found no table of cells: one needs a row for each cell, and a column of different labels "
        f"under a heading such as Cell ({'; '.join(seen[:6]) or 'the files are empty'})"
    )


def _list_to_plan(scan: Scan, labels: frozenset[str]) -> Column | None:
    if len(scan.columns) > WIDEST_PLAIN_LIST and not means(scan.title, "plan title"):
        return None
    for column in scan.columns:
        known = len(column.distinct & labels)
        is_list = means(scan.title, "plan title") or (len(scan.columns) == 1)
        is_named = means(column.heading, "cell") or not column.numbers.size
        if is_list and is_named and len(column.distinct) / 2 < known:
            return column
    return None


def _name(relations: list[Relation]) -> None:
    taken: list[str] = []
    for relation in relations:
        stem = "neighbours" if relation.lists_neighbours else "measured"
        taken.append(stem)
        relation.name = stem if taken.count(stem) == 1 else f"{stem}_{taken.count(stem)}"


def _name_as_in(rules: Scan, relations: list[Relation]) -> None:
    """The user's own rules call a table by its title, or by our name in any spelling."""
    columns = [it for it in rules.columns if key_of(it.heading) in ("listed", "shared")]
    used = {key_of(name): name for column in columns for name in sorted(column.distinct)}
    for relation in relations:
        relation.name = used.pop(key_of(relation.scan.title), relation.name)
    for relation in relations:
        relation.name = used.pop(key_of(relation.name), relation.name)


def why_unused(scan: Scan, cells: CellTable) -> str:
    labels = cells.columns["cell"]
    if not scan.size:
        return "it has no rows"
    if own_labels(scan) or (scan.headed("from") and scan.headed("to")):
        return f"it has no two columns of labels from {labels.heading!r} of {cells.scan}"
    if any(2 * len(it.distinct & labels.distinct) > len(it.distinct) for it in scan.columns):
        return "it names cells, but a project has one cell table; a list to plan is called to-plan"
    return "it is no table that a project uses"


def recognise(scans: list[Scan], technology: Technology, remarks: Remarks) -> Findings:
    rules = next(filter(_is_rules_sheet, scans), None)
    spectra = [scan for scan in scans if scan is not rules and is_spectrum_sheet(scan)]
    rest = [scan for scan in scans if scan is not rules and scan not in spectra]
    found = _find_cells(rest, technology)
    if found is None:
        raise _no_cell_table(scans)
    cells = cell_table(*found, technology, remarks)
    findings = Findings(cells, spectrum_sheets=spectra, rules_sheet=rules)
    labels = cells.columns["cell"].distinct
    for scan in rest:
        if scan is cells.scan:
            continue
        if relation := relation_in(scan, labels, remarks):
            findings.relations.append(relation)
        elif findings.to_plan is None and (column := _list_to_plan(scan, labels)):
            findings.to_plan = scan, column
        else:
            findings.unused.append(scan)
    return findings


def name_tables(findings: Findings) -> None:
    _name(findings.relations)
    if findings.rules_sheet:
        _name_as_in(findings.rules_sheet, findings.relations)
