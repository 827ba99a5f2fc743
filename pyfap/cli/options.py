"""The arguments that several commands share."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pyfap.base.errors import InputError
from pyfap.formats.text.numbers import parse_number

Input = Annotated[
    str, Argument(metavar="INPUT", help="A file, a folder or a built-in name like philadelphia:P1.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object instead of text.")]
TimeLimit = Annotated[float | None, Option(help="Seconds of search.", metavar="S")]
Iterations = Annotated[int | None, Option(help="A repeatable limit.", metavar="N")]
Evaluations = Annotated[
    int | None, Option(help="Stop after valuing so many solutions.", metavar="N")
]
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


_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}


def parameters_from(settings: list[str]) -> dict[str, object]:
    """Each NAME=VALUE, with the value as a number or as true or false where it is one."""
    parameters: dict[str, object] = {}
    for setting in settings:
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not equals:
            raise InputError(f"--param is {setting!r}, expected NAME=VALUE")
        value = parse_number(text)
        parameters[name.replace("-", "_")] = (
            _TRUTHS.get(text.lower(), text) if value is None else value
        )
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
