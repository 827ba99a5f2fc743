"""The planner's workbook: their table with the plan in it, and what the plan changes and costs."""

from pyfap.base.errors import InputError
from pyfap.base.report import MOST_LISTED
from pyfap.channels.replanning import count_retuned
from pyfap.formats.sheets.sheet import header_key
from pyfap.reports.handover import Handover
from pyfap.reports.plan_table import NOT_VALID, cell_states, plan_table
from pyfap.reports.reuse import distance_unit
from pyfap.reports.tallies import (
    Rows,
    compared_rule_rows,
    objective_before,
    reuse_facts,
    reuse_rows,
    worst_rows,
    written,
)
from pyfap.reports.xlsx import LONGEST_TEXT, MOST_COLUMNS, MOST_ROWS, Page, write_pages
from pyfap.rules.data import RuleData, SheetValue

MOST_WORST = 200
RULES_TITLE = "Rules before and after"  # a sheet "Rules" would pass for a project's own rules


def ensure_workbook_holds(data: RuleData) -> None:
    rows, headings = (data.sheet.rows, data.sheet.headings) if data.sheet else ((), ())
    width = len(headings) + 2 * int(data.demand.max(initial=0))
    if max(len(rows), len(data.cells)) >= MOST_ROWS or width >= MOST_COLUMNS:
        raise InputError("the plan is larger than a sheet can be: write CSV")
    for row in rows:
        for heading, value in zip(headings, row, strict=True):
            if isinstance(value, str) and len(value) > LONGEST_TEXT:
                raise InputError(f"a text under {heading!r} is too long for a workbook: write CSV")


def _changes(handover: Handover) -> Rows:
    """With the columns by which the network knows each cell, so that the list can be loaded."""
    data, sheet = handover.data, handover.data.sheet
    ids = sheet.id_columns if sheet else ()
    row_of = (
        {cell: row for row, cell in reversed(list(enumerate(sheet.cell_of_row.tolist())))}
        if sheet
        else {}
    )
    headings = [sheet.headings[at] for at in ids] if sheet else []
    sites = None if "site" in map(header_key, headings) else data.sites
    rows: Rows = [["Cell", *["Site"] * (sites is not None), *headings, "Before", "After"]]
    rows[0] += [f"New {it}" for it in sheet.code_parts(None)] if sheet else []
    for label, before, after in handover.changes:
        cell = data.labels.index(label, "a change")
        own: list[SheetValue] = [] if sites is None else [sites[cell]]
        if sheet and ids:
            row = (sheet.radio_rows or {}).get(
                (cell, -1 if before is None else before), row_of[cell]
            )
            own += [sheet.rows[row][at] for at in ids]
        own += [written(data, before), written(data, after)]
        rows.append([str(label), *own, *(sheet.code_parts(after).values() if sheet else ())])
    return rows


def _summary(handover: Handover) -> Rows:
    data, result, states = handover.data, handover.result, cell_states(handover)
    objective = data.objective.capitalize()
    facts: dict[str, SheetValue] = {
        "Project": data.name or None,
        "Plan": "valid (checked)" if handover.report.valid else NOT_VALID,
        f"{objective} before": objective_before(handover),
        f"{objective} after": handover.report.objective,
        "Cells": len(data.cells),
        "Cells planned": int(data.planned.sum()),
        "Cells changed": states.count("yes"),
        "Cells new": states.count("new"),
        "Transmitters retuned": count_retuned(handover.changes),
    }
    for name, both in reuse_facts(handover).items():
        for stage, value in zip(("before", "after"), both, strict=True):
            facts[f"{name} reuse distance {stage} ({distance_unit(data)[0]})"] = value
    if result is not None:
        facts |= {
            "Status": result.status,
            "Reason": result.reason,
            "Lower bound": result.bound,
            "Seconds": round(result.seconds, 2),
            "Method": result.method,
            "Seed": str(result.seed),
        }
    rows: Rows = [["Item", "Value"]]
    rows += [[name, value] for name, value in facts.items() if value is not None]
    return rows + [["Note", text] for text in handover.notes]


def _faults(handover: Handover) -> Rows:
    violations = handover.report.violations
    rows: Rows = [["Rule", f"This plan is {NOT_VALID}. It breaks:"]]
    rows += [[it.rule, it.message.removeprefix(f"{it.rule}: ")] for it in violations]
    listed = sum(it.tally.breaks for it in handover.after.rules if it.rule.is_hard)
    if listed > len(violations) or len(violations) >= MOST_LISTED:
        rows.append([None, f"and more: the sheet {RULES_TITLE} counts them all"])
    return rows


def render(handover: Handover) -> bytes:
    table = plan_table(handover)
    pages = [
        Page(
            "Plan",
            [list(table.headings), *table.rows],
            label_column=table.cell_column,
            stressed_columns=table.added_columns,
            marked={(row + 1, column) for row, column in table.changed},
        ),
        Page("Changes", _changes(handover)),
        Page(RULES_TITLE, compared_rule_rows(handover), has_amounts=True),
        Page("Worst cells", worst_rows(handover, MOST_WORST, compared=True), has_amounts=True),
        Page("Summary", _summary(handover), has_amounts=True, is_prose=True),
    ]
    if reuse := reuse_rows(handover):
        pages.insert(-1, Page("Reuse", reuse))
    if not handover.report.valid:
        pages.insert(0, Page(NOT_VALID, _faults(handover), is_warning=True, is_prose=True))
    return write_pages(pages)
