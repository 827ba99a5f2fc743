"""No argument can crash the interpreter: each entry is called with one argument spoilt."""

from contextlib import suppress

import numpy as np
import pytest

from fapcore.base.deadline import Deadline
from fapcore.channels import (
    _repeats,
    annealing,
    conflict_population,
    delta_fitness,
    enumeration,
    eviction,
    greedy,
    interference,
    network,
    weighting,
)
from fapcore.cliques import clique
from fapcore.colouring import _colour_core, _colour_tabu, _partial_colouring, _subgraphs
from fapcore.colouring import tabu as colouring
from fapcore.genetic import operators as genetic
from fapcore.genetic import ordinal
from fapcore.penalties import breakout, cost_table, costs, messages, reduction
from fapcore.proofs import learning
from fapcore.subsets import cost_sharing, prisner, rewiring
from fapcore.subsets import system as subsets
from fapcore.trees import (
    _blossoms,
    _edge_assembly,
    distances,
    forests,
    lagrangian,
    partitions,
    paths,
    tree_codes,
)

EDGES, THREE, PLAN, SQUARE = (
    [[0, 1], [1, 2], [0, 2]],
    [1, 2, 2],
    [0, 2, 4, 6, 8],
    np.ones((3, 3), int),
)
NETWORK = (THREE, THREE, EDGES, THREE, 12, np.ones((1, 12), int), [0, 0, 0])
COSTS = (THREE, PLAN, [[[1, 2], [3, 4]]], [[1, 2, 0]], PLAN, [[0, 1, 0, 1, 0, 3, 5]])
RULES = (THREE, PLAN, [], [], *COSTS[4:])
CELLS, WEIGHTS, SYSTEM = (
    network.Network(*NETWORK),
    costs.CostNetwork(*COSTS),
    subsets.SubsetSystem(SQUARE, EDGES, THREE),
)
NOISE, POINTS = (
    interference.Interference(CELLS, EDGES, THREE, THREE),
    distances.Distances(np.arange(18).reshape(9, 2), "rounded"),
)
VALUES, BOUNDS = [0, 1, 0], ([1, 1, 1], [2, 2, 2])


def use_network(made):
    greedy.assign_greedy(made, np.tile(np.arange(min(made.transmitters, 9)), (2, 1)))
    greedy.assign_by_saturation(made, np.zeros(made.cells, int))
    if made.transmitters < 100:
        for kind in (eviction.EvictionSearch, weighting.WeightingSearch):
            search = kind(made, 1)
            search.reset(np.full(made.transmitters, -1), 0, made.channels - 1)
            search.run(1000)
        search = annealing.CellAnnealing(interference.Interference(made), 1)
        search.reset(np.full(made.transmitters, -1), 0, made.channels - 1)
        search.run(1.0, 3)


def use_costs(made):
    values = np.zeros(made.variables, int)
    cost_table.CostTable(made).anneal([1.0])
    passing = messages.MessagePassing(made)
    passing.run(2)
    reduction.fuse(made, cost_table.one_opt(made, [values])[0], [passing.decode(1)], 1)


