"""Proofs for trees: drop the edges that Lagrangian and LP bounds rule out, then branch and cut."""

import math
from collections.abc import Callable

import numpy as np

from pyfap.base.numbers import Flags, Reals
from pyfap.engine.work import STEP, Steps
from pyfap.lp.branching import BranchAndCut
from pyfap.lp.highs import LinearProgram, Rows, fitting_unit
from pyfap.trees.model import cheapest_per_node
from pyfap.trees.search.construction import Builder
from pyfap.trees.search.cuts import Cut, Cutter, edge_keys
from pyfap.trees.search.nearness import Nearness
from pyfap.trees.search.pricing import PricedRelaxation

MOST_EDGES = 3_000_000  # to price for a proof: more reach larger graphs, but take memory
MOST_PRICED_NODES = 2500  # likewise, as pricing by the LP takes a dense matrix
MOST_COLUMNS = 60_000  # a larger program is too slow to be worth its time
FEW_EDGES_A_NODE = 5  # so small a program gains nothing from pricing, or from starting again
FIRST_NEAREST = 5  # edges a node that pricing starts from: more save rounds, but slow each
FIRST_COLUMNS_A_NODE = 15  # to branch on: more can prove a higher bound, but slow each solve
RESTART_GAP = 0.5  # of the gap that branching began with: it loses its work, for a smaller program
MOST_SEED_ENTRIES = 400_000  # in the first cuts: more save rounds, but slow each solve
MOST_SEED_SIGNS = 50_000_000  # cuts times nodes, to limit their memory
PRICE_ROUNDING = 1e-13  # relative: an edge this near to being useful is kept
POINT_DECIMALS = 6  # LP values that agree so far are a tie, which the costs break
MOST_NAMED_NODES = 5  # in the reason why there is no tree


