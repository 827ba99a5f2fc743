"""The heaviest clique: an exact search, and local searches that hand it their gains."""

import math

import numpy as np

from fapcore.base.deadline import Deadline
from fapcore.cliques._clique_tabu import CliqueTabu
from fapcore.cliques._clique_weighting import CliqueWeighting
from fapcore.cliques.clique import CliqueSearch
from pyfap.base.numbers import Array
from pyfap.cliques.dense_proof import DenseProof, suits_dense_proof

SLICE = 10_000_000  # work a step: more saves overhead, less reports progress sooner
LOCAL_SLICE = 5_000_000  # the same for a local search, whose unit of work takes longer

# Raising these favours proofs over large cliques.
FIRST_SLICES = 2  # of the exact search alone, which settle most graphs
HEAD_START = 50  # and its further work for each edge, before the local searches are set up
QUICK_PROOF_SLICES = 20  # until then, the local searches keep to their small share
NEAR_PROOF = 5  # doublings of the exact work still to come, within which they also keep to it
DISTANT_PROOF = 12  # beyond so many, they have their large share even when stalled

# Raising these favours large cliques over proofs.
SMALL_SHARE = 0.02  # local steps for each exact one, while a proof is the likelier gain
LARGE_SHARE = 3.0  # and otherwise
PATIENCE = 4000  # local work for each edge without a gain, before they count as stalled

LEADER_TURNS = 7  # for each of the other local search: more trusts an early lead
COMPLEMENT_DENSITY = 0.3  # from here on, tabu search is quicker on the pairs that are no edges
WEIGHTING_DENSITY = 0.7  # below it, a move has too many missing edges to price

LocalSearch = CliqueTabu | CliqueWeighting


def _local_searches(nodes: int, edges: Array, weights: Array) -> list[LocalSearch]:
    """Their seeds are fixed, so that a graph always gives the same clique."""
    density = 2 * len(edges) / nodes**2
    if density < COMPLEMENT_DENSITY:
        return [CliqueTabu(nodes, edges, weights, seed=0)]
    apart = ~np.tri(nodes, dtype=bool)
    apart[edges[:, 0], edges[:, 1]] = apart[edges[:, 1], edges[:, 0]] = False
    clashes = np.argwhere(apart)
    tabu = CliqueTabu(nodes, clashes, weights, seed=0, complement=True)
    if density < WEIGHTING_DENSITY:
        return [tabu]
    return [tabu, CliqueWeighting(nodes, clashes, weights, seed=0)]


class CliquePortfolio:
    """Shares steps between the searches by work alone, so that every run takes the same course.

    `exact` holds the best clique of them all. On a dense graph without weights, a stronger search
    takes its place once the local searches have started.
    """

    def __init__(self, nodes: int, edges: Array, weights: Array) -> None:
        self.exact = CliqueSearch(nodes, edges, weights)
        self._nodes, self._edges, self._weights = nodes, edges, weights
        self._dense: DenseProof | None = None
        self._local: list[LocalSearch] = []
        self._roots_by_step: list[int] = []  # of the exact search
        self._local_steps = self._steps_at_gain = 0
        self._owed = 0.0  # steps, to the local searches

    @property
    def evaluations(self) -> int:
        branches = self.exact.branches + (self._dense.branches if self._dense else 0)
        return branches + sum(search.moves for search in self._local)

    @property
    def bound(self) -> int:
        """No clique is heavier."""
        return min(self.exact.bound, self._dense.bound) if self._dense else self.exact.bound

    def step(self, deadline: Deadline) -> bool:
        """Do a slice of work. True once the best clique is proved."""
        if self._owed >= 1:
            self._owed -= 1
            self._local_steps += 1
            self._search_locally(self._next_in_turn(), LOCAL_SLICE, deadline)
        elif not self._local and self._head_start_is_over():
            self._local = _local_searches(self._nodes, self._edges, self._weights)
            for search in self._local:
                self._search_locally(search, LOCAL_SLICE // 20, deadline)
            if suits_dense_proof(self._nodes, self._edges, self._weights):
                self._dense = DenseProof(self._nodes, self._edges, self.exact)
        else:
            prover = self._dense or self.exact
            prover.run(SLICE, deadline)
            self._roots_by_step.append(prover.roots_opened)
            self._owed += self._local_share()
        return self.exact.weight == self.bound

    def _head_start_is_over(self) -> bool:
        return (len(self._roots_by_step) - FIRST_SLICES) * SLICE > HEAD_START * len(self._edges)

    def _doublings_to_proof(self) -> float:
        """A guess: each doubling of the work opens as many more roots as the last one did."""
        halfway, now = self._roots_by_step[len(self._roots_by_step) // 2], self._roots_by_step[-1]
        return (self._nodes - now + 1) / (now - halfway) if now > halfway else math.inf

    def _local_share(self) -> float:
        if not self._local:
            return 0
        if len(self._roots_by_step) < QUICK_PROOF_SLICES:
            return SMALL_SHARE
        fruitless_work = (self._local_steps - self._steps_at_gain) * LOCAL_SLICE
        is_stalled = fruitless_work > PATIENCE * len(self._edges)
        tabu, last = self._local[0], self._local[-1]
        if last.weight > tabu.weight and not is_stalled:
            return LARGE_SHARE  # where even tabu search is misled, gains come late
        within_reach = DISTANT_PROOF if is_stalled else NEAR_PROOF
        return SMALL_SHARE if self._doublings_to_proof() <= within_reach else LARGE_SHARE

    def _next_in_turn(self) -> LocalSearch:
        ranked = sorted(self._local, key=lambda search: -search.weight)
        leader, other = ranked[0], ranked[-1]
        turns = LEADER_TURNS if leader.weight > other.weight else 1
        return leader if self._local_steps % (turns + 1) else other

    def _search_locally(self, search: LocalSearch, work: int, deadline: Deadline) -> None:
        search.run(work, deadline)
        if search.weight > self.exact.weight:
            self.exact.offer(search.clique)
            self._steps_at_gain = self._local_steps
