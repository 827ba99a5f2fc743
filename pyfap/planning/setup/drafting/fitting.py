"""The usual rules, with the numbers that a reading of the network gives them."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pyfap.base.errors import InputError
from pyfap.base.numbers import Ints
from pyfap.base.pairs import NO_PAIRS, Pairs
from pyfap.planning.cells.reading import Cells
from pyfap.planning.compiling.sectors import sector_pairs
from pyfap.planning.compiling.selectors import codes
from pyfap.planning.setup.drafting import presets
from pyfap.planning.setup.drafting.network import (
    near_reuse,
    price_above_interference,
    reuse_distance_km,
)
from pyfap.planning.setup.drafting.presets import DraftRule
from pyfap.planning.setup.drafting.writing import Draft
from pyfap.rules.data import RuleData


def _sector_rule(draft: Draft, cells: Cells, carriers: Ints) -> tuple[list[DraftRule], Pairs]:
    """New cells join their sectors if most of the sectors with several carriers have one identity."""
    live = (
        sector_pairs(cells, carriers, takes_new=False)
        if cells.sites and carriers.any()
        else NO_PAIRS
    )
    if not live.size:
        return [], NO_PAIRS
    on_air = [cell for cell, own in enumerate(cells.current) if own]
    layers = Counter(site for site, _ in {((cells.sites or ())[it], carriers[it]) for it in on_air})
    could = sum(layers[(cells.sites or ())[it]] > 1 for it in on_air)
    count = len(np.unique(live.edges))
    draft.remarks.guesses.append(
        f"{count:,} cells have one identity with their sector's other carriers, and keep that."
    )
    takes_new = 2 * count > could
    return [presets.sector_rule(takes_new)], sector_pairs(
        cells, carriers, True
    ) if takes_new else live


def _fitted_rules(draft: Draft, cells: Cells, data: RuleData) -> list[DraftRule]:
    remarks, is_pci = draft.remarks, draft.technology in ("lte", "nr")
    carriers = codes(data.carriers or [""] * len(data.cells)) + 1
    rules, sectors = _sector_rule(draft, cells, carriers) if is_pci else ([], NO_PAIRS)
    if data.places is not None and data.air and draft.spectrum:
        if (km := reuse_distance_km(data, data.places, carriers, sectors)) is None:
            remarks.left_out.append("A reuse distance: at none is a plan sure to exist.")
        else:
            remarks.guesses.append(f"The reuse distance is {km} km, from the density of the cells.")
            rules.append(presets.reuse_rule(km))
        rules.append(
            presets.near_reuse_rule(
                *near_reuse(data, draft.spectrum.size / np.mean(data.air.lengths))
            )
        )
    if is_pci and draft.findings.has_sites:
        rules += presets.site_rules(price_above_interference(data))
    return rules


def usual_rules(
    draft: Draft, read: Callable[[Draft], tuple[Cells, RuleData] | None]
) -> list[DraftRule]:
    findings, technology, remarks = draft.findings, draft.technology, draft.remarks
    if technology == "wifi":
        return presets.wifi_rules(findings, remarks)
    if not findings.neighbours:
        remarks.left_out.append("The rules for neighbours: there is no neighbour list.")
    if not findings.has_sites:
        remarks.left_out.append("The rules for sites: nothing says which cells share one.")
    if technology == "gsm":
        return presets.gsm_rules(findings, remarks)
    if technology == "bsic" and "carrier" not in findings.cell_columns:
        raise InputError(
            "a BSIC is planned among the cells of one BCCH: name that column with --column carrier=HEADING"
        )
    rules = presets.identity_rules(findings, technology, remarks)
    if not rules:
        raise InputError(
            "the cells have no sites or positions, and there is no neighbour list: "
            "nothing says which cells must differ"
        )
    if (reading := read(replace(draft, rules=rules))) is None:
        remarks.left_out.append("The reuse distance and the site's prices: mend, then init again.")
        return rules
    return rules + _fitted_rules(draft, *reading)
