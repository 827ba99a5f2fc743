"""Genes bound to a problem, for a loop of the user's own."""

import threading
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from pyfap.base.errors import InputError
from pyfap.base.numbers import Ints, Reals, whole
from pyfap.base.problem import Problem, ensure_problem
from pyfap.engine.genetic.coding import Coding
from pyfap.engine.genetic.helper_threads import check_size
from pyfap.formats.given_solutions import bare_solution
from pyfap.ga.arguments import checked_genes, checked_row, seed_from
from pyfap.ga.kinds import coding_for, suitable_kind
from pyfap.methods import task_for


class Encoding:
    """What `encoding` returns. It pickles, and threads may share it.

    Genes are an array of integers with a row for each member, and gene i lies in
    ``range(limits[i])``. No call changes its argument.
    """

    def __init__(self, problem: Problem, kind: str | None = None) -> None:
        ensure_problem(problem)
        task = task_for(problem)
        self._problem, self._kind = problem, suitable_kind(task, kind)
        self._shared, self._threads = coding_for(task, self._kind), threading.local()
        if not self._shared.length:
            raise InputError(f"the problem is too small to have any genes of the kind {self._kind}")
        self._limits = self._shared.coder.limits.copy()
        self._limits.flags.writeable = False

    def __reduce__(self) -> tuple[object, tuple[Problem, str]]:
        return encoding, (self._problem, self._kind)

    def __repr__(self) -> str:
        return f"<Encoding {self._kind}: {len(self._limits):,} genes>"

    @property
    def kind(self) -> str:
        return self._kind

    @property
    def limits(self) -> Ints:
        """How many values each gene can take."""
        return self._limits

    @property
    def _coding(self) -> Coding:
        if not hasattr(self._threads, "coding"):
            self._threads.coding = self._shared.twin()
        return self._threads.coding

    def _checked(self, genes: ArrayLike) -> Ints:
        return checked_genes(genes, "genes", self._limits)

    def random(self, count: int, rng: Generator) -> Ints:
        """So many rows, with each gene drawn evenly. They are not repaired."""
        count = whole(count, "count")
        check_size(count, len(self._limits))
        return self._coding.coder.random(count, seed_from(rng))

    def evaluate(self, genes: ArrayLike) -> Reals:
        """Each row's objective. An invalid row costs more than any valid one, and more for each break."""
        return np.ascontiguousarray(self._coding.coder.scores(self._checked(genes))["cost"])

    def violations(self, genes: ArrayLike) -> Ints:
        """How many hard rules each row breaks."""
        return np.ascontiguousarray(self._coding.coder.scores(self._checked(genes))["breaks"])

    def repair(self, genes: ArrayLike, rng: Generator) -> Ints:
        """The genes after the paper's repair, or the same genes where there is none."""
        return self._coding.coder.changed(self._checked(genes), False, seed_from(rng))

    def improve(self, genes: ArrayLike, rng: Generator) -> Ints:
        """The genes after a local search. No row costs more than before."""
        return self._coding.coder.changed(self._checked(genes), True, seed_from(rng))

    def decode(self, row: ArrayLike) -> Any:
        """One row's solution by the problem's labels, valid or not."""
        return self._coding.decode(checked_row(row, self._limits))

    def encode(self, solution: object) -> Ints:
        """A row for a solution, a Result or a frame. It costs no more than a valid one."""
        bare = bare_solution(self._problem, solution)
        if bare is None:
            raise InputError("there is no solution to encode")
        return np.array(self._coding.encode(bare), np.int32)


def encoding(problem: Problem, kind: str | None = None) -> Encoding:
    """Bind genes to a problem, with all of its restrictions.

    `kind` is "ordinal" (the span of channels), "values" (a fixed spectrum, projects, links, CSPs
    and MAX-SAT), "determinant" or "prufer" (trees), or "edges" (subsets). By default it is the
    first that suits.
    """
    return Encoding(problem, kind)
