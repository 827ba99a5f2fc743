"""What one cell of a sheet is to hold."""

from collections.abc import Mapping
from typing import NamedTuple


class Edit(NamedTuple):
    text: str
    may_be_computed: bool = False  # a formula there follows from the other edits, and stays


Edits = Mapping[int, Mapping[int, Edit]]  # by the row's number from 1, and by the column from 0
