"""`pyfap compare`."""

import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from multiprocessing import get_context
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option

from pyfap.base.errors import located
from pyfap.base.numbers import whole
from pyfap.base.problem import Problem, choice
from pyfap.cli import options
from pyfap.cli.display import columns, figure, printable, show, show_json
from pyfap.cli.interrupts import INTERRUPTED_EXIT_CODE
from pyfap.cli.outputs import tell
from pyfap.cli.problem_options import with_problem_options
from pyfap.cli.reading import problem_of
from pyfap.comparing import RUN_COLUMNS, SUMMARY_COLUMNS, Trials
from pyfap.engine.method import Method
from pyfap.formats.reading import ensure_input_survives
from pyfap.formats.sheets.csv_and_frames import write_csv
from pyfap.formats.text.files import ensure_writable, replace_file
from pyfap.methods import method_named
from pyfap.reports.plots.figure import ensure_plot_fits
from pyfap.reports.writing import ensure_sources_survive


def _method(text: str) -> Method:
    name, _, settings = text.partition(":")
    return method_named(name, options.parameters_from(settings.split(",") if settings else []))


def _try_output(path: Path, problems: dict[str, Problem]) -> None:
    with located(path):
        choice(path.suffix.lower(), "the suffix", (".csv",))
    for source, problem in problems.items():
        ensure_input_survives(source, path)
        ensure_sources_survive(problem, path)
    ensure_writable(path)


def _could_finish(trials: Trials, jobs: int) -> bool:
    from rich.console import Console
    from rich.progress import track

    pool = ProcessPoolExecutor(jobs, get_context("spawn")) if jobs > 1 else None
    console, is_hidden = Console(stderr=True), not sys.stderr.isatty()
    try:
        with pool or nullcontext():
            steps = trials.steps(pool)
            for _ in track(steps, "runs", len(trials.runs), console=console, disable=is_hidden):
                pass
    except KeyboardInterrupt:
        tell(f"Interrupted after {len(trials.outcomes)} of {len(trials.runs)} runs.")
        return False
    return True


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6g}" if value >= 1 else f"{value:.2g}"
    return "-" if value is None else printable(figure(value))


@with_problem_options()
def compare(
    context: Context,
    sources: Annotated[
        list[str], Argument(metavar="INPUT...", help="Files, folders or built-in names.")
    ],
    method: Annotated[
        list[str],
        Option(
            help="A method, such as ga or ga:population=50,crossover=one-point. Repeat it.",
            metavar="M",
        ),
    ],
    seeds: Annotated[int, Option(help="Runs of each, with the seeds from 0.", metavar="N")] = 5,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    evaluations: options.Evaluations = None,
    jobs: Annotated[int, Option(help="Runs at a time, of one thread each.", metavar="N")] = 1,
    output: Annotated[
        Path | None, Option(help="Write a row a run, as .csv.", metavar="FILE")
    ] = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Run each method on each problem over several seeds, and sum them up."""
    methods = {text: _method(text) for text in method}
    problems = {source: problem_of(context, source) for source in sources}
    limits = {"time_limit": time_limit, "iterations": iterations, "evaluations": evaluations}
    trials = Trials(problems, methods, seeds, limits)
    if output:
        _try_output(output, problems)
    if plot:
        ensure_plot_fits(plot)
    is_finished = _could_finish(trials, whole(jobs, "--jobs", 1, 1024))
    found = trials.comparison()
    if output:
        replace_file(output, write_csv([RUN_COLUMNS, *found._run_rows()]))
    if as_json:
        show_json({"runs": [dict(zip(RUN_COLUMNS, row, strict=True)) for row in found._run_rows()]})
    else:
        show(columns([SUMMARY_COLUMNS, *([*map(_shown, row)] for row in found._summary_rows())], 2))
    for problem, name, error in dict.fromkeys((*key[:2], it) for key, it in found.errors.items()):
        tell(f"{name} failed on {problem}: {error}")
    if plot:
        found.plot(plot)
    raise Exit(int(bool(found.errors)) if is_finished else INTERRUPTED_EXIT_CODE)
