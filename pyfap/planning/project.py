"""The public project: tables and rules in, a problem out."""

from collections.abc import Mapping
from copy import deepcopy
from os import PathLike
from typing import Literal, Self

from pyfap.base.errors import InputError, shown
from pyfap.base.kinds import (
    Channels,
    Items,
    Keyed,
)
from pyfap.base.notes import is_taking_notes, pass_on, taking_notes
from pyfap.planning.compiling.catalogue import Catalogue, load_catalogue
from pyfap.planning.compiling.compiler import compile_project
from pyfap.planning.statement.document import Statement, from_python, rules_from_python
from pyfap.planning.statement.keys import Section, advice
from pyfap.planning.statement.rules import RuleSpec
from pyfap.planning.statement.settings import (
    MOST_PAIRS,
    SETTING_KEYS,
    Settings,
    changed,
    parse_settings,
)
from pyfap.planning.tables.loading import Loader
from pyfap.rules.problem import RuleProblem


class Project(RuleProblem):
    """Cells under named rules, with the keys of a project file.

    `cells` and each of the `tables` is a pandas frame, a path, or a dict of that table's keys with
    either ``frame`` or ``file``, as in ``{"frame": cells, "columns": {"cell": "Cell Name"}}``.
    `rules` is a list of dicts, or a frame with a column for each key. A spectrum is a list or a
    range of channels, or text such as "1-20 25". A rule that would select more than `max_pairs`
    pairs of cells is refused. `bands` names a table such as "gsm" or "wifi", by which tests go by
    frequency. For Wi-Fi, `band_channels` gives a band a spectrum of its own, and ``radar=False``
    leaves out the channels that need radar detection.

    Examples
    --------
    >>> import pandas as pd
    >>> cells = pd.DataFrame({"cell": ["a", "b"], "site": ["s", "s"]})
    >>> rules = [{"name": "site", "same": "site", "separation": 2}]
    >>> pyfap.solve(pyfap.Project(cells, rules, spectrum="1-3")).status
    'optimal'
    """

    _settings: dict[str, object]
    _rules: tuple[dict[str, object], ...]
    _catalogue: Catalogue

    def __init__(
        self,
        cells: Keyed | str | PathLike[str],
        rules: Items,
        *,
        tables: Mapping[str, object] | None = None,
        spectrum: Channels | str | None = None,
        control_spectrum: Channels | str | None = None,
        traffic_spectrum: Channels | str | None = None,
        objective: Literal["interference", "span"] = "interference",
        name: str = "",
        max_pairs: int = MOST_PAIRS,
        bands: str | None = None,
        band_channels: Mapping[str, Channels | str] | None = None,
        radar: bool | None = None,
    ) -> None:
        arguments = {
            "cells": cells,
            "rules": rules,
            "tables": tables,
            "spectrum": spectrum,
            "control_spectrum": control_spectrum,
            "traffic_spectrum": traffic_spectrum,
            "objective": objective,
            "name": name,
            "max_pairs": max_pairs,
            "bands": bands,
            "band_channels": band_channels,
            "radar": radar,
        }
        loader = Loader()
        statement = from_python(arguments, loader)
        settings = parse_settings(statement.top)
        _fill(self, settings, load_catalogue(statement, loader), statement.rules)

    @property
    def rules(self) -> list[dict[str, object]]:
        """The rules as they were stated, in a form that `replace` takes."""
        return deepcopy(list(self._rules))

    def replace(self, **changes: object) -> Self:
        """A copy with other rules or settings, on the same tables. No file is read again."""
        for key in changes:
            if key in ("cells", "tables"):
                raise InputError(f"replace keeps the {key}: build a new project to change them")
            if key not in (known := ("rules", *SETTING_KEYS)):
                raise InputError(f"a project has no {shown(key)} to replace: {advice(key, known)}")
        copy = type(self).__new__(type(self))
        with taking_notes() as taken:
            rules = rules_from_python(changes.pop("rules", self._rules))
            settings = parse_settings(Section(changed(self._settings, changes)))
            _fill(copy, settings, self._catalogue, rules)
        vars(copy)["_argument_notes"] = tuple(taken)
        if not is_taking_notes():
            pass_on(entry for entry in taken if entry.text not in self.notes)
        return copy


def _fill(
    project: Project, settings: Settings, catalogue: Catalogue, rules: tuple[RuleSpec, ...]
) -> None:
    pass_on(catalogue.notes)
    vars(project).update(
        _data=compile_project(settings, catalogue, rules),
        _settings=dict(vars(settings)),
        _rules=tuple(deepcopy(dict(rule.section.values)) for rule in rules),
        _catalogue=catalogue,
    )


def stated_project(statement: Statement, loader: Loader, changes: dict[str, object]) -> Project:
    """The project that a file states, with other values for some of its settings."""
    stated = parse_settings(statement.top)
    settings = parse_settings(Section(changed(dict(vars(stated)), changes)))
    project = Project.__new__(Project)
    _fill(project, settings, load_catalogue(statement, loader), statement.rules)
    return project


def catalogue_of(project: Project) -> Catalogue:
    return project._catalogue
