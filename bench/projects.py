"""Reads and compiles a large project: python -m bench.projects [csv] [xlsx] [--cells N] [--rows N].

The targets for 30,000 cells and a million relation rows are 10 s from CSV and 30 s from xlsx,
within 2 GB. Each reading has a process of its own, so that the peak of memory is its own too.
"""

import argparse
import csv
import resource
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import pyfap
from bench.output import table

Rows = list[Sequence[str | float]]

TARGET_SECONDS = {"csv": 10, "xlsx": 30}
PROJECT = """pyfap = 1
control_spectrum = "1-20"
traffic_spectrum = "22-62"
rules = [
    {{ name = "co-cell", same = "cell", separation = 3 }},
    {{ name = "co-site", same = "site", separation = 2 }},
    {{ name = "hand-over", listed = "relations", roles = "control", separation = 2, cost = 1 }},
    {{ name = "co-channel", listed = "relations", separation = 1, cost = "Co" }},
    {{ name = "adjacent", listed = "relations", separation = 2, cost = "Adjacent" }},
]

[cells]
{cells}
columns = {{ cell = "Cell Name", site = "Site ID", demand = "TRX", current = ["BCCH", "TCH"] }}

[tables.relations]
{relations}
columns = {{ from = "Source", to = "Target" }}
"""
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATION = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"


def network(cells: int, rows: int) -> dict[str, Rows]:
    """Sites of three cells. Each cell is related to its nearest, with values that seldom repeat."""
    random = np.random.default_rng(1)
    points = np.repeat(random.uniform((58, 8), (62, 14), (cells // 3 + 1, 2)), 3, axis=0)[:cells]
    names = [f"S{cell // 3:05}{'ABC'[cell % 3]}" for cell in range(cells)]
    sheet: Rows = [
        ["Site ID", "Cell Name", "Latitude", "Longitude", "Azimuth", "TRX", "BCCH", "TCH"]
    ]
    for cell, (name, point) in enumerate(zip(names, points.round(5).tolist(), strict=True)):
        sheet.append([name[:-1], name, *point, cell % 3 * 120, 2, 1 + cell % 20, 22 + cell % 41])
    nearest = KDTree(points).query(points, rows // cells + 2)[1].tolist()
    pairs = [(one, other) for one, near in enumerate(nearest) for other in near if other != one]
    values = random.random((rows, 2)).round(6).tolist()
    relations: Rows = [["Source", "Target", "Co", "Adjacent"]]
    relations += [[names[a], names[b], *it] for (a, b), it in zip(pairs, values, strict=False)]
    return {"cells": sheet, "relations": relations}


def _sheet_xml(rows: Rows, strings: dict[str, int]) -> Iterator[str]:
    yield f'<worksheet {_MAIN}><dimension ref="A1:{chr(64 + len(rows[0]))}{len(rows)}"/><sheetData>'
    for number, row in enumerate(rows, 1):
        yield f'<row r="{number}">'
        for letter, value in zip("ABCDEFGH", row, strict=False):
            if isinstance(value, str):
                index = strings.setdefault(value, len(strings))
                yield f'<c r="{letter}{number}" t="s"><v>{index}</v></c>'
            else:
                yield f'<c r="{letter}{number}"><v>{value}</v></c>'
        yield "</row>"
    yield "</sheetData></worksheet>"


def _links(targets: dict[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="r{at}" Type="{_RELATION}/{kind}" Target="{target}"/>'
        for at, (target, kind) in enumerate(targets.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def write_xlsx(path: Path, sheets: dict[str, Rows]) -> None:
    """With shared strings, as Excel saves it. The libraries take minutes over a million rows."""
    parts = {f"worksheets/{name}.xml": "worksheet" for name in sheets}
    parts["sharedStrings.xml"] = "sharedStrings"
    types = "".join(
        f'<Override PartName="/xl/{part}" ContentType="{_TYPE}.{kind}+xml"/>'
        for part, kind in (parts | {"workbook.xml": "sheet.main"}).items()
    )
    tabs = "".join(
        f'<sheet name="{name}" sheetId="{at}" r:id="r{at}"/>' for at, name in enumerate(sheets, 1)
    )
    strings: dict[str, int] = {}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, rows in sheets.items():
            archive.writestr(f"xl/worksheets/{name}.xml", "".join(_sheet_xml(rows, strings)))
        items = "".join(f"<si><t>{text}</t></si>" for text in strings)
        archive.writestr("xl/sharedStrings.xml", f"<sst {_MAIN}>{items}</sst>")
        archive.writestr(
            "xl/workbook.xml",
            f'<workbook {_MAIN} xmlns:r="{_RELATION}"><sheets>{tabs}</sheets></workbook>',
        )
        archive.writestr("xl/_rels/workbook.xml.rels", _links(parts))
        archive.writestr("_rels/.rels", _links({"xl/workbook.xml": "officeDocument"}))
        archive.writestr(
            "[Content_Types].xml",
            f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">{types}</Types>',
        )


def write_project(folder: Path, format: str, cells: int, rows: int) -> Path:
    sheets = network(cells, rows)
    if format == "xlsx":
        write_xlsx(folder / "network.xlsx", sheets)
        sources = {name: f'file = "network.xlsx"\nsheet = "{name}"' for name in sheets}
    else:
        for name, sheet in sheets.items():
            with (folder / f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows(sheet)
        sources = {name: f'file = "{name}.csv"' for name in sheets}
    path = folder / f"{format}.toml"
    path.write_text(PROJECT.format(**sources))
    return path


def measure(path: Path) -> tuple[float, float, int]:
    """Seconds by the clock and of the processor, and the peak of memory in MB."""
    start, used = time.perf_counter(), time.process_time()
    pyfap.read(path)
    seconds, used = time.perf_counter() - start, time.process_time() - used
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return round(seconds, 1), round(used, 1), peak // (2**20 if sys.platform == "darwin" else 2**10)


def run(format: str, cells: int, rows: int) -> list[object]:
    pool = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        path = pool.submit(write_project, Path(folder), format, cells, rows).result()
        return [format, *pool.submit(measure, path).result(), TARGET_SECONDS[format]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", help="csv or xlsx; by default both")
    parser.add_argument("--cells", type=int, default=30_000)
    parser.add_argument("--rows", type=int, default=1_000_000)
    options = parser.parse_args()
    if not set(options.formats) <= set(TARGET_SECONDS):
        parser.error("the formats are csv and xlsx")
    table(
        f"Reading and compiling {options.cells:,} cells with {options.rows:,} relation rows",
        "Format | Seconds | CPU seconds | Peak MB | Target seconds",
        (run(format, options.cells, options.rows) for format in options.formats or TARGET_SECONDS),
    )


if __name__ == "__main__":
    main()
