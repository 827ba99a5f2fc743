"""A planner's jobs through the command, at size: python -m bench.planning [JOB...] [--seeds N].

Each step has a process of its own, and its time includes the start of Python.
"""

import argparse
import csv
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from python_calamine import CalamineWorkbook

from bench.output import table
from pyfap.formats.sheets import calamine
from tests.oracles.vendor_exports import write_export

Row = list[str]
SEARCH = ("--threads", "1", "--json")


def step(folder: Path, name: str, target: str, *arguments: str) -> Row:
    started = time.perf_counter()
    with open(folder / "out.txt", "w") as out:
        command = [sys.executable, "-m", "pyfap", *arguments]
        process = subprocess.Popen(command, cwd=folder, stdout=out, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    seconds, outcome = time.perf_counter() - started, f"exit {os.waitstatus_to_exitcode(status)}"
    if "--json" in arguments and not status:
        result = json.loads((folder / "out.txt").read_text())
        first = result["history"][0]["seconds"]
        outcome = f"{result['status']} {result['objective']:.4g}, first plan after {first:.2f} s"
        if needed := result["details"].get("changes_needed"):
            outcome += f", {needed['most']} changes, at least {needed['least']}"
    return [name, f"{seconds:.1f}", f"{usage.ru_maxrss / 1024:,.0f}", target, outcome]


def save(path: Path, rows: Sequence[Sequence[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def bare_reading(path: Path) -> Row:
    """A yardstick for the machine's speed."""
    started = time.perf_counter()
    with CalamineWorkbook.from_path(path) as book:
        sheets = (calamine.worksheet(book, it, with_merged=False) for it in book.sheet_names)
        rows = sum(len(it.to_python()) for it in sheets)
    seconds = time.perf_counter() - started
    return ["workbook: python-calamine alone", f"{seconds:.1f}", "", "", f"{rows:,} rows"]


def workbook(folder: Path, seed: int) -> Iterator[Row]:
    """30,000 cells in 60 columns under three heading rows, and 48,000 neighbours."""
    traits = ["workbook", "long headings", "baseband units", "node positions", "joined ends"]
    traits += ["attributes", "stand-ins", "one pci a sector", "other technology", "filler"]
    write_export(folder, seed, "nr", traits, masts=5000, filler=50)
    yield bare_reading(folder / "network.xlsx")
    yield step(folder, "workbook: init", "15 s, 1.5 GB", "init", "network.xlsx", "--for", "nr")
    solve = "solve", "project.toml", "--seed", str(seed), *SEARCH
    yield step(folder, "workbook: solve 10 s", "", *solve, "--output", "plan.json")
    back = "--initial", "plan.json", "--iterations", "0", "--write-back", "new.xlsx"
    yield step(folder, "workbook: read, write back", "20 s, 1.5 GB", *solve, *back)


def first_plan(folder: Path, name: str, seed: int) -> Iterator[Row]:
    solve = "solve", "project.toml", "--seed", str(seed), *SEARCH
    yield step(folder, f"{name}: to a valid plan", "5 s, 1 GB", *solve, "--target", "1e9")
    yield step(folder, f"{name}: solve 5 s", "valid, 1 GB", *solve, "--time-limit", "5")


def prach(folder: Path, seed: int) -> Iterator[Row]:
    """10,000 new cells on one carrier, with all 16 zero correlation zones."""
    draw = random.Random(seed)
    rows: list[Sequence[object]] = [
        ["Cell", "X (m)", "Y (m)", "Azimuth", "zeroCorrelationZoneConfig", "RSI"]
    ]
    for mast in range(3334):
        place = draw.randrange(60_000), draw.randrange(60_000)
        config = draw.choices(range(16), [1, *[4] * 12, 2, 1, 1])[0]
        rows += [[f"C{mast}_{at}", *place, 120 * at, config, ""] for at in range(3)]
    save(folder / "cells.csv", rows[:10_001])
    yield step(folder, "prach: init", "", "init", "cells.csv", "--for", "prach")
    yield from first_plan(folder, "prach", seed)


def wifi(folder: Path, seed: int) -> Iterator[Row]:
    """1,000 access points on ten floors, each with a radio in three bands, in mixed widths."""
    draw = random.Random(seed)
    widths = {"2.4 GHz": [20], "5 GHz": [20, 40, 40, 80, 160], "6 GHz": [20, 40, 80, 80, 160]}
    rows: list[Sequence[object]] = [
        ["AP Name", "Floor", "X (m)", "Y (m)", "Band", "Width", "Channel"]
    ]
    for point in range(1000):
        place = [round(14 * it + draw.uniform(-3, 3), 1) for it in (point % 10, point // 10 % 10)]
        rows += [
            [f"AP{point}", point // 100, *place, band, draw.choice(own), ""]
            for band, own in widths.items()
        ]
    save(folder / "aps.csv", rows)
    yield step(folder, "wifi: init", "", "init", "aps.csv", "--for", "wifi")
    yield from first_plan(folder, "wifi", seed)


def changes(folder: Path, seed: int) -> Iterator[Row]:
    """9,000 cells whose sites drew their identities at random."""
    draw = random.Random(seed)
    rows: list[Sequence[object]] = [["Cell", "X (m)", "Y (m)", "PCI"]]
    for mast in range(3000):
        place, group = (draw.randrange(45_000), draw.randrange(45_000)), draw.randrange(336)
        rows += [[f"C{mast}_{at}", *place, 3 * group + at] for at in range(3)]
    save(folder / "cells.csv", rows)
    yield step(folder, "changes: init", "", "init", "cells.csv", "--for", "nr")
    solve = "solve", "project.toml", "--seed", str(seed), "--fewest-changes", *SEARCH
    yield step(folder, "changes: --fewest-changes", "", *solve)


JOBS: dict[str, Callable[[Path, int], Iterator[Row]]] = {
    it.__name__: it for it in (workbook, prach, wifi, changes)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", default=list(JOBS))
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the files")
    arguments = parser.parse_args()

    def rows() -> Iterator[Row]:
        for name in arguments.jobs:
            for seed in range(1, arguments.seeds + 1):
                with tempfile.TemporaryDirectory() as scratch:
                    folder = (arguments.keep or Path(scratch)) / f"{name}-{seed}"
                    folder.mkdir(parents=True)
                    yield from JOBS[name](folder, seed)

    table("A planner's jobs", "Step | Seconds | MB | Target | Outcome", rows())


if __name__ == "__main__":
    main()
