"""Keeps a run's best solution on disk as it goes, in the files that read back as a plan."""

import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from pyfap.base.errors import InputError
from pyfap.base.problem import Problem, data_of
from pyfap.base.result import Progress
from pyfap.formats.solution_files import SUFFIXES, suffix_of
from pyfap.reports.writing import SolutionWriter
from pyfap.rules.data import RuleData

LEAST_PAUSE = 0.4  # seconds
PAUSE_FACTOR = 20  # of the time that a write takes, so that writing costs at most 5%
SECONDS_A_ROW = {".xlsx": 4e-4, ".csv": 1e-4, ".tsv": 1e-4}  # of a project, until it is measured


def _expected_seconds(problem: Problem, path: Path) -> float:
    data = data_of(problem)
    if not isinstance(data, RuleData):
        return 0
    rows = len(data.sheet.rows if data.sheet else data.cells)
    return rows * SECONDS_A_ROW.get(suffix_of(path), 0)


class Checkpoint:
    """Each file has its own pace, so that a workbook does not hold up a JSON file."""

    def __init__(self, problem: Problem, paths: Sequence[Path]) -> None:
        self.problem = problem
        kept = [path for path in paths if suffix_of(path) in ("", *SUFFIXES)]
        self.factor = PAUSE_FACTOR * len(kept)
        self.due = {path: self._pause(_expected_seconds(problem, path)) for path in kept}
        self.unsaved: set[Path] = set()

    def _pause(self, seconds_to_write: float) -> float:
        return max(LEAST_PAUSE, self.factor * seconds_to_write)

    def __call__(self, progress: Progress) -> None:
        if progress.improved:
            self.unsaved = set(self.due)
        for path in [it for it in self.unsaved if progress.seconds >= self.due[it]]:
            started = time.perf_counter()
            # A file that is open elsewhere must not end the run. The last write reports it.
            with suppress(InputError):
                if progress.solution is not None:
                    SolutionWriter(self.problem, progress.result).write(path)
                self.unsaved.remove(path)
            self.due[path] = progress.seconds + self._pause(time.perf_counter() - started)
