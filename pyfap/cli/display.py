"""Results and reports as plain text or JSON. Labels are never read as markup."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NoReturn

from typer import Exit

from pyfap.base.labels import Label
from pyfap.base.report import MOST_LISTED, Report, Violation
from pyfap.base.result import Change, Result, jsonable
from pyfap.channels.replanning import count_retuned
from pyfap.cli.interrupts import INTERRUPTED_EXIT_CODE

MOST_ROWS = 40
MOST_CONTRIBUTORS = 10
MOST_IN_FULL = 1e18
_ENDINGS = {
    "proof": "a proof",
    "target": "the target",
    "time": "the time limit",
    "iterations": "the iteration limit",
    "evaluations": "the evaluation limit",
    "convergence": "the method's own rule",
    "callback": "the callback",
    "interrupt": "Ctrl-C",
}


def figure(value: object) -> str:
    if value is None:
        return "none"
    if isinstance(value, float) and value.is_integer() and abs(value) < MOST_IN_FULL:
        return str(int(value))
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def amount(value: float | None, digits: int = 10) -> str:
    """With separators, and in full if it is whole or large."""
    if value is None:
        return "none"
    if isinstance(value, int):
        return f"{value:,}"
    is_full = (value.is_integer() or abs(value) >= 10**digits - 1) and abs(value) < MOST_IN_FULL
    return f"{value:,.0f}" if is_full else f"{value:,.{digits}g}"


def printable(line: str) -> str:
    return "".join(sign if sign.isprintable() else repr(sign)[1:-1] for sign in line)


def show(lines: Iterable[str]) -> None:
    for line in lines:
        print(printable(line))


def show_json(document: object) -> None:
    print(json.dumps(jsonable(document), allow_nan=False))


def aligned(rows: Iterable[tuple[object, object]], indent: str = "") -> Iterator[str]:
    entries = [(str(name), value) for name, value in rows]
    width = max((len(name) for name, _ in entries), default=0)
    return (f"{indent}{name:<{width}}  {figure(value)}".rstrip() for name, value in entries)


def _entry_lines(solution: Mapping[Label, object] | Sequence[object]) -> list[str]:
    if isinstance(solution, Mapping):
        rows = (
            (label, " ".join(map(str, value)) if isinstance(value, list) else value)
            for label, value in solution.items()
        )
        return list(aligned(rows))
    edges = [entry for entry in solution if isinstance(entry, list)]
    if edges:
        return [f"{one} - {other}" for one, other in edges]
    return [" ".join(map(str, solution))]


def solution_lines(result: Result) -> Iterator[str]:
    if result.solution is not None:
        lines = _entry_lines(result.solution)
        # A pipe or a file gets the whole solution; only a terminal is spared.
        most = MOST_ROWS if sys.stdout.isatty() else len(lines)
        yield from lines[:most]
        if len(lines) > most:
            yield f"... and {len(lines) - most:,} more: --output FILE or --json gives them all"
        yield ""


def change_lines(changes: tuple[Change, ...]) -> Iterator[str]:
    moves = ((cell, f"{figure(old)} -> {figure(new)}") for cell, old, new in changes)
    yield "Changes:"
    yield from aligned(islice(moves, MOST_ROWS), "  ")
    if len(changes) > MOST_ROWS:
        yield f"  ... and {len(changes) - MOST_ROWS:,} more: --json lists them"
    yield ""


def text_rows(name: str, text: str) -> list[tuple[str, object]]:
    """For `aligned`, a text of several lines under one name."""
    return [("" if at else name, line) for at, line in enumerate(text.split("\n"))]


def summary_lines(
    result: Result,
    objective: str,
    facts: Iterable[tuple[str, object]] = (),
    written: Callable[[float], str] = figure,
) -> Iterator[str]:
    rows: list[tuple[str, object]] = [("status", result.status)]
    if result.status == "optimal":
        rows = [("status", "optimal (proved)")]
    if result.reason:
        rows += text_rows("reason", result.reason)
    if result.objective is not None:
        rows.append((objective, f"{written(result.objective)} (checked)"))
    if result.bound is not None:
        gap = f" (gap {result.gap:.2%})" if result.gap else ""
        rows.append(("bound", written(result.bound) + gap))
    if result.changes is not None:
        rows.append(("retuned", written(count_retuned(result.changes))))
    rows += facts
    best = "" if result.seconds_to_best is None else f", best after {result.seconds_to_best:.2f} s"
    rows.append(("time", f"{result.seconds:.2f} s{best}, stopped by {_ENDINGS[result.stopped_by]}"))
    threads = f"{result.threads} threads" if result.threads > 1 else "1 thread"
    rows.append(("method", f"{result.method}, seed {result.seed}, {threads}"))
    return aligned(rows)


def search_lines(result: Result) -> Iterator[str]:
    """A table of ``details["searches"]``, which only auto has."""
    counts = "evaluations", "improvements", "bounds"
    rows = [
        (row["name"], f"{row['seconds']:.2f}", *(f"{row[it]:,}" for it in counts))
        for row in result.details.get("searches", ())
    ]
    if rows:
        yield ""
        yield from columns([("search", "seconds", *counts), *rows])


def columns(rows: Sequence[Sequence[str]], names: int = 1) -> Iterator[str]:
    """The first few are names, and stand to the left."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        figures = map(str.rjust, row[names:], widths[names:])
        yield "  ".join([*map(str.ljust, row[:names], widths), *figures])


def exit_code(result: Result) -> int:
    if result.stopped_by == "interrupt":
        return INTERRUPTED_EXIT_CODE
    return 1 if result.solution is None else 0


def conclude(result: Result, objective: str, as_json: bool) -> NoReturn:
    """Print the result, and end the command with the exit code that it calls for."""
    if as_json:
        show_json(result.to_dict())
    else:
        show([*solution_lines(result), *summary_lines(result, objective)])
    raise Exit(exit_code(result))


def _listing(title: str, entries: tuple[Violation, ...]) -> Iterator[str]:
    if entries:
        yield ""
        qualifier = "at least " if len(entries) >= MOST_LISTED else ""
        yield f"{title} ({qualifier}{len(entries):,}):"
        worst = sorted(entries, key=lambda entry: -entry.amount)
        yield from (f"  {entry}" for entry in worst[:MOST_ROWS])
        if len(entries) > MOST_ROWS:
            yield f"  ... and {len(entries) - MOST_ROWS:,} more: --json lists them"


def _verdict(report: Report) -> list[tuple[str, str]]:
    if report.valid and report.violations:
        # The objective counts the broken separations, but a bare "yes" would pass for a clean plan.
        return [
            ("complete", "yes: every demand and restriction is met"),
            ("conflict-free", "no: the separations below are broken"),
        ]
    return [("valid", "yes" if report.valid else "no")]


def report_lines(report: Report, objective: str) -> Iterator[str]:
    yield from aligned([*_verdict(report), (objective, report.objective)])
    yield from _listing("Conflicts" if report.valid else "Broken rules", report.violations)
    yield from _listing("Costs", report.penalties)
    if report.contributors:
        yield ""
        harm = "interference" if objective == "interference" else "violations"
        yield f"Cells with the most {harm}:"
        shares = islice(report.contributors.items(), MOST_CONTRIBUTORS)
        yield from aligned(((cell, f"{share:.4g}") for cell, share in shares), "  ")
