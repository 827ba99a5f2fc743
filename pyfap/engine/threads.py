"""Steps a method's searches on one or more threads until the run ends."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from itertools import compress, count

from pyfap.base.numbers import State
from pyfap.base.pacing import work_for
from pyfap.engine.context import SearchContext
from pyfap.engine.ledger import Ledger
from pyfap.engine.method import Method, Search
from pyfap.engine.task import Task

Job = tuple[SearchContext, Search]


def _step(job: Job) -> bool:
    context, search = job
    alive = next(search, False) is None
    context.steps += 1
    return alive


def _drive(
    jobs: list[Job], ledger: Ledger, limit: int | None, pool: ThreadPoolExecutor | None
) -> None:
    """Step the jobs in rounds, and publish their findings in order. Round 0 is the set-up."""
    for iteration in count():
        alive = [*pool.map(_step, jobs)] if pool else [*map(_step, jobs)]
        for context, _ in jobs:
            context.publish()
        if not all(alive):
            jobs = list(compress(jobs, alive))
        if jobs and iteration > ledger.iterations:
            ledger.iterations = iteration
        if ledger.deadline.expired:
            ledger.stop("time")
        elif iteration == limit and jobs:
            ledger.stop("iterations")
        elif ledger.evaluations >= ledger.most_evaluations and jobs:
            ledger.stop("evaluations")
        if ledger.stopped_by or not jobs:
            return


def run_searches(
    task: Task,
    method: Method,
    ledger: Ledger,
    seed: int,
    threads: int,
    iterations: int | None,
    hint: State | None,
) -> None:
    """With an iteration limit, threads move in lockstep to be repeatable; else they run free."""
    portfolio = method._portfolio and threads > 1
    lockstep = portfolio and iterations is not None
    helpers = (
        ThreadPoolExecutor(threads, "pyfap", work_for, (ledger.is_over,)) if threads > 1 else None
    )
    with helpers or nullcontext() as pool:
        contexts = [
            SearchContext(
                ledger,
                seed,
                index=index,
                threads=threads,
                iterations=iterations,
                hint=hint,
                lockstep=lockstep,
                pool=None if portfolio else pool,
            )
            for index in range(threads if portfolio else 1)
        ]
        jobs = [(context, method._search(task, context)) for context in contexts]

        def run_free(job: Job) -> None:
            try:
                _drive([job], ledger, None, None)
            except BaseException:
                ledger.deadline.cancel()
                raise

        if pool and portfolio and not lockstep:
            list(pool.map(run_free, jobs))
        else:
            _drive(jobs, ledger, iterations, pool if lockstep else None)
    ledger.stop("convergence")
