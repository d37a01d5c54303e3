"""The lines of an STP file, sorted by their keyword. Runs of like lines are read in one call."""

from __future__ import annotations

import io
import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from geosteiner.errors import InputError
from geosteiner.graph.arrays import Floats, floats
from geosteiner.inputs import size_limits
from geosteiner.inputs.spelling import quoted

# What follows each keyword: v for a vertex, n for a whole number, x for any number.
LISTS = {"E": "vvx", "T": "v", "TP": "vx", "PV": "vx"}
SETTINGS = {
    "NODES": "n",
    "EDGES": "n",
    "TERMINALS": "n",
    "PROFITABLEVERTICES": "n",
    "ROOT": "v",
    "ROOTP": "v",
    "BUDGET": "x",
    "HOPLIMIT": "n",
}

_SECTIONS = (b"GRAPH", b"TERMINALS", b"PROFITABLEVERTICES")
_LINE = re.compile(rb"[^\s#][^\n#]*|#[^\n]*")
_SECTION_END = re.compile(rb"^[ \t]*END[ \t\r]*$", re.IGNORECASE | re.MULTILINE)
_RUN_END = {tag: re.compile(rb"\n(?![ \t]*(?i:%b)[ \t])" % tag.encode()) for tag in LISTS}
_LONG_RUN = 400  # bytes
_LARGEST = 1e300


@dataclass
class Lines:
    """The numbers of a file. `lists` has, for each run of lines, where it starts and its rows."""

    name: str
    data: bytes
    settings: dict[str, float] = field(default_factory=dict)
    positions: dict[str, int] = field(default_factory=dict)  # of the settings
    lists: dict[str, list[tuple[int, Floats]]] = field(default_factory=lambda: defaultdict(list))

    def rows(self, tag: str) -> Floats:
        return np.concatenate([np.empty((0, len(LISTS[tag]))), *(r for _, r in self.lists[tag])])

    def fault(self, position: int, cause: str, lines_on: int = 0) -> InputError:
        line = self.data.count(b"\n", 0, position) + 1 + lines_on
        return InputError(f"{self.name}, line {line}: {cause}")

    def fault_in_row(self, tag: str, row: int, cause: str) -> InputError:
        for position, rows in self.lists[tag]:
            if row < len(rows):
                return self.fault(position, cause, row)
            row -= len(rows)
        raise IndexError(row)


def scan(data: bytes, name: str) -> Lines:
    lines = Lines(name, data)
    position, opened_at = 0, None
    while match := _LINE.search(data, position):
        start, position = match.span()
        words = match[0][:1000].upper().split()
        if words[0].startswith(b"#") or (words[0] == b"33D32945" and opened_at is None):
            continue
        if opened_at is not None and words[0] == b"END":
            opened_at = None
        elif opened_at is not None:
            position = _read_entry(lines, words, start, position)
        elif words[0] == b"EOF":
            break
        elif words[0] != b"SECTION" or len(words) < 2:
            found = quoted(match[0][:100].decode("utf-8", "replace").strip())
            raise lines.fault(start, f"expected SECTION, and found {found}. Give an STP file.")
        elif words[1] in _SECTIONS:
            opened_at = start
        elif end := _SECTION_END.search(data, position):
            position = end.end()
        else:
            raise lines.fault(start, "this section has no END. The file may be cut short.")
    if opened_at is not None:
        raise lines.fault(opened_at, "this section has no END. The file may be cut short.")
    return lines


def _read_entry(lines: Lines, words: list[bytes], start: int, end: int) -> int:
    """Take in one setting or one run of lines, and return where that ends."""
    tag = words[0].decode("utf-8", "replace")
    if tag in LISTS:
        run_end = _RUN_END[tag].search(lines.data, start)
        end = run_end.start() if run_end else len(lines.data)
        lines.lists[tag].append((start, _read_run(lines, tag, start, end)))
    elif tag in SETTINGS:
        (value,) = _numbers(lines, words, SETTINGS[tag], start, 0)
        tag = "ROOT" if tag == "ROOTP" else tag
        if lines.settings.setdefault(tag, value) != value:
            raise lines.fault(start, f"{tag.title()} was given before, with another value.")
        lines.positions[tag] = start
        limit = {"NODES": size_limits.GRAPH_VERTICES, "EDGES": size_limits.GRAPH_EDGES}.get(tag)
        if limit and value > limit.most:
            limit.check(int(min(value, 1e18)), str(lines.fault(start, "the graph")))
    elif tag in ("A", "ARCS"):
        raise lines.fault(start, "the graph has arcs. Only undirected edges (E) can be solved.")
    elif tag in ("SECTION", "EOF"):
        raise lines.fault(start, "the section before this line has no END. Add it.")
    else:
        raise lines.fault(start, f"{quoted(tag)} is no keyword of a graph or of its terminals.")
    return end


def _read_run(lines: Lines, tag: str, start: int, end: int) -> Floats:
    pattern, run = LISTS[tag], lines.data[start:end]
    size_limits.GRAPH_EDGES.check(run.count(b"\n"), lines.name)
    if len(run) > _LONG_RUN and (rows := _read_at_once(run, pattern)) is not None:
        return rows
    each = (
        _numbers(lines, line.partition(b"#")[0].split(), pattern, start, offset)
        for offset, line in enumerate(io.BytesIO(run))
    )
    return floats(np.fromiter(each, np.dtype((np.float64, (len(pattern),)))))


def _read_at_once(run: bytes, pattern: str) -> Floats | None:
    """None if a line is wrong. Which one, and why, is then found line by line."""
    kinds = [("tag", "S1"), *((str(at), "f8") for at in range(len(pattern)))]
    try:
        table = np.loadtxt(io.BytesIO(run), kinds, encoding="ascii", ndmin=1)
    except ValueError:
        return None
    rows = np.column_stack([table[name] for name, _ in kinds[1:]])
    whole = rows[:, : pattern.count("v")]
    is_sound = ((rows >= 0) & (rows <= _LARGEST)).all() and (whole == np.floor(whole)).all()
    return rows if is_sound else None


def _numbers(lines: Lines, words: list[bytes], pattern: str, start: int, on: int) -> list[float]:
    tag, *texts = (word.decode("utf-8", "replace") for word in words)
    if len(texts) != len(pattern):
        wanted = f"{len(pattern)} number{'s' * (len(pattern) > 1)}"
        raise lines.fault(start, f"{tag} takes {wanted}, and has {len(texts)}.", on)
    values = []
    for text, kind in zip(texts, pattern, strict=True):
        try:
            value = float(text.replace("_", "?"))
        except ValueError:
            value = -1.0
        if not 0 <= value <= _LARGEST or (kind != "x" and not value.is_integer()):
            what = "a number" if kind == "x" else "a whole number"
            raise lines.fault(start, f"{quoted(text)} is not {what} of 0 or more.", on)
        values.append(value)
    return values
