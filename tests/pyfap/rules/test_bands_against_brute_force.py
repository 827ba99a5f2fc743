"""Random small projects with bands and widths, against all their plans."""

import random
from collections import Counter
from dataclasses import dataclass, replace
from itertools import combinations, product

import pandas as pd
import pytest

import pyfap
from pyfap.rules.search import start
from tests.oracles import air

NUMBERS = {
    "900": [1021, 1022, 1023, 0, 1, 2, 124],
    "850": [128, 129, 131],
    "1800": [512, 513, 514, 516],
    "2.4 GHz": [1, 3, 6, 9, 11, 14],
    "5 GHz": [36, 40, 44, 48, 52, 56, 60, 64, 144, 149, 153],
    "6 GHz": [1, 5, 9, 13, 17, 21],
    "roots": [133, 134, 135, 136, 137, 0, 1, 2, 3, 4, 60, 61],
}
WIDTHS = {
    "2.4 GHz": [20, 20, 40],
    "5 GHz": [20, 40, 80],
    "6 GHz": [20, 40, 80],
    "roots": [1, 2, 3, 4],
}


@dataclass(frozen=True)
class Cell:
    bands: tuple
    width: int
    current: tuple
    is_kept: bool
    blocked: tuple
    fixed: int | None


@dataclass(frozen=True)
class Case:
    table: str
    spectra: dict
    cells: dict
    rules: tuple  # of a name, a separation, pairs of cells, a price or None, and roles

    def taken(self, band, channel, width):
        if self.table == "prach-139":
            return [(channel + at) % 138 for at in range(width)]
        if self.table == "gsm" or (band == "2.4 GHz" and (width == 20 or channel < 14)):
            return [channel]
        return None if band == "2.4 GHz" else air.wifi_block(band, channel, width)

    def options(self, name):
        cell = self.cells[name]
        if cell.is_kept:
            return [cell.current]
        usable = [
            [
                it
                for it in self.spectra[band]
                if set(self.taken(band, it, cell.width) or [-1])
                <= set(self.spectra[band]) - set(cell.blocked)
                and (at or cell.fixed in (None, it))
            ]
            for at, band in enumerate(cell.bands)
        ]
        return [it for it in product(*usable) if len(set(it)) == len(it)]

    def value(self, plan, names=None):
        total = 0
        for name, least, pairs, price, roles in self.rules:
            for one, other in pairs if names is None or name in names else ():
                ours, theirs = self.cells[one], self.cells[other]
                for (at, first), (to, second) in product(
                    enumerate(plan.get(one, ())), enumerate(plan.get(other, ()))
                ):
                    if (
                        (ours.is_kept and theirs.is_kept)
                        or (one == other and at >= to)
                        or (roles and (at or to))
                    ):
                        continue
                    radios = (
                        (ours.bands[at], first, ours.width),
                        (theirs.bands[to], second, theirs.width),
                    )
                    if (part := air.share(self.table, least, *radios)) and price is None:
                        return None
                    total += part * (price or 0)
        return total

    def plans(self, cells=None, names=None):
        cells = list(self.cells if cells is None else cells)
        for chosen in product(*map(self.options, cells)):
            plan = dict(zip(cells, chosen, strict=True))
            if (cost := self.value(plan, names)) is not None:
                yield plan, cost

    def has_plan(self, cells=None, names=None):
        return next(self.plans(cells, names), None) is not None

    def changes(self, plan):
        has_roles = any(it[4] for it in self.rules) or any(
            len(set(it.bands)) > 1 for it in self.cells.values()
        )
        parts = [slice(1), slice(1, None)] if has_roles else [slice(None)]
        return sum(
            (Counter(cell.current[part]) - Counter(plan[name][part])).total()
            for name, cell in self.cells.items()
            for part in parts
        )

    def project(self):
        rows = [
            {
                "cell": name,
                "demand": len(it.bands),
                "current": " ".join(map(str, it.current)),
                "blocked": " ".join(map(str, it.blocked)),
                "fixed": "" if it.fixed is None else str(it.fixed),
                "Band": it.bands[0],
                "Width": it.width,
            }
            for name, it in self.cells.items()
        ]
        tables = {
            "area": pd.DataFrame(
                {"cell": [name for name, it in self.cells.items() if not it.is_kept]}
            )
        }
        rules = []
        for name, least, pairs, price, roles in self.rules:
            tables[name] = pd.DataFrame(pairs, columns=["from", "to"])
            own = "cell" if pairs[0][0] == pairs[0][1] else None
            rules.append(
                {
                    "name": name,
                    "listed": name,
                    "same": own,
                    "separation": least,
                    "cost": price,
                    "roles": roles,
                }
            )
        cells = {
            "frame": pd.DataFrame(rows),
            "plan": "area",
            "traits": {"band": "Band", "width": "Width"},
        }
        spectrum = (
            {"band_channels": self.spectra}
            if self.table == "wifi"
            else {"spectrum": [it for own in self.spectra.values() for it in own]}
        )
        return pyfap.Project(cells, rules, tables=tables, bands=self.table, **spectrum)


