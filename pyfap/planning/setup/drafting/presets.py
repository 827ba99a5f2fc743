"""Each technology's usual rules, for the tables that were found."""

from dataclasses import dataclass

from pyfap.base.errors import InputError
from pyfap.planning.setup.findings import Findings, Relation, Remarks, Technology

Value = bool | float | str | list[float] | list[str]
Keys = dict[str, Value]

ADJACENT_SHARE = 0.1  # of the traffic that a co-channel signal disturbs, for one 18 dB weaker
ADJACENT_POWER = 0.016  # a GSM receiver rejects the next channel by 18 dB
LESSER_WEIGHTS = {4: 0.3, 6: 0.3, 30: 0.3}  # beside 1 for modulo 3
CODES = {"bsic": "BSICs, if they have one BCCH", "prach": "roots"}
MODULI: dict[str, dict[int, str]] = {
    "lte": {
        3: "Equal modulo 3, two cells share a synchronisation signal and reference positions.",
        6: "With one antenna port, reference signals collide modulo 6.",
        30: "Uplink reference sequences repeat modulo 30.",
    },
    "bsic": {8: "Cells on one BCCH with one BCC have the same training sequence."},
    "prach": {},
    "nr": {
        3: "Equal modulo 3, two cells share a primary synchronisation signal.",
        4: "The broadcast channel's reference signals collide modulo 4.",
        30: "Uplink reference sequences repeat modulo 30.",
    },
}


@dataclass(frozen=True)
class DraftRule:
    name: str
    comment: str
    keys: Keys


@dataclass(frozen=True)
class _Price:
    """One source of prices for interference."""

    suffix: str  # tells its rules from those of another source
    keys: Keys


def _suffix(relation: Relation, among: list[Relation]) -> str:
    return f" ({relation.name})" if len(among) > 1 else ""


def _measured(findings: Findings, *measures: str) -> list[_Price]:
    """From each table that has one of these measures, the first."""
    having = [it for it in findings.relations if not it.measures.keys().isdisjoint(measures)]
    prices = []
    for relation in having:
        measure = next(it for it in measures if it in relation.measures)
        keys: Keys = {"listed": relation.name, "cost": relation.measures[measure]}
        if measure in ("level", "ratio"):
            keys["unit"] = "dBm" if measure == "level" else "C/I"
        prices.append(_Price(_suffix(relation, having), keys))
    return prices


def _interference(findings: Findings, technology: Technology, remarks: Remarks) -> list[_Price]:
    """The best evidence that there is. Two kinds would not be on one scale."""
    if measured := _measured(findings, "co", "weight", "level", "ratio"):
        return measured
    # Neighbours in GSM may not share a channel, so their hand-overs say nothing of those that do.
    handovers = _measured(findings, "handovers")
    if handovers and not (technology == "gsm" and findings.has_places):
        heading = handovers[0].keys["cost"]
        remarks.guesses.append(f"Interference is taken to grow with the hand-overs in {heading}.")
        return handovers
    if findings.has_places and not (technology == "wifi" and findings.neighbours):
        remarks.guesses.append("With no measurements, interference is estimated from positions.")
        return [_Price("", {"estimate": True})]
    if findings.neighbours:
        remarks.guesses.append("With no measurements, all listed pairs interfere alike.")
    return [
        _Price(_suffix(it, findings.neighbours), {"listed": it.name, "cost": 1})
        for it in findings.neighbours
    ]


SITE: Keys = {"same": "site"}


