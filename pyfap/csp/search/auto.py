"""The default method for penalties: annealing and message passing supply parents for crossover."""

import math

import numpy as np

from fapcore.penalties.messages import MessagePassing
from pyfap.base.numbers import Array, Flags
from pyfap.csp.bounds.parts import bound_by_parts, parts_share
from pyfap.csp.model import CostModel, CostTask
from pyfap.csp.search.branching import Branching
from pyfap.csp.search.crosser import Crosser as Crosser
from pyfap.csp.search.exact import learn_clauses
from pyfap.csp.search.packing import pack
from pyfap.csp.search.relinking import Coolings
from pyfap.csp.task import MaxSatTask
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search
from pyfap.engine.portfolio import Fading, Share, interleave, named

# The work between two yields. More has less overhead; less lets the searches take turns sooner.
VISITS_A_STEP = 60_000  # to a variable, in annealing
PAIRS_A_STEP = 10_000_000  # of values, in message passing

# Fixed costs in those units, so that steps on small problems take no longer than others.
VISITS_A_TEMPERATURE = 100
SWEEPS_A_POLISH = 10
PAIRS_A_VARIABLE = 50

# Restarts. A larger population ends better, but later.
FIRST_POPULATION = 16
POPULATION_GROWTH = 1.4
LARGEST_POPULATION = 300
MOST_GENES = 10_000_000  # members times variables, which limits memory

# Rebuilding. A larger region escapes deeper optima, but needs more members to settle.
REGION_SIZES = (10, 80)  # variables
REGION_POPULATIONS = (12, 50)
REGION_ROUNDS = 12  # of growth: more follow thin chains further
REGION_NOISE = 2  # the most by which chance multiplies a tie: variety against tightness

# Annealing. A hotter start forgets more of the best solution; slower cooling ends lower.
COLD_DIVISOR = 5  # the last temperature is the least penalty over this
HOT_FRACTION = 0.1  # of the largest penalty: the top of the range of first temperatures
REHEAT = 1.5  # multiplies the first temperature, to keep it above the last
COLD_LIMIT = 2.0**50  # these two keep temperatures within the kernel's integers
HOT_LIMIT = 2.0**54
FEWEST_TEMPERATURES = 5
TEMPERATURES_AN_E_FOLD = 6  # more for each factor e between the first and the last
SWEEPS_A_TEMPERATURE = 4
BRIEF_TEMPERATURES = 20  # in the one cooling before a small problem is tried exactly
BRIEF_VISITS = 10_000
MOST_BRIEF_SWEEPS = 10

# Message passing. Its pace is what the bound gained in the last few steps.
MOST_ROUNDS = 10  # in a step: more raise the bound faster, but decode fewer solutions
STEPS_A_PACE = 8  # more judge the pace better, but later
HOPELESS_PACES = 100  # a gap of more paces than this, and above the bound, ends the search
CLOSING_PACES = 10  # a gap of fewer is left to the bound, with no time spent on breeding
FIRST_DECODED = 8  # members; doubles each time, as a larger population ends better but later
MOST_DECODED = 128
NOISE_EXPONENTS = (-3.0, -1.0)  # of 10, times the gap: variety against following the bound
NOISE_GAP_LIMIT = 2**57  # keeps the noise within the kernel's integers

# Shares of time. A weak bound favours fresh populations, and a strong one annealing.
LOOSE_DIVISOR = 3  # a bound is loose below the best value over this
MESSAGES_SHARE = 1
PACKING_SHARE = Fading(4, patience=200)
LOOSE_SHARES = {"restart": 0.3, "anneal": 0.2, "rebuild": 1.5}
TIGHT_SHARES = {"restart": 0.03, "anneal": 1.5, "rebuild": 0.2}

# Clause learning gets time by its chance of a proof.
TINY_BITS = 40  # log2 of the number of solutions, up to which a proof is likely
FEW_VARIABLES = 60  # up to which it has a fair chance
LIKELY_PROOF_SHARE = 2
FAIR_PROOF_SHARE = 1
UNLIKELY_PROOF_SHARE = 0.02


