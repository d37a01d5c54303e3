"""Numbers stored as text, with either decimal mark, and with or without thousands marks."""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from geosteiner.graph.arrays import Bools, Floats

DecimalMark = Literal[".", ","]

_CURRENCY = r"^[$€£¥]\s*|\s*[$€£¥]$"
_FULL_WIDTH = r"^[-+.,\d\x{ff0b}-\x{ff19}]+$"  # as East Asian keyboards type numbers
_SPACED = r"^[-+]?\d{1,3}([ '\x{2019}]\d{3})+([.,]\d+)?$"
_TWO_WAYS = r"^[-+]?[1-9]\d{0,2}%s\d{3}$"
_PLAIN = r"^[-+]?(\d+%(decimal)s?\d*|%(decimal)s\d+)([eE][-+]?\d+)?$"
_GROUPED = r"^[-+]?[1-9]\d{0,2}(%(group)s\d{3})+(%(decimal)s\d*)?$"


class Numbers(NamedTuple):
    values: Floats  # nan where blank, ambiguous or no number
    blank: Bools
    ambiguous: Bools
    marks: frozenset[DecimalMark]  # the decimal marks that some cell shows beyond doubt


def parse_numbers(
    cells: pa.Array, *, doubt_point: bool = False, ungrouped: bool = False
) -> Numbers:
    """Read a column of text.

    "1,200" has two readings. It is taken only if other cells show what a comma means in this
    column. "1.200" is doubted in the same way only if the column has decimal commas, or if asked.

    Args:
        doubt_point: The cells come from a place where decimal commas are the custom.
        ungrouped: No value reaches a thousand, so every mark is a decimal one.
    """
    text = _tidy(cells)
    blank = _mask(pc.equal(text, ""))
    by_point, by_comma = _read(text, ".", ","), _read(text, ",", ".")
    has_point, has_comma = (_mask(pc.match_substring(text, mark)) for mark in ".,")
    only_point = ~np.isnan(by_point) & np.isnan(by_comma)
    only_comma = np.isnan(by_point) & ~np.isnan(by_comma)
    shown: dict[DecimalMark, Bools] = {".": only_point, ",": only_comma}
    marks = frozenset(mark for mark, cells in shown.items() if cells.any())
    values = np.where(only_comma, by_comma, by_point)
    open_comma, open_point = _matches(text, _TWO_WAYS % ","), _matches(text, _TWO_WAYS % r"\.")

    if ungrouped or marks == {","}:
        values[open_comma] = by_comma[open_comma]
        open_comma[:] = False
    elif marks == {"."} and (only_point & has_comma).any():
        open_comma[:] = False
    if ungrouped or marks == {"."} or not (marks or doubt_point):
        open_point[:] = False
    elif marks == {","} and (only_comma & has_point).any():
        values[open_point] = by_comma[open_point]
        open_point[:] = False
    ambiguous = open_comma | open_point
    values[ambiguous] = np.nan
    return Numbers(values, blank, ambiguous, marks)


def _tidy(cells: pa.Array) -> pa.Array:
    text = pc.utf8_trim_whitespace(pc.fill_null(cells, ""))
    if _matches(text, r"^[-+.,\d]*$").all():
        return text
    text = pc.replace_substring_regex(text, r"[\x{a0}\x{202f}\x{2009}]", " ")
    text = pc.replace_substring(text, "−", "-")
    if (is_wide := _matches(text, _FULL_WIDTH)).any():
        text = pc.if_else(is_wide, pc.utf8_normalize(text, "NFKC"), text)
    bare = pc.replace_substring_regex(text, _CURRENCY, "")
    text = pc.if_else(pc.equal(bare, ""), text, bare)
    joined = pc.replace_substring_regex(text, r"[ '\x{2019}]", "")
    return pc.if_else(pc.match_substring_regex(text, _SPACED), joined, text)


def _read(text: pa.Array, decimal: str, group: str) -> Floats:
    """The values under one custom; nan where a cell does not follow it."""
    marks = {"decimal": f"[{decimal}]", "group": f"[{group}]"}
    fits = pc.match_substring_regex(text, f"{_PLAIN % marks}|{_GROUPED % marks}")
    plain = pc.replace_substring(pc.replace_substring(text, group, ""), decimal, ".")
    return np.array(pc.cast(pc.if_else(fits, plain, "nan"), pa.float64()), np.float64)


def _matches(text: pa.Array, pattern: str) -> Bools:
    return _mask(pc.match_substring_regex(text, pattern))


def _mask(flags: pa.Array) -> Bools:
    return np.array(flags, np.bool_)
