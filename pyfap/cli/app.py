"""The commands."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Context, Exit, Option

import pyfap
from pyfap.base.errors import InputError, located
from pyfap.base.problem import data_of
from pyfap.base.result import jsonable
from pyfap.cli import generate, options
from pyfap.cli.checkpoint import Checkpoint
from pyfap.cli.cluster import cluster_client
from pyfap.cli.display import aligned, report_lines, result_lines, show
from pyfap.cli.progress import live_progress
from pyfap.cli.reading import problem_of, solution_of, start_of
from pyfap.formats.reading import ensure_input_survives
from pyfap.formats.solutions import ensure_solution_fits
from pyfap.methods import METHODS, method_named
from pyfap.reports.plots.figure import ensure_plot_fits

INFO_SECONDS = 1.0

app = typer.Typer(
    help="Frequency assignment and network design: checked solutions, lower bounds and proofs.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

app.add_typer(generate.app, name="generate")


def _version(wanted: bool) -> None:
    if wanted:
        print(f"pyfap {pyfap.__version__}")
        raise Exit


@app.callback()
def _root(
    version: Annotated[
        bool, Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None: ...


def _print_json(document: dict[str, Any]) -> None:
    print(json.dumps(jsonable(document), allow_nan=False))


def _conclude(result: pyfap.Result, objective: str, as_json: bool, saved: bool = False) -> None:
    if as_json:
        _print_json(result.to_dict())
    else:
        show(result_lines(result, objective, saved))
    raise Exit(130 if result.stopped_by == "interrupt" else int(result.solution is None))


@app.command()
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
            watchers = [it for it in (display, output and Checkpoint(problem, output)) if it]
            result = pyfap.solve(
                problem,
                chosen,
                time_limit=time_limit,
                iterations=iterations,
                target=None if target is None else options.number_from(target, "--target"),
                seed=seed,
                threads=threads,
                initial=start,
                callback=(lambda now: any(watch(now) for watch in watchers)) if watchers else None,
                executor=client,
                max_changes=max_changes,
                change_cost=change_cost,
            )
    except pyfap.Interrupted as interrupt:
        result = interrupt.result
    if output and result.solution is not None:
        pyfap.write_solution(problem, result, output)
    elif output:
        print(f"There is no solution, so {output} was not written.", file=sys.stderr)
    if plot:
        pyfap.plot(problem, result, plot)
    _conclude(result, problem.objective, as_json, saved=output is not None)


@app.command()
def check(
    context: Context,
    source: options.Input,
    solution: Annotated[Path, Argument(metavar="SOLUTION", help="What --output wrote, or a plan.")],
    plot: options.Plot = None,
    as_json: options.Json = False,
    format: options.Format = None,
    encoding: options.Encoding = None,
    objective: options.Objective = None,
    channels: options.Channels = None,
    demand: options.Demand = None,
    max_degree: options.MaxDegree = None,
    min_degree: options.MinDegree = None,
) -> None:
    """Judge a solution, and explain which rules it breaks."""
    problem = problem_of(context)
    if plot:
        ensure_plot_fits(plot)
    with located(solution):
        given = solution_of(context, problem, solution)
        report = pyfap.check(problem, given)
    if as_json:
        _print_json(report.to_dict())
    else:
        show(report_lines(report, problem.objective))
    if plot:
        try:
            pyfap.plot(problem, given, plot)
        except InputError as error:
            if report.valid:
                raise
            print(f"{plot} was not drawn: {error}", file=sys.stderr)
    raise Exit(int(not report.valid))


@app.command()
def clique(
    context: Context,
    source: options.Input,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
    format: options.Format = None,
    encoding: options.Encoding = None,
    demand: options.Demand = None,
) -> None:
    """Find the clique with the most transmitters. With --demand 1, the one with the most cells."""
    problem = problem_of(context)
    if not isinstance(problem, pyfap.ChannelProblem):
        raise InputError(f"{source}: a clique needs a graph, not a {type(problem).__name__}")
    measure = "size" if (problem.demand == 1).all() else "weight"
    try:
        with live_progress(measure) as callback:
            result = pyfap.max_clique(problem, "demand", time_limit=time_limit, callback=callback)
    except pyfap.Interrupted as interrupt:
        result = interrupt.result
    _conclude(result, measure, as_json)


@app.command()
def info(
    context: Context,
    source: options.Input,
    as_json: options.Json = False,
    format: options.Format = None,
    encoding: options.Encoding = None,
    objective: options.Objective = None,
    channels: options.Channels = None,
    demand: options.Demand = None,
    max_degree: options.MaxDegree = None,
    min_degree: options.MinDegree = None,
) -> None:
    """Describe a problem, with the bounds that a second of search gives."""
    problem = problem_of(context)
    result = pyfap.solve(problem, time_limit=INFO_SECONDS, seed=0)
    facts = {"kind": problem.kind, "objective": problem.objective, **data_of(problem).facts()}
    facts |= {"lower bound": result.bound, "upper bound": result.objective}
    if result.reason:
        facts["infeasible"] = result.reason
    if as_json:
        _print_json({name.replace(" ", "_"): value for name, value in facts.items()})
    else:
        show(aligned(facts.items()))


@app.command()
def convert(
    context: Context,
    source: options.Input,
    output: Annotated[Path, Argument(metavar="OUTPUT", help="Without a suffix, a folder.")],
    to: Annotated[str | None, Option(help="The output's format.", metavar="F")] = None,
    drop: Annotated[
        list[str] | None, Option(help="A part that may be lost.", metavar="NAME")
    ] = None,
    format: options.Format = None,
    encoding: options.Encoding = None,
    objective: options.Objective = None,
    channels: options.Channels = None,
    demand: options.Demand = None,
    max_degree: options.MaxDegree = None,
    min_degree: options.MinDegree = None,
) -> None:
    """Write a problem in another format. It refuses, by name, what that would lose."""
    ensure_input_survives(source, output)
    pyfap.write(problem_of(context), output, format=to, drop=drop or ())
