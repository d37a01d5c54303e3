"""The keys and values of a scenario file."""

from __future__ import annotations

import re
import sys
import warnings
from pathlib import Path
from typing import Any

from geosteiner.errors import InputError
from geosteiner.inputs import size_limits
from geosteiner.inputs.spelling import folded, quoted
from geosteiner.inputs.text import decode

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

_HINTS = (
    (r'".*\\', "In a path, use / in place of \\, or put the path in single quotes."),
    ("[\u201c\u201d\u201e\u2018\u2019]", 'Use straight quotation marks: ".'),
    (r"=\s*\d+[, ]\d", "Write numbers with a decimal point and no thousands marks."),
    (r"=\s*(True|False|TRUE|FALSE)", "Write true and false in small letters."),
    ("", 'Write each option once, as name = 12.5 or name = "text".'),
)
_MOST_DOTS = 100  # a dotted key takes the parser time and memory by the square of its parts


def read_scenario_file(path: Path) -> dict[str, Any]:
    """Keys come back as Python spells them: `--Cost-per-m` is `cost_per_m`."""
    size_limits.SCENARIO_BYTES.check(path.stat().st_size, path.name)
    text, guess = decode(path.read_bytes(), path.name)
    if guess:
        warnings.warn(
            f"{path.name} is not valid UTF-8. It was read as {guess}; if its letters come out "
            "wrong, save it as UTF-8.",
            stacklevel=2,
        )
    text = re.sub(r"\r\n?", "\n", text).rstrip("\x1a")
    text = re.sub(r"(?m)^[\w\s-]{1,60}=\s", lambda start: start[0].replace("\xa0", " "), text)
    values: dict[str, Any] = {}
    for key, value in _parsed(text, path.name).items():
        name = folded(key).lstrip("_")
        if isinstance(value, dict):
            raise InputError(
                f"{path.name} has the section {quoted(key)}. A scenario has no sections: put each "
                "option at the top, as name = value."
            )
        if name in values:
            raise InputError(f"{path.name} sets {quoted(name)} twice. Keep one.")
        values[name] = value
    return values


def _parsed(text: str, name: str) -> dict[str, Any]:
    lines = text.split("\n")
    try:
        if any(line.partition("#")[0].partition("=")[0].count(".") > _MOST_DOTS for line in lines):
            raise RecursionError
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{name} is nested too deeply. Write name = value on each line.") from None
    except ValueError as error:
        where = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", str(error))
        number = int(where[1]) if where and where[1] else text.rstrip().count("\n") + 1
        line = lines[number - 1].strip()
        cause = str(error)[: where.start() if where else 100].lower()
        hint = next(hint for pattern, hint in _HINTS if re.search(pattern, line[:500]))
        raise InputError(f"{name}, line {number}: {cause} in {quoted(line)}. {hint}") from None
