"""Gives each column of a table at most one meaning, and accounts for the values that do not fit."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from pyfap.base.errors import InputError, shown
from pyfap.formats.sheets.cell_text import likely_cause
from pyfap.formats.sheets.headings import absence, matches
from pyfap.formats.text.left_out import counted, few
from pyfap.planning.setup.findings import Columns, Found, flag
from pyfap.planning.setup.scanning.headings import is_exactly, is_known, is_known_whole, means
from pyfap.planning.setup.scanning.scans import Column, number_in

Fits = Callable[[str], bool]

MOST_ODD = 0.25  # of a column's values: with more, and of many kinds, it holds something else
FEW_KINDS = 3
_NOT_LIVE = re.compile(r"(?i)(?<![a-z])(new|plan|propos|old|previous|target)|新|规划|原")


def whole_within(low: int, high: int) -> Fits:
    def fits(text: str) -> bool:
        value = number_in(text)
        return value is not None and value % 1 == 0 and low <= value <= high and "%" not in text

    return fits


def anything(text: str) -> bool:
    return True


class Chooser:
    def __init__(self, found: Found, wishes: Mapping[str, str], role: str = "") -> None:
        self.found, self.scan, self.remarks = found, found.scan, found.remarks
        self.chosen, self.wishes, self.role = found.columns, wishes, role
        self.taken = {it.heading for name in wishes for it in self.wished(name) or ()}

    def flag(self, name: str, headings: str) -> str:
        return flag("column", f"{self.role}{'.' * bool(self.role)}{name}={headings}")

    def wished(self, name: str) -> Columns | None:
        """The columns that a flag names: none if it leaves the name out, and None without a flag."""
        if name not in self.wishes:
            return None
        text, headings = self.wishes[name], self.scan.table.headings
        found = []
        for heading in [text] if matches(text, headings) else filter(None, text.split("+")):
            if not (places := matches(heading.strip(), headings)):
                cause = absence("column", heading.strip(), headings)
                raise InputError(f"{self.flag(name, text)}: in {self.scan}, {cause}")
            found.append(self.scan.columns[places[0]])
        return tuple(found)

    def is_free(self, column: Column) -> bool:
        return column.heading not in self.taken

    def live_columns(self) -> list[Column]:
        return [it for it in self.scan.columns if not _NOT_LIVE.search(it.heading)]

    def headed(self, *meanings: str) -> list[Column]:
        """The free ones, without those whose heading also says that they are something else."""
        return [
            column
            for meaning in meanings
            for column in self.scan.headed(meaning)
            if self.is_free(column)
            and not _NOT_LIVE.search(column.heading)
            and (is_exactly(column.heading, meaning) or not means(column.heading, "other"))
        ]

    def unknown(self, fits: Callable[[Column], bool]) -> list[Column]:
        free = (it for it in self.scan.columns if self.is_free(it) and not is_known(it.heading))
        return [column for column in free if column.filled and fits(column)]

    def blank(self, column: Column, values: Sequence[str], cause: str) -> Column:
        """The project reads these values as none."""
        if not values:
            return column
        rows = counted(sum(column.counts[it] for it in values), "row")
        others = f", with {few(shown(str(it)) for it in values[1:])}" if values[1:] else ""
        self.remarks.warn(
            f"{column.example(values[0])}, {cause}{likely_cause(values[0])}. It is read as a blank{others} "
            f"({rows}): see the key none"
        )
        self.found.none.setdefault(column.heading, []).extend(map(str, values))
        return column.without(set(values))

    def take(
        self, name: str, columns: Iterable[Column], fits: Fits = anything, kind: str = ""
    ) -> Columns:
        taken = tuple(
            self.blank(it, [text for text in it.counts if not fits(text)], f"which is no {kind}")
            for it in columns
        )
        self.taken.update(it.heading for it in taken)
        if taken:
            self.chosen[name] = taken
        return taken

    def suits(self, column: Column, fits: Fits) -> bool:
        """Odd values may be many if they are of few kinds, as stand-ins are."""
        odd = [count for text, count in column.counts.items() if not fits(text)]
        has_sound = len(odd) < len(column.counts)
        return sum(odd) <= MOST_ODD * column.filled or (has_sound and len(odd) <= FEW_KINDS)

    def refuse(self, name: str, column: Column, fits: Fits, kind: str) -> None:
        odd = [text for text in column.counts if not fits(text)]
        share = f"{sum(column.counts[it] for it in odd):,} of {counted(column.filled, 'value')}"
        self.found.explained.add(column.heading)
        self.remarks.warn(
            f"{column.example(odd[0])}, which is no {kind}{likely_cause(odd[0])}. {share} are not, "
            f"so the column is left out: mend it, or give {self.flag(name, column.heading)}"
        )

    def pick(self, name: str, candidates: Sequence[Column], fits: Fits, kind: str) -> Column | None:
        """The flag's column, or the first candidate that suits. A filled one beats an empty one."""
        if (wished := self.wished(name)) is not None:
            return next(iter(self.take(name, wished, fits, kind)), None)
        free = [it for it in candidates if self.is_free(it)]
        suiting = sorted((it for it in free if self.suits(it, fits)), key=lambda it: not it.filled)
        # One stand-in may fill a column, as before a first plan.
        suiting = suiting or [it for it in free[:1] if len(it.counts) == 1 and it.numbers.size]
        if (
            free
            and free[0].filled
            and free[0] not in suiting
            and (not suiting or is_known_whole(free[0].heading))
        ):
            self.refuse(name, free[0], fits, kind)
        return next(iter(self.take(name, suiting[:1], fits, kind)), None)

    def guess(
        self, name: str, columns: Sequence[Column], fits: Fits = anything, kind: str = ""
    ) -> None:
        if columns and name not in self.chosen and name not in self.wishes:
            self.take(name, columns[:1], fits, kind)
            self.doubt(name, columns[0].heading)

    def doubt(self, name: str, headings: str) -> None:
        self.remarks.warn(
            f"{self.scan}: {headings!r} is taken for {name}, from its values alone. To settle it, give "
            f"{self.flag(name, headings)}, or {self.flag(name, '')} for no such column"
        )

    def drop(self, name: str, cause: str) -> None:
        for column in self.chosen.pop(name):
            self.found.none.pop(column.heading, None)
            self.found.explained.add(column.heading)
            self.remarks.warn(f"{column.example()}, and the column is left out: {cause}")

    def keep_both(self, one: str, other: str) -> None:
        for name, partner in ((one, other), (other, one)):
            if name in self.chosen and partner not in self.chosen:
                self.drop(
                    name,
                    f"there is none for {partner}. Name that with {self.flag(partner, 'HEADING')}",
                )
