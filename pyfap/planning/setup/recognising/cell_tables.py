"""Which table, or which tables together, list the cells."""

from collections.abc import Sequence

from pyfap.base.errors import InputError, listed
from pyfap.planning.setup.findings import Found, Remarks, Technology, flag
from pyfap.planning.setup.recognising import clues
from pyfap.planning.setup.recognising.cell_columns import cell_table
from pyfap.planning.setup.recognising.ends import as_one
from pyfap.planning.setup.recognising.relations import is_matrix, own_labels, wishes_for
from pyfap.planning.setup.scanning.files import ALIKE, shared_headings, stacked_scans
from pyfap.planning.setup.scanning.headings import is_exactly, means
from pyfap.planning.setup.scanning.scans import Scan
from pyfap.planning.setup.wishes import Wishes

MOST_REPEATED = 0.2  # of a part's cells, as at a border: with more it is another version


def no_cell_table(scans: Sequence[Scan]) -> InputError:
    seen = [f"{scan} has {listed((it.heading for it in scan.columns), 8)}" for scan in scans]
    for scan in scans:
        for column in scan.headed("cell"):
            if not column.filled:
                seen.insert(0, f"{scan} has nothing under {column.heading}")
            repeated = [it for it, count in column.counts.items() if count > 1]
            if repeated and is_exactly(column.heading, "cell"):
                seen.insert(
                    0, f"{column.example(repeated[0])}, as in other rows that differ from it"
                )
    evidence = "; ".join(seen[:6]) or "the files are empty"
    return InputError(
        f"found no table of cells: one needs a name for each cell ({evidence}). Say more with "
        "--column cell=HEADING[+HEADING], --table cells=FILE[:SHEET] or --header-row N"
    )


def _facts(found: Found) -> int:
    """How much a table says of each cell, beyond its name."""
    return len(found.columns.keys() - {"cell", "ids"})


def _names(found: Found) -> set[str]:
    return set(as_one(found.columns["cell"]).distinct)


class CellTables:
    """`readings` holds each table that could be one of cells, read as one."""

    def __init__(
        self, scans: Sequence[Scan], technology: Technology, wishes: Wishes, keeps_zero: bool
    ) -> None:
        self.scans, self.technology = list(scans), technology
        self.wishes, self.keeps_zero = wishes, keeps_zero
        self.readings: dict[Scan, Found] = {}

    def _read(self, scan: Scan) -> Found | None:
        own = (scan.parts[0].source, scan.title)
        others = [it for it in self.scans if (it.parts[0].source, it.title) != own]
        return cell_table(scan, self.technology, self.wishes, others, self.keeps_zero)

    def _candidates(self) -> list[Scan]:
        filled = [it for it in self.scans if it.size]
        if any(clues.has_role(it, "cells") for it in self.scans):
            stated = [it for it in filled if clues.has_role(it, "cells")]
            return [it for it in stated if it.role == "cells" or not clues.lists_pairs(it)]
        # A cell table may well have the heading of a pair's first end.
        free = [it for it in filled if wishes_for(it, self.wishes)[1].keys() <= {"from"}]
        return [
            it for it in free if not (is_matrix(it, frozenset(it.rows[0])) or clues.lists_pairs(it))
        ]

    def _is_plausible(self, found: Found) -> bool:
        scan = found.scan
        is_told = scan.role or "cell" in self.wishes.of("cells") or means(scan.title, "cells title")
        if is_told or _facts(found) > 1:
            return True
        has_heading = means(found.columns["cell"][-1].heading, "cell")
        return not own_labels(scan) and (_facts(found) > 0 or has_heading or len(self.scans) > 1)

    def _read_all(self, scans: Sequence[Scan]) -> None:
        refusals = []
        for scan in scans:
            try:
                found = self._read(scan)
            except InputError as error:  # it lacks a column that a flag names
                refusals.append(error)
                continue
            if found and self._is_plausible(found):
                self.readings[scan] = found
        if refusals and not self.readings:
            raise refusals[0]

    def _score(self, scan: Scan) -> tuple[int, int, int]:
        found = self.readings[scan]
        names = found.columns["cell"]
        facts = _facts(found) + 2 * found.has_plan
        is_of_sites = len(names) == 1 and means(names[0].heading, "site", "node")
        is_part = means(scan.title, "plan title") or means(scan.title, "sites title")
        merit = facts + means(scan.title, "cells title") - 2 * is_part - 2 * is_of_sites
        affinity = clues.affinity(scan, self.technology)
        is_surely_ours = affinity == clues.OURS and facts > 2
        return min(affinity, clues.UNTOLD), merit + 3 * is_surely_ours, scan.size

    def _is_like(self, best: Scan, scan: Scan) -> bool:
        needed = self.readings[best].columns.keys() - {"ids", "antenna", "floor", "sector"}
        about = clues.technologies_of(best)
        least_affinity = min(clues.affinity(best, self.technology), clues.UNTOLD)
        return (
            shared_headings(best, scan) >= ALIKE
            and needed <= self.readings[scan].columns.keys()
            and len(about | clues.technologies_of(scan)) <= max(len(about), 1)
            and clues.affinity(scan, self.technology) >= least_affinity
        )

    def _guess_parts(self, remarks: Remarks) -> list[Scan]:
        """The likeliest table, and those like it that have cells of their own."""
        best = max(self.readings, key=self._score)
        if clues.affinity(best, self.technology) < clues.UNTOLD:
            remarks.warn(
                f"{best} seems to be about {clues.subject_of(best)}, but is the likeliest table of "
                f"cells. To settle it, give {flag('table', f'cells={best.address}')}"
            )
        names, parts = _names(self.readings[best]), []
        for scan, found in self.readings.items():
            own = _names(found)
            if scan is best:
                parts.append(scan)
            elif self._is_like(best, scan) and len(own & names) <= MOST_REPEATED * len(own):
                parts.append(scan)
                names |= own
                remarks.warn(
                    f"{scan} has the headings of {best} and other cells, so both are one table. "
                    f"If they are not, give {flag('table', f'skip={scan.address}')}"
                )
        return parts

    def choose(self, remarks: Remarks) -> tuple[Found | None, list[Scan]]:
        """The cell table, and the tables that it is made of."""
        candidates = self._candidates()
        parts = [it for it in candidates if it.role == "cells"]
        if not parts:
            self._read_all(candidates)
            if not self.readings:
                return None, []
            parts = self._guess_parts(remarks)
        found = self.readings.get(parts[0]) if len(parts) == 1 else None
        found = found or self._read(stacked_scans(parts))
        if found is None:
            raise no_cell_table(parts)
        return found, parts
