"""What each table is to the cell table: pairs of its cells, its sites, or those to plan."""

from collections.abc import Sequence

from pyfap.planning.setup.findings import Findings, Found, Remarks, Technology, flag
from pyfap.planning.setup.recognising import clues, leftovers, relation_parts
from pyfap.planning.setup.recognising.cell_columns import site_table
from pyfap.planning.setup.recognising.cell_tables import CellTables, no_cell_table
from pyfap.planning.setup.recognising.chooser import Chooser
from pyfap.planning.setup.recognising.ends import Key, keys_of, possible_ends, side_of, wished_end
from pyfap.planning.setup.recognising.relations import (
    name_cells_by,
    neighbours_in_cells,
    own_labels,
    relation_in,
)
from pyfap.planning.setup.recognising.spectrum_sheets import is_spectrum_sheet
from pyfap.planning.setup.scanning.files import stacked_scans
from pyfap.planning.setup.scanning.headings import means, network_kinds
from pyfap.planning.setup.scanning.scans import Column, Scan
from pyfap.planning.setup.wishes import Wishes

WIDEST_PLAIN_LIST = 3  # columns: a wider table of some cells is a list to plan only by its name


def _is_of_spectrum(scan: Scan) -> bool:
    return scan.role == "spectrum" or (
        scan.role in (None, "any spectrum") and is_spectrum_sheet(scan)
    )


def _needs_sites(cells: Found, sites: Found) -> bool:
    """If some cell lacks a position, and the sites' are of the same kind as the others'."""
    axis = next((cells.columns[it][0] for it in ("latitude", "x") if it in cells.columns), None)
    if axis is None:
        return True
    has_gaps = axis.filled < len(axis.texts) or 0 in axis.numbers
    return has_gaps and ("x" in cells.columns) == ("x" in sites.columns)


class _Recogniser:
    """`left` holds the tables that have no role yet."""

    def __init__(
        self, scans: list[Scan], technology: Technology, wishes: Wishes, keeps_zero: bool
    ) -> None:
        self.technology, self.wishes = technology, wishes
        self.remarks, self.findings, self.left = Remarks(), Findings(None), scans
        self.findings.rules_sheet = next(filter(clues.is_rules_sheet, scans), None)
        self.findings.spectrum_sheets = list(filter(_is_of_spectrum, scans))
        self._take([self.findings.rules_sheet, *self.findings.spectrum_sheets])
        self.cell_tables = CellTables(self.left, technology, wishes, keeps_zero)

    def _take(self, scans: Sequence[Scan | None]) -> None:
        self.left = [it for it in self.left if it not in scans]

    def _may_be(self, *roles: str) -> list[Scan]:
        stated = [it for it in self.left if any(clues.has_role(it, role) for role in roles)]
        free = [it for it in self.left if it.role is None and it.size]
        return stated + [it for it in free if not means(it.title, "deleted title")]

    def find_cells(self) -> Found | None:
        self.findings.cells, parts = self.cell_tables.choose(self.remarks)
        self._take(parts)
        return self.findings.cells

    def cells_of_pairs(self) -> Key:
        """For a survey or a neighbour list that comes alone."""
        labels = sorted({label for scan in self.left for label in own_labels(scan)})
        if not labels:
            raise no_cell_table(self.left)
        self.remarks.guesses.append(
            "No table lists the cells, so they are those that the pairs name."
        )
        return Key((Column("cell", labels, self.left[0].table),), labels)

    def _may_hold_our_pairs(self, scan: Scan) -> bool:
        own = self.cell_tables.readings.get(scan)
        if own and (own.has_plan or own.has_places) and not any(map(side_of, scan.columns)):
            return False
        is_titled = not scan.role and network_kinds([scan.title], as_title=True)
        return not (is_titled and clues.affinity(scan, self.technology) < clues.UNTOLD)

    def find_relations(self, keys: Sequence[Key]) -> None:
        scans = filter(self._may_hold_our_pairs, self._may_be("neighbours", "measurements"))
        found = {it: own for it in scans if (own := relation_in(it, keys, self.wishes))}
        self._take(list(found))
        self.findings.relations += relation_parts.joined(list(found.values()))

    def find_sites(self, cells: Found) -> None:
        stated = [it for it in self.left if it.role == "sites"]
        readings = self.cell_tables.readings
        unplanned = [
            it for it in self._may_be("sites") if not (it in readings and readings[it].has_plan)
        ]
        for scan in [stacked_scans(stated)] if stated else unplanned:
            sites = site_table(scan, cells, self.technology, self.wishes)
            if sites is None:
                continue
            self._take(stated or [scan])
            if stated or _needs_sites(cells, sites):
                self.remarks.guesses.append(
                    f"A cell without a position stands at its site's, in {scan}."
                )
                self.findings.sites, cells.units = sites, sites.units | cells.units
            else:
                self.remarks.left_out.append(f"{scan}: the cells have positions of their own.")
            return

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
                        f"only the cells of {scan} will be planned. To settle it, give "
                        f"{flag('table', f'to-plan={scan.address}')}, or skip= for all cells"
                    )
                self.findings.to_plan = found
                self._take(stated or [scan])
                return


def recognise(
    scans: list[Scan], technology: Technology, wishes: Wishes, keeps_zero: bool, remarks: Remarks
) -> Findings:
    """`keeps_zero` says that a GSM channel 0 is one."""
    recogniser = _Recogniser(scans, technology, wishes, keeps_zero)
    findings, cells = recogniser.findings, recogniser.find_cells()
    keys = keys_of(cells) if cells else [recogniser.cells_of_pairs()]
    recogniser.find_relations(keys)
    if cells:
        findings.relations += filter(None, [neighbours_in_cells(cells, keys, wishes)])
        recogniser.find_sites(cells)
    elif not findings.relations:
        raise no_cell_table(scans)
    recogniser.find_list_to_plan(keys)
    for scan in recogniser.left:
        leftovers.account_for_table(scan, keys[0].names, recogniser.cell_tables, recogniser.remarks)
    leftovers.ensure_flags_were_used(findings, wishes)
    relation_parts.give_names(findings.relations, findings.rules_sheet)
    remarks.add(recogniser.remarks)
    return findings
