"""Times each output of a large project, and reading it back: `python -m bench.handing_on [CELLS]`."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import pyfap

PROJECT = """pyfap = 1
spectrum = "1-60"

[cells]
file = "cells.csv"
columns = { current = ["BCCH", "TCH1", "TCH2"] }

[[rules]]
name = "co-site"
same = "site"
separation = 2
cost = 1
"""


def random_plan(size: int, seed: int) -> list[list[int]]:
    random = np.random.default_rng(seed)
    return (random.integers(1, 21, (size, 3)) + np.array([0, 20, 40])).tolist()


def write_project(folder: Path, size: int) -> Path:
    lines = ["site,cell,latitude,longitude,azimuth,demand,BCCH,TCH1,TCH2"]
    for cell, channels in enumerate(random_plan(size, 1)):
        north, east = divmod(cell // 3, 100)
        place = f"{50 + north / 100:.2f},{10 + east / 100:.2f},{cell % 3 * 120}"
        lines.append(f"S{cell // 3},C{cell},{place},3,{','.join(map(str, channels))}")
    (folder / "cells.csv").write_text("\n".join(lines))
    (folder / "project.toml").write_text(PROJECT)
    return folder / "project.toml"


def main(size: int) -> None:
    plan = {f"C{cell}": channels for cell, channels in enumerate(random_plan(size, 2))}
    with tempfile.TemporaryDirectory() as folder:
        problem = pyfap.read(write_project(Path(folder), size))
        for suffix in ("xlsx", "csv", "geojson", "kml"):
            path, started = Path(folder, f"plan.{suffix}"), time.process_time()
            pyfap.write_solution(problem, plan, path)
            written = time.process_time()
            line = (
                f"{suffix:8}{path.stat().st_size / 1e6:6.1f} MB, {written - started:.1f} s of CPU"
            )
            if suffix in ("xlsx", "csv"):
                assert pyfap.read_solution(problem, path) == plan
                line += f", read back in {time.process_time() - written:.1f} s"
            print(line, flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 30_000)
