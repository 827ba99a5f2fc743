import math
from dataclasses import dataclass, field
from fractions import Fraction

# Each cost is offset + scale * (a small integer).
SCALES = [1, 0.25, 0.1, 1e-9, 1e12, 10**12]
OFFSETS = [0, 0, 10**11, 1e10 + 0.5, -7]


@dataclass
class Case:
    problem: object
    solutions: list  # every valid one
    value: object  # a solution's objective as a fraction, or None if it is invalid
    starts: list = field(default_factory=list)  # for `initial`, valid or not
    changes: object = None  # for channels: how many transmitters a plan retunes from another


class Prices:
    def __init__(self, rng, scale, offset):
        self.rng, self.scale, self.offset = rng, scale, offset

    def soft(self, shifted=True):
        return self.scale * self.rng.randrange(5) + (self.offset if shifted else 0)

    def positive(self):
        return self.scale * self.rng.randrange(5) + abs(self.offset)

    def or_hard(self, price, chance=0.15):
        return math.inf if self.rng.random() < chance else price


def exact_sum(costs):
    costs = list(costs)
    return None if math.inf in costs else sum(map(Fraction, costs), Fraction(0))


def case_of(problem, candidates, value, rng, **rest):
    valid = [it for it in candidates if value(it) is not None]
    starts = [rng.choice(it) for it in (valid, candidates) if it]
    return Case(problem, valid, value, starts, **rest)
