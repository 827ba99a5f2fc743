"""The workbook's reuse distances, against a search through all pairs."""

import math
import random

import openpyxl
import pandas as pd
import pytest

import pyfap


@pytest.mark.parametrize("seed", range(4))
def test_each_cell_has_its_nearest_on_its_channel_and_carrier(tmp_path, seed):
    rng = random.Random(seed)
    places = {f"c{at}": (rng.uniform(0, 9000), rng.uniform(0, 9000)) for at in range(25)}
    carriers = {it: rng.choice("ab") for it in places}
    plans = {stage: {it: [rng.randint(1, 6)] for it in places} for stage in ("before", "after")}
    rows = [(it, *places[it], carriers[it], plans["before"][it][0]) for it in places]
    frame = pd.DataFrame(rows, columns=["cell", "x", "y", "carrier", "current"])
    project = pyfap.Project(frame, [{"name": "all", "separation": 1, "cost": 1}], spectrum="1-6")
    pyfap.write_solution(project, plans["after"], tmp_path / "plan.xlsx")
    headings, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Reuse"].values
    assert len(rows) == len(places)
    for row in (dict(zip(headings, it, strict=True)) for it in rows):
        cell = row["Cell"]
        for stage, plan in plans.items():
            alike = [
                (round(math.dist(places[it], places[cell]) / 1000, 3), it)
                for it in places
                if it != cell and (plan[it], carriers[it]) == (plan[cell], carriers[cell])
            ]
            found = row[f"Distance {stage} (km)"], row[f"Nearest reuse {stage}"]
            assert found == min(alike, default=(None, None))
