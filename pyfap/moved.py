"""Keeps old pickles opening. They name each class by its module, and some modules have moved."""

import sys
from importlib import import_module
from types import ModuleType

_MOVES = {  # by old module and class, the new module
    "channels.clique": {"max_clique": "clique_finding"},
    "channels.clique_ga": {"CliqueGA": "ga.published.clique_ga"},
    "channels.conflict_ea": {"ConflictEA": "channels.published.conflict_ea"},
    "channels.greedy": {"Greedy": "channels.published.greedy"},
    "channels.published.clique_ga": {"CliqueGA": "ga.published.clique_ga"},
    "csp.published": {},
    "csp.published.crossover_ga": {"CrossoverGA": "ga.published.crossover_ga"},
    "csp.crossover_ga": {"CrossoverGA": "ga.published.crossover_ga", "crossover": "crossing"},
    "engine.errors": {"InputError": "base.errors", "Interrupted": "base.result"},
    "engine.labels": {"Labels": "base.labels"},
    "engine.pairs": {"Pairs": "base.pairs"},
    "engine.problem": {"Problem": "base.problem"},
    "engine.report": dict.fromkeys(["Report", "Violation"], "base.report"),
    "engine.result": dict.fromkeys(["Change", "Improvement", "Progress", "Result"], "base.result"),
    "formats.problems": {"read": "reading"},
    "formats.sheets.by_column": {"Table": "formats.sheets.table"},
    "formats.solutions": {
        "read_solution": "formats.solution_files",
        "write_solution": "reports.writing",
    },
    "plots": {},
    "plots.figure": {"plot": "reports.plots.figure"},
    "subsets.prisner": dict.fromkeys(["Prisner1", "Prisner2"], "subsets.published.prisner"),
    "subsets.published.repair_ga": {"RepairGA": "ga.published.repair_ga"},
    "subsets.repair_ga": {"RepairGA": "ga.published.repair_ga"},
    "trees.tree_ga": {"TreeGA": "ga.published.tree_ga"},
}


class _Forwarder(ModuleType):
    def __getattr__(self, name: str) -> object:
        home = _MOVES[self.__name__.removeprefix("pyfap.")].get(name)
        if home is None:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"pyfap.{home}"), name)


def forward_moved_modules() -> None:
    for old in _MOVES:
        sys.modules.setdefault(f"pyfap.{old}", _Forwarder(f"pyfap.{old}"))
