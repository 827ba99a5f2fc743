"""Links, tables and rules that only keep values apart, as cells for the searches for channels.

The searches for penalties are best while many separations must break, and those for channels
when few or none need to.
"""

import numpy as np

from pyfap.auto.views.separations import AsCells, Separations, in_links, in_rules, in_tables
from pyfap.base.numbers import State
from pyfap.channels.search.goal import Goal, open_goal
from pyfap.csp.model import CostTask
from pyfap.csp.penalties import Penalties
from pyfap.csp.task import CspTask
from pyfap.engine.context import SearchContext
from pyfap.engine.work import Working
from pyfap.links.search.bounds import Links
from pyfap.links.task import LinkTask
from pyfap.rules.task import RuleTask

FEWEST_VARIABLES = 26  # for a second model: with fewer, an exact search is likely to end the run
# The share of the searches for channels, beside 1 for those for penalties.
BREAKS_AT_EVEN_SHARES = 3  # it falls as the cost grows, counted in the cheapest break
IDLE_SHARE, LARGEST_SHARE = 0.03, 2  # higher finds plans with few breaks sooner, and others later


def share_by_breaks(context: SearchContext, breaks: float, is_colouring: bool) -> float:
    """In plain colouring, many breaks can vanish at once."""
    if not context.best:
        return 2 * LARGEST_SHARE
    if is_colouring:
        return LARGEST_SHARE
    return max(min(BREAKS_AT_EVEN_SHARES / max(breaks, 1), LARGEST_SHARE), IDLE_SHARE)


def cells_share(penalties: Penalties) -> float:
    """With several prices, they wait until a plan without breaks is within reach."""
    model, context = penalties.model, penalties.context
    breaks = model.budget(context) / int(model.levels[0])
    share = share_by_breaks(context, breaks, penalties.is_colouring)
    return share if share > IDLE_SHARE or model.soft_levels.size <= 1 else 0


def is_large(subject: Penalties | Links) -> bool:
    return len(subject.task.model.sizes) >= FEWEST_VARIABLES


def _separations(task: CostTask) -> Working[Separations | None]:
    if isinstance(task, CspTask):
        return (yield from in_tables(task.data))
    if isinstance(task, RuleTask) and task.moves.homes is None:
        return in_rules(task.transmitters)
    return in_links(task) if isinstance(task, LinkTask) else None


def breaks_as_cells(penalties: Penalties) -> Working[Goal | None]:
    """The fewest broken separations, whatever their prices."""
    model, context = penalties.model, penalties.context
    found = yield from _separations(penalties.task)
    if found is None or not (cells := AsCells(found, model.forbidden)).is_useful:
        return None
    penalties.is_colouring = model.soft_levels.size <= 1 and bool((cells.gaps.values == 1).all())

    def offer(plan: State) -> None:
        values = cells.values(plan)
        model.offer(context, values, model.network.cost(values))

    def claim(breaks: float) -> None:
        model.claim_bound(context, min(int(breaks) * int(model.levels[0]), model.hard))

    inner = context.subproblem(offer, claim)
    inner.hint = cells.channels(context.best.state) if context.best else None
    return open_goal(cells.task("violations"), inner)


def _as_colours(found: Separations) -> Separations | None:
    """The order of links is a span if they all have one domain, and only need to differ."""
    band = found.positions[0]
    if not all(np.array_equal(band, it) for it in found.positions):
        return None
    if len(band) < 2 or found.gaps.values.max() > np.diff(np.sort(band)).min():
        return None
    gaps = found.gaps._replace(values=np.ones(found.gaps.size, int))
    return Separations([np.arange(len(band))] * len(found.positions), gaps)


def links_as_cells(links: Links) -> Goal | None:
    task, context = links
    found, is_order = in_links(task), task.objective == "order"
    if found and is_order:
        found = _as_colours(found)
    if found is None or not (cells := AsCells(found, task.model.forbidden)).is_useful:
        return None

    def offer(plan: State) -> None:
        values = cells.values(plan)
        context.offer(values, task.pairing.objective(values))

    def claim(span: float) -> None:
        context.raise_bound(int(span) + 1 if is_order else cells.lowest + cells.step * int(span))

    def refute() -> None:
        context.prove_infeasible("the links cannot all be kept far enough apart")

    return open_goal(cells.task("span"), context.subproblem(offer, claim, refute))
