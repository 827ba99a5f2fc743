"""The rows of a table of `from` and `to`, by the cells' positions."""

from collections.abc import Collection
from functools import partial

import numpy as np

from pyfap.base.errors import shown
from pyfap.base.labels import Labels
from pyfap.base.notes import caution, note
from pyfap.base.numbers import Flags, Ints
from pyfap.base.pairs import Pairs
from pyfap.formats.sheets.headings import likeness
from pyfap.formats.sheets.table import Table, joined_labels, name_key
from pyfap.formats.text.left_out import counted, few
from pyfap.planning.cells.radios import parse_bands
from pyfap.planning.compiling.catalogue import Catalogue
from pyfap.planning.compiling.selectors import codes
from pyfap.planning.statement.rules import RuleSpec
from pyfap.planning.tables.spec import trait
from pyfap.rules.air import Air

ALARMING_SHARE = 0.25  # of a table's rows: fewer unknown ones are usual at a network's border


class Relations:
    """Looks each column up once for all rules, and keeps count of the rows that they skip.

    A layer is the cells of one carrier and band. A name may stand for a cell in each layer, so a
    column's cells have one line for each layer, or one for all.
    """

    def __init__(
        self, catalogue: Catalogue, labels: Labels, carriers: Ints, air: Air | None
    ) -> None:
        self.catalogue, self.labels, self.air = catalogue, labels, air
        bands = [(*it, 0)[0] for it in air.bands_of] if air else np.zeros_like(carriers)
        layers, layer_of = np.unique(
            np.column_stack((carriers, bands)), axis=0, return_inverse=True
        )
        self._layer_of, self._band_of_layer = layer_of.ravel().tolist(), layers[:, 1].tolist()
        self._places: dict[str, dict[str, Ints]] = {}  # by table and column
        self._names: dict[tuple[str, ...], dict[str, dict[int, int]]] = {}

    def _cells(self, rule: RuleSpec, key: str, column: str) -> Ints:
        table = self.catalogue.named(rule.section, key)
        found = self._places.setdefault(name := rule.section.text(key) or "", {})
        if column not in found:
            with rule.section.blaming(key):
                by = (self.catalogue.by or {}).get(name, {}).get(column)
                found[column] = (
                    self._by(table, column, by) if by else table.places(column, self.labels)[None]
                )
        return found[column]

    def _cells_by(self, headings: tuple[str, ...]) -> dict[str, dict[int, int]]:
        """By what these columns call it and by its layer, each cell; -1 if several are alike in both."""
        if headings not in self._names:
            cells, known = self.catalogue.cells, dict[str, dict[int, int]]()
            names = joined_labels([cells.texts(it) for it in headings])
            for name, cell in zip(names, cells.places("cell", self.labels).tolist(), strict=True):
                if name and cell >= 0:
                    own = known.setdefault(name_key(name), {})
                    if own.setdefault(self._layer_of[cell], cell) != cell:
                        own[self._layer_of[cell]] = -1
            self._names[headings] = known
        return self._names[headings]

    def _in_its_band(self, table: Table) -> Flags:
        """By layer and row. A row that names no band holds in all."""
        is_in = np.ones((len(self._band_of_layer), table.size), bool)
        if self.air and table.has(trait("band")):
            named = table.parsed(trait("band"), partial(parse_bands, self.air.table))
            is_in[:] = [[not own or it in own for own in named] for it in self._band_of_layer]
        return is_in

    def _by(self, table: Table, column: str, headings: tuple[str, ...]) -> Ints:
        known, texts = self._cells_by(headings), table.texts(column)
        found = {text: known.get(name_key(text), {}) for text in set(texts)}
        if shared := sorted(text for text, own in found.items() if -1 in own.values()):
            caution(f"{table.source}: {few(map(shown, shared))} could each be several cells")
        if all(len(own) < 2 for own in found.values()):
            return np.array([[max(found[it].values(), default=-1) for it in texts]], np.int64)
        layers = range(len(self._band_of_layer))
        cells = np.array([[found[it].get(layer, -1) for it in texts] for layer in layers], np.int64)
        return np.where(self._in_its_band(table), cells, -1)

    def listed(self, rule: RuleSpec, is_own: bool) -> Pairs:
        """The rows between two known cells, or else from a cell to itself, valued by position."""
        ends = np.broadcast_arrays(*(self._cells(rule, "listed", it) for it in ("from", "to")))
        ones, others = (it.ravel() for it in ends)
        is_known = (ones >= 0) & (others >= 0)
        loops = int((is_known & (ones == others)).sum())
        if loops and not is_own:
            note(
                f"table {shown(rule.listed)}: {counted(loops, 'row')} from a cell to itself "
                'can count only for a rule with same = "cell"'
            )
        rows = np.flatnonzero(is_known & ((ones == others) == is_own))
        return Pairs(ones[rows], others[rows], rows % max(ends[0].shape[1], 1))

    def shared(self, rule: RuleSpec) -> tuple[Ints, Ints]:
        """For each row with a known `to`: a number for its `from`, and that cell."""
        cells = self._cells(rule, "shared", "to")
        table = self.catalogue.named(rule.section, "shared")
        with rule.section.blaming("shared"):
            texts = table.texts("from")
        is_loose = table.is_loose or "from" in (self.catalogue.by or {}).get(rule.shared or "", {})
        alike = {text: likeness(text) if is_loose else text for text in set(texts)}
        hubs = np.broadcast_to(codes([alike[text] for text in texts]), cells.shape)
        return hubs[cells >= 0], cells[cells >= 0]

    def _note_table(self, name: str, columns: dict[str, Ints]) -> None:
        table, left_out = self.catalogue.tables[name], self.catalogue.left_out
        skipped: set[int] = set()
        strangers: list[tuple[int, str]] = []
        for column, places in columns.items():
            rows = np.flatnonzero((places < 0).all(axis=0)).tolist()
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
