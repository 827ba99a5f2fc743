"""Kolen's optimal crossover: reductions, then an LP with 3-cycle cuts, then a MIP if need be.

A large core goes first to a branch and bound that solves the same LP as a maximum flow. In the
genetic algorithm, where small cores come by the hundred, every core does.
"""

import numpy as np

from fapcore.base.deadline import Deadline
from fapcore.penalties._roof_dual import minimise
from fapcore.penalties.costs import CostNetwork
from fapcore.penalties.reduction import Reduction
from pyfap.base.numbers import Array, runs
from pyfap.lp.highs import LinearProgram, Rows

STAGES = ("reductions", "lp", "cuts", "mip", "branching")
LARGE_CORE = 16  # variables; a smaller core is cheap enough to settle as the paper does
BRANCHING_WORK = 10**8  # arcs looked at, about a second, before the stronger cuts take over
LARGEST_COST = 2.0**40  # HiGHS loses its footing on larger coefficients
SLACK = 1e-6  # what an LP point may be off by and still count as whole, or as within a facet

# The four facets of a 3-cycle, over (x_u, x_v, x_w, z_uv, z_uw, z_vw), where z stands for a product.
_FACETS = np.array(
    [[1, 1, 1, -1, -1, -1], [-1, 0, 0, 1, 1, -1], [0, -1, 0, 1, -1, 1], [0, 0, -1, -1, 1, 1]], float
)
_LIMITS = np.array([1.0, 0, 0, 0])


def _triangles(edges: Array, size: int) -> Array:
    """The columns of each 3-cycle, in the order of the facets."""
    keys = edges.min(axis=1) * size + edges.max(axis=1)
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    low, high = np.divmod(keys, size)
    first, step = runs(np.searchsorted(low, low, "right") - np.arange(len(keys)) - 1)
    second = first + step + 1
    wanted = high[first] * size + high[second]
    third = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    sides = size + order[np.array([first, second, third])]
    return np.column_stack((low[first], high[first], high[second], *sides))[keys[third] == wanted]


def _relaxation(linear: Array, edges: Array, couplings: Array, deadline: Deadline) -> LinearProgram:
    """The paper's LP with its equations substituted: each product z lies between its bounds."""
    costs = np.append(linear, couplings)
    costs = costs // np.gcd.reduce(costs)
    program = LinearProgram(costs / max(1.0, np.abs(costs).max() / LARGEST_COST), 1, deadline)
    count = len(edges)
    products = len(linear) + np.arange(count)
    ends = np.column_stack((products.repeat(2), edges.ravel())).ravel()
    program.add_rows(Rows(-np.inf, 0, np.full(2 * count, 2), ends, np.tile([1, -1], 2 * count)))
    ends = np.column_stack((edges, products)).ravel()
    program.add_rows(Rows(-np.inf, 1, np.full(count, 3), ends, np.tile([1, 1, -1], count)))
    return program


def _solve_core(core: tuple[Array, Array, Array], deadline: Deadline) -> tuple[Array, str | None]:
    linear, edges, couplings = core
    size = len(linear)
    stage = "lp"
    triangles = None
    program = _relaxation(linear, edges, couplings, deadline)
    while program.solve() == "optimal":
        point = program.x
        rounded = np.round(point)
        if np.abs(point - rounded).max() < SLACK and (
            (program.costs * rounded).sum() < program.dual_bound()[0] + 0.5
        ):
            return rounded[:size].astype(int), stage
        if triangles is None:
            triangles = _triangles(edges, size)
        cycle, facet = np.nonzero(
            (point[triangles][:, None] * _FACETS).sum(axis=2) > _LIMITS + SLACK
        )
        if not cycle.size:
            break
        used = _FACETS[facet] != 0
        rows = used.sum(axis=1), triangles[cycle][used], _FACETS[facet][used]
        program.add_rows(Rows(-np.inf, _LIMITS[facet], *rows))
        stage = "cuts"
    program.make_integer(np.arange(len(program.costs)))
    if program.solve() == "optimal":
        return np.round(program.x[:size]).astype(int), "mip"
    return np.zeros(size, int), None


def child_by_highs(reduction: Reduction, deadline: Deadline) -> tuple[Array, str | None]:
    """The paper's own stages for a core: the LP, then cuts, then the MIP."""
    choices, stage = _solve_core(reduction.core, deadline)
    return reduction.expand(choices), stage


def optimal_child(
    network: CostNetwork, first: Array, second: Array, deadline: Deadline
) -> tuple[Array, str | None]:
    """The cheapest mix of two parents, and the stage that settled it; None if time ran out."""
    reduction = Reduction(network, first, second)
    core = reduction.core
    if not len(core[0]):
        return reduction.expand(core[0]), "reductions"
    if len(core[0]) >= LARGE_CORE:
        choices, _ = minimise(*core, BRANCHING_WORK, deadline)
        if choices is not None:
            return reduction.expand(choices), "branching"
    return child_by_highs(reduction, deadline)
