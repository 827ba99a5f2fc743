"""What we write keeps to its own format, and what a format allows is read."""

import datetime
import zipfile

import openpyxl
import pandas as pd
import pytest

import pyfap

RULES = [{"name": "all", "separation": 1}]


def test_weights_of_wcnf_are_whole(tmp_path):
    pyfap.write(pyfap.MaxSat([[1], [-1]], weights=[2.0, 3.0]), tmp_path / "a.wcnf")
    assert "." not in (tmp_path / "a.wcnf").read_text()
    with pytest.raises(pyfap.InputError, match=r"whole, but one is 0\.5"):
        pyfap.write(pyfap.MaxSat([[1], [-1]], weights=[0.5, 3]), tmp_path / "b.wcnf")


def test_weights_of_tsplib_are_whole(tmp_path):
    def tree(cost):
        return pyfap.TreeProblem({(1, 2): cost, (2, 3): 4.0, (1, 3): 5.0})

    pyfap.write(tree(3.0), tmp_path / "a.tsp")
    assert "." not in (tmp_path / "a.tsp").read_text().partition("EDGE_WEIGHT_SECTION")[2]
    with pytest.raises(pyfap.InputError, match=r"whole, but one is 2\.5"):
        pyfap.write(tree(2.5), tmp_path / "b.tsp")


def test_dimacs_may_say_how_its_graph_was_made(tmp_path):
    (tmp_path / "a.col").write_text("p edge 2 1\nd 2 L2\nv 1 0.5 0.5\nv 2 0 1\nx MIN 0\ne 1 2\n")
    assert not pyfap.check(pyfap.read(tmp_path / "a.col"), {1: [1], 2: [1]}).valid


def test_text_that_looks_like_an_escape_comes_back_as_it_was(tmp_path):
    names = ["a_x0041_", "aA", "_x005F_"]
    project = pyfap.Project(pd.DataFrame({"cell": names}), RULES, spectrum="1-3")
    plan = {name: [at + 1] for at, name in enumerate(names)}
    pyfap.write_solution(project, plan, tmp_path / "plan.xlsx")
    assert pyfap.read_solution(project, tmp_path / "plan.xlsx") == plan
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as archive:
        assert any(b"a_x005F_x0041_" in archive.read(it) for it in archive.namelist())


def test_dates_and_truth_values_are_handed_back_as_such(tmp_path):
    book, row = openpyxl.Workbook(), ("A", datetime.datetime(2020, 5, 6, 7, 8), True, "TRUE")
    book.active.append(["cell", "since", "on air", "typed"])
    book.active.append(row)
    book.save(tmp_path / "cells.xlsx")
    project = pyfap.Project(tmp_path / "cells.xlsx", RULES, spectrum="1-3")
    pyfap.write_solution(project, {"A": [1]}, tmp_path / "plan.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Plan"].values)[1][:4] == row
