"""Cells with demands and separations, and optionally a spectrum and interference."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np

from fapcore.channels.network import MAX_SEPARATION
from pyfap.base import numbers
from pyfap.base.errors import InputError, shown
from pyfap.base.frames import is_frame, values_by_label
from pyfap.base.input_warnings import distinct_labels, ensure_attribute, merged_by_text
from pyfap.base.kinds import (
    ByLabel,
    ChannelObjective,
    Channels,
    Items,
    Keyed,
    Relation,
    WholeByLabel,
)
from pyfap.base.labels import Label, Labels, is_keyed, items, plain, sequence
from pyfap.base.networks import edge_values, nodes_of
from pyfap.base.numbers import Array, per_label, whole
from pyfap.base.pairs import Pairs, PricedGaps, has_labels, implied_labels, joined, read_pairs
from pyfap.base.problem import Problem, choice, with_notes
from pyfap.channels.arguments.priced import priced_rows, read_priced
from pyfap.channels.arguments.unused import caution_unused, caution_unused_spectrum
from pyfap.channels.data import ChannelData, Plan
from pyfap.channels.restrictions import BANDS, Restrictions

if TYPE_CHECKING:
    import networkx as nx
    from scipy.sparse import csr_array

OBJECTIVES = ("span", "violations", "interference")
MAX_TRANSMITTERS = 10_000_000


class ChannelProblem(Problem[Plan]):
    """Give each cell as many channels as it demands, far enough from those of other cells.

    Each relation is a square matrix (NumPy, SciPy sparse or pandas), a mapping by pairs of
    cells such as ``{("A", "B"): 2}``, or a frame of (from, to, value). pandas objects go by their
    labels. A solution is ``{cell: [channel, ...]}``.

    Parameters
    ----------
    separation
        The least distance between two cells' channels; the diagonal holds the one within a cell.
        A cell's own channels always differ.
    demand
        One number, a sequence or a mapping by cell, in which a cell of `cells` that is absent
        demands 1.
    cells
        The labels. By default they are the keys of `demand`, else the labels of `separation` and
        `priced_separation`, else they count from 0.
    objective
        "span", "violations" or "interference". The default is "interference" if any is given and
        the channels are limited, else "violations" if there is a spectrum, else "span".
    spectrum
        The channels that exist. By default they are 1, 2, 3, ...
    control_spectrum, traffic_spectrum
        Separate bands for each cell's first channel and for its others. `spectrum` stands in for
        one that is not given.
    allowed, blocked
        By cell, the only channels that it may use, and those that it may not.
    fixed
        By cell, channels that it must use, in order from its first; None leaves a place open.
    co, adjacent
        Directed interference, paid by each pair of transmitters on equal or neighbouring channels.
    priced_separation
        Separations that may be broken: each pair of the two cells' channels that is less than the
        distance apart adds the price to the interference. A list of (cell, cell, distance, price),
        a frame of (from, to, distance, price), or a mapping such as ``{("A", "B"): (3, 10)}``,
        whose values may be lists of such pairs. Entries for one pair of cells add up.
    control_separation, traffic_separation, mixed_separation
        Further separations that bind only between two control channels (each cell's first), two
        traffic channels, or the row cell's control and the column cell's traffic channels.
    sites, coordinates
        By cell, a site's name and an (x, y). They serve output only.

    Examples
    --------
    >>> problem = pyfap.ChannelProblem({("A", "B"): 2}, demand={"A": 2, "B": 1})
    >>> pyfap.solve(problem).objective
    3
    """

    kind = "channels"
    _data: ChannelData

    def __init__(
        self,
        separation: Relation,
        demand: WholeByLabel = 1,
        *,
        cells: Items | None = None,
        objective: ChannelObjective | None = None,
        spectrum: Channels | None = None,
        control_spectrum: Channels | None = None,
        traffic_spectrum: Channels | None = None,
        allowed: Keyed | None = None,
        blocked: Keyed | None = None,
        fixed: Keyed | None = None,
        co: Relation | None = None,
        adjacent: Relation | None = None,
        priced_separation: Relation | None = None,
        control_separation: Relation | None = None,
        traffic_separation: Relation | None = None,
        mixed_separation: Relation | None = None,
        sites: ByLabel | None = None,
        coordinates: ByLabel | None = None,
        name: str = "",
    ) -> None:
        roster = cells
        if priced_separation is not None and not isinstance(priced_separation, PricedGaps):
            priced_separation = priced_rows(priced_separation)
        if cells is None:
            by_demand = is_keyed(demand) and not is_frame(demand) and has_labels(separation)
            cells = (
                [it for it, _ in items(demand, "demand")]
                if by_demand
                else implied_labels(separation, "separation")
            )
            if isinstance(priced_separation, list) and has_labels(separation) and not by_demand:
                ends = (plain(end) for row in priced_separation for end in row[:2])
                cells = merged_by_text([*cells, *ends], "priced_separation")
        labels = distinct_labels(cells, "cell")
        demands = per_label(demand, labels, "demand", 1, MAX_TRANSMITTERS, roster)
        whole(int(demands.sum()), "the total demand", 0, MAX_TRANSMITTERS)

        every = _separations(separation, labels, "separation")
        own = every.where(every.rows == every.columns)
        own_gap = np.ones(len(labels), np.int64)
        own_gap[own.rows] = own.values
        bands = control_spectrum, traffic_spectrum
        restrictions = Restrictions(
            labels, demands, spectrum, allowed, blocked, fixed, roster, *bands
        )
        points = None
        if coordinates is not None:
            points = numbers.coordinates(coordinates, labels, "coordinates", roster)
        has_interference = any(it is not None for it in (co, adjacent, priced_separation))
        self._data = ChannelData(
            labels=labels,
            name=str(name),
            demand=demands,
            own_gap=own_gap,
            gaps=every.where(every.rows != every.columns),
            control_gaps=_separations(control_separation, labels, "control_separation"),
            traffic_gaps=_separations(traffic_separation, labels, "traffic_separation"),
            mixed_gaps=_separations(mixed_separation, labels, "mixed_separation"),
            co=_interference(co, labels, "co", (own_gap < 1) & (demands > 1)),
            adjacent=_interference(adjacent, labels, "adjacent", (own_gap < 2) & (demands > 1)),
            priced_gaps=read_priced(priced_separation, labels),
            restrictions=restrictions,
            sites=None if sites is None else _sites(sites, labels, roster),
            coordinates=points,
            layout=points,
            objective=_objective(objective, restrictions, has_interference),
        )
        caution_unused(self._data)
        if spectrum is not None and all(band is not None for band in bands):
            caution_unused_spectrum(restrictions, spectrum)

    def replace(self, **changes: object) -> Self:
        """A copy with other values for some of the constructor's arguments, but the same cells.

        A new `spectrum` replaces both bands. A band that is set to None becomes the whole spectrum.
        """
        if all(changes.get(name) is not None for name in BANDS):
            changes.setdefault("spectrum", None)
        elif self._data.restrictions.has_bands:
            if "spectrum" in changes:
                changes = dict.fromkeys(BANDS) | changes
            elif any(name in changes and changes[name] is None for name in BANDS):
                changes["spectrum"] = self.spectrum
        return super().replace(**changes)

    @classmethod
    def from_networkx(
        cls,
        graph: "nx.Graph",
        *,
        separation: str = "separation",
        demand: str | WholeByLabel = "demand",
        **options: Any,
    ) -> "ChannelProblem":
        """From a graph's edge and node attributes of these names, which default to 1.

        A loop is the separation within a cell. Of parallel edges, the largest separation binds.
        `demand` can also be given as to the constructor.
        """
        return with_notes(lambda: cls._read_networkx(graph, separation, demand, options))

    @classmethod
    def _read_networkx(
        cls, graph: "nx.Graph", separation: str, demand: str | WholeByLabel, options: dict[str, Any]
    ) -> "ChannelProblem":
        gaps = edge_values(graph, separation, "separation", 0, MAX_SEPARATION, integral=True)
        if isinstance(demand, str):
            ensure_attribute(demand, "demand", graph.nodes(data=True), "node")
            demand = dict(graph.nodes(data=demand, default=1))
        return cls(gaps.upper().merged(np.maximum), demand, cells=nodes_of(graph), **options)

    @property
    def name(self) -> str:
        return self._data.name

    @property
    def cells(self) -> tuple[Label, ...]:
        return self._data.cells

    @property
    def demand(self) -> Array:
        return self._data.demand

    @property
    def sites(self) -> tuple[str, ...] | None:
        return self._data.sites

    @property
    def coordinates(self) -> Array | None:
        return self._data.coordinates

    @property
    def spectrum(self) -> tuple[int, ...] | None:
        """With separate bands, the channels of both."""
        return self._data.restrictions.spectrum

    @property
    def control_spectrum(self) -> tuple[int, ...] | None:
        """None unless there are separate bands."""
        return self._data.restrictions.control

    @property
    def traffic_spectrum(self) -> tuple[int, ...] | None:
        """None unless there are separate bands."""
        return self._data.restrictions.traffic

    @property
    def separation(self) -> "csr_array":
        """The separations that bind all channels, as a SciPy sparse array in the order of cells."""
        from scipy.sparse import csr_array

        rows, columns, values = joined(self._data.with_own_gaps(), self._data.gaps.flipped())
        return csr_array((values, (rows, columns)), shape=(len(self.cells),) * 2)


def _separations(source: object, labels: Labels, name: str) -> Pairs:
    symmetric = name != "mixed_separation"
    pairs = read_pairs(
        source, labels, name, symmetric=symmetric, high=MAX_SEPARATION, integral=True
    )
    loops = pairs.rows[pairs.rows == pairs.columns]
    if name != "separation" and loops.size:
        raise InputError(f"{name} relates cell {shown(labels[loops[0]])} to itself")
    return pairs


def _interference(source: object, labels: Labels, name: str, can_hurt_itself: Array) -> Pairs:
    """A diagonal is dropped where the separation within the cell makes it harmless."""
    pairs = read_pairs(source, labels, name, symmetric=False, high=1e15)
    loops = pairs.rows[pairs.rows == pairs.columns]
    if (harmful := loops[can_hurt_itself[loops]]).size:
        raise InputError(f"{name} relates cell {shown(labels[harmful[0]])} to itself")
    return pairs.where(pairs.rows != pairs.columns)


def _sites(sites: object, labels: Labels, roster: object) -> tuple[str, ...]:
    sites = values_by_label(sites, labels, "sites", roster)
    if is_keyed(sites):
        given = labels.keyed(sites, "sites")
        sites = [given.get(place, "") for place in range(len(labels))]
    names = tuple(map(str, sequence(sites, "sites")))
    if len(names) != len(labels):
        raise InputError(f"sites has length {len(names)}, expected {len(labels)}")
    return names


def _objective(given: str | None, restrictions: Restrictions, has_interference: bool) -> str:
    if given is None:
        if restrictions.bounded and has_interference:
            return "interference"
        return "span" if restrictions.spectrum is None else "violations"
    if choice(given, "objective", OBJECTIVES) != "span" and not restrictions.bounded:
        raise InputError(f"the objective {given} needs a spectrum, such as --channels K")
    return given
