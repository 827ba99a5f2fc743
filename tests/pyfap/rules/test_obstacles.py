import random
from itertools import combinations, product

import numpy as np

from pyfap.base.pairs import Pairs
from pyfap.rules.obstacles import HardRules, find_obstacle
from pyfap.rules.rule import Group, Modulo, Separation
from tests.oracles.rules import share

TESTS = [Separation(1), Separation(2), Separation(3), Modulo(2), Modulo(4), Group(2), Group(3)]


def test_every_obstacle_is_real():
    causes = set()
    for seed in range(400):
        rng = random.Random(seed)
        channels = sorted(rng.sample(range(9), 6))
        domains = [channels, rng.sample(channels, 3), *([it] for it in rng.sample(channels, 2))]
        domain_of = rng.choices(range(4), [5, 2, 1, 1], k=5)
        every = list(combinations(range(5), 2))
        terms = [(it, sorted(rng.sample(every, rng.randint(1, 8)))) for it in rng.sample(TESTS, 2)]
        obstacle = find_obstacle(
            HardRules(
                channels=np.array(channels),
                allowed=np.array([np.isin(channels, it) for it in domains]),
                domain_of=np.array(domain_of),
                terms=[(it, Pairs(*np.array(ends).T, np.ones(len(ends)))) for it, ends in terms],
            )
        )
        if obstacle is None:
            continue
        causes.update(
            it for it in ("is room", "has room", "no group", "bar") if it in obstacle.cause
        )
        chosen = obstacle.variables.tolist()
        for values in product(*(domains[domain_of[it]] for it in chosen)):
            plan = dict(zip(chosen, values, strict=True))
            assert any(
                share(test, plan[one], plan[other])
                for test, ends in terms
                for one, other in ends
                if one in plan and other in plan
            ), seed
    assert len(causes) == 4
