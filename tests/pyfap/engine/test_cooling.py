from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

from pyfap.engine.cooling import END, HALFWAY, Schedule, coolings


def test_a_schedule_is_geometric_between_its_corners():
    assert Schedule(100, 1).at(0.5) == pytest.approx(10)
    temperatures = [Schedule(8, 2, top=50, last=0.1).at(it) for it in np.linspace(0, 1, 101)]
    assert [temperatures[at] for at in (0, 15, 90, 100)] == pytest.approx([50, 8, 2, 0.1])
    assert (np.diff(temperatures) < 0).all()


def course(budget, first, **options):
    """Where each cooling ends in a run of so much work, and its first and last temperature."""
    context = SimpleNamespace(spent=0.0)
    for cooling in coolings(context, first, **options):
        temperatures = []
        for temperature, part in cooling.parts(Schedule(100, 1), 50):
            context.spent += part / budget
            temperatures.append(temperature)
        yield context.spent, temperatures[0], temperatures[-1]


@pytest.mark.parametrize("first", [20, 700, 10**9])
def test_the_long_coolings_end_halfway_and_at_the_end(first):
    runs = []
    for run in course(100_000, first, reheats=True):
        runs.append(run)
        if run[0] >= END:
            break
    assert [end for end, _, _ in runs[-2:]] == pytest.approx([HALFWAY, END], abs=0.001)
    assert all(last < 2 for _, _, last in runs)
    assert runs[-2][1] == pytest.approx(100)


def test_without_a_limit_they_grow_to_the_longest_and_then_reheat():
    runs = list(islice(coolings(SimpleNamespace(spent=0), 10, longest=500, reheats=True), 6))
    assert [it.length for it in runs] == [10, 40, 160, 500, 500, 500]
    assert [it.depth > 0 for it in runs] == [False] * 4 + [True] * 2
