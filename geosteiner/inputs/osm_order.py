"""Put an OpenStreetMap XML file in the order that GDAL needs: nodes, ways, relations.

Overpass lists ways before their nodes. GDAL holds only so many ways back, and drops the rest in
silence.
"""

from __future__ import annotations

import mmap
import re
from itertools import groupby, pairwise
from pathlib import Path

_START = re.compile(rb"<(node|way|relation)[\s>]")
_RANK = {b"node": 0, b"way": 1, b"relation": 2}


def in_order(path: Path, copy: Path) -> Path:
    """`path` itself if it is in order, or else `copy`, which is then written."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        way, relation = text.find(b"<way"), text.find(b"<relation")
        late_nodes = way >= 0 and text.find(b"<node", way) >= 0
        if not late_nodes and not (relation >= 0 and text.find(b"<way", relation) >= 0):
            return path
        runs = groupby(_START.finditer(text), lambda start: _RANK[start[1]])
        starts = [(rank, next(run).start()) for rank, run in runs]
        starts.append((len(_RANK), text.rfind(b"</osm")))
        spans = sorted((rank, start, end) for (rank, start), (_, end) in pairwise(starts))
        with copy.open("wb") as ordered:
            ordered.write(text[: starts[0][1]])
            ordered.writelines(text[start:end] for _, start, end in spans)
            ordered.write(text[starts[-1][1] :])
    return copy
