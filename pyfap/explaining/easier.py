"""Easier problems whose solutions are near misses of the real one."""

import math
from collections.abc import Iterable
from copy import copy
from dataclasses import replace

import numpy as np

from pyfap.base.pairs import NO_PAIRS
from pyfap.channels.data import ChannelData, Plan
from pyfap.channels.plan_task import PlanTask
from pyfap.channels.task import ChannelTask
from pyfap.csp.groups.shaped import MOST_VALUES
from pyfap.explaining.puzzle import is_binding
from pyfap.links.data import LinkData
from pyfap.rules.audit import Audit
from pyfap.rules.channel_task import task_of_rules
from pyfap.rules.data import RuleData
from pyfap.rules.rule import Overlap, Rule, Separation


def with_spectrum(data: RuleData, before: Plan | None) -> RuleData:
    """An endless spectrum is cut off well above the channels in use. Proofs then do not carry over."""
    if data.restrictions.bounded:
        return data
    limits = copy(data.restrictions)
    in_use = [it for cell in (*data.current, *(before or {}).values()) for it in cell]
    gaps = [rule.test.least for rule in data.rules if isinstance(rule.test, Separation)]
    room = min(max(gaps, default=1) * int(data.demand.sum()), MOST_VALUES // 2)
    limits.lowest = min(limits.lowest, 1)
    limits.highest = min(max([limits.highest, *in_use]), limits.highest + MOST_VALUES * 4) + room
    limits.spectrum, limits.bounded = tuple(range(limits.lowest, limits.highest + 1)), True
    if limits.lowest == 0:
        others = (cell for cell in range(len(data.cells)) if cell not in limits.allowed)
        zero = {cell: tuple(sorted({0, *limits.blocked.get(cell, ())})) for cell in others}
        limits.blocked = limits.blocked | zero
    return replace(data, restrictions=limits)


def emptied(rules: Iterable[Rule]) -> tuple[Rule, ...]:
    return tuple(replace(rule, pairs=NO_PAIRS) for rule in rules)


def counting_breaks(data: RuleData, source: ChannelData | None) -> PlanTask:
    """Each break of a hard rule costs 1, and nothing else costs anything."""
    if source is not None:
        return ChannelTask(replace(source, objective="violations", restrictions=data.restrictions))
    rules = []
    for rule in data.rules:
        test = rule.test
        if isinstance(test, Overlap):
            test = Overlap(tuple(int(share > 0) for share in test.shares))
        pairs = rule.pairs if rule.is_hard else NO_PAIRS
        rules.append(replace(rule, test=test, pairs=pairs, is_hard=False))
    return task_of_rules(replace(data, objective="interference", rules=tuple(rules)))


def counting_changes(data: RuleData, before: Plan) -> PlanTask:
    """Each change costs 1. Priced rules stay without their pairs, as roles decide what a change is."""
    rules = tuple(it if it.is_hard else replace(it, pairs=NO_PAIRS) for it in data.rules)
    task = task_of_rules(replace(data, objective="interference", rules=rules))
    return task.replanned(before, None, 1)


def excusing(data: RuleData, found: Audit) -> RuleData:
    """Without the pairs of cells that break hard rules in the audited plan."""
    rules, size = [], len(data.cells)
    for entry in found.rules:
        rule, broken = entry.rule, entry.counted.cells
        if rule.is_hard and broken.size:
            ours, theirs = (it.rows.astype(int) * size + it.columns for it in (rule.pairs, broken))
            rule = replace(rule, pairs=rule.pairs.where(~np.isin(ours, theirs)))
        rules.append(rule)
    return replace(data, rules=tuple(rules))


def counting_link_breaks(data: LinkData) -> LinkData:
    """Links that must keep their frequency still must."""
    constraints = (it._replace(cost=1) for it in data.constraints if is_binding(data, it.cost))
    assigned = {
        link: (frequency, math.inf)
        for link, (frequency, cost) in data.assigned.items()
        if is_binding(data, cost)
    }
    return replace(data, objective="cost", constraints=tuple(constraints), assigned=assigned)
