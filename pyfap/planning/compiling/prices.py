"""What each selected pair pays."""

import numpy as np

from pyfap.base.errors import shown
from pyfap.base.notes import caution
from pyfap.base.numbers import Array, Ints, Reals
from pyfap.base.pairs import Pairs
from pyfap.formats.sheets.table import Table
from pyfap.formats.text.left_out import counted
from pyfap.planning.compiling.selectors import pair_keys
from pyfap.planning.statement.rules import HIGHEST_PRICE, RuleSpec

LOUDEST_DBM = 100  # ten megawatts
PROTECTION_DB = 9  # at this C/I, half of the traffic is disturbed
WIDEST_RATIO_DB = 200


def exact_if_whole(prices: Array) -> Array:
    """Whole prices are integers, so that totals and proofs need no tolerance."""
    is_whole = (prices == np.floor(prices)).all() and prices.max(initial=0) < 2**53
    return prices.astype(np.int64 if is_whole else float, copy=False)


def _row_prices(rule: RuleSpec, table: Table, column: str, rows: Ints) -> Reals:
    highest = {None: HIGHEST_PRICE, "dBm": LOUDEST_DBM, "C/I": WIDEST_RATIO_DB}[rule.unit]
    lowest = -highest if rule.unit == "C/I" else -HIGHEST_PRICE
    values = table.numbers(column, lowest, highest, unit="dBm?" if rule.unit else "")[rows]
    if not rule.unit and (values < 0).any():
        at = int(np.argmax(values < 0))
        cause = (
            f"{column} is {values[at]:g}, but a price cannot be negative: "
            'if these are levels, add unit = "dBm"'
        )
        raise table.error(int(rows[at]), column, cause)
    is_blank = np.isnan(values)
    if is_blank.any():
        example = table.error(int(rows[np.argmax(is_blank)]), column, "it is blank")
        if is_blank.all():
            raise table.error(int(rows[0]), column, f"{column} is blank in every selected row")
        caution(
            f"rule {shown(rule.name)}: {counted(int(is_blank.sum()), 'row')} without a price "
            f"will cost nothing, first {example}"
        )
    if rule.unit == "C/I":  # a high one is good, so the price is the interferer's part
        values = 1 / (1 + 10 ** ((values - PROTECTION_DB) / 10))
    return np.where(is_blank, 0, 10 ** (values / 10) if rule.unit == "dBm" else values)


def column_prices(rule: RuleSpec, table: Table, column: str, rows: Pairs, pairs: Pairs) -> Array:
    """The sum of each pair's rows. The values of `rows` are their positions in the table."""
    keys, row_keys = pair_keys(pairs), pair_keys(rows.upper())
    at = np.searchsorted(keys, row_keys)
    is_selected = np.append(keys, -1)[at] == row_keys
    prices = _row_prices(rule, table, column, rows.values[is_selected])
    return np.bincount(at[is_selected], prices, pairs.size)
