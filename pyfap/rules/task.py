"""A project in a run, for rules of any kind. Its state is a channel's position a transmitter."""

from functools import cached_property

import numpy as np

from pyfap.base.errors import listed
from pyfap.base.numbers import Ints, State, exactly
from pyfap.base.pacing import paced
from pyfap.base.report import Report
from pyfap.channels.data import Plan, listed_channels
from pyfap.channels.plan_task import Cells, PlanTask
from pyfap.channels.replanning import Baseline
from pyfap.csp.costs import Costs
from pyfap.csp.groups.annealing import Moves
from pyfap.csp.model import CostModel, CostTask, Rules
from pyfap.csp.weights import split_weights
from pyfap.rules.check import check_rules
from pyfap.rules.data import RuleData
from pyfap.rules.model import Transmitters, bands, table_of
from pyfap.rules.tuning import Tuning, tuning_of

# The time held back for the final check: too little overruns the limit, too much idles.
CHECK_SECONDS_A_PAIR = 1.5e-7  # of transmitters
CHECK_SECONDS_A_CELL = 1e-5
MOST_BANDS = (
    2  # of distances in one test, each a rule for each pair: with more, pairs share a table
)
_NO_ROWS = np.zeros((0, 6), int)


class RuleTask(PlanTask, CostTask):
    """Solutions and `baseline` go by the project's numbers; states and `data` by its tuning."""

    def __init__(
        self, data: RuleData, baseline: Baseline | None = None, tuning: Tuning | None = None
    ) -> None:
        self.tuning, self.baseline = tuning or tuning_of(data), baseline

    @property
    def stated(self) -> Cells:
        return self.tuning.stated

    @property
    def data(self) -> RuleData:  # type: ignore[override]
        return self.tuning.data

    @cached_property
    def _on_air(self) -> Baseline | None:
        return self.tuning.baseline(self.baseline)

    def replanned(self, before: object, max_changes: object, change_cost: object) -> "RuleTask":
        baseline = self.baseline_of(before, max_changes, change_cost)
        return RuleTask(self.tuning.stated, baseline, self.tuning)

    @cached_property
    def transmitters(self) -> Transmitters:
        return Transmitters(self.data, self.baseline.plan if self.baseline else None)

    @cached_property
    def _homes(self) -> tuple[Ints | None, int]:
        if self._on_air is None or not self._on_air.binds:
            return None, 0
        return self.transmitters.homes(self._on_air)

    @cached_property
    def _change_weights(self) -> Ints:
        return self.transmitters.change_weights(self.baseline or Baseline({}, False))

    @property
    def moves(self) -> Moves:
        homes, spare = self._homes
        if self.baseline is None or homes is None:
            return Moves()
        most = self.baseline.max_changes
        most = None if most is None else most + spare
        return Moves(homes, self.baseline.change_cost, most, self._change_weights)

    def change_count(self, state: State) -> int:
        homes, spare = self._homes
        if homes is None:
            return 0
        is_away = (homes[:, 0] >= 0) & ~(homes == state[:, None]).any(axis=1)
        return int(self._change_weights[is_away].sum()) - spare

    def admits(self, state: State) -> bool:
        most = self.baseline.max_changes if self.baseline else None
        return most is None or self.change_count(state) <= most

    @cached_property
    def model(self) -> CostModel:
        """For the exact searches and the bounds. It holds all but the limit on changes."""
        found = self.transmitters
        width = len(found.channels)
        positions, rows, costs, are_hard = [], [_NO_ROWS], [_NO_ROWS[:, 0]], [np.zeros(0, bool)]
        tables: list[Costs] = []
        uses, weights = [_NO_ROWS[:, :3]], [_NO_ROWS[:, 0]]
        for at, ((test, is_hard), pairs) in enumerate(found.terms.items()):
            places, listed_bands = bands(test, found.channels)
            positions.append(places)
            if len(listed_bands) > MOST_BANDS:
                table = table_of(test, found.channels)
                uses.append(np.column_stack((pairs.edges, np.full(pairs.size, len(tables)))))
                tables.append(Costs(table * (not is_hard), (table > 0) & is_hard))
                weights.append(pairs.values)
                continue
            for low, high, share in paced(listed_bands):
                same = np.tile([at * width, at * width, low, high], (pairs.size, 1))
                rows.append(np.column_stack((pairs.edges, same)))
                costs.append(np.zeros(pairs.size, int) if is_hard else pairs.values * share)
                are_hard.append(np.full(pairs.size, is_hard))
        prices = Costs(np.concatenate(costs), np.concatenate(are_hard))
        rules = Rules(np.concatenate(positions), np.concatenate(rows), prices)
        forbidden = ~found.allowed[found.domain_of]
        unary, constant = np.zeros(forbidden.shape, int), 0.0
        homes, spare = self._homes
        if self.baseline and homes is not None:
            is_home = (homes[:, :, None] == np.arange(width)).any(axis=1) | (homes[:, :1] < 0)
            price = self.baseline.price(1)
            unary = (
                np.where(is_home | forbidden, 0, price if isinstance(price, int) else float(price))
                * self._change_weights[:, None]
            )
            constant = -self.baseline.price(spare)
        sizes = np.full(len(forbidden), width)
        own = Costs(unary.ravel(), forbidden.ravel())
        shared = split_weights(tables, np.concatenate(uses), np.concatenate(weights), constant or 0)
        return CostModel(
            self,
            sizes,
            own,
            shared.tables,
            shared.uses,
            rules,
            shared.constant,
            weighted=shared.weighted,
        )

    def names(self, variables: Ints) -> str:
        cells = np.unique(self.transmitters.cell_of[variables])
        return f"the cells {listed(self.data.labels.take(cells))}"

    def check_plan(self, solution: object) -> Report:
        return check_rules(self.tuning.stated, solution)

    def score(self, solution: object, objective: float) -> float:
        return exactly(super().score(solution, objective))

    def encode(self, solution: object) -> State:
        return self.transmitters.encode(
            self.tuning.positions(listed_channels(self.data.labels, solution))
        )

    def decode(self, state: State) -> Plan:
        plan = self.tuning.numbers(self.transmitters.decode(state), self.baseline)
        return dict(zip(self.data.cells, plan, strict=True))

    def check_seconds(self) -> float:
        data = self.tuning.stated
        pairs = sum(rule.pairs.size for rule in data.rules) * float(data.demand.mean() or 0) ** 2
        return CHECK_SECONDS_A_PAIR * pairs + CHECK_SECONDS_A_CELL * len(data.cells)
