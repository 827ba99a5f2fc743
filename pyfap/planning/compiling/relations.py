"""The rows of a table of `from` and `to`, by the cells' positions."""

from collections.abc import Collection

import numpy as np

from pyfap.base.errors import shown
from pyfap.base.labels import Labels
from pyfap.base.notes import caution, note
from pyfap.base.numbers import Ints
from pyfap.base.pairs import Pairs
from pyfap.formats.sheets.headings import likeness
from pyfap.formats.sheets.table import Table, joined_labels, plain_label
from pyfap.formats.text.left_out import counted, few
from pyfap.planning.compiling.catalogue import Catalogue
from pyfap.planning.compiling.selectors import codes
from pyfap.planning.statement.rules import RuleSpec

ALARMING_SHARE = 0.25  # of a table's rows: fewer unknown ones are usual at a network's border


class Relations:
    """Looks each column up once for all rules, and keeps count of the rows that they skip."""

    def __init__(self, catalogue: Catalogue, labels: Labels) -> None:
        self.catalogue, self.labels = catalogue, labels
        self._places: dict[str, dict[str, Ints]] = {}  # by table and column
        self._names: dict[tuple[str, ...], dict[str, int]] = {}

    def _cells(self, rule: RuleSpec, key: str, column: str) -> Ints:
        table = self.catalogue.named(rule.section, key)
        found = self._places.setdefault(name := rule.section.text(key) or "", {})
        if column not in found:
            with rule.section.blaming(key):
                by = (self.catalogue.by or {}).get(name, {}).get(column)
                found[column] = (
                    self._by(table, column, by) if by else table.places(column, self.labels)
                )
        return found[column]

    def _cells_by(self, headings: tuple[str, ...]) -> dict[str, int]:
        """By what these columns call it, each cell; -1 for a name that several have."""
        if headings not in self._names:
            cells, known = self.catalogue.cells, dict[str, int]()
            names = joined_labels([cells.texts(it) for it in headings])
            for name, cell in zip(names, cells.places("cell", self.labels).tolist(), strict=True):
                if (
                    name
                    and cell >= 0
                    and known.setdefault(key := likeness(plain_label(name)), cell) != cell
                ):
                    known[key] = -1
            self._names[headings] = known
        return self._names[headings]

    def _by(self, table: Table, column: str, headings: tuple[str, ...]) -> Ints:
        known, texts = self._cells_by(headings), table.texts(column)
        found = {text: known.get(likeness(plain_label(text))) for text in set(texts)}
        if shared := sorted(text for text, at in found.items() if at == -1):
            caution(f"{table.source}: {few(map(shown, shared))} could each be several cells")
        return np.array([-1 if found[text] is None else found[text] for text in texts], np.int64)

    def listed(self, rule: RuleSpec, is_own: bool) -> Pairs:
        """The rows between two known cells, or else from a cell to itself, valued by position."""
        ones, others = self._cells(rule, "listed", "from"), self._cells(rule, "listed", "to")
        is_known = (ones >= 0) & (others >= 0)
        loops = int((is_known & (ones == others)).sum())
        if loops and not is_own:
            note(
                f"table {shown(rule.listed)}: {counted(loops, 'row')} from a cell to itself "
                'can count only for a rule with same = "cell"'
            )
        rows = np.flatnonzero(is_known & ((ones == others) == is_own))
        return Pairs(ones[rows], others[rows], rows)

    def shared(self, rule: RuleSpec) -> tuple[Ints, Ints]:
        """For each row with a known `to`: a number for its `from`, and that cell."""
        cells = self._cells(rule, "shared", "to")
        table = self.catalogue.named(rule.section, "shared")
        with rule.section.blaming("shared"):
            texts = table.texts("from")
        is_loose = table.is_loose or "from" in (self.catalogue.by or {}).get(rule.shared or "", {})
        alike = {text: likeness(text) if is_loose else text for text in set(texts)}
        hubs = codes([alike[text] for text in texts])
        return hubs[cells >= 0], cells[cells >= 0]

    def _note_table(self, name: str, columns: dict[str, Ints]) -> None:
        table, left_out = self.catalogue.tables[name], self.catalogue.left_out
        skipped: set[int] = set()
        strangers: list[tuple[int, str]] = []
        for column, places in columns.items():
            rows = np.flatnonzero(places < 0).tolist()
            texts = table.texts(column) if rows else []
            skipped.update(rows)
            strangers += [(row, texts[row]) for row in rows if texts[row] not in left_out]
        if not skipped:
            return
        unknown = len({row for row, _ in strangers})
        names = dict.fromkeys(text for _, text in sorted(strangers))
        causes = []
        if len(skipped) > unknown:
            causes.append(f"{len(skipped) - unknown:,} for naming a cell that where leaves out")
        if unknown:
            examples = few(shown(text) if text else "a blank" for text in names)
            causes.append(f"{unknown:,} for naming an unknown cell: {examples}")
        text = (
            f"table {shown(name)}: of {counted(table.size, 'row')}, skipped {' and '.join(causes)}"
        )
        if alike := self._lookalikes(names):
            caution(
                f"{text}. Some differ from a cell only by case, spaces or zeros: {few(alike)}. "
                f"To match those, write loose = true"
            )
        elif unknown > ALARMING_SHARE * table.size:
            caution(f"{text}. The cells have names such as {shown(self.labels[0])}")
        else:
            note(text)

    def _lookalikes(self, names: Collection[str]) -> list[str]:
        cells = {likeness(str(it)): it for it in self.labels.names} if names else {}
        twins = {name: cells.get(likeness(name)) for name in names if name}
        return [f"{shown(name)} for {shown(cell)}" for name, cell in twins.items() if cell]

    def note_skipped(self) -> None:
        """One note for each table. The cells that `where` left out are no cause for a warning."""
        for name, columns in self._places.items():
            self._note_table(name, columns)
