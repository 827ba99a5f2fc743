"""Genetic algorithms from open parts. Only the names listed here are public.

`encoding` binds genes to a problem, the operators work on arrays of genes, and `evolve` steps a
run. `pyfap.GA` joins them into a method. __init__.pyi lists the same names for type checkers.
"""

from importlib import import_module as _import_module

_NAMES = {
    "evolving": ("Generation", "evolve"),
    "encodings": ("Encoding", "encoding"),
    "ga.operators": (
        "best",
        "children",
        "exchange",
        "insert",
        "one_point",
        "reset",
        "roulette",
        "sus",
        "tournament",
        "two_point",
        "uniform",
    ),
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'pyfap.ga' has no attribute {name!r}")
    globals()[name] = getattr(_import_module(f"pyfap.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
