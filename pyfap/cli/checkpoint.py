"""Keeps a run's best solution on disk as it goes."""

import time
from pathlib import Path

from pyfap.base.problem import Problem
from pyfap.base.result import Progress
from pyfap.formats.solutions import write_solution

LEAST_PAUSE = 0.4  # seconds
PAUSE_FACTOR = 20  # of the time that a write takes, so that writing costs at most 5%


class Checkpoint:
    def __init__(self, problem: Problem, path: Path) -> None:
        self.problem, self.path = problem, path
        self.unsaved = False
        self.due = LEAST_PAUSE

    def __call__(self, progress: Progress) -> None:
        self.unsaved |= progress.improved
        if self.unsaved and progress.seconds >= self.due:
            started = time.perf_counter()
            write_solution(self.problem, progress.result, self.path)
            pause = max(LEAST_PAUSE, PAUSE_FACTOR * (time.perf_counter() - started))
            self.unsaved = False
            self.due = progress.seconds + pause
