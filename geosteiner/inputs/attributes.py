"""From GDAL's Arrow columns to a DataFrame, with text in its true encoding."""

from __future__ import annotations

import codecs
import json
import re
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geosteiner.inputs.code_pages import is_plausible
from geosteiner.inputs.features import Request
from geosteiner.inputs.tables import guessed_encoding
from geosteiner.inputs.text import guess_code_page, is_mostly_utf8, words_beyond_ascii

RAW_BYTES = "ISO-8859-1"  # reading in it gives one character for each byte, so nothing is lost

# The language byte of a .dbf header, where it is more than a writer's default.
_DBF_LANGUAGES = {
    0x01: "cp437",
    0x02: "cp850",
    0x13: "cp932",
    0x26: "cp866",
    0x4D: "cp936",
    0x4E: "cp949",
    0x4F: "cp950",
    0x64: "cp852",
    0x65: "cp866",
    0x78: "cp950",
    0x79: "cp949",
    0x7A: "cp936",
    0x7B: "cp932",
    0x7C: "cp874",
    0xC8: "cp1250",
    0xC9: "cp1251",
    0xCA: "cp1254",
    0xCB: "cp1253",
    0xCC: "cp1257",
}


def to_frame(table: pa.Table, rows: int) -> pd.DataFrame:
    columns = {position: _series(column) for position, column in enumerate(table.columns)}
    frame = pd.DataFrame(columns, index=pd.RangeIndex(rows))
    frame.columns = table.column_names
    return frame


def _series(column: pa.ChunkedArray) -> pd.Series:
    if pa.types.is_dictionary(column.type):  # a coded domain: the codes are the stored values
        column = column.combine_chunks().indices
    if isinstance(column.type, pa.BaseExtensionType):
        column = column.cast(column.type.storage_type)
    if pa.types.is_nested(column.type):
        cells = column.to_pylist()
        texts = [None if cell is None else json.dumps(cell, default=str) for cell in cells]
        return pd.Series(texts, dtype="string")
    if column.null_count and pa.types.is_integer(column.type):
        return column.cast(pa.int64()).to_pandas(types_mapper=lambda _: pd.Int64Dtype())
    if column.null_count and pa.types.is_boolean(column.type):
        return column.to_pandas(types_mapper=lambda _: pd.BooleanDtype())
    return column.to_pandas()


def decode_shapefile(table: pa.Table, path: Path, name: str, request: Request) -> pa.Table:
    """Decode a table that was read as RAW_BYTES. The bytes count for more than the .cpg."""
    texts = [text for column in table.columns for text in _beyond_ascii(column)[:2000]]
    sample = " ".join([*table.column_names, *texts]).encode("latin-1", "replace")
    if sample.isascii():
        return table
    encoding = request.encoding or _shapefile_encoding(sample, path, name, request)

    def decode(text: str) -> str:
        return text.encode("latin-1", "replace").decode(encoding, "replace")

    columns = [_mapped(column, _beyond_ascii(column), decode) for column in table.columns]
    return pa.table(columns, names=[decode(heading) for heading in table.column_names])


def mend_text(table: pa.Table, name: str, request: Request) -> pa.Table:
    """Decode the columns that are not the UTF-8 which their format demands."""
    broken = {
        position: column.cast(pa.large_binary())
        for position, column in enumerate(table.columns)
        if _is_text(column) and not _is_valid(column)
    }
    if not broken:
        return table
    cells = {position: pc.unique(raw).drop_null().to_pylist() for position, raw in broken.items()}
    sample = b" ".join(cell for column in cells.values() for cell in column)
    encoding = request.encoding or ("utf-8" if is_mostly_utf8(sample) else guess_code_page(sample))
    if not request.encoding and encoding != "utf-8":
        request.findings.add("encoding_guessed", "warning", guessed_encoding(name, encoding))
    for position, raw in broken.items():
        texts = pa.array([cell.decode(encoding, "replace") for cell in cells[position]])
        column = texts.take(pc.index_in(raw, pa.array(cells[position], raw.type)))
        table = table.set_column(position, table.column_names[position], column)
    return table


def _shapefile_encoding(sample: bytes, path: Path, name: str, request: Request) -> str:
    stated = _stated_encoding(path)
    if stated not in (None, "utf-8") and _fits(sample, stated):
        return str(stated)
    found = "utf-8" if is_mostly_utf8(sample) else guess_code_page(sample)
    if stated not in (None, found):
        message = (
            f"{name} claims to be {stated}, but is not, and was read as {found}. If letters look "
            "wrong, set --encoding."
        )
        request.findings.add("encoding_guessed", "warning", message)
    elif stated is None and found != "utf-8":
        request.findings.add("encoding_guessed", "warning", guessed_encoding(name, found))
    return found


def _fits(sample: bytes, encoding: str | None) -> bool:
    is_utf8 = "\ufffd" not in sample.decode("utf-8", "replace")
    return not is_utf8 and is_plausible(words_beyond_ascii(sample), str(encoding))


def _stated_encoding(path: Path) -> str | None:
    try:
        label = path.with_suffix(".cpg").read_bytes()[:40].decode("ascii", "ignore").strip()
    except OSError:
        with path.with_suffix(".dbf").open("rb") as file:
            return _DBF_LANGUAGES.get(file.read(32).ljust(32, b"\0")[29])
    label = re.sub(r"(?i)^(?:iso)?[ -]?8859[-_ ]?(?=\d)", "iso8859-", label)
    label = re.sub(r"(?i)^(?:ansi |oem )?(?=\d+$)", "cp", label)
    try:
        "a".encode(label)
    except (LookupError, ValueError):
        return None
    name = codecs.lookup(label).name
    return "cp1252" if name == "iso8859-1" else name


def _is_text(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


def _is_valid(column: pa.ChunkedArray) -> bool:
    try:
        column.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _beyond_ascii(column: pa.ChunkedArray) -> list[str]:
    if not _is_text(column):
        return []
    return list(pc.unique(column.filter(pc.invert(pc.string_is_ascii(column)))).to_pylist())


def _mapped(
    column: pa.ChunkedArray, texts: list[str], change: Callable[[str], str]
) -> pa.ChunkedArray:
    if not texts:
        return column
    changed = pa.array([change(text) for text in texts], column.type)
    return pc.coalesce(changed.take(pc.index_in(column, pa.array(texts, column.type))), column)
