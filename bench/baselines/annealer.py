"""A plain annealer: Metropolis moves, Kempe chains along dear edges, and one geometric cooling.

It shares no code with pyfap. Its loop is in annealer.c, which the C compiler (`CC`, or else `cc`)
builds on first use into the user's cache.
"""

import ctypes
import hashlib
import math
import os
import shlex
import subprocess
import tempfile
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Reals = NDArray[np.float64]

# The share of a local minimum's uphill moves that the first and the last temperature accept.
HOT_ACCEPTANCE = 0.1
COLD_ACCEPTANCE = 1e-5
HOT_PRICE_SHARE = (
    0.25  # of a dear edge's price: the least first temperature, so that those move too
)
QUENCH_SWEEPS = 10  # over all cells and channels, to reach that minimum
MOVES_A_TEMPERATURE = 20_000
HARD_PRICE = 4  # times the most that one cell can pay otherwise
LEAST_RISE = 1e-9  # anything less is rounding


@dataclass(frozen=True, eq=False)
class Separations:
    """One channel a cell, counted from 0. An edge pays its price if it is nearer than its gap.

    A price of `dear` or more is meant to hold, and an infinite one must.
    """

    allowed: NDArray[np.bool_]  # by cell and channel
    edges: Ints
    gaps: Ints
    prices: Ints | Reals
    dear: float = math.inf

    def cost(self, plan: Ints) -> float:
        distances = np.abs(plan[self.edges[:, 0]] - plan[self.edges[:, 1]])
        return float(self.prices[distances < self.gaps].sum())


_ARRAYS = (
    "starts",
    "neighbours",
    "gaps",
    "prices",
    "sizes",
    "domains",
    "table",
    "plan",
    "best",
    "chain",
    "is_member",
    "allowed",
)


class _Annealer(ctypes.Structure):
    _fields_ = (
        ("cells", ctypes.c_int64),
        ("channels", ctypes.c_int64),
        *((name, ctypes.c_void_p) for name in _ARRAYS),
        ("dear", ctypes.c_double),
        ("cost", ctypes.c_double),
        ("best_cost", ctypes.c_double),
        ("random", ctypes.c_uint64),
    )


@cache
def _library() -> ctypes.CDLL:
    source = Path(__file__).with_suffix(".c")
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "pyfap-bench")
    built = folder / f"annealer-{hashlib.sha256(source.read_bytes()).hexdigest()[:16]}.so"
    if not built.exists():
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:  # another run may be building too
            fresh, compiler = Path(scratch, built.name), shlex.split(os.environ.get("CC", "cc"))
            flags = "-O3", "-shared", "-fPIC"
            subprocess.run([*compiler, *flags, source, "-o", fresh, "-lm"], check=True)
            fresh.replace(built)
    library = ctypes.CDLL(str(built))
    library.start.argtypes = [ctypes.POINTER(_Annealer)]
    library.anneal.argtypes = [ctypes.POINTER(_Annealer), ctypes.c_double, ctypes.c_int64]
    library.start.restype = library.anneal.restype = None
    return library


def _temperature(rises: Reals, acceptance: float) -> float:
    low, high = rises.min() / 100, rises.max()
    for _ in range(20):
        middle = (low * high) ** 0.5
        is_cold = np.exp(-rises / middle).mean() < acceptance
        low, high = (middle, high) if is_cold else (low, middle)
    return float(high)


def anneal(problem: Separations, seconds: float, seed: int) -> Ints:
    """The best plan met. Setting up counts towards the time, and compiling does not."""
    library, started = _library(), time.perf_counter()
    (cells, channels), sizes = problem.allowed.shape, problem.allowed.sum(axis=1)
    owners = problem.edges.ravel()
    order = np.argsort(owners, kind="stable")
    domains = np.argsort(~problem.allowed, axis=1, kind="stable")
    plan = domains[np.arange(cells), np.random.default_rng(seed).integers(sizes)]
    table, best = np.zeros((cells, channels)), plan.copy()
    is_cheap = problem.prices < problem.dear
    cheap = problem.prices[is_cheap]
    strongest = np.bincount(problem.edges[is_cheap].ravel(), cheap.repeat(2), 1).max()
    prices = np.where(np.isinf(problem.prices), HARD_PRICE * strongest + 1, problem.prices)
    dear = 0 if is_cheap.all() else prices[~is_cheap].min()
    arrays = (
        np.searchsorted(owners[order], np.arange(cells + 1)),
        problem.edges[:, ::-1].ravel()[order].astype(np.int64),
        problem.gaps.repeat(2)[order].astype(np.int64),
        prices.repeat(2)[order].astype(float),
        *(sizes, domains, table, plan, best),
        *np.zeros((2, cells), np.int64),
        problem.allowed.astype(np.int64),
    )
    state = _Annealer(cells, channels, *(it.ctypes.data for it in arrays), dear, 0, 0, seed)
    library.start(state)
    library.anneal(state, 0, QUENCH_SWEEPS * cells * channels)
    rises = (table - table[np.arange(cells), plan][:, None])[problem.allowed]
    rises = rises[(rises > LEAST_RISE) & (rises < (dear / 2 or math.inf))]
    if not rises.size:
        rises = np.ones(1)
    hot, cold = _temperature(rises, HOT_ACCEPTANCE), _temperature(rises, COLD_ACCEPTANCE)
    if total := cheap.sum(dtype=float):
        hot = max(hot, HOT_PRICE_SHARE * np.square(cheap, dtype=float).sum() / total)
    while state.best_cost > LEAST_RISE and (spent := (time.perf_counter() - started) / seconds) < 1:
        library.anneal(state, hot * (cold / hot) ** spent, MOVES_A_TEMPERATURE)
    return best
