"""The calls for programmers, beside NetworkX and beside a full check."""

import random
import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median

import networkx as nx

import pyfap
from bench.instances import cellular
from bench.output import table


def _seconds(calls: list[Callable[[], object]], repeats: int) -> list[float]:
    """The median of each, taken in turns."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(repeats):
        for call, taken in zip(calls, times, strict=True):
            started = time.perf_counter()
            call()
            taken.append(time.perf_counter() - started)
    return list(map(median, times))


def _row(name: str, repeats: int, *calls: Callable[[], object]) -> list[object]:
    ours, *theirs = (f"{1000 * it:.3g}" for it in _seconds(list(calls), repeats))
    return [name, ours, *(theirs or [""])]


def rows() -> Iterator[list[object]]:
    for nodes in (1000, 10_000, 100_000):
        graph = nx.gnm_random_graph(nodes, 10 * nodes, seed=1)
        calls = partial(pyfap.colouring, graph), partial(nx.greedy_color, graph)
        ours, theirs = (max(call().values()) + 1 for call in calls)
        yield _row(f"colouring {nodes:,} nodes: {ours} colours, against {theirs}", 3, *calls)
    nx.set_edge_attributes(graph, 2, "separation")
    yield _row(
        "from_networkx, a million edges", 1, partial(pyfap.ChannelProblem.from_networkx, graph)
    )
    small = nx.gnp_random_graph(30, 0.5, seed=1)
    calls = partial(pyfap.max_clique, small), partial(nx.max_weight_clique, small, None)
    yield _row("max_clique, 30 nodes", 200, *calls)
    yield _row("a tiny solve", 200, partial(pyfap.solve, pyfap.ChannelProblem({("A", "B"): 2})))
    for cells in (1000, 10_000):
        problem, draw = cellular(cells, 2, 30, 40), random.Random(1)
        plan = pyfap.solve(problem, iterations=5, seed=1).solution
        editor = pyfap.Editor(problem, plan)
        moves = [{draw.choice(problem.cells): draw.sample(range(1, 41), 2)} for _ in range(100)]
        calls = (
            partial(lambda it, all_: [*map(it.price, all_)], editor, moves),
            partial(pyfap.check, problem, plan),
        )
        yield _row(f"100 prices, against one check, {cells:,} cells", 9, *calls)


if __name__ == "__main__":
    table("the library", "call | pyfap, ms | reference, ms", rows())
