"""Odd cycles, odd wheels and critical parts, against a search through all plans."""

import math
from itertools import combinations, islice
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import pyfap
from pyfap import ChannelProblem
from pyfap.base.problem import data_of
from pyfap.channels.bounds.cycles import odd_parts
from pyfap.channels.bounds.encodings import ColourEncoding, OrderEncoding
from pyfap.channels.bounds.windows import Windows
from pyfap.channels.model import ChannelModel
from pyfap.channels.search.critical import Refutation
from pyfap.channels.search.goal import Goal
from pyfap.channels.search.scoring import Scorer
from pyfap.engine.context import SearchContext
from pyfap.engine.ledger import Ledger


def fits(matrix, demand, lists, plan=()):
    if len(plan) == len(demand):
        return True
    cell = len(plan)
    free = [
        channel
        for channel in lists[cell]
        if all(abs(channel - it) >= matrix[cell][at] for at, own in enumerate(plan) for it in own)
    ]
    return any(
        (np.diff(own) >= matrix[cell][cell]).all() and fits(matrix, demand, lists, (*plan, own))
        for own in combinations(free, demand[cell])
    )


def least_span(matrix, demand, lists=None):
    for span in range(12 if lists else 99):
        for low in range(1, 13 if lists else 2):
            window = range(low, low + span + 1)
            inside = [[it for it in own if it in window] for own in lists or [window] * len(demand)]
            if fits(matrix, demand, inside):
                return span
    return math.inf


def random_network(seed):
    rng = np.random.default_rng(seed)
    size, widest = (7, 1) if seed % 2 else (5, 3)
    upper = np.triu(rng.integers(1, widest + 1, (size, size)) * (rng.random((size, size)) < 0.65))
    return np.maximum(upper, upper.T).tolist(), (1 + (rng.random(size) < 0.2)).tolist()


def goal_of(model, context):
    task = SimpleNamespace(model=model, objective="span")
    start = np.full(model.transmitters, -1, np.int32)
    return Goal(task, Windows(model), Scorer(model, context), start)


def model_of(matrix, demand, **options):
    return ChannelModel(
        data_of(ChannelProblem(matrix, demand=demand, objective="span", **options)), None
    )


@pytest.mark.parametrize("seed", range(40))
def test_models_with_broken_symmetry_find_the_least_span(seed):
    matrix, demand = random_network(seed)
    model, least = model_of(matrix, demand), least_span(matrix, demand)
    groups = np.random.default_rng(seed).permutation(model.size)
    for span in (least - 1, least):
        encoding = OrderEncoding(model, groups, span, seed)
        encoding.break_mirror(seed % model.size)
        assert encoding.solver.run() == (span == least)
        if model.network.widest == 1:
            assert ColourEncoding(model, groups, span, seed).solver.run() == (span == least)


@pytest.mark.parametrize("seed", range(60))
def test_a_span_is_refuted_exactly_if_it_is_too_small(seed):
    matrix, demand = random_network(seed)
    rng, lists, options = np.random.default_rng(seed), None, {}
    if seed % 3 == 0:
        lists = [sorted(rng.choice(range(1, 9), 4, replace=False).tolist()) for _ in demand]
        options = {"spectrum": range(1, 9), "allowed": dict(enumerate(lists))}
    model, least = model_of(matrix, demand, **options), least_span(matrix, demand, lists)
    windows = Windows(model)
    for span in {min(it, model.channels - 1) for it in (least - 1, least)}:
        if windows.starts(span).size:
            context = SearchContext(Ledger(0, math.inf, None), seed)
            goal = goal_of(model, context)
            list(islice(Refutation(goal, span).search(), 20_000))
            assert (context.infeasible or context.bound > span) == (span < least)
            assert span < least or context.upper == least


@pytest.mark.parametrize("seed", range(20))
def test_weighted_cycles_and_wheels_need_their_colours(seed):
    graph = (nx.cycle_graph(5), nx.wheel_graph(6))[seed % 2]
    demand = np.random.default_rng(seed).integers(1, 3, len(graph))
    matrix = (nx.to_numpy_array(graph) + np.eye(len(graph))).tolist()
    colours = max(count for count, _ in odd_parts(np.array(graph.edges), demand))
    assert 3 + seed % 2 <= colours <= least_span(matrix, demand) + 1


def span_problem(graph, gap=1, **options):
    return ChannelProblem(dict.fromkeys(graph.edges, gap), objective="span", **options)


@pytest.mark.parametrize(
    ("graph", "gap", "span"),
    [
        (nx.cycle_graph(5001), 1, 2),
        (nx.cycle_graph(5001), 3, 6),
        (nx.wheel_graph(5002), 1, 3),
        (nx.Graph(np.random.default_rng(0).permutation(nx.cycle_graph(5000).edges).tolist()), 2, 2),
    ],
)
def test_long_cycles_and_wheels_are_proved(graph, gap, span):
    result = pyfap.solve(span_problem(graph, gap), iterations=30, seed=1)
    assert (result.status, result.objective) == ("optimal", span)


def test_the_reason_names_a_critical_part_of_a_large_network():
    graph = nx.disjoint_union(nx.mycielski_graph(4), nx.grid_2d_graph(40, 40))
    graph.add_edge(0, 500)
    model = ChannelModel(data_of(span_problem(graph, spectrum=[1, 2, 3])), None)
    context = SearchContext(ledger := Ledger(0, math.inf, None), 1)
    goal = goal_of(model, context)
    list(islice(Refutation(goal, 2).search(), 20_000))
    named = ledger.record.infeasible.split("cells ")[1].split(" do not fit")[0]
    assert sorted(map(int, named.split(", "))) == list(range(11))


def test_the_reason_names_an_odd_cycle():
    graph = nx.cycle_graph("ABCDE")
    graph.add_edge("E", "F")
    result = pyfap.solve(span_problem(graph, spectrum=[1, 2]))
    assert result.status == "infeasible"
    assert "cells A, B, E, C, D need" in result.reason
