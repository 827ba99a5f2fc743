"""Reads a command's inputs, and says on standard error what they were taken for."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from typer import Context

import pyfap
from pyfap.base.notes import taking_notes
from pyfap.base.problem import Problem
from pyfap.cli.display import printable
from pyfap.cli.problem_options import PROBLEM_OPTIONS
from pyfap.formats.given_solutions import starting_solution
from pyfap.formats.sheets.sheet import collector_paused
from pyfap.formats.text.encodings import stated_encoding


@contextmanager
def printing_notes() -> Iterator[None]:
    """Print this block's notes, also if it fails. They then raise no Python warning."""
    with taking_notes() as taken:
        try:
            yield
        finally:
            for text, warns in taken:
                level = "warning" if warns else "note"
                print(f"pyfap: {level}: {printable(text)}", file=sys.stderr, flush=True)


def spare_the_collector(context: Context) -> None:
    """What has been read lasts as long as the command, so the collector need not search it again."""
    gc.freeze()
    context.call_on_close(gc.unfreeze)


def problem_of(context: Context, source: str | None = None) -> Problem:
    """Read the command's input with those of the problem options that it takes."""
    given = {name: context.params.get(name) for name in PROBLEM_OPTIONS}
    with printing_notes(), stated_encoding(given.pop("encoding")), collector_paused():
        problem = pyfap.read(context.params["source"] if source is None else source, **given)
        spare_the_collector(context)
    return problem


def solution_of(context: Context, problem: Problem, path: Path) -> object:
    with printing_notes():
        return pyfap.read_solution(problem, path, encoding=context.params["encoding"])


def start_of(context: Context, problem: Problem, path: Path) -> object:
    solution = solution_of(context, problem, path)
    with printing_notes():
        return starting_solution(problem, solution)
