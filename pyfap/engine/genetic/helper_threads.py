"""Spreads a generation of a genetic algorithm over the run's threads."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

from fapcore.base._job_pool import JobPool
from pyfap.base.errors import InputError
from pyfap.engine.context import SearchContext

MAX_GENES = 2**30  # in a population; more would exhaust memory
GENES_A_THREAD = 5_000  # of a generation: with fewer, sharing it costs what it saves
TRIAL_SECONDS = 0.015  # of timing with or without helpers: longer is surer, but wastes more
LONGEST_SPELL = 32  # trials' worth of the faster way before the other is tried again
LONG_GENERATION = 0.002  # seconds; waiting for a helper that lost its core costs about this


def check_size(chromosomes: int, length: int) -> None:
    if chromosomes * max(length, 1) > MAX_GENES:
        raise InputError(
            f"{chromosomes:,} chromosomes of {length:,} genes are beyond the limit of "
            f"{MAX_GENES:,} genes: choose a smaller population"
        )


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def threads_for(context: SearchContext, genes: int) -> int:
    """How many threads a generation with this much work can keep busy."""
    return max(1, min(context.threads, _cores(), genes // GENES_A_THREAD))


class HelperThreads:
    """Threads for a population's other slots, which stay in its kernel between generations.

    They leave by themselves when the search pauses, so a search that is dropped holds no core.
    Where other programs take the cores they can hinder short generations, so there the clock
    decides whether they work. The answer is the same.
    """

    def __init__(self, jobs: JobPool) -> None:
        self._jobs = jobs
        self._pool = ThreadPoolExecutor(max(jobs.threads - 1, 1), "pyfap")
        self._since, self._generations = time.perf_counter(), 0
        self._rival_pace = 0.0  # seconds a generation, the other way
        self._on_trial, self._spell = False, 2

    def close(self) -> None:
        self._jobs.dismissed = True
        self._pool.shutdown()

    def _choose(self) -> None:
        now = time.perf_counter()
        seconds = TRIAL_SECONDS * (1 if self._on_trial else self._spell)
        if now - self._since < seconds or not self._generations:
            return
        pace = (now - self._since) / self._generations
        self._since, self._generations = now, 0
        if not self._on_trial and pace > LONG_GENERATION:
            self._jobs.dismissed = False
            return
        if self._on_trial and pace < self._rival_pace:
            self._spell = 2
        else:
            self._jobs.dismissed = not self._jobs.dismissed
            if self._on_trial:
                self._spell = min(4 * self._spell, LONGEST_SPELL)
        self._on_trial, self._rival_pace = not self._on_trial, pace

    def call(self) -> None:
        """Before each generation."""
        if self._jobs.threads == 1:
            return
        self._choose()
        self._generations += 1
        if self._jobs.dismissed:
            return
        for slot in range(1, self._jobs.threads):
            if self._jobs.summon(slot):
                self._pool.submit(self._jobs.assist, slot)
