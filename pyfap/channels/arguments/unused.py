"""Cautions on the arguments of a channel problem that cannot affect its plans."""

from pyfap.base.errors import listed
from pyfap.base.notes import caution
from pyfap.channels.data import ChannelData
from pyfap.channels.restrictions import Restrictions, channel_set


def caution_unused_spectrum(limits: Restrictions, spectrum: object) -> None:
    """For a spectrum that is given beside both bands."""
    if channel_set(spectrum, "spectrum") != limits.spectrum:
        caution("spectrum has no effect: control_spectrum and traffic_spectrum are both given")


def caution_unused(data: ChannelData) -> None:
    limits = data.restrictions
    if data.objective != "interference" and data.has_prices:
        cause = f"the objective is {data.objective}"
        if not limits.bounded:
            cause = f"there is no spectrum, so {cause}. Give one, such as --channels K"
        unused = "the interference" if data.co.size or data.adjacent.size else "priced_separation"
        caution(f"{unused} has no effect: {cause}")
    if data.objective == "interference" and not data.has_prices:
        caution("the objective is interference, but there is none: every valid plan costs 0")
    if data.demand.max(initial=0) <= 1:
        roles = {"traffic": data.traffic_gaps, "mixed": data.mixed_gaps}
        for role in (role for role, pairs in roles.items() if pairs.size):
            caution(f"{role}_separation has no effect: no cell demands more than one channel")
    if limits.spectrum is not None:
        spectrum = set(limits.spectrum)
        idle = [
            data.cells[cell]
            for cell, channels in limits.blocked.items()
            if channels and spectrum.isdisjoint(channels)
        ]
        if idle and len(idle) == sum(map(bool, limits.blocked.values())):
            caution(
                f"blocked has no effect: its channels for {listed(idle, 5)} are outside the spectrum"
            )
