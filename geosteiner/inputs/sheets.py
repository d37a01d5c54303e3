"""The rows of a workbook's sheet, as text."""

from __future__ import annotations

import datetime
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from geosteiner.errors import InputError, listing
from geosteiner.inputs import size_limits
from geosteiner.inputs.archives import DAMAGE, damaged, zip_members
from geosteiner.inputs.sources import LayerPath
from geosteiner.inputs.spelling import did_you_mean, folded, quoted

Row = tuple[int, Sequence[str]]

_CELL_ADDRESS = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')


def read_sheet(
    named: LayerPath, flag: str, has_header: Callable[[Sequence[Row]], bool]
) -> Iterator[Row]:
    """The sheet that is named, or else the only one with a header that fits."""
    try:
        _check_size(named.path)
        with named.path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        names = _wanted(named, book.sheet_names, flag)
        sheets = {name: book.get_sheet_by_name(name) for name in names}
    except InputError:
        raise
    except (CalamineError, *DAMAGE) as error:
        raise damaged(named.path.name, error) from None
    filled = [name for name, sheet in sheets.items() if sheet.height]
    fitting = [name for name in filled if has_header(list(islice(_rows(sheets[name]), 50)))]
    if len(fitting) > 1:
        raise InputError(
            f"{flag}: {named.name} has several sheets that would do: {listing(fitting)}. "
            f"Name one, as in {named.name}:{fitting[0]}."
        )
    return _rows(sheets[(fitting or filled)[0]]) if filled else iter(())


def _wanted(named: LayerPath, names: list[str], flag: str) -> list[str]:
    if named.layer is None:
        return names
    matches = [name for name in names if folded(name) == folded(named.layer)]
    if not matches:
        raise InputError(
            f"{flag}: {named.path.name} has no sheet {quoted(named.layer)}."
            f"{did_you_mean(named.layer, names)} Its sheets: {listing(names)}."
        )
    return matches


def _check_size(path: Path) -> None:
    """A sheet is held as a full grid, so one cell in its far corner would take all memory."""
    size_limits.TABLE_BYTES.check(path.stat().st_size, path.name)
    if not zipfile.is_zipfile(path):
        return
    members = zip_members(path)
    with zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        size_limits.TABLE_BYTES.check(unpacked, path.name)
        for member in members:
            if "worksheets/" in member:
                size_limits.SHEET_CELLS.check(_grid_size(archive.read(member)), path.name)


def _grid_size(sheet: bytes) -> int:
    letters, height = set(), 0
    for start in range(0, len(sheet), 1 << 22):
        addresses = _CELL_ADDRESS.findall(sheet, start, start + (1 << 22) + 500)
        letters |= {column for column, _ in addresses}
        height = max(height, max(map(int, {row for _, row in addresses}), default=0))
    last = max(letters, key=lambda column: (len(column), column), default=b"")
    return height * sum((letter - 64) * 26**place for place, letter in enumerate(last[::-1]))


def _rows(sheet: Any) -> Iterator[Row]:
    for line, values in enumerate(sheet.iter_rows(), 1):
        cells = [value if type(value) is str else _text(value) for value in values]
        if "".join(cells).strip():
            yield line, cells


def _text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
    return value.isoformat() if isinstance(value, datetime.date) else str(value)
