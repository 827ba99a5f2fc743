"""The planner's own file with the plan in it: what stays, and what is refused."""

import csv
import datetime
import gzip
import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.styles import Font

import pyfap
from pyfap.formats.patching.delimited import patched_text
from pyfap.formats.patching.edit import Edit
from pyfap.formats.patching.formulas import without_stale_results
from pyfap.formats.patching.workbook import ensure_editable

pytestmark = pytest.mark.filterwarnings("ignore::pyfap.InputWarning")

PLAN = {"A": [1], "B": [2]}


def project(path, **keys):
    return pyfap.Project({"file": path, **keys}, [{"name": "all", "separation": 1}], spectrum="1-9")


def saved(path, rows, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("encoding", "stated"),
    [
        ("utf-8", None),
        ("utf-8-sig", None),
        ("utf-16", None),
        ("cp1252", None),
        ("gb18030", "gb18030"),
    ],
)
@pytest.mark.parametrize(("delimiter", "end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r")])
def test_a_text_file_keeps_every_other_byte(tmp_path, encoding, stated, delimiter, end):
    def content(channel):
        lines = ["cell|remark|current", 'A|"two\nlines, ü"|01', f'B| =1+1 |"{channel}"', ""]
        return end.join(lines).replace("|", delimiter).encode(encoding)

    (tmp_path / "old.csv").write_bytes(content("01"))
    keys = {"encoding": stated} if stated else {}
    pyfap.write_back(project(tmp_path / "old.csv", **keys), PLAN, tmp_path / "new.csv")
    assert (tmp_path / "new.csv").read_bytes() == content("02")


@settings(deadline=None, derandomize=True, max_examples=200)
@given(
    st.lists(st.lists(st.text('a1 ,;"\n', max_size=4), min_size=2, max_size=4), min_size=1),
    st.data(),
)
def test_an_edit_of_any_csv_file_changes_one_field(rows, data):
    row, column = data.draw(st.integers(0, len(rows) - 1)), data.draw(st.integers(0, 1))
    rows[row][column] = "7"
    out = io.StringIO()
    csv.writer(
        out, quoting=data.draw(st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]))
    ).writerows(rows)
    line = 1 + row + sum(it.count("\n") for own in rows[:row] for it in own)
    new = patched_text(
        out.getvalue().encode(), Path("a.csv"), None, ",", {line: {column: Edit("8,9")}}
    )
    rows[row][column] = "8,9"
    assert list(csv.reader(io.StringIO(new.decode(), newline=""))) == rows


def test_a_workbook_keeps_its_other_parts_and_the_styles_of_the_changed_cells(tmp_path):
    def dress(book):
        book.active["B3"].font = Font(bold=True)
        book.create_sheet("Notes").append(["=Sheet!B3*2", "007"])

    day = datetime.datetime(2024, 2, 29)
    old = saved(
        tmp_path / "old.xlsx", [["cell", "current", "since"], ["A", 1, day], ["B", 1, day]], dress
    )
    pyfap.write_back(project(old, sheet="Sheet"), PLAN, new := tmp_path / "new.xlsx")
    sheet = openpyxl.load_workbook(new)["Sheet"]
    assert (list(sheet.values)[2], sheet["B3"].font.bold) == (("B", 2, day), True)
    with zipfile.ZipFile(old) as one, zipfile.ZipFile(new) as other:
        assert one.namelist() == other.namelist()
        differing = {it for it in one.namelist() if one.read(it) != other.read(it)}
        assert differing <= {"xl/worksheets/sheet1.xml", "xl/workbook.xml"}
        assert b'fullCalcOnLoad="1"' in other.read("xl/workbook.xml")


def test_a_number_typed_as_text_stays_text_and_a_blank_is_filled(tmp_path):
    old = saved(tmp_path / "old.xlsx", [["cell", "current", "x1"], ["A", None, 5], ["B", "07", 6]])
    pyfap.write_back(project(old), PLAN, tmp_path / "new.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "new.xlsx").active.values)[1:] == [
        ("A", 1, 5),
        ("B", "02", 6),
    ]


ROWS = [["cell", "current"], ["A", 1], ["B", 1]]


def with_formula(path):
    with zipfile.ZipFile(saved(path, ROWS)) as archive:
        parts = {it: archive.read(it) for it in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(b'r="B3" t="n">', b'r="B3" t="n"><f>B2</f>'))
    return path


@pytest.mark.parametrize(
    ("make", "target", "plan", "cause"),
    [
        (lambda it: saved(it, ROWS), "old.xlsx", PLAN, "old.xlsx"),
        (lambda it: saved(it, ROWS), "new.csv", PLAN, "must end in .xlsx"),
        (lambda it: saved(it, ROWS), "new.xlsx", {"A": [1], "B": [1]}, "not valid"),
        (with_formula, "new.xlsx", PLAN, "B3 holds a formula"),
        (
            lambda it: saved(it, ROWS, lambda b: b.active.merge_cells("B2:B3")),
            "new.xlsx",
            PLAN,
            "B2 is merged",
        ),
        (
            lambda it: saved(it, [it[:1] for it in ROWS]),
            "new.xlsx",
            PLAN,
            "no column holds the live plan",
        ),
        (
            lambda it: saved(it, [["cell", "current", "demand"], ["A", 1, 2], ["B", 1, 1]]),
            "new.xlsx",
            {"A": [1, 3], "B": [2]},
            "cell A needs 2 channels",
        ),
    ],
)
def test_what_cannot_be_kept_is_refused_by_name(tmp_path, make, target, plan, cause):
    old = make(tmp_path / "old.xlsx")
    before, problem = old.read_bytes(), project(old)
    with pytest.raises(pyfap.InputError, match=cause):
        pyfap.write_back(problem, plan, tmp_path / target)
    assert (list(tmp_path.iterdir()), old.read_bytes()) == ([old], before)


def test_a_file_that_changed_since_it_was_read_is_not_copied(tmp_path):
    problem = project(saved(tmp_path / "old.xlsx", ROWS))
    saved(tmp_path / "old.xlsx", [ROWS[0], *ROWS[:0:-1]])
    with pytest.raises(pyfap.InputError, match="has changed"):
        pyfap.write_back(problem, PLAN, tmp_path / "new.xlsx")


def test_an_old_kind_of_workbook_is_refused(tmp_path):
    for name in ("network.xls", "network.ods"):
        data = gzip.decompress(
            (Path(__file__).parents[1] / f"formats/sheets/{name}.gz").read_bytes()
        )
        with pytest.raises(pyfap.InputError, match="save it as xlsx"):
            ensure_editable(data, tmp_path / name, {})


def test_a_formula_that_was_never_computed_matters_only_in_a_column_that_is_used(tmp_path):
    rows = [["cell", "current", "residue"], ["A", 1, "=MOD(B2,3)"], ["B", 1, "=MOD(B3,3)"]]
    problem = project(old := saved(tmp_path / "old.xlsx", rows))
    pyfap.write_back(problem, PLAN, new := tmp_path / "new.xlsx")
    assert list(openpyxl.load_workbook(new).active.values)[2] == ("B", 2, "=MOD(B3,3)")
    assert pyfap.read_solution(problem, new) == PLAN
    for name in ("cell", "demand", "current", "carrier", "blocked"):
        with pytest.raises(pyfap.InputError, match="cell C2 was never computed"):
            project(old, columns={name: "residue"})


@pytest.mark.parametrize(
    ("formula", "is_stale"),
    [
        ("MOD(B3,3)", True),
        ("$B$3", True),
        ("COUNTIF(B:B,7)", True),
        ("SUM('My cells'!B2:B9)", True),
        ("C1+1", True),  # which reads B3
        ("B2", False),
        ("B30+AB3", False),
        ("Other!B3", False),
        ('"B3"&amp;A3', False),
        ("VLOOKUP(A3,A1:E9,5)", False),
        ("[1]Sheet!B3", False),
    ],
)
def test_only_results_that_rest_on_a_changed_cell_are_taken_out(formula, is_stale):
    sheet = f'<c r="D1" t="str"><f>{formula}</f><v>5</v></c><c r="C1"><f>B3</f><v>6</v></c>'
    new = without_stale_results({"My cells": sheet.encode()}, {("My cells", 1): {3}})["My cells"]
    first = f'<c r="D1"><f>{formula}</f></c>' if is_stale else sheet.partition("</c>")[0] + "</c>"
    assert new.decode() == first + '<c r="C1"><f>B3</f></c>'


def test_a_shared_formula_reads_its_own_row():
    first = '<c r="C2"><f t="shared" ref="C2:C3" si="0">B2*2</f><v>2</v></c>'
    sheet = first + '<c r="C3"><f t="shared" si="0"/><v>2</v></c>'
    new = without_stale_results({"s": sheet.encode()}, {("s", 1): {3}})["s"]
    assert new.decode() == first + '<c r="C3"><f t="shared" si="0"/></c>'
