"""Writes a problem, but only once it has read back as the same problem."""

import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from pyfap.base.errors import InputError, located, shown
from pyfap.base.labels import sequence
from pyfap.base.notes import taking_notes
from pyfap.base.problem import Problem, choice, data_of
from pyfap.channels.problem import ChannelProblem
from pyfap.csp.problem import PartialCSP
from pyfap.formats import json_problem
from pyfap.formats.benchmarks import (
    calma,
    cardiff,
    cnf,
    cost259,
    dimacs,
    number_streams,
    tsplib,
    wcsp,
)
from pyfap.formats.differences import differences
from pyfap.formats.reading import SUFFIXES, folder_tables, load
from pyfap.formats.sheets import workbook
from pyfap.formats.sheets.csv_and_frames import Grid, write_csv
from pyfap.formats.streams import Stream, is_stream, written_through
from pyfap.formats.tables import matrix, problems
from pyfap.formats.text.decoding import plain_name
from pyfap.formats.text.files import Source, as_path, replace_file

Content = str | bytes | dict[str, str]  # a file, or a folder's files by name
_TABULAR = ("channels", "tree", "subsets")


def _one_table(problem: problems.Tabular) -> Grid:
    if isinstance(problem, ChannelProblem) and not data_of(problem).has_prices:
        return matrix.write(problem)
    grids = problems.write(problem)
    return grids.get("relations") or grids.get("links") or grids["nodes"]


def _folder(problem: problems.Tabular) -> Content:
    return {f"{name}.csv": write_csv(grid) for name, grid in problems.write(problem).items()}


_WRITERS: dict[str, tuple[Iterable[str], Callable[[Any], Content]]] = {
    "json": (json_problem.KINDS, json_problem.write),
    "csv": (_TABULAR[:2], lambda problem: write_csv(_one_table(problem))),
    "tsv": (_TABULAR[:2], lambda problem: write_csv(_one_table(problem), "\t")),
    "xlsx": (_TABULAR, lambda problem: workbook.write(problems.write(problem))),
    "tables": (_TABULAR, _folder),
    "dimacs": (["channels"], dimacs.write),
    "cardiff": (["channels"], cardiff.write),
    "cost259": (["channels"], cost259.write),
    "calma": (["links"], calma.write),
    "wcsp": (["csp"], wcsp.write),
    "cnf": (["maxsat"], lambda problem: cnf.write(problem, weighted=False)),
    "wcnf": (["maxsat"], lambda problem: cnf.write(problem, weighted=True)),
    "tsplib": (["tree"], tsplib.write),
    "matrix": (["tree"], number_streams.write_matrix),
    "lower-triangle": (["tree"], number_streams.write_lower_triangle),
    "coordinates": (["tree"], number_streams.write_coordinates),
    "dcmst": (["tree"], number_streams.write_dcmst),
}


def _save(path: Path, content: Content) -> None:
    if not isinstance(content, dict):
        replace_file(path, content)
        return
    try:
        path.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder: {error.strerror}") from None
    with taking_notes():  # nothing is being read, so nothing is left out
        present = folder_tables(path)
    for stale in present.values():
        if stale.name not in content:
            raise InputError(
                f"it already holds {stale.name}, which would be read as part of the problem"
            )
    for name, text in content.items():
        replace_file(path / name, text)


def _read_back(content: Content, format: str) -> Problem:
    with tempfile.TemporaryDirectory() as folder, taking_notes():
        path = Path(folder, "problem")
        _save(path, content)
        try:
            return load(path, format)
        except InputError as error:
            cause = str(error).replace(str(path), "it")
            raise InputError(f"{format} cannot hold this problem; read back, {cause}") from None


def write(
    problem: Problem,
    target: Source | Stream,
    *,
    format: str | None = None,
    drop: Iterable[str] = (),
) -> None:
    """Write a problem in the format that the name's suffix gives; no suffix means a folder.

    The target can also be an open file, given `format`.

    If the format would lose a part of the problem, that part is named in an InputError and nothing
    is written. List such names in `drop` to let them go.

    Examples
    --------
    >>> import io
    >>> pyfap.write(pyfap.ChannelProblem({("A", "B"): 2}), text := io.StringIO(), format="json")
    >>> '"kind": "channels"' in text.getvalue()
    True
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem is {shown(problem)}; write_solution writes solutions")
    if problem.kind == "project":
        raise InputError(
            "a project cannot be written or converted: no format holds its named rules. "
            "Keep the project file with its tables; a plan is written by write_solution or --output"
        )
    if problem.kind == "routes":
        raise InputError(
            "a ROADEF problem cannot be written or converted: no other format holds its levels"
        )
    if is_stream(target):
        with written_through(target, format) as copy:
            write(problem, copy, format=format, drop=drop)
        return
    path, droppable = as_path(target), sequence(drop, "drop")
    with located(path):
        if format is None and not path.suffix:
            format = "calma" if problem.kind == "links" else "tables"
        if format is None and plain_name(path).name.lower().endswith((".ctr", ".ctr.txt")):
            format = "cardiff"
        format = format or SUFFIXES.get(plain_name(path).suffix.lower())
        if format is None:
            raise InputError(f"the format is not clear: use a suffix of {', '.join(SUFFIXES)}")
        kinds, writer = _WRITERS[choice(format, "format", _WRITERS)]
        if problem.kind not in kinds:
            others = ", ".join(name for name, (held, _) in _WRITERS.items() if problem.kind in held)
            raise InputError(
                f"{format} cannot hold a {type(problem).__name__}: use one of {others}"
            )
        if format == "wcsp" and isinstance(problem, PartialCSP):
            problem = wcsp.as_tables(problem)
        content = writer(problem)
        if format != "json":
            lost = [
                name
                for name in differences(problem, _read_back(content, format))
                if name not in droppable
            ]
            if lost:
                raise InputError(
                    f"{format} would lose: {', '.join(lost)}. JSON holds everything, "
                    f"or let it go with --drop {' --drop '.join(lost)}"
                )
        _save(path, content)
