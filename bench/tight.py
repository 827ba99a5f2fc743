"""Problems whose hard rules leave little room: from their files, and stated as CSPs."""

import argparse
import resource
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

import pyfap
from bench.output import table
from bench.suites import shuffled

LATIN = {30: "qwhdec.order30.holes316.1.col.xz", 35: "qwhdec.order35.holes405.1.col.xz"}
ROADEF, ROADEF_LEVEL = "fapp01_0200.in", 4
NATIONAL_STATIONS, NATIONAL_PEERS = 3000, 36


def fcc(folder: Path, highest: int) -> Any:
    return pyfap.read(folder / "fcc-200", channels=highest)


def fcc_as_tables(folder: Path, highest: int) -> Any:
    given, tables = fcc(folder, highest).to_dict(), defaultdict[Any, dict[Any, float]](dict)
    for u, a, v, b in given["forbidden"]:
        tables[u, v][a, b] = np.inf
    return pyfap.PartialCSP(given["domains"], binary=tables)


def latin(folder: Path, order: int) -> Any:
    return pyfap.read(folder / LATIN[order])


def latin_as_csp(folder: Path, order: int) -> Any:
    given, square = latin(folder, order).to_dict(), 1 + np.arange(order**2).reshape(order, order)
    domains = {it: given["allowed"].get(it, range(1, order + 1)) for it in given["cells"]}
    return pyfap.PartialCSP(domains, different=[*square, *square.T])


def roadef_as_tables(folder: Path) -> Any:
    given = pyfap.read(folder / ROADEF).to_dict()
    values = {
        route: np.array([(it, side) for it in band for side in given["polarisations"][route]])
        for route, band in given["frequencies"].items()
    }
    count, binary = len(given["levels"]), []
    prices = np.array([1] * (ROADEF_LEVEL - 1) + [10 * count])
    for u, v, on_frequency, is_equal, gap in given["ties"]:
        apart = np.abs(values[u][:, None] - values[v])[..., int(not on_frequency)]
        binary.append((u, v, np.where((apart == gap) == is_equal, 0, np.inf)))
    for u, v, *least in given["levels"]:
        apart = np.abs(values[u][:, None] - values[v])
        breaks = apart[..., :1] < np.array(least)[apart[..., 1] // 2]
        is_barred = breaks[..., ROADEF_LEVEL:].any(axis=2)
        binary.append((u, v, np.where(is_barred, np.inf, breaks[..., :ROADEF_LEVEL] @ prices)))
    domains = {route: len(it) for route, it in values.items()}
    return pyfap.PartialCSP(domains, binary=binary, constant=10 * ROADEF_LEVEL * count**2)


def national(_folder: Path) -> Any:
    """Stations in a plane, with as many forbidden pairs as the whole country has."""
    rng = np.random.default_rng(1)
    points, channels = rng.random((NATIONAL_STATIONS, 2)), np.arange(14, 52)
    peers = KDTree(points).query(points, NATIONAL_PEERS + 1)[1][:, 1:]
    with tempfile.TemporaryDirectory() as name:
        with Path(name, "Domain.csv").open("w") as file:
            for station in range(NATIONAL_STATIONS):
                print("DOMAIN", station, *channels[rng.random(38) < 0.85], sep=",", file=file)
        with Path(name, "Interference_Paired.csv").open("w") as file:
            for station, near in enumerate(peers.tolist()):
                for it in channels.tolist():
                    print("CO", it, it, station, *near, sep=",", file=file)
                    print("ADJ+1", it, it + 1, station, *near[:6], sep=",", file=file)
                    print("ADJ-1", it, it - 1, station, *near[:6], sep=",", file=file)
        started, problem = time.perf_counter(), pyfap.read(name)
        print(f"{problem} read in {time.perf_counter() - started:.1f} s")
        return problem


CASES: dict[str, tuple[Callable[[Path], Any], float]] = {  # with the time limit
    "fcc-36": (partial(fcc, highest=36), 5),
    "fcc-36-tables": (partial(fcc_as_tables, highest=36), 5),
    "fcc-35": (partial(fcc, highest=35), 30),
    "fcc-35-tables": (partial(fcc_as_tables, highest=35), 30),
    "fcc-34": (partial(fcc, highest=34), 30),
    "national": (national, 30),
    "latin-30": (partial(latin, order=30), 10),
    "latin-30-csp": (partial(latin_as_csp, order=30), 10),
    "latin-35": (partial(latin, order=35), 30),
    "latin-35-csp": (partial(latin_as_csp, order=35), 30),
    "roadef": (lambda folder: pyfap.read(folder / ROADEF), 30),
    "roadef-tables": (roadef_as_tables, 20),
}


def run(name: str, seed: int, folder: Path) -> list[object]:
    make, seconds = CASES[name]
    problem = make(folder)
    if problem.kind != "routes" and name != "national":
        problem = shuffled(problem, seed)
    result = pyfap.solve(problem, time_limit=seconds, seed=seed)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    return [name, seed, result.status, str(result.objective), round(result.seconds, 2), megabytes]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of benchmark files")
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--jobs", type=int, default=1, help="single-thread runs at a time")
    given = parser.parse_args()

    def rows(pool: ProcessPoolExecutor) -> Iterator[list[object]]:
        runs = [(name, seed + 1) for name in given.only for seed in range(given.seeds)]
        return pool.map(partial(run, folder=given.data / "tight"), *zip(*runs, strict=True))

    with ProcessPoolExecutor(given.jobs, max_tasks_per_child=1) as pool:
        table("tight", "case | seed | status | objective | seconds | MB", rows(pool))


if __name__ == "__main__":
    main()
