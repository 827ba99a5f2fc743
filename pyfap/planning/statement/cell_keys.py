"""The keys that only the table of cells has."""

from pyfap.planning.cells.layout import SEVERAL_ROWS, UNITS, CellLayout
from pyfap.planning.statement.keys import Section

CELL_KEYS = (
    *("plan", "positions", "named_in", "several_rows", "control_row", "control_again"),
    *("units", "site_metres", "default_width", "by_band"),
)
WIDEST_SITE_METRES = 10_000
MOST_ROOTS = 838


def columns_by_band(section: Section) -> dict[str, dict[str, str]]:
    bands, found = section.inner("by_band"), {}
    for band in bands.values:
        own = bands.inner(band)
        found[band] = {name: own.text(name) or "" for name in own.values}
        if not found[band] or not all(found[band].values()):
            raise bands.wrong(band, 'its columns, as in { Channel = "Channel 5 GHz" }')
    return found


def cell_layout(section: Section) -> CellLayout:
    units = section.inner("units")
    units.allow_only(UNITS)
    several_rows = section.word("several_rows", SEVERAL_ROWS)
    if "control_row" in section and several_rows != "radios":
        raise section.error("control_row", 'control_row needs several_rows = "radios"')
    has_metres, has_width = "site_metres" in section, "default_width" in section
    return CellLayout(
        several_rows=several_rows,
        control_row=section.choices("control_row"),
        control_again=section.flag("control_again"),
        units={name: units.word(name, UNITS[name]) or "" for name in UNITS if name in units},
        site_metres=section.number("site_metres", 0, WIDEST_SITE_METRES) if has_metres else None,
        default_width=section.whole("default_width", 1, MOST_ROOTS) if has_width else None,
    )
