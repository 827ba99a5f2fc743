"""Problems as named tables: cells and relations, or nodes, links and subsets."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pyfap.base.errors import InputError
from pyfap.base.labels import Label, Labels
from pyfap.base.notes import note
from pyfap.base.numbers import Array
from pyfap.base.pairs import Pairs, PricedGaps
from pyfap.base.problem import data_of
from pyfap.channels.problem import ChannelProblem
from pyfap.channels.restrictions import BANDS
from pyfap.formats.sheets.channel_lists import channel_text
from pyfap.formats.sheets.csv_and_frames import Grid
from pyfap.formats.sheets.headings import resembled
from pyfap.formats.sheets.own_table import OwnTable
from pyfap.formats.sheets.sheet import Sheet, header_key
from pyfap.formats.sheets.skipped import note_tables
from pyfap.formats.tables import matrix
from pyfap.formats.tables.pairs import (
    ENDS,
    PRICED,
    RELATIONS,
    find_ends,
    holds_links,
    read_links,
    read_relations,
)
from pyfap.formats.tables.roster import COLUMNS, Roster, degree_columns
from pyfap.formats.text.left_out import counted
from pyfap.graphs.places import GREAT_CIRCLE
from pyfap.subsets.problem import SubsetProblem
from pyfap.trees.problem import TreeProblem

Tabular = ChannelProblem | TreeProblem | SubsetProblem

NAMES = ("cells", "relations", "nodes", "links", "subsets", "settings")
_SPECTRA = ("spectrum", *BANDS)
_ONLY_NAMES = f"only tables named {', '.join(NAMES[:-1])} or {NAMES[-1]} are read"


def _settings(sheet: Sheet | None, known: tuple[str, ...]) -> dict[str, object]:
    settings: dict[str, object] = {}
    if sheet is None:
        return settings
    table = OwnTable(sheet, ["setting", "value"])
    for row, name in enumerate(map(header_key, table.raw("setting"))):
        line = table.only([row])
        if name not in known or name in settings:
            raise line.error(0, "setting", f"expected each of {', '.join(known)} at most once")
        if not line.given("value"):
            note(
                f"{sheet.source}, line {line.line(0)}: left out the setting {name}, which is blank"
            )
        elif name in _SPECTRA:
            settings[name] = line.channel_lists("value")[0]
        else:
            (value,) = line.labels("value")
            settings[name] = value if name == "name" else value.lower()
    table.note_unused()
    return settings


def _note_reading(sheets: dict[str, Sheet], meaning: str) -> None:
    if len(sheets) == 1:
        note(f"{next(iter(sheets.values())).source}: read as {meaning}")
    else:
        note(f"read the tables {', '.join(it for it in NAMES if it in sheets)} as {meaning}")


def _note_defaults(
    problem: ChannelProblem, arguments: dict[str, object], gaps: Pairs | None
) -> None:
    defaults = []
    if "demand" not in arguments:
        defaults.append("demand (by default 1)")
    elif (problem.demand > 1).any() and (gaps is None or not (gaps.rows == gaps.columns).any()):
        defaults.append("separation within a cell (by default 1)")
    if not arguments.keys() & {*_SPECTRA, "allowed"}:
        defaults.append("spectrum (by default 1, 2, 3, ...)")
    if "objective" not in arguments and problem.objective != "span":
        defaults.append(f"objective (by default {problem.objective})")
    if defaults:
        note(f"not in the tables: {', '.join(defaults)}")


def _channels(sheets: dict[str, Sheet]) -> ChannelProblem:
    roster = Roster(sheets, "cell")
    arguments: dict[str, Any] = {
        "sites" if name == "site" else name: column for name, column in roster.columns.items()
    }
    arguments |= read_relations(sheets["relations"], roster)
    arguments |= _settings(sheets.get("settings"), ("objective", *_SPECTRA, "name"))
    separation = arguments.pop("separation", None)
    problem = ChannelProblem(
        {} if separation is None else separation, **arguments, cells=list(roster.index)
    )
    _note_reading(sheets, f"relations between {counted(len(problem.cells), 'cell')}")
    _note_defaults(problem, arguments, separation)
    return problem


def _subsets(sheet: Sheet, roster: Roster) -> dict[str, list[int]]:
    """A row for each member, or with a column `nodes`, a list of them."""
    column = (
        "nodes"
        if sheet.find_header(["subset", "node"]) is None
        and sheet.find_header(["subset", "nodes"]) is not None
        else "node"
    )
    subsets: dict[str, list[int]] = defaultdict(list)
    table = OwnTable(sheet, ["subset", column])
    for row, (name, text) in enumerate(
        zip(table.labels("subset"), table.texts(column), strict=True)
    ):
        listed = column == "nodes" and text not in roster.index
        labels = (
            re.split(r"\s*[,;]\s*" if {",", ";"} & set(text) else r"\s+", text)
            if listed
            else [text]
        )
        subsets[name] += [roster.find(it, table, row, column) for it in labels if it]
    table.note_skipped_lines()
    table.note_unused()
    return subsets


def _network(sheets: dict[str, Sheet]) -> TreeProblem | SubsetProblem:
    arguments: dict[str, Any] = _settings(sheets.get("settings"), ("objective", "metric"))
    metric = arguments.get("metric")
    roster = Roster(sheets, "node", prefer_degrees=metric == GREAT_CIRCLE)
    if roster.has_degrees:
        if metric not in (None, GREAT_CIRCLE) and "links" not in sheets:
            raise InputError(f"the metric {metric} needs x and y, not latitude and longitude")
        arguments["metric"] = GREAT_CIRCLE
    if "links" in sheets:
        arguments["costs"] = read_links(sheets["links"], roster)
    elif "coordinates" in roster.columns:
        arguments["points"] = roster.columns.pop("coordinates")
    else:
        raise InputError(
            "it needs a table links, or a table nodes with x and y or latitude and longitude"
        )
    nodes_given = counted(len(roster.index), "node")
    distances = "great-circle kilometres" if roster.has_degrees else "distances"
    costs = "the costs of links" if "links" in sheets else f"{distances} as costs"
    design = "network for subsets" if "subsets" in sheets else "tree"
    _note_reading(sheets, f"a {design} of {nodes_given}, with {costs}")
    if "subsets" not in sheets:
        return TreeProblem(**arguments, **roster.columns, nodes=list(roster.index))
    if not roster.closed:
        roster.closed, roster.source = True, "links"
    subsets, nodes = _subsets(sheets["subsets"], roster), list(roster.index)
    if degrees := roster.columns.keys() & COLUMNS["node"]:
        name = min(degrees)
        raise InputError(f"{sheets['nodes'].source}: {name} does not apply where there are subsets")
    named = {name: [nodes[at] for at in members] for name, members in subsets.items()}
    return SubsetProblem(**arguments, **roster.columns, subsets=named, nodes=nodes)


def _refuse_misspelt(names: Iterable[str], used: Iterable[str]) -> None:
    for name in names:
        if close := resembled(name, NAMES, list(used)):
            raise InputError(
                f"{name!r} looks like the table {close}: name it so, or something else"
            )


def refuse_misspelt_and_note_unread(names: Iterable[str], used: Iterable[str]) -> None:
    """For the other tables of a folder: refuse a misspelt name, and say that the rest are unread."""
    others = list(names)
    _refuse_misspelt(others, used)
    note_tables(others, _ONLY_NAMES)


def _without_notes(sheets: dict[str, Sheet]) -> dict[str, Sheet]:
    """Of several sheets, those that are named as tables, or else the one that holds a problem."""
    known = {name: sheet for name, sheet in sheets.items() if name in NAMES}
    if len(sheets) < 2:
        return sheets
    _refuse_misspelt(sheets, known)
    for name, sheet in sheets.items():
        if (
            name not in known
            and "cells" not in known
            and sheet.find_header(["cell", "demand"]) is not None
            and "relations" in known
        ):
            raise InputError(f"{sheet.source}: it has the columns of the table cells: name it so")
    named = {name: it for name, it in sheets.items() if re.search("matrix|separation", name)}
    named = named or {name: it for name, it in sheets.items() if find_ends(it)}
    used = known or (named if len(named) == 1 else sheets)
    others = [name for name, sheet in sheets.items() if name not in used and sheet.lines]
    reason = _ONLY_NAMES if known else f"only {next(iter(used))!r} is read"
    note_tables(others, reason, holds_data=any(find_ends(sheets[name]) for name in others))
    return used


def read(sheets: dict[str, Sheet]) -> Tabular:
    """One table of any name is a matrix, relations or links, as its header shows."""
    sheets = _without_notes(sheets)
    if len(sheets) == 1 and not sheets.keys() & {"cells", "nodes"}:
        ((name, sheet),) = sheets.items()
        if (ends := find_ends(sheet)) and holds_links(sheet, ends, name):
            return _network({"links": sheet})
        if ends:
            return _channels({"relations": sheet})
        if sheet.find_header(["node", "x", "y"]) is not None or degree_columns(sheet):
            return _network({"nodes": sheet})
        return matrix.read(sheet)
    of_cells, of_nodes = sheets.keys() & NAMES[:2], sheets.keys() & NAMES[2:5]
    if "relations" in sheets and not of_nodes:
        return _channels(sheets)
    if of_nodes and not of_cells:
        return _network(sheets)
    raise InputError(
        "expected the tables cells and relations, or nodes, links and subsets, "
        f"but there are: {', '.join(sheets) or 'none'}"
    )


def _pair_rows(labels: Labels, relations: dict[str, Pairs]) -> Iterator[Sequence[object]]:
    rows: dict[tuple[Label, Label], list[float | None]] = defaultdict(
        lambda: [None] * len(relations)
    )
    for at, pairs in enumerate(relations.values()):
        for one, other, value in pairs.labelled(labels):
            rows[one, other][at] = value
    yield [*ENDS, *relations]
    yield from ([str(one), str(other), *values] for (one, other), values in rows.items())


def _relation_rows(labels: Labels, relations: dict[str, Pairs], priced: PricedGaps) -> Grid:
    """Priced separations get lines of their own, as a pair may have several."""
    header, *rows = _pair_rows(labels, relations)
    if not priced.size:
        return [header, *rows]
    blanks = [None] * len(relations)
    return [
        [*header, *PRICED],
        *([*row, None, None] for row in rows),
        *([str(one), str(other), *blanks, *it] for one, other, *it in priced.labelled(labels)),
    ]


def _roster_rows(
    noun: str,
    labels: Iterable[Label],
    columns: dict[str, Iterable[object]],
    points: Array | None,
    is_geographic: bool = False,
) -> Grid:
    if points is not None and is_geographic:
        columns = columns | {"latitude": points[:, 1].tolist(), "longitude": points[:, 0].tolist()}
    elif points is not None:
        columns = columns | {"x": points[:, 0].tolist(), "y": points[:, 1].tolist()}
    return [[noun, *columns], *zip(map(str, labels), *columns.values(), strict=True)]


def write(problem: Tabular) -> dict[str, Grid]:
    data = data_of(problem)
    arguments: dict[str, Any] = data.arguments()
    settings = {name: arguments.get(name) for name in ("objective", "name", "metric")}
    if isinstance(problem, ChannelProblem):
        columns: dict[str, Iterable[object]] = {"demand": problem.demand.tolist()}
        if problem.sites:
            columns["site"] = problem.sites
        for name in ("allowed", "blocked", "fixed"):
            if lists := arguments.get(name):
                columns[name] = [
                    channel_text(lists[it]) if it in lists else None for it in problem.cells
                ]
        relations = {name: arguments[name] for name in RELATIONS if name in arguments}
        grids = {
            "cells": _roster_rows("cell", problem.cells, columns, problem.coordinates),
            "relations": _relation_rows(data.labels, relations, data_of(problem).priced_gaps),
        }
        for name in _SPECTRA:
            if arguments.get(name) is not None:
                settings[name] = channel_text(arguments[name])
    else:
        columns = {name: arguments[name].tolist() for name in COLUMNS["node"] if name in arguments}
        points, is_geographic = problem.coordinates, data_of(problem).is_geographic
        grids = {"nodes": _roster_rows("node", problem.nodes, columns, points, is_geographic)}
        if not problem.metric:
            grids["links"] = list(_pair_rows(data.labels, {"cost": data_of(problem).given}))
    if isinstance(problem, SubsetProblem):
        members = zip(data_of(problem).subset_names, problem.subsets, strict=True)
        grids["subsets"] = [
            ["subset", "node"],
            *([name, str(node)] for name, nodes in members for node in nodes or [""]),
        ]
    grids["settings"] = [["setting", "value"], *([name, it] for name, it in settings.items() if it)]
    return grids
