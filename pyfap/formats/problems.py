"""Finds a problem's format and reads it."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyfap.channels.problem import ChannelProblem
from pyfap.channels.restrictions import MAX_RANGE
from pyfap.engine.errors import InputError, located, shown
from pyfap.engine.numbers import whole
from pyfap.engine.problem import Problem, choice
from pyfap.formats import calma, cnf, cost259, dimacs, json_problem, number_streams, tsplib, wcsp
from pyfap.formats.builtin import BUILT_IN
from pyfap.formats.files import Source, as_path
from pyfap.formats.text import plain_name, read_text

_TEXT_READERS: dict[str, Callable[[str, Path], Problem]] = {
    "dimacs": dimacs.read,
    "cost259": cost259.read,
    "wcsp": wcsp.read,
"json":json_problem.read,"tsplib":tsplib.read,"lower-triangle":number_streams.read_lower_triangle,"coordinates":number_streams.read_coordinates,"dcmst":number_streams.read_dcmst,
    "cnf": cnf.read,
    "wcnf": cnf.read,
}
FORMATS = (*_TEXT_READERS, "calma")
_SUFFIXES = {".col": "dimacs", ".clq": "dimacs", ".scen": "cost259", ".json":"json",".tsp":"tsplib", ".wcsp": "wcsp", ".cnf": "cnf", ".wcnf": "wcnf"}
_SIGNS = {"dimacs": r"^[ \t]*p[ \t]+(edges?|col|band)\b", "cnf": r"^[ \t]*p[ \t]+w?cnf\b"}


def _detect(text: str, path: Path) -> str:
    if name := _SUFFIXES.get(plain_name(path).suffix.lower()):
        return name
    for name, sign in _SIGNS.items():
        if re.search(sign, text[:100_000], re.MULTILINE | re.IGNORECASE):
            return name
    raise InputError(f"{path}: the format is not clear: give --format, one of {', '.join(FORMATS)}")


def _load(source: Source, format: str | None) -> Problem:
    path = as_path(source)
    if not os.path.exists(path):
        for name, make in BUILT_IN.items():
            if name.lower() == str(source).lower():
                return make()
        hint = f"; the built-in problems are {', '.join(BUILT_IN)}" if ":" in path.name else ""
        raise InputError(f"{path}: there is no such file or folder{hint}")
    if format == "calma" or path.is_dir():
        return calma.read(path)
    text = read_text(path)
    return _TEXT_READERS[format or _detect(text, path)](text, path)


def _complete(problem: Problem, options: dict[str, Any]) -> Problem:
    if isinstance(problem, ChannelProblem) and "channels" in options:
        options["spectrum"] = range(1, whole(options.pop("channels"), "channels", 1, MAX_RANGE) + 1)
        options.setdefault("objective", "violations")
    if options.get("objective") == problem.objective and "spectrum" not in options:
        del options["objective"]
    for name, value in options.items():
        if name not in problem._options:
            raise InputError(f"{name}={shown(value)} does not apply to a {type(problem).__name__}")
    return problem.replace(**options) if options else problem


def read(
    source: Source,
    *,
    format: str | None = None,
    objective: str | None = None,
    channels: int | None = None,
    demand: int | None = None,
    max_degree: int | None = None,
    min_degree: int | None = None,
) -> Any:
    """Read a problem from a file, a folder or a built-in name such as "philadelphia:P1".

    `format` overrides the detection. `channels` sets the spectrum to 1..K, and the objective to
    "violations" unless another is named. `demand` and the degrees apply to every cell or node.
    """
    if format is not None:
        choice(format, "format", FORMATS)
    options = {
        "objective": objective,
        "channels": channels,
        "demand": demand,
        "max_degree": max_degree,
        "min_degree": min_degree,
    }
    with located(as_path(source)):
        problem = _load(source, format)
        return _complete(problem, {name: it for name, it in options.items() if it is not None})
