"""The list of commands, and the small ones themselves."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Context, Exit, Option

import pyfap
from pyfap.base.errors import InputError
from pyfap.base.problem import data_of
from pyfap.cli import generate, options
from pyfap.cli.check import check
from pyfap.cli.compare import compare
from pyfap.cli.display import aligned, amount, conclude, show, show_json, text_rows
from pyfap.cli.init import init
from pyfap.cli.problem_options import with_problem_options
from pyfap.cli.progress import live_progress
from pyfap.cli.reading import problem_of
from pyfap.cli.solve import solve
from pyfap.formats.reading import ensure_input_survives
from pyfap.reports.writing import ensure_sources_survive
from pyfap.rules.problem import RuleProblem

INFO_SECONDS = 1.0  # a longer search gives `info` tighter bounds, but a slower answer

app = typer.Typer(
    help="Frequency assignment and network design: checked solutions, lower bounds and proofs.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

app.command()(init)
app.command()(solve)
app.command()(check)
app.command()(compare)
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


@app.command()
@with_problem_options("format", "encoding", "demand")
def clique(
    context: Context,
    source: options.Input,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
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
    conclude(result, measure, as_json)


@app.command()
@with_problem_options()
def info(
    context: Context,
    source: options.Input,
    as_json: options.Json = False,
) -> None:
    """Describe a problem, with the bounds that a second of search gives."""
    problem = problem_of(context)
    result = pyfap.solve(problem, time_limit=INFO_SECONDS, seed=0)
    facts: dict[str, object] = {
        "kind": problem.kind,
        "objective": problem.objective,
        **data_of(problem).facts(),
        "lower bound": result.bound,
        "upper bound": result.objective,
    }
    if result.reason:
        facts["infeasible" if result.status == "infeasible" else "reason"] = result.reason
    if isinstance(problem, RuleProblem) and problem.current is not None:
        live = pyfap.check(problem, problem.current)
        facts |= {"current valid": live.valid, "current objective": live.objective}
    if as_json:
        show_json({name.replace(" ", "_"): value for name, value in facts.items()})
    else:
        show(aligned(_fact_rows(facts, grouped=isinstance(problem, RuleProblem))))


def _fact_rows(facts: dict[str, object], grouped: bool) -> Iterator[tuple[str, object]]:
    for name, value in facts.items():
        if isinstance(value, str):
            yield from text_rows(name, value)
        elif isinstance(value, bool):
            yield name, "yes" if value else "no"
        else:
            yield name, amount(value) if grouped and isinstance(value, int | float) else value


@app.command()
@with_problem_options()
def convert(
    context: Context,
    source: options.Input,
    output: Annotated[Path, Argument(metavar="OUTPUT", help="Without a suffix, a folder.")],
    to: Annotated[str | None, Option(help="The output's format.", metavar="F")] = None,
    drop: Annotated[
        list[str] | None, Option(help="A part that may be lost.", metavar="NAME")
    ] = None,
) -> None:
    """Write a problem in another format. It refuses, by name, what that would lose."""
    ensure_input_survives(source, output)
    problem = problem_of(context)
    ensure_sources_survive(problem, output)
    pyfap.write(problem, output, format=to, drop=drop or ())
