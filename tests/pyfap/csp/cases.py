"""Random tables of penalties, and their total in plain Python."""

import math
from itertools import combinations

import numpy as np
from hypothesis import strategies as st

SEEDS = st.integers(0, 10**6)


SCALES = {
    "small": lambda rng: int(rng.integers(0, 9)),
    "signed": lambda rng: int(rng.integers(-9, 9)),
    "real": lambda rng: float(rng.normal()),
    "mixed": lambda rng: int(10 ** rng.uniform(0, 9)),
    "huge": lambda rng: int(rng.integers(0, 2)) * 2**56 + int(rng.integers(0, 4)),
}


def random_tables(rng, sizes, scale, forbidden, density=0.7):
    def table(*shape):
        costs = [
            math.inf if rng.random() < forbidden else SCALES[scale](rng) for _ in np.ndindex(shape)
        ]
        return np.array(costs, object).reshape(shape)

    pairs = [pair for pair in combinations(range(len(sizes)), 2) if rng.random() < density]
    return dict(enumerate(map(table, sizes))), {(v, u): table(sizes[v], sizes[u]) for u, v in pairs}


def total(unary, binary, values):
    costs = [table[values[variable]] for variable, table in unary.items()]
    return sum(costs) + sum(table[values[u], values[v]] for (u, v), table in binary.items())
