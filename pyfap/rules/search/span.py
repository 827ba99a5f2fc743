"""The least span under rules of any kind: meet them all within ever narrower windows."""

from dataclasses import replace

import numpy as np

from pyfap.base.numbers import Flags, State
from pyfap.csp.groups.annealing import GroupAnnealer
from pyfap.csp.groups.finding import find_groups
from pyfap.engine.cooling import Cooling
from pyfap.engine.work import STEP, Steps
from pyfap.rules.model import Transmitters
from pyfap.rules.search.start import Rules
from pyfap.rules.task import RuleTask

FIRST_SWEEPS = 20  # for one window: more miss fewer plans, but try fewer windows
PATIENCE_GROWTH = 1.1  # after each window that fails: more tries fewer windows, each for longer


def _span(task: RuleTask, state: State) -> int:
    channels = [channel for cell in task.transmitters.decode(state) for channel in cell]
    return max(channels) - min(channels)


def _windows(found: Transmitters, limit: float) -> Flags:
    """The widest runs of channels that span less than the limit and have room for everyone."""
    tops = np.searchsorted(found.channels, found.channels + float(limit))
    places = np.arange(len(tops))
    inside = (places[:, None] <= places) & (places < tops[:, None])
    has_room = (inside.astype(np.float32) @ found.allowed.T.astype(np.float32) > 0).all(axis=1)
    return inside[has_room & (np.diff(tops, prepend=-1) > 0)]


def narrow(rules: Rules) -> Steps:
    task, context, start = rules.task, rules.context, rules.start
    found, sweeps, has_failed = task.transmitters, float(FIRST_SWEEPS), False

    def offer(state: State) -> None:
        if task.admits(state):
            price = task.baseline.price(task.change_count(state)) if task.baseline else 0
            context.offer(state, _span(task, state) + price)

    while len(windows := _windows(found, context.upper)):
        before = context.upper
        if task.moves.price and context.best:
            # Within a window only the changes count, so any width may hold the best total.
            narrower = _windows(found, before * context.rng.random())
            windows = narrower if len(narrower) else windows
        window = windows[context.rng.integers(len(windows))]
        unary = np.where(window, found.shaped.unary, np.inf)
        model = replace(found.shaped, unary=unary)
        annealer = GroupAnnealer(model, find_groups(model), context, offer, task.moves)
        values = context.best.state if context.best else start
        if has_failed and context.rng.integers(2):  # ties can hold all variables in the wrong place
            values = context.rng.choice(np.flatnonzero(window), len(values))
        annealer.kernel.reset(values)
        for work in annealer.cool(Cooling(context, sweeps * annealer.sweep)):
            yield work
            if context.upper < before:
                break
        if has_failed := context.upper == before:
            sweeps *= PATIENCE_GROWTH
        yield STEP // 4
    context.raise_bound(context.upper)
