"""`pyfap generate`: random problems in the shapes of the papers."""

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

import pyfap
from pyfap.base.numbers import whole
from pyfap.formats import json_problem

app = Typer(help="Make a random problem.", no_args_is_help=True)

Output = Annotated[Path | None, Option(help="By default, JSON on standard output.", metavar="FILE")]
Seed = Annotated[int, Option(help="The same seed gives the same problem.", metavar="N")]
Side = Annotated[int, Option(help="Of the square in which the nodes lie.")]


def _deliver(problem: pyfap.Problem, output: Path | None) -> None:
    if output is None:
        print(json_problem.write(problem), end="")
    else:
        pyfap.write(problem, output)


@app.command()
def hexagonal(
    rows: int = 5, columns: int = 5, demand: int = 3, own_separation: int = 5, output: Output = None
) -> None:
    """Hexagonal cells with the separations of Philadelphia P2."""
    lengths = [columns] * whole(rows, "--rows", 1, 2_000_000)
    _deliver(pyfap.hexagonal_network(lengths, demand, own_separation=own_separation), output)


@app.command()
def colouring(
    channels: int = 8,
    cells: int = 150,
    density: Annotated[float, Option(help="The share of all pairs that are related.")] = 0.1,
    seed: Seed = 1,
    output: Output = None,
) -> None:
    """Hao and Dorne's test set 1: a graph that needs exactly this many channels."""
    _deliver(pyfap.planted_colouring(channels, cells, density, seed=seed), output)


@app.command()
def network(
    channels: int = 16,
    cells: int = 75,
    degree: Annotated[
        float | None, Option(help="A cell's mean number of neighbours; 10 without --density.")
    ] = None,
    wide: Annotated[float, Option(help="The share of separations that are 2.")] = 0.05,
    seed: Seed = 1,
    output: Output = None,
    density: Annotated[
        float | None, Option(help="The share of all pairs that are related, in place of --degree.")
    ] = None,
) -> None:
    """Hao and Dorne's test set 2: two channels a cell, with a valid plan in this many."""
    if degree is None and density is None:
        degree = 10
    problem = pyfap.planted_network(channels, cells, degree, wide, density=density, seed=seed)
    _deliver(problem, output)


@app.command()
def tree(
    nodes: int = 40,
    max_degree: int = 3,
    min_degree: int = 1,
    side: Side = 500,
    seed: Seed = 1,
    output: Output = None,
) -> None:
    """A degree-constrained tree problem, as in Chou, Premkumar and Chu."""
    _deliver(pyfap.random_tree_problem(nodes, max_degree, min_degree, side=side, seed=seed), output)


@app.command()
def subsets(
    nodes: int = 30, subsets: int = 140, side: Side = 100, seed: Seed = 1, output: Output = None
) -> None:
    """A subset interconnection problem, as in AbuAli, Wainwright and Schoenefeld."""
    _deliver(pyfap.random_subset_problem(nodes, subsets, side=side, seed=seed), output)
