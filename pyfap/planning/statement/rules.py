"""A rule as it is stated: its selectors, its one test and its price."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import cast

import numpy as np

from pyfap.base.errors import shown
from pyfap.base.numbers import number
from pyfap.channels.restrictions import MAX_RANGE
from pyfap.formats.text.numbers import parse_number
from pyfap.planning.statement.keys import Section
from pyfap.rules.rule import ChannelTest, Group, Modulo, Overlap, Roles, Separation

SELECTORS = ("listed", "shared", "same", "within_km", "nearest", "sectors", "roles")
TESTS = ("separation", "modulo", "group", "overlap")
RULE_KEYS = ("name", *SELECTORS, *TESTS, "cost", "unit", "estimate", "factor")
HIGHEST_PRICE = 10**15  # whole numbers are exact as floats up to here
FARTHEST_KM = 10**6
_HINTS = {
    "hard": "a rule is hard if it has no cost",
    **dict.fromkeys(["price", "weight", "penalty"], "did you mean 'cost'?"),
    **dict.fromkeys(["distance", "radius", "km"], "did you mean 'within_km'?"),
    "table": "did you mean 'listed'?",
    "mod": "did you mean 'modulo'?",
    **dict.fromkeys(
        [
            "pyfap",
            "objective",
            "spectrum",
            "control_spectrum",
            "traffic_spectrum",
            "max_pairs",
            "bands",
        ],
        "it belongs to the project: put it above the first [section]",
    ),
}


@dataclass(frozen=True, kw_only=True)
class RuleSpec:
    section: Section
    name: str
    listed: str | None
    shared: str | None
    same: tuple[str, ...]
    within_km: float | None
    nearest: int | None
    sectors: str | None  # "live" or "all"
    roles: Roles | None
    test: ChannelTest
    cost: float | str | None  # a price, or a column of the listed table
    unit: str | None  # of that column
    is_estimated: bool
    factor: float  # multiplies the price

    @property
    def is_hard(self) -> bool:
        return self.cost is None and not self.is_estimated


def _overlap(section: Section) -> Overlap:
    value = section.values["overlap"]
    shares = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(shares, list | tuple) or not shares:
        raise section.wrong("overlap", "a list of shares, such as [1, 0.77, 0.54]")
    with section.blaming("overlap"):
        return Overlap(tuple(number(share, "a share in overlap", 0, 1) for share in shares))


def _test(section: Section) -> ChannelTest:
    given = [key for key in section.values if key in TESTS and key in section]
    if not given:
        raise section.error(None, f"it has no test: give one of {', '.join(TESTS)}")
    if len(given) > 1:
        raise section.error(
            given[1], f"it has both {given[0]} and {given[1]}: make a rule for each test"
        )
    if given == ["overlap"]:
        return _overlap(section)
    size = section.whole(given[0], 1, MAX_RANGE)
    if given == ["separation"]:
        return Separation(size)
    return Modulo(size) if given == ["modulo"] else Group(size)


def _cost(section: Section) -> float | str | None:
    if "cost" not in section:
        return None
    if not isinstance(section.values["cost"], str):
        return section.number("cost", 0, HIGHEST_PRICE)
    column = section.text("cost") or ""
    if "listed" not in section:
        is_number = parse_number(column) is not None
        remedy = "write the number without quotes" if is_number else "the rule needs listed"
        raise section.error("cost", f"cost {shown(column)} names a column of a table: {remedy}")
    if section.flag("estimate"):
        raise section.error("cost", "with estimate, cost is a number that multiplies the estimate")
    return column


def _rule(entry: Section) -> RuleSpec:
    given_name = entry.values.get("name")
    title = f"rule {shown(given_name)}" if isinstance(given_name, str) else entry.title
    section = Section(entry.values, entry.locate, entry.path, title)
    section.allow_only(RULE_KEYS, _HINTS)
    if (name := section.text("name")) is None:
        raise section.error(None, "it has no name, which reports and messages need")
    cost = _cost(section)
    if "unit" in section and not isinstance(cost, str):
        raise section.error("unit", 'unit describes a column: it needs cost = "COLUMN"')
    if "factor" in section and cost is None and not section.flag("estimate"):
        raise section.error("factor", "factor multiplies a price: it needs cost or estimate")
    for key in ("listed", "shared", "same", "within_km", "nearest", "estimate"):
        if "sectors" in section and section.values.get(key):
            raise section.error(
                key, f"sectors selects across carriers, and {key} within one: drop either"
            )
    return RuleSpec(
        section=section,
        name=name,
        listed=section.text("listed"),
        shared=section.text("shared"),
        same=section.texts("same"),
        within_km=section.number("within_km", 0, FARTHEST_KM) if "within_km" in section else None,
        nearest=section.whole("nearest", 1, MAX_RANGE) if "nearest" in section else None,
        sectors=section.word("sectors", ["live", "all"]),
        roles=cast("Roles | None", section.word("roles", ["control", "traffic", "mixed"])),
        test=_test(section),
        cost=cost,
        unit=section.word("unit", ["dBm", "C/I"]),
        is_estimated=section.flag("estimate"),
        factor=section.number("factor", 0, HIGHEST_PRICE) if "factor" in section else 1,
    )


def parse_rules(entries: Iterable[Section]) -> tuple[RuleSpec, ...]:
    rules: dict[str, RuleSpec] = {}
    for entry in entries:
        rule = _rule(entry)
        first = rules.setdefault(rule.name, rule)
        if first is not rule:
            place = first.section.locate((*first.section.path, "name"))
            also = f" ({place})" if place else ""
            raise rule.section.error("name", f"an earlier rule has this name{also}: rename one")
    return tuple(rules.values())
