import base64
import json
import re
from html.parser import HTMLParser

import numpy as np
import pytest

import pyfap
from pyfap.reports.handover import handover_of
from pyfap.reports.html import payload
from pyfap.reports.html.page import render, render_network
from tests.oracles.rules import project
from tests.pyfap.reports.samples import BROKEN, CELLS, MARKUP, PLAN, town


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(source)
        self.data = json.loads(re.search(r'application/json">(.*?)</script>', source)[1])

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        assert not {"src", "href", "onerror"} & dict(attributes).keys()

    def handle_data(self, text):
        if self.lasttag not in ("script", "style") and text.strip():
            self.text += text.strip() + "|"


def unpacked(array):
    return np.frombuffer(base64.b64decode(array["bytes"]), array["packed"]).tolist()


def test_the_summary_has_before_and_after():
    text = Page(render(handover_of(town(), PLAN))).text
    assert "Status|Valid|" in text
    assert "Cost before|12|the current plan|Cost after|3|down 75.0%|" in text
    assert "Changes|3|in 3 cells|" in text
    assert "mod 3|channels should differ modulo 3|4|2|12|3|" in text


def test_an_invalid_plan_is_marked_and_text_stays_text():
    page = Page(render(handover_of(town(), BROKEN)))
    assert f"NOT VALID|collision {MARKUP}: cells North 1 and {MARKUP}: both have 1" in page.text
    assert page.tags.count("script") == 2
    assert page.data["names"] == list(CELLS)


def test_too_many_breaks_leave_each_cell_its_worst_and_its_totals(monkeypatch):
    monkeypatch.setattr(payload, "MOST_BREAKS", 1)
    monkeypatch.setattr(payload, "FEWEST_BREAKS_A_CELL", 1)
    before = Page(render(handover_of(town(), PLAN))).data["before"]
    assert unpacked(before["costs"]) == [8, 2.5, 0.5]
    assert unpacked(before["cellBreaks"]) == [2, 2, 1, 2, 0, 0, 1]
    assert sum(unpacked(before["cellCosts"])) == 12


@pytest.mark.parametrize("plan", [{"A": [1]}, {}, {"A": [-3], "stray": [1]}])
def test_a_project_without_places_or_rules(plan):
    page = Page(render(handover_of(project({"A": 1}, [], [1]), plan)))
    assert "canvas" not in page.tags
    assert ("NOT VALID" in page.text) == (plan != {"A": [1]})


def test_a_network_with_an_unknown_node_is_still_reported():
    problem = pyfap.TreeProblem(points=[(0, 0), (3, 4)], nodes=["A", MARKUP])
    page = Page(render_network(problem, [("A", MARKUP), ("A", "stray")]))
    assert "This network is NOT VALID" in page.text
    assert unpacked(page.data["costs"]) == [5]
