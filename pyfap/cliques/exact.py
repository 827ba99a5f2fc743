"""Branch and bound for the heaviest clique, with a share that follows its distance from a proof."""

import math

from fapcore.cliques.clique import CliqueSearch
from pyfap.cliques.dense_proof import DenseProof, suits_dense_proof
from pyfap.cliques.graph import CliqueGraph
from pyfap.engine.work import STEP, Steps

PLAIN_STEPS = 2  # before a dense graph gets its own search: more spare easy graphs its set-up
# Raising these favours proofs over large cliques.
HOPEFUL_STEPS = 20  # that get the full share in any case
NEAR_PROOF = 5  # doublings of the work still to come, beyond which each halves the share
LEAST_PROSPECT = 0.01


def _doublings_to_proof(nodes: int, roots_by_step: list[int]) -> float:
    """A guess: each doubling of the work opens as many more roots as the last one did."""
    halfway, now = roots_by_step[len(roots_by_step) // 2], roots_by_step[-1]
    return (nodes - now + 1) / (now - halfway) if now > halfway else math.inf


def prove_clique(graph: CliqueGraph) -> Steps:
    context, exact = graph.context, graph.exact
    prover: CliqueSearch | DenseProof = exact
    roots_by_step: list[int] = []
    while True:
        branches = prover.branches
        prover.run(STEP, context.deadline)
        context.count(prover.branches - branches)
        graph.hand_in()
        context.raise_bound(-min(exact.bound, prover.bound))
        roots_by_step.append(prover.roots_opened)
        if len(roots_by_step) > HOPEFUL_STEPS:
            excess = max(_doublings_to_proof(graph.nodes, roots_by_step) - NEAR_PROOF, 0)
            context.prospect = max(0.5**excess, LEAST_PROSPECT)
        yield STEP
        if len(roots_by_step) == PLAIN_STEPS and suits_dense_proof(graph):
            prover = DenseProof(graph.nodes, graph.edges, exact)
