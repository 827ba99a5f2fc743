import math
from contextlib import suppress

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyfap.base.errors import InputError
from pyfap.base.labels import Labels
from pyfap.base.notes import taking_notes
from pyfap.formats.sheets.channel_lists import parse_channels
from pyfap.formats.sheets.typed_numbers import plain_numbers, read_number
from pyfap.planning.cells.degrees import parse_degrees
from pyfap.planning.cells.reading import read_cells
from pyfap.planning.tables.loading import Loader, note_unknown_cells
from pyfap.planning.tables.spec import Part, TableSpec


@pytest.fixture
def table(tmp_path):
    def load(text, name="a.csv", encoding=None, **options):
        (tmp_path / name).write_text(text, encoding=encoding or "utf-8")
        return Loader().table(
            TableSpec("cells", (Part(tmp_path / name, None, encoding),), **options)
        )

    return load


@pytest.fixture
def notes():
    with taking_notes() as taken:
        yield taken


def warned(notes):
    return " | ".join(it.text for it in notes if it.warns)


def test_headings_match_in_any_case_and_spacing_below_a_title(table):
    found = table(
        "Экспорт\n\nCELL  NAME;Level\nЖ1;1,5\nCELL  NAME;Level\nB;N/A\n",
        columns={"cell": "cell_name"},
        encoding="cp1251",
    )
    assert found.texts("cell") == found.texts("CellName") == ["Ж1", "B"]
    np.testing.assert_equal(found.numbers("level"), [1.5, math.nan])
    assert "line 6, column Level: bad" in str(found.error(1, "level", "bad"))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("t\nCell Name,TRX\nA,1", {"columns": {"cell": "Cel Name"}}, "line 2.*mean 'Cell Name'"),
        ("cell,F\nA,1\nB,2", {"where": {"F": 3}}, "F is never 3; it holds '1', '2'"),
        ("cell,Band\nA,1", {"where": {"Bands": 1}}, "mean 'Band'"),
        ("cell,v,v\nA,1,2", {"columns": {"demand": "v"}}, "columns 2 and 3"),
        ("cell,v\nA,1,5", {}, "line 2.*comma"),
        ("", {}, "empty"),
        ("cell,demand\nA,1\nA,2", {}, "line 3.*twice, first on line 2, where demand"),
        ("cell,demand\nA,1\n,2\nB,1", {}, "line 3.*no name"),
        ("cell,demand\nA,1.5", {}, "line 2, column demand.*whole"),
        ("cell,current\nA,x", {}, "line 2, column current"),
        ("cell,fixed\nA,1 2", {}, "2 fixed channels"),
        ("cell,latitude,longitude\nA,10E,59N", {}, "swapped"),
        ("cell,latitude,longitude\nA,5993513,10", {}, "line 2, column latitude"),
        ("cell,x,y,azimuth\nA,1,1,400", {}, "line 2, column azimuth"),
        ("cell,Lat\nA,1", {"columns": {"latitude": "Lat"}}, "none for longitude"),
    ],
)
def test_a_fault_names_its_place(table, text, options, message):
    with pytest.raises(InputError, match=message):
        read_cells(table(text, **options)).restrictions()


@pytest.mark.parametrize(
    ("wanted", "kept"),
    [(38400, "AB"), ("38400", "AB"), (38400.0, "AB"), ([7, "low"], "CE"), ("007", "D")],
)
def test_where_compares_numbers_as_numbers(table, wanted, kept):
    text = "cell,F\nA,38400\nB,38400.0\nC,7\nD,007\nE,LOW"
    assert table(text, where={"f": wanted}).texts("cell") == list(kept)


def test_a_matrix_is_read_as_rows(table):
    found = table("Levels\n,B,A,C\nA,0.5,,0\nB,-,2,3\n", matrix=True)
    rows = zip(found.texts("from"), found.texts("to"), found.numbers("value"), strict=True)
    assert list(rows) == [("A", "B", 0.5), ("B", "A", 2), ("B", "C", 3)]


