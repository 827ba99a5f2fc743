"""The built-in partial CSP."""

import math

from pyfap.csp.problem import PartialCSP


def meeting_rooms() -> PartialCSP:
    """Six meetings and three hours. Meetings at one hour cost the people who attend both."""
    hours = ("9:00", "11:00", "14:00")
    shared = {
        ("budget", "hiring"): 3,
        ("budget", "roadmap"): math.inf,
        ("budget", "security"): 2,
        ("hiring", "roadmap"): 4,
        ("hiring", "security"): 1,
        ("roadmap", "security"): 5,
        ("roadmap", "support"): 2,
        ("security", "training"): 3,
        ("support", "training"): 4,
    }
    return PartialCSP(
        dict.fromkeys(("budget", "hiring", "roadmap", "security", "support", "training"), hours),
        {"budget": {"9:00": math.inf}, "hiring": {"14:00": 2}, "training": {"9:00": 1, "11:00": 1}},
        {pair: {(hour, hour): people for hour in hours} for pair, people in shared.items()},
    )