def _restart(model: CostModel, context: SearchContext) -> Search:
    """Populations of random solutions, ever larger."""
    crosser = Crosser(model, context)
    variables = len(model.sizes)
    size: float = FIRST_POPULATION
    while True:
        yield from crosser.evolve(context.rng.integers(model.sizes, size=(int(size), variables)))
        size = min(size * POPULATION_GROWTH, LARGEST_POPULATION, 2 + MOST_GENES / variables)


def _region(edges: Array, size: int, rng: "np.random.Generator") -> Flags:
    """A few tightly connected variables."""
    ones, others = edges.T
    wanted = rng.integers(*REGION_SIZES)
    region: Flags = np.arange(size) == rng.integers(size)
    for _ in range(REGION_ROUNDS):
        ties = np.bincount(ones, region[others], size) + np.bincount(others, region[ones], size)
        rim = np.flatnonzero((ties > 0) & ~region)
        nearest = np.argsort(-ties[rim] * rng.uniform(1, REGION_NOISE, len(rim)), kind="stable")
        growth = min(2 + region.sum() // 2, wanted - region.sum())
        region[rim[nearest[:growth]]] = True
    return region


def _rebuild(model: CostModel, context: SearchContext) -> Search:
    """Populations that differ from the best solution in one region."""
    crosser = Crosser(model, context)
    rng = context.rng
    edges = model.network.edges
    while True:
        if not context.best:
            yield
            continue
        region = _region(edges, len(model.sizes), rng)
        members = np.tile(context.best.state, (int(rng.integers(*REGION_POPULATIONS)), 1))
        members[:, region] = rng.integers(model.sizes[region], size=(len(members), region.sum()))
        yield from crosser.evolve(members)


def _anneal(model: CostModel, context: SearchContext) -> Search:
    """Reheat the best solution to one of the penalties, cool it, and cross the outcome with it."""
    crosser = Crosser(model, context)
    table = crosser.table
    levels = model.soft_levels if model.soft_levels.size else np.array([model.hard])
    cold = min(levels[0] / COLD_DIVISOR, COLD_LIMIT)
    hottest = min(levels[-1] * HOT_FRACTION, HOT_LIMIT)
    size = len(model.sizes)
    visits = 0
    while True:
        hot = cold * REHEAT * (hottest / cold) ** context.rng.random()
        table.values = context.best.state if context.best else context.rng.integers(model.sizes)
        count = FEWEST_TEMPERATURES + round(TEMPERATURES_AN_E_FOLD * math.log(max(hot / cold, 1)))
        parts = min(count, 1 + SWEEPS_A_TEMPERATURE * count * size // VISITS_A_STEP)
        for part in np.array_split(np.geomspace(hot, cold, count), parts):
            table.anneal(part, SWEEPS_A_TEMPERATURE, None, context.deadline)
            context.count(SWEEPS_A_TEMPERATURE * len(part))
            visits += len(part) * (SWEEPS_A_TEMPERATURE * size + VISITS_A_TEMPERATURE)
            if visits >= VISITS_A_STEP:
                visits = 0
                yield
        crosser.feed_best(crosser.polish(table.values[None])[0])
        visits += SWEEPS_A_POLISH * size


def _cool_briefly(model: CostModel, context: SearchContext) -> None:
    """A first upper bound for branch and bound, in about a millisecond."""
    crosser = Crosser(model, context)
    levels = model.soft_levels if model.soft_levels.size else np.array([model.hard])
    hot, cold = min(levels[-1], HOT_LIMIT), min(levels[0] / COLD_DIVISOR, COLD_LIMIT)
    sweeps = min(BRIEF_VISITS // (BRIEF_TEMPERATURES * len(model.sizes) + 1), MOST_BRIEF_SWEEPS)
    crosser.table.values = context.rng.integers(model.sizes)
    schedule = np.geomspace(hot, cold, BRIEF_TEMPERATURES)
    crosser.table.anneal(schedule, max(sweeps, 1), None, context.deadline)
    crosser.polish(crosser.table.values[None])


def _pass_messages(model: CostModel, context: SearchContext, messages: MessagePassing) -> Search:
    """The bound, and solutions that follow it. A bound far from them is no guide, so then it ends."""
    crosser = Crosser(model, context)
    pairs = int(model.sizes[model.network.edges].prod(axis=1).sum())
    pairs += PAIRS_A_VARIABLE * len(model.sizes)
    rounds = min(max(PAIRS_A_STEP // (2 * pairs + 1), 1), MOST_ROUNDS)
    bound = 0
    size = FIRST_DECODED
    while True:
        before = bound
        for _ in range(STEPS_A_PACE):
            bound = messages.run(rounds, context.deadline)
            model.claim_bound(context, bound)
            crosser.feed_best(crosser.polish(messages.decode()[None])[0])
            yield
        gap = model.budget(context) - bound
        pace = bound - before
        if gap > bound and gap > HOPELESS_PACES * pace:
            return
        if gap < CLOSING_PACES * pace:
            continue
        members = []
        for at in range(size):
            noise = min(gap, NOISE_GAP_LIMIT) * 10 ** context.rng.uniform(*NOISE_EXPONENTS)
            members.append(messages.decode(noise))
            if at % crosser.batch == crosser.batch - 1:
                yield
        yield from crosser.evolve(np.array(members))
        size = min(2 * size, MOST_DECODED)


def _learning_share(task: CostTask, context: SearchContext) -> float:
    """Clause learning proves small problems, and it is the surest way to a valid solution."""
    sizes = task.model.sizes
    if np.log2(sizes).sum() <= TINY_BITS:
        return LIKELY_PROOF_SHARE
    if isinstance(task, MaxSatTask) or len(sizes) <= FEW_VARIABLES or not context.best:
        return FAIR_PROOF_SHARE
    return UNLIKELY_PROOF_SHARE


def search(task: CostTask, context: SearchContext, positions: Array | None = None) -> Search:
    """`positions` may give each value's place on an axis, along which tables go by distance."""
    if not task.has_values(context):
        return
    model = task.model
    model.claim_bound(context, 0)
    start = context.rng.integers(model.sizes) if context.hint is None else context.hint
    Crosser(model, context).polish(start[None])
    yield
    branching = Branching(model, context)
    if branching.is_useful and branching.is_small:
        _cool_briefly(model, context)
        yield from branching.trial()

    messages = MessagePassing(model.network, context.seed())

    def shares() -> dict[str, float]:
        """Weak messages mark dense clusters, which only a fresh population can rearrange."""
        is_loose = messages.bound < model.budget(context) / LOOSE_DIVISOR
        return LOOSE_SHARES if is_loose else TIGHT_SHARES

    coolings = Coolings(model, context, positions)
    searches: list[tuple[Share, Search]] = [
        (
            MESSAGES_SHARE,
            named("penalties/messages", context, _pass_messages(model, context, messages)),
        ),
        (
            lambda: shares()["restart"],
            named("penalties/restarts", context, _restart(model, context)),
        ),
        (
            lambda: shares()["anneal"],
            named("penalties/reheating", context, _anneal(model, context)),
        ),
        (
            lambda: shares()["rebuild"],
            named("penalties/rebuilding", context, _rebuild(model, context)),
        ),
        (coolings.share, coolings.search()),
        (
            parts_share(context, lambda: sum(shares().values()) + coolings.share()),
            named("penalties/parts", context, bound_by_parts(model, context)),
        ),
        (
            _learning_share(task, context),
            named("penalties/clauses", context, learn_clauses(task, context)),
        ),
        (PACKING_SHARE, named("penalties/packing", context, pack(model, context))),
        (branching.share, named("penalties/branching", context, branching.search())),
    ]
    yield from interleave(context, searches)
