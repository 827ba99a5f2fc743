import datetime
import io
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyfap
from pyfap import InputError
from pyfap.base.notes import taking_notes
from pyfap.formats.sheets import workbook
from pyfap.formats.sheets.csv_and_frames import read_csv, read_frame
from pyfap.formats.sheets.own_table import OwnTable
from pyfap.formats.tables.problems import NAMES

RELATIONS = [["from", "to", "separation"], ["A", "B", 2], ["B", "C", 3]]


@pytest.fixture(autouse=True)
def notes():
    with taking_notes() as taken:
        yield taken


def cautions(notes):
    return " ".join(note.text for note in notes if note.warns)


def book_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book, *edits):
    """The workbook's bytes, with these replacements in its XML."""
    plain, edited = io.BytesIO(), io.BytesIO()
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            content = source.read(name).decode()
            for old, new in edits:
                content = re.sub(old, new, content)
            target.writestr(name, content)
    return edited.getvalue()


def sheets_of(book, *edits):
    return workbook.read(saved(book, *edits), Path("b.xlsx"), NAMES)


def costs(cells, delimiter):
    """A column of a CSV file, or without a delimiter, of a workbook."""
    if delimiter:
        text = f"id{delimiter}cost\n" + "".join(f'a{delimiter}"{cell}"\n' for cell in cells)
        sheet = read_csv(text, Path("f.csv"))
    else:
        sheet = sheets_of(book_of(s=[["cost"], *([cell] for cell in cells)]))["s"]
    return OwnTable(sheet, ["cost"]).values("cost", -1e15)


@pytest.mark.parametrize("delimiter", [",", ";", "\t", ""])
@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["12%", "12,5 %", "0.7\xa0%", "100%"], [0.12, 0.125, 0.007, 1]),
        (["1,917.5", "2,000", "3"], [1917.5, 2000, 3]),
        (["1.917,5", "2.000", "3"], [1917.5, 2000, 3]),
        (["1 917,5", "2\xa0000", "-3\u202f000\u202f000"], [1917.5, 2000, -3000000]),
        (["1'917.5", "2’000", "12,34,567"], [1917.5, 2000, 1234567]),
        (["1.234.567", "1.200"], [1234567, 1200]),
        (["１４６３．５", "１２％"], [1463.5, 0.12]),
        (["1,200", "370.5"], [1200, 370.5]),
        (["1,125", "2,5"], [1.125, 2.5]),
        (["1.125", "0.125"], [1.125, 0.125]),
    ],
)
def test_numbers_as_people_type_them(cells, values, delimiter, notes):
    assert costs(cells, delimiter) == values
    assert not cautions(notes)


@pytest.mark.parametrize(
    ("cells", "delimiter", "first"),
    [
        (["1,200", "900"], ",", 1200),
        (["1.200", "900"], ";", 1200),
        (["1,200", 900], "", 1200),
        (["1.200", 900], "", 1200),
        (["1.200", "900"], ",", 1.2),
        (["1,200", "900"], ";", 1.2),
        (["1,125", 2.5], "", 1.125),
    ],
)
def test_a_likely_reading_comes_with_a_caution(cells, delimiter, first, notes):
    assert costs(cells, delimiter)[0] == first
    assert f"{cells[0]!r} is {first}" in cautions(notes)


def test_a_stored_number_is_never_in_doubt(notes):
    assert costs([1.234, "1.234", "2.345,5"], "") == [1.234, 1234, 2345.5]
    assert costs([1.234, 900], "") == [1.234, 900]
    assert not cautions(notes)


@pytest.mark.parametrize(
    "cell", ["1,234", "1,23,4", "12 34", "1.234,567.8", "%", "5%%", "1 234.567,8"]
)
def test_what_could_be_two_numbers_or_none_is_refused(cell):
    with pytest.raises(InputError, match="line 2, column cost"):
        costs([cell, "2"], ",")


@settings(deadline=None, derandomize=True)
@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=4),
    st.sampled_from([",.", ".,", " ,", " .", "'.", "\xa0,"]),
    st.sampled_from(",;\t"),
)
def test_any_amount_in_any_locale(cents, marks, delimiter):
    cells = [f"{it / 100:,.2f}".translate(str.maketrans(",.", marks)) for it in cents]
    assert costs(cells, delimiter) == [it / 100 for it in cents]


@settings(deadline=None, derandomize=True, max_examples=300)
@given(st.lists(st.text("0129.,' %-e", min_size=1, max_size=9), max_size=3), st.sampled_from(",;"))
def test_any_cell_is_a_number_or_an_input_error(cells, delimiter):
    with suppress(InputError):
        assert np.isfinite(costs(cells, delimiter)).all()


def test_merged_values_fill_their_range_but_titles_and_headings_do_not():
    rows = [
        ["Valley"],
        ["cell", "demand", "position", None, "remark"],
        [None, None, "x", "y"],
        ["A", 2, 5, None, "tall"],
        [None, None, None, None, "new"],
        ["B", None, 1, 3],
    ]
    book = book_of(cells=rows)
    for cells in ("A1:E1", "A2:A3", "B2:B3", "C2:D2", "A4:A5", "B4:B6", "C4:D5"):
        book["cells"].merge_cells(cells)
    table = OwnTable(sheets_of(book)["cells"], ["cell"], ["demand", "x", "y"])
    found = [table.labels("cell"), *map(table.values, ("demand", "x", "y"))]
    assert found == [["A", "B"], [2, 2], [5, 1], [5, 3]]
    assert type(found[0][0]) is str


