"""Sends a project to the searches that suit its rules."""

from pyfap.channels.plan_task import PlanTask
from pyfap.rules.channel_task import ProjectChannelTask
from pyfap.rules.channel_terms import channel_terms
from pyfap.rules.data import RuleData
from pyfap.rules.task import RuleTask


def task_of_rules(data: RuleData) -> PlanTask:
    """It builds no model, as `check` comes this way too."""
    terms = channel_terms(data)
    return RuleTask(data) if terms is None else ProjectChannelTask(data, terms)
