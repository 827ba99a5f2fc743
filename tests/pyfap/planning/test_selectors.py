"""Rules on frames, against the same rules applied to every pair in plain Python."""

import math
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap.base.problem import data_of
from pyfap.planning.compiling import selectors

NAMES = list("ABCDEFGH")
CELL = st.fixed_dictionaries(
    {
        "site": st.sampled_from(["", "s", "t"]),
        "area": st.sampled_from(["", "north", "north", "south"]),
        "carrier": st.sampled_from(["low", "low", "high"]),
        "place": st.none() | st.tuples(st.integers(0, 4), st.integers(0, 4)),
    }
)
END = st.sampled_from([*NAMES, "stranger"])
ROWS = st.lists(st.tuples(END, END, st.sampled_from([0, 1, 7, 2.5])), min_size=1, max_size=30)
SELECTORS = st.fixed_dictionaries(
    {},
    optional={
        "listed": st.just("one"),
        "shared": st.sampled_from(["one", "two"]),
        "same": st.sampled_from([["site"], ["area"], ["site", "area"]]),
        "within_km": st.sampled_from([0, 1, 2.5, 5]),
    },
)


def selected(project):
    (rule,) = data_of(project).rules
    found = list(rule.pairs.labelled(data_of(project).labels))
    assert found == sorted(found)
    assert len({pair[:2] for pair in found}) == len(found)
    return {(one, other): price for one, other, price in found}


def links(*rows):
    return pd.DataFrame(rows, columns=["from", "to", "value"])


def km_apart(one, other, is_geographic):
    if not is_geographic:
        return math.dist(one, other)
    (east, north), (east2, north2) = (map(math.radians, degrees(it)) for it in (one, other))
    half = math.sin((north - north2) / 2) ** 2
    half += math.cos(north) * math.cos(north2) * math.sin((east - east2) / 2) ** 2
    return 2 * 6371.0088 * math.asin(math.sqrt(half))


def degrees(place):
    return 10 + place[0] / 100, 50 + place[1] / 100


def holds(rule, cells, tables, one, other, is_geographic):
    first, second = cells[one], cells[other]
    if first["carrier"] != second["carrier"]:
        return False
    if any(not first[it] or first[it] != second[it] for it in rule.get("same", [])):
        return False
    if "listed" in rule and not any({*row[:2]} == {one, other} for row in tables["one"]):
        return False
    if "shared" in rule:
        hubs = [{row[0] for row in tables[rule["shared"]] if row[1] == it} for it in (one, other)]
        if not hubs[0] & hubs[1]:
            return False
    if "within_km" not in rule:
        return True
    places = first["place"], second["place"]
    return None not in places and km_apart(*places, is_geographic) <= rule["within_km"]


@given(st.lists(CELL, min_size=2, max_size=8), ROWS, ROWS, SELECTORS, st.booleans(), st.booleans())
def test_selectors_agree_with_plain_python(cells, one, two, rule, is_geographic, in_pieces):
    cells[0]["place"] = (0, 0)
    cells, tables = dict(zip(NAMES, cells, strict=False)), {"one": one, "two": two}
    frame = pd.DataFrame([{"cell": name, **cell} for name, cell in cells.items()])
    points = [
        (None, None)
        if it is None
        else degrees(it)
        if is_geographic
        else (1000 * it[0], 1000 * it[1])
        for it in frame.pop("place")
    ]
    frame[["longitude", "latitude"] if is_geographic else ["x", "y"]] = np.array(points, float)
    stated = {"name": "r", "separation": 1, "cost": "value" if "listed" in rule else 3, **rule}
    with pytest.MonkeyPatch.context() as patch:
        if in_pieces:
            patch.setattr(selectors, "CHUNK", 3)
            patch.setattr(selectors, "MOST_SEARCH_TREES", 1)
        frames = {name: links(*rows) for name, rows in tables.items()}
        project = pyfap.Project(frame, [stated], tables=frames)
    assert selected(project) == {
        pair: sum(row[2] for row in one if {*row[:2]} == {*pair}) if "listed" in rule else 3
        for pair in combinations(cells, 2)
        if holds(rule, cells, tables, *pair, is_geographic)
    }


