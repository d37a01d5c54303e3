"""Names as people type them: in any letter case, padded, or mistyped."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Iterable

_LONGEST_QUOTE = 60


def folded(name: object) -> str:
    """A name without its case and padding, and with one spelling of spaces and hyphens."""
    text = unicodedata.normalize("NFKC", str(name)).strip().strip("\ufeff\u200b")
    return re.sub(r"[\s_-]+", "_", text.casefold())


def did_you_mean(name: str, choices: Iterable[object], likeness: float = 0.6) -> str:
    """A sentence, with a space before it, that offers the nearest choice. It may be empty."""
    by_folded = {folded(choice): choice for choice in choices}
    nearest = difflib.get_close_matches(folded(name[:200]), by_folded, 1, likeness)
    return f' Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""


def quoted(value: object) -> str:
    """A user's value for a message, cut short if it is long."""
    text = f"{value:.15g}" if isinstance(value, float) else str(value).replace("\n", "\\n")
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}..."'


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"1 {one}" if count == 1 else f"{count:,} {many or one + 's'}"
