"""Annealing for runs on a circle, or of so many widths that their tables would not fit."""

from collections.abc import Callable

import numpy as np

from fapcore.penalties._run_annealing import RunAnnealing
from pyfap.base.numbers import State
from pyfap.base.pairs import joined
from pyfap.csp.groups.annealing import Annealer, Moves, penalty_and_price, temperatures
from pyfap.engine.context import SearchContext
from pyfap.rules.model import FAR, Transmitters, bands
from pyfap.rules.rule import ChannelTest, Overlap, Separation

UNITS_A_VISIT = 20  # beside its values, and three for each arc


def gap_of(test: ChannelTest, circle: int, extent: int) -> int | None:
    """If the test asks only for so much room either way round, within this extent."""
    if isinstance(test, Separation):
        is_round = not circle or test.least > extent or circle - extent >= test.least
        return (circle if circle and test.least > extent else test.least) if is_round else None
    listed = bands(test, np.zeros(0, int))[1] if isinstance(test, Overlap) else [(1, FAR, 0)]
    if len(listed) == 2 and listed == [
        (0, gap := listed[0][1], 1),
        (circle - gap, listed[1][1], 1),
    ]:
        return gap + 1 if listed[1][1] >= extent else None
    return None


def gaps_of(found: Transmitters) -> list[int] | None:
    """One for each term. None unless the project is of runs, and each test is a gap."""
    if found.data.runs is None:
        return None
    circle, extent = found.data.runs.circle, int(np.ptp(found.channels))
    gaps = [gap_of(test, circle, extent) for test, _ in found.terms]
    return None if None in gaps else [it or 0 for it in gaps]


def run_annealer(
    found: Transmitters,
    gaps: list[int],
    context: SearchContext,
    moves: Moves,
    offer: Callable[[State, int, float], None],
) -> Annealer:
    """`offer` takes values with how many hard edges they break, and their cost."""
    assert found.data.runs is not None
    size = len(found.domain_of)
    terms = [
        it._replace(values=it.values * float(not is_hard))
        for (_, is_hard), it in found.terms.items()
    ]
    reaches = np.repeat(gaps, [it.size for it in terms])
    pairs = joined(*terms).where(reaches > 0)
    strengths = np.bincount(pairs.edges.ravel(), pairs.values.repeat(2), size).astype(float)
    most = float(strengths.max()) or 1.0
    penalty, price = penalty_and_price(most, moves)
    model = found.channels, found.data.runs.circle, found.allowed, found.domain_of
    edges = pairs.edges, reaches[reaches > 0], pairs.values
    kernel = RunAnnealing(*model, *edges, context.seed(), penalty, moves.homes, price, moves.most)
    sweep = size * (UNITS_A_VISIT + len(found.channels)) + 6 * pairs.size
    schedule = temperatures(strengths, price or most)
    return Annealer(kernel, schedule, sweep, context, lambda it: offer(it, *kernel.measure(it)))
