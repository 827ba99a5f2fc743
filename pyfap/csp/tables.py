"""Tables of penalties, from arrays, mappings, functions and pandas objects."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from pyfap.base import frames
from pyfap.base.errors import InputError, listed, shown
from pyfap.base.labels import Label, Labels, is_keyed
from pyfap.base.numbers import LARGEST, Array, checked, frozen
from pyfap.csp.costs import Costs

SMALL = 1024  # entries up to which NumPy's calls cost more than their work, so tables are stacked
EXACT_IN_A_FLOAT = 2**53


class Table(NamedTuple):
    """A table as it was given, with the variables that it joins and their domains."""

    source: Any  # an array, list, mapping, function or pandas object, told apart by its methods
    variables: list[Label]
    axes: list[Labels]

    @property
    def name(self) -> str:
        kind = "unary" if len(self.axes) == 1 else "binary"
        return f"{kind}[{listed(map(shown, self.variables))}]"

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.names) for axis in self.axes)


def goes_by_value(source: object) -> bool:
    return not isinstance(source, np.ndarray | list) and (callable(source) or is_keyed(source))


def _fits(axis: frames.Axis, domain: Labels) -> bool:
    return frames.all_known(axis, domain) or (frames.is_numbered(axis) and len(axis) == len(domain))


def _from_frame(table: Table) -> Array:
    frame = table.source
    down, across = table.axes
    name = table.name
    is_named_in_reverse = [frame.columns.name, frame.index.name] == table.variables
    fits = _fits(frame.index, down) and _fits(frame.columns, across)
    fits_turned = _fits(frame.columns, down) and _fits(frame.index, across)
    is_bare = frames.is_numbered(frame.index) and frames.is_numbered(frame.columns)
    if is_bare and frame.shape != table.shape:
        raise InputError(f"{name} has shape {frame.shape}, expected {table.shape}")
    if is_named_in_reverse or (fits_turned and not fits):
        frame = frame.T
    places = []
    for side, domain in ((frame, down), (frame.T, across)):
        values = frames.row_labels(side, domain, name)
        places.append(list(domain.places(values, name)))
    array = np.zeros(table.shape, object)
    array[np.ix_(*places)] = np.array(frames.rows_of(frame), object).reshape(frame.shape)
    return array


def _from_mapping(table: Table) -> Array:
    source = table.source
    axes = table.axes
    name = table.name
    if frames.is_frame(source):
        if source.shape[1] != 1:
            raise InputError(f"{name} has {source.shape[1]} columns, expected one")
        source = source.iloc[:, 0]
    entries = source.items()
    if frames.is_series(source):
        keys = source.index
        if len(axes) == 1:
            keys = frames.row_labels(source, axes[0], name)
        elif list(keys.names) == table.variables[::-1]:
            keys = keys.swaplevel()
        if not source.index.is_unique:
            raise InputError(
                f"{name} lists {shown(source.index[source.index.duplicated()][0])} twice"
            )
        entries = zip(keys, source.to_numpy(object, na_value=math.nan), strict=True)
    array = np.zeros(table.shape, object)
    for key, cost in entries:
        values = (key,) if len(axes) == 1 else key
        if not isinstance(values, tuple) or len(values) != len(axes):
            raise InputError(f"{name} has the key {shown(key)}, expected a pair of values")
        array[tuple(axis.index(it, name) for axis, it in zip(axes, values, strict=True))] = cost
    return array


def _entries(table: Table) -> Array:
    """The entries in the order of the domains. As objects, large integers stay exact."""
    source = table.source
    if isinstance(source, np.ndarray):
        array = np.asarray(source)
    elif not goes_by_value(source):
        array = np.array(source, object)
    elif callable(source):
        costs = (source(*values) for values in product(*(axis.names for axis in table.axes)))
        array = np.fromiter(costs, object).reshape(table.shape)
    elif frames.is_frame(source) and len(table.axes) == 2:
        array = _from_frame(table)
    else:
        array = _from_mapping(table)
    if array.shape != table.shape:
        raise InputError(f"{table.name} has shape {array.shape}, expected {table.shape}")
    return array


def _checked(array: Array, place: Callable[[int], str]) -> Costs:
    try:
        forbidden = np.asarray(array == math.inf, bool)
    except (TypeError, ValueError):  # an entry such as pandas.NA, which `checked` will name
        forbidden = np.zeros(array.shape, bool)
    return Costs(frozen(checked(np.where(forbidden, 0, array), place, -LARGEST)), frozen(forbidden))


def _read_alike(tables: list[Table], arrays: list[Array]) -> Iterator[Costs]:
    """Tables of one shape and type, checked in one pass."""

    def place(at: int) -> str:
        which, *index = np.unravel_index(at, stack.shape)
        table = tables[which]
        values = (axis[it] for axis, it in zip(table.axes, index, strict=True))
        return f"{table.name} at {listed(values)}"

    stack = np.array(arrays) if len(arrays) > 1 else arrays[0][np.newaxis]
    values, forbidden = _checked(stack, place)
    if len(arrays) > 1 and stack.dtype.kind != "i" and np.abs(values).max() >= EXACT_IN_A_FLOAT:
        # One table's reals must not round another's integers.
        for table, array in zip(tables, arrays, strict=True):
            yield from _read_alike([table], [array])
    elif len(arrays) == 1 or values.dtype.kind == "i":
        yield from map(Costs, values, forbidden)
    else:
        are_whole = (values == np.floor(values)).reshape(len(values), -1).all(axis=1)
        integers = iter(frozen(values[are_whole].astype(np.int64)))
        for reals, shut, is_whole in zip(values, forbidden, are_whole.tolist(), strict=True):
            yield Costs(next(integers) if is_whole else reals, shut)


def read_tables(tables: list[Table]) -> list[Costs]:
    """The checked penalties of each table. Infinity forbids."""
    found: dict[int, Costs] = {}
    alike: dict[object, dict[int, Array]] = defaultdict(dict)
    for at, table in enumerate(tables):
        if isinstance(table.source, Costs):
            found[at] = table.source
            continue
        array = _entries(table)
        if array.size <= SMALL:
            alike[array.shape, array.dtype, at // SMALL][at] = array
        else:
            found[at] = next(_read_alike([table], [array]))
    for arrays in alike.values():
        costs = _read_alike([tables[at] for at in arrays], list(arrays.values()))
        found.update(zip(arrays, costs, strict=True))
    return [found[at] for at in range(len(tables))]


def largest_magnitude(tables: Sequence[Costs]) -> float:
    small = [it.values for it in tables if it.values.size <= SMALL]
    large = [it.values for it in tables if it.values.size > SMALL]
    pooled = np.concatenate([np.zeros(1), *small], axis=None)
    return max(float(np.abs(values).max()) for values in (pooled, *large))
