"""Opens a project file, or a workbook that may be a project by itself."""

from collections.abc import Mapping
from pathlib import Path

from pyfap.base.errors import InputError, located, shown
from pyfap.base.notes import caution, pass_on, taking_notes
from pyfap.base.numbers import whole
from pyfap.base.problem import Problem
from pyfap.channels.restrictions import MAX_RANGE
from pyfap.formats.reading import read_source
from pyfap.formats.sheets.sheet import collector_paused, header_key
from pyfap.planning.project import Project, stated_project
from pyfap.planning.statement.document import from_project_file, from_workbook
from pyfap.planning.statement.rules_sheet import holds_rules
from pyfap.planning.tables.loading import Loader


def _changes(options: Mapping[str, object], file: Path) -> dict[str, object]:
    """The options of `read` as a project's settings."""
    given = {name: value for name, value in options.items() if value is not None}
    with located(file):
        for name in given.keys() - {"objective", "channels"}:
            hint = ": give the cells a demand column" if name == "demand" else ""
            raise InputError(f"{name}={shown(given[name])} does not apply to a project{hint}")
        if "channels" in given:
            given["spectrum"] = range(1, whole(given.pop("channels"), "channels", 1, MAX_RANGE) + 1)
    return given


@collector_paused()
def open_project_file(file: Path, options: Mapping[str, object]) -> Project:
    loader, changes = Loader(), _changes(options, file)
    return stated_project(from_project_file(file, loader), loader, changes)


@collector_paused()
def open_workbook(file: Path, options: Mapping[str, object]) -> Problem:
    """A workbook whose other sheets are a problem by themselves stays that problem."""
    loader = Loader()
    with taking_notes() as loading, located(file):
        sheets = loader.sheets(file)
    by_key = {header_key(title): sheet for title, sheet in sheets.items()}
    if "rules" not in by_key:  # it is hidden or empty
        return read_source(file, None, options)
    has_rules = holds_rules(by_key["rules"])
    if "relations" in by_key or "cells" not in by_key:
        try:
            with taking_notes() as reading:
                problem = read_source(file, None, options)
        except InputError:
            if not has_rules:
                raise
        else:
            pass_on(reading)
            if has_rules:
                caution(
                    f"{by_key['rules'].source}: these rules are not applied, as the other sheets "
                    "are a problem by themselves. A project has a sheet cells and none named "
                    "relations, or else a project file"
                )
            return problem
    pass_on(loading)
    return stated_project(from_workbook(file, sheets, loader), loader, _changes(options, file))
