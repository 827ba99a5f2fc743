"""Reruns the papers' experiments."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from bench.papers import abuali, chou, hao, kolen, matsui
from bench.papers.runs import Runs

PAPERS = {"matsui": matsui, "hao": hao, "kolen": kolen, "chou": chou, "abuali": abuali}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("data", type=Path, help="the folder with known.csv")
parser.add_argument("papers", nargs="*", help=f"some of {', '.join(PAPERS)}; all by default")
parser.add_argument("--runs", type=int, default=10, help="for each entry of a table")
parser.add_argument("--seconds", type=float, help="cut each run off after this long")
parser.add_argument("--jobs", type=int, default=1, help="single-thread runs at a time")

if __name__ == "__main__":
    given = parser.parse_args()
    with ProcessPoolExecutor(given.jobs) as pool:
        for name in given.papers or PAPERS:
            PAPERS[name].report(Runs(pool, given.runs, given.seconds, given.data))
