"""Solutions that take no search and no set-up. They are valid wherever all rules are soft."""

from collections.abc import Sequence

from pyfap.channels.problem import ChannelProblem, Plan
from pyfap.csp.maxsat import MaxSat
from pyfap.csp.problem import PartialCSP
from pyfap.engine.problem import Problem
from pyfap.links.problem import LinkProblem


def _spread(usable: Sequence[int], count: int, turn: int) -> list[int]:
    """Channels as far apart as the list allows, shifted from one cell to the next."""
    if not 0 < count <= len(usable):
        return []
    step = len(usable) // count
    return list(usable[turn % step :: step][:count])


def _channels_in_turn(problem: ChannelProblem) -> Plan:
    limits, plan = problem._restrictions, {}
    for cell, demand in enumerate(problem.demand.tolist()):
        usable = limits.spectrum or ()
        fixed = limits.fixed.get(cell, ())
        if cell in limits.allowed or cell in limits.blocked or fixed:
            own = set(limits.allowed.get(cell, usable))
            if limits.spectrum is not None:
                own &= set(usable)
            usable = tuple(sorted(own.difference(limits.blocked.get(cell, ()), fixed)))
        places = [*fixed, *[None] * (demand - len(fixed))]
        free = iter(_spread(usable, places.count(None), cell))
        plan[problem.cells[cell]] = [next(free, -1) if it is None else it for it in places]
    return plan


def plain_solution(problem: Problem) -> object:
    """A guess for the check to judge, or None."""
    if isinstance(problem, PartialCSP):
        return {variable: values[0] for variable, values in problem.domains.items()}
    if isinstance(problem, MaxSat):
        return dict.fromkeys(problem.variables, False)
    if isinstance(problem, LinkProblem):
        plan = {link: band[0] for link, band in problem.domains.items() if band}
        for link, (frequency, _) in problem._assigned.items():
            if frequency in problem._domains[link]:
                plan[problem.links[link]] = frequency
        return plan
    if isinstance(problem, ChannelProblem) and problem.objective != "span":
        return _channels_in_turn(problem)
    return None
