from collections import Counter
from itertools import combinations

import networkx as nx

import pyfap
from tests.oracles.case import case_of, exact_sum


def _costs(rng, size, price):
    same = price() if rng.random() < 0.15 else None
    pairs = combinations(range(size), 2)
    return {pair: price() if same is None else same for pair in pairs if rng.random() < 0.85}


def _connects(edges, nodes):
    graph = nx.empty_graph(nodes)
    graph.add_edges_from(edge for edge in edges if set(edge) <= set(nodes))
    return len(graph) < 2 or nx.is_connected(graph)


def _total(costs, edges):
    return exact_sum(costs[min(edge), max(edge)] for edge in edges)


def tree(rng, prices, objective):
    size = rng.randint(1, 6)
    costs = _costs(
        rng, size, lambda: min(prices.soft(), 4e12) / 4 if prices.scale > 1e6 else prices.soft()
    )
    most = [rng.choice([1, 2, 2, 3, 4]) for _ in range(size)]
    least = [rng.choice([0, 0, 0, min(2, it)]) for it in most]

    def value(edges):
        degrees = Counter(node for edge in edges for node in edge)
        fits = all(least[it] <= degrees[it] <= most[it] for it in range(size))
        is_tree = len(edges) == size - 1 and _connects(edges, range(size))
        return _total(costs, edges) if fits and is_tree else None

    problem = pyfap.TreeProblem(costs, most, least, nodes=range(size))
    return case_of(problem, [list(it) for it in combinations(costs, size - 1)], value, rng)


def subsets(rng, prices, objective):
    size = rng.randint(1, 4)
    costs = _costs(
        rng, size, lambda: prices.positive() / 5 if prices.scale > 1e6 else prices.positive()
    )
    groups = [rng.sample(range(size), rng.randint(0, size)) for _ in range(rng.randint(0, 4))]
    groups += groups[: rng.randint(0, 1)]

    def value(edges):
        return _total(costs, edges) if all(_connects(edges, it) for it in groups) else None

    candidates = [list(it) for count in range(len(costs) + 1) for it in combinations(costs, count)]
    return case_of(pyfap.SubsetProblem(costs, groups, nodes=range(size)), candidates, value, rng)
