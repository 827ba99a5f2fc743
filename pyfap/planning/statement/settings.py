"""The keys of a project that hold for all of it: its version, objective and spectrum."""

from dataclasses import dataclass

from pyfap.base.errors import InputError
from pyfap.base.numbers import LARGEST, is_whole
from pyfap.channels.restrictions import channel_set
from pyfap.planning.statement.keys import Section
from pyfap.planning.tables import parse_channels

VERSION = 1
MOST_PAIRS = 20_000_000  # for one rule; they take about 500 MB
OBJECTIVES = ("interference", "span")
BANDS = ("spectrum", "control_spectrum", "traffic_spectrum")
SETTING_KEYS = ("name", "objective", *BANDS, "max_pairs")
Band = tuple[int, ...] | None


@dataclass(frozen=True, kw_only=True)
class Settings:
    name: str
    objective: str
    spectrum: Band
    control_spectrum: Band
    traffic_spectrum: Band
    max_pairs: int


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


def _band(section: Section, key: str) -> Band:
    if key not in section:
        return None
    with section.blaming(key):
        channels = channel_set(_listed_channels(section.values[key], key), key)
    if not channels:
        raise section.wrong(key, 'channels, such as "1-20 25"')
    return channels


def parse_settings(section: Section) -> Settings:
    spectrum, control, traffic = (_band(section, key) for key in BANDS)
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
    )


def changed(values: dict[str, object], changes: dict[str, object]) -> dict[str, object]:
    """A new spectrum replaces both bands, unless they are among the changes too."""
    if changes.get("spectrum") is not None:
        values = {key: value for key, value in values.items() if key not in BANDS}
    return values | changes
