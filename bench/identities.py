"""Cell identities and Wi-Fi: a real LTE network, national networks, and plain annealing beside ours."""

import argparse
import math
import resource
import time
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import pyfap
from bench.output import table

OVERLAP = [1, 0.77, 0.54, 0.31, 0.09]
SITE_RULES: list[dict[str, Any]] = [
    {"name": "collision", "listed": "neighbours", "separation": 1},
    {"name": "confusion", "shared": "neighbours", "separation": 1},
    {"name": "sectors differ", "same": "site", "modulo": 3},
    {"name": "one group a site", "same": "site", "group": 3},
]


def operator(folder: Path, seconds: float, seeds: int) -> None:
    measured = pyfap.read(folder / "measured.toml")
    estimated = pyfap.read(folder / "estimated.toml")

    def row(name: str, problem: Any, **options: Any) -> list[Any]:
        runs = [
            pyfap.solve(problem, time_limit=seconds, seed=it + 1, **options) for it in range(seeds)
        ]
        reports = [pyfap.check(measured, run) for run in runs]
        assert all(reports)
        bound = min(run.bound for run in runs) if problem is measured else None
        return [name, " ".join(f"{it.objective:,}" for it in reports), bound]

    cases = [
        ("measured", measured, {}),
        ("at most 30 changes", measured, {"max_changes": 30}),
        ("from estimates", estimated, {}),
    ]
    live = pyfap.check(measured, measured.current).objective
    rows = (row(name, problem, **options) for name, problem, options in cases)
    table(
        f"LTE, {seconds} s; the live plan costs {live:,}",
        "plan | measured cost by seed | bound",
        rows,
    )


def national_network(cells: int, neighbours: int = 30) -> Any:
    """Sites of three sectors at an even density, each cell listing its nearest."""
    rng, sites = np.random.default_rng(1), cells // 3
    site = np.arange(3 * sites) // 3
    turns = np.exp(2j * np.pi * (np.arange(3 * sites) / 3 + rng.random(sites)[site]))
    points = (rng.random((sites, 2)) * math.sqrt(sites))[site]
    points += 0.3 * np.column_stack((turns.real, turns.imag))
    distances, others = (it[:, 1:].ravel() for it in KDTree(points).query(points, neighbours + 1))
    pairs = pd.DataFrame({"from": np.arange(len(site)).repeat(neighbours), "to": others})
    pairs["level"] = np.ceil(100 / (0.5 + distances) ** 3).astype(int)
    rules = [*SITE_RULES, {"name": "mod 3", "listed": "neighbours", "modulo": 3, "cost": "level"}]
    frame = pd.DataFrame({"cell": np.arange(len(site)), "site": site})
    return pyfap.Project(frame, rules, tables={"neighbours": pairs}, spectrum=range(504))


def national(cells: int, seconds: float) -> None:
    begun = time.perf_counter()
    problem = national_network(cells)
    built = time.perf_counter() - begun
    result = pyfap.solve(problem, time_limit=seconds, seed=1)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    row = [len(problem.cells), built, result.history[0].seconds, result.seconds, memory]
    header = "cells | built, s | first valid plan, s | solved, s | peak GB | cost a cell"
    table("National network", header, [[*row, result.objective / len(problem.cells)]])


def access_points(count: int, spectrum: Any, seed: int) -> Any:
    """A floor with one access point to 150 square metres; levels fall by 35 dB a decade."""
    rng = np.random.default_rng(seed)
    points = rng.random((count, 2)) * math.sqrt(150 * count)
    rows = [
        (one, other, level)
        for one, other in combinations(range(count), 2)
        if (level := rng.normal(-25 - 35 * math.log10(3 + math.dist(*points[[one, other]])), 4))
        > -92
    ]
    rule = {
        "name": "overlap",
        "listed": "heard",
        "overlap": OVERLAP,
        "cost": "level",
        "unit": "dBm",
    }
    heard = pd.DataFrame(rows, columns=["from", "to", "level"])
    return pyfap.Project(
        pd.DataFrame({"cell": range(count)}), [rule], tables={"heard": heard}, spectrum=spectrum
    )


