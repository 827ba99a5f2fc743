"""The options that say how a command's input is read."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated

from typer import Option

from pyfap.formats.reading import FORMATS

Command = Callable[..., None]


def _option(text: str, metavar: str) -> object:
    return Option(help=text, metavar=metavar, rich_help_panel="Problem", show_default=False)


PROBLEM_OPTIONS: dict[str, object] = {
    "format": Annotated[str | None, _option(f"One of {', '.join(FORMATS)}.", "F")],
    "encoding": Annotated[
        str | None, _option("The code page of text files, such as cp1251 or gbk.", "E")
    ],
    "objective": Annotated[
        str | None, _option("span, violations, interference, cost or order.", "O")
    ],
    "channels": Annotated[int | None, _option("Set the spectrum to 1..K.", "K")],
    "demand": Annotated[int | None, _option("Give every cell this demand.", "D")],
    "max_degree": Annotated[int | None, _option("The most edges at any node.", "D")],
    "min_degree": Annotated[int | None, _option("The fewest edges at any node.", "D")],
}


def with_problem_options(*only: str) -> Callable[[Command], Command]:
    """Add them to the signature that Typer reads. Their values reach the command in its context."""
    added = {name: PROBLEM_OPTIONS[name] for name in only or PROBLEM_OPTIONS}
    parameters = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in added.items()
    ]

    def decorate(command: Command) -> Command:
        own = inspect.signature(command).parameters

        @wraps(command)
        def extended(**given: object) -> None:
            command(**{name: given[name] for name in own})

        extended.__signature__ = inspect.Signature([*own.values(), *parameters])  # type: ignore[attr-defined]
        extended.__annotations__ = command.__annotations__ | added
        return extended

    return decorate
