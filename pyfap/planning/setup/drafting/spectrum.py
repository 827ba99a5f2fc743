"""The channels to plan on: from the flags, a spectrum sheet, the live plan or the technology."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from pyfap.base.errors import InputError, listed, located, shown
from pyfap.planning.cells.radios import named_bands
from pyfap.planning.setup.findings import Findings, Remarks
from pyfap.planning.setup.recognising.spectrum_sheets import Channels, StatedChannels, from_sheets
from pyfap.rules.bands import TABLES, Band, BandTable, existing

Radio = tuple[
    int, int | None, bool, int
]  # its band, its channel, whether it is a control, its length

GSM_900 = frozenset(range(1, 125))
# By band: the channels that nearly all countries allow, and those that a live plan must show.
WIFI = {
    "2.4 GHz": ((1, 6, 11), ()),
    "5 GHz": (
        (*range(36, 65), *range(100, 141)),
        (range(132, 145), range(149, 166), range(149, 178)),
    ),
    "6 GHz": (range(1, 94), (range(97, 234),)),
}
RARELY_ALLOWED = (169, 173, 177)
COLOUR_CODES = 8  # BCCs to an NCC


@dataclass(frozen=True)
class Spectrum:
    table: str
    control: dict[int, Channels]  # by band
    traffic: dict[int, Channels]
    reserved: Channels

    @property
    def size(self) -> int:
        return sum(map(len, self.control.values()))

    def _text(self, by_band: dict[int, Channels]) -> str:
        """A range may run over numbers that do not exist."""
        bands = TABLES[self.table].bands
        return " ".join(bands[at].text(channels) for at, channels in sorted(by_band.items()))

    def keys(self) -> dict[str, str | dict[str, str]]:
        bands = TABLES[self.table].bands
        if self.table == "wifi" and any(bands[it].name == "6 GHz" for it in self.control):
            return {
                "band_channels": {
                    bands[at].name: self._text({at: it}) for at, it in sorted(self.control.items())
                }
            }
        control, traffic = self._text(self.control), self._text(self.traffic)
        if control == traffic:
            return {"spectrum": control}
        return {"control_spectrum": control, "traffic_spectrum": traffic}


def _runs(channels: Channels) -> Iterator[list[int]]:
    for _, run in groupby(enumerate(sorted(channels)), lambda it: it[1] - it[0]):
        yield [channel for _, channel in run]


def _by_band(channels: Channels, table: BandTable, used: Sequence[int]) -> dict[int, Channels]:
    """Numbers repeat across bands. A list goes to one band if it can, and else each of its ranges."""
    with located("the spectrum"):
        existing(channels, table)
    order = [*used, *range(len(table.bands))]

    def home(runs: Sequence[list[int]], among: Sequence[int]) -> int | None:
        ends = {it for run in runs for it in (run[0], run[-1])}
        return next((at for at in among if ends <= table.bands[at].centres.keys()), None)

    runs, found = list(_runs(channels)), defaultdict[int, set[int]](set)
    whole = home(runs, used) if table.title == "Wi-Fi" else None
    for run in runs:
        own = home([run], order) if whole is None else whole
        for number in run:
            homes = [own] if own is not None and table.title == "Wi-Fi" else order
            for at in [it for it in homes if number in table.bands[it].centres][:1]:
                found[at].add(number)
    return {at: frozenset(it) for at, it in found.items()}


def _named(stated: StatedChannels, table: BandTable) -> dict[int, Channels]:
    found = {}
    for word, channels in stated.by_band.items():
        if len(bands := named_bands(word, table)) != 1:
            names = listed(it.name for it in table.bands)
            raise InputError(f"the spectrum names the band {shown(word)}, expected one of {names}")
        with located("the spectrum"):
            found[bands[0]] = frozenset(
                existing(channels, BandTable(word, (table.bands[bands[0]],)))
            )
    return found


def _usual_wifi(band: Band, radios: Sequence[Radio]) -> Channels:
    everywhere, somewhere = WIFI[band.name]
    channels = set(everywhere)
    live = {it for _, number, _, length in radios if number for it in band.run(number, length)}
    if band.name == "5 GHz":  # a width alone does not show that these are allowed
        live -= set(RARELY_ALLOWED) - {number for _, number, _, _ in radios}
    for own in somewhere:
        channels.update(own if (live - channels).intersection(own) else ())
    return frozenset(channels & band.centres.keys())


def _usual(name: str, at: int, radios: Sequence[Radio]) -> tuple[Channels, Channels, str]:
    """For one band where nothing is stated: its control and traffic channels, and their origin."""
    band = TABLES[name].bands[at]
    live = frozenset(it for _, it, _, _ in radios if it is not None)
    if name == "wifi":
        channels = _usual_wifi(band, radios)
        return channels, channels, "what most countries allow, and the ranges in use"
    if name == "bsic" and live:
        channels = frozenset(
            it for it in band.centres if it // COLOUR_CODES in {own // COLOUR_CODES for own in live}
        )
        return channels, channels, "the NCCs that the live plan uses"
    if not name.startswith("gsm"):
        return frozenset(band.centres), frozenset(band.centres), "every NCC" * (name == "bsic")
    if not live:
        channels = frozenset(band.centres) if at else GSM_900
        return channels, channels, "the whole band, for want of a live plan"
    control, traffic = (
        frozenset(it for _, it, own, _ in radios if own == role and it is not None)
        for role in (True, False)
    )
    if not (control and traffic) or 2 * len(control & traffic) > len(control):
        return live, live, "the channels that the live plan uses"
    return control, traffic, "the channels that the live plan uses, by role"


def choose_spectrum(
    findings: Findings, flags: StatedChannels, name: str, radios: Sequence[Radio], remarks: Remarks
) -> Spectrum:
    """Each band that is in use or stated gets its channels, without the reserved ones."""
    sheets, table = from_sheets(findings.spectrum_sheets), TABLES[name]
    for scan in findings.spectrum_sheets:
        if flags.both and not sheets.reserved:
            remarks.left_out.append(f"{scan}: --spectrum replaces it.")
        else:
            remarks.guesses.append(f"The channels of {scan} are copied into the project.")
    used = sorted({it[0] for it in radios})
    named = (
        _named(flags if flags.by_band or flags.both else sheets, table) if table.bands[1:] else {}
    )
    lists = (
        flags.control or flags.both or sheets.control or sheets.both,
        flags.traffic or flags.both or sheets.traffic or sheets.both,
    )
    control, traffic = (_by_band(it, table, used) | named for it in lists)
    reserved = flags.reserved | sheets.reserved
    bands = used or sorted({*control, *traffic}) or [0]
    for at in control.keys() - set(bands):
        remarks.warn(
            f"the spectrum has channels at {table.bands[at].name}, but no radio is in that band"
        )
    for at in bands:
        *usual, origin = _usual(name, at, [it for it in radios if it[0] == at])
        if origin and not (at in control and at in traffic):
            which = (
                "traffic band" if at in control else "control band" if at in traffic else "spectrum"
            )
            where = f" at {table.bands[at].name}" if table.bands[1:] else ""
            text = f"The {which}{where} is not stated, so it is {origin}: see --spectrum."
            # Countries differ most there, and many have not opened it at all.
            (remarks.warn if table.bands[at].name == "6 GHz" else remarks.guesses.append)(text)
        for own, default in zip((control, traffic), usual, strict=True):
            own[at] = frozenset(own.get(at, default)) - reserved
            if not own[at]:
                raise InputError("the reserved channels leave none to plan on")
    return Spectrum(name, control, traffic if name.startswith("gsm") else control, reserved)
