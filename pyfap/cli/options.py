"""The arguments that several commands share."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pyfap.base.errors import InputError
from pyfap.formats.reading import FORMATS
from pyfap.formats.text.numbers import parse_number


def _problem_option(text: str, metavar: str) -> object:
    return Option(help=text, metavar=metavar, rich_help_panel="Problem", show_default=False)


Input = Annotated[
    str, Argument(metavar="INPUT", help="A file, a folder or a built-in name like philadelphia:P1.")
]
Format = Annotated[str | None, _problem_option(f"One of {', '.join(FORMATS)}.", "F")]
Encoding = Annotated[
    str | None, _problem_option("The code page of text files, such as cp1251 or gbk.", "E")
]
Objective = Annotated[
    str | None, _problem_option("span, violations, interference, cost or order.", "O")
]
Channels = Annotated[int | None, _problem_option("Set the spectrum to 1..K.", "K")]
Demand = Annotated[int | None, _problem_option("Give every cell this demand.", "D")]
MaxDegree = Annotated[int | None, _problem_option("The most edges at any node.", "D")]
MinDegree = Annotated[int | None, _problem_option("The fewest edges at any node.", "D")]
Json = Annotated[bool, Option("--json", help="Print one JSON object instead of text.")]
TimeLimit = Annotated[float | None, Option(help="Seconds of search.", metavar="S")]
Seed = Annotated[int | None, Option(help="Drawn and reported if not given.", metavar="N")]
Outputs = Annotated[
    list[Path] | None,
    Option(
        help="Write the solution: .xlsx, .csv, .json, .html, .geojson, .kml, .png, .svg, .pdf, "
        ".ass or .sol. It may be repeated.",
        metavar="FILE",
    ),
]
Plot = Annotated[Path | None, Option(help="Draw a picture: .png, .svg or .pdf.", metavar="FILE")]


def number_from(text: str, name: str) -> int | float:
    value = parse_number(text)
    if value is None:
        raise InputError(f"{name} is {text!r}, expected a number")
    return value


def parameters_from(settings: list[str]) -> dict[str, object]:
    """Each NAME=VALUE, with the value as a number where it is one."""
    parameters: dict[str, object] = {}
    for setting in settings:
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not equals:
            raise InputError(f"--param is {setting!r}, expected NAME=VALUE")
        value = parse_number(text)
        parameters[name.replace("-", "_")] = text if value is None else value
    return parameters


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        cores = len(os.sched_getaffinity(0))
    else:
        cores = os.cpu_count() or 1
    try:  # a container can have many cores in sight, but a quota of few
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return max(1, min(cores, round(int(quota) / int(period))))
    except (OSError, ValueError):
        return cores
