"""What all tasks whose solution is a channel plan share: the comparison with a plan on air."""

from abc import abstractmethod
from dataclasses import replace
from typing import Protocol

from pyfap.base.labels import Labels
from pyfap.base.numbers import exactly, number, whole
from pyfap.base.report import Report, Violation
from pyfap.base.result import Change
from pyfap.channels.data import listed_channels
from pyfap.channels.replanning import Baseline, count_retuned
from pyfap.engine.task import Task


class Cells(Protocol):
    @property
    def labels(self) -> Labels: ...
    @property
    def objective(self) -> str: ...
    @property
    def has_roles(self) -> bool: ...


class PlanTask(Task):
    data: Cells
    baseline: Baseline | None

    @property
    def stated(self) -> Cells:
        """The record whose cells a solution lists, where `data` is derived from another."""
        return self.data

    @property
    def objective(self) -> str:
        return self.stated.objective

    @abstractmethod
    def replanned(self, before: object, max_changes: object, change_cost: object) -> "PlanTask":
        """This task, with a plan to compare each solution with."""

    @abstractmethod
    def check_plan(self, solution: object) -> Report:
        """The check without the limit on changes."""

    def baseline_of(self, before: object, max_changes: object, change_cost: object) -> Baseline:
        return Baseline(
            listed_channels(self.stated.labels, before),
            self.stated.has_roles,
            None if max_changes is None else whole(max_changes, "max_changes"),
            0 if change_cost is None else number(change_cost, "change_cost", 0, 1e15),
        )

    def check(self, solution: object) -> Report:
        report, baseline = self.check_plan(solution), self.baseline
        if report.valid and baseline and baseline.max_changes is not None:
            count = count_retuned(self.changes(solution))
            if count > baseline.max_changes:
                fault = Violation("changes", (), f"{count} transmitters change", count)
                return replace(report, valid=False, violations=(fault,))
        return report

    def changes(self, solution: object) -> tuple[Change, ...]:
        if not self.baseline:
            return ()
        labels = self.stated.labels
        return tuple(self.baseline.changes(labels.names, labels.keyed(solution, "the plan")))

    def score(self, solution: object, objective: float) -> float:
        if self.baseline and self.baseline.change_cost:
            count = count_retuned(self.changes(solution))
            return exactly(objective) + self.baseline.price(count)
        return objective

    def extras(self, solution: object) -> dict[str, object]:
        return {"changes": self.changes(solution)} if self.baseline else {}
