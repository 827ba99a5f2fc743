"""Checks and scores a plan for routes by the challenge's rules. It shares nothing with a search."""

from pyfap.base.data import entries_by_place
from pyfap.base.numbers import is_whole
from pyfap.base.report import MOST_LISTED, Report, Violation
from pyfap.routes.data import LEVELS, RouteData


def as_pair(entry: object) -> tuple[int, int] | None:
    """A frequency and a polarisation, if the entry is two whole numbers."""
    parts = entry.tolist() if hasattr(entry, "tolist") else entry
    if isinstance(parts, list | tuple) and len(parts) == 2 and all(map(is_whole, parts)):
        return int(parts[0]), int(parts[1])
    return None


def _broken_ties(data: RouteData, plan: dict[int, tuple[int, int]]) -> list[Violation]:
    faults = []
    for one, other, on_frequency, is_equal, gap in data.ties:
        part = 0 if on_frequency else 1
        if (abs(plan[one][part] - plan[other][part]) == gap) != is_equal:
            names = tuple(data.labels.take((one, other)))
            wanted = f"be exactly {gap} apart" if on_frequency else "have one polarisation"
            message = f"routes {names[0]} and {names[1]} must {'' if is_equal else 'not '}{wanted}"
            faults.append(Violation("constraint", names, message))
    return faults


def check_routes(data: RouteData, solution: object) -> Report:
    entries, faults = entries_by_place(solution, data.labels)
    plan = {}
    for place, name in enumerate(data.labels.names):
        if (pair := as_pair(entries.get(place))) is None:
            message = f"route {name} needs a frequency and a polarisation"
            faults.append(Violation("domain", (name,), message))
            continue
        plan[place] = pair
        if pair[0] not in data.frequencies[place] or pair[1] not in data.polarisations[place]:
            message = f"route {name} cannot take {pair[0]} with the polarisation {pair[1]}"
            faults.append(Violation("domain", (name,), message))
    if len(plan) < len(data.labels):
        return Report(False, None, tuple(faults))
    faults += _broken_ties(data, plan)

    broken = {}
    for at, (one, other) in enumerate(data.pairs.tolist()):
        least = data.least[at, int(plan[one][1] != plan[other][1])].tolist()
        distance = abs(plan[one][0] - plan[other][0])
        if levels := [level for level in range(LEVELS) if distance < least[level]]:
            broken[at] = levels
    count, met = len(data.pairs), max((levels[-1] + 1 for levels in broken.values()), default=0)
    total, penalties = 10 * met * count**2, []
    for at, levels in broken.items():
        cost = sum(10 * count if level == met - 1 else 1 for level in levels)
        total += cost
        names = tuple(data.labels.take(data.pairs[at]))
        message = f"routes {names[0]} and {names[1]} are too near for level {levels[-1]}"
        penalties.append(Violation("level", names, message, cost))
    penalties.sort(key=lambda it: -it.amount)
    return Report(not faults, total, tuple(faults), tuple(penalties[:MOST_LISTED]))
