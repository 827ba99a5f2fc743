"""Which channel numbers each technology has, and where they lie.

The facts are those of 3GPP and IEEE, as libosmocore, srsRAN, OpenAirInterface and Linux state them.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby, pairwise

from pyfap.base.errors import InputError, listed

WIFI_STEP = 20  # MHz, the width of one channel of a block
LAST_BONDED_UPWARD = 7  # at 2.4 GHz, the last channel whose second one is taken to lie above it
RADAR = frozenset([*range(52, 65, 4), *range(100, 145, 4)])  # at 5 GHz

# Ncs by zeroCorrelationZoneConfig: for a sequence's length, and its spacing where that matters.
CYCLIC_SHIFTS = {
    "prach": (0, 13, 15, 18, 22, 26, 32, 38, 46, 59, 76, 93, 119, 167, 279, 419),
    "prach-5khz": (0, 13, 26, 33, 38, 41, 49, 55, 64, 76, 93, 119, 139, 209, 279, 419),
    "prach-139": (0, 2, 4, 6, 8, 10, 12, 13, 15, 17, 19, 23, 27, 34, 46, 69),
}
PREAMBLES = 64  # that a cell needs


@dataclass(frozen=True, eq=False)
class Band:
    """A radio takes a run of one or more channels, of which its plan names one."""

    name: str
    centres: Mapping[int, int]  # by channel number: in kHz for GSM, in MHz for Wi-Fi
    step: int = 1  # from one channel to the next
    breadth: int = 1  # of one channel. Where it is above the step, channels overlap in part.
    blocks: Mapping[int, Iterable[tuple[int, ...]]] = field(default_factory=dict)  # by their length
    is_circle: bool = False  # a run begins at any channel, and goes on past the last to the first

    @cached_property
    def _runs(self) -> dict[tuple[int, int], tuple[int, ...]]:
        runs = {(it, 1): (it,) for it in self.centres} | dict[tuple[int, int], tuple[int, ...]]()
        for length, blocks in self.blocks.items():
            for block in blocks:
                for number in block:
                    runs.setdefault((number, length), block)
        return runs

    @cached_property
    def in_order(self) -> list[int]:
        """The numbers by rising frequency."""
        return sorted(self.centres, key=self.centres.__getitem__)

    @property
    def lengths(self) -> Collection[int]:
        return range(1, len(self.centres) + 1) if self.is_circle else (1, *self.blocks)

    @cached_property
    def _spacing(self) -> int:
        return min(high - low for low, high in pairwise(sorted(self.centres)))

    @property
    def raster(self) -> str:
        return f" by {self._spacing}" if self._spacing > 1 else ""

    def text(self, channels: Iterable[int]) -> str:
        """As ranges, which may run over numbers that do not exist."""
        runs = groupby(enumerate(sorted(channels)), lambda it: it[1] - self._spacing * it[0])
        ends = ((own[0][1], own[-1][1]) for own in (list(it) for _, it in runs))
        return " ".join(str(low) if low == high else f"{low}-{high}" for low, high in ends)

    def run(self, number: int, length: int) -> tuple[int, ...]:
        """The channels that a radio on this one takes. Empty if the band has no such run."""
        if self.is_circle and number in self.centres:
            return tuple((number + at) % len(self.centres) for at in range(length))
        return self._runs.get((number, length), ())

    def reach(self, length: int) -> int:
        """From one edge of a run to the other."""
        return (
            length * self.step
            if self.breadth == self.step
            else self.breadth + (length - 1) * WIFI_STEP
        )

    def middle(self, number: int, length: int) -> int:
        """Twice the centre of a run, so that it is whole. One in no block is centred on its channel."""
        if self.is_circle:
            return (2 * number + length - 1) % (2 * len(self.centres))
        run = self.run(number, length) or (number,)
        return self.centres[run[0]] + self.centres[run[-1]]


@dataclass(frozen=True, eq=False)
class BandTable:
    title: str
    bands: tuple[Band, ...]  # a number that several have is taken for the first one's
    noun: str = "channel"
    has_places: bool = True  # without them the numbers are identities, and tests go by number

    def holding(self, number: int) -> list[int]:
        return [at for at, band in enumerate(self.bands) if number in band.centres]

    def absence(self, number: int) -> str:
        ranges = (
            it.text(it.centres) + it.raster + (f" ({it.name})" if self.bands[1:] else "")
            for it in self.bands
        )
        return f"{self.title} has no {self.noun} {number}, but only {listed(ranges)}"


def _gsm(name: str, *runs: tuple[range, int]) -> Band:
    """Each run of numbers comes with the uplink of its first."""
    centres = {it: start + 200 * at for numbers, start in runs for at, it in enumerate(numbers)}
    return Band(name, centres, 200, 200)


def _bonded(
    name: str, base: int, numbers: Iterable[int], centres: dict[int, Iterable[int]]
) -> Band:
    blocks = {
        length: [tuple(range(it - 2 * length + 2, it + 2 * length, 4)) for it in own]
        for length, own in centres.items()
    }
    return Band(name, {it: base + 5 * it for it in numbers}, WIFI_STEP, WIFI_STEP, blocks)


class _LowBand(Band):
    def run(self, number: int, length: int) -> tuple[int, ...]:
        if length != 2 or not 1 <= number <= 13:
            return super().run(number, length)
        return (number, number + 4) if number <= LAST_BONDED_UPWARD else (number - 4, number)

    @property
    def lengths(self) -> Collection[int]:
        return (1, 2)


def _numbered(title: str, count: int, noun: str, is_circle: bool = False) -> BandTable:
    band = Band(title, {it: it for it in range(count)}, is_circle=is_circle)
    return BandTable(title, (band,), noun, has_places=is_circle)


_GSM_900 = _gsm("900 MHz", (range(125), 890_000), (range(955, 1024), 876_200))
_GSM_850 = _gsm("850 MHz", (range(128, 252), 824_200))
_DCS = _gsm("1800 MHz", (range(512, 886), 1_710_200))
_PCS = _gsm("1900 MHz", (range(512, 811), 1_850_200))
_WIFI = (
    _LowBand("2.4 GHz", {it: 2407 + 5 * it for it in range(1, 14)} | {14: 2484}, 5, 22),
    _bonded(
        "5 GHz",
        5000,
        [*range(36, 65, 4), *range(100, 145, 4), *range(149, 178, 4)],
        {
            2: [38, 46, 54, 62, *range(102, 143, 8), 151, 159, 167, 175],
            4: [42, 58, 106, 122, 138, 155, 171],
            8: [50, 114, 163],
        },
    ),
    _bonded(
        "6 GHz",
        5950,
        range(1, 234, 4),
        {2: range(3, 228, 8), 4: range(7, 216, 16), 8: range(15, 208, 32)},
    ),
)
TABLES = {
    "gsm": BandTable("GSM", (_GSM_900, _GSM_850, _DCS, _PCS)),
    "gsm-1900": BandTable("GSM", (_GSM_900, _GSM_850, _PCS)),
    "wifi": BandTable("Wi-Fi", _WIFI),
    "lte": _numbered("LTE", 504, "identity"),
    "nr": _numbered("NR", 1008, "identity"),
    "bsic": _numbered("GSM", 64, "BSIC"),
    "prach": _numbered("PRACH", 838, "root", is_circle=True),
    "prach-5khz": _numbered("PRACH", 838, "root", is_circle=True),
    "prach-139": _numbered("PRACH", 138, "root", is_circle=True),
}


def roots_needed(table: str, zone_config: int) -> int:
    shift, length = CYCLIC_SHIFTS[table][zone_config], len(TABLES[table].bands[0].centres) + 1
    return -(-PREAMBLES // (length // shift)) if shift else PREAMBLES


def existing(numbers: Iterable[int], bands: BandTable) -> tuple[int, ...]:
    """A range may run over numbers that do not exist, as 36-48 does, but cannot end on one."""
    rising = sorted(numbers)
    given = set(rising)
    for number in rising:
        if not bands.holding(number) and not {number - 1, number + 1} <= given:
            raise InputError(bands.absence(number))
    return tuple(filter(bands.holding, rising))
