"""Which table is the cell table, and what each of the others is to it."""

from collections.abc import Sequence
from pathlib import Path

from pyfap.base.errors import InputError, listed
from pyfap.formats.sheets.headings import matches
from pyfap.planning.setup.findings import Findings, Found, Relation, Remarks, Technology, flag
from pyfap.planning.setup.recognising.cell_columns import cell_table, networks_of, site_table
from pyfap.planning.setup.recognising.chooser import Chooser
from pyfap.planning.setup.recognising.ends import (
    Key,
    as_one,
    keys_of,
    possible_ends,
    side_of,
    wished_end,
)
from pyfap.planning.setup.recognising.relations import (
    is_matrix,
    name_cells_by,
    neighbours_in_cells,
    own_labels,
    relation_in,
    wishes_for,
)
from pyfap.planning.setup.recognising.spectrum_sheets import is_spectrum_sheet
from pyfap.planning.setup.scanning.files import shared_headings, stacked_scans
from pyfap.planning.setup.scanning.headings import is_exactly, key_of, means, network_kinds
from pyfap.planning.setup.scanning.scans import Column, Scan
from pyfap.planning.setup.wishes import Wishes

_RULE_TESTS = {"separation", "modulo", "group", "overlap"}
WIDEST_PLAIN_LIST = 3  # columns: a wider table of some cells is a list to plan only by its name
ALIKE = 0.8  # of their headings, for two tables to be parts of one
MOST_REPEATED = 0.2  # of a part's cells, as at a border: with more it is another version


def _is_rules_sheet(scan: Scan) -> bool:
    keys = {key_of(column.heading) for column in scan.columns}
    return not scan.role and key_of(scan.title) == "rules" and not keys.isdisjoint(_RULE_TESTS)


def _has_role(scan: Scan, role: str) -> bool:
    return scan.role in (role, f"any {role}")


def _kinds(scan: Scan) -> frozenset[str]:
    """The technologies that a table is about, as far as it tells."""
    by_title = network_kinds([scan.title], as_title=True) or network_kinds(scan.table.headings)
    return by_title or network_kinds([Path(scan.parts[0].source).stem], as_title=True)


def _lists_pairs(scan: Scan) -> bool:
    sides = {
        side_of(it)
        for it in scan.columns
        if means(it.heading, "cell", "node") or is_exactly(it.heading, side_of(it) or "to")
    }
    return {"from", "to"} <= sides or ("to" in sides and bool(own_labels(scan)))


def _no_cell_table(scans: Sequence[Scan]) -> InputError:
    seen = [f"{scan} has {listed((it.heading for it in scan.columns), 8)}" for scan in scans]
    for scan in scans:
        for column in scan.headed("cell"):
            repeated = [it for it, count in column.counts.items() if count > 1]
            if repeated and is_exactly(column.heading, "cell"):
                seen.insert(
                    0, f"{column.example(repeated[0])}, as in other rows that differ from it"
                )
    return InputError(
        f"found no table of cells: one needs a name for each cell ({'; '.join(seen[:6]) or 'the files are empty'}). "
        "Say more with --column cell=HEADING[+HEADING], --table cells=FILE[:SHEET] or --header-row N"
    )


