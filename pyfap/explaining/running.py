"""Runs `auto` so that a run without a solution ends with an explanation, within its limits."""

import math
import threading
from dataclasses import replace

from fapcore.base.deadline import Deadline
from pyfap.base.numbers import plainly
from pyfap.base.result import Improvement, Interrupted, Result
from pyfap.channels.plan_task import PlanTask
from pyfap.engine.ledger import Record
from pyfap.engine.run import Run
from pyfap.engine.tally import Tally
from pyfap.explaining.changes import least_changes
from pyfap.explaining.effort import WORK_A_SECOND, Effort
from pyfap.explaining.explanation import Explanation
from pyfap.explaining.subjects import Cells, subject_of
from pyfap.explaining.wording import changes_line
from pyfap.links.task import LinkTask

LATE_SHARE = 0.1  # the end of a time limit, which goes to the explanation if there is no solution
LONGEST_LATE_SECONDS = 60
LEAST_SECONDS = 0.25  # for an explanation, even if that overruns the limit
# The work on a conflict, in seconds: this much, or this share of a time limit if that is more.
CONFLICT_SECONDS = 2
CONFLICT_SHARE = 0.2


def _refuse_too_few_changes(run: Run) -> None:
    task = run.task
    if not isinstance(task, PlanTask) or not task.baseline or task.baseline.max_changes is None:
        return
    cells, limit = subject_of(task), task.baseline.max_changes
    if isinstance(cells, Cells):
        least = least_changes(cells.data, task.baseline, beyond=limit)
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
