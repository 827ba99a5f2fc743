import pytest

from pyfap.formats.sheets.formula_cells import formula_cells

SHEET = """<worksheet xmlns="main" xmlns:xm="excel"><sheetData>
<row r="2"><c r="A2"><v>1</v></c><c s="1" r="B2"> <f>A2+1</f><v>2</v></c></row>
<row r="3"><c r='A3' t="str"><f t="shared" si="0"/><v>a&amp;b</v></c></row>
</sheetData><extLst><xm:f>A1</xm:f></extLst></worksheet>"""


def prefixed(text):
    for name in ("worksheet", "sheetData", "row", "c", "f", "v", "extLst"):
        text = text.replace(f"<{name}", f"<x:{name}").replace(f"</{name}", f"</x:{name}")
    return text.replace('xmlns="', 'xmlns:x="')


def without_addresses(text):
    return text.replace(' r="A2"', "").replace(' r="B2"', "")


@pytest.mark.parametrize("written", [str, prefixed, without_addresses])
def test_each_formula_is_found_at_its_place(written):
    found = formula_cells(written(SHEET).encode())
    assert [(row, column, it.findtext("{*}v")) for row, column, it in found] == [
        (2, 2, "2"),
        (3, 1, "a&b"),
    ]
