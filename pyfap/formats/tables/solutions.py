"""Solutions as tables, and as the bare lists of the .sol files that other solvers use."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.labels import Label
from pyfap.base.notes import Note, pass_on, taking_notes
from pyfap.base.numbers import whole
from pyfap.base.problem import Problem, data_of
from pyfap.channels.data import ChannelData
from pyfap.channels.problem import ChannelProblem
from pyfap.csp.data import CspData, MaxSatData
from pyfap.csp.maxsat import MaxSat
from pyfap.csp.problem import PartialCSP
from pyfap.formats.sheets.csv_and_frames import Grid
from pyfap.formats.sheets.own_table import OwnTable
from pyfap.formats.sheets.sheet import Sheet, header_key
from pyfap.formats.sheets.totals import caution_total, names_a_total
from pyfap.formats.tables import plans, project_plans, route_plans
from pyfap.formats.tables.pairs import find_ends
from pyfap.formats.text.numbers import Place, TokenStream, words_by_line
from pyfap.graphs.problem import GraphProblem
from pyfap.links.data import MAX_FREQUENCY
from pyfap.links.problem import LinkProblem
from pyfap.routes.data import RouteProblem
from pyfap.rules.data import RuleData
from pyfap.rules.problem import RuleProblem

Solution = Mapping[Label, object] | Sequence[object]  # values by label, or edges; not yet checked

HEADERS = {
    "channels": ("cell", "channel"),
    "project": ("cell", "channel"),
    "links": ("link", "frequency"),
    "routes": ("route", "frequency"),
    "csp": ("variable", "value"),
    "maxsat": ("variable", "value"),
    "tree": ("from", "to"),
    "subsets": ("from", "to"),
}
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def _values(
    problem: Problem, table: OwnTable, labels: list[Label], column: str
) -> Sequence[object]:
    if isinstance(problem, PartialCSP):
        rows = zip(labels, table.labels(column), strict=True)
        return [_domain_value(data_of(problem), table.sheet, *row) for row in rows]
    if isinstance(problem, LinkProblem):
        return table.values(column, whole=True)
    if isinstance(problem, RouteProblem):
        return route_plans.values(table)
    return table.parsed(column, _truth)


def _truth(text: str, place: Place) -> bool:
    if text.lower() not in _TRUTH:
        raise place.error(f"the value is {shown(text)}, expected true or false")
    return _TRUTH[text.lower()]


def _domain_value(data: CspData, sheet: Sheet, label: Label, text: str) -> Label:
    variable = data.labels.find(label)
    if variable is None:
        return text
    domain = data.domains[variable]
    for spelling in (text, sheet.number(text)):
        if spelling is not None and (found := domain.find(spelling)) is not None:
            return domain[found]
    return text


def _header(problem: Problem, sheet: Sheet) -> tuple[str, ...]:
    if isinstance(problem, RouteProblem):
        return route_plans.HEADER
    usual = HEADERS[problem.kind]
    if usual[0] == "from":
        return find_ends(sheet) or usual
    others = [("link", "channel"), ("link", "freq")] if problem.kind == "links" else []
    return next((it for it in (usual, *others) if sheet.find_header(it) is not None), usual)


def has_new_columns(problem: Problem, sheet: Sheet) -> bool:
    """Whether the sheet is a project's table with a plan written into it."""
    if not isinstance(problem, RuleProblem):
        return False
    columns = project_plans.find_columns(data_of(problem), sheet)
    return columns is not None and columns.are_new


def fits(problem: Problem, sheet: Sheet) -> bool:
    """Whether the sheet has the columns of a solution to this problem."""
    if isinstance(problem, RuleProblem) and project_plans.find_columns(data_of(problem), sheet):
        return True
    if isinstance(problem, ChannelProblem | RuleProblem):
        return plans.find_layout(problem.cells, sheet) is not None
    return sheet.find_header(_header(problem, sheet)) is not None


def _labelled(problem: Problem, table: OwnTable, column: str) -> tuple[OwnTable, list[Label]]:
    """The table without its rows of totals, and each row's label."""
    known = data_of(problem).labels
    labels, kept = plans.own_labels(known, table, column), []
    table.note_skipped_lines()
    for row, label in enumerate(labels):
        if known.find(label) is None and names_a_total(str(label)):
            caution_total(table.sheet, table.line(row), str(label))
        else:
            kept.append(row)
    return table.only(kept), [labels[row] for row in kept]


def _note_unused(table: OwnTable, header: Sequence[str]) -> None:
    """Demands or costs beside a plan change nothing, but further channels would."""
    others = set(map(header_key, table.headings)) - set(header)
    if others == {"cost"}:  # as we write it
        return
    with taking_notes() as taken:
        table.note_unused()
    matters = any(map(plans.may_hold_channels, others))
    pass_on(Note(entry.text, matters) for entry in taken)


def _knows_more(layout: plans.Layout, sheet: Sheet, columns: project_plans.Columns) -> bool:
    """Whether the usual layout has these columns, and further ones or a row for each transmitter."""
    own = {header_key(sheet.lines[columns.header][1][at]) for at in columns.channels}
    usual = {it for it in (layout.control, *layout.channels) if it}
    return own < usual or own == usual == {"channel"}


