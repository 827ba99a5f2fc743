"""Spreads a generation of a genetic algorithm over the run's threads."""

from collections.abc import Callable

import numpy as np

from pyfap.base.errors import InputError
from pyfap.base.numbers import Array
from pyfap.engine.worker import Worker

Batch = Callable[[slice, int], tuple[Array, ...]]
MAX_GENES = 2**30  # in a population; more would exhaust memory
SMALLEST_SHARE = 20_000  # genes; below it, handing a batch to a thread costs more than it saves
LARGEST_BATCH = 500_000  # genes; it bounds memory and the wait for a stopped run


def check_size(chromosomes: int, length: int) -> None:
    if chromosomes * max(length, 1) > MAX_GENES:
        raise InputError(
            f"{chromosomes:,} chromosomes of {length:,} genes are beyond the limit of "
            f"{MAX_GENES:,} genes: choose a smaller population"
        )


def in_batches(worker: Worker, rows: int, effort: int, job: Batch) -> tuple[Array, ...]:
    """Call job(rows, seed) on even slices of the rows, and join each of its arrays.

    `effort` is the work for one row, counted in genes. Once the run is stopped, the slices that
    have not started are left out, so the arrays can be short.
    """
    total = rows * effort
    batches = max(1, min(worker.threads, total // SMALLEST_SHARE))
    batches *= -(-total // (batches * LARGEST_BATCH)) or 1
    size = 2 * -(-rows // (2 * batches))
    tasks = [(slice(at, min(at + size, rows)), worker.seed()) for at in range(0, rows, size)]
    if len(tasks) == 1:
        return job(*tasks[0])

    def attempt(task: tuple[slice, int]) -> tuple[Array, ...] | None:
        return None if task[0].start and worker.deadline.expired else job(*task)

    done = [arrays for arrays in worker.map(attempt, tasks) if arrays is not None]
    return tuple(map(np.concatenate, zip(*done, strict=True)))
