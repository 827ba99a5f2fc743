from itertools import accumulate

import numpy as np
import pytest

from fapcore.base.deadline import Deadline
from fapcore.channels._order_population import OrderPopulation
from fapcore.channels.greedy import assign_greedy
from fapcore.channels.network import Network
from fapcore.genetic.ordinal import decode_ordinal
from tests.fapcore import test_arguments
from tests.fapcore.crews import assisted

WEIGHTS, GOAL = (30, 15, 10, 20, 3), 20
SHAPES = {  # cells, most demand, density, widest separation, channels, share allowed
    "dense": (9, 8, 0.7, 5, 400, 1),
    "sparse": (60, 3, 0.04, 4, 200, 1),
    "wide gaps": (6, 4, 0.8, 150, 4000, 1),
    "masked": (9, 8, 0.7, 32, 2000, 0.5),
    "band too narrow": (9, 8, 0.9, 5, 64, 0.9),
    "long": (4, 1500, 0.5, 2, 12000, 1),
}


def case(shape):
    cells, most, density, widest, channels, allowed = SHAPES[shape]
    rng = np.random.default_rng(1)
    edges = np.argwhere(np.triu(rng.random((cells, cells)) < density, 1))
    network = Network(
        rng.integers(most // 2, most + 1, cells),
        rng.integers(1, widest + 1, cells),
        edges,
        rng.integers(1, widest + 1, len(edges)),
        channels,
        rng.random((cells, channels)) < allowed,
        np.arange(cells),
    )
    count = network.transmitters
    return network, [count // 2, 0, 3, count - count // 2 - 3]


def advance(population, deadline=None):
    population.breed(deadline)
    return population.survive()


def evolved(shape, generations, size=12, offspring=9, rates=(0.8, 0.1)):
    population = OrderPopulation(*case(shape), size, offspring, *rates, GOAL, WEIGHTS)
    population.draw(1)
    assert advance(population) == size
    for seed in range(generations):
        population.select(seed)
        assert advance(population) == offspring
    return population


@pytest.mark.parametrize("generations", [0, 5])
@pytest.mark.parametrize("shape", SHAPES)
def test_scores_match_the_separate_kernels(shape, generations):
    network, sizes = case(shape)
    population = evolved(shape, generations)
    genes, spans, fitness = population.snapshot()
    plans = assign_greedy(network, decode_ordinal(genes, sizes)).tolist()
    starts = [0, *accumulate(sizes)]
    for turns, plan, span, value in zip(
        decode_ordinal(genes[:, :4]).tolist(), plans, spans, fitness, strict=True
    ):
        assert span == (network.channels + plan.count(-1) if -1 in plan else max(plan) - min(plan))
        served = [it for p in turns[: turns.index(0) + 1] for it in plan[starts[p] : starts[p + 1]]]
        penalty = 10 * max(max(served) - min(plan) - GOAL - 3, 0) + 20 * max(span - GOAL - 3, 0)
        assert value == pytest.approx((30 * GOAL - 15 * span - penalty) / GOAL)
    assert (population.least_span, population.mean_span) == (spans.min(), spans.mean())
    if generations == 0:
        span, plan = population.best_child()
        assert span == spans.min() and plan.tolist() in plans


def test_assistants_change_nothing():
    def history(lanes):
        population = OrderPopulation(*case("dense"), 300, 300, 0.8, 0.1, GOAL, WEIGHTS, lanes)
        with assisted(population) as call:
            for seed in range(30):
                (population.select if seed else population.draw)(seed)
                call()
                advance(population)
                yield population.snapshot()[0].tolist(), population.best_child()[1].tolist()

    assert list(history(1)) == list(history(3))


def test_no_rank_gets_worse():
    before, after = (evolved("dense", count).snapshot()[2] for count in (1, 2))
    assert (np.diff(after) <= 0).all() and (after >= before).all() and (after > before).any()


def test_crossover_takes_one_stretch_from_the_other_parent():
    parents = evolved("sparse", 0, size=2).snapshot()[0]
    stretches = {
        (*one[:head], *other[head:tail], *one[tail:])
        for one, other in (parents.tolist(), parents[::-1].tolist())
        for tail in range(parents.shape[1] + 1)
        for head in range(tail + 1)
    }
    bred, copied = (
        set(map(tuple, evolved("sparse", 1, 2, 200, (rate, 0)).snapshot()[0].tolist()))
        for rate in (1, 0)
    )
    assert copied <= set(map(tuple, parents.tolist()))
    assert bred <= stretches and bred != copied


def test_mutation_keeps_its_rate_and_a_child_wins_a_tie():
    population = OrderPopulation(*case("long"), 1, 1, 0, 0.1, GOAL, (0, 0, 0, 0, 0))
    population.draw(1)
    advance(population)
    parent = population.snapshot()[0]
    population.select(2)
    advance(population)
    assert (population.snapshot()[0] != parent).mean() == pytest.approx(0.1, abs=0.015)


def test_a_deadline_leaves_children_out():
    population = OrderPopulation(*case("dense"), 2000, 5, 0.8, 0.1, GOAL, WEIGHTS, 2)
    population.draw(1)
    assert 0 < advance(population, Deadline(0)) == population.members < 2000
    population.draw(2)
    advance(population)
    assert len(np.unique(population.snapshot()[0], axis=0)) == 2000


def test_bad_arguments_are_refused():
    network, sizes = case("dense")
    with pytest.raises(ValueError, match="add up"):
        OrderPopulation(network, sizes[1:], 4, 4, 0.8, 0.1, GOAL, WEIGHTS)
    population = OrderPopulation(network, sizes, 4, 4, 0.8, 0.1, GOAL, WEIGHTS)
    with pytest.raises(ValueError, match="empty"):
        population.select(1)
    with pytest.raises(ValueError, match="lane"):
        population.assist(1)
    with pytest.raises(ValueError, match="rank"):
        population.adopt(np.ones(4 + network.transmitters, int))


def test_a_spoilt_argument_raises_or_works():
    network = Network([2, 1], [2, 1], [[0, 1]], [1], 9)
    start = OrderPopulation, network, [2, 1], 3, 3, 0.8, 0.1, 2.0, WEIGHTS
    steps = ("adopt", [1, 0, 1, 0, 0]), ("survive",), ("select", 1), ("breed",), ("survive",)
    test_arguments.test_a_spoilt_argument_raises_or_works([start, *steps])
