"""Turns the numbers that callers pass into checked arrays, with errors that name the place."""

import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pyfap.base.errors import InputError, shown
from pyfap.base.frames import is_frame, points_in_order, values_by_label
from pyfap.base.labels import Labels, is_keyed

Array: TypeAlias = NDArray[Any]  # of whole numbers or reals, as the user's values decide
Ints: TypeAlias = NDArray[np.integer]
Reals: TypeAlias = NDArray[np.floating]
Flags: TypeAlias = NDArray[np.bool_]
State: TypeAlias = Ints  # a solution as searches hold it
LARGEST = 2**62


def expected(whole: bool, low: float, high: float) -> str:
    ends = (f"{end:,.0f}".replace(f"{LARGEST:,}", "2^62") for end in (low, high))
    return f"{'a whole number' if whole else 'a number'} from {' to '.join(ends)}"


def number(value: Any, name: str, low: float = 0, high: float = LARGEST) -> int | float:
    """One number in low..high. Integers stay exact."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= value <= high:  # type: ignore[operator]
        raise InputError(f"{name} is {shown(value)}, expected {expected(False, low, high)}")
    return int(value) if isinstance(value, Integral) else float(value)


def is_whole(value: Any) -> bool:
    if type(value) is int:
        return True
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return isinstance(value, Integral) or (math.isfinite(value) and value == math.floor(value))


def whole(value: Any, name: str, low: int = 0, high: int = LARGEST) -> int:
    if not is_whole(value) or not low <= value <= high:
        raise InputError(f"{name} is {shown(value)}, expected {expected(True, low, high)}")
    return int(value)


def as_array(values: Any, name: str) -> Array:
    """An array of the values. Text is kept as objects, so that `checked` can name the entry."""
    if hasattr(values, "isna"):
        # pandas.NA cannot be compared, and so would slip past the checks or crash them.
        is_missing = np.asarray(values.isna(), bool)
        values = values.to_numpy()
        if values.dtype.kind == "O":
            values = np.where(is_missing, math.nan, values)
    if hasattr(values, "filled") and np.any(values.mask):
        raise InputError(f"{name} has masked entries: fill them, as with .filled(value)")
    try:
        array = np.asarray(values)
        return np.array(values, object) if array.dtype.kind in "US" else array
    except (ValueError, TypeError):
        raise InputError(f"{name} is ragged: its rows differ in length") from None


def _tested(
    value: Any,
    at: int,
    place: Callable[[int], str],
    test: Callable[..., float],
    low: float,
    high: float,
) -> float:
    """Naming a place costs more than testing a value, so only a faulty one gets its name."""
    try:
        return test(value, "", low, high)
    except InputError as error:
        raise InputError(f"{place(at)}{error}") from None


def checked(
    values: Array,
    place: Callable[[int], str],
    low: float = 0,
    high: float = LARGEST,
    *,
    integral: bool = False,
) -> Array:
    """A copy as int64 if every entry is whole, else as float64. `place` names a flat position."""
    test: Callable[..., float] = whole if integral else number
    if values.dtype.kind not in "iubf":
        flat = values.ravel().tolist()
        if not set(map(type, flat)) <= {int, float} or not all(low <= it <= high for it in flat):
            flat = [_tested(value, at, place, test, low, high) for at, value in enumerate(flat)]
        values = np.array(flat).reshape(values.shape)
    if values.dtype.kind in "bf":
        values = values.astype(np.float64, copy=False)
    fractions = values != np.floor(values) if values.dtype.kind == "f" else np.False_
    wrong = ~((values >= low) & (values <= high)) | (fractions & integral)
    if wrong.any():
        at = int(np.argmax(wrong.ravel()))
        value = shown(values.ravel()[at])
        raise InputError(f"{place(at)} is {value}, expected {expected(integral, low, high)}")
    return values.astype(np.float64 if fractions.any() else np.int64)


def per_label(
    values: Any, labels: Labels, name: str, default: int, high: int, roster: Any = None
) -> Array:
    """A whole number for each label: from one number, a sequence or a mapping.

    `roster` is the argument that the labels came from.
    """
    is_bound = name.endswith("_degree")  # a blank bound is plainly none
    values = values_by_label(values, labels, name, roster, None if is_bound else str(default))
    if is_keyed(values):
        given = labels.keyed(values, name)
        values = [given.get(place, default) for place in range(len(labels))]
    array = as_array(default if values is None else values, name)
    if array.ndim == 0:
        return np.full(len(labels), whole(array.item(), name, 0, high))
    if array.shape != (len(labels),):
        raise InputError(
            f"{name} has length {' × '.join(map(str, array.shape))}, "
            f"expected {len(labels)}: one for each {labels.noun}"
        )
    return checked(
        array, lambda at: f"{name} of {labels.noun} {shown(labels[at])}", 0, high, integral=True
    )


def coordinates(values: Any, labels: Labels, name: str, roster: Any = None) -> Array:
    """An (x, y) for each label: from a sequence, a mapping or a frame."""
    if is_frame(values) and is_keyed(values):
        values = points_in_order(values, labels, name, roster)
    elif {"x", "y"} <= set(getattr(values, "columns", ())):  # a frame that has no index
        values = values[["x", "y"]]
    elif is_keyed(values):
        given = values_by_label(values, labels, name, roster)
        listing = list(given.values())
        values = [listing[at] for at in labels.order_in(given.keys(), name)]
    array = as_array(values, name) if len(labels) else np.zeros((0, 2))
    if array.shape != (len(labels), 2):
        raise InputError(f"{name} has shape {array.shape}, expected {(len(labels), 2)}")
    points = checked(
        array, lambda at: f"{'xy'[at % 2]} of {labels.noun} {shown(labels[at // 2])}", -1e12, 1e12
    )
    return frozen(points.astype(np.float64))


def generator(seed: Any) -> "np.random.Generator":
    return np.random.default_rng(None if seed is None else whole(seed, "seed", 0, 2**64 - 1))


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def runs(sizes: Array) -> tuple[Array, Array]:
    """For runs of these sizes laid end to end: each item's run, and its place within the run."""
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