def gsm_rules(findings: Findings, remarks: Remarks) -> list[DraftRule]:
    comment = "The combiner needs room between a cell's own channels."
    rules = [DraftRule("co-cell", comment, {"same": "cell", "separation": 3})]
    if findings.has_sites:
        comment = "Cells of one site use neither the same nor adjacent channels."
        rules.append(DraftRule("co-site", comment, {**SITE, "separation": 2}))
    for relation in findings.neighbours:
        suffix, listed = _suffix(relation, findings.neighbours), relation.name
        comment = "Neighbours share no channel."
        rules.append(DraftRule(f"neighbours{suffix}", comment, {"listed": listed, "separation": 1}))
        comment = "For a clean hand-over, neighbours' control channels are not adjacent either."
        keys: Keys = {"listed": listed, "roles": "control", "separation": 2}
        rules.append(DraftRule(f"hand-over{suffix}", comment, keys))
        if bsic := [it.heading for it in findings.cell_columns.get("bsic", ())]:
            comment = "A phone reports a neighbour by BCCH and BSIC, so no two of one cell's have both alike."
            keys = {"shared": listed, "same": bsic if bsic[1:] else bsic[0], "roles": "control"}
            rules.append(DraftRule(f"BCCH and BSIC{suffix}", comment, keys | {"separation": 1}))
    prices, adjacent = _interference(findings, "gsm", remarks), _measured(findings, "adjacent")
    for price in prices:
        comment = "Interference between equal channels."
        rules.append(
            DraftRule(f"co-channel{price.suffix}", comment, price.keys | {"separation": 1})
        )
    for price in adjacent or prices:
        share = (
            1 if adjacent else ADJACENT_POWER if price.keys.get("unit") == "dBm" else ADJACENT_SHARE
        )
        comment = "Interference between adjacent channels, as a share of the price."
        keys = price.keys | {"overlap": [0, share]}
        rules.append(DraftRule(f"adjacent channel{price.suffix}", comment, keys))
    return rules


def identity_rules(findings: Findings, technology: Technology, remarks: Remarks) -> list[DraftRule]:
    """Those that need no knowledge of the network's density or prices."""
    rules, codes = [], CODES.get(technology, "identities")
    for relation in findings.neighbours:
        suffix, name = _suffix(relation, findings.neighbours), relation.name
        comment = f"Neighbours have different {codes}."
        rules.append(DraftRule(f"collision{suffix}", comment, {"listed": name, "separation": 1}))
        comment = "So have two neighbours of one cell, or it could not tell them apart."
        if technology != "prach":
            rules.append(
                DraftRule(f"confusion{suffix}", comment, {"shared": name, "separation": 1})
            )
    if findings.has_sites:
        comment = f"Cells of one site have different {codes}."
        rules.append(DraftRule("co-site", comment, {**SITE, "separation": 1}))
    for price in _interference(findings, technology, remarks):
        if technology == "prach":
            comment = "Cells that hear each other's phones pay if they share a root."
            rules.append(
                DraftRule(f"interference{price.suffix}", comment, price.keys | {"separation": 1})
            )
        for modulus, comment in MODULI[technology].items():
            keys = price.keys | {"modulo": modulus}
            if modulus in LESSER_WEIGHTS:
                keys["factor"] = LESSER_WEIGHTS[modulus]
            rules.append(DraftRule(f"mod {modulus}{price.suffix}", comment, keys))
    return rules


def reuse_rule(km: float) -> DraftRule:
    comment = "No reuse within this distance. At this one, a plan surely exists."
    return DraftRule("reuse distance", comment, {"within_km": km, "separation": 1})


def near_reuse_rule(count: int, price: float) -> DraftRule:
    comment = "Reuse among a cell's nearest costs a little, and more the nearer it is."
    return DraftRule("near reuse", comment, {"nearest": count, "separation": 1, "cost": price})


def sector_rule(takes_new: bool) -> DraftRule:
    comment = "A sector that has one identity on its carriers today keeps one."
    comment += " New cells take their sector's." * takes_new
    return DraftRule(
        "one identity a sector", comment, {"sectors": "all" if takes_new else "live", "group": 1}
    )


def site_rules(price: float) -> list[DraftRule]:
    return [
        DraftRule(
            "sectors differ",
            "A site's cells differ modulo 3. Four cannot, so this has a price, which is above "
            "any cell's interference. Delete the cost to make it hard.",
            {**SITE, "modulo": 3, "cost": 2 * price},
        ),
        DraftRule(
            "one group a site",
            "A site's identities come from one group of three, as far as they can.",
            {**SITE, "group": 3, "cost": price},
        ),
    ]


def wifi_rules(findings: Findings, remarks: Remarks) -> list[DraftRule]:
    prices = _interference(findings, "wifi", remarks)
    if not prices and findings.rules_sheet is None:
        raise InputError(
            "the access points have no positions, and no table says who hears whom: "
            "add columns x and y in metres, or a survey with the columns from, to and RSSI"
        )
    comment = "Access points that hear each other pay as far as their channels overlap."
    return [
        DraftRule(f"interference{price.suffix}", comment, price.keys | {"separation": 1})
        for price in prices
    ]
