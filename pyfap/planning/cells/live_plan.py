"""The plan on air, and the fields of the table that hold it."""

import re
from collections.abc import Sequence
from functools import cached_property
from statistics import multimode
from string import digits
from typing import NamedTuple

from pyfap.base.errors import shown
from pyfap.base.notes import caution
from pyfap.formats.sheets.cell_text import is_placeholder
from pyfap.formats.sheets.channel_lists import channels_in_cell, two_digit_code
from pyfap.formats.sheets.table import Table, plain_label
from pyfap.formats.text.left_out import few
from pyfap.formats.text.numbers import Place
from pyfap.planning.cells.layout import CODE_PARTS, CellLayout
from pyfap.planning.cells.rows import CellRows
from pyfap.planning.cells.wifi_channels import wifi_channel
from pyfap.planning.tables.spec import trait

Plan = tuple[tuple[int, ...], ...]

_NO_CHANNEL = re.compile(r"-1([.,]0*)?|new", re.IGNORECASE)


class Field(NamedTuple):
    row: int
    column: int
    places: tuple[int, ...]  # of its channels, in the cell's list


def is_no_channel(text: str) -> bool:
    return is_placeholder(text) or bool(_NO_CHANNEL.fullmatch(text))


def channels_in(
    table: Table, open_places: bool, text: str, place: Place
) -> list[int | None] | None:
    if text.lower() != "none" and is_no_channel(text):
        return None
    return channels_in_cell(text, table.sheet, place, open_places)


def code_columns(table: Table) -> tuple[int, int, int] | None:
    """Where a code's quotient and remainder stand, and the divisor."""
    for names, divisor in CODE_PARTS.items():
        if all(table.has(trait(it)) for it in names):
            return table.position(trait(names[0])), table.position(trait(names[1])), divisor
    return None


class LivePlan:
    def __init__(self, rows: CellRows, layout: CellLayout, may_be_bonded: bool = False) -> None:
        self.rows, self.layout, self.may_be_bonded = rows, layout, may_be_bonded
        table = rows.every
        self.columns = table.positions("current") if table.has("current") else []
        self.lists = [table.parsed(at, self._channels) for at in self.columns]
        if not self.columns and (parts := code_columns(table)):
            self.lists = [_joined_codes(table, *parts)]

    def _channels(self, text: str, place: Place) -> Sequence[int]:
        if self.may_be_bonded and (channel := wifi_channel(text)):
            return [channel.primary]
        if self.layout.units.get("current") == "octal" and not is_no_channel(text):
            if (code := two_digit_code(plain_label(text))) is None:
                raise place.error(f"{shown(str(text))} is not two digits from 0 to 7")
            return [code]
        return [
            it for it in channels_in(self.rows.every, False, text, place) or () if it is not None
        ]

    @cached_property
    def between_digits(self) -> str | None:
        """What the table puts between an NCC and a BCC, if it has them side by side."""
        if self.layout.units.get("current") != "octal" or not self.columns:
            return None
        texts = zip(self.rows.every.raw(self.columns[0]), self.lists[0], strict=True)
        return min(multimode(plain_label(it).strip(digits) for it, own in texts if own), default="")

    def as_typed(self, row: int, column: int) -> str:
        """Before the key `none` made a blank of it."""
        table = self.rows.every
        return "".join(table.body[table.kept[row]][1][column : column + 1])

    def lost_control(self, cell: int) -> bool:
        """Whether the control channel has a value that stands for none, and others have a real one."""
        row = self.rows.of_cell[cell][0]
        if not self.columns[1:] or self.lists[0][row] or self.layout.control_again:
            return False
        return any(it[row] for it in self.lists) and not is_no_channel(
            self.as_typed(row, self.columns[0])
        )

    def copies(self, cell: int) -> list[list[int]]:
        """The sets of rows that each hold all of the cell's channels."""
        own = self.rows.of_cell[cell]
        return [own] if self.layout.several_rows == "radios" else [[row] for row in own]

    def gathered(self, rows: Sequence[int]) -> tuple[list[int], list[Field]]:
        """The channels in these rows, and each field. A column goes before the next."""
        channels: list[int] = []
        fields = []
        for number, column in enumerate(self.lists):
            may_repeat = self.layout.control_again
            for row in rows:
                places = []
                for channel in column[row]:
                    if may_repeat and channels[:1] == [channel]:
                        places.append(0)
                    else:
                        places.append(len(channels))
                        channels.append(channel)
                fields.append(
                    Field(row, self.columns[number] if self.columns else -1, tuple(places))
                )
        return channels, fields

    def _of_cell(self, cell: int) -> tuple[int, ...]:
        rows = self.rows.of_cell[cell]
        if self.layout.several_rows == "sightings":
            seen = [tuple(channels) for row in rows if (channels := self.gathered([row])[0])]
            return min(multimode(seen), default=())
        return tuple(self.gathered(self.copies(cell)[0])[0])

    def plan(self) -> Plan:
        plan = tuple(map(self._of_cell, range(len(self.rows.of_cell))))
        lacking = [
            cell
            for cell, rows in enumerate(self.rows.of_cell)
            if plan[cell] and not any(self.lists[0][row] for row in rows)
        ]
        if lacking:
            table, labels = self.rows.every, self.rows.first.texts("cell")
            caution(
                f"{table.source}: {table.heading(self.columns[0])} is blank for "
                f"{few(labels[it] for it in lacking)}, so the next channel is taken for the control channel"
            )
        return plan


def _joined_codes(table: Table, high: int, low: int, divisor: int) -> list[Sequence[int]]:
    quotients = table.numbers(high, -1, 10**6, whole=True).tolist()
    remainders = table.numbers(low, -1, divisor - 1, whole=True).tolist()
    return [
        [int(divisor * one + other)] if one >= 0 and other >= 0 else []
        for one, other in zip(quotients, remainders, strict=True)
    ]
