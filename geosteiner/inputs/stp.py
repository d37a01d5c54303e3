"""Read a problem from a SteinLib STP file or a PACE .gr file, gzipped or not."""

from __future__ import annotations

import codecs

import numpy as np

from geosteiner.errors import InputError
from geosteiner.graph.arrays import mask_of
from geosteiner.inputs import size_limits
from geosteiner.inputs.archives import read_bytes
from geosteiner.inputs.sources import PathSource, existing_file
from geosteiner.inputs.stp_lines import LISTS, Lines, scan
from geosteiner.steiner.problem import Problem

_LARGEST_AMOUNT = 1e18
_MOST_HOPS = 2**31 - 1


def read_stp(
    source: PathSource,
    *,
    root: int | None = None,
    budget: float | None = None,
    max_hops: int | None = None,
    max_length: float | None = None,
) -> Problem:
    """The file's problem, in which its vertex v is v - 1.

    The keywords add to the file's settings or replace them; `root` is in the file's numbering.
    """
    path = existing_file(source, "solve")
    lines = scan(_plain(read_bytes(path, size_limits.GRAPH_BYTES)), path.name)
    count = _checked_vertex_count(lines)
    _check_counts(lines)
    if root is not None and not 1 <= root <= count:
        raise InputError(f"--root cannot be {root}: {path.name} has the vertices 1 to {count:,}.")
    settings = lines.settings
    budget = settings.get("BUDGET") if budget is None else budget
    if max_hops is None and "HOPLIMIT" in settings:
        max_hops = int(min(settings["HOPLIMIT"], _MOST_HOPS))
    root = root or int(settings.get("ROOT", 0))
    if not root and (budget, max_hops, max_length) != (None, None, None):
        root = _first_terminal(lines)

    edges = lines.rows("E")
    prized = np.concatenate([lines.rows("TP"), lines.rows("PV")])
    prize = np.zeros(count)
    prize[prized[:, 0].astype(np.intp) - 1] = prized[:, 1]
    return Problem(
        count,
        edges[:, 0] - 1,
        edges[:, 1] - 1,
        edges[:, 2],
        prize=prize,
        required=mask_of(lines.rows("T")[:, 0] - 1, count),
        root=root - 1 if root else None,
        objective="revenue" if lines.lists["PV"] else "profit",
        budget=budget,
        max_hops=max_hops,
        max_length=max_length,
    )


def _plain(data: bytes) -> bytes:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    return data if b"\n" in data else data.replace(b"\r", b"\n")


def _checked_vertex_count(lines: Lines) -> int:
    count = int(lines.settings.get("NODES", 0))
    if not count:
        position = lines.positions.get("NODES", len(lines.data.rstrip()))
        raise lines.fault(position, "the file needs a SECTION Graph with Nodes of 1 or more.")
    outside = f"there is no such vertex. They are numbered 1 to {count:,}."
    if not 1 <= lines.settings.get("ROOT", 1) <= count:
        raise lines.fault(lines.positions["ROOT"], outside)
    for tag, pattern in LISTS.items():
        vertices, amounts = np.hsplit(lines.rows(tag), [pattern.count("v")])
        if (wrong := ((vertices < 1) | (vertices > count)).any(axis=1)).any():
            raise lines.fault_in_row(tag, int(wrong.argmax()), outside)
        if (wrong := (amounts > _LARGEST_AMOUNT).any(axis=1)).any():
            cause = f"the amount is too large. Use one up to {_LARGEST_AMOUNT:g}."
            raise lines.fault_in_row(tag, int(wrong.argmax()), cause)
        if pattern == "vx":
            _check_single_prizes(lines, tag)
    if lines.lists["TP"] and lines.lists["PV"]:
        raise lines.fault_in_row("PV", 0, "the file has both TP and PV lines. Use one kind.")
    return count


def _check_single_prizes(lines: Lines, tag: str) -> None:
    vertices = lines.rows(tag)[:, 0]
    firsts = mask_of(np.unique(vertices, return_index=True)[1], len(vertices))
    if not firsts.all():
        cause = "this vertex was given a prize before. Give it one line."
        raise lines.fault_in_row(tag, int(firsts.argmin()), cause)


def _check_counts(lines: Lines) -> None:
    """A count that is wrong shows that lines were lost."""
    edges, terminals, prized, profitable = (len(lines.rows(tag)) for tag in LISTS)
    listed = terminals + prized
    has_root = "ROOT" in lines.settings  # some sets count the root among the terminals
    allowed = {
        "EDGES": (edges,),
        "TERMINALS": (listed, listed + has_root, listed + profitable),
        "PROFITABLEVERTICES": (profitable, profitable + has_root),
    }
    for setting, counts in allowed.items():
        if (stated := lines.settings.get(setting, counts[0])) not in counts:
            cause = f"this line counts {stated:,.0f}, but the file lists {counts[0]:,}. Mend one."
            raise lines.fault(lines.positions[setting], cause)


def _first_terminal(lines: Lines) -> int:
    for tag in ("T", "TP", "PV"):
        if lines.lists[tag]:
            return int(lines.lists[tag][0][1][0, 0])
    raise InputError(f"a limit needs a root, and {lines.name} has no terminal. Give --root.")
