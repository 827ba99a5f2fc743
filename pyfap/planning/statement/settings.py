"""The keys of a project that hold for all of it: its version, objective and spectrum."""

from dataclasses import dataclass, replace

from pyfap.base.errors import InputError
from pyfap.base.numbers import LARGEST, is_whole
from pyfap.channels.restrictions import channel_set
from pyfap.formats.sheets.channel_lists import parse_channels
from pyfap.planning.statement.keys import Section
from pyfap.rules.bands import TABLES, BandTable, existing

VERSION = 1
MOST_PAIRS = 20_000_000  # for one rule; they take about 500 MB
OBJECTIVES = ("interference", "span")
BANDS = ("spectrum", "control_spectrum", "traffic_spectrum")
SETTING_KEYS = ("name", "objective", *BANDS, "max_pairs", "bands", "band_channels", "radar")
Band = tuple[int, ...] | None


@dataclass(frozen=True, kw_only=True)
class Settings:
    name: str
    objective: str
    spectrum: Band
    control_spectrum: Band
    traffic_spectrum: Band
    max_pairs: int
    bands: str | None  # the table that says where the channels lie
    band_channels: dict[str, tuple[int, ...]] | None  # in place of the spectrum, by band
    radar: bool | None


def ensure_known_version(section: Section) -> None:
    if "pyfap" in section and (version := section.whole("pyfap", 1, LARGEST)) > VERSION:
        raise section.error(
            "pyfap",
            f"pyfap is {version}, but this release reads projects up to version {VERSION}: "
            "install a newer pyfap",
        )


def _listed_channels(value: object, key: str) -> object:
    """Text such as "1-20 25", one channel, or a list of channels and such texts."""
    if isinstance(value, str):
        try:
            return parse_channels(value)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
    if isinstance(value, list | tuple) and any(isinstance(it, str) for it in value):
        return _listed_channels(" ".join(map(str, value)), key)
    return [value] if is_whole(value) else value


def _band(section: Section, key: str, table: BandTable | None) -> Band:
    if key not in section:
        return None
    with section.blaming(key):
        channels = channel_set(_listed_channels(section.values[key], key), key)
        channels = existing(channels, table) if table else channels
    if not channels:
        raise section.wrong(key, 'channels, such as "1-20 25"')
    return channels


def _band_channels(section: Section, table: BandTable) -> dict[str, tuple[int, ...]]:
    given = section.inner("band_channels")
    given.allow_only(band.name for band in table.bands)
    return {
        band.name: _band(given, band.name, replace(table, title=band.name, bands=(band,))) or ()
        for band in table.bands
        if band.name in given
    }


def parse_settings(section: Section) -> Settings:
    name = section.word("bands", TABLES)
    table = TABLES[name] if name else None
    for key in ("band_channels", "radar"):
        if key in section and name != "wifi":
            raise section.error(key, f'{key} needs bands = "wifi"')
    spectrum, control, traffic = (_band(section, key, table) for key in BANDS)
    if (control or traffic) and "band_channels" in section:
        raise section.error(
            "band_channels", "band_channels cannot stand beside a control or traffic band"
        )
    if spectrum is None and (control is None) != (traffic is None):
        given, lacking = BANDS[1:] if traffic is None else reversed(BANDS[1:])
        raise section.error(given, f"{given} needs {lacking} or spectrum beside it")
    has_limit = "max_pairs" in section
    return Settings(
        name="" if section.values.get("name") == "" else section.text("name") or "",
        objective=section.word("objective", OBJECTIVES) or OBJECTIVES[0],
        spectrum=spectrum,
        control_spectrum=control,
        traffic_spectrum=traffic,
        max_pairs=section.whole("max_pairs", 1, LARGEST) if has_limit else MOST_PAIRS,
        bands=name,
        band_channels=_band_channels(section, table)
        if table and "band_channels" in section
        else None,
        radar=section.flag("radar") if "radar" in section else None,
    )


def changed(values: dict[str, object], changes: dict[str, object]) -> dict[str, object]:
    """A new spectrum replaces both bands, unless they are among the changes too."""
    if changes.get("spectrum") is not None:
        values = {
            key: value for key, value in values.items() if key not in (*BANDS, "band_channels")
        }
    return values | changes
