"""The benchmark instances: reference values from known.csv, shuffled and relabelled."""

import csv
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import pyfap
from pyfap.base.pairs import Pairs, PricedGaps
from pyfap.base.problem import data_of
from pyfap.rules.problem import RuleProblem


@dataclass(frozen=True)
class Instance:
    suite: str
    source: str
    options: dict[str, Any]
    value: float
    standing: str

    @property
    def name(self) -> str:
        name, degree = Path(self.source).name, self.options.get("max_degree")
        if self.suite == "cardiff":
            return f"{name.removesuffix('.ctr.txt')}, {self.options['channels']} channels"
        return name + (f" d{degree}" if degree else "")

    def load(self) -> Any:
        return pyfap.read(self.source, **self.options)


def instances(data: Path, suite: str, only: list[str] | None = None) -> list[Instance]:
    found = []
    with (data / "known.csv").open() as file:
        for row in csv.DictReader(file):
            words = shlex.split(row["options"])
            options = {
                flag[2:].replace("-", "_"): int(value) if value.isdigit() else value
                for flag, value in zip(words[::2], words[1::2], strict=True)
            }
            source = row["input"] if ":" in row["input"] else str(data / row["input"])
            value = int(row["value"]) if row["value"].isdigit() else float(row["value"])
            if row["suite"] == suite and (not only or any(part in row["input"] for part in only)):
                found.append(Instance(suite, source, options, value, row["standing"]))
    return found


def _shuffle_cells(problem: Any, rng: np.random.Generator) -> Any:
    arguments = data_of(problem).arguments()
    key = "cells" if "cells" in arguments else "nodes"
    labels = arguments[key]
    order = rng.permutation(len(labels))
    place = np.argsort(order)
    renamed = {label: f"n{place[at]}" for at, label in enumerate(labels)}
    for name, value in arguments.items():
        if isinstance(value, Pairs | PricedGaps):
            arguments[name] = value._replace(rows=place[value.rows], columns=place[value.columns])
        elif name == "subsets":
            arguments[name] = [[renamed[node] for node in it] for it in _mixed(value, rng)]
        elif isinstance(value, dict):
            arguments[name] = {renamed[label]: entry for label, entry in value.items()}
        elif isinstance(value, np.ndarray) or (name == "sites" and value):
            arguments[name] = np.asarray(value)[order]
    arguments[key] = [f"n{at}" for at in range(len(labels))]
    return type(problem)(**arguments)


def _mixed(entries: Any, rng: np.random.Generator) -> list[Any]:
    listing = list(entries)
    return [listing[at] for at in rng.permutation(len(listing))]


def _shuffle_variables(problem: Any, rng: np.random.Generator) -> Any:
    arguments = data_of(problem).arguments()
    renamed = {label: f"n{at}" for at, label in enumerate(_mixed(arguments["domains"], rng))}
    for name, value in arguments.items():
        if isinstance(value, dict):
            arguments[name] = {new: value[old] for old, new in renamed.items() if old in value}
        elif name == "different":
            arguments[name] = [[renamed[it] for it in group] for group in _mixed(value, rng)]
        elif name == "forbidden":
            arguments[name] = [(renamed[u], a, renamed[v], b) for u, a, v, b in value]
        elif isinstance(value, list):
            arguments[name] = [
                (renamed[u], renamed[v], *rest) for u, v, *rest in _mixed(value, rng)
            ]
    return type(problem)(**arguments)


def shuffled(problem: Any, seed: int) -> Any:
    """The same problem in another order and under other labels. A project stays as it is."""
    if isinstance(problem, RuleProblem):
        return problem
    rng = np.random.default_rng(seed)
    if isinstance(problem, pyfap.MaxSat):
        names = [0, *(1 + rng.permutation(len(problem.variables))).tolist()]
        clauses, weights = zip(
            *_mixed(zip(problem.clauses, problem.weights, strict=True), rng), strict=True
        )
        renamed = [[names[abs(it)] * (1 if it > 0 else -1) for it in clause] for clause in clauses]
        return pyfap.MaxSat(renamed, weights, variables=len(problem.variables))
    if isinstance(problem, pyfap.LinkProblem | pyfap.PartialCSP):
        return _shuffle_variables(problem, rng)
    return _shuffle_cells(problem, rng)
