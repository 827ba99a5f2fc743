"""The files that `--output` names: tried before the work, and written after it."""

import sys
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from pathlib import Path
from threading import Event
from typing import NamedTuple

from pyfap.base.errors import InputError
from pyfap.base.problem import Problem
from pyfap.cli.display import printable
from pyfap.cli.interrupts import on_interrupt
from pyfap.formats.reading import ensure_input_survives
from pyfap.formats.solution_files import SUFFIXES, suffix_of
from pyfap.formats.text.decoding import plain_name
from pyfap.reports.writing import SolutionWriter, ensure_output_fits, ensure_sources_survive


def tell(text: str) -> None:
    print(printable(text), file=sys.stderr)


def tried_outputs(problem: Problem, source: str, paths: Sequence[Path] | None) -> list[Path]:
    distinct = list(dict.fromkeys(paths or ()))
    for path in distinct:
        ensure_input_survives(source, path)
        ensure_output_fits(problem, path)
    return distinct


def nearest_path(path: Path) -> Path:
    """plan.nearest.xlsx for plan.xlsx, and plan.nearest.csv.gz for plan.csv.gz."""
    stem = plain_name(path).stem
    return path.with_name(f"{stem}.nearest{path.name[len(stem) :]}")


def _holds_the_plan(path: Path) -> bool:
    return suffix_of(path) in ("", *SUFFIXES)


class Saved(NamedTuple):
    written: list[Path]
    errors: list[str]
    is_interrupted: bool = False


def write_all(writer: SolutionWriter, source: str, paths: Iterable[Path]) -> Saved:
    """The files that read back go first, and Ctrl-C waits for the first of them.

    One failure costs no other file. After Ctrl-C, each file that was not written is named.
    """
    left = sorted(paths, key=lambda it: (not _holds_the_plan(it), suffix_of(it) == ".xlsx"))
    written, errors, pressed = list[Path](), [], Event()
    try:
        while left and not pressed.is_set():
            must_end = _holds_the_plan(left[0]) and not written
            with on_interrupt(pressed.set) if must_end else nullcontext():
                try:
                    ensure_input_survives(source, left[0])
                    ensure_sources_survive(writer.problem, left[0])
                    writer.write(left[0])
                    written.append(left[0])
                except InputError as error:
                    errors.append(str(error))
                del left[0]
    except KeyboardInterrupt:
        pressed.set()
    for path in left:
        older = " The file of that name is an older one." if path.is_file() else ""
        tell(f"Interrupted, so {path} was not written.{older}")
    return Saved(written, errors, pressed.is_set())
