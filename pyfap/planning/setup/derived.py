"""Tables that a project needs and the user's files only imply. They are written beside it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from pyfap.base.errors import InputError, listed, shown
from pyfap.planning.setup.cell_columns import cell_table, label_candidates
from pyfap.planning.setup.findings import CellTable, Findings, Relation, Remarks, Technology
from pyfap.planning.setup.headings import means
from pyfap.planning.setup.relations import relation_in
from pyfap.planning.setup.scanning import Column, Scan, number_in

Added = dict[str, Sequence[str]]  # new columns of the cell table, by our name

MILLIONTHS = 1e6  # of a degree, in which some vendors give positions
PROTECTION_DB = 9  # at this C/I, half of the traffic is disturbed
WIDEST_RATIO_DB = 200
_WITH_UNIT = re.compile(r"([-+\u2212]?[0-9][0-9.,]*) ?dBm?", re.IGNORECASE)


def _new_table(output: Path, name: str, rows: list[list[str]]) -> Scan:
    return Scan(output.with_name(f"{output.stem}-{name}.csv"), None, None, rows, rows)


def cell_list(labels: list[str], output: Path, remarks: Remarks) -> Scan:
    """For a survey or a neighbour list that comes alone."""
    scan = _new_table(output, "cells", [["cell"], *([label] for label in labels)])
    remarks.guesses.append(f"No table lists the cells, so {scan} is written from the pairs.")
    return scan


def has_only_ratios(relation: Relation) -> bool:
    return set(relation.measures) - {"adjacent", "handovers"} == {"ratio"}


def priced_ratios(relation: Relation, output: Path, remarks: Remarks) -> Relation:
    """A high C/I is good, so it is no price. The interferer's part of I + C / protection is."""
    assert relation.ends is not None
    heading = relation.measures["ratio"]
    ratios = next(it for it in relation.scan.columns if it.heading == heading)
    rows = [["from", "to", "share"]]
    sources, targets = (end.texts for end in relation.ends)
    for source, target, text in zip(sources, targets, ratios.texts, strict=True):
        ratio = number_in(text)
        if text and (ratio is None or abs(ratio) > WIDEST_RATIO_DB):
            raise InputError(
                f"{relation.scan}: {heading} is {shown(str(text))} for {source} and {target}, "
                "expected a C/I in dB"
            )
        share = "" if ratio is None else f"{1 / (1 + 10 ** ((ratio - PROTECTION_DB) / 10)):.6f}"
        rows.append([source, target, share])
    name = f"{relation.name}_shares"
    scan = _new_table(output, name.replace("_", "-"), rows)
    remarks.guesses.append(
        f"{heading!r} of {relation.scan} is a C/I in dB. {scan} is written from it, with the share "
        f"of traffic that is disturbed: one half at {PROTECTION_DB} dB."
    )
    ends = scan.columns[0], scan.columns[1]
    return replace(
        relation, scan=scan, ends=ends, measures={"co": "share"}, lists_neighbours=False, name=name
    )


def _site_positions(findings: Findings, technology: Technology, remarks: Remarks) -> Added:
    """From a table of sites, as planning tools export it beside the cells."""
    sites = findings.cells.columns.get("site")
    if sites is None:
        return {}
    for scan in findings.unused:
        for names in label_candidates(scan):
            own = cell_table(scan, names, technology, Remarks())
            if own.has_places and 2 * len(names.distinct & sites.distinct) > len(sites.distinct):
                findings.unused.remove(scan)
                remarks.guesses.append(f"Each cell stands at its site's position in {scan}.")
                rows = {name: row for row, name in enumerate(names.texts) if name}
                axes = [it for it in ("latitude", "longitude", "x", "y") if it in own.columns]
                return {
                    axis: [
                        own.columns[axis].texts[rows[it]] if it in rows else ""
                        for it in sites.texts
                    ]
                    for axis in axes
                }
    return {}


def _positions_in_degrees(scan: Scan, remarks: Remarks) -> Added:
    added: Added = {}
    for axis, limit in (("latitude", 90), ("longitude", 180)):
        for column in scan.headed(axis)[:1]:
            if column.is_whole and column.lies_within(-limit * MILLIONTHS, limit * MILLIONTHS):
                values = zip(map(number_in, column.texts), column.texts, strict=True)
                added[axis] = [f"{it / MILLIONTHS:.6f}" if it else text for it, text in values]
    if len(added) < 2:
        return {}
    remarks.guesses.append("Latitude and longitude are in millionths of a degree.")
    return added


def _joined_identities(scan: Scan, remarks: Remarks) -> Added:
    groups, members = scan.headed("group"), scan.headed("member")
    if not (groups and members and groups[0].is_whole and members[0].lies_within(0, 2)):
        return {}
    remarks.guesses.append(f"An identity is 3 × {groups[0].heading} + {members[0].heading}.")
    rows = zip(map(number_in, groups[0].texts), map(number_in, members[0].texts), strict=True)
    return {"current": ["" if a is None or b is None else str(3 * a + b) for a, b in rows]}


