"""Fills the templates. Users' text reaches a page only through autoescaping or as JSON."""

from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from pyfap.base.errors import InputError
from pyfap.base.problem import Problem, data_of
from pyfap.base.result import Result
from pyfap.formats.given_solutions import bare_solution
from pyfap.graphs.data import GraphData
from pyfap.reports.handover import Handover
from pyfap.reports.html import summary
from pyfap.reports.html.payload import network_payload, plan_payload
from pyfap.reports.plots.layout import known_edges
from pyfap.solving import check
from pyfap.subsets.data import SubsetData

if TYPE_CHECKING:
    from jinja2 import Environment

MOST_FAULTS = 200


def _static(name: str) -> str:
    return (files("pyfap.reports.html") / "static" / name).read_text(encoding="utf-8")


@cache
def _environment() -> "Environment":
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pyfap.reports.html"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(static=_static, most_faults=MOST_FAULTS)
    environment.filters["figure"] = summary.figure
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def render(handover: Handover) -> str:
    """The report of a channel plan."""
    data, payload = handover.data, plan_payload(handover)
    template = _environment().get_template("plan.html")
    return template.render(
        title=data.name or "Channel plan",
        noun="plan",
        item="cell",
        facts=summary.plan_facts(data),
        status=summary.status(handover.report, handover.result),
        tiles=summary.plan_tiles(handover),
        rules=summary.rule_rows(handover),
        has_reuse=handover.reuse_after is not None,
        has_before=handover.before is not None,
        has_map=payload["shapes"] is not None,
        report=handover.report,
        result=handover.result,
        notes=handover.notes,
        payload=payload,
    )


def render_network(problem: Problem, solution: object) -> str:
    """The report of a tree or a subset network, from a Result or a solution."""
    data, result = data_of(problem), solution if isinstance(solution, Result) else None
    if not isinstance(data, GraphData):
        raise InputError(f"this report needs a network, not a {type(problem).__name__}")
    solution = bare_solution(problem, solution)
    if solution is None:
        raise InputError("there is no network to report")
    report, edges = check(problem, solution), known_edges(data, solution)
    has_subsets = isinstance(data, SubsetData)
    template = _environment().get_template("network.html")
    return template.render(
        title="Subset network" if has_subsets else "Spanning tree",
        noun="network",
        item="node",
        facts=f"{len(data.nodes):,} nodes",
        status=summary.status(report, result),
        tiles=summary.network_tiles(data, edges, report, result),
        has_subsets=has_subsets,
        has_map=bool(data.nodes),
        has_places=data.coordinates is not None,
        report=report,
        result=result,
        notes=problem.notes,
        payload=network_payload(data, edges, report),
    )
