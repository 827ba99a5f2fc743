"""The table that each kind of problem starts from."""

from collections.abc import Callable
from typing import Any, NamedTuple

from pyfap.auto.channels import CELLS, CHANNELS
from pyfap.auto.graphs import SUBSETS, TREES
from pyfap.auto.penalties import EXACT, GROUPS, PENALTIES
from pyfap.auto.views import as_cells, distances
from pyfap.auto.views.cell_costs import CellShares
from pyfap.auto.views.levels import Levels
from pyfap.auto.views.tied_tables import Tables, open_tables, tables_as_groups
from pyfap.channels.search.goal import open_goal
from pyfap.channels.task import ChannelTask
from pyfap.csp.penalties import Penalties, open_penalties
from pyfap.csp.task import CspTask, MaxSatTask
from pyfap.engine.context import SearchContext
from pyfap.engine.entries import Entry, Table, View
from pyfap.engine.task import Task
from pyfap.links.search.bounds import Links, learn_frequencies, open_links
from pyfap.links.search.breakout import break_out
from pyfap.links.task import LinkTask
from pyfap.routes.data import LEVELS
from pyfap.routes.task import RouteTask
from pyfap.rules.search.bounds import bound_rules
from pyfap.rules.search.span import narrow
from pyfap.rules.search.start import Rules, open_rules
from pyfap.rules.task import RuleTask
from pyfap.subsets.search.start import open_subsets
from pyfap.subsets.task import SubsetTask
from pyfap.trees.search.construction import open_builder
from pyfap.trees.task import TreeTask

AS_CELLS: View[Any] = View(
    "as-cells",
    CHANNELS,
    as_cells.cells_share,
    when=as_cells.is_large,
    open=as_cells.breaks_as_cells,
)

TABLES: Table[Tables] = (
    View("groups", GROUPS, 1, when=lambda it: it.is_tied, open=tables_as_groups),
    View("untied", PENALTIES, 1, when=lambda it: it.suits_penalties),
    AS_CELLS,
    Entry("clique-lp", distances.bound_tables, 0.2, trend="late", once=True),
)

LINK_COSTS: Table[Penalties] = (
    *PENALTIES,
    AS_CELLS,
    Entry("clique-lp", distances.bound_links, 0.2, trend="late", once=True),
)

LINKS: Table[Links] = (
    Entry("links/breakout", break_out, 1),
    Entry("links/clauses", learn_frequencies, 0.5),
    View("as-cells", CHANNELS, 6, when=as_cells.is_large, open=as_cells.links_as_cells),
)

RULES: Table[Rules] = (
    Entry("groups/windows", narrow, 1, when=lambda it: it.by_span),
    View("groups", GROUPS, 1, when=Rules.needs_groups, open=Rules.as_groups),
    Entry("runs/annealing", Rules.anneal_runs, 1, when=Rules.needs_runs),
    View("untied", (*PENALTIES, AS_CELLS), 1, when=Rules.suits_penalties, open=Rules.as_penalties),
    View("exact", EXACT, 0.2, when=Rules.suits_exact_search, open=Rules.as_penalties),
    Entry("clique-lp", bound_rules, 0.2, when=lambda it: not it.by_span, trend="late", once=True),
)


def _level(level: int) -> View[Levels]:
    return View(
        "level",
        PENALTIES,
        lambda it: it.reached == level,
        open=lambda it: it.as_penalties(level),
        until=lambda it: it.reached < level,
    )


ROUTES: Table[Levels] = tuple(map(_level, range(LEVELS + 1)))


class Start(NamedTuple):
    task: Task
    context: SearchContext


def _shape(
    kind: type[Task],
    table: Table[Any],
    open_: Callable[[Any, SearchContext], object],
    *objectives: str,
) -> View[Start]:
    """For this kind of task, with one of these objectives if any are given."""

    def applies(start: Start) -> bool:
        return isinstance(start.task, kind) and (
            not objectives or start.task.objective in objectives
        )

    return View(kind.__name__, table, 1, when=applies, open=lambda start: open_(*start))


def _open_cells(task: ChannelTask, context: SearchContext) -> CellShares | None:
    goal = open_goal(task, context)
    return CellShares(goal) if goal else None


SHAPES: Table[Start] = (
    _shape(ChannelTask, CELLS, _open_cells),
    _shape(RuleTask, RULES, open_rules),
    _shape(LinkTask, LINK_COSTS, open_penalties, "cost"),
    _shape(LinkTask, LINKS, open_links, "span", "order"),
    _shape(CspTask, TABLES, open_tables),
    _shape(MaxSatTask, PENALTIES, open_penalties),
    _shape(RouteTask, ROUTES, Levels),
    _shape(TreeTask, TREES, open_builder),
    _shape(SubsetTask, SUBSETS, open_subsets),
)