def test_a_matrix_with_a_merged_title_and_block(tmp_path):
    rows = [
        ["Valley"],
        [None, "A", "B", "C"],
        ["A", 2, None, 1],
        ["B", None, None, 4],
        ["C", 1, 4, 3],
    ]
    book = book_of(s=rows)
    book["s"].merge_cells("A1:D1")
    book["s"].merge_cells("B3:C4")
    book.save(tmp_path / "m.xlsx")
    matrix = pyfap.read(tmp_path / "m.xlsx").separation.toarray()
    assert matrix.tolist() == [[2, 2, 1], [2, 2, 4], [1, 4, 3]]


@pytest.mark.parametrize(
    ("visible", "hidden", "read"),
    [
        ("data", "separation", ["data"]),
        ("data", "relations", ["data"]),
        ("relations", "relations ", ["relations"]),
        ("relations", "settings", ["relations", "settings"]),
    ],
)
def test_a_hidden_sheet(visible, hidden, read, notes):
    book = book_of(**{visible: RELATIONS, hidden: RELATIONS[:2]})
    book[hidden].sheet_state = "hidden"
    sheets = sheets_of(book)
    assert (list(sheets), len(sheets[visible].lines)) == (read, 3)
    assert f"sheet {hidden}" in notes[0].text


def test_hidden_rows_are_read_with_a_note(notes):
    book = book_of(s=RELATIONS)
    book["s"].row_dimensions[2].hidden = True
    assert len(sheets_of(book)["s"].lines) == 3
    assert "hidden" in notes[0].text


def test_strict_open_xml():
    strict = (
        r"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006/",
        r"http://purl.oclc.org/ooxml/\1/",
    )
    book = book_of(s=RELATIONS)
    assert sheets_of(book, strict)["s"].lines == sheets_of(book)["s"].lines


def test_two_sheets_of_one_name():
    with pytest.raises(InputError, match="both the table relations"):
        sheets_of(book_of(**{"relations": RELATIONS, "Relations ": RELATIONS[:2]}))
    assert len(sheets_of(book_of(**{"my notes": [["a"]], "my_notes": [["b"]]}))) == 2


def test_a_placeholder_is_refused_only_where_it_is_used(notes):
    book, zero = book_of(s=[["cost", "twice"], [4, "=2*A2"]]), ("<v ?/>|<v></v>", "<v>0</v>")
    table = OwnTable(sheets_of(book, zero)["s"], ["cost", "twice"])
    assert table.values("cost") == [4]
    with pytest.raises(InputError, match="formula in cell B2 was never computed"):
        table.values("twice")
    table = OwnTable(sheets_of(book, (zero[0], "<v>8</v>"))["s"], ["twice"])
    assert (table.values("twice"), notes) == ([8], [])
    table = OwnTable(sheets_of(book, zero, ('fullCalcOnLoad="1"', ""))["s"], ["twice"])
    assert table.values("twice") == [0]
    assert "never have been computed" in cautions(notes)


@pytest.mark.parametrize("value", ["#N/A", "#DIV/0!", "#NAME?", "#BEZUG!", "#¡VALOR!", "Err:502"])
def test_error_values(value, notes):
    table = OwnTable(read_csv(f"a,b\n{value},#12", Path("f.csv")), ["a", "b"])
    assert (table.labels("b"), notes) == (["#12"], [])
    assert table.labels("a")[0] in cautions(notes)
    with pytest.raises(InputError, match="error value"):
        table.values("a")


def test_channel_lists_that_a_spreadsheet_has_changed(notes):
    cells = [1023, 600602604, 5017, 1.5, datetime.date(2026, 1, 12), datetime.time(1, 12)]
    book = book_of(s=[["allowed"], *([cell] for cell in cells)])
    book["s"]["A4"].number_format = "#,##0"
    table = OwnTable(sheets_of(book)["s"], ["allowed"])
    plain, run, grouped, fraction, *dates = (table.only([row]) for row in range(table.size))
    assert (plain.channel_lists("allowed"), notes) == ([[1023]], [])
    for row, advice in ((run, "type 600 602 604"), (grouped, "type 5 17")):
        row.channel_lists("allowed")
        assert advice in cautions(notes)
    for row in (fraction, *dates):
        with pytest.raises(InputError, match="one number" if row is fraction else "a date"):
            row.channel_lists("allowed")


@pytest.mark.parametrize(
    ("heading", "warns"),
    [("TRX", True), ("numTrx", True), ("max_links", True), ("colour", False), ("comment", False)],
)
def test_columns_that_were_left_out(heading, warns, notes):
    table = OwnTable(read_csv(f"cell,{heading},blank\nA,3,", Path("f.csv")), ["cell"])
    assert table.labels("cell") == ["A"]
    table.note_unused()
    (note,) = notes
    assert (note.text.split(";")[0], note.warns) == (
        f"f.csv: left out the column {heading!r}",
        warns,
    )


@pytest.mark.parametrize("drop", [True, False])
def test_a_frame_with_gaps_and_a_named_index(drop):
    columns = {
        "cell": pd.array(["A", "B"], "string"),
        "demand": pd.array([2, pd.NA], "Int64"),
        "x": pd.array([pd.NA, 1.125], "Float32"),
        "since": [pd.NaT, pd.NaT],
        "allowed": [[1, 2], np.array([5])],
    }
    sheet = read_frame(pd.DataFrame(columns).set_index("cell", drop=drop), "cells")
    assert [cells for _, cells in sheet.lines] == [
        list(columns),
        ["A", "2", "", "", "1 2"],
        ["B", "", "1.125", "", "5"],
    ]
