"""Solves COST 259's siemens1 as a planner's workbook with five rules, and as the scenario itself."""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import tomlkit

import pyfap
from bench.output import table
from pyfap.base.pairs import Pairs
from pyfap.base.problem import data_of
from pyfap.channels.data import ChannelData
from pyfap.formats.sheets.channel_lists import channel_text

BEST_KNOWN = 2.2001
WORKBOOK = "network.xlsx"
RULES = [
    {"name": "co-cell", "same": "cell", "separation": 3},
    {"name": "co-site", "same": "site", "separation": 2},
    {"name": "hand-over", "listed": "handovers", "separation": 2},
    {"name": "co-channel", "listed": "interference", "separation": 1, "cost": "co"},
    {"name": "adjacent", "listed": "interference", "overlap": [0, 1], "cost": "adjacent"},
]


def sheets(data: ChannelData) -> dict[str, pd.DataFrame]:
    """The scenario's separations between sites are its hand-overs."""
    names, sites = np.array([f"C{cell}" for cell in data.cells]), np.array(data.sites)

    def rows(pairs: Pairs, column: str) -> pd.DataFrame:
        ends = {"from": names[pairs.rows], "to": names[pairs.columns]}
        return pd.DataFrame(ends | {column: pairs.values})

    blocked = [data.restrictions.blocked.get(cell) for cell in range(len(names))]
    cells = pd.DataFrame({"cell": names, "site": sites, "demand": data.demand})
    cells["blocked"] = [channel_text(channels) if channels else None for channels in blocked]
    handovers = data.gaps.where(sites[data.gaps.rows] != sites[data.gaps.columns])
    interference = rows(data.co, "co").merge(rows(data.adjacent, "adjacent"), how="outer")
    return {
        "cells": cells,
        "handovers": rows(handovers, "separation")[["from", "to"]],
        "interference": interference.fillna(0),
    }


def write_project(data: ChannelData, folder: Path, seed: int) -> Path:
    """With the rows of each sheet in a random order."""
    with pd.ExcelWriter(folder / WORKBOOK) as workbook:
        for name, sheet in sheets(data).items():
            sheet.sample(frac=1, random_state=seed).to_excel(workbook, sheet_name=name, index=False)
    project = {
        "pyfap": 1,
        "spectrum": channel_text(data.restrictions.spectrum or ()),
        "cells": {"file": WORKBOOK, "sheet": "cells"},
        "tables": {it: {"file": WORKBOOK, "sheet": it} for it in ("handovers", "interference")},
        "rules": RULES,
    }
    path = folder / "project.toml"
    path.write_text(tomlkit.dumps(project), encoding="utf-8")
    return path


def runs(path: Path, seconds: float, seeds: int) -> Iterator[tuple[object, ...]]:
    scenario = pyfap.read(path)
    assert isinstance(scenario, pyfap.ChannelProblem)
    for seed in range(1, seeds + 1):
        with tempfile.TemporaryDirectory() as folder:
            project = pyfap.read(write_project(data_of(scenario), Path(folder), seed))
        ours = pyfap.solve(project, time_limit=seconds, seed=seed)
        plan = {cell: ours.solution[f"C{cell}"] for cell in scenario.cells}
        report = pyfap.check(scenario, plan)
        if not report.valid or report.objective is None:
            raise SystemExit(f"the project's plan breaks the scenario: {report!r}")
        direct = pyfap.solve(scenario, time_limit=seconds, seed=seed)
        above = f"{report.objective / BEST_KNOWN - 1:.1%}"
        yield seed, ours.objective, report.objective, above, direct.objective


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds cost259/siemens1.scen")
    parser.add_argument("--seconds", type=float, default=60, help="for each run, on one thread")
    parser.add_argument("--seeds", type=int, default=3, help="run the seeds 1 to this")
    given = parser.parse_args()
    table(
        f"siemens1, {given.seconds:g} s. The target is 3% above {BEST_KNOWN}.",
        "seed | project | its plan, by the scenario | above the best known | scenario",
        runs(given.data / "cost259" / "siemens1.scen", given.seconds, given.seeds),
    )


if __name__ == "__main__":
    main()