class _Recogniser:
    def __init__(
        self, scans: list[Scan], technology: Technology, wishes: Wishes, keeps_zero: bool
    ) -> None:
        self.technology, self.wishes, self.keeps_zero = technology, wishes, keeps_zero
        self.remarks, self.findings = Remarks(), Findings(None)
        self.findings.rules_sheet = next(filter(_is_rules_sheet, scans), None)
        self.findings.spectrum_sheets = [
            it
            for it in scans
            if it.role == "spectrum"
            or (it.role in (None, "any spectrum") and is_spectrum_sheet(it))
        ]
        self.left = [
            it
            for it in scans
            if it not in (self.findings.rules_sheet, *self.findings.spectrum_sheets)
        ]
        self.as_cells: dict[Scan, Found] = {}

    def _affinity(self, scan: Scan) -> int:
        if means(scan.title, "deleted title"):
            return -2
        kinds = _kinds(scan)
        return 0 if not kinds else -1 if kinds.isdisjoint(networks_of(self.technology)) else 1

    def _cell_table(self, scan: Scan) -> Found | None:
        others = [
            it
            for it in self.left
            if it.parts[0].source != scan.parts[0].source or it.title != scan.title
        ]
        return cell_table(scan, self.technology, self.wishes, others, self.keeps_zero)

    def _score(self, found: Found) -> tuple[int, int, int]:
        scan, names = found.scan, as_one(found.columns["cell"])
        facts = len(found.columns.keys() - {"cell", "ids"}) + 2 * found.has_plan
        is_of_sites = means(names.heading, "site", "node") and not found.columns["cell"][1:]
        is_part = means(scan.title, "plan title") or means(scan.title, "sites title")
        merit = facts + means(scan.title, "cells title") - 2 * is_part - 2 * is_of_sites
        affinity = self._affinity(scan)
        return min(affinity, 0), merit + 3 * (affinity > 0 and facts > 2), scan.size

    def _candidates(self) -> list[Scan]:
        if stated := [it for it in self.left if _has_role(it, "cells")]:
            return [
                it for it in stated if it.size and not (it.role != "cells" and _lists_pairs(it))
            ]
        free = [it for it in self.left if it.size and wishes_for(it, self.wishes)[0] is None]
        return [
            it for it in free if not is_matrix(it, frozenset(it.rows[0])) and not _lists_pairs(it)
        ]

    def _try_as_cells(self, scans: Sequence[Scan]) -> None:
        refusals = []
        for scan in scans:
            try:
                found = self._cell_table(scan)
            except InputError as error:  # it lacks a column that a flag names
                refusals.append(error)
                continue
            facts = len(found.columns.keys() - {"cell", "ids"}) if found else 0
            is_told = (
                scan.role or "cell" in self.wishes.of("cells") or means(scan.title, "cells title")
            )
            if found and (
                is_told
                or facts > 1
                or (
                    not own_labels(scan)
                    and (
                        facts
                        or means(found.columns["cell"][-1].heading, "cell")
                        or len(self.left) > 1
                    )
                )
            ):
                self.as_cells[scan] = found
        if refusals and not self.as_cells:
            raise refusals[0]

    def _other_parts(self, best: Scan) -> list[Scan]:
        """The tables like the best one, with cells of their own."""
        names, parts = set(as_one(self.as_cells[best].columns["cell"]).distinct), []
        for scan, found in self.as_cells.items():
            own = as_one(found.columns["cell"]).distinct
            is_alike = shared_headings(best, scan) >= ALIKE and self.as_cells[
                best
            ].columns.keys() - {"ids", "antenna"} <= found.columns.keys() | {"floor", "sector"}
            is_kin = len(_kinds(scan) | _kinds(best)) <= max(
                len(_kinds(best)), 1
            ) and self._affinity(scan) >= min(self._affinity(best), 0)
            if is_alike and is_kin and len(own & names) <= MOST_REPEATED * len(own):
                parts.append(scan)
                names |= own
        return parts

    def find_cells(self) -> Found | None:
        candidates = self._candidates()
        parts = [it for it in candidates if it.role == "cells"]
        if not parts:
            self._try_as_cells(candidates)
            if not self.as_cells:
                return None
            best = max(self.as_cells, key=lambda it: self._score(self.as_cells[it]))
            if self._affinity(best) < 0:
                about = (
                    "deleted cells"
                    if self._affinity(best) < -1
                    else " and ".join(sorted(_kinds(best)))
                )
                self.remarks.warn(
                    f"{best} seems to be about {about}, but is the likeliest table of cells. To settle it, give {flag('table', f'cells={best.address}')}"
                )
            others = self._other_parts(best)
            for scan in others:
                self.remarks.warn(
                    f"{scan} has the headings of {best} and other cells, so both are one table. If they are not, give {flag('table', f'skip={scan.address}')}"
                )
            parts = [it for it in candidates if it is best or it in others]
        found = self.as_cells.get(parts[0]) if len(parts) == 1 else None
        found = found or self._cell_table(stacked_scans(parts))
        if found is None:
            raise _no_cell_table(parts)
        self.left = [it for it in self.left if it not in parts]
        return found

    def _take(self, scans: Sequence[Scan]) -> None:
        self.left = [it for it in self.left if it not in scans]

    def _may_be(self, *roles: str) -> list[Scan]:
        stated = [it for it in self.left if any(_has_role(it, role) for role in roles)]
        free = [it for it in self.left if it.role is None and it.size]
        return stated + [it for it in free if not means(it.title, "deleted title")]

    def find_relations(self, keys: Sequence[Key]) -> None:
        groups: list[list[Relation]] = []
        for scan in self._may_be("neighbours", "measurements"):
            own = self.as_cells.get(scan)
            is_of_cells = (
                own and (own.has_plan or own.has_places) and not any(map(side_of, scan.columns))
            )
            is_foreign = (
                not scan.role
                and network_kinds([scan.title], as_title=True)
                and self._affinity(scan) < 0
            )
            if (
                not is_of_cells
                and not is_foreign
                and (relation := relation_in(scan, keys, self.wishes))
            ):
                self._take([scan])
                if kin := next((it for it in groups if _are_parts(it[0], relation)), None):
                    kin.append(relation)
                else:
                    groups.append([relation])
        self.findings.relations += map(_stacked_relation, groups)

    def find_sites(self, cells: Found) -> None:
        stated = [it for it in self.left if it.role == "sites"]
        found = {
            it: own
            for it in ([] if stated else self._may_be("sites"))
            if not (it in self.as_cells and self.as_cells[it].has_plan)
            and (own := site_table(it, cells, self.technology, self.wishes))
        }
        parts = stated or list(found)[:1]
        if not parts or not (
            sites := found.get(parts[0])
            or site_table(stacked_scans(parts), cells, self.technology, self.wishes)
        ):
            return
        self._take(parts)
        axis = next((cells.columns[it][0] for it in ("latitude", "x") if it in cells.columns), None)
        is_complete = axis is not None and axis.filled == len(axis.texts) and 0 not in axis.numbers
        if not stated and (
            is_complete or (axis and ("x" in cells.columns) != ("x" in sites.columns))
        ):
            self.remarks.left_out.append(f"{sites.scan}: the cells have positions of their own.")
            return
        self.remarks.guesses.append(
            f"A cell without a position stands at its site's, in {sites.scan}."
        )
        self.findings.sites, cells.units = sites, sites.units | cells.units

    def find_list_to_plan(self, keys: Sequence[Key]) -> None:
        stated = [it for it in self.left if it.role == "to-plan"]
        for scan in [stacked_scans(stated)] if stated else self._may_be("to-plan"):
            found = Found(scan)
            is_titled = bool(scan.role) or means(scan.title, "plan title")
            if not is_titled and len(scan.columns) > 1:
                continue
            wished = Chooser(found, self.wishes.of("to-plan"), "to-plan").wished("cell")
            ends = [wished_end(wished, keys[:1])] if wished else possible_ends(scan, keys[:1])
            if ends and (wished or 2 * ends[0].known > len(ends[0].names.keys)):
                name_cells_by(found, {"cell": ends[0]}, keys[0])
                if not scan.role and (not is_titled or len(scan.columns) > WIDEST_PLAIN_LIST):
                    self.remarks.warn(
                        f"only the cells of {scan} will be planned. To settle it, give {flag('table', f'to-plan={scan.address}')}, or skip= for all cells"
                    )
                self.findings.to_plan = found
                self._take(stated or [scan])
                return

    def _why_unused(self, scan: Scan, cells: Column) -> str | None:
        """None for a table that has nothing of a project's."""
        if self._affinity(scan) < 0 and (scan in self.as_cells or _lists_pairs(scan)):
            about = (
                "deleted cells" if self._affinity(scan) < -1 else " and ".join(sorted(_kinds(scan)))
            )
            return f"it seems to be about {about}"
        if (
            _lists_pairs(scan)
            or own_labels(scan)
            or scan.role in ("neighbours", "measurements")
            or means(scan.title, "neighbours title")
        ):
            ends = [
                it
                for it in scan.columns
                if it.filled and (side_of(it) or means(it.heading, "cell"))
            ] or scan.columns
            odd = [
                (it, text)
                for it in ends
                for text in list(it.counts)[:50]
                if text not in cells.distinct
            ]
            example = f"{odd[0][0].example(odd[0][1])}, but " if odd else ""
            return f"it has no two columns that name cells ({example}the cells have names such as {str(cells.texts[0])!r})"
        if (found := self.as_cells.get(scan)) and (
            found.has_plan or found.has_places or means(found.columns["cell"][-1].heading, "cell")
        ):
            example = found.columns["cell"][-1].example()
            return f"it lists cells or sites ({example}), but is neither a further part of the cell table nor a table of its sites"
        if scan.role or any(
            is_exactly(it.heading, meaning)
            for it in scan.columns
            for meaning in ("latitude", "identity", "control")
        ):
            return f"no column names its cells or sites ({scan.columns[0].example()})"
        return None

    def account_for_the_rest(self, cells: Column) -> None:
        for scan in self.left:
            cause = self._why_unused(scan, cells) if scan.size else "it has no rows"
            if scan.role in ("neighbours", "measurements", "sites", "to-plan") and scan.size:
                raise InputError(
                    f"{scan} cannot be read as {scan.role}: {cause}. Name its columns with --column {scan.role}.NAME=HEADING"
                )
            if cause is None or not scan.size or (scan.role or "").startswith("any"):
                self.remarks.left_out.append(
                    f"{scan}: {cause or 'it is no table that a project uses'}."
                )
            else:
                self.remarks.warn(
                    f"{scan} is left out: {cause}. To settle it, give {flag('table', f'skip={scan.address}')}, or another role in place of skip"
                )

    def cells_of_pairs(self) -> Key:
        """For a survey or a neighbour list that comes alone."""
        labels = sorted({label for scan in self.left for label in own_labels(scan)})
        if not labels:
            raise _no_cell_table(self.left)
        self.remarks.guesses.append(
            "No table lists the cells, so they are those that the pairs name."
        )
        return Key((Column("cell", labels, self.left[0].table),), labels)


