"""Tables that give a price, or the word "forbid", for each value of an attribute."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geosteiner.errors import InputError
from geosteiner.graph.arrays import Floats, floats
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.sources import PathSource
from geosteiner.inputs.spelling import quoted
from geosteiner.inputs.tables import read_table


@dataclass(frozen=True, eq=False)
class Prices:
    name: str  # of the file
    attribute: str
    keys: list[str]
    values: Floats  # infinite where forbidden

    def lookup(self, attributes: ArrayLike) -> Floats:
        """The price for each value, or nan. Case and padding are ignored, and 7 matches "7.0"."""
        column = pd.Series(attributes)
        codes, distinct = pd.factorize(column)
        prices = dict(zip(map(_comparable, self.keys), self.values, strict=True))
        if pd.api.types.is_numeric_dtype(column):  # numbers have no leading zeros to match
            prices = {re.sub(r"^0+(?=\d)", "", key): prices[key] for key in prices} | prices
        found = [prices.get(_comparable(value), np.nan) for value in [*distinct, ""]]
        return floats(floats(found)[codes])


def read_prices(
    source: PathSource,
    flag: str,
    price: str,
    *,
    key: str | None = None,
    encoding: str | None = None,
    findings: Findings | None = None,
) -> Prices:
    """Read the columns `key` and `price`. By default the key is the first column but the price."""
    table = read_table(
        source, flag, lambda names: price in names, encoding=encoding, findings=findings
    )
    values = table.amounts(price, flag, forbid=True)
    others = table.frame.columns.drop(table.column(price).name)
    if others.empty or not len(table):
        raise InputError(
            f"{flag}: {table.name} lists no prices. It needs a first column named after the "
            f'attribute, a column "{price}", and a row for each value.'
        )
    column = table.column(key or others[0], flag)
    keys = column.fillna("").tolist()
    first_row: dict[str, int] = {}
    for row, text in enumerate(keys):
        earlier = first_row.setdefault(_comparable(text), row)
        if values[earlier] != values[row]:
            raise InputError(
                f"{flag}: {table.name} gives {quoted(text)} two prices, on "
                f"{table.row_name(earlier)} and {table.row_name(row)}. Keep one."
            )
    return Prices(table.name, column.name, keys, values)


def _comparable(value: object) -> str:
    words = unicodedata.normalize("NFKC", str(value)).casefold().split()
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", " ".join(words))
