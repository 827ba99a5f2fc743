import io
import zipfile

import openpyxl
import pandas as pd
import pytest

import pyfap
from pyfap import InputError
from pyfap.base.problem import data_of

CELLS = (
    "cell,demand,x,y,allowed,fixed\n007,2,0.5,1,1-12 20,* 20\nNA,1,2,1.25,,\nZürich-3,3,4,0,,7\n"
)
RELATIONS = (
    "from,to,separation,co\n007,NA,2,0.25\nNA,Zürich-3,1,\nZürich-3,007,,0.125\n007,007,3,\n"
)


def european(text):
    return text.replace(",", ";").replace(".", ",")


def reordered(text):
    return "".join(",".join(line.split(",")[::-1]) + "\n" for line in text.splitlines())


def upper_header(text):
    header, _, rest = text.partition("\n")
    return f"{header.upper()}\n{rest}"


HABITS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "semicolons": lambda text: european(text).encode(),
    "excel hint": lambda text: f"sep=;\n{european(text)}".encode(),
    "order": lambda text: reordered(text).encode(),
    "case": lambda text: upper_header(text).encode(),
    "spaces": lambda text: text.replace(",", " , ").encode(),
    "empty rows": lambda text: text.replace("\n", "\n\n,,,\n").encode(),
    "title": lambda text: f"Valley plan, spring\n\n{text}".encode(),
    "extra column": lambda text: text.replace("\n", ",remark\n").encode(),
    "floats": lambda text: text.replace(",2,", ",2.0,").replace(",3,", ",3.0,").encode(),
}


def assert_is_the_valley(problem):
    assert (problem.cells, problem.demand.tolist()) == (("007", "NA", "Zürich-3"), [2, 1, 3])
    assert problem.separation.toarray().tolist() == [[3, 2, 0], [2, 1, 1], [0, 1, 1]]
    assert problem.coordinates.tolist() == [[0.5, 1], [2, 1.25], [4, 0]]
    assert list(data_of(problem).co.labelled(data_of(problem).labels)) == [
        ("007", "NA", 0.25),
        ("Zürich-3", "007", 0.125),
    ]
    arguments = data_of(problem).arguments()
    assert arguments["allowed"] == {"007": (*range(1, 13), 20)}
    assert arguments["fixed"] == {"007": (None, 20), "Zürich-3": (7,)}


@pytest.mark.parametrize("habit", HABITS)
def test_a_folder_as_people_save_it(tmp_path, habit):
    (tmp_path / "Cells.CSV").write_bytes(HABITS[habit](CELLS))
    (tmp_path / "relations.csv").write_bytes(HABITS[habit](RELATIONS))
    assert_is_the_valley(pyfap.read(tmp_path))


def test_frames_and_a_workbook(tmp_path):
    options = {
        "dtype": {"cell": str, "from": str, "to": str, "fixed": str},
        "keep_default_na": False,
        "na_values": [""],
    }
    frames = {
        name: pd.read_csv(io.StringIO(it), **options)
        for name, it in (("cells", CELLS), ("relations", RELATIONS))
    }
    assert_is_the_valley(pyfap.read(frames))
    assert_is_the_valley(pyfap.read(frames | {"cells": frames["cells"].set_index("cell")}))
    with pd.ExcelWriter(tmp_path / "valley.xlsx") as book:
        pd.DataFrame({"about": ["notes"]}).to_excel(book, sheet_name="Read me")
        for name, frame in frames.items():
            frame.to_excel(book, sheet_name=name.title(), startrow=2, startcol=1)
    assert_is_the_valley(pyfap.read(tmp_path / "valley.xlsx"))


