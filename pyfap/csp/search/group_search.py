"""The searches for tied groups: annealing, and those for penalties on the residues alone."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from pyfap.base.numbers import State
from pyfap.csp.groups.annealing import GroupAnnealer, Moves
from pyfap.csp.groups.finding import Groups, find_groups
from pyfap.csp.groups.residues import Quotient
from pyfap.csp.groups.shaped import ShapedModel
from pyfap.csp.penalties import Penalties, open_penalties
from pyfap.engine.context import SearchContext
from pyfap.engine.work import STEP, Steps, Working

FEWEST_GROUPED = 0.25  # of the variables: from here on, single moves tend to freeze
WIDE_DOMAIN = 256  # values, beyond which a problem without groups also needs the lean model
MOST_VALUE_PAIRS = 20_000_000  # over all edges: up to here penalties keep pace with that model
MOST_EDGE_VALUES = 10_000_000  # edges times values, which the memory for penalties grows with


def needs_groups(shaped: ShapedModel, groups: Groups) -> bool:
    """Group annealing is of use only for tied groups, very wide domains or very many edges."""
    width, terms = shaped.unary.shape[1], len(shaped.edges) + len(shaped.domain_of)
    is_tied = groups.sizes[groups.sizes > 1].sum() > FEWEST_GROUPED * (shaped.choices > 1).sum()
    return bool(is_tied) or width > WIDE_DOMAIN or terms * width > MOST_EDGE_VALUES


class Tied(NamedTuple):
    """What these searches share. `claim` takes a bound on the shaped model."""

    context: SearchContext
    groups: Groups
    moves: Moves
    annealer: GroupAnnealer
    claim: Callable[[Fraction], None]


def open_groups(
    context: SearchContext,
    shaped: ShapedModel,
    groups: Groups,
    start: State,
    moves: Moves,
    offer: Callable[[State], None],
    claim: Callable[[Fraction], None],
) -> Working[Tied]:
    annealer = GroupAnnealer(shaped, groups, context, offer, moves)
    yield from annealer.complete(start)
    return Tied(context, groups, moves, annealer, claim)


def open_hardened(tied: Tied) -> Working[Tied | None]:
    """The same with its dear prices as hard. A solution that breaks one pays at least that."""
    first, context = tied.annealer, tied.context
    if not (found := first.model.with_dear_as_hard()):
        return None
    shaped, dear = found
    start = first.kernel.values
    annealer = GroupAnnealer(
        shaped, groups := find_groups(shaped), context, first.offer, tied.moves
    )
    yield from annealer.complete(start)
    if annealer.kernel.broken:
        return None
    return Tied(
        context, groups, tied.moves, annealer, lambda it: tied.claim(min(it, Fraction(dear)))
    )


def anneal_groups(tied: Tied) -> Steps:
    return tied.annealer.search()


def can_complete(tied: Tied) -> bool:
    """Where changes have a price or a limit, the residues are of use for their bound alone."""
    return tied.moves.homes is None


class Residues:
    """The small problem on classes of values, whose better solutions are completed."""

    def __init__(self, tied: Tied, quotient: Quotient) -> None:
        self.tied, self.quotient, self.context = tied, quotient, tied.context
        self.small = tied.context.subproblem(
            on_bound=lambda bound: tied.claim(quotient.whole_bound(bound))
        )
        self.completed = self.small.upper

    @property
    def has_news(self) -> bool:
        return self.small.upper < self.completed and can_complete(self.tied)


def open_residues(tied: Tied) -> Residues | None:
    quotient = Quotient(tied.annealer.model, tied.groups)
    return Residues(tied, quotient) if quotient.is_useful else None


def residue_penalties(residues: Residues) -> Penalties | None:
    return open_penalties(residues.quotient, residues.small)


def complete_residues(residues: Residues) -> Steps:
    tied, first = residues.tied, residues.tied.annealer
    annealer = GroupAnnealer(first.model, tied.groups, tied.context, first.offer, tied.moves)
    while True:
        if residues.has_news and (best := residues.small.best):
            yield from annealer.complete(residues.quotient.lifted(best.state))
            residues.completed = best.value
        yield STEP
