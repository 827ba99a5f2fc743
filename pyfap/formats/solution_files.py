"""Reads and writes solutions: JSON, CSV, TSV, xlsx, or the problem's own format."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pyfap.base.errors import InputError, located, require, shown
from pyfap.base.labels import Label, is_keyed, plain
from pyfap.base.notes import caution, note
from pyfap.base.pairs import is_frame
from pyfap.base.problem import Problem, data_of, ensure_problem
from pyfap.base.report import Violation
from pyfap.base.result import FORMAT_VERSION, Result
from pyfap.channels.problem import ChannelProblem
from pyfap.formats.benchmarks import cost259_plan
from pyfap.formats.given_solutions import bare_solution, is_series
from pyfap.formats.reading import is_workbook
from pyfap.formats.sheets import workbook
from pyfap.formats.sheets.csv_and_frames import Grid, read_csv, write_csv
from pyfap.formats.sheets.sheet import Sheet
from pyfap.formats.streams import ensure_no_format, is_stream, read_through
from pyfap.formats.tables import problems, solutions
from pyfap.formats.tables.solutions import Solution
from pyfap.formats.text import json_text
from pyfap.formats.text.decoding import decode, plain_name, read_bytes
from pyfap.formats.text.encodings import stated_encoding
from pyfap.formats.text.files import as_path
from pyfap.formats.text.left_out import few
from pyfap.rules.data import RuleData

SUFFIXES = (".json", ".csv", ".tsv", ".xlsx", ".ass", ".sol")
_OWN_SHEETS = ("changes", "summary", "rules_before_and_after", "worst_cells", "reuse", "not_valid")
_SUMMARY = ("status", "objective", "bound", "gap", "seconds", "method", "seed")


def suffix_of(path: Path) -> str:
    return plain_name(path).suffix.lower()


def _from_json(text: str, path: Path) -> Solution:
    document = json_text.parse(text, path)
    if isinstance(document, dict) and "solution" in document and "pyfap" in document:
        json_text.ensure_version(document)
        if document["solution"] is None and document.get("nearest") is not None:
            caution(f"{path}: it holds no solution, so its nearest plan is read")
            document = document["nearest"]
        else:
            document = document["solution"]
    if not isinstance(document, dict | list):
        raise InputError("it holds no solution")
    return document


def _relabelled(problem: Problem, solution: Solution) -> Solution:
    """Files keep only a label's text, so give the problem's own labels back."""

    labels = data_of(problem).labels

    def own(label: Label) -> Label:
        found = labels.find(label)
        return plain(label) if found is None else labels[found]

    if not isinstance(solution, Mapping):
        return [list(map(own, edge)) if isinstance(edge, list) else edge for edge in solution]
    return {own(label): value for label, value in solution.items()}


def _plan_sheet(problem: Problem, sheets: dict[str, Sheet]) -> Sheet:
    header = solutions.HEADERS[problem.kind]
    renewed = [name for name, it in sheets.items() if solutions.has_new_columns(problem, it)]
    if renewed and "plan" not in renewed:
        fitting = renewed
    elif "plan" in sheets:
        fitting = ["plan"]
    else:
        fitting = [name for name, it in sheets.items() if it.find_header(header) is not None]
    if not fitting:
        fitting = [name for name, it in sheets.items() if solutions.fits(problem, it)]
    if len(fitting) != 1:
        raise InputError(
            f"expected a sheet plan, or one sheet with the columns {', '.join(header)}"
        )
    chosen = sheets[fitting[0]]
    if others := [name for name in sheets if name not in (*fitting, *_OWN_SHEETS)]:
        note(f"{chosen.source}: read as the plan, and not {few(map(shown, others))}")
    return chosen


def _in_a_copy(problem: Problem, path: Path, sheets: Sequence[Sheet]) -> Solution | None:
    """A project's own table is read as the project reads it, unless it has new columns."""
    data = data_of(problem)
    copies = data.sheet.copies if isinstance(data, RuleData) and data.sheet else None
    if copies is None or any(solutions.has_new_columns(problem, it) for it in sheets):
        return None
    if copies.is_plain and sum(solutions.fits(problem, it) for it in sheets) == 1:
        return None
    if (plan := copies.plan_in(path)) is not None:
        note(f"{path}: read as a copy of the project's table of cells")
    return plan


