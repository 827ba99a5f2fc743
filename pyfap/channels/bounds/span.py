"""Lower bounds on the span, and the reasons why no plan can exist."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from fapcore.cliques.clique import CliqueSearch
from pyfap.base.numbers import Array, Flags, Ints
from pyfap.channels.bounds.clique_portfolio import CliquePortfolio
from pyfap.channels.bounds.cycles import odd_parts
from pyfap.channels.bounds.flow import flow_bound
from pyfap.channels.bounds.path import PathProgram
from pyfap.channels.bounds.windows import Windows
from pyfap.channels.model import Grid
from pyfap.engine.method import Search
from pyfap.engine.worker import Worker

MOST_PAIRS_IN_ONE_STEP = 10_000  # with more separations, the searches get a turn after each level
OWN_GAP_WEIGHT = 4  # favours cells that are tight in themselves over those with busy neighbours

# Raising any of these can give a stronger bound, and takes time from the searches.
MOST_LEVELS = 12  # of separation, each with a clique search
MOST_CLIQUE_SLICES = 300  # at one level
MOST_CENTRES = 240  # groups around which a clique is sought
CENTRE_WORK = 1_000_000  # for each of them
MOST_PATH_CLIQUES = 60
LARGEST_PATH_CLIQUE = 80
LARGEST_REGION = 20  # of a flow bound
FLOW_CLIQUES = 3  # the best ones by their path bound, which get flow bounds
MOST_TRACKED = 3  # cells whose own separation a flow bound remembers
MOST_UNITED = 4  # cliques in one region

RIVAL_SHARE = 0.98  # of the best path bound, for a clique to join a union: less admits more


def claim_no_valid_plan(grid: Grid, worker: Worker, reason: str) -> None:
    """Some separation must break: that costs a violation, or leaves no plan at all."""
    reason += grid.data.restrictions.caveat
    if grid.data.objective == "violations":
        worker.raise_floor(1)
        worker.describe(violations_because=reason)
    else:
        worker.prove_infeasible(reason)


def claim_span(grid: Grid, worker: Worker, span: int, groups: Ints) -> None:
    """Use the fact that these groups need at least this span."""
    if grid.data.objective == "span":
        worker.raise_floor(int(span))
    if grid.confines(groups):
        usable = np.flatnonzero(grid.masks[np.unique(grid.mask_of[groups])].any(axis=0))
        if usable.size and span > usable[-1] - usable[0]:
            reason = (
                f"the cells {grid.names(groups)} need a span of at least {span}, "
                f"but their {grid.kind_of_channels(groups)} allow only {usable[-1] - usable[0]}"
            )
            claim_no_valid_plan(grid, worker, reason)


def quick_bounds(grid: Grid, worker: Worker) -> Windows | None:
    """What single cells and fixed channels show. None if there can be no solution."""
    windows = Windows(grid)
    worker.raise_floor(windows.least_span if grid.data.objective == "span" else 0)
    choices = grid.masks.sum(axis=1)[grid.mask_of]
    short = np.flatnonzero(choices < grid.demand)
    short = np.union1d(short, _short_cells(grid, grid.cell_of[short]))
    if short.size:
        worker.prove_infeasible(
            f"too few {grid.kind_of_channels(short)} are allowed for the cells {grid.names(short)}"
            + grid.data.restrictions.caveat
        )
        return None
    if windows.cramped:
        cramped = np.array(windows.cramped)
        reason = (
            f"too few allowed {grid.kind_of_channels(cramped)} are far enough apart "
            f"for the cells {grid.names(cramped)}"
        )
        claim_no_valid_plan(grid, worker, reason)
    elif (choices == 1).any():
        only = grid.masks.argmax(axis=1)[grid.mask_of]
        rows, columns, gaps = grid.gaps
        clash = (choices[rows] == 1) & (choices[columns] == 1)
        clash &= np.abs(only[rows] - only[columns]) < gaps
        if clash.any():
            names = grid.names(grid.gaps.edges[clash].ravel())
            claim_no_valid_plan(grid, worker, f"the fixed channels of the cells {names} clash")
    return None if worker.infeasible else windows


def _can_differ(masks: Flags, demands: Ints) -> bool:
    """Hall's condition. Beside fixed channels, a cell has at most one list for each role."""
    is_pinned = masks.sum(axis=1) == 1
    taken = masks[is_pinned].sum(axis=0)
    left, wanted = masks[~is_pinned] & (taken == 0), demands[~is_pinned]
    suffice = [it.sum() >= wanted[(left == it).all(axis=1)].sum() for it in (*left[:1], *left[-1:])]
    return bool(taken.max() <= 1 and all(suffice) and left.any(axis=0).sum() >= wanted.sum())


def _short_cells(grid: Grid, known: Ints) -> Array:
    """The groups of further split cells whose transmitters cannot all get different channels."""
    counts = np.bincount(grid.cell_of, minlength=len(grid.data.demand))
    ends = np.cumsum(counts)
    # Where each group has as many channels as the whole cell needs, they cannot run out.
    is_tight = grid.masks.sum(axis=1)[grid.mask_of] < grid.data.demand[grid.cell_of]
    verdicts: dict[tuple[bytes, bytes], bool] = {}
    short: list[int] = []
    for cell in np.setdiff1d(grid.cell_of[is_tight & (counts[grid.cell_of] > 1)], known):
        groups = np.arange(ends[cell] - counts[cell], ends[cell])
        masks, demands = grid.mask_of[groups], grid.demand[groups]
        key = masks.tobytes(), demands.tobytes()
        if key not in verdicts:
            verdicts[key] = _can_differ(grid.masks[masks], demands)
        if not verdicts[key]:
            short += groups.tolist()
    return np.array(short, int)


