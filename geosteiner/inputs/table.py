"""Named columns, and how a user's number, or the field that stands for one, is looked up."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from geosteiner.errors import InputError, listing
from geosteiner.graph.arrays import Bools, Floats
from geosteiner.inputs.numbers import Numbers, parse_numbers
from geosteiner.inputs.spelling import counted, did_you_mean, folded, quoted

LARGEST_AMOUNT = 1e15  # beyond it, a double no longer holds whole units

_YES = ("1", "1.0", "true", "t", "yes", "y", "x")
_NO = ("0", "0.0", "false", "f", "no", "n", "")
_FORBID = ("forbid", "forbidden")


@dataclass(frozen=True, kw_only=True, eq=False)
class Table:
    """The attributes of a layer, or the cells of a spreadsheet."""

    name: str  # for messages, such as "homes.shp"
    frame: pd.DataFrame
    lines: NDArray[Any] | None = None  # where each row stands in a text file or a sheet
    cut_from: NDArray[Any] | None = None  # where each row stood in the layer that a batch cut up
    decimal_commas: bool = False  # whether the file is of the kind that writes 1,5

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def input_rows(self) -> NDArray[Any]:
        """Where each row stands in the user's own layer, counted from 0."""
        return np.arange(len(self)) if self.cut_from is None else self.cut_from

    def row_name(self, row: int) -> str:
        row = row if self.cut_from is None else int(self.cut_from[row])
        return f"feature {row + 1}" if self.lines is None else f"line {self.lines[row]}"

    def find(self, field: str) -> pd.Series | None:
        """The column of that name in any letter case, if there is one."""
        matches = [name for name in self.frame.columns if folded(name) == folded(field)]
        matches = [name for name in matches if name.strip() == field] or matches
        if len(matches) > 1:
            raise InputError(
                f"{self.name} has several fields like {quoted(field)}: {listing(matches)}. "
                "Rename all but one."
            )
        return self.frame[matches[0]] if matches else None

    def column(self, field: str, flag: str | None = None) -> pd.Series:
        found = self.find(field)
        if found is None:
            names = list(self.frame.columns)
            choices = f"Its fields: {', '.join(names[:40])}." if names else "It has no fields."
            raise InputError(
                f"{_prefix(flag)}{self.name} has no field {quoted(field)}."
                f"{did_you_mean(field, names)} {choices}"
            )
        return found

    def amounts(
        self, value: float | str, flag: str, *, blank: float | None = None, forbid: bool = False
    ) -> Floats:
        """One amount of 0 or more for each row: `value` itself, or the field that it names.

        Args:
            blank: What an empty cell counts as. Default: it is refused.
            forbid: Take the word "forbid", as infinity.
        """
        if not isinstance(value, str):
            return np.full(len(self), float(value))
        column = self.column(value, flag)
        values, empty, ambiguous, _ = self.numbers(column)
        self.refuse_ambiguous(column, ambiguous, flag)
        forbidden = np.zeros(len(self), np.bool_)
        if forbid:
            forbidden = _words(column).isin(_FORBID).to_numpy(np.bool_)
        cure = 'Use a number of 0 or more, or "forbid".' if forbid else "Use a number of 0 or more."
        self.refuse(column, np.isnan(values) & ~empty & ~forbidden, flag, "is no number", cure)
        self.refuse(column, values < 0, flag, "is negative", cure)
        too_large = f"Use a number up to {LARGEST_AMOUNT:g}."
        self.refuse(column, values > LARGEST_AMOUNT, flag, "is too large", too_large)
        if blank is None:
            self.refuse(column, empty, flag, "is empty", "Fill it in, with 0 if that is meant.")
        else:
            values[empty] = blank
        values[forbidden] = math.inf
        return values

    def flags(self, field: str, flag: str) -> Bools:
        """A yes or no for each row. An empty cell is a no, and any number above 0 a yes."""
        column = self.column(field, flag)
        words, values = _words(column), self.numbers(column).values
        yes: Bools = words.isin(_YES).to_numpy(np.bool_) | (values > 0)
        no = words.isin(_NO).to_numpy(np.bool_) | (values == 0)
        cure = "Use 1 and 0, yes and no, or true and false."
        self.refuse(column, ~yes & ~no, flag, "is neither yes nor no", cure)
        return yes

    def numbers(self, column: pd.Series, *, ungrouped: bool = False) -> Numbers:
        if pd.api.types.is_numeric_dtype(column):
            values = np.array(column.astype("Float64").to_numpy(np.float64, na_value=np.nan))
            return Numbers(values, np.isnan(values), np.zeros(len(values), np.bool_), frozenset())
        cells = pa.array(_texts(column), pa.large_string())
        return parse_numbers(cells, doubt_point=self.decimal_commas, ungrouped=ungrouped)

    def refuse_ambiguous(self, column: pd.Series, ambiguous: Bools, flag: str) -> None:
        if ambiguous.any():
            cell = str(column.iloc[int(ambiguous.argmax())]).strip()
            whole, part = cell.replace(",", "").replace(".", ""), cell.replace(",", ".")
            fault = f"is ambiguous: its mark may set off thousands ({whole}) or decimals ({part}0)"
            self.refuse(column, ambiguous, flag, fault, "Write it in one of those two ways.")

    def refuse(self, column: pd.Series, wrong: Bools, flag: str, fault: str, cure: str) -> None:
        """Raise an error about the first of the `wrong` cells, if there is one."""
        if wrong.any():
            self._refuse_row(column, int(wrong.argmax()), int(wrong.sum()), flag, fault, cure)

    def _refuse_row(
        self, column: pd.Series, row: int, count: int, flag: str, fault: str, cure: str
    ) -> NoReturn:
        cell = column.iloc[row : row + 1]
        is_blank = _words(cell).iloc[0] == ""
        what = "the cell" if is_blank else f"the value {quoted(cell.iloc[0])}"
        others = f" The same goes for {counted(count - 1, 'more row')}." if count > 1 else ""
        raise InputError(
            f"{flag}: in {self.name}, {self.row_name(row)}, {what} of the field "
            f"{quoted(column.name)} {fault}.{others} {cure}"
        )


def _texts(column: pd.Series) -> pd.Series:
    if column.dtype == object:  # it may hold anything, even bytes that are no text
        column = column.map(str, na_action="ignore")
    return column.astype("string")


def _words(column: pd.Series) -> pd.Series:
    return _texts(column).fillna("").str.strip().str.lower()


def _prefix(flag: str | None) -> str:
    return f"{flag}: " if flag else ""
