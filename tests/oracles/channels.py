from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations, product

import pyfap
from tests.oracles.case import case_of, exact_sum

ENDLESS = 13  # no best plan below needs a higher channel where the spectrum has no end
BANDS = ("control_spectrum", "traffic_spectrum")
DEMANDS = [[], [1], [0, 2], [1, 1], [2, 1], [3, 1], [1, 1, 1], [2, 0, 1], [1, 2, 1], [1] * 4]


def channels(rng, prices, objective):
    demand = rng.choice(DEMANDS)
    cells = range(len(demand))
    pairs = list(permutations(cells, 2))
    endless = objective == "span" and sum(demand) < 4 and rng.random() < 0.4
    band = list(range(1, ENDLESS)) if endless else rng.sample(range(1, 9), rng.randint(3, 6))
    gaps = {(u, v): rng.randrange(4) for u in cells for v in cells if u <= v and rng.random() < 0.7}
    control = {it: rng.randint(1, 3) for it in pairs if it[0] < it[1] and rng.random() < 0.1}
    co, adjacent = (
        {
            it: prices.positive()
            for it in pairs
            if objective == "interference" and rng.random() < 0.7
        }
        for _ in range(2)
    )
    allowed = {it: rng.sample(range(1, 7), 3) for it in cells if rng.random() < 0.2}
    fixed = {it: [rng.choice(band[:5])] for it in cells if demand[it] and rng.random() < 0.1}
    bands = {}
    if not endless and rng.random() < 0.4:
        names = rng.choice([BANDS, BANDS, BANDS[:1], BANDS[1:]])
        bands = {name: rng.sample(band, rng.randint(1, len(band))) for name in names}
    roles = 1 if control or bands else 0

    def value(plan):
        for cell in cells:
            for place, channel in enumerate(plan[cell]):
                if bands and channel not in bands.get(BANDS[place > 0], band):
                    return None
        for cell, (channel,) in fixed.items():
            if channel not in plan[cell][: roles or None]:
                return None
        entries = [(cell, place, it) for cell in cells for place, it in enumerate(plan[cell])]
        close, paid = 0, []
        for (u, i, f), (v, j, g) in combinations(entries, 2):
            gap = max(gaps.get((u, v), 0), control.get((u, v), 0) if i == j == 0 else 0)
            close += abs(f - g) < gap
            table = {0: co, 1: adjacent}.get(abs(f - g), {})
            paid += [table.get((u, v), 0), table.get((v, u), 0)]
        if objective == "violations":
            return Fraction(close)
        used = [entry[2] for entry in entries] or [0]
        found = exact_sum(paid) if objective == "interference" else Fraction(max(used) - min(used))
        return None if close else found

    def changes(old, new):
        count = 0
        for cell, before in old.items():
            for part in (slice(roles), slice(roles, None)):
                was, now = Counter(before[part]), Counter(new[cell][part])
                count += min((was - now).total(), (now - was).total())
        return count

    problem = pyfap.ChannelProblem(
        gaps,
        demand,
        cells=cells,
        objective=objective,
        spectrum=None if endless or len(bands) == 2 else band,
        **bands,
        allowed=allowed,
        fixed=fixed,
        control_separation=control,
        co=co or None,
        adjacent=adjacent or None,
    )
    options = [
        permutations(sorted(set(band) & set(allowed.get(cell, band))), demand[cell])
        for cell in cells
    ]
    candidates = [dict(enumerate(map(list, plan))) for plan in product(*options)]
    case = case_of(problem, candidates, value, rng, changes=changes)
    case.starts = [it for it in case.starts if max(sum(it.values(), [0])) <= 6 or not endless]
    # A plan on air can be partial, too long, or outside the spectrum.
    top = 6 if endless else 11
    on_air = [cell for cell in cells if rng.random() < 0.8]
    case.starts.append({it: rng.sample(range(1, top), rng.randint(1, 2)) for it in on_air})
    return case
