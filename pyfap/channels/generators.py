"""Networks in the shapes of Hao and Dorne's two test sets, each around a hidden valid plan."""

import numpy as np

from pyfap.base.errors import InputError
from pyfap.base.numbers import Array, generator, number, whole
from pyfap.base.pairs import Pairs, joined
from pyfap.channels.problem import ChannelProblem

MOST_CELLS = 5000


def _draw(rng: "np.random.Generator", candidates: Array, count: int, name: str) -> Array:
    if not 0 <= count <= len(candidates):
        raise InputError(f"no network with a valid plan has this {name}: change it or the channels")
    return rng.choice(candidates, count, replace=False)


def planted_colouring(
    channels: int, cells: int, density: float, *, seed: int | None = None
) -> ChannelProblem:
    """Test set 1: demands and separations of 1, on this share of all pairs of cells.

    A hidden clique makes `channels` the least number that works.
    """
    cells = whole(cells, "cells", 1, MOST_CELLS)
    channels, rng = whole(channels, "channels", 1, cells), generator(seed)
    rank = rng.permutation(cells)
    ones, others = np.triu_indices(cells, 1)
    clique = np.flatnonzero((rank[ones] < channels) & (rank[others] < channels))
    compatible = np.setdiff1d(np.flatnonzero((rank[ones] - rank[others]) % channels), clique)
    count = round(number(density, "density", 0, 1) * len(ones)) - len(clique)
    edges = np.append(clique, _draw(rng, compatible, count, "density"))
    separation = Pairs(ones[edges], others[edges], np.ones(len(edges), int))
    return ChannelProblem(separation, cells=range(1, cells + 1), spectrum=range(1, channels + 1))


def planted_network(
    channels: int,
    cells: int,
    degree: float | None = None,
    wide: float = 0.05,
    *,
    density: float | None = None,
    seed: int | None = None,
) -> ChannelProblem:
    """Test set 2: two channels a cell, 3 apart.

    Give either `density`, the share of all pairs of cells that are separated, or `degree`, a cell's
    mean number of neighbours. The share `wide` of these separations is 2, and the rest are 1.
    """
    if (degree is None) == (density is None):
        raise InputError("give either degree or density" + ("" if degree is None else ", not both"))
    cells, channels = whole(cells, "cells", 1, MOST_CELLS), whole(channels, "channels", 4, 10_000)
    rng = generator(seed)
    lower, upper = np.triu_indices(channels, 3)
    pick = rng.integers(len(lower), size=cells)
    ones, others = np.triu_indices(cells, 1)
    plan = lower[pick].astype(np.int16), upper[pick].astype(np.int16)
    distance = np.min([np.abs(one[ones] - other[others]) for one in plan for other in plan], axis=0)
    if density is None:
        name, count = "degree", round(number(degree, "degree", 0, cells) * cells / 2)
    else:
        name, count = "density", round(number(density, "density", 0, 1) * len(ones))
    twos = round(number(wide, "wide", 0, 1) * count)
    far = _draw(rng, np.flatnonzero(distance >= 2), twos, name)
    near = _draw(rng, np.setdiff1d(np.flatnonzero(distance), far), count - twos, name)
    edges, every = np.append(far, near), np.arange(cells)
    separation = joined(
        Pairs(ones[edges], others[edges], np.repeat([2, 1], [twos, count - twos])),
        Pairs(every, every, np.full(cells, 3)),
    )
    return ChannelProblem(separation, 2, cells=range(1, cells + 1), spectrum=range(1, channels + 1))
