"""An untidy table gives the clean table's problem, and a note says what was done."""

import warnings

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("ignore::pyfap.InputWarning")
RELATIONS = "from,to,separation\nNorth,South,2\nSouth,East,1\n"
GAPS = [[1, 2, 0], [2, 1, 1], [0, 1, 1]]
CELLS = ("North", "South", "East")


@pytest.fixture
def read(tmp_path):
    def read(text=None, **tables):
        for name, content in (tables or {"table": text}).items():
            (tmp_path / f"{name}.csv").write_text(content, encoding="utf-8")
        return pyfap.read(tmp_path if tables else tmp_path / "table.csv")

    return read


def said(problem):
    return "\n".join(problem.notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (RELATIONS + "South,North,1\n", "largest separation where a pair is listed twice"),
        ("from,to,separation\nNorth,South,1\nSouth,East,1\nNorth,South,2\n", "1 on line 2, 2 on"),
        (RELATIONS + "South,North,2\n", "1 repeat"),
        (RELATIONS + "South,North,\n", "no value on line 4"),
        (RELATIONS.replace("East,1", "East,"), "no value on line 3"),
        (RELATIONS + "Total,,3\n", "line 4: left out the row 'Total'"),
        ("Spring plan\n" + RELATIONS, "line 1 ('Spring plan'), above the header"),
        (RELATIONS.replace("from,to", "Cell,Neighbour"), "relations between 3 cells"),
        ("from,to,separation,distance\nNorth,South,2,7\nSouth,East,1,9\n", "column 'distance'"),
        ("from,to,separation,why\nNorth,South,2\n,,,ask\nSouth,East,1\n", "line 3 ('ask')"),
        (",NORTH,south,East\nNorth,1,2,0\nSouth,2,1,1\nEast,0,1,1\n", "'NORTH', 'south'"),
        (",North,South,East\nNorth,1,2,0\nSouth,2,1,1\nEast,0,1,1\nSum,3,4,2\n", "row 'Sum'"),
        (",North,South,East,Total\nNorth,1,2,0,3\nSouth,2,1,1,4\nEast,0,1,1,2\n", "column 'Total'"),
        (
            ",North,South,East,Total\nNorth,1,2,0,3\nSouth,2,1,1,4\nEast,0,1,1,2\nTotal,3,4,2,9\n",
            "row 'Total'",
        ),
        ("North,1,2,0\nSouth,2,1,1\nEast,0,1,1\nTotal,3,4,2\n", "row 'Total'"),
        (",North,South,East,TRX\nNorth,1,2,0,3\nSouth,2,1,1,4\nEast,0,1,1,2\n", "column 'TRX'"),
        (",North,South,East,demand\nNorth,1,2,0,1\nSouth,2,1,1\nEast,0,1,1,1\n", "blank for South"),
    ],
)
def test_one_untidy_table(read, text, words):
    problem = read(text)
    assert (problem.cells, problem.separation.toarray().tolist()) == (CELLS, GAPS)
    assert problem.demand.tolist() == [1, 1, 1]
    assert words in said(problem)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("cell,demand\nNorth,2\nSouth,1\nEast,3\nTotal,6\n", "row 'Total'"),
        ("cell,demand\nNorth,2\nSouth,1\nEast,3\nИтого:,5\n", "row 'Итого:'"),
        ("cell,demand\nNorth,2\nSouth,1\nEast,3\n,6\n", "row without a label"),
        ("cell,demand\nNorth,2\nSouth,1\nHill total,3\nEast,3\nGrand Total,6\n", "'Hill total'"),
        ("cell,demand\nNorth,2\nSouth,\nEast,3\n", "blank for South"),
        ("cell,demand,x,y\nNorth,2,0,0\nSouth,1,,4\nEast,3,1,1\n", "x or y is blank for South"),
    ],
)
def test_untidy_cells(read, cells, words):
    with pytest.warns(InputWarning) if "x,y" not in cells else warnings.catch_warnings():
        problem = read(cells=cells, relations=RELATIONS)
    assert (problem.cells, problem.demand.tolist()) == (CELLS, [2, 1, 3])
    assert words in said(problem)


