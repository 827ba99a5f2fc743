"""The default method for a partial CSP: tied groups get searches of their own, if there are any."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fapcore.penalties.costs import MAX_POSITION
from pyfap.base.numbers import Array, State
from pyfap.csp.axis import distance_positions
from pyfap.csp.groups.annealing import Moves
from pyfap.csp.groups.finding import Groups, find_groups
from pyfap.csp.groups.shaped import ShapedModel
from pyfap.csp.groups.shaping import Shaping
from pyfap.csp.search import auto as penalties
from pyfap.csp.search.group_search import Outlet, search_tied
from pyfap.csp.task import CspTask
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search
from pyfap.engine.portfolio import interleave

FEWEST_GROUPED = 0.25  # the share of variables in groups from which single moves tend to freeze
WIDE_DOMAIN = 256  # values, beyond which a problem without groups also needs the lean model
MOST_VALUE_PAIRS = 20_000_000  # over all edges: up to here penalties keep pace with that model
MOST_EDGE_VALUES = 10_000_000  # edges times values, which the memory for penalties grows with
ROUNDING = 1 - Fraction(1, 10**11)  # the shapes are rounded to 13 places


class Choice(NamedTuple):
    """Which of the two families of searches run."""

    tied: bool
    penalties: bool


def choose_searches(shaped: ShapedModel, groups: Groups) -> Choice:
    """Group annealing is of use only for tied groups, very wide domains or very many edges."""
    width, terms = shaped.unary.shape[1], len(shaped.edges) + len(shaped.domain_of)
    grouped = groups.sizes[groups.sizes > 1].sum()
    is_tied = grouped > FEWEST_GROUPED * (shaped.choices > 1).sum()
    if not is_tied and width <= WIDE_DOMAIN and terms * width <= MOST_EDGE_VALUES:
        return Choice(tied=False, penalties=True)
    pairs = shaped.choices[shaped.edges].prod(axis=1).sum() + len(shaped.domain_of) * width
    return Choice(tied=True, penalties=bool(pairs <= MOST_VALUE_PAIRS))


def _positions(task: CspTask) -> Array | None:
    """All values end to end, if they are whole numbers: tables may then go by their distance."""
    values = [value for domain in task.data.domains for value in domain.names]
    if all(isinstance(value, int) and abs(value) <= MAX_POSITION for value in values):
        return np.array(values, np.int64)
    return None


def search(task: CspTask, context: SearchContext) -> Search:
    shaping = Shaping(task.data)
    is_hard = any(table.forbidden.any() for table in task.data.tables)
    shaped = shaping.model() if is_hard else None
    groups = None if shaped is None else find_groups(shaped)
    if shaped is None or groups is None or not (choice := choose_searches(shaped, groups)).tied:
        yield from penalties.search(task, context, distance_positions(task.data))
        return
    model = task.model

    def offer(values: State) -> None:
        state = shaping.in_domains(values)
        model.offer(context, state, model.network.cost(state))

    def claim(bound: Fraction) -> None:
        # Kernel totals are rounded down, by less than 1 for each table and variable.
        slack = 0 if model.exact else len(task.data.uses) + len(model.sizes)
        model.claim_bound(context, max(math.floor(bound * model.unit * ROUNDING) - slack, 0))

    claim(Fraction(0))
    start = shaping.on_axis(
        context.rng.integers(model.sizes) if context.hint is None else context.hint
    )
    searches = [(1.0, search_tied(shaped, groups, context, Outlet(offer, claim), start, Moves()))]
    if choice.penalties:
        searches.append((1.0, penalties.search(task, context, _positions(task))))
    yield from interleave(context, searches)