def random_case(seed):
    rng = random.Random(seed)
    table = ["gsm", "wifi", "prach-139"][seed % 3]
    kinds = {"gsm": ["900", "850", "1800"], "wifi": ["2.4 GHz", "5 GHz", "6 GHz"]}.get(
        table, ["roots"]
    )
    kinds = rng.sample(kinds, min(rng.randint(1, 2), len(kinds)))
    spectra = {
        band: [it for it in NUMBERS[band] if rng.random() < 0.85] or NUMBERS[band] for band in kinds
    }
    case, cells = Case(table, spectra, {}, ()), {}
    for name in "ABCD"[: rng.randint(2, 4)]:
        bands = tuple(rng.choices(kinds, k=2 if table == "gsm" and name < "C" else 1))
        width = rng.choice(WIDTHS.get(bands[0], [1]))
        live = [
            rng.choice([it for it in NUMBERS[band] if case.taken(band, it, width)])
            for band in bands
        ]
        current = (
            () if len(set(bands)) == 1 and name != "A" and rng.random() < 0.15 else tuple(live)
        )
        is_kept = bool(current) and name != "A" and rng.random() < 0.2
        blocked = tuple(rng.sample(NUMBERS[bands[0]], rng.choice([0, 0, 1])))
        fixed = rng.choice(spectra[bands[0]]) if len(bands) == 1 and rng.random() < 0.1 else None
        cells[name] = Cell(bands, width, current, is_kept, blocked, fixed)
    rules = []
    for at in range(rng.randint(1, 3)):
        pairs = [it for it in combinations(cells, 2) if rng.random() < 0.8] or [("A", "B")]
        if table == "gsm" and rng.random() < 0.25:
            pairs = [("A", "A"), ("B", "B")]
        roles = "control" if table == "gsm" and rng.random() < 0.2 else None
        rules.append(
            (f"r{at}", rng.choice([1, 1, 2, 3]), pairs, rng.choice([None, None, 1, 2.5]), roles)
        )
    return replace(case, cells=cells, rules=tuple(rules))


def assert_true_conflict(case, conflict):
    cells, names = set(conflict["cells"]), set(conflict["rules"])
    assert not case.has_plan(cells, names)
    assert all(case.has_plan(cells - {it}, names) for it in cells)
    for remedy in conflict["remedies"]:
        if remedy["kind"] in ("rule", "separation"):
            kept = [it for it in case.rules if it[0] != remedy["rule"]]
            weaker = [
                (it[0], remedy["separation"], *it[2:])
                for it in case.rules
                if it not in kept and "separation" in remedy
            ]
            changed = [replace(case, rules=(*kept, *weaker))]
        elif remedy["kind"] == "channels" and len(remedy["channels"]) < 8:
            changed = [
                replace(case, spectra=case.spectra | {band: own + remedy["channels"]})
                for band, own in case.spectra.items()
            ]
        elif remedy["kind"] == "width":
            narrowed = {
                name: replace(it, width=min(it.width, remedy["width"]))
                for name, it in case.cells.items()
                if remedy["band"] in it.bands and not it.is_kept
            }
            changed = [replace(case, cells=case.cells | narrowed)]
        else:
            continue
        scope = {"plan": (None, None), "members": (cells, None), "rules": (cells, names)}[
            remedy["scope"]
        ]
        assert any(it.has_plan(*scope) for it in changed), remedy


@pytest.mark.parametrize("seed", range(150))
def test_value_bound_status_and_explanation(seed, monkeypatch):
    if seed % 2:  # the search that large problems get
        monkeypatch.setattr(start, "FEWEST_RUN_PLACES", 0)
    case, rng = random_case(seed), random.Random(seed)
    options = rng.choice(
        [
            {},
            {},
            {"max_changes": rng.randint(0, 2)},
            {"change_cost": 0.75},
            {"fewest_changes": True},
        ]
    )
    problem, plans = case.project(), [(case.changes(plan), cost) for plan, cost in case.plans()]
    result = pyfap.solve(problem, seed=seed, iterations=40, **options)
    if not plans:
        assert result.status == "infeasible"
        assert_true_conflict(case, result.details["conflict"])
        return
    fewest = min(plans)[0]
    limit, price = (
        fewest if "fewest_changes" in options else options.get("max_changes", 99),
        options.get("change_cost", 0),
    )
    if limit < fewest:
        assert result.status == "infeasible"
        assert (
            result.details["changes_needed"]["least"]
            <= fewest
            <= result.details["changes_needed"]["most"]
        )
        return
    plan = {name: tuple(it) for name, it in result.solution.items()}
    assert all(plan[name] in case.options(name) for name in plan)
    assert result.objective == pytest.approx(case.value(plan))
    assert case.changes(plan) <= limit
    least = min(cost + price * count for count, cost in plans if count <= limit)
    assert result.objective + price * case.changes(plan) == pytest.approx(least)
    assert result.bound <= result.objective + 1e-9
    assert result.status == "optimal"


@pytest.mark.parametrize("seed", range(60))
def test_the_check_and_the_editor_on_any_plan(seed):
    case, rng = random_case(seed), random.Random(seed)
    problem = case.project()
    for _ in range(15):
        plan = {
            name: cell.current
            if cell.is_kept
            else tuple(
                rng.choice([it for it in NUMBERS[band] if case.taken(band, it, cell.width)])
                for band in cell.bands
            )
            for name, cell in case.cells.items()
        }
        cost = case.value(plan)
        is_valid = cost is not None and all(plan[name] in case.options(name) for name in plan)
        report = pyfap.check(problem, plan)
        editor = pyfap.Editor(problem, plan)
        assert report.valid == editor.valid == is_valid
        if cost is not None:
            assert report.objective == pytest.approx(cost) == editor.objective
