from itertools import permutations

import numpy as np
import pytest

import pyfap
from pyfap.channels.search.scoring import Scorer
from pyfap.methods import task_for

CELLS, DEMAND, CHANNELS = 8, 3, 9


class Inbox:
    def offer(self, state, value):
        self.plan, self.value = state.reshape(CELLS, DEMAND), value


def offered(gaps, plan, **options):
    problem = pyfap.ChannelProblem(gaps, DEMAND, objective="violations", **options)
    inbox = Inbox()
    Scorer(task_for(problem).model, inbox).offer(plan.ravel().astype(np.int32))
    return inbox


def conflicts(gaps, plan):
    close = np.abs(plan.reshape(-1, 1) - plan.ravel()) < gaps.repeat(DEMAND, 0).repeat(DEMAND, 1)
    return np.triu(close, 1).sum()


def with_cell(plan, cell, channels):
    changed = plan.copy()
    changed[cell] = channels
    return changed


def random_gaps(rng, own):
    upper = np.triu(rng.integers(3, size=(CELLS, CELLS)), 1)
    return upper + upper.T + own * np.eye(CELLS, dtype=int)


@pytest.mark.parametrize("seed", range(20))
def test_a_repeat_moves_to_the_free_channel_with_the_fewest_conflicts(seed):
    rng = np.random.default_rng(seed)
    gaps, cell = random_gaps(rng, 2), seed % CELLS
    plan = np.array([rng.choice(CHANNELS, DEMAND, replace=False) for _ in range(CELLS)])
    kept = plan[cell, :2].tolist()
    plan[cell, 2] = kept[0]
    blocked, *free = rng.permutation(np.setdiff1d(range(CHANNELS), kept)).tolist()
    inbox = offered(gaps, plan, spectrum=range(CHANNELS), blocked={cell: [blocked]})
    least = min(conflicts(gaps, with_cell(plan, cell, [*kept, it])) for it in free)
    assert inbox.value == conflicts(gaps, inbox.plan) == least
    assert inbox.plan[cell, 2] in free


@pytest.mark.parametrize("seed", range(20))
def test_a_control_channel_makes_room_in_a_full_band_at_the_least_cost(seed):
    rng = np.random.default_rng(seed)
    gaps, cell = random_gaps(rng, 1), seed % CELLS
    plan = np.array([[rng.integers(2, CHANNELS), 0, 1] for _ in range(CELLS)])
    plan[cell] = 1, 0, 0
    inbox = offered(gaps, plan, control_spectrum=range(CHANNELS), traffic_spectrum=[0, 1])
    valid = [it for it in permutations(range(CHANNELS), DEMAND) if max(it[1:]) < 2]
    assert tuple(inbox.plan[cell]) in valid
    assert inbox.value == min(conflicts(gaps, with_cell(plan, cell, it)) for it in valid)
