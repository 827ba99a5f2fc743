"""Picks the method, runs it and checks the answer."""

import time

from pyfap.base.errors import InputError, located, shown
from pyfap.base.kinds import MethodName, Solution
from pyfap.base.problem import Problem, ensure_problem
from pyfap.base.report import Report
from pyfap.base.result import Result
from pyfap.channels.plan_task import PlanTask
from pyfap.engine.method import Method
from pyfap.engine.run import Callback, Run
from pyfap.engine.task import Task
from pyfap.engine.watches import LOG, StopSignal, log_end, watches
from pyfap.explaining.running import execute_explained, execute_with_fewest_changes
from pyfap.formats.given_solutions import bare_solution, starting_solution
from pyfap.methods import Auto, suitable_method, task_for
from pyfap.rules.problem import RuleProblem

DEFAULT_SECONDS = 10.0


def _current_plan(problem: Problem) -> object:
    return problem.current if isinstance(problem, RuleProblem) else None


def task_with_changes(
    problem: Problem, initial: object, max_changes: object = None, change_cost: object = None
) -> Task:
    """The problem's task. It counts changes from the current plan, or else from the initial one."""
    task, live = task_for(problem), _current_plan(problem)
    before = initial if live is None else live
    if not isinstance(task, PlanTask) or before is None:
        return task
    with located("initial"):
        return task.replanned(before, max_changes, change_cost)


def solve(
    problem: Problem[Solution],
    method: MethodName | Method = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    target: float | None = None,
    seed: int | None = None,
    threads: int = 1,
    initial: object = None,
    callback: Callback | None = None,
    executor: object = None,
    max_changes: int | None = None,
    change_cost: float | None = None,
    stop: StopSignal | None = None,
    patience: float | None = None,
    fewest_changes: bool = False,
) -> Result[Solution]:
    """Search for the best solution, and return it checked, with a lower bound where there is one.

    Parameters
    ----------
    method
        A method's name, or an object such as ``CliqueGA(population=200)``.
    time_limit
        Wall-clock seconds from this call. With neither limit, "auto" takes at most 10 s and a
        published method stops by its paper's rule. A proof ends any run. If "auto" has no valid
        plan for cells or links by the last tenth, that goes to `reason` and `nearest`, which
        always get 0.25 s.
    iterations
        Generations of a genetic algorithm, or slices of "auto" of some 10 ms each. The same seed,
        threads and iterations give the same answer.
    evaluations
        Stop after the generation, or the slice, in which so many solutions have been valued. On
        islands, each may add one. "auto" keeps its 10 s unless it has another limit too.
    target
        Stop at an objective this good. It is never taken for a bound.
    seed
        Drawn and reported if not given.
    initial
        A solution, a Result or a pandas frame to start from. If it is valid, the result is never
        worse. Cells or links that the problem does not have are left out, with an `InputWarning`.
    callback
        Called on this thread with a `Progress` at each improvement, and twice a second.
        A true return value stops the run.
    executor
        A `concurrent.futures.Executor` or a Dask client. Each of its workers runs an island, or
        there are `threads` islands if that is above 1, and they exchange their best in rounds.
    max_changes, change_cost
        To re-plan channels from `initial`, which may be partial or invalid: the most transmitters
        that may be retuned, and a price for each on top of the objective. A project counts from
        its current plan, and starts from it unless `initial` is given.
    stop
        An object with ``is_set()``, such as a `threading.Event`. The run ends once that is true.
    patience
        End after so many seconds in which neither the solution nor the bound has gained. It is a
        limit, so "auto" then no longer stops at 10 s.
    fewest_changes
        Re-plan with the fewest retunes that give a valid plan, and then at the least cost.
        ``details["changes_needed"]`` has the proved `least` and the plan's own, `most`. The status
        is "optimal" only if both the count and the cost are proved.

    Raises
    ------
    InputError
        For bad arguments.
    Interrupted
        On Ctrl-C, with the best so far as its `result`.

    Examples
    --------
    >>> problem = pyfap.ChannelProblem({("A", "B"): 2, ("A", "A"): 3}, demand={"A": 2, "B": 1})
    >>> pyfap.solve(problem, time_limit=5, seed=1).objective
    4
    """
    started = time.perf_counter()
    method = suitable_method(method, problem)
    initial = starting_solution(problem, initial)
    task = task_with_changes(problem, initial, max_changes, change_cost)
    is_auto = isinstance(method, Auto)
    replans = is_auto and isinstance(task, PlanTask) and task.baseline is not None
    if not isinstance(fewest_changes, bool):
        raise InputError(f"fewest_changes is {shown(fewest_changes)}, expected True or False")
    if fewest_changes and (max_changes, change_cost) != (None, None):
        raise InputError(
            "fewest_changes settles the number of changes: leave out max_changes and change_cost"
        )
    if fewest_changes and not replans:
        raise InputError(
            "fewest_changes needs a plan of channels to start from, and the method auto"
        )
    if (max_changes, change_cost) != (None, None) and not replans:
        raise InputError(
            "max_changes and change_cost need a ChannelProblem or a project, "
            "an initial plan or a current one, and the method auto"
        )
    if initial is None and is_auto:
        initial = _current_plan(problem)
    if is_auto and time_limit is None and iterations is None and patience is None:
        time_limit = DEFAULT_SECONDS

    def run_of(task: Task, initial: object) -> Run:
        return Run(
            task,
            method,
            time_limit,
            iterations,
            target,
            seed,
            threads,
            initial,
            callback,
            executor,
            started,
            evaluations,
            tuple(watches(stop, patience)),
        )

    LOG.info("%s starts on %r", method.name, problem)
    if fewest_changes and isinstance(task, PlanTask):
        result = execute_with_fewest_changes(task, initial, run_of)
    else:
        run = run_of(task, initial)
        result = execute_explained(run) if is_auto else run.execute()
    log_end(result)
    return result


def check(problem: Problem, solution: object) -> Report:
    """Judge a solution, a Result's or a frame's, with code that shares nothing with any search.

    Examples
    --------
    >>> report = pyfap.check(pyfap.ChannelProblem({("A", "B"): 2}), {"A": [1], "B": [2]})
    >>> report.valid, str(report.violations[0])
    (False, 'cells A and B: channels 1 and 2 are 1 apart, but need 2')
    """
    ensure_problem(problem)
    return task_for(problem).check(bare_solution(problem, solution))
