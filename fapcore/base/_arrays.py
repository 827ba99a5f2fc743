"""The validators that stand between callers' arrays and the kernels."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Shape = tuple[int | None, ...]
INT32_MAX = 2**31 - 1
LONGEST_LINE = 128  # of a cache, in bytes


def _fits(size: int | None, actual: int) -> bool:
    return size is None or size == actual


def _in_range(array: NDArray[Any], low: int, high: int) -> bool:
    if low == 0 and array.dtype == np.int32:  # one pass will do, as negatives turn huge
        return int(array.view(np.uint32).max()) <= min(high, INT32_MAX)
    return low <= int(array.min()) <= int(array.max()) <= high


def _shaped(values: ArrayLike, name: str, shape: Shape, kinds: str) -> NDArray[Any]:
    array = np.asarray(values)
    if array.size and array.dtype.kind not in kinds:
        wanted = "numbers" if "f" in kinds else "integers"
        raise ValueError(f"{name} must hold {wanted}, not {array.dtype}")
    if array.ndim != len(shape) or not all(map(_fits, shape, array.shape)):
        raise ValueError(f"{name} has shape {array.shape}, expected {shape} (None is any size)")
    if max(array.shape, default=0) >= INT32_MAX:
        raise ValueError(f"{name} is too long")
    return array


def integers(
    values: ArrayLike,
    name: str,
    shape: Shape = (None,),
    low: int = 0,
    high: int = INT32_MAX,
    dtype: DTypeLike = np.int32,
    copy: bool = True,
) -> NDArray[Any]:
    """A contiguous array with every entry in low..high. Objects that keep it must copy it."""
    array = _shaped(values, name, shape, "iub")
    if array.size and not _in_range(array, low, high):
        raise ValueError(f"{name} must lie in {low}..{high}")
    return np.array(array, dtype, order="C", copy=True if copy or not array.flags.aligned else None)


def reals(
    values: ArrayLike, name: str, shape: Shape = (None,), low: float = -1e300, high: float = 1e300
) -> NDArray[np.float64]:
    """A contiguous copy with every entry in low..high, so without NaN."""
    array = np.array(_shaped(values, name, shape, "iubf"), np.float64, order="C")
    if array.size and not low <= array.min() <= array.max() <= high:
        raise ValueError(f"{name} must lie in {low}..{high}")
    return array


def within(value: float, name: str, low: float, high: float) -> None:
    if not low <= value <= high:
        raise ValueError(f"{name} must lie in {low}..{high}, not {value}")


def offsets(sizes: ArrayLike) -> NDArray[np.int32]:
    """Where each of consecutive runs starts, followed by the total."""
    ends = np.cumsum(sizes, dtype=np.int64)
    if ends.size and ends[-1] >= INT32_MAX:
        raise ValueError("the input is too large for 32-bit indices")
    return np.concatenate(([0], ends)).astype(np.int32)


def edge_list(edges: ArrayLike, nodes: int) -> NDArray[np.int32]:
    """An m x 2 array of node pairs without loops."""
    within(nodes, "the number of nodes", 0, INT32_MAX // 4)
    array = np.asarray(edges)
    pairs = integers(array if array.size else array.reshape(0, 2), "edges", (None, 2), 0, nodes - 1)
    if (pairs[:, 0] == pairs[:, 1]).any():
        raise ValueError("edges must join two different nodes")
    return pairs


def adjacency(
    pairs: NDArray[np.int32], nodes: int
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int32]]:
    """Each edge in both directions, grouped by node: starts, neighbours and half-edge numbers.

    Half-edge 2e leaves edge e's first node, and 2e + 1 its second.
    """
    tails = pairs.ravel()
    # NumPy sorts 16-bit keys by radix, several times faster.
    halves = np.argsort(tails.astype(np.uint16), kind="stable")
    if nodes > 65536:
        halves = halves[np.argsort((tails >> 16).astype(np.uint16)[halves], kind="stable")]
    return offsets(np.bincount(tails, minlength=nodes)), tails[halves ^ 1], halves.astype(np.int32)


def listed_edges(starts: ArrayLike, heads: ArrayLike) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The reverse of `adjacency`: each edge once, lower node first, and a flag for its arc."""
    degrees = np.diff(starts)
    arcs = np.column_stack((np.repeat(np.arange(len(degrees)), degrees), heads))
    once = arcs[:, 0] < arcs[:, 1]
    return arcs[once], once


def aligned_zeros(count: int, dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size = count * np.dtype(dtype).itemsize
    block = np.zeros(size + 64, np.uint8)
    start = -block.ctypes.data % 64
    return block[start : start + size].view(dtype)


def private_zeros(shape: int | tuple[int, ...], dtype: DTypeLike = np.int32) -> NDArray[Any]:
    """Zeros that share no cache line with another thread's, where writes would stall both."""
    size = (math.prod(shape) if isinstance(shape, tuple) else shape) * np.dtype(dtype).itemsize
    block = np.zeros(size + 2 * LONGEST_LINE, np.uint8)
    start = -block.ctypes.data % LONGEST_LINE
    return block[start : start + size].view(dtype).reshape(shape)


def pack(flags: NDArray[Any]) -> NDArray[np.uint64]:
    """Flags along the last axis as bitsets of at least one word."""
    packed = np.packbits(flags, axis=-1, bitorder="little")
    words = np.zeros((*flags.shape[:-1], 8 * max(1, -(-flags.shape[-1] // 64))), np.uint8)
    words[..., : packed.shape[-1]] = packed
    return words.view("<u8").astype(np.uint64, copy=False)
