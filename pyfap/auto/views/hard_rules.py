"""The hard rules of a cost model or of cells, alone; and those as cells."""

import numpy as np

from pyfap.auto.views import as_cells
from pyfap.auto.views.cell_costs import MOST_CHANNELS, CellCosts
from pyfap.auto.views.separations import AsCells, Separations
from pyfap.base.numbers import Ints, State
from pyfap.base.pairs import Pairs
from pyfap.channels.bounds.span import claim_no_valid_plan
from pyfap.channels.search.goal import Goal, open_goal
from pyfap.csp.penalties import Penalties
from pyfap.csp.search.crosser import Crosser
from pyfap.csp.search.group_search import MOST_EDGE_VALUES
from pyfap.csp.search.hard_rules import HardRules, Outlets, open_hard_rules
from pyfap.engine.work import Working


def _positions(penalties: Penalties) -> Ints:
    return penalties.model.place if penalties.positions is None else penalties.positions


def _from(penalties: Penalties, threshold: int) -> Working[HardRules | None]:
    model, context = penalties.model, penalties.context

    def offer(values: State) -> None:
        Crosser(model, context).polish(values[None])

    outlets = Outlets(offer, lambda: model.claim_bound(context, threshold))
    return open_hard_rules(model, context, threshold, _positions(penalties), outlets)


def suits_hard_rules(penalties: Penalties) -> bool:
    return penalties.model.has_hard_pairs and as_cells.is_large(penalties)


def forbidden_pairs(penalties: Penalties) -> Working[HardRules | None]:
    return _from(penalties, penalties.model.hard)


def has_solution(penalties: Penalties) -> bool:
    return penalties.context.best is not None


def has_dear_prices(penalties: Penalties) -> bool:
    return penalties.model.barrier < penalties.model.hard and as_cells.is_large(penalties)


def dear_pairs(penalties: Penalties) -> Working[HardRules | None]:
    return _from(penalties, penalties.model.barrier)


def dear_share(penalties: Penalties) -> float:
    """They wait until a solution that pays no dear price is within reach."""
    model, context = penalties.model, penalties.context
    breaks = model.budget(context) / model.barrier
    share = as_cells.share_by_breaks(context, breaks, is_colouring=False) if context.best else 0
    return share if share > as_cells.IDLE_SHARE else 0


def is_past_dear(penalties: Penalties) -> bool:
    """Whether the best solution pays no dear price, or every solution must."""
    model, context = penalties.model, penalties.context
    least = (context.bound - model.offset) * float(model.unit)
    return model.budget(context) + 1 < model.barrier or least >= model.barrier


def has_lists(goal: Goal) -> bool:
    model = goal.model
    entries = (model.pair_count + model.transmitters) * model.channels
    fits = model.channels <= MOST_CHANNELS and entries <= MOST_EDGE_VALUES
    is_large = model.transmitters >= as_cells.FEWEST_VARIABLES
    return fits and is_large and len(model.masks) > 1 and not goal.scorer.baseline


def cells_as_hard_rules(goal: Goal) -> Working[HardRules | None]:
    cells, context = goal.model, goal.context
    model = CellCosts(goal.task, is_hard=True).model

    def refute() -> None:
        if cells.is_complete:
            claim_no_valid_plan(cells, context, "an exhaustive search found no valid plan")

    outlets = Outlets(goal.accept, refute)
    return open_hard_rules(model, context, model.hard, model.place, outlets)


def has_plan(goal: Goal) -> bool:
    return goal.context.best is not None if goal.narrows else goal.met


def hard_rules_as_cells(rules: HardRules) -> Goal | None:
    """If they only keep values apart."""
    ones, others, gaps, is_separation, _ = rules.survey.T
    if not is_separation.all():
        return None
    positions = np.split(rules.positions, rules.model.starts[1:])
    if any(len(np.unique(it)) < len(it) for it in positions):
        return None
    cells = AsCells(Separations(positions, Pairs(ones, others, gaps)), ~rules.allowed)
    if not cells.is_useful:
        return None

    def offer(plan: State) -> None:
        if inner.upper == 0:
            rules.offer(cells.values(plan))

    inner = rules.context.subproblem(offer, lambda breaks: rules.refute() if breaks else None)
    return open_goal(cells.task("violations"), inner)
