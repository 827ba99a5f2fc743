"""Invented networks, written as vendors' tools export them, with the reading that is right.

Each trait is one habit of real exports. Any set of them can be mixed.
"""

import csv
import random
from dataclasses import dataclass, field
from pathlib import Path

import openpyxl

TRAITS = (
    *(
        "workbook",
        "semicolons",
        "title",
        "notes row",
        "long headings",
        "chinese",
        "two header rows",
    ),
    *("regions", "other technology", "deleted cells", "operators", "radios", "joined name"),
    *("joined ends", "attributes", "baseband units", "node positions", "site table", "kilometres"),
    *("hemispheres", "millionths", "stand-ins", "spellings", "site once", "one pci a sector"),
    *("shuffled rows", "shuffled columns", "filler", "total"),
)
# Of each set, one at most.
EXCLUSIVE = (
    {"workbook", "semicolons"},
    {"long headings", "two header rows"},
    {"chinese", "two header rows"},
    {"operators", "radios", "site once"},
    {"kilometres", "hemispheres", "millionths", "node positions"},
    {"site table", "baseband units", "site once"},
    {"site table", "node positions", "two header rows"},
    {"shuffled rows", "site once"},
    {"shuffled columns", "two header rows"},
    {"shuffled columns", "hemispheres"},
)
HEADINGS = {
    "name": (["Cell Name", "CELL_NAME", "CellName", "Cell"], "小区名称"),
    "node": (["eNodeB ID", "eNB ID", "Node ID"], "基站标识"),
    "number": (["Cell ID", "Local Cell ID"], "小区标识"),
    "site": (["Site", "Site Name", "SITE_ID"], "站点名称"),
    "latitude": (["Latitude", "LAT", "Cell Latitude"], "纬度"),
    "longitude": (["Longitude", "LON", "Cell Longitude"], "经度"),
    "azimuth": (["Azimuth", "Azimuth (°)", "Antenna Direction"], "方位角"),
    "pci": (["PCI", "physCellId", "Physical Cell ID"], "物理小区标识"),
    "carrier": (["EARFCN", "DL EARFCN", "earfcnDL"], "下行频点"),
    "bcch": (["BCCH", "BCCH ARFCN"], "主频点"),
}


@dataclass
class Cell:
    name: str
    node: int
    number: int
    mast: str
    north: float
    east: float
    azimuth: int
    carrier: int
    current: tuple


@dataclass
class Export:
    technology: str
    traits: set
    cells: list
    neighbours: set
    files: list = field(default_factory=list)
    causes: list = field(default_factory=list)  # words that the warnings must hold


def compatible(traits, technology):
    kept = []
    for trait in traits:
        is_foreign = trait in (("one pci a sector",) if technology == "gsm" else ("radios",))
        if not is_foreign and not any(trait in own and own.intersection(kept) for own in EXCLUSIVE):
            kept.append(trait)
    return set(kept)


