"""Cautions on the arguments of a channel problem that cannot affect its plans."""

from typing import TYPE_CHECKING

from pyfap.engine.errors import listed
from pyfap.engine.notes import caution

if TYPE_CHECKING:
    from pyfap.channels.problem import ChannelProblem


def caution_unused(problem: "ChannelProblem") -> None:
    limits = problem._restrictions
    if problem.objective != "interference" and (problem._co.size or problem._adjacent.size):
        cause = f"the objective is {problem.objective}"
        if not limits.bounded:
            cause = f"there is no spectrum, so {cause}. Give one, such as --channels K"
        caution(f"the interference has no effect: {cause}")
    if problem.objective == "interference" and not (problem._co.size or problem._adjacent.size):
        caution("the objective is interference, but there is none: every valid plan costs 0")
    if problem.demand.max(initial=0) <= 1:
        roles = {"traffic": problem._traffic_gaps, "mixed": problem._mixed_gaps}
        for role in (role for role, pairs in roles.items() if pairs.size):
            caution(f"{role}_separation has no effect: no cell demands more than one channel")
    if limits.spectrum is not None:
        spectrum = set(limits.spectrum)
        idle = [
            problem.cells[cell]
            for cell, channels in limits.blocked.items()
            if channels and spectrum.isdisjoint(channels)
        ]
        if idle and len(idle) == sum(map(bool, limits.blocked.values())):
            caution(
                f"blocked has no effect: its channels for {listed(idle, 5)} are outside the spectrum"
            )
