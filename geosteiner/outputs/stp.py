"""Write a problem as an STP file, for other solvers."""

from __future__ import annotations

import gzip
import warnings
from collections.abc import Iterator
from pathlib import Path

from geosteiner.graph.arrays import where
from geosteiner.inputs.sources import PathSource
from geosteiner.outputs.safe_files import replacing
from geosteiner.steiner.problem import Problem


def write_stp(problem: Problem, destination: PathSource) -> None:
    """Vertex v is written as v + 1. A name that ends in .gz gets a gzipped file."""
    path = Path(destination)
    omitted = _inexpressible(problem)
    if omitted:
        message = f"{path.name} leaves out the {omitted}, which the STP format cannot state."
        warnings.warn(message, stacklevel=2)
    sections = (_comment(problem, omitted), _graph(problem), _terminals(problem))
    text = "33D32945 STP File, STP Format Version 1.0\n\n"
    text += "".join("\n".join(lines) + "\nEND\n\n" for lines in sections) + "EOF\n"
    data = gzip.compress(text.encode(), 6, mtime=0) if path.suffix == ".gz" else text.encode()
    with replacing(path) as draft:
        draft.write_bytes(data)


def _hop_limit(problem: Problem) -> int | None:
    """In the format, every edge is a hop."""
    return problem.max_hops if problem.hops.all() else None


def _inexpressible(problem: Problem) -> str:
    omitted = {
        "hop limit": problem.max_hops != _hop_limit(problem),
        "length limit": problem.max_length is not None,
    }
    return " and the ".join(name for name, is_omitted in omitted.items() if is_omitted)


def _comment(problem: Problem, omitted: str) -> Iterator[str]:
    yield from ("SECTION Comment", 'Creator "geosteiner"')
    if problem.objective == "profit" and problem.prize.any():
        rooted = "Rooted " * (problem.root is not None)
        yield f'Problem "{rooted}Prize-Collecting Steiner Problem in Graphs"'
    if omitted:
        yield f'Remark "Without the {omitted}"'


def _graph(problem: Problem) -> Iterator[str]:
    yield from ("SECTION Graph", f"Nodes {problem.vertex_count}", f"Edges {len(problem.cost)}")
    if problem.root is not None and problem.objective == "revenue":
        yield f"Root {problem.root + 1}"
    if problem.budget is not None:
        yield f"Budget {problem.budget!r}"
    if _hop_limit(problem) is not None:
        yield f"HopLimit {problem.max_hops}"
    columns = (problem.tail + 1, problem.head + 1, problem.cost)
    yield from map("E {} {} {!r}".format, *(column.tolist() for column in columns))


def _terminals(problem: Problem) -> Iterator[str]:
    required, prized = (where(problem.required) + 1).tolist(), where(problem.prize > 0)
    prizes = ((prized + 1).tolist(), problem.prize[prized].tolist())
    root = [] if problem.root is None else [problem.root + 1]
    if problem.objective == "revenue":
        if required:
            yield from ("SECTION Terminals", f"Terminals {len(required)}")
            yield from (*map("T {}".format, required), "END", "")
        prizes = prizes if len(prized) else ([1], [0.0])  # a PV line is what says "revenue"
        yield from ("SECTION ProfitableVertices", f"ProfitableVertices {len(prizes[0])}")
        yield from map("PV {} {!r}".format, *prizes)
    elif len(prized):
        yield from ("SECTION Terminals", f"Terminals {len(root) + len(required) + len(prized)}")
        yield from (*map("RootP {}".format, root), *map("T {}".format, required))
        yield from map("TP {} {!r}".format, *prizes)
    else:
        terminals = list(dict.fromkeys(root + required))
        yield from ("SECTION Terminals", f"Terminals {len(terminals)}")
        yield from (*map("Root {}".format, root), *map("T {}".format, terminals))
