"""The least span under rules of any kind: meet them all within ever narrower windows."""

from dataclasses import replace

import numpy as np

from pyfap.base.numbers import Flags, State
from pyfap.csp.search.group_annealing import GroupAnnealer
from pyfap.csp.search.ties import find_groups
from pyfap.engine.method import Search
from pyfap.engine.worker import Worker
from pyfap.rules.model import Transmitters
from pyfap.rules.task import RuleTask

FIRST_SWEEPS = 20  # for one window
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


def narrow(task: RuleTask, worker: Worker, start: State) -> Search:
    found, sweeps = task.transmitters, float(FIRST_SWEEPS)

    def offer(state: State) -> None:
        if task.admits(state):
            price = task.baseline.price(task.change_count(state)) if task.baseline else 0
            worker.offer(state, _span(task, state) + price)

    while len(windows := _windows(found, worker.upper)):
        before = worker.upper
        if task.moves.price and worker.best:
            # Within a window only the changes count, so any width may hold the best total.
            narrower = _windows(found, before * worker.rng.random())
            windows = narrower if len(narrower) else windows
        unary = np.where(windows[worker.rng.integers(len(windows))], found.shaped.unary, np.inf)
        model = replace(found.shaped, unary=unary)
        annealer = GroupAnnealer(model, find_groups(model), worker, offer, task.moves)
        annealer.kernel.reset(worker.best.state if worker.best else start)
        for _ in annealer.cool(annealer.hot, int(sweeps)):
            yield
            if worker.upper < before:
                break
        if worker.upper == before:
            sweeps *= PATIENCE_GROWTH
        yield
    worker.raise_bound(worker.upper)
