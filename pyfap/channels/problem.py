"""Cells with demands and separations, and optionally a spectrum and interference."""

import copy
import dataclasses
from functools import cached_property
from typing import Any, cast

import numpy as np

from fapcore.network import MAX_SEPARATION
from pyfap.channels.check import check_plan
from pyfap.channels.grid import Grid
from pyfap.channels.replanning import Baseline, MarkedPlan, count_retuned
from pyfap.channels.restrictions import Restrictions
from pyfap.channels.unused import caution_unused
from pyfap.engine import numbers
from pyfap.engine.errors import InputError, shown
from pyfap.engine.frames import is_frame, values_by_label
from pyfap.engine.labels import Label, Labels, is_keyed, sequence
from pyfap.engine.ledger import exactly
from pyfap.engine.numbers import Array, number, per_label, whole
from pyfap.engine.pairs import Pairs, has_labels, implied_labels, joined, read_pairs
from pyfap.engine.problem import Problem, choice, with_notes
from pyfap.engine.report import Report, Violation
from pyfap.engine.result import Change
from pyfap.engine.slips import distinct_labels, ensure_attribute

OBJECTIVES = ("span", "violations", "interference")
MAX_TRANSMITTERS = 10_000_000
Plan = dict[Label, list[int]]


class ChannelProblem(Problem):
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
        The labels. By default they are the keys of `demand`, else the labels of `separation`, else
        they count from 0.
    objective
        "span", "violations" or "interference". The default is "interference" if any is given and
        the channels are limited, else "violations" if there is a spectrum, else "span".
    spectrum
        The channels that exist. By default they are 1, 2, 3, ...
    allowed, blocked
        By cell, the only channels that it may use, and those that it may not.
    fixed
        By cell, channels that it must use, in order from its first; None leaves a place open.
    co, adjacent
        Directed interference, paid by each pair of transmitters on equal or neighbouring channels.
    control_separation, traffic_separation, mixed_separation
        Further separations that bind only between two control channels (each cell's first), two
        traffic channels, or the row cell's control and the column cell's traffic channels.
    sites, coordinates
        By cell, a site's name and an (x, y). They serve output only.
    """

    kind = "channels"
    _options = ("objective", "spectrum", "demand")
    _baseline: Baseline | None = None

    def __init__(
        self,
        separation: Any,
        demand: Any = 1,
        *,
        cells: Any = None,
        objective: str | None = None,
        spectrum: Any = None,
        allowed: Any = None,
        blocked: Any = None,
        fixed: Any = None,
        co: Any = None,
        adjacent: Any = None,
        control_separation: Any = None,
        traffic_separation: Any = None,
        mixed_separation: Any = None,
        sites: Any = None,
        coordinates: Any = None,
        name: str = "",
    ) -> None:
        roster = cells
        if cells is None:
            by_demand = is_keyed(demand) and not is_frame(demand) and has_labels(separation)
            cells = list(demand.keys()) if by_demand else implied_labels(separation, "separation")
        self._labels = labels = distinct_labels(cells, "cell")
        self.name = str(name)
        self.cells = labels.names
        self.demand = per_label(demand, labels, "demand", 1, MAX_TRANSMITTERS, roster)
        whole(int(self.demand.sum()), "the total demand", 0, MAX_TRANSMITTERS)

        every = self._separations(separation, "separation", True)
        own = every.where(every.rows == every.columns)
        own_gap = np.ones(len(labels), np.int64)
        own_gap[own.rows] = own.values
        self._own_gap = own_gap
        self._gaps = every.where(every.rows != every.columns)
        self._control_gaps = self._separations(control_separation, "control_separation", True)
        self._traffic_gaps = self._separations(traffic_separation, "traffic_separation", True)
        self._mixed_gaps = self._separations(mixed_separation, "mixed_separation", False)
        self._co = self._interference(co, "co", 1)
        self._adjacent = self._interference(adjacent, "adjacent", 2)
        self._restrictions = Restrictions(
            labels, self.demand, spectrum, allowed, blocked, fixed, roster
        )

        self.coordinates = (
            None
            if coordinates is None
            else numbers.coordinates(coordinates, labels, "coordinates", roster)
        )
        self.sites = None if sites is None else self._sites(sites, roster)
        self._layout = self.coordinates  # where a map draws the cells
        if objective is None and self._restrictions.bounded and not (co is adjacent is None):
            objective = "interference"
        elif objective is None and spectrum is not None:
            objective = "violations"
        self.objective = choice("span" if objective is None else objective, "objective", OBJECTIVES)
        if self.objective != "span" and not self._restrictions.bounded:
            raise InputError(f"the objective {objective} needs a spectrum, such as --channels K")
        caution_unused(self)

    @classmethod
    def from_networkx(
        cls, graph: Any, *, separation: str = "separation", demand: Any = "demand", **options: Any
    ) -> "ChannelProblem":
        """From a graph's edge and node attributes of these names, which default to 1.

        A loop is the separation within a cell. Of parallel edges, the largest separation binds.
        `demand` can also be given as to the constructor.
        """
        problem = with_notes(lambda: cls._read_networkx(graph, separation, demand, options))
        return cast(ChannelProblem, problem)

    @classmethod
    def _read_networkx(
        cls, graph: Any, separation: str, demand: Any, options: dict[str, Any]
    ) -> "ChannelProblem":
        ensure_attribute(separation, "separation", graph.edges(data=True), "edge")
        if isinstance(demand, str):
            ensure_attribute(demand, "demand", graph.nodes(data=True), "node")
            demand = dict(graph.nodes(data=demand, default=1))
        labels = Labels(graph, "cell")
        gaps: dict[tuple[Label, Label], int] = {}
        for one, other, gap in graph.edges(data=separation, default=1):
            place = f"{separation} of the edge {shown((one, other))}"
            key = (other, one) if (other, one) in gaps else (one, other)
            gaps[key] = max(whole(gap, place, 0, MAX_SEPARATION), gaps.get(key, 0))
        return cls(gaps, demand, cells=labels.names, **options)

    def _separations(self, source: Any, name: str, symmetric: bool) -> Pairs:
        pairs = read_pairs(
            source, self._labels, name, symmetric=symmetric, high=MAX_SEPARATION, integral=True
        )
        loops = pairs.rows[pairs.rows == pairs.columns]
        if name != "separation" and loops.size:
            raise InputError(f"{name} relates cell {shown(self.cells[loops[0]])} to itself")
        return pairs

    def _interference(self, source: Any, name: str, harmless_gap: int) -> Pairs:
        pairs = read_pairs(source, self._labels, name, symmetric=False, high=1e15)
        loops = pairs.rows[pairs.rows == pairs.columns]
        for cell in loops[(self._own_gap[loops] < harmless_gap) & (self.demand[loops] > 1)]:
            raise InputError(f"{name} relates cell {shown(self.cells[cell])} to itself")
        return pairs.where(pairs.rows != pairs.columns)

    def _sites(self, sites: Any, roster: Any) -> tuple[str, ...]:
        sites = values_by_label(sites, self._labels, "sites", roster)
        if is_keyed(sites):
            given = self._labels.keyed(sites, "sites")
            sites = [given.get(place, "") for place in range(len(self.cells))]
        names = tuple(map(str, sequence(sites, "sites")))
        if len(names) != len(self.cells):
            raise InputError(f"sites has length {len(names)}, expected {len(self.cells)}")
        return names

    @property
    def spectrum(self) -> tuple[int, ...] | None:
        return self._restrictions.spectrum

    @property
    def separation(self) -> Any:
        """The separations that bind all channels, as a SciPy sparse array in the order of cells."""
        from scipy.sparse import csr_array

        rows, columns, values = joined(self._with_own_gaps(), self._gaps.flipped())
        return csr_array((values, (rows, columns)), shape=(len(self.cells),) * 2)

    def _with_own_gaps(self) -> Pairs:
        cells = np.arange(len(self.cells))
        return joined(Pairs(cells, cells, self._own_gap), self._gaps)

    @property
    def _has_roles(self) -> bool:
        return bool(self._control_gaps.size or self._traffic_gaps.size or self._mixed_gaps.size)

    def _arguments(self) -> dict[str, Any]:
        optional = {
            "co": self._co,
            "adjacent": self._adjacent,
            "control_separation": self._control_gaps,
            "traffic_separation": self._traffic_gaps,
            "mixed_separation": self._mixed_gaps,
        }
        return {
            "name": self.name,
            "objective": self.objective,
            "cells": self.cells,
            "demand": self.demand,
            "separation": self._with_own_gaps(),
            **{name: pairs for name, pairs in optional.items() if pairs.size},
            **self._restrictions.arguments(self._labels),
            "sites": self.sites,
            "coordinates": self.coordinates,
        }

    @cached_property
    def _grid(self) -> Grid:
        return Grid(self)

    def _check(self, solution: Any) -> Report:
        report, baseline = check_plan(self, solution), self._baseline
        if report.valid and baseline and baseline.max_changes is not None:
            count = count_retuned(self._changes(solution))
            if count > baseline.max_changes:
                fault = Violation("changes", (), f"{count} transmitters change", count)
                return dataclasses.replace(report, valid=False, violations=(fault,))
        return report

    def _replanned(self, initial: Any, max_changes: Any, change_cost: Any) -> "ChannelProblem":
        """This problem, with a plan to compare each solution with."""
        problem = copy.copy(self)
        if isinstance(initial, MarkedPlan) and initial.fixed:
            marked = self._labels.keyed(initial.fixed, "the plan").items()
            fixed = {cell: channels[: self.demand[cell]] for cell, channels in marked}
            fixed = {
                self.cells[cell]: it for cell, it in (fixed | self._restrictions.fixed).items()
            }
            problem = self.replace(fixed=fixed)
        problem.__dict__["_baseline"] = Baseline(
            self._listed_channels(initial),
            self._has_roles,
            None if max_changes is None else whole(max_changes, "max_changes"),
            0 if change_cost is None else number(change_cost, "change_cost", 0, 1e15),
        )
        return problem

    def _changes(self, solution: Any) -> tuple[Change, ...]:
        if not self._baseline:
            return ()
        return tuple(self._baseline.changes(self.cells, self._labels.keyed(solution, "the plan")))

    def _score(self, solution: Any, objective: float) -> float:
        if self._baseline and self._baseline.change_cost:
            count = count_retuned(self._changes(solution))
            return exactly(objective) + self._baseline.price(count)
        return objective

    def _extras(self, solution: Any) -> dict[str, Any]:
        return {"changes": self._changes(solution)} if self._baseline else {}

    def _encode(self, solution: Any) -> Array:
        return self._grid.encode(self._listed_channels(solution))

    def _listed_channels(self, solution: Any) -> dict[int, list[int]]:
        return {
            cell: [
                whole(channel, f"a channel of cell {shown(self.cells[cell])}", -(2**31), 2**31)
                for channel in sequence(channels, f"the plan of cell {shown(self.cells[cell])}")
            ]
            for cell, channels in self._labels.keyed(solution, "the plan").items()
        }

    def _decode(self, state: Array) -> Plan:
        plan = self._grid.decode(state)
        if self._baseline:
            plan = [self._baseline.aligned(cell, channels) for cell, channels in enumerate(plan)]
        return dict(zip(self.cells, plan, strict=True))

    def _check_seconds(self) -> float:
        relations = self._gaps.size + self._co.size + self._adjacent.size
        return (
            5e-8
            * (relations + 50 * len(self.cells))
            * float(self.demand.mean() if relations else 0)
        )

    def _facts(self) -> dict[str, Any]:
        gaps = joined(self._gaps, self._control_gaps, self._traffic_gaps, self._mixed_gaps)
        facts = {
            "cells": len(self.cells),
            "transmitters": int(self.demand.sum()),
            "separations": gaps.upper().merged(np.maximum).size,
            "interference relations": joined(self._co, self._adjacent).merged(np.add).size,
        }
        return facts | ({} if self.spectrum is None else {"channels": len(self.spectrum)})
