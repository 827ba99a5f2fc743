"""Frequency assignment and network design. Only the names listed here are public.

Each name's module is imported on first use, so that `import pyfap` costs a host next to nothing.
__init__.pyi lists the same names for type checkers.
"""

from importlib import import_module as _import_module

from pyfap.moved import forward_moved_modules as _forward_moved_modules

__version__ = "0.1.0"
_NAMES = {
    "clique_finding": ("max_clique",),
    "ga.published.clique_ga": ("CliqueGA",),
    "channels.published.conflict_ea": ("ConflictEA",),
    "channels.published.greedy": ("Greedy",),
    "channels.hexagonal": ("hexagonal_network",),
    "channels.generators": ("planted_colouring", "planted_network"),
    "channels.problem": ("ChannelProblem",),
    "ga.published.crossover_ga": ("CrossoverGA",),
    "comparing": ("Comparison", "compare"),
    "editing.editor": ("Editor",),
    "graph_calls": ("colouring", "spanning_tree"),
    "crossing": ("crossover",),
    "csp.maxsat": ("MaxSat",),
    "csp.problem": ("PartialCSP",),
    "base.errors": ("InputError",),
    "engine.method": ("Method",),
    "base.notes": ("InputWarning",),
    "base.problem": ("Problem",),
    "base.report": ("Report", "Violation"),
    "base.result": ("Change", "Improvement", "Interrupted", "Progress", "Result"),
    "formats.solution_files": ("read_solution",),
    "formats.writing": ("write",),
    "ga.method": ("GA",),
    "links.problem": ("LinkProblem",),
    "methods": ("Auto",),
    "planning.project": ("Project",),
    "reading": ("read",),
    "reports.plots.figure": ("plot",),
    "reports.copies": ("write_back",),
    "reports.writing": ("write_solution",),
    "solving": ("check", "solve"),
    "subsets.generators": ("random_subset_problem",),
    "subsets.published.prisner": ("Prisner1", "Prisner2"),
    "subsets.problem": ("SubsetProblem",),
    "ga.published.repair_ga": ("RepairGA",),
    "trees.generators": ("random_tree_problem",),
    "trees.problem": ("TreeProblem",),
    "ga.published.tree_ga": ("TreeGA",),
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}
__all__ = sorted([*_HOMES, "ga"])
_forward_moved_modules()


def __getattr__(name: str) -> object:
    if name == "ga":
        return _import_module("pyfap.ga")
    if name not in _HOMES:
        raise AttributeError(f"module 'pyfap' has no attribute {name!r}")
    globals()[name] = getattr(_import_module(f"pyfap.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
