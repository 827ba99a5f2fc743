"""Reads and writes solutions: JSON, CSV, TSV, xlsx, or the problem's own format."""

import re
from pathlib import Path
from typing import Any

from pyfap.base.errors import InputError, located, require, shown
from pyfap.base.labels import is_keyed, plain
from pyfap.base.notes import note
from pyfap.base.pairs import is_frame
from pyfap.base.problem import Problem, data_of, ensure_problem
from pyfap.base.result import FORMAT_VERSION, Result
from pyfap.formats.benchmarks import cost259_plan
from pyfap.formats.given_solutions import bare_solution, is_series
from pyfap.formats.reading import is_workbook
from pyfap.formats.sheets import workbook
from pyfap.formats.sheets.columns import Grid, Sheet, read_csv, write_csv
from pyfap.formats.tables import solutions as solution_tables
from pyfap.formats.text import json_text
from pyfap.formats.text.decoding import decode, plain_name, read_bytes, stated_encoding
from pyfap.formats.text.files import Source, as_path, ensure_writable, replace_file
from pyfap.formats.text.left_out import few

SUFFIXES = (".json", ".csv", ".tsv", ".xlsx", ".ass", ".sol")
_SUMMARY = ("status", "objective", "bound", "gap", "seconds", "method", "seed")


def _suffix(path: Path) -> str:
    return plain_name(path).suffix.lower()


def _from_json(text: str, path: Path) -> Any:
    document = json_text.parse(text, path)
    if isinstance(document, dict) and "solution" in document and "pyfap" in document:
        json_text.ensure_version(document)
        document = document["solution"]
    if not isinstance(document, dict | list):
        raise InputError("it holds no solution")
    return document


def _relabelled(problem: Any, solution: Any) -> Any:
    """Files keep only a label's text, so give the problem's own labels back."""

    def own(label: Any) -> Any:
        found = data_of(problem).labels.find(label)
        return plain(label) if found is None else data_of(problem).labels[found]

    if isinstance(solution, list):
        return [list(map(own, edge)) if isinstance(edge, list) else edge for edge in solution]
    return {own(label): value for label, value in solution.items()}


def _plan_sheet(problem: Problem, sheets: dict[str, Sheet]) -> Sheet:
    header = solution_tables.HEADERS[problem.kind]
    fitting = (
        ["plan"]
        if "plan" in sheets
        else [name for name, sheet in sheets.items() if sheet.find_header(header) is not None]
        or [name for name, sheet in sheets.items() if solution_tables.fits(problem, sheet)]
    )
    if len(fitting) != 1:
        raise InputError(
            f"expected a sheet plan, or one sheet with the columns {', '.join(header)}"
        )
    chosen = sheets[fitting[0]]
    if others := [name for name in sheets if name not in (*fitting, "changes", "summary")]:
        note(f"{chosen.source}: read as the plan, and not {few(map(shown, others))}")
    return chosen


def _load(problem: Problem, path: Path) -> Any:
    data = read_bytes(path)
    if is_workbook(data, path):
        return solution_tables.read(problem, _plan_sheet(problem, workbook.read(data, path)))
    text = decode(data, path)
    if _suffix(path) == ".json" or (_suffix(path) not in SUFFIXES and re.match(r"\s*[\[{]", text)):
        return _relabelled(problem, _from_json(text, path))
    if _suffix(path) == ".ass" or re.search(r"^CELLS\s*\{", text, re.MULTILINE):
        return cost259_plan.read(text, path, problem)
    if _suffix(path) == ".sol":
        solution_tables.ensure_bare_holds(problem)
        return _relabelled(problem, solution_tables.read_bare(problem, text, path))
    return solution_tables.read(problem, read_csv(text, path))


def read_solution(problem: Problem, source: Any, *, encoding: str | None = None) -> Any:
    """Read a solution from a file or a pandas frame. It is not checked: `check` does that.

    `encoding` names the code page of a text file that is not Unicode, such as "cp1251".
    """
    ensure_problem(problem)
    if is_frame(source) or is_series(source):
        return bare_solution(problem, source)
    path = as_path(source)
    with stated_encoding(encoding), located(path):
        return _load(problem, path)


def ensure_solution_fits(problem: Problem, path: Path) -> None:
    """All that can be known to fail before there is a solution."""
    with located(path):
        suffix = _suffix(path)
        if suffix and suffix not in SUFFIXES:
            raise InputError(f"a solution's file must end in one of {', '.join(SUFFIXES)}")
        if suffix == ".ass":
            cost259_plan.ensure_holds(problem)
        elif suffix == ".sol":
            solution_tables.ensure_bare_holds(problem)
        elif suffix == ".xlsx":
            require("openpyxl", "excel")
        for label in data_of(problem).labels.names if suffix in (".csv", ".tsv", ".xlsx") else ():
            if isinstance(label, str) and not re.fullmatch(r"\S([^\0-\x08\x0b-\x1f]*\S)?", label):
                raise InputError(f"a table cannot hold the label {shown(label)}: write JSON")
    ensure_writable(path)


def _sheets(plan: Grid, result: Result | None) -> dict[str, Grid]:
    sheets = {"plan": plan}
    if result and result.changes:
        sheets["changes"] = [
            ("cell", "before", "after"),
            *((str(cell), *rest) for cell, *rest in result.changes),
        ]
    if result:
        sheets["summary"] = [
            ("field", "value"),
            *((name, getattr(result, name)) for name in _SUMMARY),
        ]
    return sheets


def write_solution(problem: Problem, solution: Any, target: Source) -> None:
    """Write a Result, a solution or a frame, by the file's suffix. It is replaced atomically."""
    ensure_problem(problem)
    path, result = as_path(target), solution if isinstance(solution, Result) else None
    ensure_solution_fits(problem, path)
    solution, suffix = bare_solution(problem, solution), _suffix(path)
    content: str | bytes
    with located(path):
        if suffix in ("", ".json"):
            bare = {
                "pyfap": FORMAT_VERSION,
                "solution": dict(solution) if is_keyed(solution) else solution,
            }
            content = json_text.dump(result.to_dict() if result else bare)
        elif solution is None:
            raise InputError("there is no solution to write")
        elif suffix == ".ass":
            content = cost259_plan.write(problem, solution)  # type: ignore[arg-type]
        elif suffix == ".sol":
            content = solution_tables.write_bare(problem, solution)
        elif suffix == ".xlsx":
            content = workbook.write(_sheets(solution_tables.write(problem, solution), result))
        else:
            content = write_csv(
                solution_tables.write(problem, solution), "\t" if suffix == ".tsv" else ","
            )
    replace_file(path, content)