def _read_plan(problem: ChannelProblem | RuleProblem, sheet: Sheet) -> Solution:
    layout = plans.find_layout(problem.cells, sheet)
    if isinstance(problem, RuleProblem):
        columns = project_plans.find_columns(data_of(problem), sheet)
        if columns and not (layout and _knows_more(layout, sheet, columns)):
            return project_plans.read(data_of(problem), sheet, columns)
    if layout is None:
        raise Place(sheet.source, sheet.lines[0][0] if sheet.lines else 1).error(
            "expected a header with the columns cell, channel; or cell, BCCH, TCH1, TCH2, ..."
        )
    table, labels = _labelled(problem, OwnTable(layout.sheet, layout.headings), layout.cell)
    data = data_of(problem)
    has_roles = isinstance(data, ChannelData | RuleData) and data.has_roles
    plan = plans.read(layout, table, labels, has_roles)
    _note_unused(table, layout.headings)
    return plan


def read(problem: Problem, sheet: Sheet) -> Solution:
    if isinstance(problem, ChannelProblem | RuleProblem):
        return _read_plan(problem, sheet)
    key, value = (header := _header(problem, sheet))[:2]
    table, labels = _labelled(problem, OwnTable(sheet, header), key)
    if isinstance(problem, GraphProblem):
        others = plans.own_labels(data_of(problem).labels, table, value)
        _note_unused(table, header)
        return [list(edge) for edge in zip(labels, others, strict=True)]
    values: dict[Label, object] = {}
    for row, found in enumerate(_values(problem, table, labels, value)):
        if labels[row] in values:
            raise table.error(row, key, f"{key} {labels[row]} is listed twice")
        values[labels[row]] = found
    _note_unused(table, header)
    return values


def _ensure_writable_values(problem: Problem, solution: object) -> None:
    """Refuse unknown labels, and values that are of no use to the problem."""
    data = data_of(problem)
    if isinstance(data, CspData | MaxSatData):
        data.positions(solution)
        return
    for link, frequency in data.labels.keyed(solution, "the plan").items():
        whole(frequency, f"the frequency of link {data.labels[link]}", 0, MAX_FREQUENCY)


def write(problem: Problem, solution: Any) -> Grid:
    def cell(value: object) -> object:
        if isinstance(value, bool) and isinstance(problem, MaxSat):
            return str(value).lower()
        return value if type(value) is int else str(value)

    header = HEADERS[problem.kind]
    if isinstance(problem, RouteProblem):
        return route_plans.write(data_of(problem), solution)
    if isinstance(problem, GraphProblem):
        data = data_of(problem)
        state = data.positions(solution)
        edges = zip(state, data.costs(*state.T).tolist(), strict=True)
        return [
            [*header, "cost"],
            *([*map(cell, data.labels.take(edge)), cost] for edge, cost in edges),
        ]
    if isinstance(problem, ChannelProblem):
        plan = data_of(problem).listed_channels(solution).items()
        rows: list[Sequence[object]] = [header]
        for at, channels in plan:
            label = cell(problem.cells[at])
            rows += [[label, it] for it in channels] or [[label, None]]
        return rows
    _ensure_writable_values(problem, solution)
    return [header, *([cell(label), cell(value)] for label, value in solution.items())]


def _read_value_numbers(problem: PartialCSP, text: str, path: Path) -> Solution:
    data = data_of(problem)
    tokens = TokenStream(text, path)
    state = [tokens.whole("a value's number", 0, len(domain) - 1) for domain in data.domains]
    tokens.ensure_end(f"there are {len(state)} variables")
    return data.solution_at(np.array(state, int))


def _read_literals(size: int, text: str, path: Path) -> Solution:
    truths: dict[Label, bool] = {}
    for place, words in words_by_line(text, path):
        if words[0] in ("c", "o", "s"):
            continue
        if words[0] == "v":
            words = words[1:]
        if len(words) == 1 and len(words[0]) == size > 1 and set(words[0]) <= {"0", "1"}:
            words = [str(at if bit == "1" else -at) for at, bit in enumerate(words[0], 1)]
        for word in words:
            literal = place.whole(word, "a literal", -size, size)
            if literal and truths.setdefault(abs(literal), literal > 0) != (literal > 0):
                raise place.error(f"variable {abs(literal)} is both true and false")
    return truths


def _read_frequencies(text: str, path: Path) -> Solution:
    frequencies: dict[Label, int] = {}
    for place, words in words_by_line(text, path):
        if len(words) != 2 or words[0] in frequencies:
            raise place.error("expected a new link and its frequency")
        frequencies[words[0]] = place.whole(words[1], "the frequency")
    return frequencies


def read_bare(problem: Problem, text: str, path: Path) -> Solution:
    """Value numbers as toulbar2 writes them, the `v` lines of a MAX-SAT solver, or link frequency."""
    if isinstance(problem, PartialCSP):
        return _read_value_numbers(problem, text, path)
    if isinstance(problem, MaxSat):
        return _read_literals(len(problem.variables), text, path)
    return _read_frequencies(text, path)


def write_bare(problem: Problem, solution: Any) -> str:
    if isinstance(problem, PartialCSP):
        positions = data_of(problem).positions(solution).tolist()
        return " ".join(map(str, positions)) + "\n"
    if isinstance(problem, MaxSat):
        truths = data_of(problem).positions(solution).tolist()
        literals = (str(at if true else -at) for at, true in enumerate(truths, 1))
        return " ".join(["v", *literals, "0\n"])
    return "".join(f"{link} {frequency}\n" for link, frequency in solution.items())


def ensure_bare_holds(problem: Problem) -> None:
    if problem.kind not in ("csp", "maxsat", "links"):
        raise InputError(f"a .sol file cannot hold the solution of a {type(problem).__name__}")
    if isinstance(problem, LinkProblem):
        for link in problem.links:
            if str(link).split() != [str(link)]:
                raise InputError(f"a .sol file cannot hold the label {shown(link)}")
