"""Solutions as tables, and as the bare lists of the .sol files that other solvers use."""

from pathlib import Path
from typing import Any

from pyfap.engine.errors import InputError, shown
from pyfap.formats.table import Grid, Row, Sheet, Table, cell_text
from pyfap.formats.tokens import TokenStream, words_by_line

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
    found = problem._labels.find(text)
    if found is None and "." in text:
        found = problem._labels.find(cell_text(row.table.sheet.number(text)))
    return text if found is None else problem._labels[found]


def _value(problem: Any, row: Row, label: Any) -> Any:
    if problem.kind == "links":
        return row.number("frequency", whole=True)
    if problem.kind == "maxsat":
        if row["value"].lower() not in _TRUTH:
            raise row.place("value").error(
                f"the value is {shown(row['value'])}, expected true or false"
            )
        return _TRUTH[row["value"].lower()]
    text, variable = row.label("value"), problem._labels.find(label)
    for spelling in () if variable is None else (text, row.table.sheet.number(text)):
        if (
            spelling is not None
            and (found := problem._domains[variable].find(spelling)) is not None
        ):
            return problem._domains[variable][found]
    return text


def read(problem: Any, sheet: Sheet) -> Any:
    key, value = HEADERS[problem.kind]
    table = Table(sheet, (key, value))
    if key == "from":
        return [[_label(problem, row, key), _label(problem, row, value)] for row in table]
    solution: dict[Any, Any] = {}
    for row in table:
        label = _label(problem, row, key)
        if problem.kind == "channels":
            solution.setdefault(label, []).extend(row.channels(value) if row[value] else ())
        elif label in solution:
            raise row.place(key).error(f"{key} {label} is listed twice")
        else:
            solution[label] = _value(problem, row, label)
    return solution


def write(problem: Any, solution: Any) -> Grid:
    def cell(value: Any) -> Any:
        if isinstance(value, bool) and problem.kind == "maxsat":
            return str(value).lower()
        return value if type(value) is int else str(value)

    header, state = HEADERS[problem.kind], problem._encode(solution)
    if header[0] == "from":
        edges = zip(state, problem._costs(*state.T).tolist(), strict=True)
        return [
            [*header, "cost"],
            *([*map(cell, problem._labels.take(edge)), cost] for edge, cost in edges),
        ]
    if problem.kind == "channels":
        plan = problem._listed_channels(solution).items()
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
            tokens.whole("a value's number", 0, len(domain) - 1) for domain in problem._domains
        ]
        tokens.ensure_end(f"there are {len(state)} variables")
        return problem._decode(state)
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
    state = problem._encode(solution)[: len(problem.variables)].tolist()
    if problem.kind == "csp":
        return " ".join(map(str, state)) + "\n"
    return " ".join(["v", *(str(at if true else -at) for at, true in enumerate(state, 1)), "0\n"])


def ensure_bare_holds(problem: Any) -> None:
    if problem.kind not in ("csp", "maxsat", "links"):
        raise InputError(f"a .sol file cannot hold the solution of a {type(problem).__name__}")
    for link in problem.links if problem.kind == "links" else ():
        if str(link).split() != [str(link)]:
            raise InputError(f"a .sol file cannot hold the label {shown(link)}")
