"""Every option of `solve` together, on every kind of problem, against trying every solution."""

import math
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from tests.oracles.case import OFFSETS, SCALES, Prices
from tests.oracles.channels import channels
from tests.oracles.networks import subsets, tree
from tests.oracles.penalties import csp, links, maxsat

KINDS = [
    *((channels, it) for it in ("span", "violations", "interference")),
    *((links, it) for it in ("cost", "span", "order")),
    *((it, "cost") for it in (csp, maxsat, tree, subsets)),
]
CHANGE_COSTS = [None, 0, 1, 0.3, 100, 1e-9, 1e-14, 10**12, 1e15]


def search_threads():
    return [it.name for it in threading.enumerate() if it.name.startswith("pyfap")]


def slack(values):
    """What real costs may lose: a billionth of the values' spread, and the rounding of a total."""
    if all(it.denominator == 1 and abs(it) < 2**53 for it in values):
        return 0
    return Fraction(1e-9) * (max(values) - min(values)) + 16 * Fraction(
        math.ulp(max(map(abs, values)))
    )


def replanning(case, rng):
    options = {"initial": rng.choice([None, *case.starts])}
    if case.changes and options["initial"] is not None:
        options["max_changes"] = rng.choice([None, None, 0, 1, 2])
        options["change_cost"] = rng.choice(CHANGE_COSTS)
    return options


@pytest.mark.filterwarnings("ignore::pyfap.InputWarning")
@pytest.mark.parametrize(("make", "objective"), KINDS)
@given(seed=st.integers(0, 2**32))
def test_value_bound_and_status(make, objective, seed):
    rng = random.Random(seed)
    case = make(rng, Prices(rng, rng.choice(SCALES), rng.choice(OFFSETS)), objective)
    options = replanning(case, rng) | {"threads": rng.randint(1, 3), "seed": seed, "time_limit": 20}
    with ThreadPoolExecutor(2) if rng.random() < 0.3 else nullcontext() as executor:
        result = pyfap.solve(case.problem, executor=executor, **options)
    patience = time.monotonic() + 10
    while search_threads() and time.monotonic() < patience:
        time.sleep(0.001)
    assert not search_threads()

    def changes(solution):
        old = options["initial"]
        return case.changes(old, solution) if case.changes and old is not None else 0

    most, price = options.get("max_changes"), Fraction(options.get("change_cost") or 0)
    scored = [(case.value(it), changes(it)) for it in case.solutions]
    scored = [it for it in scored if most is None or it[1] <= most]
    if not scored:
        assert (result.status, result.solution) == ("infeasible", None)
        assert result.reason
        return
    assert result.status == "optimal"
    value, changed = case.value(result.solution), changes(result.solution)
    error = slack([it for it, _ in scored])
    assert most is None or changed <= most
    assert abs(Fraction(result.objective) - value) <= error
    assert value + price * changed <= min(it + price * count for it, count in scored) + error
    assert (result.bound, result.gap) == (result.objective, 0)
    # Every bound on the way was true as well, not only the last.
    total = value + price * changed
    for step in result.bound_history:
        assert Fraction(step.value) <= total + error + Fraction(math.ulp(total))