def network(rng, technology, traits, masts):
    cells, side = [], round(masts**0.5) + 1
    for mast in range(masts):
        north = round(-33.9 + mast // side * 0.012 + rng.uniform(0, 0.004), 5)
        east = round(-70.9 + mast % side * 0.014 + rng.uniform(0, 0.004), 5)
        node = 70_000 + (mast // 3 if "baseband units" in traits else mast)
        groups = rng.sample(range(1, 80), 2)
        for sector in range(3):
            for layer in range(1 if technology == "gsm" else 2):
                group = groups[0 if "one pci a sector" in traits else layer]
                current = (3 * group + sector,)
                if technology == "gsm":
                    current = (rng.randint(1, 30), *rng.sample(range(40, 100), rng.randint(0, 2)))
                number = 20 * (mast % 3) * ("baseband units" in traits) + 10 * layer + sector + 1
                name, carrier = (
                    f"Río{mast:03}_{'ABC'[sector]}{layer}",
                    (1300, 6300)[layer] * (technology != "gsm"),
                )
                cells.append(
                    Cell(
                        name,
                        node,
                        number,
                        f"Río {mast}",
                        north,
                        east,
                        120 * sector + mast % 4 * 10,
                        carrier,
                        current,
                    )
                )
    step = 3 if technology == "gsm" else 6
    pairs = {
        (at, at + it) for at in range(len(cells)) for it in (step, 2 * step) if at + it < len(cells)
    }
    return cells, {it for it in pairs if rng.random() < 0.8}


class _Writer:
    def __init__(self, rng, export, filler):
        self.rng, self.export, self.traits = rng, export, export.traits
        is_chinese = "chinese" in self.traits
        self.words = {
            key: own if is_chinese else rng.choice(usual) for key, (usual, own) in HEADINGS.items()
        }
        if not is_chinese:
            self.words["longitude"] = HEADINGS["longitude"][0][
                HEADINGS["latitude"][0].index(self.words["latitude"])
            ]
            self.words["node"] = {"gsm": "BTS ID", "nr": "gNodeB ID"}.get(
                export.technology, self.words["node"]
            )
            self.words["carrier"] = (
                "SSB ARFCN" if export.technology == "nr" else self.words["carrier"]
            )
        self.filler = filler if "filler" in self.traits else 0
        self.has_node = not self.traits.isdisjoint(["joined name", "joined ends", "baseband units"])

    def position(self, cell):
        words, north, east = self.words, cell.north, cell.east
        if "kilometres" in self.traits:
            return {"X (km)": round(east * 92, 3), "Y (km)": round(north * 111, 3)}
        if "hemispheres" in self.traits:
            return {words["latitude"]: -north, "N/S": "S", words["longitude"]: -east, "E/W": "W"}
        if "millionths" in self.traits:
            north, east = round(north * 1e6), round(east * 1e6)
        found = {words["latitude"]: north, words["longitude"]: east}
        if "node positions" in self.traits:
            found = {
                "eNodeB Latitude": round(-33.8 + cell.node % 97 * 0.001, 4),
                "eNodeB Longitude": -70.8123,
            } | found
        return found

    def rows_of(self, cell, is_first):
        words, traits, row = self.words, self.traits, {}
        if "baseband units" not in traits:
            row[words["site"]] = cell.mast if is_first or "site once" not in traits else ""
        if self.has_node:
            row |= {words["node"]: cell.node, words["number"]: cell.number}
        if "joined name" not in traits:
            row[words["name"]] = cell.name
        if "site table" not in traits:
            row |= self.position(cell)
        row[words["azimuth"]] = cell.azimuth
        none = 65535 if "stand-ins" in traits else ""
        for at in range(self.filler):
            kinds = [
                self.rng.randrange(10**5),
                round(self.rng.uniform(1, 40), 1),
                self.rng.choice(["Enabled", "Disabled"]),
            ]
            row[["qOffset", "Tilt", "Feature"][at % 3] + f" {at}"] = kinds[at % 3]
        if "radios" in traits:
            radios = [
                row | {"TRX ID": at, "Channel Type": "TCH" if at else "BCCH", "ARFCN": it}
                for at, it in enumerate(cell.current)
            ]
            return radios[::-1]
        if self.export.technology == "gsm":
            channels = [*cell.current, none, none]
            row |= {words["bcch"]: channels[0], "TCH1": channels[1], "TCH2": channels[2]}
        else:
            row |= {
                words["carrier"]: cell.carrier,
                words["pci"]: cell.current[0] if cell.current else none,
            }
        return (
            [row | {"PLMN": it} for it in ("730-01", "730-02")] if "operators" in traits else [row]
        )

    def table(self, records, may_shuffle=True):
        traits, headings = self.traits, list(records[0])
        if "shuffled rows" in traits:
            records = self.rng.sample(records, len(records))
        if "shuffled columns" in traits and may_shuffle:
            movable = [it for it in headings if not it.startswith("TCH")]
            headings = self.rng.sample(movable, len(movable)) + [
                it for it in headings if it not in movable
            ]
        top = [headings]
        place = [self.words["latitude"], self.words["longitude"]]
        if (
            "two header rows" in traits
            and place[0] in headings
            and place[1] == headings[headings.index(place[0]) + 1]
        ):
            top = [
                ["Position" if it == place[0] else "" if it == place[1] else it for it in headings],
                [it if it in place else "" for it in headings],
            ]
        if "long headings" in traits:
            top = [
                [f"{it}\nlong:[0..65535]\nSee the manual" for it in headings],
                ["必填", *["可选"] * (len(headings) - 1)],
                headings,
            ]
        if "notes row" in traits:
            top.append(["Required", *["Optional"] * (len(headings) - 1)])
        title = [["Network export, all regions"], []] * ("title" in traits)
        return [*title, *top, *([record[it] for it in headings] for record in records)]

    def cell_table(self, cells):
        rows = [
            row
            for at, cell in enumerate(cells)
            for row in self.rows_of(cell, at == 0 or cells[at - 1].mast != cell.mast)
        ]
        site = self.words["site"]
        if "spellings" in self.traits and site in rows[0] and "site once" not in self.traits:
            rows[-1][site] = rows[-1][site].upper()
            self.export.causes.append("RÍO")
        table = self.table(rows)
        return table + [["Total", *[""] * (len(table[-1]) - 1)]] * ("total" in self.traits)

    def neighbour_table(self):
        cells, records = self.export.cells, []
        for pair in sorted(self.export.neighbours):
            record = {}
            for side, at in zip(
                ("源", "目标") if "chinese" in self.traits else ("Source ", "Target "),
                pair,
                strict=True,
            ):
                cell, words = cells[at], self.words
                if self.traits.isdisjoint(["joined name", "joined ends"]):
                    record[side + words["name"]] = (
                        cell.name.lower() if "spellings" in self.traits else cell.name
                    )
                else:
                    record |= {side + words["node"]: cell.node, side + words["number"]: cell.number}
                if "attributes" in self.traits:
                    code = words["bcch" if self.export.technology == "gsm" else "pci"]
                    record |= {side + code: (*cell.current, "")[0], f"{side}Q": cell.azimuth + 7}
            records.append(record)
        return self.table(records)

    def tables(self):
        export, traits = self.export, self.traits
        cells, title = export.cells, export.technology.upper()
        half = next(at for at, it in enumerate(cells) if it.mast == cells[len(cells) // 2].mast)
        tables = {f"{title} Cells": cells}
        if "regions" in traits:
            tables = {f"{title} North": cells[:half], f"{title} South": cells[half:]}
        tables = {name: self.cell_table(own) for name, own in tables.items()}
        tables["Export 2"] = self.neighbour_table()
        if "site table" in traits:
            masts = {
                cell.mast: {self.words["site"]: cell.mast} | self.position(cell) for cell in cells
            }
            tables["Sites"] = self.table(list(masts.values()))
        for trait, name, shift in (
            ("other technology", "UMTS Cells", 5000),
            ("deleted cells", "Deleted Cells", 9000),
        ):
            if trait in traits:
                others = [
                    Cell(f"X{shift}{it.name}", it.node + shift, *list(vars(it).values())[2:])
                    for it in cells[:60]
                    if it.current
                ]
                tables[name] = self.cell_table(others)
                export.causes.append(name)
        return tables


def write_export(folder, seed, technology, traits, masts=12, filler=6):
    rng, folder = random.Random(seed), Path(folder)
    traits = compatible(traits, technology)
    export = Export(technology, traits, *network(rng, technology, traits, masts))
    if "stand-ins" in traits and "radios" not in traits:
        export.cells[4].current = export.cells[4].current[:1] if technology == "gsm" else ()
        export.causes.append("65535")
    tables = _Writer(rng, export, filler).tables()
    if "workbook" in traits:
        book = openpyxl.Workbook(write_only=True)
        for title, rows in tables.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append([None if it == "" else it for it in row])
        export.files.append(folder / "network.xlsx")
        book.save(export.files[0])
        return export
    is_european = "semicolons" in traits
    for title, rows in tables.items():
        export.files.append(folder / f"{title}.csv")
        with export.files[-1].open(
            "w", newline="", encoding="utf-16" if is_european else "utf-8-sig"
        ) as file:
            if is_european:
                rows = [
                    [str(it).replace(".", ",") if isinstance(it, float) else it for it in row]
                    for row in rows
                ]
            csv.writer(file, delimiter=";" if is_european else ",").writerows(rows)
    return export
