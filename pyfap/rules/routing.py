"""Sends a project to the searches that suit its rules."""

from pyfap.channels.plan_task import PlanTask
from pyfap.rules.data import RuleData
from pyfap.rules.task import RuleTask


def task_of_rules(data: RuleData) -> PlanTask:
    return RuleTask(data)
