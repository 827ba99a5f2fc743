"""A project's plan as text: by rule, before and after, and its worst cells."""

from collections import Counter
from collections.abc import Iterator

from pyfap.base.report import MOST_LISTED, Report, Violation
from pyfap.cli.display import aligned, amount, printable
from pyfap.reports.handover import Handover
from pyfap.reports.plan_table import cell_states
from pyfap.reports.tallies import (
    Rows,
    compared_rule_rows,
    objective_before,
    worst_rows,
)
from pyfap.rules.data import SheetValue

MOST_WORST = 10
EXAMPLES_A_RULE = 3
_TEXT_COLUMNS = ("Rule", "Kind", "Cell", "Site", "Channels")


def _entry(value: SheetValue, is_text: bool) -> str:
    if value is None:
        return "-"
    if isinstance(value, int | float) and not is_text:
        return amount(value, digits=6)
    return printable(str(value))


def _table(rows: Rows) -> Iterator[str]:
    columns = []
    for column in zip(*rows, strict=True):
        is_text = column[0] in _TEXT_COLUMNS
        texts = [_entry(value, is_text) for value in column]
        width = max(map(len, texts))
        columns.append([it.ljust(width) if is_text else it.rjust(width) for it in texts])
    return ("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _rule_lines(rows: Rows) -> Iterator[str]:
    if len(rows) > 1:
        yield from _table(rows)
        if "Breaks among kept" in rows[0]:
            yield "What lies between two kept cells counts for nothing."
        yield ""


def _examples(title: str, entries: tuple[Violation, ...], report: Report) -> Iterator[str]:
    """A few of each rule, and how many more there are."""
    by_rule: dict[str, list[Violation]] = {}
    for entry in entries:
        by_rule.setdefault(entry.rule, []).append(entry)
    totals = {it.name: it.breaks for it in report.rules}
    if entries:
        yield title
    for name, own in by_rule.items():
        yield from (f"  {entry}" for entry in own[:EXAMPLES_A_RULE])
        more = max(totals.get(name, 0), len(own)) - EXAMPLES_A_RULE
        if more > 0:
            least = "at least " if name not in totals and len(own) >= MOST_LISTED else ""
            yield f"  ... and {least}{more:,} more of {name}"
    if entries:
        yield ""


def audit_lines(handover: Handover) -> Iterator[str]:
    report = handover.report
    is_live = handover.plan == list(map(list, handover.data.current))
    yield from _rule_lines(compared_rule_rows(handover, compared=not is_live))
    worst = worst_rows(handover, MOST_WORST, compared=False)
    if len(worst) > 1:
        yield "Worst cells:"
        yield from (f"  {line}" for line in _table(worst))
        yield ""
    yield from _examples("Broken rules:", report.violations, report)
    yield from _examples("Highest costs:", report.penalties, report)
    verdict = "yes" if report.valid else "no"
    yield from aligned([("valid", verdict), (handover.data.objective, amount(report.objective))])


def comparison_lines(handover: Handover) -> Iterator[str]:
    return _rule_lines(compared_rule_rows(handover))


def change_facts(handover: Handover) -> list[tuple[str, object]]:
    """For the summary of a run."""
    before = objective_before(handover)
    if before is None:
        return []
    states = Counter(cell_states(handover))
    changed = f"{states['yes']:,} of {int(handover.data.planned.sum()):,} planned cells"
    if states["new"]:
        changed += f", and {states['new']:,} new"
    return [("before", amount(before)), ("changed", changed)]


def nearest_lines(report: Report) -> Iterator[str]:
    return _examples("The nearest plan is NOT VALID. It breaks:", report.violations, report)
