"""The clique LP for the rules that keep channels apart. Other rules can only add to the cost."""

from itertools import takewhile

import numpy as np

from pyfap.base.pairs import NO_PAIRS, NO_PRICED_GAPS, PricedGaps, joined
from pyfap.csp.bounds.clique_lp.rounds import MOST_PAIRS, plan_bounds
from pyfap.csp.bounds.clique_lp.rows import Spacing
from pyfap.engine.context import SearchContext
from pyfap.engine.work import Steps
from pyfap.rules.model import Transmitters
from pyfap.rules.rule import ChannelTest, Overlap, Separation
from pyfap.rules.search.start import Rules


def _steps(test: ChannelTest) -> list[tuple[int, float]]:
    """Gaps with shares of the price, whose sum at any distance is no more than the test's."""
    if isinstance(test, Separation):
        return [(test.least, 1)]
    if not isinstance(test, Overlap):
        return []
    falling = np.minimum.accumulate([*takewhile(bool, test.shares), 0])
    return [it for it in enumerate((-np.diff(falling)).tolist(), 1) if it[1]]


def spacing_of(found: Transmitters) -> Spacing:
    hard, priced = [NO_PAIRS], [NO_PRICED_GAPS]
    for (test, is_hard), pairs in found.terms.items():
        for gap, share in _steps(test):
            gaps = pairs._replace(values=np.full(pairs.size, gap))
            if is_hard:
                hard.append(gaps)
            else:
                priced.append(PricedGaps(*gaps, pairs.values * float(share)))
    prices = PricedGaps(*map(np.concatenate, zip(*priced, strict=True)))
    demand = np.ones(len(found.domain_of), int)
    return Spacing(demand, found.channels, found.allowed, found.domain_of, joined(*hard), prices)


def separation_bounds(found: Transmitters, context: SearchContext) -> Steps:
    if (
        sum(it.size * max(len(_steps(test)), 1) for (test, _), it in found.terms.items())
        <= MOST_PAIRS
    ):
        yield from plan_bounds(spacing_of(found), context)


def bound_rules(rules: Rules) -> Steps:
    return separation_bounds(rules.transmitters, rules.context)