def test_a_label_that_nearly_names_a_cell_is_pointed_out(table, notes):
    found, labels = table("from,to\nA1,3.0\na 1,3\nZ,A1"), Labels(["A1", "3"], "cell")
    assert found.places("from", labels).tolist() == [0, -1, -1]
    assert found.places("to", labels).tolist() == [1, 1, 0]
    note_unknown_cells(found, ["from", "to"], labels)
    assert "2 of 3 rows" in warned(notes)
    assert "'a 1' for 'A1'" in warned(notes)


def test_sheets_are_found_by_name_or_headings(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "a.xlsx"
    book.active.append(["Remarks", "=1+1"])
    sheet = book.create_sheet("Cell List")
    for row in (["Site", "Name", "Code"], ["S", "A", "007"], [None, "B", 1234.5]):
        sheet.append(row)
    sheet.merge_cells("A2:A3")
    book.save(path)
    loader = Loader()
    for title in ("celllist", None):
        cells = read_cells(
            loader.table(TableSpec("cells", (Part(path, title),), columns={"cell": "name"}))
        )
        assert cells.sheet.rows == (("S", "A", "007"), ("S", "B", 1234.5))
    assert loader.sources == [path]
    with pytest.raises(InputError, match="did you mean 'Cell List'"):
        loader.table(TableSpec("cells", (Part(path, "Cells list"),)))


def test_a_frame_with_gaps():
    frame = pd.DataFrame({"cell": [1, 2], "current": [[3, 9], None], "site": [7, None]})
    cells = read_cells(
        Loader().table(TableSpec("cells", (Part(frame),), columns={"demand": "current"}))
    )
    assert (cells.current, cells.sites) == (((3, 9), ()), ("7", ""))
    assert cells.demand.tolist() == [2, 1]


def test_current_channels_and_demands(table, notes):
    text, columns = "cell,B,T\nA,17,26 55\nB,0,-\nC,N/A,\nD,4,9", {"current": ("B", "T")}
    plan = table("cell\nA\nB\nC", "plan.csv")
    cells = read_cells(table(text, columns=columns | {"demand": "current"}), plan)
    assert cells.current == ((17, 26, 55), (0,), (), (4, 9))
    assert cells.demand.tolist() == [3, 1, 1, 2]
    assert cells.planned.tolist() == [True, True, True, False]
    assert not warned(notes)
    assert read_cells(table(text, columns=columns), plan).demand.tolist() == [1, 1, 1, 2]
    assert 'demand = "current"' in warned(notes)


def test_restrictions(table):
    cells = read_cells(table("cell,demand,allowed,blocked,fixed\nA,2,1-4,2,* 3"))
    assert [cells.restrictions(range(9)).usable(0, place) for place in (0, 1)] == [(1, 3, 4), (3,)]
    assert parse_channels("1-3 25") == [1, 2, 3, 25]


@pytest.mark.parametrize(
    "last", ["Total,,5,", ",Total,5,", ",,5,", "Total,,9,", "2,Total,5,", "A,S,2,1", "Made in May"]
)
def test_a_row_that_is_no_cell_is_left_out_but_handed_back(table, notes, last):
    cells = read_cells(table(f"cell,site,demand,current\nA,S,2,1\nTotal 1,T,3,2\n{last}"))
    assert cells.labels.names == ("A", "Total 1")
    assert cells.sheet.cell_of_row.tolist() == [0, 1, -1]
    assert any("line 4" in it.text for it in notes)


def test_units_below_the_header_and_totals_of_every_column_are_left_out(table):
    cells = read_cells(table("site,cell,x,y\n,,m,m\nS,A,10,20\nT,B,30,40\nTotal,,40,60"))
    assert cells.sheet.cell_of_row.tolist() == [-1, 0, 1, -1]


def test_a_cell_named_like_a_total_stays_if_it_has_a_channel(table):
    cells = read_cells(table("cell,demand,current\nA,1,1\nB,1,2\nTotal North,2,9"))
    assert cells.labels.names == ("A", "B", "Total North")


def test_the_sheet_keeps_numbers_as_numbers_and_codes_as_text(table):
    text = "cell;code;height;current;F\n1.10;007;2,5;17,26;1\n12;1E5;30;4;2"
    sheet = read_cells(table(text, where={"F": 1})).sheet
    assert sheet.rows == (("1.10", "007", 2.5, "17,26", 1), (12, "1E5", 30, 4, 2))
    assert (sheet.cell_of_row.tolist(), sheet.current_columns) == ([0, -1], (3,))


def test_untidy_places(table, notes):
    rows = "A;59,935;10,75;360\nB;59°56'06\"N;E10 45;omni\nC;10.75;59.935;-1\nD;0;0;\nE;;10;-30"
    rows = rows.replace("59°56'06\"N", '"59°56\'06""N"')
    places = read_cells(table(f"cell;latitude;longitude;azimuth\n{rows}")).places
    np.testing.assert_allclose(places.points, [[10.75, 59.935]] * 3 + [[math.nan] * 2] * 2)
    np.testing.assert_equal(places.azimuths, [0, math.nan, math.nan, math.nan, 330])
    assert "swapped for C" in warned(notes)
    assert "D, E" in warned(notes)


def test_swapped_columns_are_put_right(table, notes):
    places = read_cells(table("cell,latitude,longitude\nA,111.7,34.8")).places
    assert places.points.tolist() == [[111.7, 34.8]]
    assert "beyond 90" in warned(notes)


def test_the_origin_is_a_place_on_a_floor_plan_only(table):
    assert read_cells(table("cell,x,y\nA,0,0\nB,30,5")).places.points[0].tolist() == [0, 0]
    assert np.isnan(read_cells(table("cell,x,y\nA,0,0\nB,597000,6643000")).places.points[0, 0])


@given(
    st.integers(0, 179),
    st.integers(0, 59),
    st.integers(0, 599),
    st.sampled_from(["{}°{}'{}\"W", "S {} {} {}", "-{}:{}:{}", "{}d{}m{}s W", "{}° {}′ {}″ S"]),
)
def test_degrees_minutes_and_seconds(degrees, minutes, tenths, form):
    value, _ = parse_degrees(form.format(degrees, minutes, tenths / 10))
    assert value == pytest.approx(-(degrees + minutes / 60 + tenths / 36000))


@given(st.lists(st.text("0123456789.,e-+_ \n", max_size=6), min_size=1, max_size=4))
def test_a_whole_column_reads_as_its_cells_do(texts):
    if (values := plain_numbers(texts)) is not None:
        mark = "," if "," in "".join(texts) else "."
        for text, value in zip(texts, values, strict=True):
            if (expected := read_number(text, mark)) is not None:
                assert value == pytest.approx(expected)


WORDS = ["", "A", "B", "Total", "0", "1", "2 3", "-1", "1,234", "9e99", "N/A", "59 N", "*", "²"]
HEADINGS = ["site", "demand", "current", "fixed", "allowed", "latitude", "longitude", "x", "y"]


@settings(max_examples=200, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from([*HEADINGS, "azimuth", ""]), min_size=4, max_size=4),
    st.lists(st.lists(st.sampled_from(WORDS), min_size=5, max_size=5), max_size=4),
    st.booleans(),
)
def test_any_table_gives_cells_or_an_input_error(headings, rows, matrix):
    frame = pd.DataFrame(rows, columns=["cell", *headings])
    with suppress(InputError), taking_notes():
        cells = read_cells(Loader().table(TableSpec("cells", (Part(frame),), matrix=matrix)))
        assert len(cells.labels) == len(cells.demand) == (cells.sheet.cell_of_row >= 0).sum()
