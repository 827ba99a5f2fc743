import contextlib
import pickle

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from tests.pyfap.reports.planned import CURRENT, HEADINGS, PLAN, ROWS, network


@pytest.fixture
def path(tmp_path):
    pyfap.write_solution(network(), PLAN, tmp_path / "plan.xlsx")
    return tmp_path / "plan.xlsx"


def test_the_planners_table_gains_the_new_channels(path):
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == [
        "Plan",
        "Changes",
        "Rules before and after",
        "Worst cells",
        "Reuse",
        "Summary",
    ]
    sheet = book["Plan"]
    rows = list(sheet.values)
    assert [(*row[:5], row[-1]) for row in rows] == [HEADINGS, *ROWS]
    assert [row[5:-1] for row in rows] == [
        ("New BCCH", "New TCH1", "New TCH2", "Changed"),
        (1, 5, None, "no"),
        (2, None, 7, "yes"),
        (None, None, None, None),
        (3, None, None, "no"),
        (4, 6, 8, "new"),
    ]
    cells = [cell for row in sheet for cell in row]
    assert [it.coordinate for it in cells if it.font.b and it.row > 1] == ["F3", "F6", "G6", "H6"]
    assert not any(it.data_type == "f" or it.hyperlink for it in cells)
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("C2", "A1:J6")
    assert list(book["Changes"].values)[1] == ("=1+1", "S1", 1, 2)
    assert list(book["Rules before and after"].values)[1:] == [
        ("co-site", "hard", 1, 0, None, None),
        ("near", "priced", 1, 1, 1_266_784_882, 1_266_784_882),
    ]


@pytest.mark.parametrize("name", ["p.xlsx", "p.csv", "p.tsv", "p.json", "p.csv.gz"])
@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"sheet": None},
        {"headings": ("Site", "Name", "TCH", "TCH", "TCH", "Site")},
        {"headings": ("New BCCH", "Name", "BCCH", "TCH (1)", "TCH (2)", "Changed")},
        {"headings": ("BCCH", "", "New BCCH", "New TCH1", "New TCH2", "New site")},
    ],
)
def test_it_reads_back(tmp_path, name, fields):
    problem = network(**fields)
    pyfap.write_solution(problem, PLAN, tmp_path / name)
    assert pyfap.read_solution(problem, tmp_path / name) == PLAN
    assert pyfap.read_solution(network(), tmp_path / name).keys() == PLAN.keys()


def test_it_reads_back_after_editing_and_as_a_frame(path):
    frame = pd.read_excel(path, engine="openpyxl", dtype={"Cell Name": str}).iloc[::-1, ::-1]
    frame.loc[0, "New TCH1"] = 9
    edited = PLAN | {"007": [1, 9]}
    assert pyfap.read_solution(network(), frame) == edited
    assert pyfap.read_solution(network(), frame.set_index("Cell Name")) == edited
    frame.loc[1, "Cell Name"] = "007"
    with pytest.raises(pyfap.InputError, match="007 is listed twice"):
        pyfap.read_solution(network(), frame)

    book = openpyxl.load_workbook(path)
    book["Plan"]["G2"] = 9
    book["Plan"].insert_rows(1)
    book["Plan"]["A1"] = "Final"
    book["Plan"].title = "Week 12"
    book.save(path)
    assert pyfap.read_solution(network(), path) == edited


def test_tables_without_new_columns_are_plans_too():
    assert pyfap.read_solution(network(), pd.DataFrame(ROWS, columns=HEADINGS)) == CURRENT
    long = pd.DataFrame(
        [(cell, it) for cell in PLAN for it in PLAN[cell]], columns=["cell", "channel"]
    )
    assert pyfap.read_solution(network(), long) == PLAN
    assert pyfap.check(network(), pd.Series(PLAN)).valid


def test_an_invalid_plan_is_marked(path):
    plan = PLAN | {"=1+1": [1, 7]}
    pyfap.write_solution(network(), plan, path)
    book = openpyxl.load_workbook(path)
    assert book.active.title == "NOT VALID"
    assert list(book.active.values)[1] == ("co-site", "cells 007 and =1+1: both have 1")
    assert [it.value for it in book["Plan"]["J"]][:3] == ["NOT VALID: breaks", "co-site", "co-site"]
    assert pyfap.read_solution(network(), path) == plan


def test_an_input_is_never_replaced(path):
    before = path.read_bytes()
    path.with_name("link.xlsx").symlink_to(path)
    for target in (path, path.with_name("link.xlsx")):
        with pytest.raises(pyfap.InputError, match="overwrite the input"):
            pyfap.write_solution(network(sources=(str(path),)), PLAN, target)
    assert path.read_bytes() == before


def test_pickles_of_the_moved_functions_open():
    for name in ("read_solution", "write_solution"):
        stored = f"cpyfap.formats.solutions\n{name}\n.".encode()
        assert pickle.loads(stored) is getattr(pyfap, name)


WORDS = [
    *HEADINGS,
    "New BCCH",
    "new tch1",
    "New BCCH (2)",
    "PCI",
    "007",
    "new",
    "1",
    "2-4",
    "",
    "x",
]


@given(st.lists(st.lists(st.sampled_from(WORDS), max_size=6), max_size=5))
def test_any_table_is_read_or_refused(tmp_path, rows):
    (tmp_path / "any.csv").write_text("\n".join(map(",".join, rows)))
    with contextlib.suppress(pyfap.InputError):
        plan = pyfap.read_solution(network(), tmp_path / "any.csv")
        assert all(type(it) is int for own in plan.values() for it in own)
