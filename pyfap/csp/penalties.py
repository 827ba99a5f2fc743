"""What the searches on a cost model share in one run."""

import math
from functools import cached_property

import numpy as np

from fapcore.base.deadline import Deadline
from fapcore.penalties._sparse_costs import SparseCosts
from fapcore.penalties.cost_table import CostTable
from pyfap.base.numbers import Ints
from pyfap.csp.model import CostTask
from pyfap.engine.context import SearchContext
from pyfap.engine.cooling import FEWEST_TEMPERATURES

SET_UP_A_TERM = (
    1500  # work, for an edge or a variable: more lets the leading search run longer first
)
HOTTEST = 2.0**54  # keeps temperatures within the kernel's integers
COLD_DIVISOR = 5  # a quick cooling ends at the least penalty over this: colder only freezes
BRIEF_SWEEPS = 120  # for an upper bound before an exact search: more prune it more, but delay it
MOST_ENTRIES = 2_000_000  # of the fast table's costs: more are slow to copy for each new cap
# A cooling's share falls with this power of the ratio of the best total to its own, but so far only.
STANDING_POWER, LEAST_STANDING = 20, 0.03  # a higher power and a lower floor back the leader more


def standing(best: float, own: float) -> float:
    return max(min((best + 1) / (own + 1), 1) ** STANDING_POWER, LEAST_STANDING)


class Penalties:
    """`positions` may give each value's place on an axis, along which tables go by distance."""

    def __init__(
        self, task: CostTask, context: SearchContext, positions: Ints | None = None
    ) -> None:
        self.task, self.model, self.context, self.positions = task, task.model, context, positions
        self.set_up = SET_UP_A_TERM * (len(self.model.edges) + len(self.model.sizes))
        self.passed_bound = 0  # the total that message passing has proved
        self.is_colouring = False  # whether the costs have proved to ask only for different values
        self.cooled_total = math.inf  # the least that the coolings have reached
        self.kept_total = math.inf  # likewise, the walks that keep the hard rules

    @cached_property
    def sparse_costs(self) -> SparseCosts | None:
        """For the fast table, if they fit."""
        built = SparseCosts(self.model.network, MOST_ENTRIES, self.positions, self.context.deadline)
        return built if built.complete else None


def open_penalties(
    task: CostTask, context: SearchContext, positions: Ints | None = None
) -> Penalties | None:
    """None if a variable has no value."""
    if not task.has_values(context):
        return None
    task.model.claim_bound(context, 0)
    return Penalties(task, context, positions)


def cool_briefly(
    table: CostTable, hot: float, cold: float, sweeps: int, deadline: Deadline
) -> None:
    count = min(sweeps, FEWEST_TEMPERATURES)
    table.anneal(np.geomspace(hot, cold, count).clip(1, HOTTEST), sweeps // count, None, deadline)
