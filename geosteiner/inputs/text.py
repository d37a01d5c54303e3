"""From bytes to text, where nobody says which encoding they are in."""

from __future__ import annotations

import codecs
import re

from geosteiner.errors import InputError
from geosteiner.inputs.code_pages import likeliest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORDS_BEYOND_ASCII = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_SAMPLE_BYTES = 500_000


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the name of its encoding if that was a guess."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    stated = marked or encoding or _unmarked_utf16(data)
    try:
        return data.decode(stated or "utf-8").lstrip("\ufeff"), None
    except UnicodeError:
        if stated:
            raise InputError(
                f"{name} is not valid {stated} text. Save it as UTF-8, or name its true encoding "
                "with --encoding."
            ) from None
    guess = "utf-8" if is_mostly_utf8(data) else guess_code_page(data)
    return data.decode(guess, "replace"), guess


def is_mostly_utf8(data: bytes) -> bool:
    """A stray byte, or a field that ends in half a letter, does not make it a code page."""
    text = data.decode("utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return text.count("\ufffd") <= beyond_ascii / 2


def guess_code_page(data: bytes) -> str:
    """The legacy code page under which the words of `data` look most like words."""
    return likeliest(words_beyond_ascii(data))


def words_beyond_ascii(data: bytes) -> list[bytes]:
    start = re.search(rb"[\x80-\xff]", data)
    first = max(0, start.start() - 20) if start else 0
    words = _WORDS_BEYOND_ASCII.findall(data[first : first + _SAMPLE_BYTES])
    return list(dict.fromkeys(words))[:500]


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:400]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) <= len(start) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
