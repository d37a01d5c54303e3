"""Tables for a spreadsheet, in which text stays text."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from geosteiner.outputs.safe_files import replacing

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """The byte-order mark is what tells Excel that the file is UTF-8."""
    texts = table.select_dtypes(exclude=["number", "bool"]).astype(object).map(_as_text)
    with replacing(path) as draft:
        table.assign(**texts).to_csv(
            draft, index=False, encoding="utf-8-sig", errors="replace", lineterminator="\r\n"
        )


def _as_text(cell: object) -> object:
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell
