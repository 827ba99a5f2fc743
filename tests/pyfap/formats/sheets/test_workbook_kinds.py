"""network.xls and network.ods are one small workbook as LibreOffice saves it."""

import datetime
import gzip
import io
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

from pyfap.base.errors import InputError
from pyfap.formats.sheets import workbook, workbook_package

HERE = Path(__file__).parent


def sample(suffix):
    return gzip.decompress((HERE / f"network{suffix}.gz").read_bytes())


@pytest.mark.parametrize(
    ("suffix", "last"), [(".ods", ["T", "008", "1", "#DIV/0!"]), (".xls", ["T", "8", "1"])]
)
def test_xls_and_ods_give_values_merged_cells_and_visible_sheets(suffix, last):
    sheets = workbook.read(sample(suffix), Path("a"), ())
    assert list(sheets) == ["cells", "relations"]
    assert sheets["cells"].lines[2:] == [
        (3, ["Ås", "A", "2", "1234.5", "2020-01-02 00:00:00"]),
        (4, ["Ås", "007", "1", "0.125"]),
        (5, last),
    ]
    assert sheets["relations"].lines[1] == (2, ["A", "007", "2"])


def test_an_ods_sheet_need_not_have_merged_cells():
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(sample(".ods"))) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb' table:number-\w+-spanned="\d+"', b"", old.read(name)))
    cells = workbook.read(out.getvalue(), Path("a"), ())["cells"]
    assert cells.lines[3] == (4, ["", "007", "1", "0.125"])


@pytest.mark.parametrize("suffix", [".xls", ".ods"])
@pytest.mark.parametrize("length", [100, 600, 2000])
def test_a_cut_off_workbook_is_refused(suffix, length):
    with pytest.raises(InputError, match=rf"not a readable .*\{suffix}"):
        workbook.read(sample(suffix)[:length], Path("a"), ())


def test_an_ods_sheet_of_endless_repeats_is_refused():
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(sample(".ods"))) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            repeated = b'<table:table-row table:number-rows-repeated="999999999" '
            new.writestr(name, old.read(name).replace(b"<table:table-row ", repeated))
    with pytest.raises(InputError, match="beyond the limit"):
        workbook.read(out.getvalue(), Path("a"), ())


def test_a_large_sheet_reads_as_a_small_one(monkeypatch):
    book, out = openpyxl.Workbook(), io.BytesIO()
    sheet = book.active
    sheet.append([])
    sheet.append([None, "site", "cell", "value"])
    sheet.append([None, " S ", 7, 1.234, 1, True, datetime.date(2020, 1, 2)])
    sheet.append([None, None, "007", "1.234", "#REF!", 38400, datetime.time(1, 2)])
    sheet.append(["#N/A"])
    sheet["C3"].number_format = "0000"
    sheet.merge_cells("B3:B4")
    book.save(out)

    def cells():
        (tab,) = workbook.read_tabs(out.getvalue(), Path("a"))
        lines = [(at, [(it, type(it)) for it in row]) for at, row in tab.sheet.lines]
        return lines, tab.layout.bulk_texts

    small, _ = cells()
    monkeypatch.setattr(workbook_package, "LARGE_SHEET", 0)
    assert cells() == (small, {(3, 3): "0007", (4, 5): "#REF!", (5, 1): "#N/A"})
