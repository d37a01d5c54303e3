"""STP files are read with their quirks, and a fault is named by its line."""

import gzip

import numpy as np
import pytest

from geosteiner import InputError, Problem
from geosteiner.inputs.stp import read_stp
from geosteiner.outputs.stp import write_stp

SMALL = """33D32945 STP File, STP Format Version 1.0
SECTION Comment
Name "E 1 2"
END

SECTION Graph
Nodes 3
Edges 2
E 1 2 4
E 2 3 0.5
END

SECTION Terminals
Terminals 2
TP 3 9
T 2
END
EOF
"""


@pytest.fixture
def stp(tmp_path):
    def read(text, **settings):
        (tmp_path / "a.stp").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_stp(tmp_path / "a.stp", **settings)

    return read


@pytest.mark.parametrize(
    "text",
    [
        SMALL,
        SMALL.lower().replace(" ", "\t ").replace("\n", " \r\n "),
        SMALL[SMALL.index("SECTION Graph") :].replace("EOF", "SECTION Tree\nb 1\nEND"),
        SMALL.replace("E 2 3 0.5", "\n# a remark\nE 2 3 5e-1 # another"),
        gzip.compress(SMALL.encode("utf-8-sig")),
    ],
    ids=["plain", "spacing", "pace", "remarks", "gzip"],
)
def test_the_quirks_of_published_sets(stp, text):
    problem = stp(text)
    assert (problem.tail.tolist(), problem.head.tolist()) == ([0, 1], [1, 2])
    assert (problem.cost.tolist(), problem.prize.tolist()) == ([4, 0.5], [0, 0, 9])
    assert (problem.required.tolist(), problem.root) == ([False, True, False], None)


def test_a_limit_makes_the_first_terminal_the_root(stp):
    assert stp(SMALL, max_hops=2).root == 1
    assert stp(SMALL, budget=2, root=3).root == 2


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("E 2 3 0.5", "E 2 3", 10),
        ("E 2 3 0.5", "E 2 4 1", 10),
        ("E 2 3 0.5", "E 2 3 -1", 10),
        ("E 2 3 0.5", "E 2 3 nan", 10),
        ("E 2 3 0.5", "E 2.5 3 1", 10),
        ("E 2 3 0.5", "A 2 3 1", 10),
        ("E 2 3 0.5\n", "", 8),
        ("T 2", "T 0", 16),
        ("T 2", "TP 3 1", 16),
        ("T 2\nEND\nEOF", "T 2", 13),
        ("Nodes 3", "Nodes 999999999999", 7),
        ("SECTION Comment", "id,name", 2),
    ],
)
def test_a_fault_is_named_by_its_line(stp, old, new, line):
    with pytest.raises(InputError, match=f"a.stp, line {line}:"):
        stp(SMALL.replace(old, new))


@pytest.mark.parametrize("wrong", ["E 1 2", "E 1 2 x", "E 1 2 -3", "E 1 9 3", "E 1 2 3 4"])
def test_the_line_is_also_found_in_a_long_run(stp, wrong):
    """Long runs take another path through the reader."""
    edges = ["E 1 2 4"] * 700 + [wrong] + ["E 1 2 4"] * 300
    with pytest.raises(InputError, match="line 709:"):
        stp(SMALL.replace("Edges 2", "Edges 1002").replace("E 1 2 4", "\n".join(edges)))


@pytest.mark.parametrize(
    "settings",
    [
        {"required": [1, 0, 1]},
        {"required": [1, 0, 1], "root": 2, "max_hops": 2},
        {"prize": [0, 1 / 3, 1e9], "required": [1, 0, 0], "root": 1},
        {"prize": [0, 2, 3], "root": 0, "objective": "revenue", "budget": 0.1},
        {"prize": [0, 2, 3], "root": 0, "objective": "revenue", "required": [0, 1, 0]},
    ],
)
def test_what_is_written_reads_back_exactly(tmp_path, settings):
    problem = Problem(3, [0, 1], [1, 2], [0.1 + 0.2, 1e-7], **settings)
    write_stp(problem, tmp_path / "a.stp")
    for name, value in vars(read_stp(tmp_path / "a.stp")).items():
        assert np.array_equal(value, getattr(problem, name)), name


def test_a_limit_that_the_format_lacks_is_not_dropped_in_silence(tmp_path):
    with pytest.warns(UserWarning, match="length limit"):
        write_stp(Problem(2, [0], [1], [1], root=0, max_length=5), tmp_path / "a.stp")
