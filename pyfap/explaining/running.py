"""Runs `auto` so that a run without a solution ends with an explanation, within its limits."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

from fapcore.base.deadline import Deadline
from pyfap.base.numbers import plainly
from pyfap.base.result import Improvement, Interrupted, Result
from pyfap.channels.plan_task import PlanTask
from pyfap.channels.replanning import count_retuned
from pyfap.engine.ledger import Record
from pyfap.engine.run import Run
from pyfap.engine.tally import Tally
from pyfap.engine.task import Task
from pyfap.explaining.changes import changes_needed
from pyfap.explaining.effort import WORK_A_SECOND, Effort
from pyfap.explaining.explanation import Explanation
from pyfap.explaining.mending import fewest_changes
from pyfap.explaining.subjects import Cells, subject_of
from pyfap.explaining.wording import changes_line
from pyfap.links.task import LinkTask

LATE_SHARE = 0.1  # the end of a time limit, which goes to the explanation if there is no solution
LONGEST_LATE_SECONDS = 60
LEAST_SECONDS = 0.25  # for an explanation, even if that overruns the limit
# The work on a conflict, in seconds: this much, or this share of a time limit if that is more.
CONFLICT_SECONDS = 2
CONFLICT_SHARE = 0.2
CHANGES_SHARE = 0.8  # of a time limit, the most for seeking the fewest changes


def _refuse_too_few_changes(run: Run) -> None:
    task = run.task
    if not isinstance(task, PlanTask) or not task.baseline or task.baseline.max_changes is None:
        return
    cells, limit = subject_of(task), task.baseline.max_changes
    if isinstance(cells, Cells):
        least = changes_needed(cells.data, task.baseline, beyond=limit).least
        if least > limit:
            run.ledger.merge(Record(infeasible=changes_line(limit, least, None)))


def _execute_leaving_time(run: Run, limit: float) -> Result:
    def give_up() -> None:
        ledger = run.ledger
        # A search that is still setting up keeps its time, as another would not start sooner.
        if ledger.record.best is None and ledger.iterations:
            subject = subject_of(run.task)
            if subject and subject.set_up_seconds < reserve and ledger.record.best is None:
                ledger.stop("time")

    reserve = min(LATE_SHARE * limit, LONGEST_LATE_SECONDS)
    late = limit - reserve - run.ledger.seconds
    # Islands hand in their solutions by rounds, so an empty record says little about them.
    if late > threading.TIMEOUT_MAX or run.executor is not None:
        return run.execute()
    timer = threading.Timer(late, give_up)
    timer.daemon = True
    timer.start()
    try:
        return run.execute()
    finally:
        timer.cancel()
        timer.join()


def _timed(run: Run, result: Result) -> Result:
    """With the time since the search ended, which gets a row of its own."""
    seconds = run.ledger.seconds
    row = {"name": "explanation", **Tally(seconds - result.seconds)._asdict()}
    details = result.details | {"searches": [*result.details["searches"], row]}
    return replace(result, seconds=seconds, details=details)


def _with_solution(run: Run, plain: Result, plan: object) -> Result:
    """The run's result, had it found this plan itself."""
    task, seconds = run.task, run.ledger.seconds
    objective = task.check(plan).objective
    if objective is None or plain.status == "infeasible":
        raise RuntimeError(f"bug: there is a valid plan, though {plain.reason}")
    bounds = [run.ledger.record.objective_bound]
    score = task.score(plan, objective)
    if plain.bound is not None:
        bounds.append(plain.bound - (score - objective))
    bound = min(max(bounds), objective)
    is_bounded, is_best = math.isfinite(bound), score <= run.ledger.record.bound
    return replace(
        plain,
        status="optimal" if is_best else "feasible",
        solution=plan,
        objective=objective,
        bound=bound if is_bounded else None,
        gap=(objective - bound) / (max(objective, abs(bound)) or 1) if is_bounded else None,
        seconds_to_best=seconds,
        history=(Improvement(seconds, plainly(score)),),
        **task.extras(plan),
    )


def execute_explained(run: Run) -> Result:
    if not isinstance(run.task, PlanTask | LinkTask):
        return run.execute()
    limit = math.inf if run.time_limit is None else float(run.time_limit)
    _refuse_too_few_changes(run)
    plain = _execute_leaving_time(run, limit)
    if plain.solution is not None or plain.stopped_by in ("callback", "stop"):
        return plain
    is_timed = run.iterations is None and math.isfinite(limit)
    seconds = max(CONFLICT_SECONDS, CONFLICT_SHARE * limit) if is_timed else CONFLICT_SECONDS
    deadline = Deadline(max(limit - run.ledger.seconds, LEAST_SECONDS))
    effort, explanation = Effort(deadline, seconds * WORK_A_SECOND, plain.seed), None
    try:
        if (subject := subject_of(run.task)) is None:
            return plain
        explanation = Explanation(run.task, subject, plain, effort, fills_time=is_timed)
        explanation.gather()
        if (plan := explanation.valid_plan) is not None:
            return _timed(run, _with_solution(run, plain, plan))
        return _timed(run, explanation.result())
    except KeyboardInterrupt:
        has_findings = explanation is not None and explanation.valid_plan is None
        so_far = explanation.result() if explanation and has_findings else plain
        raise Interrupted(_timed(run, replace(so_far, stopped_by="interrupt"))) from None


def execute_with_fewest_changes(
    task: PlanTask, start: object, run_of: Callable[[Task, object], Run]
) -> Result:
    """First the fewest changes that give a valid plan, and then the least cost with so many."""
    cells, whole = subject_of(task), run_of(task, start)
    assert isinstance(cells, Cells)
    limit = math.inf if whole.time_limit is None else float(whole.time_limit)
    effort = Effort(
        Deadline(CHANGES_SHARE * limit), math.inf, whole.seed or 0, watches=whole.watches
    )
    is_timed = whole.iterations is None and math.isfinite(limit)
    try:
        found = fewest_changes(
            cells, effort, None if is_timed else whole.iterations or cells.slices
        )
    except KeyboardInterrupt as interrupt:  # its result would be that of the easier problem
        run = run_of(
            task, (isinstance(interrupt, Interrupted) and interrupt.result.solution) or start
        )
        run.stepper()
        raise Interrupted(run.result(run.ledger.record)) from None
    if found.plan is not None:
        result = execute_explained(
            run_of(task.replanned(cells.before, found.most, None), found.plan)
        )
    else:  # the run finds some plan after all, or says why there is none
        result = execute_explained(run_of(task, start))
    if result.solution is None:
        return result
    most = count_retuned(result.changes or ())
    details = result.details | {"changes_needed": {"least": found.least, "most": most}}
    status = result.status if most <= found.least else "feasible"
    return replace(result, status=status, details=details)
