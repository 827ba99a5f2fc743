"""Small random networks, and their optima by brute force."""

from itertools import permutations

import numpy as np
from hypothesis import strategies as st


def least_span(matrix, demand):
    """Some order of the transmitters, packed tightly, is optimal."""
    best = np.inf
    for order in set(permutations(np.repeat(range(len(demand)), demand).tolist())):
        placed = []
        for cell in order:
            gaps = [at + max(matrix[cell][other], cell == other) for other, at in placed]
            placed.append((cell, max(gaps, default=0)))
        best = min(best, max((at for _, at in placed), default=0))
    return best


@st.composite
def networks(draw):
    demand = draw(st.lists(st.integers(0, 3), min_size=1, max_size=6).filter(lambda d: sum(d) <= 7))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    upper = np.triu(rng.integers(0, draw(st.sampled_from([2, 4, 9, 70])), (len(demand),) * 2))
    return np.maximum(upper, upper.T).tolist(), demand