def _load(problem: Problem, path: Path) -> Solution:
    if path.is_dir() and (plan := _in_a_copy(problem, path, [])):
        return plan
    data = read_bytes(path)
    if is_workbook(data, path):
        sheets = workbook.read(data, path, problems.NAMES)
        if "plan" not in sheets and (plan := _in_a_copy(problem, path, list(sheets.values()))):
            return plan
        return solutions.read(problem, _plan_sheet(problem, sheets))
    text = decode(data, path)
    if suffix_of(path) == ".json" or (
        suffix_of(path) not in SUFFIXES and re.match(r"\s*[\[{]", text)
    ):
        return _relabelled(problem, _from_json(text, path))
    if suffix_of(path) == ".ass" or re.search(r"^CELLS\s*\{", text, re.MULTILINE):
        return cost259_plan.read(text, path, problem)
    if suffix_of(path) == ".sol":
        solutions.ensure_bare_holds(problem)
        return _relabelled(problem, solutions.read_bare(problem, text, path))
    sheet = read_csv(text, path)
    return _in_a_copy(problem, path, [sheet]) or solutions.read(problem, sheet)


def read_solution(
    problem: Problem, source: Any, *, format: str | None = None, encoding: str | None = None
) -> Any:
    """Read a solution from a file or a pandas frame. It is not checked: `check` does that.

    An open file needs a `format`, such as "csv".
    `encoding` names the code page of a text file that is not Unicode, such as "cp1251".
    """
    ensure_problem(problem)
    if is_frame(source) or is_series(source):
        return bare_solution(problem, source)
    if is_stream(source):
        with read_through(source, format) as copy:
            return read_solution(problem, copy, encoding=encoding)
    path = as_path(source)
    ensure_no_format(format, path)
    with stated_encoding(encoding), located(path):
        return _load(problem, path)


def _ensure_table_holds_labels(problem: Problem) -> None:
    for label in data_of(problem).labels.names:
        if isinstance(label, str) and not re.fullmatch(r"\S([^\0-\x08\x0b-\x1f]*\S)?", label):
            raise InputError(f"a table cannot hold the label {shown(label)}: write JSON")


def ensure_holds(problem: Problem, suffix: str) -> None:
    """Refuse a kind of file that can hold no solution of this problem."""
    if suffix == ".ass":
        cost259_plan.ensure_holds(problem)
    elif suffix == ".sol":
        solutions.ensure_bare_holds(problem)
    elif suffix == ".xlsx":
        require("openpyxl", "excel")
    if suffix in (".csv", ".tsv", ".xlsx"):
        _ensure_table_holds_labels(problem)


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


def _as_json(given: object, result: Result | None, faults: Sequence[Violation]) -> str:
    if result is None:
        solution = dict(given) if is_keyed(given) else given
        return json_text.dump({"pyfap": FORMAT_VERSION, "solution": solution})
    marks = {"valid": False, "violations": list(map(str, faults))} if faults else {}
    return json_text.dump(marks | result.to_dict())


def content(
    problem: Problem, given: Any, result: Result | None, suffix: str, faults: Sequence[Violation]
) -> str | bytes:
    """The file for a bare solution. `faults` mark it as only the nearest to a valid one."""
    if suffix in ("", ".json"):
        return _as_json(given, result, faults)
    if suffix == ".ass" and isinstance(problem, ChannelProblem):
        return cost259_plan.write(problem, given)
    if suffix == ".sol":
        return solutions.write_bare(problem, given)
    plan = solutions.write(problem, given)
    if suffix == ".xlsx":
        broken = [("this plan is NOT VALID: it breaks",), *((str(it),) for it in faults)]
        marks: dict[str, Grid] = {"NOT VALID": broken} if faults else {}
        return workbook.write(marks | _sheets(plan, result))
    if faults:
        plan = [(f"NOT VALID: {faults[0]} (1 of {len(faults)} faults)",), *plan]
    return write_csv(plan, "\t" if suffix == ".tsv" else ",")
