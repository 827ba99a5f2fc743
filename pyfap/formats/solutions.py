"""Reads and writes solutions."""

from typing import Any

from pyfap.engine.errors import InputError, located
from pyfap.engine.problem import Problem
from pyfap.engine.result import FORMAT_VERSION, Result
from pyfap.formats import json_text
from pyfap.formats.files import Source, as_path, replace_file
from pyfap.formats.text import read_text


def read_solution(problem: Problem, source: Source) -> Any:
    """Read what `write_solution` or --output wrote. It is not checked: `check` does that."""
    path = as_path(source)
    with located(path):
        document = json_text.parse(read_text(path), path)
        if isinstance(document, dict) and "solution" in document and "pyfap" in document:
            json_text.ensure_version(document)
            document = document["solution"]
        if not isinstance(document, dict | list):
            raise InputError("it holds no solution")
        return document


def write_solution(problem: Problem, solution: Any, target: Source) -> None:
    """Write a Result or a bare solution, replacing the file atomically."""
    document = {"pyfap": FORMAT_VERSION, "solution": solution}
    if isinstance(solution, Result):
        document = solution.to_dict()
    replace_file(as_path(target), json_text.dump(document))
