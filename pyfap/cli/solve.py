"""`pyfap solve`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from typer import Context, Exit, Option

import pyfap
from pyfap.base.errors import InputError
from pyfap.base.problem import Problem
from pyfap.base.result import Progress, Result
from pyfap.cli import options
from pyfap.cli.audit import change_facts, comparison_lines, nearest_lines
from pyfap.cli.checkpoint import Checkpoint
from pyfap.cli.cluster import cluster_client
from pyfap.cli.display import (
    amount,
    change_lines,
    exit_code,
    figure,
    search_lines,
    show,
    show_json,
    solution_lines,
    summary_lines,
)
from pyfap.cli.interrupts import INTERRUPTED_EXIT_CODE
from pyfap.cli.outputs import Saved, nearest_path, tell, tried_outputs, write_all
from pyfap.cli.problem_options import with_problem_options
from pyfap.cli.progress import live_progress, showing_log
from pyfap.cli.reading import printing_notes, problem_of, start_of
from pyfap.engine.run import Callback
from pyfap.formats.solution_files import suffix_of
from pyfap.methods import METHODS, method_named
from pyfap.reports.copies import Copies
from pyfap.reports.plots.figure import SUFFIXES as PICTURES
from pyfap.reports.plots.figure import ensure_plot_fits
from pyfap.reports.writing import SolutionWriter, is_same_file
from pyfap.rules.problem import RuleProblem


@with_problem_options()
def solve(
    context: Context,
    source: options.Input,
    method: Annotated[str, Option(help=f"One of {', '.join(METHODS)}.", metavar="M")] = "auto",
    param: Annotated[
        list[str] | None, Option(help="A parameter of the method.", metavar="NAME=VALUE")
    ] = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    evaluations: options.Evaluations = None,
    patience: Annotated[
        float | None, Option(help="Stop after so many seconds without a gain.", metavar="S")
    ] = None,
    target: Annotated[str | None, Option(help="Stop at this objective.", metavar="V")] = None,
    seed: options.Seed = None,
    threads: Annotated[int | None, Option(help="By default, all cores.", metavar="N")] = None,
    initial: Annotated[
        Path | None, Option(help="A solution to start from.", metavar="FILE")
    ] = None,
    max_changes: Annotated[
        int | None,
        Option(help="Retune at most this many of the current or initial plan.", metavar="N"),
    ] = None,
    change_cost: Annotated[
        float | None, Option(help="The price of retuning one transmitter.", metavar="C")
    ] = None,
    fewest_changes: Annotated[
        bool,
        Option(
            "--fewest-changes",
            help="The fewest retunes that give a valid plan, and then the least cost.",
        ),
    ] = False,
    output: options.Outputs = None,
    write_back: Annotated[
        Path | None,
        Option(
            help="Write a copy of your own file of cells, with only the planned values changed.",
            metavar="PATH",
        ),
    ] = None,
    plot: options.Plot = None,
    scheduler: Annotated[
        str | None, Option(help="Run islands on this Dask cluster.", metavar="ADDRESS")
    ] = None,
    as_json: options.Json = False,
    verbose: Annotated[
        bool, Option("--verbose", help="Log the run, and show what each search used and gained.")
    ] = False,
) -> None:
    """Search for the best solution. With no limit, auto takes at most 10 s."""
    chosen = method_named(method, options.parameters_from(param or []))
    problem = problem_of(context)
    start = None if initial is None else start_of(context, problem, initial)
    outputs = tried_outputs(problem, source, output)
    copies = None if write_back is None else Copies(problem, write_back)
    if copies and {it.resolve() for it in copies.targets} & {it.resolve() for it in outputs}:
        raise InputError(f"{write_back}: --output and --write-back need different files")
    if copies and initial and any(is_same_file(initial, it) for it in copies.targets):
        raise InputError(f"{write_back}: that would overwrite the input: choose another name")
    if plot:
        ensure_plot_fits(plot)
    if threads is None:
        threads = 1 if scheduler else options.usable_cores()
    try:
        watching = showing_log() if verbose else live_progress(problem.objective)
        with cluster_client(scheduler) as client, watching as display:
            result = pyfap.solve(
                problem,
                chosen,
                time_limit=time_limit,
                iterations=iterations,
                evaluations=evaluations,
                patience=patience,
                target=None if target is None else options.number_from(target, "--target"),
                seed=seed,
                threads=threads,
                initial=start,
                callback=_watcher(problem, display, outputs),
                executor=client,
                max_changes=max_changes,
                change_cost=change_cost,
                fewest_changes=fewest_changes,
            )
    except pyfap.Interrupted as interrupt:
        result = interrupt.result
    writer = SolutionWriter(problem, result)
    written, errors, is_interrupted = _save(writer, source, outputs)
    if copies and (result.solution is None or is_interrupted):
        tell(
            f"{'Interrupted' if is_interrupted else 'There is no solution'}, so {write_back} was not written."
        )
    elif copies:
        try:
            with printing_notes():
                written += copies.write(writer.handover)
        except InputError as error:
            errors.append(str(error))
    if plot and (is_interrupted or not _could_plot(problem, result, plot)):
        is_interrupted = True
        tell(f"Interrupted, so {plot} was not written.")
    if as_json:
        show_json(result.to_dict())
    else:
        show(_result_lines(writer, result, written))
        show(search_lines(result) if verbose else ())
    if errors:
        raise InputError("; ".join(errors))
    raise Exit(INTERRUPTED_EXIT_CODE if is_interrupted else exit_code(result))


def _could_plot(problem: Problem, result: Result, path: Path) -> bool:
    try:
        pyfap.plot(problem, result, path)
    except KeyboardInterrupt:
        return False
    return True


def _watcher(problem: Problem, display: Callback | None, outputs: list[Path]) -> Callback | None:
    """The run's callback: it shows the progress, and keeps the best solution on disk."""
    if not outputs:
        return display
    checkpoint = Checkpoint(problem, outputs)

    def watch(progress: Progress) -> None:
        if display is not None:
            display(progress)
        checkpoint(progress)

    return watch


