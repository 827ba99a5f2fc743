"""Runs a published method several times."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyfap


@dataclass
class Runs:
    pool: Executor
    count: int
    seconds: float | None
    data: Path

    def start(
        self, problem: Any, method: Any, count: int | None = None, **limits: Any
    ) -> Iterator[pyfap.Result]:
        """Submits the runs at once, and gives their results when they are asked for."""
        limits = {"time_limit": self.seconds} | limits
        seeds = range(1, 1 + (count or self.count))
        futures = [
            self.pool.submit(pyfap.solve, problem, method, seed=it, **limits) for it in seeds
        ]
        return (future.result() for future in futures)


def cut_off(results: list[pyfap.Result]) -> int:
    return sum(result.stopped_by == "time" for result in results)
