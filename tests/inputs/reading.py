"""Shorthands for reading a layer as a job would."""

from geosteiner.inputs.crs import project_layers
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.layers import read_layer
from tests.maps import CRS, lines, points

STREET = lines([(0, 0), (1000, 0)], name=["Väylä"])
HOMES = points(
    (900, 10), (950, 10), (500, 200), worth=[600.5, 700, 150], name=["Åsa", "Müller", "Zoë"]
)

_SHAPES = {"--streets": ("line",), "--customers": ("point", "polygon")}


def read(source, flag="--customers", findings=None, **settings):
    """The layer in the test maps' CRS, and the codes of what was found."""
    findings = Findings() if findings is None else findings
    source = source if hasattr(source, "to_crs") else str(source)
    layer = read_layer(source, flag, _SHAPES[flag], findings, **settings)
    crs, (layer,) = project_layers([layer], CRS, findings)
    return layer, findings.to_frame(crs)["code"].tolist()


def read_together(streets, customers, crs=None):
    findings = Findings()
    layers = [
        read_layer(source, flag, _SHAPES[flag], findings)
        for flag, source in zip(_SHAPES, (streets, customers), strict=True)
    ]
    crs, layers = project_layers(layers, crs, findings)
    return *layers, findings.to_frame(crs)