@pytest.mark.parametrize(
    ("text", "cells", "demand"),
    [
        ("3,2,0\n2,4,1\n0,1,5", (1, 2, 3), [1, 1, 1]),
        ("3\n2,4\n0,1,5", (1, 2, 3), [1, 1, 1]),
        ("3;2;0\n0;4;1\n0;0;5,0", (1, 2, 3), [1, 1, 1]),
        ("Separations\n3,2,0\n,4,1\n,,5", (1, 2, 3), [1, 1, 1]),
        ("A,B,C,Demand\n3,2,0,7\n2,4,1,8\n0,1,5,9", ("A", "B", "C"), [7, 8, 9]),
        ("A,3,2,0\nB,2,4,1\nC,0,1,5", ("A", "B", "C"), [1, 1, 1]),
        (
            "Plan, 2026\n,demand,C,A,B,note\nA,7,0,3,2,x\nB,8,1,2,4\nC,9,5,0,1",
            ("A", "B", "C"),
            [7, 8, 9],
        ),
        (
            "Plan\nBy:,us,today\ncell,,A,B,C\nA,,3,2,0\nB,,2,4,1\nC,,0,1,5",
            ("A", "B", "C"),
            [1, 1, 1],
        ),
        ("A,3\nB,2,4\nC,0,1,5", ("A", "B", "C"), [1, 1, 1]),
        ("Plan\nDate:,2026\n3,2,0\n2,4,1\n0,1,5", (1, 2, 3), [1, 1, 1]),
        ("cell,1,2,3\n1,3,,\n2,2,4,\n3,,1,5", ("1", "2", "3"), [1, 1, 1]),
    ],
)
def test_a_matrix_in_each_layout(tmp_path, text, cells, demand):
    (tmp_path / "matrix.csv").write_text(text)
    problem = pyfap.read(tmp_path / "matrix.csv")
    assert problem.separation.toarray().tolist() == [[3, 2, 0], [2, 4, 1], [0, 1, 5]]
    assert (problem.cells, problem.demand.tolist()) == (cells, demand)


@pytest.mark.parametrize(
    ("cells", "relations", "message"),
    [
        (
            CELLS + "NA,1,0,0",
            RELATIONS,
            "cells.csv, line 5, column cell: cell NA is listed twice, first on line 3",
        ),
        (CELLS, RELATIONS + "NA,7,1", "relations.csv, line 6, column to: the cell 7 is not in"),
        (
            CELLS,
            RELATIONS + "007,NA,,0.5",
            "line 6, column co: 007 and NA have 0.5 here, but 0.25 on line 2: keep one",
        ),
        (CELLS, RELATIONS + 'NA,007,,"1,234"', "line 6, column co: .*thousands or decimals"),
        (
            CELLS,
            european(RELATIONS) + "NA;007;;1.234",
            "line 6, column co: .*thousands or decimals",
        ),
        (CELLS, RELATIONS + "NA,007,,0,5", "line 6: there are 5 values under 4 headings"),
        (CELLS, RELATIONS + '"NA,007,1\nNA,NA,1', "line 6: a quotation mark is not closed"),
        (
            CELLS,
            RELATIONS.replace("separation", "seperation"),
            "line 1, column 3: .*looks like separation",
        ),
        (CELLS.replace("NA,1", "NA,few"), RELATIONS, "line 3, column demand: demand is 'few'"),
        (
            CELLS.replace("1-12", "1-999999999"),
            RELATIONS,
            "line 2, column allowed: .*more than the limit",
        ),
        (
            CELLS.replace("1-12 20", "2026-01-12"),
            RELATIONS,
            "line 2, column allowed: .*made it a date",
        ),
    ],
)
def test_faults_name_file_line_and_column(tmp_path, cells, relations, message):
    (tmp_path / "cells.csv").write_text(cells)
    (tmp_path / "relations.csv").write_text(relations)
    with pytest.raises(InputError, match=message):
        pyfap.read(tmp_path)


def test_an_asymmetric_matrix(tmp_path):
    (tmp_path / "matrix.csv").write_text(",A,B\nA,1,2\nB,3,1")
    with pytest.raises(
        InputError, match="line 3, column 2: .*cells A and B have the separation 3 here, but 2"
    ):
        pyfap.read(tmp_path / "matrix.csv")


def test_a_formula_without_a_value_and_an_archive_bomb(tmp_path):
    book = openpyxl.Workbook()
    for row in (["from", "to", "separation"], ["A", "B", "=1+1"]):
        book.active.append(row)
    book.save(tmp_path / "formula.xlsx")
    with pytest.raises(InputError, match="formula in cell C2"):
        pyfap.read(tmp_path / "formula.xlsx")
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(50_000_000))
    with pytest.raises(InputError, match="unpacks to more than"):
        pyfap.read(tmp_path / "bomb.xlsx")
