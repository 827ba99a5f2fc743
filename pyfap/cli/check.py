"""`pyfap check`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit

import pyfap
from pyfap.base.errors import InputError, located
from pyfap.cli import options
from pyfap.cli.display import report_lines, show, show_json
from pyfap.cli.reading import problem_of, solution_of
from pyfap.reports.plots.figure import ensure_plot_fits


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
        show_json(report.to_dict())
    else:
        show(report_lines(report, problem.objective))
    if plot:
        try:
            pyfap.plot(problem, given, plot)
        except InputError as error:
            if report.valid:
                raise
            print(f"{plot} was not drawn: {error}", file=sys.stderr)
    raise Exit(0 if report.valid else 1)
