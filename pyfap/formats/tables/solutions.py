"""Solutions as tables, and as the bare lists of the .sol files that other solvers use."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pyfap.base.errors import InputError, shown
from pyfap.base.notes import Note, pass_on, taking_notes
from pyfap.base.problem import data_of
from pyfap.formats.sheets.columns import Grid, Row, Sheet, Table, cell_text, header_key
from pyfap.formats.sheets.totals import caution_total, names_a_total
from pyfap.formats.tables import plans as plan_table
from pyfap.formats.tables.pairs import find_ends
from pyfap.formats.text.left_out import note_skipped_lines
from pyfap.formats.text.numbers import Place, TokenStream, words_by_line

HEADERS = {
    "channels": ("cell", "channel"),
    "links": ("link", "frequency"),
    "csp": ("variable", "value"),
    "maxsat": ("variable", "value"),
    "tree": ("from", "to"),
    "subsets": ("from", "to"),
}
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def _label(problem: Any, row: Row, column: str) -> Any:
    """The problem's own label. An unknown one stays as it is, for the check to report."""
    text = row.label(column)
    found = data_of(problem).labels.find(text)
    if found is None and "." in text:
        found = data_of(problem).labels.find(cell_text(row.table.sheet.number(text)))
    return text if found is None else data_of(problem).labels[found]


def _value(problem: Any, row: Row, label: Any, column: str) -> Any:
    if problem.kind == "links":
        return row.number(column, whole=True)
    if problem.kind == "maxsat":
        if row["value"].lower() not in _TRUTH:
            raise row.place("value").error(
                f"the value is {shown(row['value'])}, expected true or false"
            )
        return _TRUTH[row["value"].lower()]
    text, variable = row.label("value"), data_of(problem).labels.find(label)
    for spelling in () if variable is None else (text, row.table.sheet.number(text)):
        if (
            spelling is not None
            and (found := data_of(problem).domains[variable].find(spelling)) is not None
        ):
            return data_of(problem).domains[variable][found]
    return text


def _header(problem: Any, sheet: Sheet) -> tuple[str, str]:
    usual = HEADERS[problem.kind]
    if usual[0] == "from":
        return find_ends(sheet) or usual
    others = [("link", "channel"), ("link", "freq")] if problem.kind == "links" else []
    return next((it for it in (usual, *others) if sheet.find_header(it) is not None), usual)


def fits(problem: Any, sheet: Sheet) -> bool:
    """Whether the sheet has the columns of a solution to this problem."""
    if problem.kind == "channels":
        return plan_table.find_layout(problem, sheet) is not None
    return sheet.find_header(_header(problem, sheet)) is not None


def _labelled_rows(problem: Any, table: Table, header: Sequence[str]) -> list[tuple[Any, Row]]:
    rows = [(_label(problem, row, header[0]), row) for row in table]
    note_skipped_lines(table, header, len(rows))
    kept = []
    for label, row in rows:
        if data_of(problem).labels.find(label) is None and names_a_total(label):
            caution_total(table.sheet, row.line, label)
        else:
            kept.append((label, row))
    return kept


def _note_unused(table: Table, header: Sequence[str]) -> None:
    """Demands or costs beside a plan change nothing, but further channels would."""
    keys = set(map(header_key, table.sheet.lines[table.sheet.find_header(header) or 0][1]))
    others = keys - set(header)
    if others == {"cost"}:  # as we write it
        return
    with taking_notes() as taken:
        table.note_unused()
    matters = any(map(plan_table.may_hold_channels, others))
    pass_on(Note(entry.text, matters) for entry in taken)


def _read_plan(problem: Any, sheet: Sheet) -> Any:
    layout = plan_table.find_layout(problem, sheet)
    if layout is None:
        raise Place(sheet.source, sheet.lines[0][0] if sheet.lines else 1).error(
            "expected a header with the columns cell, channel; or cell, BCCH, TCH1, TCH2, ..."
        )
    table = Table(layout.sheet, layout.headings)
    rows = _labelled_rows(problem, table, layout.headings)
    plan = plan_table.read(layout, rows, data_of(problem).has_roles)
    _note_unused(table, layout.headings)
    return plan