class TreeProof:
    """A tree that beats the best uses only `edges`, and costs `bound` plus any one's `extra`."""

    def __init__(self, builder: Builder, nearness: Nearness, bound: float) -> None:
        self.builder, self.size, self.rounding = builder, builder.size, builder.rounding
        self.nearness, self.penalties, self.bound = nearness, nearness.penalties, bound
        edges = builder.candidates.all_edges
        slack = PRICE_ROUNDING * (np.abs(nearness.weights).sum() + np.abs(self.penalties).sum())
        extra = nearness.of(edges) - slack
        is_inner = builder.bounds[1] > 1
        is_useful = (extra <= self._room) & (is_inner[edges.rows] | is_inner[edges.columns])
        is_best = np.zeros(edges.size, bool)
        if builder.context.best:
            is_best = np.isin(
                edge_keys(edges.edges), edge_keys(np.sort(builder.context.best.state))
            )
        is_kept = is_useful | is_best  # the best tree keeps every relaxation feasible
        self.edges, self.extra, self.is_best = (
            edges.where(is_kept),
            extra[is_kept],
            is_best[is_kept],
        )
        self.cuts: list[Cut] | None = None
        self.can_price = bool(builder.context.best) and self.size <= MOST_PRICED_NODES

    @property
    def is_rough(self) -> bool:
        """Whether many edges remain, and better penalties might rule them out."""
        return self.cuts is None and self.edges.size > FEW_EDGES_A_NODE * self.size

    @property
    def _room(self) -> float:
        return max(self.rounding.cutoff - self.bound, 0)

    def _cluster_cuts(self, is_column: Flags) -> list[Cut]:
        """Kruskal's components under the penalties, whose cuts carry the Lagrangian bound."""
        rank, is_inner = self.nearness.rank, self.builder.bounds[1] > 1
        ends = self.edges.where(is_column).edges
        lows, highs = np.sort(rank[ends[is_inner[ends].all(axis=1)]], axis=1).T
        inner_before = np.append(0, np.cumsum(is_inner[np.argsort(rank, kind="stable")])).tolist()
        start, end = list(range(self.size)), list(range(self.size))
        cuts: dict[tuple[int, int], Cut] = {}
        entries = 0
        for place in np.argsort(self.nearness.joins, kind="stable")[1:-1].tolist():
            is_full = entries >= MOST_SEED_ENTRIES or len(cuts) * self.size >= MOST_SEED_SIGNS
            if is_full or self.builder.context.stopped:
                break
            low, high = start[place - 1], end[place]
            start[high], end[low] = low, high
            run = inner_before[low], inner_before[high + 1]
            inside = int(np.count_nonzero((lows >= low) & (highs <= high)))
            if inside >= run[1] - run[0] > 0 and run not in cuts:
                cuts[run] = Cut.subtour((rank >= low) & (rank <= high) & is_inner)
                entries += len(ends) - inside if cuts[run].shift else inside
        return list(cuts.values())

    def tighten(self, adopt: Callable[[Reals], None]) -> Steps:
        """Let the LP's bound replace the Lagrangian one. `adopt` gets the LP's penalties."""
        if not self.can_price or self.edges.size <= FEW_EDGES_A_NODE * self.size:
            return
        is_first = self.is_best.copy()
        is_first[cheapest_per_node(self.edges.edges, self.extra, self.size, FIRST_NEAREST)] = True
        cuts = self._cluster_cuts(is_first)
        relaxation = PricedRelaxation(self.builder, self.edges, is_first, cuts)
        yield from relaxation.solve()
        if relaxation.bound > -math.inf:
            adopt(relaxation.penalties)
        if relaxation.bound >= self.bound:
            is_kept = self.extra <= self._room
            self.bound, self.cuts = relaxation.bound, relaxation.binding
            self.edges, self.extra = self.edges.where(is_kept), relaxation.extra[is_kept]

    def _reason(self) -> str:
        tight = np.argsort(-np.abs(self.penalties), kind="stable")
        tight = tight[: min(np.count_nonzero(self.penalties), MOST_NAMED_NODES)]
        reason = "an exhaustive search found no tree within the degree bounds"
        if tight.size:
            reason += f"; they are tightest at the nodes {self.builder.data.names(tight)}"
        return reason

    def _program(self, most_columns: int) -> BranchAndCut:
        """On the edges with the least extra. Those left out set a ceiling to what it can prove."""
        is_column, ceiling = self.extra <= self._room, math.inf
        if is_column.sum() > most_columns:
            dearest = np.argsort(self.extra, kind="stable")[most_columns:]
            is_column[dearest] = False
            ceiling = math.nextafter(self.bound + float(self.extra[dearest[0]]), -math.inf)
        edges = self.edges.where(is_column)
        cutter = Cutter(edges.edges, *self.builder.bounds)
        costs = edges.values + self.penalties[cutter.ends].sum(axis=1)

        def separate(point: Reals) -> Rows | None:
            cuts = cutter.violated(point)
            return cutter.rows(cuts) if cuts else None

        def complete(point: Reals) -> None:
            self.builder.build(cutter.ends[np.lexsort((costs, -point.round(POINT_DECIMALS)))])

        deadline = self.builder.context.deadline
        program = LinearProgram(edges.values, 1, deadline, fitting_unit(edges.values))
        program.add_rows(cutter.degree_rows())
        tree = BranchAndCut(
            program, separate, complete, self.rounding, ceiling=ceiling, probes=True
        )
        tree.add_cuts(cutter.rows(self.cuts or self._cluster_cuts(is_column)))
        return tree

    def branch(self) -> Steps:
        """Takes more edges after reaching a ceiling, and fewer if a better tree rules many out."""
        most = min(FIRST_COLUMNS_A_NODE * self.size, MOST_COLUMNS) if self.cuts else MOST_COLUMNS
        while self.bound <= self.rounding.cutoff:
            tree, room = self._program(most), self._room
            few = max(FEW_EDGES_A_NODE * self.size, RESTART_GAP * len(tree.program.costs))
            for work in tree.search(self._reason()):
                yield work
                if self._room < RESTART_GAP * room:
                    if np.count_nonzero(self.extra <= self._room) < few < len(tree.program.costs):
                        break
                    room = self._room
            else:
                if tree.ceiling == math.inf or not tree.is_finished or most == MOST_COLUMNS:
                    return
                most = min(2 * most, MOST_COLUMNS)
            yield STEP
        self.rounding.claim(self.bound)
