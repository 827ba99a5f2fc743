"""The points of nodes: on a plane, or by latitude and longitude."""

import re
from collections.abc import Iterable

import numpy as np

from pyfap.base import numbers
from pyfap.base.errors import InputError, shown
from pyfap.base.frames import Frame, headings, is_frame
from pyfap.base.labels import Label, Labels, is_keyed
from pyfap.base.numbers import Array

GREAT_CIRCLE = "great-circle"
LONGITUDES, LATITUDES = (-180, 360), (-90, 90)  # some surveys count eastwards all the way round

_UNIT = r"[\W_]*(deg|degrees|dd|wgs[\W_]*84)?[\W_]*"
_HEADINGS = (re.compile(f"(longitude|long|lon|lng){_UNIT}"), re.compile(f"(latitude|lat){_UNIT}"))


def degree_headings(keys: Iterable[str]) -> tuple[str, str] | None:
    """Of headings in lower case, the one for longitude and the one for latitude."""
    listing = list(keys)
    longitudes, latitudes = ([it for it in listing if axis.fullmatch(it)] for axis in _HEADINGS)
    return (longitudes[0], latitudes[0]) if len(longitudes) == len(latitudes) == 1 else None


def names_degrees(source: object) -> bool:
    """Whether this is a frame that places its rows by latitude and longitude alone."""
    if not is_frame(source):
        return False
    keys = headings(source).keys()
    return degree_headings(keys) is not None and not keys >= {"x", "y"}


def _as_x_and_y(frame: Frame, axes: list[Label]) -> object:
    """The other columns stay, as one of them may name the nodes."""
    has_index = is_keyed(frame)
    if not has_index:
        return frame[axes].to_numpy()
    planar = [column for key, column in headings(frame).items() if key in ("x", "y")]
    return frame.drop(columns=planar).rename(columns=dict(zip(axes, "xy", strict=True)))


def read_degrees(source: object, labels: Labels, name: str, roster: object) -> Array:
    """A longitude and a latitude for each label."""
    columns: dict[str, Label] = headings(source) if is_frame(source) else {}
    if is_frame(source) and (named := degree_headings(columns)):
        source = _as_x_and_y(source, [columns[key] for key in named])
    points = numbers.coordinates(source, labels, name, roster, axes=("longitude", "latitude"))
    for values, axis, (low, high) in zip(
        points.T, ("longitude", "latitude"), (LONGITUDES, LATITUDES), strict=True
    ):
        if (wrong := np.flatnonzero((values < low) | (values > high))).size:
            raise InputError(
                f"the {axis} of node {shown(labels[wrong[0]])} is {values[wrong[0]]:g}, expected "
                f"degrees from {low} to {high}; a pair is (longitude, latitude)"
            )
    return points
