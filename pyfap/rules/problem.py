"""A problem around a project's record. `pyfap.Project` makes the record from tables."""

from pyfap.base.labels import Label
from pyfap.base.problem import Problem
from pyfap.rules.data import RuleData


class RuleProblem(Problem[dict[Label, list[int]]]):
    kind = "project"
    _data: RuleData

    @property
    def cells(self) -> tuple[Label, ...]:
        return self._data.cells

    @property
    def current(self) -> dict[Label, list[int]] | None:
        """The live plan, or None if no cell has a channel yet."""
        return self._data.current_plan
