"""How near its end a run is when it is half over: python -m bench.halfway DATA [NAME...]."""

import argparse
from pathlib import Path

import pyfap
from bench.output import table
from bench.suites import Instance, instances, shuffled


def row(instance: Instance, seed: int, seconds: float) -> list[object]:
    result = pyfap.solve(shuffled(instance.load(), seed), time_limit=seconds, seed=seed)
    half = min(step.value for step in result.history if step.seconds <= seconds / 2)
    return [instance.name, seed, half, result.objective, 100 * (half / result.objective - 1)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with known.csv")
    parser.add_argument("names", nargs="*", default=["siemens1"])
    parser.add_argument("--suite", default="cost259")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    given = parser.parse_args()
    chosen = instances(given.data, given.suite, given.names)
    rows = (row(instance, seed, given.seconds) for instance in chosen for seed in given.seeds)
    table(f"{given.suite}, {given.seconds} s", "instance | seed | halfway | end | % above", rows)


if __name__ == "__main__":
    main()
