"""Odd cycles and odd wheels, which need more channels than their cliques."""

from collections.abc import Iterator

from fapcore.colouring._subgraphs import Subgraphs
from pyfap.base.numbers import Array, Ints
from pyfap.engine.work import STEP

MOST_WHEEL_STEPS = 20  # more reaches the last hubs of larger graphs


def _colours_of_cycle(weights: Array) -> int:
    """A colour serves at most k of the 2k + 1 nodes."""
    return -(-int(weights.sum()) // (len(weights) // 2))


def odd_parts(edges: Array, weights: Array) -> Iterator[tuple[int, Ints]]:
    """Step by step, a number of colours and nodes that need so many, at `weights` colours each."""
    graph = Subgraphs(len(weights), edges)
    cycle = graph.odd_cycle()
    if not cycle.size:
        return
    yield _colours_of_cycle(weights[cycle]), cycle
    for _ in range(MOST_WHEEL_STEPS):
        wheel = graph.odd_wheel(STEP)
        if wheel.size:
            yield int(weights[wheel[0]]) + _colours_of_cycle(weights[wheel[1:]]), wheel
        if wheel.size or graph.hubs == len(weights):
            return
        yield 0, wheel