RESET = ("reset", PLAN, 0, 11)
ORDERS = [np.arange(9), np.arange(9) * 2 % 9]
SCRIPTS = [  # a callable with its arguments, then methods of what it returns with theirs
    [(lambda *it: use_network(network.Network(*it)), *NETWORK)],
    [(lambda *it: use_costs(costs.CostNetwork(*it)), *COSTS)],
    [(costs.CostNetwork, *COSTS), ("cost", VALUES), ("table", 0, 1)],
    [(network.Network, *NETWORK), ("expand", EDGES)],
    [(annealing.CellAnnealing, NOISE, 1), RESET, ("soften", 0.5, 1.0), ("run", 1.0, 2)],
    [(breakout.Breakout, costs.CostNetwork(*RULES)), ("reset", VALUES, [1] * 5), ("run", 9)],
    [(clique.CliqueSearch, 3, EDGES, THREE), ("run", 1000)],
    [(colouring.TabuColouring, 3, EDGES), ("reset", VALUES, 2), ("run", 9)],
    [(_colour_core.ColourCore, 3, EDGES), ("reduce", 2), ("complete", VALUES)],
    [(_subgraphs.Subgraphs, 3, EDGES), ("odd_wheel", 99), ("tightest_first", 0, THREE, THREE)],
    [(_colour_tabu.ColourTabu, 3, EDGES), ("reset", VALUES, 2), ("run", 9)],
    [
        (_partial_colouring.PartialColouring, 3, EDGES),
        ("reset", VALUES, 2, [1, 2, 3]),
        ("run", 999),
        ("anneal", 1.0, 999),
    ],
    [(colouring.cross_partitions, VALUES, VALUES, 2, 1)],
    [
        (
            conflict_population.ConflictPopulation,
            delta_fitness.DeltaFitness(CELLS),
            NOISE,
            0,
            11,
            1,
        ),
        ("adopt", PLAN),
        ("evolve", 9),
    ],
    [(cost_sharing.CostSharing, SYSTEM), ("step", 0.5)],
    [
        (cost_table.CostTable, WEIGHTS),
        ("delta", 1, 1),
        ("anneal", [1.0], 2, [0, 1]),
        ("one_opt", None),
        ("polish", [VALUES]),
    ],
    [(cost_table.one_opt, WEIGHTS, [VALUES])],
    [(delta_fitness.DeltaFitness, CELLS), ("conflicts", PLAN), ("deltas", PLAN, THREE, THREE)],
    [(distances.Distances, SQUARE, "matrix"), ("spanning_tree", THREE)],
    [(enumeration.Enumeration, SQUARE, np.ones((3, 3, 5)), SQUARE, 3, 1.0), ("run", 99.0, 999)],
    [(eviction.EvictionSearch, CELLS, 1), (*RESET, True), ("run", 999)],
    [(forests.kruskal, 3, EDGES)],
    [(forests.bounded_forest, EDGES, *BOUNDS)],
    [(forests.exchange_edges, EDGES, THREE, [0, 1], *BOUNDS)],
    [(genetic.crossover, SQUARE, THREE, "two-point", 1.0, 1)],
    [(genetic.mutate_flip, SQUARE, 0.5, True, 1)],
    [(genetic.mutate_order, SQUARE, "insert", 1.0, 1)],
    [(genetic.mutate_reset, SQUARE, THREE, 0.5, 1)],
    [(genetic.roulette, THREE, 3, 1)],
    [(genetic.universal_sampling, THREE, 3, 1)],
    [(greedy.assign_greedy, CELLS, [THREE, THREE], Deadline())],
    [(interference.Interference, CELLS, EDGES, THREE, THREE), ("measure", PLAN)],
    [(lagrangian.DegreeAscent, EDGES, THREE, *BOUNDS, THREE), ("run", 9, 9.0)],
    [
        (learning.LearningSolver, [4, 4, 1], [[0, 1]], [2]),
        ("set_prices", [2], [5]),
        ("add_clauses", [[1, -2]]),
        ("limit_cost", 3),
        ("prefer", THREE),
        ("run", 999),
    ],
    [(ordinal.decode_ordinal, [[0, 0, 1, 0, 0]], [2, 1])],
    [(partitions.weakest_partitions, EDGES, THREE, SQUARE)],
    [(_blossoms.weakest_blossoms, EDGES, np.full(3, 0.5), THREE, np.zeros(3), 2)],
    [(paths.PathSearch, POINTS, np.ones((9, 2), int), np.zeros(9), np.arange(9), 1), ("run", 9)],
    [(_edge_assembly.nearest_walk, POINTS, np.ones((9, 2), int), 1)],
    [
        (_edge_assembly.PathPopulation, POINTS, np.ones((9, 2), int), np.zeros(9), ORDERS, 1),
        ("run", 99),
    ],
    [(prisner.add_by_benefit, SYSTEM, THREE)],
    [(reduction.Reduction, WEIGHTS, VALUES, [0, 0, 1]), ("expand", [])],
    [(_repeats.spread, CELLS, PLAN, PLAN, THREE)],
    [(_repeats.conflicts_outside, CELLS, PLAN, 1, 3)],
    [(rewiring.Rewiring, SYSTEM, [1, 1, 1], 1), ("run", 1.0, 9)],
    [
        (subsets.SubsetSystem, SQUARE, EDGES, THREE),
        ("connected", VALUES),
        ("repair", [VALUES], "random", 1),
    ],
    [(tree_codes.decode_pruefer, [THREE])],
    [
        (tree_codes.TreeRepair, SQUARE, *BOUNDS),
        ("repair_determinant", [[1, 2]], 1),
        ("repair_degrees", [[0, 0]], 1, True),
        ("evaluate", [EDGES]),
    ],
    [(weighting.WeightingSearch, CELLS, 1), RESET, ("run", 999)],
]


def spoilt(value):
    yield from (None, "text", -1, 0, 1, 70, 2**70, float("nan"), [], [[]], object())
    if isinstance(value, list | np.ndarray) and np.size(value):
        array = np.array(value)
        yield from (
            array[:-1],
            array[..., :-1],
            array[:0],
            array[::-1],
            array[None],
            array * 0,
            -array,
        )
        yield from (array + 1, array * 1000, array + 2**40, array / 3, array * np.nan)


def play(script):
    (make, *arguments), *calls = script
    made = make(*arguments)
    for name, *arguments in calls:
        getattr(made, name)(*arguments)


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script[0][0].__name__)
def test_a_spoilt_argument_raises_or_works(script):
    play(script)
    for step, call in enumerate(script):
        for place in range(1, len(call)):
            for value in spoilt(call[place]):
                changed = (*call[:place], value, *call[place + 1 :])
                with suppress(ValueError, TypeError, OverflowError):
                    play([*script[:step], changed, *script[step + 1 :]])