def _are_parts(one: Relation, other: Relation) -> bool:
    def shape(it: Relation) -> object:
        return (
            it.lists_neighbours,
            list(it.measures),
            it.keys.get("by"),
            list(map(len, it.columns.values())),
        )

    is_stated = one.scan.role is not None and one.scan.role == other.scan.role
    is_alike = is_stated or shared_headings(one.scan, other.scan) >= ALIKE or not one.measures
    return (
        bool(one.columns) and not one.keys.get("lists") and shape(one) == shape(other) and is_alike
    )


def _stacked_relation(parts: Sequence[Relation]) -> Relation:
    def headings(it: Relation) -> list[str]:
        return [column.heading for own in it.columns.values() for column in own] + list(
            it.measures.values()
        )

    first = parts[0]
    names = [dict(zip(headings(it), headings(first), strict=True)) for it in parts]
    for part, own in zip(parts[1:], names[1:], strict=True):
        for heading, values in part.none.items():
            first.none[own[heading]] = list(
                dict.fromkeys(first.none.get(own[heading], []) + values)
            )
        first.keys |= part.keys
        first.remarks.add(part.remarks)
    known = [{a: b for a, b in own.items() if not matches(a, [b])} for own in names]
    first.scan = stacked_scans([it.scan for it in parts], known)
    return first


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


