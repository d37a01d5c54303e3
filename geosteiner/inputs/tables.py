"""The one table reader: CSV in any dialect, and spreadsheets. Every cell comes back as text."""

from __future__ import annotations

import contextlib
import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geosteiner.errors import InputError
from geosteiner.inputs import size_limits
from geosteiner.inputs.archives import read_bytes
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.numbers import parse_numbers
from geosteiner.inputs.sources import PathSource, existing_file, parse_layer
from geosteiner.inputs.spelling import folded, quoted
from geosteiner.inputs.table import Table
from geosteiner.inputs.text import decode

Row = tuple[int, Sequence[str]]  # the line on which it starts, and its cells
IsHeader = Callable[[set[str]], bool]

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".psv", ".csv.gz", ".tsv.gz")
SHEET_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

_SEPARATORS = ",;\t| "
_TOTAL = re.compile(r"(?i)(grand )?(total|sum|gesamt|yhteensä|razem|celkem)")
_HEADER_WITHIN = 50  # rows
_CHUNK_ROWS = 50_000


def is_table(path: Path) -> bool:
    return path.name.lower().endswith(TEXT_SUFFIXES + SHEET_SUFFIXES)


def read_table(
    source: PathSource,
    flag: str,
    is_header: IsHeader,
    *,
    encoding: str | None = None,
    findings: Findings | None = None,
) -> Table:
    """Read PATH or PATH:SHEET.

    Args:
        is_header: Tells the header from title lines, given a row's folded cells. If it accepts
            none, the likeliest row is taken, so that the caller can say what that lacks.
    """
    named = parse_layer(source)
    path = existing_file(named.path, flag)
    if path.suffix.lower() in SHEET_SUFFIXES:
        from geosteiner.inputs.sheets import read_sheet

        rows = read_sheet(named, flag, lambda rows: _header_row(rows, is_header) is not None)
        return _assemble(rows, named.name, flag, is_header, None)
    text, guess = decode(read_bytes(path, size_limits.TABLE_BYTES), path.name, encoding)
    if guess and findings is not None:
        findings.add("encoding_guessed", "warning", guessed_encoding(path.name, guess))
    elif guess:
        warnings.warn(guessed_encoding(path.name, guess), stacklevel=2)
    return parse_table(text, path.name, flag, is_header)


def guessed_encoding(name: str, guess: str) -> str:
    return f"{name} is not valid UTF-8. It was read as {guess}; if that is wrong, set --encoding."


def parse_table(text: str, name: str, flag: str, is_header: IsHeader) -> Table:
    text = text.rstrip("\x1a\0")
    if "\0" in text:  # fixed-width exports pad their cells with it
        text = re.sub(r'(?<!\0)\0+(?=[,;\t|"\r\n])', "", text)
    if "\0" in text:
        raise InputError(f"{flag}: {name} is not text. Save it as CSV or XLSX.")
    size_limits.TABLE_LINES.check(max(text.count("\n"), text.count("\r")), name)
    separator = _separator(text, is_header)
    size_limits.CELLS.check(text.count(separator), name)
    return _assemble(_rows(text, separator, name, flag), name, flag, is_header, separator)


def _rows(text: str, separator: str, name: str, flag: str) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), size_limits.TABLE_BYTES.most))
    # Padding after a closing quote is harmless, but a quote that never closes swallows rows.
    padding = "[ ]" if separator == "\t" else "[ \t]"
    if separator != " " and ('" ' in text or '"\t' in text):
        text = re.sub(rf'(?<=[^"])"{padding}+(?=[{separator}\r\n]|\Z)', '"', text)
    lines = io.TextIOWrapper(io.BytesIO(text.encode("utf-8", "replace")), "utf-8", newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{flag}: in {name}, line {line}, a quotation mark opens a cell and does not close it. "
            'Close it, and write "" for a mark inside the cell.'
        ) from None


def _separator(text: str, is_header: IsHeader) -> str:
    if stated := re.match(r'"?sep=([,;\t|:])"?[\r\n]', text):
        return stated[1]

    def fit(separator: str) -> tuple[bool, bool, int]:
        rows: list[Row] = []
        with contextlib.suppress(InputError):  # the true separator will meet it again
            rows.extend(islice(_rows(text[:1_000_000], separator, "", ""), _HEADER_WITHIN))
        width, count = _usual_width(rows)
        header = _header_row(rows, is_header)
        split = header is not None and len(rows[header][1]) > 1
        return split, separator != " ", count if width > 1 else 0

    return max(_SEPARATORS, key=fit)


