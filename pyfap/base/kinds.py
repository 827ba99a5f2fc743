"""The types of the public arguments. pandas and SciPy objects are known by their methods."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:  # a default, which Python has from 3.13, lets a bare `Result` stand for any
    import typing_extensions

    Solution = typing_extensions.TypeVar("Solution", covariant=True, default=Any)
else:
    Solution = TypeVar("Solution", covariant=True)


class PandasObject(Protocol):
    def to_numpy(self) -> Any: ...


class SparseMatrix(Protocol):
    def tocoo(self) -> Any: ...


Listed: TypeAlias = list[Any] | tuple[Any, ...] | range | NDArray[Any] | PandasObject
Keyed: TypeAlias = Mapping[Any, Any] | PandasObject
ByLabel: TypeAlias = Keyed | Listed  # by label, or in the order of the labels
WholeByLabel: TypeAlias = int | np.integer[Any] | ByLabel
Relation: TypeAlias = ByLabel | SparseMatrix  # a matrix, a mapping by pairs, or rows of pairs
Channels: TypeAlias = Iterable[int] | PandasObject
Items: TypeAlias = Iterable[Any]
Edges: TypeAlias = list[list[Any]]

MethodName: TypeAlias = Literal[
    "auto",
    "ga",
    "greedy",
    "clique-ga",
    "conflict-ea",
    "crossover-ga",
    "tree-ga",
    "repair-ga",
    "prisner-1",
    "prisner-2",
]
ChannelObjective: TypeAlias = Literal["span", "violations", "interference"]
LinkObjective: TypeAlias = Literal["cost", "span", "order"]
Metric: TypeAlias = Literal["euclidean", "rounded", "ceiling", "att", "great-circle"]
EncodingName: TypeAlias = Literal["ordinal", "values", "determinant", "prufer", "edges"]

Function: TypeAlias = Callable[..., Any]
Selection: TypeAlias = Literal["roulette", "sus", "tournament", "best"] | Function
Crossover: TypeAlias = Literal["one-point", "two-point", "uniform"] | Function
Mutation: TypeAlias = Literal["reset", "exchange", "insert"] | Function