def _ensure_flags_were_used(findings: Findings, wishes: Wishes) -> None:
    tables: dict[str, Sequence[Found | None]] = {
        "neighbours": findings.relations,
        "measurements": findings.relations,
        "sites": [findings.sites],
        "to-plan": [findings.to_plan],
    }
    for role, own in tables.items():
        for name, text in wishes.of(role).items():
            used = [
                [
                    *(it.heading for columns in found.columns.values() for it in columns),
                    *getattr(found, "measures", {}).values(),
                ]
                for found in own
                if found
            ]
            if text and not any(
                matches(text, it) or matches(text.split("+")[0].strip(), it) for it in used
            ):
                raise InputError(
                    f"{flag('column', f'{role}.{name}={text}')}: no table of {role} has all the columns that the flags name"
                )


def recognise(
    scans: list[Scan], technology: Technology, wishes: Wishes, keeps_zero: bool, remarks: Remarks
) -> Findings:
    """`keeps_zero` says that a GSM channel 0 is one."""
    recogniser = _Recogniser(scans, technology, wishes, keeps_zero)
    findings = recogniser.findings
    findings.cells = cells = recogniser.find_cells()
    keys = keys_of(cells) if cells else [recogniser.cells_of_pairs()]
    recogniser.find_relations(keys)
    if cells:
        findings.relations += filter(None, [neighbours_in_cells(cells, keys[0], wishes)])
        recogniser.find_sites(cells)
    elif not findings.relations:
        raise _no_cell_table(scans)
    recogniser.find_list_to_plan(keys)
    recogniser.account_for_the_rest(keys[0].names)
    _ensure_flags_were_used(findings, wishes)
    _name(findings.relations)
    if findings.rules_sheet:
        _name_as_in(findings.rules_sheet, findings.relations)
    remarks.add(recogniser.remarks)
    return findings