def _save(writer: SolutionWriter, source: str, outputs: list[Path]) -> Saved:
    if not writer.is_nearest:
        return write_all(writer, source, outputs)
    for path in outputs:
        older = " The file of that name is an older one." if path.is_file() else ""
        tell(f"There is no solution, so {path} was not written.{older}")
    if writer.plan is None:
        return Saved([], [])
    files = [it for it in outputs if it.is_file() or not it.exists()]  # not beside a device
    saved = write_all(writer, source, map(nearest_path, files))
    flaw = "has too many changes" if writer.report.valid else "is NOT VALID"
    for path in saved.written:
        tell(f"The nearest plan, which {flaw}, is in {path}.")
    for error in saved.errors:
        tell(f"The nearest plan was not written: {error}")
    return saved._replace(errors=[])


def _result_lines(writer: SolutionWriter, result: Result, written: list[Path]) -> Iterator[str]:
    is_project = isinstance(writer.problem, RuleProblem)
    is_saved = any(suffix_of(path) not in PICTURES for path in written)
    facts: list[tuple[str, object]] = []
    if not is_saved:
        yield from solution_lines(result)
    if result.changes and not (is_saved and is_project):
        yield from change_lines(result.changes)
    if result.solution is None and result.nearest is not None:
        yield from nearest_lines(writer.report)
        if not written:
            facts.append(("nearest", "--output FILE or --json gives that plan"))
    elif result.solution is not None and is_project:
        yield from comparison_lines(writer.handover)
        facts += change_facts(writer.handover)
    if result.solution is not None and isinstance(
        needed := result.details.get("changes_needed"), dict
    ):
        proof = (
            "proved"
            if needed["most"] <= needed["least"]
            else f"not proved: at least {needed['least']:,} retunes are needed"
        )
        facts.append(("fewest", proof))
    if written and is_project:
        facts.append(("written", ", ".join(map(str, written))))
    objective = writer.problem.objective
    yield from summary_lines(result, objective, facts, amount if is_project else figure)