def plain_annealing(problem: Any, seconds: float, seed: int) -> float:
    """One geometric cooling by single moves in compiled code, over the whole range of prices."""
    from fapcore.penalties.cost_table import CostTable
    from fapcore.penalties.costs import CostNetwork

    given = problem.to_dict()
    channels, pairs = np.array(given["spectrum"]), given["rules"][0]["pairs"]
    shares = np.append(OVERLAP, np.zeros(200))[np.abs(channels[:, None] - channels)]
    unit = max(pairs.values()) / 2**40
    tables = [(price / unit * shares).astype(np.int64) for price in pairs.values()]
    uses = [(problem.cells.index(u), problem.cells.index(v), at) for at, (u, v) in enumerate(pairs)]
    count = len(problem.cells)
    state = CostTable(
        CostNetwork([len(channels)] * count, [0] * count * len(channels), tables, uses), seed
    )
    hot, cold, begun = 2.0**40 / 4, np.median(list(pairs.values())) / unit / 10, time.perf_counter()
    while (done := (time.perf_counter() - begun) / seconds) < 1:
        state.anneal([hot * (cold / hot) ** done], 50, None, None)
    values = state.polish(state.values[None])[0][0]
    return pyfap.check(
        problem, {cell: [int(channels[at])] for cell, at in zip(problem.cells, values, strict=True)}
    ).objective


def wifi(seconds: float, seeds: int) -> None:
    def small(seed: int) -> list[Any]:
        result = pyfap.solve(access_points(15, [1, 6, 11], seed), time_limit=5, seed=seed)
        return [seed, result.status, result.seconds]

    def large(seed: int) -> list[Any]:
        problem = access_points(100, range(1, 14), seed)
        ours, plain = (
            pyfap.solve(problem, time_limit=seconds, seed=seed).objective,
            plain_annealing(problem, seconds, seed),
        )
        return [seed, ours, plain, ours / plain]

    table("15 access points on 1, 6 and 11", "seed | status | s", map(small, range(1, 6)))
    table(
        f"100 on 13 channels, {seconds} s",
        "seed | auto, mW | annealing, mW | ratio",
        map(large, range(1, seeds + 1)),
    )


def cp_sat(folder: Path, seconds: float) -> None:
    """The same rules: a group and a residue for each cell, and a flag for each priced pair."""
    from ortools.sat.python import cp_model

    problem = pyfap.read(folder / "measured.toml")
    given, model = problem.to_dict(), cp_model.CpModel()
    planned, paid = set(given["planned"]), []
    group = {cell: values[0] // 3 for cell, values in given["current"].items()}
    flags = {
        cell: [int(values[0] % 3 == it) for it in range(3)]
        for cell, values in given["current"].items()
    }
    for cell in given["planned"]:
        group[cell], flags[cell] = (
            model.new_int_var(0, 167, ""),
            [model.new_bool_var("") for _ in range(3)],
        )
        model.add_exactly_one(flags[cell])
    identity = {cell: 3 * group[cell] + flags[cell][1] + 2 * flags[cell][2] for cell in group}
    for rule in given["rules"]:
        for (one, other), price in rule["pairs"].items():
            if planned.isdisjoint((one, other)):
                continue
            if "separation" in rule:
                model.add(identity[one] != identity[other])
            elif "group" in rule:
                model.add(group[one] == group[other])
            else:
                excuse = 0 if rule["hard"] else model.new_bool_var("")
                paid.append(price * excuse)
                for ours, theirs in zip(flags[one], flags[other], strict=True):
                    model.add(ours + theirs <= 1 + excuse)
    model.minimize(sum(paid))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    cost = None
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        report = pyfap.check(problem, {cell: [solver.value(identity[cell])] for cell in planned})
        cost = report.objective if report else None
    table(f"CP-SAT, one worker, {seconds} s", "cost | bound", [[cost, solver.best_objective_bound]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["operator", "cp-sat", "national", "wifi"])
    parser.add_argument("--data", type=Path, help="the folder with measured.toml")
    parser.add_argument("--cells", type=int, default=100_000)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    if given.part == "operator":
        operator(given.data, given.seconds, given.seeds)
    elif given.part == "cp-sat":
        cp_sat(given.data, given.seconds)
    elif given.part == "national":
        national(given.cells, given.seconds)
    else:
        wifi(given.seconds, given.seeds)


if __name__ == "__main__":
    main()
