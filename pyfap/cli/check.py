"""`pyfap check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit

import pyfap
from pyfap.base.errors import InputError, located
from pyfap.base.problem import Problem
from pyfap.cli import options
from pyfap.cli.audit import audit_lines
from pyfap.cli.display import report_lines, show, show_json
from pyfap.cli.outputs import tell, tried_outputs, write_all
from pyfap.cli.problem_options import with_problem_options
from pyfap.cli.reading import problem_of, solution_of
from pyfap.reports.plots.figure import ensure_plot_fits
from pyfap.reports.writing import SolutionWriter, is_same_file
from pyfap.rules.problem import RuleProblem


def _live_plan(problem: Problem) -> object:
    if not isinstance(problem, RuleProblem):
        raise InputError("SOLUTION is missing: only a project has a current plan of its own")
    if problem.current is None:
        raise InputError(
            "no cell has a current channel, so there is nothing to audit: "
            "name the column `current` in [cells], or give a plan as SOLUTION"
        )
    return problem.current


@with_problem_options()
def check(
    context: Context,
    source: options.Input,
    solution: Annotated[
        Path | None,
        Argument(
            metavar="SOLUTION",
            help="What --output wrote, or a plan. By default, a project's current plan.",
        ),
    ] = None,
    output: options.Outputs = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Judge a solution or a project's current plan, and explain which rules it breaks."""
    problem = problem_of(context)
    outputs = tried_outputs(problem, source, output)
    for path in outputs:
        if solution and is_same_file(solution, path):
            raise InputError(f"{path}: that would overwrite the input: choose another name")
    if plot:
        ensure_plot_fits(plot)
    with located(solution or source):
        given = solution_of(context, problem, solution) if solution else _live_plan(problem)
        writer = SolutionWriter(problem, given)
        report = writer.report
    errors = write_all(writer, source, outputs)[1]
    if as_json:
        show_json(report.to_dict())
    elif isinstance(problem, RuleProblem):
        show(audit_lines(writer.handover))
    else:
        show(report_lines(report, problem.objective))
    if plot:
        try:
            pyfap.plot(problem, given, plot)
        except InputError as error:
            if report.valid:
                raise
            tell(f"{plot} was not drawn: {error}")
    if errors and report.valid:
        raise InputError("; ".join(errors))
    for text in errors:
        tell(f"Not written: {text}")
    raise Exit(0 if report.valid else 1)
