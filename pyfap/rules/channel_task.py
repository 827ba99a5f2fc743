"""A project in a run of the channel searches. Its own rules judge what they find."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from pyfap.base.numbers import State
from pyfap.base.report import Report
from pyfap.channels.data import ChannelData, Plan, listed_channels
from pyfap.channels.model import ChannelModel
from pyfap.channels.plan_task import PlanTask
from pyfap.channels.replanning import Baseline
from pyfap.channels.task import ChannelTask, channels_in_turn
from pyfap.rules.as_channels import Compiled, as_channels
from pyfap.rules.channel_terms import Term, channel_terms
from pyfap.rules.check import check_rules
from pyfap.rules.data import RuleData
from pyfap.rules.task import RuleTask
from pyfap.rules.tuning import Tuning, tuning_of


class ProjectChannelTask(ChannelTask):
    """Solutions and `baseline` go by the project's cells; states and `data` by the compiled ones."""

    def __init__(
        self, tuning: Tuning, terms: tuple[Term, ...], baseline: Baseline | None = None
    ) -> None:
        self.tuning, self.project, self.terms, self.baseline = (
            tuning,
            tuning.stated,
            terms,
            baseline,
        )

    @property
    def stated(self) -> RuleData:
        return self.project

    @cached_property
    def compiled(self) -> Compiled:
        return as_channels(self.tuning.data, self.terms)

    @cached_property
    def data(self) -> ChannelData:  # type: ignore[override]
        return self.compiled.data

    @cached_property
    def model(self) -> ChannelModel:
        if (baseline := self.tuning.baseline(self.baseline)) is None:
            return ChannelModel(self.data, None)
        return ChannelModel(self.data, replace(baseline, plan=self._renumbered(baseline.plan)))

    def _renumbered(self, plan: Mapping[int, list[int]]) -> dict[int, list[int]]:
        _, cells, anchors = self.compiled
        planned = {at: plan[cell] for at, cell in enumerate(cells) if cell in plan}
        return planned | {at: [channel] for at, channel in enumerate(anchors, len(cells))}

    def replanned(
        self, before: object, max_changes: object, change_cost: object
    ) -> "ProjectChannelTask":
        baseline = self.baseline_of(before, max_changes, change_cost)
        return ProjectChannelTask(self.tuning, self.terms, baseline)

    def check_plan(self, solution: object) -> Report:
        return check_rules(self.project, solution)

    def encode(self, solution: object) -> State:
        plan = self.tuning.positions(listed_channels(self.project.labels, solution))
        return self.model.encode(self._renumbered(plan))

    def decode(self, state: State) -> Plan:
        plan = [list(channels) for channels in self.project.current]
        for cell, channels in zip(self.compiled.cells, self.model.decode(state), strict=False):
            plan[cell] = channels
        return dict(zip(self.project.cells, self.tuning.numbers(plan, self.baseline), strict=True))

    def check_seconds(self) -> float:
        return RuleTask(self.project, None, self.tuning).check_seconds()

    def plain_solution(self) -> Plan | None:
        project = self.project
        if self.objective == "span" or self.tuning.data is not project:
            return None
        return {
            project.cells[cell]: channels_in_turn(project.restrictions, cell, demand)
            if project.planned[cell]
            else list(project.current[cell])
            for cell, demand in enumerate(project.demand.tolist())
        }


def task_of_rules(data: RuleData) -> PlanTask:
    """As cells if they can express its rules. It builds no model, as `check` comes this way too."""
    tuning = tuning_of(data)
    is_round = data.air is not None and data.air.table.bands[0].is_circle
    terms = None if is_round else channel_terms(tuning.data)
    return RuleTask(data, None, tuning) if terms is None else ProjectChannelTask(tuning, terms)
