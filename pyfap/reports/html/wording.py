"""A rule in a few words."""

from pyfap.rules.data import RuleData
from pyfap.rules.rule import ChannelTest, Group, Modulo, Rule, Separation

PLAIN_OVERLAPS: dict[tuple[float, ...], str] = {(1,): "differ", (0, 1): "not be adjacent"}


def _demand(test: ChannelTest) -> str:
    if isinstance(test, Separation):
        return "differ" if test.least == 1 else f"be at least {test.least} apart"
    if isinstance(test, Modulo):
        return f"differ modulo {test.modulus}"
    if isinstance(test, Group):
        return "be equal" if test.size == 1 else f"be in one group of {test.size}"
    return PLAIN_OVERLAPS.get(tuple(map(bool, test.shares)), "not overlap")


def requirement(rule: Rule, data: RuleData) -> str:
    air, channels = data.by_frequency, "channels"
    if air and air.table.title != "GSM" and rule.test == Separation(1):
        return f"{air.table.noun}s {'must' if rule.is_hard else 'should'} not overlap"
    if rule.roles in ("control", "traffic"):
        channels = f"{rule.roles} channels"
    elif rule.roles:
        channels = "a control and a traffic channel"
    return f"{channels} {'must' if rule.is_hard else 'should'} {_demand(rule.test)}"
