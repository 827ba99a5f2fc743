"""A table as a project would read it, and what each of its columns holds."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from pathlib import Path

import numpy as np

from pyfap.base.errors import shown
from pyfap.base.numbers import Reals
from pyfap.formats.sheets.cell_text import is_placeholder
from pyfap.formats.sheets.table import Table, name_key
from pyfap.formats.sheets.typed_numbers import read_number
from pyfap.formats.text.decoding import plain_name
from pyfap.formats.text.left_out import few
from pyfap.planning.setup.scanning.headings import rank
from pyfap.planning.tables.spec import Part

SAMPLE_SIZE = 1000  # of a column's values, to judge its range
MOSTLY = 0.9  # the share of a column that decides what it is, despite slips


def number_in(text: str) -> int | float | None:
    value = read_number(text, ".")
    return read_number(text, ",") if value is None else value


def part_name(part: Part, joiner: str = ", sheet ") -> str:
    return Path(part.source).name + (f"{joiner}{part.sheet}" if part.sheet else "")


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    texts: Sequence[str]
    table: Table

    @cached_property
    def counts(self) -> Counter[str]:
        """Of the values, without blanks and placeholders."""
        counts = Counter(self.texts)
        for text in [
            it for it in counts if len(it) < 6 and not it.isdigit() and is_placeholder(it)
        ]:
            del counts[text]
        return counts

    @cached_property
    def filled(self) -> int:
        return self.counts.total()

    @cached_property
    def distinct(self) -> frozenset[str]:
        return frozenset(self.counts)

    @cached_property
    def keys(self) -> frozenset[str]:
        """The values, however they were typed."""
        return frozenset(map(name_key, self.distinct))

    @cached_property
    def numbers(self) -> Reals:
        """Those in an even sample of the rows. Empty unless most of the values are numbers."""
        texts = list(filter(None, self.texts))
        sample = [it for it in texts[:: len(texts) // SAMPLE_SIZE + 1] if not is_placeholder(it)]
        found = [value for value in map(number_in, sample) if value is not None]
        return np.array(found if 2 * len(found) > len(sample) else [], float)

    @property
    def is_whole(self) -> bool:
        return bool(self.numbers.size and (self.numbers % 1 == 0).all())

    def lies_within(self, low: float, high: float) -> bool:
        numbers = self.numbers
        return bool(numbers.size and ((low <= numbers) & (numbers <= high)).mean() >= MOSTLY)

    def without(self, values: Collection[str]) -> "Column":
        return (
            replace(self, texts=["" if it in values else it for it in self.texts])
            if values
            else self
        )

    def place(self, row: int) -> str:
        origin = self.table.origin(row)
        sheet = f", sheet {origin.title}" if origin.title else ""
        return f"{origin.path.name if origin.path else origin.source}{sheet}, line {self.table.line(row)}"

    def example(self, text: str | None = None) -> str:
        """Where a value first stands, as the start of a message."""
        text = next(iter(self.counts), "") if text is None else text
        row = self.texts.index(text)
        return f"{self.place(row)}: {self.heading} is {shown(str(text)) if text else 'blank'}"


@dataclass(frozen=True, eq=False)
class Scan:
    """A file, a sheet, or several stacked. A matrix and a spectrum go by the bare `rows`."""

    parts: tuple[Part, ...]
    table: Table
    rows: list[list[str]]  # of the first part, from its headings on
    all_rows: list[list[str]]
    role: str | None = None  # if a flag gives it
    skipped: tuple[str, ...] = ()  # a remark on each row that is passed over

    def __str__(self) -> str:
        return few(map(part_name, self.parts))

    @property
    def title(self) -> str:
        return self.parts[0].sheet or plain_name(Path(self.parts[0].source)).stem

    @property
    def address(self) -> str:
        """As `--table` takes it."""
        part = self.parts[-1]
        return f"{part.source}:{part.sheet}" if part.sheet else str(part.source)

    @property
    def size(self) -> int:
        return self.table.size

    @cached_property
    def columns(self) -> list[Column]:
        table = self.table
        texts = list(zip_longest(*map(table.cells, range(table.size)), fillvalue=""))
        texts += [("",) * table.size] * (len(table.headings) - len(texts))
        return [Column(str(it), own, table) for it, own in zip(table.headings, texts, strict=False)]

    def headed(self, meaning: str) -> list[Column]:
        """The columns whose headings have this meaning, likeliest first."""
        ranks = {column: rank(column.heading, meaning) for column in self.columns}
        fitting = {column: place for column, place in ranks.items() if place is not None}
        return sorted(fitting, key=fitting.__getitem__)

    def only(self, rows: Sequence[int]) -> "Scan":
        return replace(self, table=self.table.only(rows))
