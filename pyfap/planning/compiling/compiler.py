"""Turns stated rules and loaded tables into a project's record."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pyfap.base.errors import shown
from pyfap.base.notes import caution, note
from pyfap.base.numbers import Ints
from pyfap.base.pairs import Pairs, joined
from pyfap.formats.text.left_out import counted, few
from pyfap.planning.cells.reading import Cells, read_cells
from pyfap.planning.compiling import selectors
from pyfap.planning.compiling.catalogue import Catalogue
from pyfap.planning.compiling.copies import copy_reader
from pyfap.planning.compiling.prices import column_prices, exact_if_whole
from pyfap.planning.compiling.relations import Relations
from pyfap.planning.compiling.sectors import sector_pairs
from pyfap.planning.compiling.spectra import limits_and_air
from pyfap.planning.estimate import estimated_prices
from pyfap.planning.geometry import nearest_pairs, placed_cells
from pyfap.planning.statement.rules import RuleSpec
from pyfap.planning.statement.settings import Settings
from pyfap.rules.data import Places, RuleData
from pyfap.rules.rule import Group, Modulo, Rule


def cells_of(catalogue: Catalogue, bands: str | None) -> Cells:
    return read_cells(
        catalogue.cells, catalogue.plan, catalogue.layout, catalogue.sites, bands == "wifi"
    )


class Compiler:
    def __init__(
        self,
        settings: Settings,
        catalogue: Catalogue,
        cells: Cells | None = None,
        estimates: dict[bytes, Pairs] | None = None,
    ) -> None:
        """Readings of one network can share its `cells`, and the `estimates` without a selector."""
        self.settings, self.limit, self.catalogue = settings, settings.max_pairs, catalogue
        self.cells = cells or cells_of(catalogue, settings.bands)
        self.restrictions, self.air = limits_and_air(self.cells, settings)
        self.estimates = {} if estimates is None else estimates
        self.carrier_names = (
            self.cells.column("carrier") if catalogue.cells.has("carrier") else None
        )
        self.carriers = self._carriers()
        self.relations = Relations(catalogue, self.cells.labels, self.carriers, self.air)

    def _carriers(self) -> Ints:
        if self.carrier_names is None:
            return np.zeros(len(self.cells.labels), np.int64)
        carriers = selectors.codes(self.carrier_names)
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
        for key in ("shared", "within_km", "nearest", "estimate"):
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
        if rule.nearest:
            near = self._nearest(rule, groups, rule.nearest)
            for selector in chosen:
                near = near.where(selector.holds(near))
            return near
        with rule.section.blaming(None):
            return selectors.select([*chosen, selectors.Same(groups)], self.limit)

    def _by_band(self, groups: Ints) -> Iterator[Ints]:
        """The groups among the cells of each band, where the others have -1."""
        bands = sorted({it for own in self.air.bands_of for it in own}) if self.air else []
        if not self.air or len(bands) < 2:
            yield groups
            return
        for band in bands:
            yield np.where([band in own for own in self.air.bands_of], groups, -1)

    def _estimated(self, rule: RuleSpec, groups: Ints) -> Pairs:
        places = self._places(rule, "estimate")

        def prices(among: Pairs | None) -> Pairs:
            parts = (estimated_prices(places, among, it) for it in self._by_band(self.carriers))
            return joined(*parts).merged(np.maximum)

        if rule.listed or rule.shared or rule.same or rule.nearest or rule.within_km is not None:
            return prices(self._pairs(rule, groups))
        if (key := places.points.tobytes() + self.carriers.tobytes()) not in self.estimates:
            self.estimates[key] = prices(None)
        return self.estimates[key]

    def _nearest(self, rule: RuleSpec, groups: Ints, count: int) -> Pairs:
        places = self._places(rule, "nearest")
        cells, parts = placed_cells(places), []
        if len(cells) * min(count, len(cells)) > 2 * self.limit:
            raise rule.section.error(
                "nearest", f"it would select more pairs than the limit of {self.limit:,}"
            )
        for own in self._by_band(groups):
            chosen = cells[own[cells] >= 0]
            chosen = chosen[np.argsort(own[chosen], kind="stable")]
            for members in np.split(chosen, np.flatnonzero(np.diff(own[chosen])) + 1):
                parts.append(nearest_pairs(places, members, count))
        pairs = joined(*parts).merged(np.maximum)
        return pairs._replace(values=np.ones(pairs.size, np.int64)) if rule.is_hard else pairs

    def _unscaled(self, rule: RuleSpec) -> Pairs:
        groups = self._groups(rule)
        if rule.is_estimated:
            return self._estimated(rule, groups)
        if rule.sectors and self.cells.sites is None:
            raise rule.section.error("sectors", "sectors needs the cells' site, or site_metres")
        pairs = (
            sector_pairs(self.cells, self.carriers, rule.sectors == "all")
            if rule.sectors
            else self._pairs(rule, groups)
        )
        if not isinstance(rule.cost, str):
            return pairs
        table = self.catalogue.named(rule.section, "listed")
        rows = self.relations.listed(rule, self._is_own(rule))
        with rule.section.blaming("cost"):
            return pairs._replace(values=column_prices(rule, table, rule.cost, rows, pairs))

    def rule(self, rule: RuleSpec) -> Rule:
        if self.air and self.air.table.has_places and isinstance(rule.test, Modulo | Group):
            cause = f"{rule.test.key} goes by number, but {self.air.table.title} goes by frequency"
            raise rule.section.error(rule.test.key, f"{cause}: drop the rule, or the setting bands")
        pairs = self._unscaled(rule)
        if not pairs.size:
            # Under a sound plan of BCCHs, no near cells have one, and so their BSICs are free.
            say = note if self.settings.bands == "bsic" else caution
            say(f"rule {shown(rule.name)} selects no pair of cells")
        if not rule.is_hard:
            factor = float(rule.cost) if isinstance(rule.cost, int | float) else 1.0
            pairs = pairs._replace(values=exact_if_whole(pairs.values * factor * rule.factor))
        return Rule(
            name=rule.name, test=rule.test, pairs=pairs, is_hard=rule.is_hard, roles=rule.roles
        )

    def record(self, rules: tuple[RuleSpec, ...]) -> RuleData:
        """Without the planner's sheet, which only the outputs need."""
        settings, catalogue, cells = self.settings, self.catalogue, self.cells
        compiled = tuple(self.rule(rule) for rule in rules)
        self.relations.note_skipped()
        priced = [shown(rule.name) for rule in rules if not rule.is_hard]
        if priced and settings.objective == "span":
            note(f"the objective is span, so the priced rules do not steer the plan: {few(priced)}")
        return RuleData(
            labels=cells.labels,
            objective=settings.objective,
            name=settings.name,
            demand=cells.demand,
            restrictions=self.restrictions,
            rules=compiled,
            current=cells.current,
            planned=cells.planned,
            sites=cells.sites,
            places=cells.places,
            sources=catalogue.sources,
            carriers=None if self.carrier_names is None else tuple(self.carrier_names),
            air=self.air,
        )


def compile_project(
    settings: Settings, catalogue: Catalogue, rules: tuple[RuleSpec, ...]
) -> RuleData:
    compiler = Compiler(settings, catalogue)
    copies = copy_reader(catalogue, settings.bands == "wifi")
    return replace(compiler.record(rules), sheet=replace(compiler.cells.sheet, copies=copies))
