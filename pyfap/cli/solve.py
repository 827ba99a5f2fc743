"""`pyfap solve`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Context, Option

import pyfap
from pyfap.base.problem import Problem
from pyfap.base.result import Progress, Result
from pyfap.cli import options
from pyfap.cli.checkpoint import Checkpoint
from pyfap.cli.cluster import cluster_client
from pyfap.cli.display import conclude
from pyfap.cli.progress import live_progress
from pyfap.cli.reading import problem_of, start_of
from pyfap.engine.run import Callback
from pyfap.formats.reading import ensure_input_survives
from pyfap.formats.solutions import ensure_solution_fits
from pyfap.methods import METHODS, method_named
from pyfap.reports.plots.figure import ensure_plot_fits


def solve(
    context: Context,
    source: options.Input,
    method: Annotated[str, Option(help=f"One of {', '.join(METHODS)}.", metavar="M")] = "auto",
    param: Annotated[
        list[str] | None, Option(help="A parameter of the method.", metavar="NAME=VALUE")
    ] = None,
    time_limit: options.TimeLimit = None,
    iterations: Annotated[int | None, Option(help="A repeatable limit.", metavar="N")] = None,
    target: Annotated[str | None, Option(help="Stop at this objective.", metavar="V")] = None,
    seed: options.Seed = None,
    threads: Annotated[int | None, Option(help="By default, all cores.", metavar="N")] = None,
    initial: Annotated[
        Path | None, Option(help="A solution to start from.", metavar="FILE")
    ] = None,
    max_changes: Annotated[
        int | None, Option(help="Retune at most this many of the initial plan.", metavar="N")
    ] = None,
    change_cost: Annotated[
        float | None, Option(help="The price of retuning one transmitter.", metavar="C")
    ] = None,
    output: Annotated[
        Path | None,
        Option(help="Keep the best here: .json, .csv, .xlsx, .ass or .sol.", metavar="FILE"),
    ] = None,
    plot: options.Plot = None,
    scheduler: Annotated[
        str | None, Option(help="Run islands on this Dask cluster.", metavar="ADDRESS")
    ] = None,
    as_json: options.Json = False,
    format: options.Format = None,
    encoding: options.Encoding = None,
    objective: options.Objective = None,
    channels: options.Channels = None,
    demand: options.Demand = None,
    max_degree: options.MaxDegree = None,
    min_degree: options.MinDegree = None,
) -> None:
    """Search for the best solution. With no limit, auto takes at most 10 s."""
    chosen = method_named(method, options.parameters_from(param or []))
    problem = problem_of(context)
    start = None if initial is None else start_of(context, problem, initial)
    if output:
        ensure_input_survives(source, output)
        ensure_solution_fits(problem, output)
    if plot:
        ensure_plot_fits(plot)
    if threads is None:
        threads = 1 if scheduler else options.usable_cores()
    try:
        with cluster_client(scheduler) as client, live_progress(problem.objective) as display:
            result = pyfap.solve(
                problem,
                chosen,
                time_limit=time_limit,
                iterations=iterations,
                target=None if target is None else options.number_from(target, "--target"),
                seed=seed,
                threads=threads,
                initial=start,
                callback=_watcher(problem, display, output),
                executor=client,
                max_changes=max_changes,
                change_cost=change_cost,
            )
    except pyfap.Interrupted as interrupt:
        result = interrupt.result
    if output:
        _save(problem, result, output)
    if plot:
        pyfap.plot(problem, result, plot)
    conclude(result, problem.objective, as_json, saved=output is not None)


def _watcher(problem: Problem, display: Callback | None, output: Path | None) -> Callback | None:
    """The run's callback: it shows the progress, and keeps the best solution in `output`."""
    if output is None:
        return display
    checkpoint = Checkpoint(problem, output)

    def watch(progress: Progress) -> None:
        if display is not None:
            display(progress)
        checkpoint(progress)

    return watch


def _save(problem: Problem, result: Result, output: Path) -> None:
    if result.solution is None:
        print(f"There is no solution, so {output} was not written.", file=sys.stderr)
    else:
        pyfap.write_solution(problem, result, output)