def _claim_colours(grid: Grid, worker: Worker, colours: int, level: int, groups: Ints) -> None:
    """Use the fact that these groups need so many channels that are all `level` apart."""
    claim_span(grid, worker, max(colours - 1, 0) * level, groups)
    usable = grid.masks[np.unique(grid.mask_of[groups])].any(axis=0).sum()
    if grid.confines(groups) and colours > usable:
        reason = (
            f"the cells {grid.names(groups)} need {colours} different "
            f"{grid.kind_of_channels(groups)}, but only {usable} are allowed"
        )
        claim_no_valid_plan(grid, worker, reason)


def _level_bounds(grid: Grid, worker: Worker, groups: Ints, found: list[Array]) -> Search:
    """Among these groups, a part whose separations of s or more need n colours spans (n - 1) s.

    That holds because the channels, divided by s and rounded down, colour the part.
    """
    gaps = grid.gaps if len(groups) == grid.size else grid.induced(groups)
    levels = np.unique(gaps.values) if gaps.size else np.ones(1, int)
    for level in levels[:: math.ceil(len(levels) / MOST_LEVELS)].tolist():
        weights = np.where(grid.own_gap >= level, grid.demand, 1)[groups]
        edges = gaps.where(gaps.values >= level).edges
        portfolio = CliquePortfolio(len(groups), edges, weights)
        search = portfolio.exact
        for _ in range(MOST_CLIQUE_SLICES):
            finished = portfolio.step(worker.deadline)
            _claim_colours(grid, worker, search.weight, level, groups[search.clique])
            if finished:
                break
            yield
        found.append(groups[search.clique])
        for colours, part in odd_parts(edges, weights):
            if colours > search.weight:
                _claim_colours(grid, worker, colours, level, groups[part])
            if grid.gaps.size > MOST_PAIRS_IN_ONE_STEP:
                yield
        if grid.gaps.size > MOST_PAIRS_IN_ONE_STEP:
            yield


def _promising_cliques(grid: Grid, worker: Worker) -> Iterator[Array]:
    """For each group, busiest first, a clique around it that is heavy in demand and separation."""
    rows, columns, _ = grid.gaps
    pressure = grid.load + (grid.demand - 1) * grid.own_gap * OWN_GAP_WEIGHT
    for centre in np.argsort(-pressure, kind="stable")[:MOST_CENTRES]:
        if worker.stopped:
            return
        around = np.concatenate((columns[rows == centre], rows[columns == centre]))
        gaps = np.concatenate([grid.gaps.values[ends == centre] for ends in (rows, columns)])
        edges = grid.induced(around).edges
        search = CliqueSearch(len(around), edges, grid.demand[around] * gaps)
        search.run(CENTRE_WORK, worker.deadline)
        yield np.sort(np.append(around[search.clique], centre))


def _regions(found: list[tuple[int, Array, Array]]) -> Iterator[tuple[Array, int]]:
    """The best cliques with ever more cells tracked, then unions of cliques that overlap."""
    found = sorted(found, key=lambda entry: -entry[0])
    for tracked in range(1, MOST_TRACKED + 1):
        for _, clique, kept in found[:FLOW_CLIQUES]:
            yield from ((region, tracked) for region in (kept, clique))
    rivals = [clique for span, clique, _ in found if span >= RIVAL_SHARE * found[0][0]]
    for region in rivals[:FLOW_CLIQUES]:
        for cliques in range(2, MOST_UNITED + 1):
            if others := [it for it in rivals if not np.isin(it, region).all()]:
                region = min((np.union1d(region, it) for it in others), key=len)
                yield region, cliques


def _flow_bounds(grid: Grid, worker: Worker, found: list[tuple[int, Array, Array]]) -> Search:
    seen = set()
    for region, count in _regions(found):
        if (region.tobytes(), count) in seen or not 1 < len(region) <= LARGEST_REGION:
            continue
        seen.add((region.tobytes(), count))
        demand, gaps = grid.demand[region], np.diag(grid.own_gap[region])
        rows, columns, values = grid.induced(region)
        gaps[rows, columns] = gaps[columns, rows] = values
        tightest_first = np.lexsort((-gaps @ demand, -demand * gaps.diagonal()))
        tracked = np.argsort(tightest_first, kind="stable") < count
        span = yield from flow_bound(demand, gaps, tracked, worker.deadline)
        claim_span(grid, worker, span, region)


def span_bounds(grid: Grid, worker: Worker) -> Search:
    """Clique bounds, then path bounds, then flow bounds: each is stronger and slower."""
    cliques: list[Array] = []
    if grid.data.restrictions.has_bands:
        # One band can be too narrow although the two together have room.
        for in_band in (grid.position == 0, grid.position > 0):
            if in_band.any() and not in_band.all():
                yield from _level_bounds(grid, worker, np.flatnonzero(in_band), [])
    yield from _level_bounds(grid, worker, np.arange(grid.size), cliques)
    if grid.network.widest == 1:
        return
    seen: set[bytes] = set()
    found = []

    def candidates() -> Iterator[Array]:
        for source in (cliques[:1], _promising_cliques(grid, worker), cliques[1:]):
            for clique in source:
                if 1 < len(clique) <= LARGEST_PATH_CLIQUE and clique.tobytes() not in seen:
                    seen.add(clique.tobytes())
                    yield clique

    for clique in islice(candidates(), MOST_PATH_CLIQUES):
        gaps = grid.induced(clique)
        program = PathProgram(grid.demand[clique], grid.own_gap[clique], gaps, worker.deadline)
        for span, kept in program.improve():
            claim_span(grid, worker, span, clique[kept])
            yield
        found.append((span, clique, clique[kept]))
    if grid.demand.max(initial=0) > 1:
        yield from _flow_bounds(grid, worker, found)
