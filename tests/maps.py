"""Small maps for tests, drawn in metres from a spot where UTM is nearly true."""

import geopandas as gpd
import shapely

CRS = "EPSG:32633"
ORIGIN = (500_000, 6_000_000)


def frame(shapes, **columns):
    placed = gpd.GeoSeries(list(shapes), crs=CRS).translate(*ORIGIN)
    return gpd.GeoDataFrame(columns, geometry=placed)


def lines(*paths, **columns):
    return frame(map(shapely.LineString, paths), **columns)


def points(*places, **columns):
    return frame([None if place is None else shapely.Point(place) for place in places], **columns)
