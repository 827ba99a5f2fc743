"""What a project says about its table of cells, beyond what it can say about any table."""

from collections.abc import Mapping
from dataclasses import dataclass, field

NAMING = ("cell", "site", "carrier")
CHANNEL_LISTS = ("current", "allowed", "blocked", "fixed")
PLACING = ("latitude", "longitude", "azimuth", "x", "y")
COLUMNS = (*NAMING, "demand", *CHANNEL_LISTS, *PLACING)
HEMISPHERES = ("north_south", "east_west")
# The two columns that hold a code's quotient and its remainder, by this divisor.
CODE_PARTS = {("sss", "pss"): 3, ("ncc", "bcc"): 8}
TRAITS = (
    *HEMISPHERES,
    *("node_latitude", "node_longitude", "floor", "antenna", "sector"),
    *("band", "width", "zone_config", "radius"),
    *(name for names in CODE_PARTS for name in names),
    "ids",
)
SEVERAL_ROWS = ("alike", "radios", "sightings")
DEGREES = {"degrees": 1, "microdegrees": 1e-6}
METRES = {"m": 1, "km": 1000, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
UNITS = {"position": (*DEGREES, *METRES), "radius": tuple(METRES), "current": ("decimal", "octal")}


@dataclass(frozen=True, eq=False, kw_only=True)
class CellLayout:
    several_rows: str | None = None  # what it means if a cell has several
    control_row: Mapping[str, object] = field(default_factory=dict)  # as `where`, among radios
    control_again: bool = False  # the control channel also stands among the others
    units: Mapping[str, str] = field(default_factory=dict)
    site_metres: float | None = None
    default_width: int | None = None
