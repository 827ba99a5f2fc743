"""Turns the numbers that callers pass into checked arrays, with errors that name the place."""

import math
from collections.abc import Callable
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, TypeAlias, TypeGuard, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from pyfap.base.errors import InputError, shown
from pyfap.base.frames import Frame, Series, is_frame, points_in_order, values_by_label
from pyfap.base.labels import Labels, is_keyed
from pyfap.base.pacing import keep_pace

Array: TypeAlias = NDArray[Any]  # of whole numbers or reals, as the user's values decide
Ints: TypeAlias = NDArray[np.integer]
Reals: TypeAlias = NDArray[np.floating]
Flags: TypeAlias = NDArray[np.bool_]
State: TypeAlias = Ints  # a solution as searches hold it
SomeArray = TypeVar("SomeArray", bound=Array)
LARGEST = 2**62


def expected(whole: bool, low: float, high: float) -> str:
    ends = (f"{end:,.0f}".replace(f"{LARGEST:,}", "2^62") for end in (low, high))
    return f"{'a whole number' if whole else 'a number'} from {' to '.join(ends)}"


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool)


def number(value: object, name: str, low: float = 0, high: float = LARGEST) -> int | float:
    """One number in low..high. Integers stay exact."""
    if not _is_number(value) or not low <= value <= high:
        raise InputError(f"{name} is {shown(value)}, expected {expected(False, low, high)}")
    return int(value) if isinstance(value, Integral) else float(value)


def is_whole(value: object) -> TypeGuard[float]:
    """True for 3 and for 3.0."""
    if type(value) is int:
        return True
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    return isinstance(value, Integral) or (math.isfinite(value) and value == math.floor(value))


def whole(value: object, name: str, low: int = 0, high: int = LARGEST) -> int:
    if not is_whole(value) or not low <= value <= high:
        raise InputError(f"{name} is {shown(value)}, expected {expected(True, low, high)}")
    return int(value)


def exactly(value: float) -> float:
    """The value as an integer or a fraction, so that sums and proofs allow for no rounding.

    A tolerance on a total would swallow real differences beside a large constant or price.
    """
    if not isinstance(value, float):
        return value
    return cast(float, Fraction(value))


def plainly(value: float) -> float:
    """A value for the user: an integer or a float."""
    return value if isinstance(value, int) else float(value)


def _can_lack_values(values: object) -> TypeGuard[Series]:
    """True for each of pandas' containers, its arrays and indexes included."""
    return hasattr(values, "isna")


def _has_x_and_y(values: object) -> TypeGuard[Frame]:
    return {"x", "y"} <= set(getattr(values, "columns", ()))


def as_array(values: object, name: str) -> Array:
    """An array of the values. Text is kept as objects, so that `checked` can name the entry."""
    if _can_lack_values(values):
        # pandas.NA cannot be compared, and so would slip past the checks or crash them.
        is_missing = np.asarray(values.isna(), bool)
        cells = values.to_numpy()
        values = np.where(is_missing, math.nan, cells) if cells.dtype.kind == "O" else cells
    if hasattr(values, "filled") and np.any(getattr(values, "mask", False)):
        raise InputError(f"{name} has masked entries: fill them, as with .filled(value)")
    try:
        array = np.asarray(values)
        return np.array(values, object) if array.dtype.kind in "US" else array
    except (ValueError, TypeError):
        raise InputError(f"{name} is ragged: its rows differ in length") from None


def _tested(
    value: object,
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
    values: object, labels: Labels, name: str, default: int, high: int, roster: object = None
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


def coordinates(
    values: object,
    labels: Labels,
    name: str,
    roster: object = None,
    axes: tuple[str, str] = ("x", "y"),
) -> Array:
    """An (x, y) for each label: from a sequence, a mapping or a frame."""
    if is_frame(values) and is_keyed(values):
        values = points_in_order(values, labels, name, roster)
    elif _has_x_and_y(values):  # a frame that has no index
        values = values[["x", "y"]]
    elif is_keyed(values):
        given = values_by_label(values, labels, name, roster)
        listing = list(given.values())
        values = [listing[at] for at in labels.order_in(given.keys(), name)]
    array = as_array(values, name) if len(labels) else np.zeros((0, 2))
    if array.shape != (len(labels), 2):
        raise InputError(f"{name} has shape {array.shape}, expected {(len(labels), 2)}")
    points = checked(
        array, lambda at: f"{axes[at % 2]} of {labels.noun} {shown(labels[at // 2])}", -1e12, 1e12
    )
    return frozen(points.astype(np.float64))


def generator(seed: object) -> "np.random.Generator":
    return np.random.default_rng(None if seed is None else whole(seed, "seed", 0, 2**64 - 1))


def frozen(array: SomeArray) -> SomeArray:
    array.flags.writeable = False
    return array


def distinct(values: Array) -> Array:
    """As `np.unique`, whose hashing takes many times as long on millions of integers."""
    ordered = np.sort(values, axis=None)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]]


def runs(sizes: Array) -> tuple[Array, Array]:
    """For runs of these sizes laid end to end: each item's run, and its place within the run."""
    keep_pace()
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
