"""Sends a project or a channel problem to the searches that suit its rules."""

from pyfap.channels.data import ChannelData
from pyfap.channels.plan_task import PlanTask
from pyfap.channels.task import ChannelTask
from pyfap.rules.channel_task import ProjectChannelTask
from pyfap.rules.channel_terms import channel_terms
from pyfap.rules.data import RuleData
from pyfap.rules.priced_task import PricedChannelTask
from pyfap.rules.task import RuleTask


def task_of_channels(data: ChannelData) -> PlanTask:
    if data.priced_gaps.size and data.objective == "interference":
        return PricedChannelTask(data)
    return ChannelTask(data)


def task_of_rules(data: RuleData) -> PlanTask:
    """It builds no model, as `check` comes this way too."""
    terms = channel_terms(data)
    return RuleTask(data) if terms is None else ProjectChannelTask(data, terms)
