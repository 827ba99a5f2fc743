"""Problems as named tables: cells and relations, or nodes, links and subsets."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from fapcore.network import MAX_SEPARATION
from pyfap.channels.problem import MAX_TRANSMITTERS, ChannelProblem
from pyfap.engine.errors import InputError
from pyfap.engine.graph import MAX_COST
from pyfap.engine.pairs import Pairs
from pyfap.formats import matrix_table
from pyfap.formats.table import Grid, Row, Sheet, Table, channel_text, header_key, resembled
from pyfap.subsets.problem import SubsetProblem
from pyfap.trees.problem import MAX_DEGREE, TreeProblem

NAMES = ("cells", "relations", "nodes", "links", "subsets", "settings")
_ENDS = ("from", "to")
_GAP = {"high": MAX_SEPARATION, "whole": True}
_RELATIONS: dict[str, tuple[bool, dict[str, Any]]] = {  # whether it is symmetric, and its range
    "separation": (True, _GAP),
    "co": (False, {"high": 1e15}),
    "adjacent": (False, {"high": 1e15}),
    "control_separation": (True, _GAP),
    "traffic_separation": (True, _GAP),
    "mixed_separation": (False, _GAP),
}
_COSTS: dict[str, tuple[bool, dict[str, Any]]] = {
    "cost": (True, {"low": -MAX_COST, "high": MAX_COST})
}
_COLUMNS: dict[str, dict[str, Callable[[Row], Any]]] = {
    "cell": {
        "demand": lambda row: row.number("demand", 0, MAX_TRANSMITTERS, True),
        "site": lambda row: row.label("site"),
        "allowed": lambda row: row.channels("allowed"),
        "blocked": lambda row: row.channels("blocked"),
        "fixed": lambda row: row.channels("fixed", open_places=True),
    },
    "node": {
        "min_degree": lambda row: row.number("min_degree", 0, MAX_DEGREE, True),
        "max_degree": lambda row: row.number("max_degree", 0, MAX_DEGREE, True),
    },
}


class _Roster:
    """The cells or nodes: from their own table, or without one, as other tables name them."""

    def __init__(self, sheet: Sheet | None, noun: str) -> None:
        self.noun, self.closed, self.source = noun, sheet is not None, f"{noun}s"
        self.index: dict[str, int] = {}
        self._respelt: dict[str, int] = {}  # so that 3.0 and 3 are one label, in either order
        self.columns: dict[str, Any] = defaultdict(dict)
        rows = list(Table(sheet, [noun], [*_COLUMNS[noun], "x", "y"])) if sheet else []
        located = any(row["x"] or row["y"] for row in rows)
        for at, row in enumerate(rows):
            label = row.label(noun)
            if self.index.setdefault(label, at) != at:
                first = rows[self.index[label]].line
                raise row.place(noun).error(
                    f"{noun} {label} is listed twice, first on line {first}"
                )
            for column, parse in _COLUMNS[noun].items():
                if row[column] or (column == "demand" and column in row.table.columns):
                    self.columns[column][label] = parse(row)
            if len(self.columns.get("fixed", {}).get(label, ())) > self.columns.get(
                "demand", {}
            ).get(label, 1):
                raise row.place("fixed").error(
                    f"cell {label} has more fixed channels than it demands"
                )
            if located:
                self.columns["coordinates"][label] = [
                    row.number(axis, -1e12, 1e12) for axis in "xy"
                ]

    def find(self, row: Row, column: str, label: str | None = None) -> int:
        label = label or row.label(column)
        if (found := self.index.get(label)) is None:
            plain = re.sub(r"^([0-9]+)[.,]0+$", r"\1", label)
            found = self.index.get(plain, self._respelt.get(plain))
            if found is None and self.closed:
                raise row.place(column).error(
                    f"the {self.noun} {label} is not in the table {self.source}"
                )
            if found is None:
                found = self.index[label] = self._respelt[plain] = len(self.index)
        return found


def _pairs(
    sheet: Sheet, roster: _Roster, kinds: dict[str, tuple[bool, dict[str, Any]]]
) -> dict[str, Pairs]:
    table = Table(sheet, _ENDS, list(kinds))
    present = [name for name in kinds if name in table.columns]
    if not present:
        raise InputError(f"{sheet.source}: it needs a column {' or '.join(list(kinds)[:3])}")
    values: dict[str, dict[int, Any]] = {name: {} for name in present}
    lines: dict[str, dict[int, int]] = {name: {} for name in present}
    for row in table:
        one, other = roster.find(row, "from"), roster.find(row, "to")
        given = [name for name in present if row[name]] or present[:1]
        for name in given:
            symmetric, limits = kinds[name]
            key = other << 32 | one if symmetric and other < one else one << 32 | other
            value, line = row.number(name, **limits), lines[name].setdefault(key, row.line)
            if values[name].setdefault(key, value) != value:
                pair = f"{row['from']} and {row['to']}"
                raise row.place(name).error(
                    f"{pair} have {value} here, but {values[name][key]} on line {line}"
                )
    keys = {name: np.fromiter(found, np.int64, len(found)) for name, found in values.items()}
    return {
        name: Pairs(it >> 32, it & 0xFFFFFFFF, np.array([*values[name].values()]))
        for name, it in keys.items()
    }


def _settings(sheet: Sheet | None, known: tuple[str, ...]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for row in Table(sheet, ["setting", "value"]) if sheet else ():
        name = header_key(row["setting"])
        if name not in known or name in settings:
            raise row.place("setting").error(f"expected each of {', '.join(known)} at most once")
        value = row.label("value")
        settings[name] = (
            row.channels("value")
            if name == "spectrum"
            else value
            if name == "name"
            else value.lower()
        )
    return settings


def _channels(sheets: dict[str, Sheet]) -> ChannelProblem:
    roster = _Roster(sheets.get("cells"), "cell")
    relations: dict[str, Any] = {"separation": {}}
    relations |= _pairs(sheets["relations"], roster, _RELATIONS)
    arguments = {
        "sites" if name == "site" else name: column for name, column in roster.columns.items()
    }
    settings = _settings(sheets.get("settings"), ("objective", "spectrum", "name"))
    return ChannelProblem(**relations | arguments | settings, cells=list(roster.index))


def _subsets(sheet: Sheet, roster: _Roster) -> dict[str, list[int]]:
    """A row for each member, or with a column `nodes`, a list of them."""
    column = (
        "nodes"
        if sheet.find_header(["subset", "node"]) is None
        and sheet.find_header(["subset", "nodes"]) is not None
        else "node"
    )
    subsets: dict[str, list[int]] = defaultdict(list)
    for row in Table(sheet, ["subset", column]):
        text = row[column] and row.label(column)
        listed = column == "nodes" and text not in roster.index
        labels = (
            re.split(r"\s*[,;]\s*" if {",", ";"} & set(text) else r"\s+", text)
            if listed
            else [text]
        )
        subsets[row.label("subset")] += [roster.find(row, column, it) for it in labels if it]
    return subsets


def _network(sheets: dict[str, Sheet]) -> TreeProblem | SubsetProblem:
    roster = _Roster(sheets.get("nodes"), "node")
    arguments = _settings(sheets.get("settings"), ("objective", "metric"))
    if "links" in sheets:
        arguments["costs"] = _pairs(sheets["links"], roster, _COSTS)["cost"]
    elif "coordinates" in roster.columns:
        arguments["points"] = roster.columns.pop("coordinates")
    else:
        raise InputError("it needs a table links, or a table nodes with x and y")
    if "subsets" not in sheets:
        return TreeProblem(**arguments, **roster.columns, nodes=list(roster.index))
    if not roster.closed:
        roster.closed, roster.source = True, "links"
    subsets, nodes = _subsets(sheets["subsets"], roster), list(roster.index)
    for name in roster.columns.keys() & _COLUMNS["node"]:
        raise InputError(f"{sheets['nodes'].source}: {name} does not apply where there are subsets")
    named = {name: [nodes[at] for at in members] for name, members in subsets.items()}
    return SubsetProblem(**arguments, **roster.columns, subsets=named, nodes=nodes)


def ensure_no_near_miss(names: Iterable[str], used: Iterable[str]) -> None:
    for name in names:
        if close := resembled(name, NAMES, list(used)):
            raise InputError(
                f"{name!r} looks like the table {close}: name it so, or something else"
            )


def _without_notes(sheets: dict[str, Sheet]) -> dict[str, Sheet]:
    """Of several sheets, those that are named as tables, or else the one that holds a problem."""
    known = {name: sheet for name, sheet in sheets.items() if name in NAMES}
    if len(sheets) < 2:
        return sheets
    ensure_no_near_miss(sheets, known)
    for name, sheet in sheets.items():
        if (
            name not in known
            and "cells" not in known
            and sheet.find_header(["cell", "demand"]) is not None
            and "relations" in known
        ):
            raise InputError(f"{sheet.source}: it has the columns of the table cells: name it so")
    named = {name: it for name, it in sheets.items() if re.search("matrix|separation", name)}
    return known or (named if len(named) == 1 else sheets)


def read(sheets: dict[str, Sheet]) -> Any:
    """One table of any name is a matrix, relations or links, as its header shows."""
    sheets = _without_notes(sheets)
    if len(sheets) == 1 and not sheets.keys() & {"cells", "nodes"}:
        (sheet,) = sheets.values()
        if any(sheet.find_header([*_ENDS, "cost", name]) is not None for name in _RELATIONS):
            raise InputError(f"{sheet.source}: it has both costs of links and relations of cells")
        for name, header in (
            ("links", [*_ENDS, "cost"]),
            ("relations", _ENDS),
            ("nodes", ["node", "x", "y"]),
        ):
            if sheet.find_header(header) is not None:
                return (_channels if name == "relations" else _network)({name: sheet})
        return matrix_table.read(sheet)
    of_cells, of_nodes = sheets.keys() & NAMES[:2], sheets.keys() & NAMES[2:5]
    if "relations" in sheets and not of_nodes:
        return _channels(sheets)
    if of_nodes and not of_cells:
        return _network(sheets)
    raise InputError(
        "expected the tables cells and relations, or nodes, links and subsets, "
        f"but there are: {', '.join(sheets) or 'none'}"
    )


def _pair_rows(problem: Any, relations: dict[str, Pairs]) -> Iterator[list[Any]]:
    rows: dict[tuple[Any, Any], list[Any]] = defaultdict(lambda: [None] * len(relations))
    for at, pairs in enumerate(relations.values()):
        for one, other, value in pairs.labelled(problem._labels):
            rows[one, other][at] = value
    yield [*_ENDS, *relations]
    yield from ([str(one), str(other), *values] for (one, other), values in rows.items())


def _roster_rows(noun: str, labels: tuple[Any, ...], columns: dict[str, Any], points: Any) -> Grid:
    if points is not None:
        columns = columns | {"x": points[:, 0].tolist(), "y": points[:, 1].tolist()}
    return [[noun, *columns], *zip(map(str, labels), *columns.values(), strict=True)]


def write(problem: Any) -> dict[str, Grid]:
    arguments = problem._arguments()
    settings = {name: arguments.get(name) for name in ("objective", "name", "metric")}
    if isinstance(problem, ChannelProblem):
        columns: dict[str, Any] = {"demand": problem.demand.tolist()} | (
            {"site": problem.sites} if problem.sites else {}
        )
        for name in ("allowed", "blocked", "fixed"):
            if lists := arguments.get(name):
                columns[name] = [
                    channel_text(lists[it]) if it in lists else None for it in problem.cells
                ]
        relations = {name: arguments[name] for name in _RELATIONS if name in arguments}
        grids = {
            "cells": _roster_rows("cell", problem.cells, columns, problem.coordinates),
            "relations": list(_pair_rows(problem, relations)),
        }
        settings["spectrum"] = None if problem.spectrum is None else channel_text(problem.spectrum)
    else:
        columns = {name: arguments[name].tolist() for name in _COLUMNS["node"] if name in arguments}
        grids = {"nodes": _roster_rows("node", problem.nodes, columns, problem.coordinates)}
        if not problem.metric:
            grids["links"] = list(_pair_rows(problem, {"cost": problem._given}))
    if isinstance(problem, SubsetProblem):
        members = zip(problem._subset_names, problem.subsets, strict=True)
        grids["subsets"] = [
            ["subset", "node"],
            *([name, str(node)] for name, nodes in members for node in nodes or [""]),
        ]
    grids["settings"] = [["setting", "value"], *([name, it] for name, it in settings.items() if it)]
    return grids