def _usual_width(rows: Sequence[Row]) -> tuple[int, int]:
    widths = Counter(len(cells) for _, cells in rows)
    return max(widths.items(), key=lambda item: (item[1], item[0]), default=(0, 0))


def _header_row(rows: Sequence[Row], is_header: IsHeader) -> int | None:
    for position, (_, cells) in enumerate(rows[:_HEADER_WITHIN]):
        if is_header({folded(cell[:100]) for cell in cells[: size_limits.COLUMNS.most]}):
            return position
    return None


def _assemble(
    rows: Iterator[Row], name: str, flag: str, is_header: IsHeader, separator: str | None
) -> Table:
    first = list(islice(rows, _HEADER_WITHIN))
    if not first:
        raise InputError(f"{flag}: {name} has no rows. Export it again.")
    position = _header_row(first, is_header)
    is_known = position is not None
    if position is None:
        filled = [sum(bool(cell.strip()) for cell in cells) for _, cells in first]
        position = next(at for at, count in enumerate(filled) if count >= min(2, max(filled)))
    header = [cell.strip() for cell in first[position][1]]
    size_limits.COLUMNS.check(len(header), name)
    chunks: list[list[pa.Array]] = []
    lines: list[int] = []
    chunk = first[position + 1 :] if is_known else []
    while True:
        chunks.append(_columns(chunk, header, name, flag, separator))
        lines.extend(line for line, _ in chunk)
        size_limits.FEATURES.check(len(lines), name)
        size_limits.CELLS.check(len(lines) * len(header), name)
        if not is_known or not (chunk := list(islice(rows, _CHUNK_ROWS // len(header) + 1))):
            break
    columns = _named([pa.concat_arrays(parts) for parts in zip(*chunks, strict=True)], header)
    frame = pd.DataFrame({key: pd.array(cells, "string") for key, cells in columns.items()})
    commas = _writes_decimal_commas(list(columns.values()), separator)
    table = Table(name=name, frame=frame, lines=np.array(lines), decimal_commas=commas)
    _refuse_totals(table, flag)
    return table


def _refuse_totals(table: Table, flag: str) -> None:
    """A row of sums would pass for one more customer, or one more size."""
    if len(table) < 3 or not any(_TOTAL.match(str(cell)) for cell in table.frame.iloc[-1]):
        return
    for _, column in table.frame.items():
        *above, last = table.numbers(column).values
        if last > 0 and np.isclose(np.nansum(above), last, rtol=1e-3):
            raise InputError(
                f"{flag}: in {table.name}, {table.row_name(len(table) - 1)} is a total of the "
                "rows above it. Delete that row."
            )


def _columns(
    rows: Sequence[Row], header: Sequence[str], name: str, flag: str, separator: str | None
) -> list[pa.Array]:
    width = len(header)
    # A cell under no heading may be the second half of a number that its comma has split.
    named = width if separator is None else max(at for at, cell in enumerate(header) if cell) + 1
    for line, cells in rows:
        if len(cells) > width and "".join(cells[named:]).strip():
            raise InputError(
                f"{flag}: in {name}, line {line} has {len(cells)} cells, and the header has "
                f"{width}: {quoted((separator or ', ').join(cells))}. Put quotation marks around "
                "any text or number that holds the separator, or give each column a heading."
            )
    even = [cells if len(cells) == width else [*cells, *[""] * width][:width] for _, cells in rows]
    columns = zip(*even, strict=True) if even else [()] * width
    return [pc.utf8_trim_whitespace(pa.array(cells, pa.large_string())) for cells in columns]


def _named(columns: Sequence[pa.Array], header: Sequence[str]) -> dict[str, pa.Array]:
    named: dict[str, pa.Array] = {}
    for number, (heading, cells) in enumerate(zip(header, columns, strict=True), 1):
        blank = pc.equal(cells, "")
        if heading or blank.false_count:
            key = heading or f"column_{number}"
            while key in named:  # Table.find takes these for one name, and so will not guess
                key += " "
            named[key] = pc.if_else(blank, None, cells)
    return named


def _writes_decimal_commas(columns: Sequence[pa.Array], separator: str | None) -> bool:
    if separator is None:
        return False
    marks = {mark for cells in columns for mark in parse_numbers(cells[:200]).marks}
    return "," in marks or (separator == ";" and not marks)
