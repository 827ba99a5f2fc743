"""Plans for routes as tables."""

from collections.abc import Mapping

from pyfap.base.errors import InputError, shown
from pyfap.base.labels import Label
from pyfap.formats.sheets.csv_and_frames import Grid
from pyfap.formats.sheets.own_table import OwnTable
from pyfap.formats.text.numbers import Place
from pyfap.routes.check import as_pair
from pyfap.routes.data import RouteData

HEADER = ("route", "frequency", "polarisation")


def _polarisation(text: str, place: Place) -> int:
    return place.whole(text, "the polarisation", -1, 1)


def values(table: OwnTable) -> list[list[object]]:
    columns = table.values(HEADER[1], whole=True), table.parsed(HEADER[2], _polarisation)
    return [list(pair) for pair in zip(*columns, strict=True)]


def write(data: RouteData, plan: Mapping[Label, object]) -> Grid:
    rows = []
    for place, entry in data.labels.keyed(plan, "the plan").items():
        if (pair := as_pair(entry)) is None:
            name = f"route {data.labels[place]} has {shown(entry)}"
            raise InputError(f"{name}, expected a frequency and a polarisation")
        rows.append((data.labels[place], *pair))
    return [HEADER, *rows]