def read(problem: Any, sheet: Sheet) -> Any:
    if problem.kind == "channels":
        return _read_plan(problem, sheet)
    key, value = header = _header(problem, sheet)
    table = Table(sheet, header)
    rows = _labelled_rows(problem, table, header)
    solution: Any = {}
    if HEADERS[problem.kind][0] == "from":
        solution = [[label, _label(problem, row, value)] for label, row in rows]
    else:
        for label, row in rows:
            if label in solution:
                raise row.place(key).error(f"{key} {label} is listed twice")
            solution[label] = _value(problem, row, label, value)
    _note_unused(table, header)
    return solution


def write(problem: Any, solution: Any) -> Grid:
    def cell(value: Any) -> Any:
        if isinstance(value, bool) and problem.kind == "maxsat":
            return str(value).lower()
        return value if type(value) is int else str(value)

    header, state = HEADERS[problem.kind], data_of(problem).positions(solution)
    if header[0] == "from":
        edges = zip(state, data_of(problem).costs(*state.T).tolist(), strict=True)
        return [
            [*header, "cost"],
            *([*map(cell, data_of(problem).labels.take(edge)), cost] for edge, cost in edges),
        ]
    if problem.kind == "channels":
        plan = data_of(problem).listed_channels(solution).items()
        return [
            header,
            *([cell(problem.cells[at]), it] for at, channels in plan for it in channels or [None]),
        ]
    return [header, *([cell(label), cell(value)] for label, value in solution.items())]


def read_bare(problem: Any, text: str, path: Path) -> Any:
    """Value numbers as toulbar2 writes them, the `v` lines of a MAX-SAT solver, or link frequency."""
    if problem.kind == "csp":
        tokens = TokenStream(text, path)
        state = [
            tokens.whole("a value's number", 0, len(domain) - 1)
            for domain in data_of(problem).domains
        ]
        tokens.ensure_end(f"there are {len(state)} variables")
        return data_of(problem).solution_at(state)
    solution: dict[Any, Any] = {}
    for place, words in words_by_line(text, path):
        if problem.kind == "links":
            if len(words) != 2 or words[0] in solution:
                raise place.error("expected a new link and its frequency")
            solution[words[0]] = place.whole(words[1], "the frequency")
        elif words[0] not in ("c", "o", "s"):
            size, words = len(problem.variables), words[words[0] == "v" :]
            if len(words) == 1 and len(words[0]) == size > 1 and set(words[0]) <= {"0", "1"}:
                words = [str(at if bit == "1" else -at) for at, bit in enumerate(words[0], 1)]
            for literal in filter(
                None, (place.whole(word, "a literal", -size, size) for word in words)
            ):
                if solution.setdefault(abs(literal), literal > 0) != (literal > 0):
                    raise place.error(f"variable {abs(literal)} is both true and false")
    return solution


def write_bare(problem: Any, solution: Any) -> str:
    if problem.kind == "links":
        return "".join(f"{link} {frequency}\n" for link, frequency in solution.items())
    state = data_of(problem).positions(solution)[: len(problem.variables)].tolist()
    if problem.kind == "csp":
        return " ".join(map(str, state)) + "\n"
    return " ".join(["v", *(str(at if true else -at) for at, true in enumerate(state, 1)), "0\n"])


def ensure_bare_holds(problem: Any) -> None:
    if problem.kind not in ("csp", "maxsat", "links"):
        raise InputError(f"a .sol file cannot hold the solution of a {type(problem).__name__}")
    for link in problem.links if problem.kind == "links" else ():
        if str(link).split() != [str(link)]:
            raise InputError(f"a .sol file cannot hold the label {shown(link)}")