def _channels_once(current: list[Column], remarks: Remarks) -> Added:
    """Some tools list the control channel again among all of a cell's channels."""
    texts = zip(*(column.texts for column in current), strict=True)
    rows = [re.findall(r"[^\s,;]+", " ".join(row)) for row in texts]
    if 2 * sum(row[0] in row[1:] for row in rows if row) <= sum(map(bool, rows)):
        return {}
    remarks.guesses.append(f"{current[0].heading} is listed again among the channels: it is one.")
    return {"current": [" ".join(dict.fromkeys(row)) for row in rows]}


def _with_columns(cells: CellTable, added: Added, output: Path) -> CellTable:
    new = {name: Column(f"{name} (pyfap)", texts) for name, texts in added.items()}
    columns = [*cells.scan.columns, *new.values()]
    rows = zip(*([it.heading, *it.texts] for it in columns), strict=True)
    scan = _new_table(output, "cells", list(map(list, rows)))
    copies = dict(zip(columns, scan.columns, strict=True))
    current = [new.pop("current")] if "current" in new else cells.current
    named = {name: copies[column] for name, column in (cells.columns | new).items()}
    return CellTable(scan, named, [copies[column] for column in current], cells.where)


def complete_cells(
    findings: Findings, technology: Technology, output: Path, remarks: Remarks
) -> list[Scan]:
    """Put a copy of the cell table in its place, if it needs more columns, and return that."""
    cells = findings.cells
    added: Added = {}
    if not cells.has_places:
        added |= _positions_in_degrees(cells.scan, remarks)
        added = added or _site_positions(findings, technology, remarks)
    if technology == "gsm":
        added |= _channels_once(cells.current, remarks)
    elif technology != "wifi" and not cells.current:
        added |= _joined_identities(cells.scan, remarks)
    if not added:
        return []
    findings.cells = _with_columns(cells, added, output)
    remarks.guesses.append(
        f"{findings.cells.scan} is a copy of {cells.scan} with that added. "
        "After a change to the original, run init again."
    )
    return [findings.cells.scan]


def _has_units(column: Column) -> bool:
    return any(map(_WITH_UNIT.fullmatch, column.distinct))


def _relabelled(scan: Scan, label_of: dict[str, str]) -> list[list[str]]:
    columns = []
    for column in scan.columns:
        known = sum(text.casefold() in label_of for text in column.distinct)
        may_name = not column.numbers.size or means(column.heading, "from", "to", "cell")
        texts = column.texts
        if may_name and 2 * known > len(column.distinct):
            texts = [label_of.get(text.casefold(), text) for text in texts]
        elif _has_units(column):
            texts = [_WITH_UNIT.sub(r"\1", text) for text in texts]
        columns.append([column.heading, *texts])
    return list(map(list, zip(*columns, strict=True)))


def relabel_relations(findings: Findings, output: Path, remarks: Remarks) -> list[Scan]:
    """Copies of the tables of pairs that name cells in another way, or have units in numbers."""
    for typed in [
        it for it in findings.relations if it.ends and any(map(_has_units, it.scan.columns))
    ]:
        findings.relations.remove(typed)
        findings.unused.append(typed.scan)
    labels = findings.cells.columns["cell"]
    label_of: dict[str, str] = {}
    for column in [labels, *label_candidates(findings.cells.scan)]:
        if column is labels or means(column.heading, "cell") or not column.numbers.size:
            for name, label in zip(column.texts, labels.texts, strict=True):
                label_of.setdefault(name.casefold(), label)
    label_of.pop("", None)
    copies: list[Scan] = []
    for scan in list(findings.unused):
        rows = _relabelled(scan, label_of)
        relation = relation_in(replace(scan, rows=rows), labels.distinct, remarks) if rows else None
        if relation and relation.ends:
            copies.append(_new_table(output, f"pairs-{len(copies) + 1}", rows))
            ends = [copies[-1].columns[relation.scan.columns.index(it)] for it in relation.ends]
            findings.relations.append(replace(relation, scan=copies[-1], ends=(ends[0], ends[1])))
            findings.unused.remove(scan)
            remarks.guesses.append(
                f"{copies[-1]} is a copy of {scan}, with the labels of {labels.heading!r} "
                "and with plain numbers."
            )
    return copies


def listed_neighbours(findings: Findings, output: Path, remarks: Remarks) -> list[Scan]:
    """A table of pairs from the columns of the cell table that list each cell's neighbours."""
    labels, rows, headings = findings.cells.columns["cell"], [["from", "to"]], []
    for column in findings.cells.scan.columns:
        if column is not labels and means(column.heading, "neighbours title"):
            lists = [
                [text] if text in labels.distinct else re.findall(r"[^\s,;|]+", text)
                for text in column.texts
            ]
            pairs = [[one, it] for one, own in zip(labels.texts, lists, strict=True) for it in own]
            if 2 * sum(other in labels.distinct for _, other in pairs) > len(pairs):
                rows += pairs
                headings.append(column.heading)
    if not headings:
        return []
    scan = _new_table(output, "neighbours", rows)
    findings.relations.append(Relation(scan, (scan.columns[0], scan.columns[1]), {}, True))
    remarks.guesses.append(f"{scan} is written from the neighbours in {listed(headings)}.")
    return [scan]
