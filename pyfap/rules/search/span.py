"""The least span under rules of any kind: meet them all within ever narrower windows."""

from dataclasses import replace

import numpy as np

from pyfap.base.numbers import State
from pyfap.csp.search.group_annealing import GroupAnnealer
from pyfap.engine.method import Search
from pyfap.engine.worker import Worker
from pyfap.rules.task import RuleTask

FIRST_SWEEPS = 20  # for one window
PATIENCE_GROWTH = 1.2  # after each window that fails: more tries fewer windows, each for longer


def _span(task: RuleTask, state: State) -> int:
    channels = [channel for cell in task.transmitters.decode(state) for channel in cell]
    return max(channels) - min(channels)


def narrow(task: RuleTask, worker: Worker, start: State) -> Search:
    found, shaped, sweeps = task.transmitters, task.transmitters.shaped, float(FIRST_SWEEPS)

    def offer(state: State) -> None:
        if task.admits(state):
            price = task.baseline.price(task.change_count(state)) if task.baseline else 0
            worker.offer(state, _span(task, state) + price)

    while True:
        before = worker.upper
        # A window is worth a try if it is narrower than the best total, and has room for everyone.
        tops = np.searchsorted(found.channels, found.channels + float(before))
        places = np.arange(len(tops))
        inside = (places[:, None] <= places) & (places < tops[:, None])
        has_room = (inside.astype(np.float32) @ found.allowed.T.astype(np.float32) > 0).all(axis=1)
        windows = inside[has_room & (np.diff(tops, prepend=-1) > 0)]
        if not len(windows):
            worker.raise_bound(before)
            return
        unary = np.where(windows[worker.rng.integers(len(windows))], shaped.unary, np.inf)
        annealer = GroupAnnealer(replace(shaped, unary=unary), worker, offer, task.moves)
        annealer.kernel.reset(worker.best.state if worker.best else start)
        for _ in annealer.cool(annealer.hot, int(sweeps)):
            yield
            if worker.upper < before:
                break
        if worker.upper == before:
            sweeps *= PATIENCE_GROWTH
        yield
