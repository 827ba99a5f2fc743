"""The files that `--output` names: tried before the work, and written after it."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from pyfap.base.errors import InputError
from pyfap.base.problem import Problem
from pyfap.cli.display import printable
from pyfap.formats.reading import ensure_input_survives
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


def write_all(
    writer: SolutionWriter, source: str, paths: Iterable[Path]
) -> tuple[list[Path], list[str]]:
    """The files that were written, and the errors of the others. One failure costs no other file."""
    written, errors = [], []
    for path in paths:
        try:
            ensure_input_survives(source, path)
            ensure_sources_survive(writer.problem, path)
            writer.write(path)
            written.append(path)
        except InputError as error:
            errors.append(str(error))
    return written, errors