def project_of(*rows, cells="ABC", **rule):
    frame = pd.DataFrame({"cell": list(cells), "x": 200.0 * np.arange(len(cells)), "y": 0.0})
    limit = rule.pop("max_pairs", 1000)
    rules = [{"name": "r", "separation": 1, **rule}]
    tables = {"t": links(*rows)} if rows else {}
    return pyfap.Project(frame, rules, tables=tables, max_pairs=limit)


def test_only_same_cell_selects_a_cells_own_channels():
    rows = ("A", "A", 4), ("A", "B", 1)
    assert selected(project_of(same="cell")).keys() == {("A", "A"), ("B", "B"), ("C", "C")}
    assert selected(project_of(*rows, listed="t", cost="value")) == {("A", "B"): 1}
    assert selected(project_of(*rows, listed="t", cost="value", same="cell")) == {("A", "A"): 4}


def test_whole_prices_stay_integers():
    prices = selected(project_of(("A", "B", 2.0), ("B", "A", 10**14), listed="t", cost="value"))
    assert [(it, type(it)) for it in prices.values()] == [(10**14 + 2, int)]
    assert {type(it) for it in selected(project_of(cost=2.0)).values()} == {int}


def test_levels_pay_milliwatts():
    rows = ("A", "B", -30), ("B", "A", -40), ("A", "C", 0)
    prices = selected(project_of(*rows, listed="t", cost="value", unit="dbm"))
    assert prices == pytest.approx({("A", "B"): 0.0011, ("A", "C"): 1})


def test_a_negative_price_is_refused_and_a_blank_one_is_named():
    with pytest.raises(pyfap.InputError, match=r"value is -70, but a price cannot be .*dBm"):
        project_of(("A", "B", -70), listed="t", cost="value")
    with pytest.raises(pyfap.InputError, match="blank in every selected row"):
        project_of(("A", "B", None), listed="t", cost="value")
    with pytest.warns(pyfap.InputWarning, match="1 row without a price"):
        project = project_of(("A", "B", None), ("A", "C", 2), listed="t", cost="value")
    assert selected(project) == {("A", "B"): 0, ("A", "C"): 2}


def test_cost_multiplies_an_estimate_and_selectors_narrow_it():
    plain = selected(project_of(estimate=True))
    assert min(plain.values()) > 0
    doubled = {pair: 2 * price for pair, price in plain.items()}
    assert selected(project_of(estimate=True, cost=2)) == pytest.approx(doubled)
    assert selected(project_of(estimate=True, within_km=0.2)).keys() == {("A", "B"), ("B", "C")}


@pytest.mark.parametrize("rule", [{}, {"within_km": 9}, {"shared": "t"}, {"same": "y"}])
def test_too_wide_a_rule_is_refused_before_its_pairs_are_built(rule, monkeypatch):
    rows = [("hub", cell, 1) for cell in NAMES]
    assert len(selected(project_of(*rows, cells=NAMES, max_pairs=28, **rule))) == 28
    for selector in (selectors.Same, selectors.Shared, selectors.Within):
        monkeypatch.delattr(selector, "pairs")
    with pytest.raises(pyfap.InputError, match=r"rule 'r': it would select .* the limit of 27"):
        project_of(*rows, cells=NAMES, max_pairs=27, **rule)


def test_the_limit_counts_a_pair_once_and_heeds_the_narrowest_selector():
    rows = [(hub, cell, 1) for hub in "XYZ" for cell in "ABC"] + [("A", "B", 1)]
    assert len(selected(project_of(*rows, cells=NAMES, max_pairs=3, shared="t"))) == 3
    assert len(selected(project_of(*rows, cells=NAMES, max_pairs=1, listed="t", within_km=9))) == 1