def test_a_cell_may_be_called_total(read, tmp_path):
    problem = pyfap.ChannelProblem({("A", "B"): 2}, {"A": 1, "B": 2, "Total": 3})
    for name in ("folder", "matrix.csv", "book.xlsx"):
        pyfap.write(problem, tmp_path / name)
        assert pyfap.read(tmp_path / name).demand.tolist() == [1, 2, 3]
    assert read("A,1,2,0\nB,2,1,0\nTotal,0,0,1\n").cells == ("A", "B", "Total")


def test_a_matrix_may_have_cells_called_source_and_target(read):
    assert read(",source,target\nsource,1,3\ntarget,3,1\n").separation[0, 1] == 3


def test_a_bare_matrix_and_a_bare_list_say_what_they_are(read):
    assert "read as separations" in said(read("1,2\n2,1\n"))
    problem = read("from,to\nA,B\nB,A\nB,C\n")
    assert problem.separation.toarray().tolist() == [[1, 1, 0], [1, 1, 1], [0, 1, 1]]
    assert "neighbours with the separation 1" in said(problem)


@pytest.mark.parametrize("header", ["from,to,Length", "source,target,weight", "from,to,distance"])
def test_an_edge_list_under_other_headings(read, header):
    problem = read(f"{header}\na,b,3\nb,c,8\na,c,9\nc,b,4\n")
    assert pyfap.solve(problem).objective == 7
    assert "as the cost of a link" in said(problem)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,to,weight,length\na,b,1,2\n", "weight or length could be the cost"),
        ("from,to,Cost (EUR)\na,b,1\n", "looks like cost"),
        ("node,x,y\na,0,0\nb,,1\n", "line 3, column x: x is empty"),
    ],
)
def test_what_cannot_be_known_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_what_is_left_out_warns(read, tmp_path):
    with pytest.warns(InputWarning, match="header but no rows"):
        read("from,to,separation\n")
    with pytest.warns(InputWarning, match="'handovers'"):
        read(relations=RELATIONS, handovers="from,to\nNorth,East\n")
    pairs = pd.DataFrame({"from": ["A"], "to": ["B"], "separation": [2]})
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name in ("Relations", "Last year"):
            pairs.to_excel(book, sheet_name=name, index=False)
    with pytest.warns(InputWarning, match="last.year"):
        pyfap.read(tmp_path / "book.xlsx")


def test_a_clean_table_warns_of_nothing(read, tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        problem = read(relations=RELATIONS, readme="Drawn up in spring")
        pyfap.write(pyfap.ChannelProblem({}, cells=["A"]), tmp_path / "written")
    assert "demand (by default 1)" in said(problem)


WORDS = st.sampled_from(["", "A", "a", "B", "Total", "1", "2", "demand", "cell", "from", "to", "x"])


@given(st.lists(st.lists(WORDS, max_size=5), max_size=6), st.booleans())
def test_any_grid_is_read_or_refused(tmp_path_factory, rows, as_cells):
    folder = tmp_path_factory.mktemp("grid")
    text = "\n".join(map(",".join, rows))
    (folder / "cells.csv").write_text("cell,demand,x,y\n" + text)
    (folder / "relations.csv").write_text("from,to\n" if as_cells else text)
    try:
        assert pyfap.read(folder if as_cells else folder / "relations.csv").notes
    except InputError as error:
        assert str(folder) in str(error)


def test_a_sheet_of_prose_beside_the_only_table(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in (["from", "to", "separation"], ["A", "B", 4]):
        book.active.append(row)
    book.create_sheet("Read me").append(["Separations agreed in March"])
    book.save(tmp_path / "network.xlsx")
    assert pyfap.solve(pyfap.read(tmp_path / "network.xlsx")).objective == 4
