"""What openpyxl's fast reader does not tell about a workbook, taken from its XML."""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

from pyfap.base.errors import InputError
from pyfap.formats.sheets.formula_cells import formula_cells
from pyfap.formats.text.decoding import unpacked_limit

Range = tuple[int, int, int, int]  # left, top, right and bottom, from 1

MOST_CELLS = 30_000_000
LARGE_SHEET = 2**20  # bytes of XML, which take openpyxl about half a second

_STRICT = re.compile(rb"""(?<=["'])http://purl\.oclc\.org/ooxml/(\w+)/""")
_TRANSITIONAL = rb"http://schemas.openxmlformats.org/\1/2006/"
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+[0-9]+:[A-Z]+[0-9]+)["']""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(?:row|col)\s[^<>]*hidden=["'](?:1|true)""")
_WIDE_COLUMN = re.compile(rb' r="([A-Z]{2,})')
_BEYOND_ZZ, ZZ = re.compile(rb' r="[A-Z]{3}'), 702
_ROW_NUMBER = re.compile(rb'<row r="([0-9]+)"')
_ERROR_CELL = re.compile(rb'<c r="(\w+)"[^<>]* t="e"[^<>/]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]*)')


def unescaped(text: str) -> str:
    """A workbook spells a character that XML cannot hold as _x000D_."""
    text = re.sub("_x([0-9A-Fa-f]{4})_", lambda it: chr(int(it[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def escaped(text: str) -> str:
    unsafe = "_(?=x[0-9A-Fa-f]{4}_)|[\ud800-\udfff\ufffe\uffff]"
    return re.sub(unsafe, lambda it: f"_x{ord(it[0]):04X}_", text)


@dataclass
class Layout:
    """Of one sheet."""

    merged: list[Range]
    hides_cells: bool
    # By row and column, the addresses of the formulas that have no stored result, or only 0.
    empty_formulas: dict[tuple[int, int], str] = field(default_factory=dict)
    zero_formulas: dict[tuple[int, int], str] = field(default_factory=dict)
    has_results: bool = False  # whether any formula holds something else than 0
    # Of a large sheet that python-calamine can take: the texts that it would not give.
    bulk_texts: dict[tuple[int, int], str] | None = None


def _padding_styles(archive: zipfile.ZipFile) -> dict[int, int]:
    """For each style with a format such as 000, the number of digits that it shows."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    digits = {
        it.get("numFmtId"): len(code)
        for it in styles.iterfind("{*}numFmts/{*}numFmt")
        if set(code := it.get("formatCode", "")) == {"0"}
    }
    formats = (it.get("numFmtId") for it in styles.iterfind("{*}cellXfs/{*}xf"))
    return {style: digits[it] for style, it in enumerate(formats) if it in digits}


def _bulk_texts(content: bytes, padding: dict[int, int]) -> dict[tuple[int, int], str] | None:
    """Error values and padded numbers. None for a sheet that is better left to openpyxl.

    Calamine sets aside memory for the whole rectangle that a sheet's cells span.
    """
    from openpyxl.utils import column_index_from_string, coordinate_to_tuple

    if len(content) < LARGE_SHEET or content.count(b'<c r="') != content.count(b"<c "):
        return None
    height = max(map(int, _ROW_NUMBER.findall(content)), default=0)
    width = ZZ
    if height * width > MOST_CELLS or _BEYOND_ZZ.search(content):  # the exact width is slow to find
        wide = set(_WIDE_COLUMN.findall(content))
        width = max((column_index_from_string(it.decode()) for it in wide), default=26)
    if not 0 < height * width <= MOST_CELLS:
        return None
    texts = {}
    if b't="e"' in content:
        texts = dict(_ERROR_CELL.findall(content))
    for style, digits in padding.items():
        cell = rb'<c r="(\w+)" s="%d"(?: t="n")?>(?:<f[^<]*(?:</f>)?)?<v>([0-9]+)<' % style
        numbers = re.findall(cell, content)
        texts |= {address: it.zfill(digits) for address, it in numbers if len(it) < digits}
    return {coordinate_to_tuple(address.decode()): it.decode() for address, it in texts.items()}


def _layout(content: bytes, padding: dict[int, int]) -> Layout:
    from openpyxl.utils import get_column_letter, range_boundaries

    merged = [range_boundaries(it.decode()) for it in _MERGED.findall(content)]
    layout = Layout(merged, b"hidden" in content and bool(_HIDDEN.search(content)))
    layout.bulk_texts = _bulk_texts(content, padding)
    for row, column, cell in formula_cells(content):
        address, value = f"{get_column_letter(column)}{row}", cell.findtext("{*}v")
        if not value and cell.get("t") not in ("str", "inlineStr"):
            layout.empty_formulas[row, column] = address
        elif value not in ("0", "0.0"):
            layout.has_results = True
        elif cell.findtext("{*}f") != "0":
            layout.zero_formulas[row, column] = address
    return layout


def _targets(archive: zipfile.ZipFile, part: str) -> list[tuple[ElementTree.Element, str]]:
    """A part's relationships, each with the name of the part that it leads to."""
    folder, name = posixpath.split(part)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    return [
        (link, posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/"))
        for link in links
    ]


def _as_transitional(archive: zipfile.ZipFile) -> bytes:
    """Strict Open XML differs from the usual kind, as far as cells go, only in its namespaces."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, _STRICT.sub(_TRANSITIONAL, archive.read(name)))
    return out.getvalue()


def ensure_harmless(archive: zipfile.ZipFile, size: int, path: Path) -> None:
    limit = unpacked_limit(size)
    if sum(entry.file_size for entry in archive.infolist()) > limit:
        raise InputError(f"{path}: it unpacks to more than the limit of {limit // 2**20} MB")
    for name in archive.namelist():
        if name.endswith((".xml", ".rels")) and b"<!ENTITY" in archive.read(name):
            raise InputError(f"{path}: it defines XML entities, which no spreadsheet does")


def main_part(archive: zipfile.ZipFile) -> str:
    if "xl/workbook.xml" in archive.namelist():
        return "xl/workbook.xml"
    links = _targets(archive, "")
    return next(
        (it for link, it in links if link.get("Type", "").endswith("/officeDocument")),
        "xl/workbook.xml",
    )


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The name of each sheet's XML, by its title."""
    main, names = main_part(archive), set(archive.namelist())
    parts = {link.get("Id"): target for link, target in _targets(archive, main)}
    return {
        sheet.get("name", ""): parts[value]
        for sheet in ElementTree.fromstring(archive.read(main)).iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id") and parts.get(value) in names
    }


class Package:
    """A workbook's bytes in the form that openpyxl reads, and the layout of each sheet by title."""

    def __init__(self, data: bytes, path: Path) -> None:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            ensure_harmless(archive, len(data), path)
            names = set(archive.namelist())
            content = archive.read(main_part(archive))
            self.data = _as_transitional(archive) if _STRICT.search(content) else data
            book = ElementTree.fromstring(content)
            padding = _padding_styles(archive)
            self.layouts = {
                title: _layout(archive.read(part), padding)
                for title, part in sheet_parts(archive).items()
            }
        # Libraries that cannot compute a formula store 0, and ask for a calculation on loading.
        settings = book.find("{*}calcPr")
        asks = settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")
        only_zeros = not any(layout.has_results for layout in self.layouts.values())
        self.is_uncomputed = asks and only_zeros
        self.doubts_zeros = asks or (only_zeros and "xl/calcChain.xml" not in names)

    def strings(self) -> list[str]:
        """The shared ones, still escaped, and without their phonetic guides."""
        with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            links = _targets(archive, main_part(archive))
            parts = [it for link, it in links if link.get("Type", "").endswith("/sharedStrings")]
            parts = [it for it in (*parts, "xl/sharedStrings.xml") if it in archive.namelist()]
            table = ElementTree.fromstring(archive.read(parts[0])) if parts else None
        return [
            "".join(it.text or "" for it in (*entry.iterfind("{*}t"), *entry.iterfind("{*}r/{*}t")))
            for entry in (() if table is None else table.iterfind("{*}si"))
        ]
