"""Lower bounds on the span, and the reasons why no plan can exist."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from fapcore.cliques.clique import CliqueSearch
from pyfap.base.numbers import Array, Flags, Ints
from pyfap.channels.bounds.cycles import odd_parts
from pyfap.channels.bounds.flow import flow_bound
from pyfap.channels.bounds.path import PathProgram
from pyfap.channels.bounds.windows import Windows
from pyfap.channels.model import ChannelModel
from pyfap.cliques.graph import CliqueGraph
from pyfap.cliques.local import find_heavy_clique
from pyfap.engine.context import SearchContext
from pyfap.engine.work import STEP, Steps

WORK_AN_EDGE = 200  # in looking for odd cycles and wheels
OWN_GAP_WEIGHT = 4  # favours cells that are tight in themselves over those with busy neighbours

# Raising any of these can give a stronger bound, and takes time from the searches.
MOST_LEVELS = 12  # of separation, each with a clique search
MOST_CENTRES = 240  # groups around which a clique is sought
MOST_PATH_CLIQUES = 60
LARGEST_PATH_CLIQUE = 80
LARGEST_REGION = 20  # of a flow bound
FLOW_CLIQUES = 3  # the best ones by their path bound, which get flow bounds
MOST_TRACKED = 3  # cells whose own separation a flow bound remembers
MOST_UNITED = 4  # cliques in one region

RIVAL_SHARE = 0.98  # of the best path bound, for a clique to join a union: less admits more


def claim_no_valid_plan(model: ChannelModel, context: SearchContext, reason: str) -> None:
    """Some separation must break: that costs a violation, or leaves no plan at all."""
    reason += model.data.restrictions.caveat
    if model.data.objective == "violations":
        context.raise_objective_bound(1)
        context.describe(violations_because=reason)
    else:
        context.prove_infeasible(reason)


def claim_span(model: ChannelModel, context: SearchContext, span: int, groups: Ints) -> None:
    """Use the fact that these groups need at least this span."""
    if model.data.objective == "span":
        context.raise_objective_bound(int(span))
    if model.confines(groups):
        usable = np.flatnonzero(model.masks[np.unique(model.mask_of[groups])].any(axis=0))
        if usable.size and span > usable[-1] - usable[0]:
            reason = (
                f"the cells {model.names(groups)} need a span of at least {span}, "
                f"but their {model.kind_of_channels(groups)} allow only {usable[-1] - usable[0]}"
            )
            claim_no_valid_plan(model, context, reason)


def quick_bounds(model: ChannelModel, context: SearchContext) -> Windows | None:
    """What single cells and fixed channels show. None if there can be no solution."""
    windows = Windows(model)
    context.raise_objective_bound(windows.least_span if model.data.objective == "span" else 0)
    choices = model.masks.sum(axis=1)[model.mask_of]
    short = np.flatnonzero(choices < model.demand)
    short = np.union1d(short, _short_cells(model, model.cell_of[short]))
    if short.size:
        context.prove_infeasible(
            f"too few {model.kind_of_channels(short)} are allowed for the cells {model.names(short)}"
            + model.data.restrictions.caveat
        )
        return None
    if windows.cramped:
        cramped = np.array(windows.cramped)
        reason = (
            f"too few allowed {model.kind_of_channels(cramped)} are far enough apart "
            f"for the cells {model.names(cramped)}"
        )
        claim_no_valid_plan(model, context, reason)
    elif (choices == 1).any():
        only = model.masks.argmax(axis=1)[model.mask_of]
        rows, columns, gaps = model.gaps
        clash = (choices[rows] == 1) & (choices[columns] == 1)
        clash &= np.abs(only[rows] - only[columns]) < gaps
        if clash.any():
            names = model.names(model.gaps.edges[clash].ravel())
            claim_no_valid_plan(model, context, f"the fixed channels of the cells {names} clash")
    return None if context.infeasible else windows


def _can_differ(masks: Flags, demands: Ints) -> bool:
    """Hall's condition. Beside fixed channels, a cell has at most one list for each role."""
    is_pinned = masks.sum(axis=1) == 1
    taken = masks[is_pinned].sum(axis=0)
    left, wanted = masks[~is_pinned] & (taken == 0), demands[~is_pinned]
    suffice = [it.sum() >= wanted[(left == it).all(axis=1)].sum() for it in (*left[:1], *left[-1:])]
    return bool(taken.max() <= 1 and all(suffice) and left.any(axis=0).sum() >= wanted.sum())


def _short_cells(model: ChannelModel, known: Ints) -> Array:
    """The groups of further split cells whose transmitters cannot all get different channels."""
    counts = np.bincount(model.cell_of, minlength=len(model.data.demand))
    ends = np.cumsum(counts)
    # Where each group has as many channels as the whole cell needs, they cannot run out.
    is_tight = model.masks.sum(axis=1)[model.mask_of] < model.data.demand[model.cell_of]
    verdicts: dict[tuple[bytes, bytes], bool] = {}
    short: list[int] = []
    for cell in np.setdiff1d(model.cell_of[is_tight & (counts[model.cell_of] > 1)], known):
        groups = np.arange(ends[cell] - counts[cell], ends[cell])
        masks, demands = model.mask_of[groups], model.demand[groups]
        key = masks.tobytes(), demands.tobytes()
        if key not in verdicts:
            verdicts[key] = _can_differ(model.masks[masks], demands)
        if not verdicts[key]:
            short += groups.tolist()
    return np.array(short, int)


