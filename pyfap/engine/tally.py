"""What each search of a portfolio has used and gained."""

from collections.abc import Mapping
from typing import Any, NamedTuple

SET_UP = "set-up"


class Tally(NamedTuple):
    seconds: float = 0.0
    evaluations: int = 0
    improvements: int = 0
    bounds: int = 0

    def plus(self, other: "Tally", sign: int = 1) -> "Tally":
        return Tally._make(one + sign * two for one, two in zip(self, other, strict=True))


def search_rows(tallies: Mapping[str, Tally], seconds: float) -> list[dict[str, Any]]:
    """The rows of ``details["searches"]``: the set-up, and then the busiest search first."""
    searches = {name: tally for name, tally in tallies.items() if name != SET_UP}
    outside = max(seconds - sum(tally.seconds for tally in searches.values()), 0.0)
    rows = sorted(searches.items(), key=lambda row: -row[1].seconds)
    rows.insert(0, (SET_UP, tallies.get(SET_UP, Tally())._replace(seconds=outside)))
    return [{"name": name, **tally._asdict()} for name, tally in rows]
