"""A small project with a table of its own, and a valid plan for it."""

import numpy as np

from pyfap.rules.data import CellSheet, Places
from pyfap.rules.rule import Separation
from tests.oracles.rules import project, rule

CURRENT = {"007": [1, 5], "=1+1": [1, 7], "<b>&$[name]": [3], "new": []}
PLAN = {"007": [1, 5], "=1+1": [2, 7], "<b>&$[name]": [3], "new": [4, 6, 8]}
HEADINGS = ("Site", "Cell Name", "BCCH", "TCH1", "TCH2", "Remark")
ROWS = (
    ("S1", "007", 1, 5, None, "<r><t>x</t></r>"),
    ("S1", "=1+1", 1, None, 7, "=SUM(A1:A2)"),
    ("S9", "elsewhere", 9, None, None, 2.5),
    ("S2", "<b>&$[name]", 3, None, None, "http://example.org"),
    ("S3", "new", None, None, None, "Tromsø 三"),
)
POINTS = [[10.7, 59.9], [10.7, 59.9], [10.72, 59.91], [np.nan, np.nan]]


def network(headings=HEADINGS, points=POINTS, is_geographic=True, channels=9, **fields):
    sheet = CellSheet(
        headings=headings,
        rows=ROWS,
        cell_of_row=np.array([0, 1, -1, 2, 3]),
        cell_column=1,
        current_columns=(2, 3, 4),
    )
    places = Places(
        points=np.array(points), is_geographic=is_geographic, azimuths=np.array([0, 90, np.nan, 0])
    )
    rules = [
        rule("co-site", Separation(1), [(0, 1)]),
        rule("near", Separation(3), {(0, 2): 1_266_784_882}, "control"),
    ]
    demand = {cell: len(own) for cell, own in PLAN.items()}
    fields = {"sheet": sheet, "places": places, "sites": ("S1", "S1", "S\x012", "S3")} | fields
    return project(demand, rules, range(1, channels + 1), current=CURRENT, **fields)