def _claim_colours(
    model: ChannelModel, context: SearchContext, colours: int, level: int, groups: Ints
) -> None:
    """Use the fact that these groups need so many channels that are all `level` apart."""
    claim_span(model, context, max(colours - 1, 0) * level, groups)
    usable = model.masks[np.unique(model.mask_of[groups])].any(axis=0).sum()
    if model.confines(groups) and colours > usable:
        reason = (
            f"the cells {model.names(groups)} need {colours} different "
            f"{model.kind_of_channels(groups)}, but only {usable} are allowed"
        )
        claim_no_valid_plan(model, context, reason)


def _level_bounds(
    model: ChannelModel, context: SearchContext, groups: Ints, found: list[Array]
) -> Steps:
    """Among these groups, a part whose separations of s or more need n colours spans (n - 1) s.

    That holds because the channels, divided by s and rounded down, colour the part.
    """
    gaps = model.gaps if len(groups) == model.size else model.induced(groups)
    levels = np.unique(gaps.values) if gaps.size else np.ones(1, int)
    for level in levels[:: math.ceil(len(levels) / MOST_LEVELS)].tolist():
        weights = np.where(model.own_gap >= level, model.demand, 1)[groups]
        edges = gaps.where(gaps.values >= level).edges
        graph = CliqueGraph(edges, weights, context.subproblem())
        search = graph.exact
        for work in find_heavy_clique(graph):
            _claim_colours(model, context, search.weight, level, groups[search.clique])
            yield work
        found.append(groups[search.clique])
        for colours, part in odd_parts(edges, weights):
            if colours > search.weight:
                _claim_colours(model, context, colours, level, groups[part])
            yield WORK_AN_EDGE * len(edges)


def _promising_cliques(model: ChannelModel, context: SearchContext) -> Iterator[Array]:
    """For each group, busiest first, a clique around it that is heavy in demand and separation."""
    rows, columns, _ = model.gaps
    pressure = model.load + (model.demand - 1) * model.own_gap * OWN_GAP_WEIGHT
    for centre in np.argsort(-pressure, kind="stable")[:MOST_CENTRES]:
        if context.stopped:
            return
        around = np.concatenate((columns[rows == centre], rows[columns == centre]))
        gaps = np.concatenate([model.gaps.values[ends == centre] for ends in (rows, columns)])
        edges = model.induced(around).edges
        search = CliqueSearch(len(around), edges, model.demand[around] * gaps)
        search.run(STEP // 8, context.deadline)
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


def _flow_bounds(
    model: ChannelModel, context: SearchContext, found: list[tuple[int, Array, Array]]
) -> Steps:
    seen = set()
    for region, count in _regions(found):
        if (region.tobytes(), count) in seen or not 1 < len(region) <= LARGEST_REGION:
            continue
        seen.add((region.tobytes(), count))
        demand, gaps = model.demand[region], np.diag(model.own_gap[region])
        rows, columns, values = model.induced(region)
        gaps[rows, columns] = gaps[columns, rows] = values
        tightest_first = np.lexsort((-gaps @ demand, -demand * gaps.diagonal()))
        tracked = np.argsort(tightest_first, kind="stable") < count
        span = yield from flow_bound(demand, gaps, tracked, context.deadline)
        claim_span(model, context, span, region)


def span_bounds(model: ChannelModel, context: SearchContext) -> Steps:
    """Clique bounds, then path bounds, then flow bounds: each is stronger and slower."""
    cliques: list[Array] = []
    if model.data.restrictions.has_bands:
        # One band can be too narrow although the two together have room.
        for in_band in (model.position == 0, model.position > 0):
            if in_band.any() and not in_band.all():
                yield from _level_bounds(model, context, np.flatnonzero(in_band), [])
    yield from _level_bounds(model, context, np.arange(model.size), cliques)
    if model.network.widest == 1:
        return
    seen: set[bytes] = set()
    found = []

    def candidates() -> Iterator[Array]:
        for source in (cliques[:1], _promising_cliques(model, context), cliques[1:]):
            for clique in source:
                if 1 < len(clique) <= LARGEST_PATH_CLIQUE and clique.tobytes() not in seen:
                    seen.add(clique.tobytes())
                    yield clique

    for clique in islice(candidates(), MOST_PATH_CLIQUES):
        gaps = model.induced(clique)
        program = PathProgram(model.demand[clique], model.own_gap[clique], gaps, context.deadline)
        for span, kept, work in program.improve():
            claim_span(model, context, span, clique[kept])
            yield work
        found.append((span, clique, clique[kept]))
    if model.demand.max(initial=0) > 1:
        yield from _flow_bounds(model, context, found)
