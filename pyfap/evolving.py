"""Steps a genetic algorithm on the caller's thread."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import cast

from pyfap.base.errors import InputError
from pyfap.base.numbers import Ints, Reals
from pyfap.base.problem import Problem
from pyfap.base.result import GenerationRow, Result
from pyfap.engine.context import SearchContext, Snapshot
from pyfap.engine.ledger import Record
from pyfap.engine.method import Method
from pyfap.engine.run import Run
from pyfap.formats.given_solutions import starting_solution
from pyfap.lp.highs import off_this_thread
from pyfap.methods import METHODS, suitable_method
from pyfap.solving import task_with_changes


@dataclass(frozen=True, eq=False)
class Generation:
    """One generation: the `evaluations` up to its end, and its members' `best` and `mean` cost."""

    number: int
    evaluations: int
    best: float
    mean: float
    _snapshot: Snapshot = field(repr=False)
    _finish: Callable[[], Result] = field(repr=False)

    @cached_property
    def _members(self) -> tuple[Ints, Reals]:
        return self._snapshot()

    @property
    def genes(self) -> Ints:
        """A row for each member. Changing them does not change the run."""
        return self._members[0]

    @property
    def costs(self) -> Reals:
        """The cost of each row of `genes`."""
        return self._members[1]

    @cached_property
    def result(self) -> Result:
        """The best solution up to this generation, checked."""
        return self._finish()


def _result_at(run: Run, record: Record, row: GenerationRow) -> Result:
    result = run.result(record)
    earlier = tuple(it for it in result.generations if it.number < row.number)
    return replace(
        result,
        stopped_by="proof" if record.proved else "interrupt",
        seconds=row.seconds,
        evaluations=row.evaluations,
        iterations=row.number,
        generations=(*earlier, row),
    )


def _generations(run: Run, context: SearchContext) -> Generator[Generation, None, None]:
    search = cast(Generator[None, None, None], run.method._search(run.task, context))
    with closing(search):
        is_alive = True
        while is_alive:
            with off_this_thread():
                is_alive = next(search, False) is None
            context.steps += 1
            context.publish()
            is_alive = is_alive and not run.ledger.stopped_by
            snapshot, context.snapshot = context.snapshot, None
            if snapshot is not None:
                row = GenerationRow(*run.ledger.generations.last)
                finish = partial(_result_at, run, run.ledger.record, row)
                yield Generation(row.number, row.evaluations, row.best, row.mean, snapshot, finish)


def evolve(
    problem: Problem,
    method: str | Method = "ga",
    *,
    seed: int | None = None,
    threads: int = 1,
    initial: object = None,
) -> Generator[Generation, None, None]:
    """Run a genetic algorithm one generation at a time, from number 0, on this thread.

    It takes `GA` and the five published ones, and ends by the method's own rule or at a proof.
    Leave the loop to stop sooner. A problem that is settled before any search, such as a plainly
    impossible one, has no generations. The other arguments are those of `solve`.
    """
    method = suitable_method(method, problem)
    if not method._has_generations:
        names = ", ".join(name for name, it in METHODS.items() if it._has_generations)
        raise InputError(f"{method.name} has no generations: use one of {names}")
    initial = starting_solution(problem, initial)
    task = task_with_changes(problem, initial)
    run = Run(task, method, seed=seed, threads=threads, initial=initial)
    return _generations(run, run.stepper())
