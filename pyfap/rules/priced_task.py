"""A channel problem with priced separations in a run. The channel check judges what is found."""

from functools import cached_property

from pyfap.base.report import Report
from pyfap.channels.check import check_plan
from pyfap.channels.data import ChannelData, Plan
from pyfap.channels.replanning import Baseline
from pyfap.channels.task import ChannelTask
from pyfap.rules.from_channels import as_rules
from pyfap.rules.task import RuleTask
from pyfap.rules.tuning import Tuning


class PricedChannelTask(RuleTask):
    """It is no ChannelTask, so that the methods that cannot see the prices refuse it."""

    def __init__(self, source: ChannelData, baseline: Baseline | None = None) -> None:
        self.source, self.baseline = source, baseline

    @property
    def stated(self) -> ChannelData:
        return self.source

    @cached_property
    def tuning(self) -> Tuning:  # type: ignore[override]
        return Tuning(as_rules(self.source))

    def replanned(
        self, before: object, max_changes: object, change_cost: object
    ) -> "PricedChannelTask":
        plain = ChannelTask(self.source).replanned(before, max_changes, change_cost)
        return PricedChannelTask(plain.data, plain.baseline)

    def check_plan(self, solution: object) -> Report:
        return check_plan(self.source, solution)

    def plain_solution(self) -> Plan | None:
        return ChannelTask(self.source).plain_solution()
