"""Projects' records made by hand, and their rules applied in plain Python."""

import numpy as np

from pyfap.base.labels import Labels
from pyfap.base.pairs import NO_PAIRS, Pairs
from pyfap.base.problem import holding
from pyfap.channels.restrictions import Restrictions
from pyfap.rules.data import RuleData
from pyfap.rules.problem import RuleProblem
from pyfap.rules.rule import Group, Modulo, Rule, Separation


def rule(name, test, pairs, roles=None):
    """Hard for a list of pairs of positions, and priced for a mapping by them."""
    prices = pairs if isinstance(pairs, dict) else dict.fromkeys(pairs, 1)
    entries = sorted((min(pair), max(pair), price) for pair, price in prices.items())
    found = Pairs(*map(np.array, zip(*entries, strict=True))) if entries else NO_PAIRS
    return Rule(name=name, test=test, pairs=found, is_hard=prices is not pairs, roles=roles)


def project(demand, rules, spectrum=None, *, current=None, kept=(), limits=None, **fields):
    """`demand` is a mapping by cell, and `limits` holds further arguments of Restrictions."""
    labels, current = Labels(list(demand), "cell"), current or {}
    demands = np.array(
        [len(current.get(it, ())) if it in kept else demand[it] for it in demand], int
    )
    limits = dict.fromkeys(["allowed", "blocked", "fixed"]) | (limits or {})
    data = RuleData(
        labels=labels,
        demand=demands,
        restrictions=Restrictions(labels, demands, spectrum, **limits),
        rules=tuple(rules),
        current=tuple(tuple(current.get(cell, ())) for cell in demand),
        planned=np.array([cell not in kept for cell in demand], bool),
        **{"name": "", "objective": "interference"} | fields,
    )
    return holding(RuleProblem, data)


def share(test, one, other):
    if isinstance(test, Separation):
        return abs(one - other) < test.least
    if isinstance(test, Modulo):
        return (one - other) % test.modulus == 0
    if isinstance(test, Group):
        return one // test.size != other // test.size
    return test.shares[abs(one - other)] if abs(one - other) < len(test.shares) else 0


def value(data, plan):
    """The objective of a plan by position, or None if it breaks a hard rule."""
    total = 0
    for entry in data.rules:
        for row, column, price in zip(*(part.tolist() for part in entry.pairs), strict=True):
            if not (data.planned[row] or data.planned[column]):
                continue
            for first, one in enumerate(plan[row]):
                for second, other in enumerate(plan[column]):
                    roles = ["traffic", "mixed", "control"][(first == 0) + (second == 0)]
                    if (row != column or first < second) and entry.roles in (None, roles):
                        if entry.is_hard and share(entry.test, one, other):
                            return None
                        total += price * share(entry.test, one, other)
    channels = [channel for cell in plan for channel in cell] or [0]
    return max(channels) - min(channels) if data.objective == "span" else total
