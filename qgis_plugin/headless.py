"""QGIS without a window, and layers to run it on, for the tests and the benchmark."""

from __future__ import annotations

import contextlib
import random
import sys
from collections.abc import Iterator, Sequence
from typing import Any

from qgis.core import QgsApplication, QgsFeature, QgsGeometry, QgsProject, QgsVectorLayer

from qgis_plugin.profile import Profile

EAST, NORTH = 500_000, 6_700_000


@contextlib.contextmanager
def start(profile: Profile) -> Iterator[Any]:
    application = QgsApplication([], False, str(profile.folder))
    application.initQgis()
    sys.path[:0] = [f"{application.pkgDataPath()}/python/plugins", str(profile.plugins)]
    import geosteiner_qgis
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = geosteiner_qgis.classFactory(None)
    plugin.initProcessing()
    yield application
    plugin.unload()
    application.exitQgis()


def memory(shape: str, name: str, features: Sequence[Sequence[Any]], fields: str = "") -> Any:
    """A layer in the project. Each feature is its places and then its values."""
    layer = QgsVectorLayer(f"{shape}?crs=EPSG:3067&{fields}", name, "memory")
    layer.dataProvider().addFeatures([feature(layer, *each) for each in features])
    return QgsProject.instance().addMapLayer(layer)


def feature(layer: Any, places: Sequence[tuple[float, float]], *values: Any) -> Any:
    """Places are in metres from EAST and NORTH."""
    made = QgsFeature(layer.fields())
    text = ", ".join(f"{EAST + x} {NORTH + y}" for x, y in places)
    made.setGeometry(QgsGeometry.fromWkt(f"{'LineString' if places[1:] else 'Point'} ({text})"))
    made.setAttributes(list(values))
    return made


def hard_town(side: int = 70) -> dict[str, Any]:
    """A grid with many ties, whose best plan takes far longer to prove than anyone waits."""
    corners = [(x * 50, y * 50) for x in range(side) for y in range(side)]
    streets = [([(x, y), (x + dx, y + 50 - dx)],) for x, y in corners for dx in (0, 50)]
    homes = [([(x + 1, y + 1)],) for x, y in random.Random(1).sample(corners, len(corners) // 8)]
    return {
        "STREETS": memory("LineString", "Grid", streets),
        "CUSTOMERS": memory("Point", "Homes", homes),
        "SOURCE": memory("Point", "Exchange", [([(0, 0)],)]),
        "TIME_LIMIT": 300,
        "GAP": 0,
    }
