"""Message passing: a bound, and solutions that follow it."""

import numpy as np

from fapcore.penalties.messages import MessagePassing
from pyfap.csp.penalties import Penalties
from pyfap.csp.search.crosser import Crosser
from pyfap.engine.work import STEP, Steps

WORK_A_PAIR, WORK_A_VARIABLE = 1.8, 100  # in a round, of an edge's values
MOST_ROUNDS = 10  # between two solutions: more raise the bound faster, but decode fewer
STEPS_A_PACE = 8  # whose gain in the bound is its pace: more judge it better, but later
HOPELESS_PACES = 100  # a gap of more, and above the bound, ends the search: more waits longer
CLOSING_PACES = 10  # a gap of fewer is left to the bound: more favours proofs over breeding
FIRST_DECODED, MOST_DECODED = 8, 128  # members, doubling: more end better, but later
NOISE_EXPONENTS = (-3.0, -1.0)  # of 10, times the gap: variety against following the bound
NOISE_GAP_LIMIT = 2**57  # keeps the noise within the kernel's integers
LOOSE_DIVISOR = 3  # a bound is loose below the best total over this: more trusts weaker ones


def is_loose(penalties: Penalties) -> bool:
    """Weak messages mark dense clusters, which only a fresh population can rearrange."""
    return LOOSE_DIVISOR * penalties.passed_bound < penalties.model.budget(penalties.context)


def pass_messages(penalties: Penalties) -> Steps:
    """A bound far from the solutions is no guide, so then it ends."""
    model, context = penalties.model, penalties.context
    crosser, messages = Crosser(model, context), MessagePassing(model.network, context.seed())
    work = WORK_A_PAIR * model.sizes[model.edges].prod(axis=1).sum(dtype=float)
    work += WORK_A_VARIABLE * (len(model.sizes) + 1)
    rounds, size = min(max(int(STEP / work / 2), 1), MOST_ROUNDS), FIRST_DECODED
    while True:
        before = penalties.passed_bound
        for _ in range(STEPS_A_PACE):
            bound = penalties.passed_bound = messages.run(rounds, context.deadline)
            model.claim_bound(context, bound)
            crosser.feed_best(crosser.polish(messages.decode()[None])[0])
            yield rounds * work + 2 * crosser.work
        gap, pace = model.budget(context) - bound, bound - before
        if gap > bound and gap > HOPELESS_PACES * pace:
            return
        if gap < CLOSING_PACES * pace:
            continue
        members = []
        for _ in range(size):
            noise = min(gap, NOISE_GAP_LIMIT) * 10 ** context.rng.uniform(*NOISE_EXPONENTS)
            members.append(messages.decode(noise))
            yield crosser.work
        yield from crosser.evolve(np.array(members))
        size = min(2 * size, MOST_DECODED)
