"""Turns stated rules and loaded tables into a project's record."""

import numpy as np

from pyfap.base.errors import shown
from pyfap.base.notes import caution, note
from pyfap.base.numbers import Ints
from pyfap.base.pairs import Pairs
from pyfap.formats.text.left_out import counted, few
from pyfap.planning.cells import read_cells
from pyfap.planning.compiling import selectors
from pyfap.planning.compiling.catalogue import Catalogue
from pyfap.planning.compiling.prices import column_prices, exact_if_whole
from pyfap.planning.compiling.relations import Relations
from pyfap.planning.estimate import estimated_prices
from pyfap.planning.geometry import placed_cells
from pyfap.planning.statement.rules import RuleSpec
from pyfap.planning.statement.settings import Settings
from pyfap.rules.data import Places, RuleData
from pyfap.rules.rule import Rule


class _Compiler:
    def __init__(self, settings: Settings, catalogue: Catalogue) -> None:
        self.limit, self.catalogue = settings.max_pairs, catalogue
        self.cells = read_cells(
            catalogue.cells,
            catalogue.plan,
            settings.spectrum,
            settings.control_spectrum,
            settings.traffic_spectrum,
        )
        self.relations = Relations(catalogue, self.cells.labels)
        self.carriers = self._carriers()

    def _carriers(self) -> Ints:
        if not self.catalogue.cells.has("carrier"):
            return np.zeros(len(self.cells.labels), np.int64)
        carriers = selectors.codes(self.cells.column("carrier"))
        if carriers.min(initial=0) < 0 <= carriers.max(initial=0):
            blank = self.cells.labels.take(np.flatnonzero(carriers < 0))
            caution(
                f"the carrier is blank for {counted(len(blank), 'cell')}, which no rule ties to "
                f"the cells that have one: {few(blank)}"
            )
        return carriers + 1

    def _places(self, rule: RuleSpec, key: str) -> Places:
        places = self.cells.places
        if places is None:
            cause = f"{key} needs the cells' latitude and longitude, or their x and y"
            raise rule.section.error(key, f"{cause}: name those in the columns of [cells]")
        unplaced = np.setdiff1d(np.arange(len(places.points)), placed_cells(places))
        if len(unplaced):
            caution(
                f"rule {shown(rule.name)} leaves out {counted(len(unplaced), 'cell')} without a "
                f"position: {few(self.cells.labels.take(unplaced))}"
            )
        return places

    def _groups(self, rule: RuleSpec) -> Ints:
        groups = self.carriers
        for column in rule.same:
            with rule.section.blaming("same"):
                groups = selectors.combined(groups, selectors.codes(self.cells.column(column)))
        return groups

    def _is_own(self, rule: RuleSpec) -> bool:
        """Whether the rule is about each cell's own channels."""
        return any(self.catalogue.is_cell_column(column) for column in rule.same)

    def _own_pairs(self, rule: RuleSpec, groups: Ints) -> Pairs:
        for key in ("shared", "within_km", "estimate"):
            if rule.section.values.get(key):
                cause = f'{key} is about two cells, but same = "cell" is about one: drop either'
                raise rule.section.error(key, cause)
        cells = np.flatnonzero(groups >= 0)
        if rule.listed:
            rows = self.relations.listed(rule, is_own=True)
            cells = np.intersect1d(cells, rows.rows)
        return Pairs(cells, cells, np.ones(len(cells), np.int64))

    def _pairs(self, rule: RuleSpec, groups: Ints) -> Pairs:
        if self._is_own(rule):
            return self._own_pairs(rule, groups)
        chosen: list[selectors.Selector] = []
        if rule.listed:
            rows = self.relations.listed(rule, is_own=False)
            chosen.append(selectors.Listed(rows.rows, rows.columns, groups))
        if rule.shared:
            chosen.append(selectors.Shared(*self.relations.shared(rule), groups))
        if rule.within_km is not None:
            places = self._places(rule, "within_km")
            chosen.append(selectors.Within(places, rule.within_km, groups, self.limit))
        with rule.section.blaming(None):
            return selectors.select([*chosen, selectors.Same(groups)], self.limit)

    def _unscaled(self, rule: RuleSpec) -> Pairs:
        groups = self._groups(rule)
        if rule.is_estimated:
            places = self._places(rule, "estimate")
            is_narrowed = rule.listed or rule.shared or rule.same or rule.within_km is not None
            among = self._pairs(rule, groups) if is_narrowed else None
            return estimated_prices(places, among, self.carriers)
        pairs = self._pairs(rule, groups)
        if not isinstance(rule.cost, str):
            return pairs
        table = self.catalogue.named(rule.section, "listed")
        rows = self.relations.listed(rule, self._is_own(rule))
        with rule.section.blaming("cost"):
            return pairs._replace(values=column_prices(rule, table, rule.cost, rows, pairs))

    def rule(self, rule: RuleSpec) -> Rule:
        pairs = self._unscaled(rule)
        if not pairs.size:
            caution(f"rule {shown(rule.name)} selects no pair of cells")
        if not rule.is_hard:
            factor = float(rule.cost) if isinstance(rule.cost, int | float) else 1.0
            pairs = pairs._replace(values=exact_if_whole(pairs.values * factor * rule.factor))
        return Rule(
            name=rule.name, test=rule.test, pairs=pairs, is_hard=rule.is_hard, roles=rule.roles
        )


def compile_project(
    settings: Settings, catalogue: Catalogue, rules: tuple[RuleSpec, ...]
) -> RuleData:
    compiler = _Compiler(settings, catalogue)
    compiled = tuple(compiler.rule(rule) for rule in rules)
    compiler.relations.note_skipped()
    priced = [shown(rule.name) for rule in rules if not rule.is_hard]
    if priced and settings.objective == "span":
        note(f"the objective is span, so the priced rules do not steer the plan: {few(priced)}")
    cells = compiler.cells
    return RuleData(
        labels=cells.labels,
        objective=settings.objective,
        name=settings.name,
        demand=cells.demand,
        restrictions=cells.restrictions,
        rules=compiled,
        current=cells.current,
        planned=cells.planned,
        sites=cells.sites,
        places=cells.places,
        sheet=cells.sheet,
        sources=catalogue.sources,
    )
