"""The stated limits on what is read. Each is checked before the memory for it is taken."""

from __future__ import annotations

from dataclasses import dataclass

from geosteiner.errors import InputError


@dataclass(frozen=True)
class Limit:
    most: int
    noun: str
    cure: str = "Cut out the area that you need, and give that."

    def check(self, count: int, name: str) -> None:
        if count > self.most:
            raise InputError(
                f"{name} is past the limit of {self.most:,} {self.noun}: it has at least "
                f"{count:,}. {self.cure}"
            )


FEATURES = Limit(5_000_000, "features")
VERTICES = Limit(20_000_000, "vertices")
CELLS = Limit(50_000_000, "cells in a table", "Keep only the rows and columns that you need.")
SHEET_CELLS = Limit(20_000_000, "cells in a sheet", "Delete stray cells, or save it as CSV.")
ATTRIBUTE_BYTES = Limit(500_000_000, "bytes of attributes", "Keep only the fields that you need.")
COLUMNS = Limit(1_900, "columns", "Keep only those that you need.")  # SQLite takes 2,000
UNPACKED_BYTES = Limit(1_000_000_000, "unpacked bytes", "Unpack it, and give the file inside.")
ARCHIVE_FILES = Limit(10_000, "files in an archive", "Unpack it, and give the file that you need.")
GEOMETRY_BYTES = Limit(100_000_000, "bytes in one geometry", "Simplify it, or split it.")
TABLE_LINES = Limit(5_000_000, "lines in a table")
TABLE_BYTES = Limit(250_000_000, "bytes in a table", "Save it as a GeoPackage.")
SCENARIO_BYTES = Limit(1_000_000, "bytes in a scenario file", "Check that it is the right file.")
GRAPH_VERTICES = Limit(20_000_000, "vertices in a graph", "Check the header, or split the graph.")
GRAPH_EDGES = Limit(40_000_000, "edges in a graph", "Check the header, or split the graph.")
GRAPH_BYTES = Limit(1_000_000_000, "unpacked bytes in a graph file", "Split the graph.")
