"""Every format that the docs promise gives the same features, however it is packed."""

import gzip
import http.server
import json
import shutil
import struct
import threading
import zipfile

import numpy as np
import pyarrow as pa
import pyogrio
import pytest
import shapely

from geosteiner import InputError
from geosteiner.inputs.wholeness import check_whole
from tests.inputs.reading import HOMES, STREET, read
from tests.maps import CRS, ORIGIN, frame, lines, points


def assert_same_places(layer, expected):
    assert len(layer) == len(expected)
    assert (shapely.hausdorff_distance(layer.geometry, expected.geometry.array) < 0.02).all()


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, file in files.items():
            archive.writestr(name, file if isinstance(file, bytes) else file.read_bytes())
    return path


DRIVERS = {
    "gpkg": "GPKG",
    "shp": "ESRI Shapefile",
    "geojson": "GeoJSON",
    "fgb": "FlatGeobuf",
    "kml": "LIBKML",
    "gdb": "OpenFileGDB",
    "gml": "GML",
    "tab": "MapInfo File",
}


@pytest.mark.parametrize("suffix", DRIVERS)
def test_each_format_keeps_places_and_text(tmp_path, suffix):
    path = tmp_path / f"homes.{suffix}"
    settings = {"SPATIAL_INDEX": "NO"} if suffix == "fgb" else {}
    HOMES.to_crs(4326 if suffix == "kml" else CRS).to_file(path, DRIVERS[suffix], **settings)
    before = sorted(tmp_path.rglob("*"))
    layer, _ = read(path)
    assert_same_places(layer, HOMES)
    assert layer.column("NAME").tolist() == HOMES["name"].tolist()
    assert layer.amounts("worth", "--prize").tolist() == HOMES["worth"].tolist()
    assert sorted(tmp_path.rglob("*")) == before, "reading left a file beside the input"


def test_geoparquet_kmz_and_gzip(tmp_path):
    """Formats that are not simply handed to GDAL."""
    HOMES.to_parquet(tmp_path / "homes.parquet")
    HOMES.to_crs(4326).to_file(tmp_path / "a.kml", "KML")
    zipped(tmp_path / "homes.kmz", {"doc.kml": tmp_path / "a.kml", "files/pin.png": b"x"})
    (tmp_path / "homes.geojson.gz").write_bytes(
        gzip.compress(HOMES.to_json(to_wgs84=True).encode())
    )
    for name in ("homes.parquet", "homes.kmz", "homes.geojson.gz"):
        assert_same_places(read(tmp_path / name)[0], HOMES)


def test_a_drawing_has_layers_of_its_own_and_outlines_as_closed_lines(tmp_path):
    shapes = [shapely.LineString([(0, 0), (1000, 0)]), shapely.box(5, 5, 15, 15).exterior]
    frame(shapes, Layer=["ROADS", "HOUSES"]).to_file(tmp_path / "site.dxf")
    assert_same_places(read(f"{tmp_path}/site.dxf:roads", "--streets", input_crs=CRS)[0], STREET)
    houses, _ = read(f"{tmp_path}/site.dxf:HOUSES", input_crs=CRS)
    assert shapely.area(houses.geometry) == pytest.approx([100])
    with pytest.raises(InputError, match="--input-crs"):
        read(tmp_path / "site.dxf", "--streets")


def test_a_shapefile_deep_in_a_zip_in_mixed_case(tmp_path):
    """As councils hand them out: beside another layer, notes, and a Mac's hidden copies."""
    STREET.to_file(tmp_path / "roads.shp")
    HOMES.to_file(tmp_path / "homes.shp")
    names = {"shp": "ROADS.Shp", "shx": "roads.SHX", "dbf": "Roads.DBF", "prj": "ROADS.prj"}
    files = {f"GIS/2024/{name}": tmp_path / f"roads.{part}" for part, name in names.items()}
    files |= {f"../{part.name}": part for part in tmp_path.glob("homes.*")}
    files |= {"__MACOSX/GIS/._ROADS.shp": b"junk", "licence.json": b"{}", "read me.txt": b"hello"}
    archive = zipped(tmp_path / "download.ZIP", files)
    assert read(archive, "--streets")[0].column("name").tolist() == ["Väylä"]
    assert_same_places(read(archive)[0], HOMES)
    assert_same_places(read(f"{archive}:homes.shp")[0], HOMES)


def test_a_zipped_geodatabase_a_zipped_table_and_a_folder(tmp_path):
    HOMES.to_file(tmp_path / "city.gdb", driver="OpenFileGDB")
    shutil.make_archive(tmp_path / "city.gdb", "zip", tmp_path, "city.gdb")
    table = HOMES.to_crs(4326).get_coordinates().set_axis(["lon", "lat"], axis=1).to_csv()
    zipped(tmp_path / "list.zip", {"homes.csv": table.encode()})
    (tmp_path / "folder").mkdir()
    HOMES.to_file(tmp_path / "folder/homes.shp")
    for name in ("city.gdb.zip", "list.zip", "folder", "folder/homes.dbf"):
        assert_same_places(read(tmp_path / name)[0], HOMES)


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
@pytest.mark.parametrize("stem", ["a b ä", "what?!", "no#1;x", "it's", "a:b", "[red]"])
def test_odd_letters_in_names_are_only_letters(tmp_path, stem, suffix):
    HOMES.to_file(tmp_path / f"plain.{suffix}")
    (folder := tmp_path / stem).mkdir()
    for part in tmp_path.glob("plain.*"):
        part.rename(folder / f"{stem}{part.suffix}")
    assert_same_places(read(folder / f"{stem}.{suffix}")[0], HOMES)


def test_layers_are_named_in_three_ways_and_never_guessed(tmp_path):
    path = tmp_path / "base.gpkg"
    odd = 'x"; DROP TABLE roads; --'
    STREET.to_file(path, layer="roads")
    HOMES.to_file(path, layer=odd)
    assert len(read(path)[0]) == len(read(f"{path}:{odd}")[0]) == 3
    STREET.to_file(path, layer="rivers")
    with pytest.raises(InputError, match="roads, rivers"):
        read(path, "--streets")
    assert len(read(f"{path}|layername=ROADS", "--streets")[0]) == 1
    with pytest.raises(InputError, match='Did you mean "roads"'):
        read(f"{path}:raods", "--streets")
    with pytest.raises(InputError, match="subset"):
        read(f"{path}|layername=roads|subset=a=1", "--streets")


NAMES = {
    "cp1252": ["Åkerö", "Müller", "Zoë"],
    "cp1250": ["Łódź", "Żółć", "Częstochowa"],
    "cp1251": ["Москва", "Тверь", "Псков"],
    "cp1253": ["Αθήνα", "Πάτρα", "Λάρισα"],
    "cp850": ["Köln", "Müller", "Straße"],
    "utf-8": ["Łódź", "Москва", "東京"],
}


@pytest.mark.parametrize("claim", [None, "UTF-8", "1252", "true"])
@pytest.mark.parametrize("encoding", NAMES)
def test_a_shapefile_in_any_code_page_with_any_claim(tmp_path, encoding, claim):
    """Other tools fail on these or garble them in silence."""
    HOMES.assign(name=NAMES[encoding]).to_file(tmp_path / "homes.shp", encoding=encoding)
    (tmp_path / "homes.cpg").unlink(missing_ok=True)
    if claim:
        (tmp_path / "homes.cpg").write_text(encoding if claim == "true" else claim)
    layer, codes = read(tmp_path / "homes.shp")
    assert layer.column("name").tolist() == NAMES[encoding]
    is_stated = claim == "true" or (claim, encoding) in [("1252", "cp1252"), ("UTF-8", "utf-8")]
    assert codes == (
        [] if is_stated or (claim, encoding) == (None, "utf-8") else ["encoding_guessed"]
    )


def test_the_encoding_option_settles_it(tmp_path):
    HOMES.assign(name=["東京", "大阪", "京都"]).to_file(tmp_path / "homes.shp", encoding="cp932")
    (tmp_path / "homes.cpg").unlink()
    assert read(tmp_path / "homes.shp", encoding="cp932")[0].column("name")[0] == "東京"


def test_geojson_that_breaks_its_own_rules(tmp_path):
    """Saved in a code page, and in metres with no word of it."""
    data = json.loads(HOMES.to_json())
    del data["crs"]
    (tmp_path / "homes.geojson").write_bytes(json.dumps(data, ensure_ascii=False).encode("cp1252"))
    with pytest.raises(InputError, match="--input-crs"):
        read(tmp_path / "homes.geojson")
    layer, codes = read(tmp_path / "homes.geojson", input_crs=CRS)
    assert_same_places(layer, HOMES)
    assert layer.column("name")[0] == "Åsa"
    assert sorted(codes) == ["crs_replaced", "encoding_guessed"]


def test_an_openstreetmap_extract_gives_roads_with_levels_and_buildings(tmp_path):
    corners = [(15, 54.1), (15.001, 54.1), (15.001, 54.101), (15, 54.101)]
    nodes = "".join(f'<node id="{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in enumerate(corners, 1))
    ways = [
        ([1, 2], {"highway": "primary", "bridge": "yes", "layer": "1"}),
        ([2, 3], {"highway": "proposed"}),
        ([3, 4], {"waterway": "river"}),
        ([1, 2, 3, 4, 1], {"highway": "service"}),
        ([1, 2, 3, 1], {"building": "house", "addr:street": "A &quot;B&quot;"}),
        ([1, 3, 4, 1], {"landuse": "grass"}),
    ]
    text = "".join(
        f'<way id="{number}">'
        + "".join(f'<nd ref="{node}"/>' for node in path)
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        + "</way>"
        for number, (path, tags) in enumerate(ways, 1)
    )
    (tmp_path / "town.osm").write_text(
        f'<?xml version="1.0"?><osm version="0.6">{nodes}{text}</osm>'
    )
    streets, _ = read(tmp_path / "town.osm", "--streets")
    assert streets.frame[["highway", "bridge", "layer"]].fillna("").to_numpy().tolist() == [
        ["primary", "yes", "1"],
        ["service", "", ""],
    ]
    buildings, _ = read(tmp_path / "town.osm")
    assert buildings.frame[["osm_id", "addr_street"]].to_numpy().tolist() == [["5", 'A "B"']]


@pytest.mark.parametrize("ways_first", [False, True])
@pytest.mark.parametrize("ids", [(30, 10, 20), (-1, -2, -3)])
def test_openstreetmap_in_the_order_of_editors_and_of_overpass(tmp_path, ids, ways_first):
    """JOSM numbers new nodes downward, and Overpass lists them by place, after their ways."""
    nodes = "".join(f'<node id="{n}" lon="15.00{at}" lat="54.1"/>' for at, n in enumerate(ids))
    ways = "".join(
        f'<way id="{one}"><nd ref="{one}"/><nd ref="{other}"/><tag k="highway" v="path"/></way>'
        for one, other in (ids[:2], ids[1:])
    )
    body = ways + nodes if ways_first else nodes + ways
    (tmp_path / "town.osm").write_text(f'<?xml version="1.0"?><osm version="0.6">{body}</osm>')
    streets, _ = read(tmp_path / "town.osm", "--streets")
    assert shapely.length(streets.geometry) == pytest.approx([65.4, 65.4], abs=0.1)


def test_a_large_overpass_download_loses_no_way(tmp_path):
    """GDAL gives up on a way once 75,000 wait for their nodes."""
    way = '<way id="{}"><nd ref="1"/><nd ref="2"/><tag k="highway" v="path"/></way>'
    ways = "".join(map(way.format, range(1, 80_001)))
    nodes = '<node id="1" lon="15" lat="54.1"/><node id="2" lon="15.001" lat="54.1"/>'
    (tmp_path / "town.osm").write_text(f'<osm version="0.6">{ways}{nodes}</osm>')
    assert len(read(tmp_path / "town.osm", "--streets")[0]) == 80_000


def test_an_openstreetmap_file_that_is_broken_midway_is_refused(tmp_path):
    way = '<way id="{}"><nd ref="1"/><nd ref="2"/><tag k="highway" v="path"/></way>'
    ways = "".join(map(way.format, range(1, 3000))) + "<way & " + way.format(3000)
    nodes = '<node id="1" lon="15" lat="54.1"/><node id="2" lon="15.001" lat="54.1"/>'
    (tmp_path / "town.osm").write_text(f'<osm version="0.6">{nodes}{ways}</osm>')
    with pytest.raises(InputError, match="cannot be read"):
        read(tmp_path / "town.osm", "--streets")


def test_an_arc_keeps_its_length(tmp_path):
    """Surveyors' files have true curves, which shapely cannot measure."""
    corners = np.array([(0, 0), (100, 100), (200, 0)]) + ORIGIN
    arc = struct.pack("<BII6d", 1, 8, 3, *corners.ravel())
    settings = {"geometry_name": "geom", "geometry_type": "Unknown", "crs": CRS}
    pyogrio.write_arrow(pa.table({"geom": [arc]}), tmp_path / "bend.gpkg", **settings)
    layer, codes = read(tmp_path / "bend.gpkg", "--streets")
    assert shapely.length(layer.geometry) == pytest.approx([100 * np.pi], rel=1e-3)
    assert codes == ["curves_straightened"]


def test_an_identifier_that_is_the_primary_key_is_kept(tmp_path):
    HOMES.assign(uprn=[11, 22, 33]).to_file(tmp_path / "homes.gpkg", FID="uprn")
    assert read(tmp_path / "homes.gpkg")[0].column("uprn").tolist() == [11, 22, 33]


@pytest.mark.parametrize(
    "name", ["a.gpkg", "a.shp", "a.dbf", "a.shx", "a.geojson", "a.fgb", "a.gml"]
)
def test_a_download_that_was_cut_short_is_refused(tmp_path, name):
    """It must not pass for a smaller layer."""
    whole = tmp_path / name.replace(".dbf", ".shp").replace(".shx", ".shp")
    points(*((x, 0) for x in range(500)), worth=range(500)).to_file(whole)
    data = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(data[: len(data) * 2 // 3])
    with pytest.raises(InputError, match=whole.name):
        read(whole)


@pytest.mark.parametrize(
    ("suffix", "driver"),
    [
        *[("gpkg", "GPKG"), ("sqlite", "SQLite"), ("gml", "GML"), ("kml", "KML"), ("dxf", "DXF")],
        *[("geojson", "GeoJSON"), ("geojsonl", "GeoJSONSeq"), ("mif", "MapInfo File")],
    ],
)
def test_damage_in_the_middle_of_a_file_is_not_taken_for_its_end(tmp_path, suffix, driver):
    path, settings = tmp_path / f"roads.{suffix}", {"input_crs": "EPSG:4326"}
    roads = lines(*[[(x, 0), (x, 50)] for x in range(3000)]).to_crs(4326)
    (roads if suffix == "dxf" else roads.assign(lanes=2)).to_file(path, driver=driver)
    assert len(read(path, "--streets", **settings)[0]) == 3000
    data = bytearray(path.read_bytes())
    middle = len(data) // 3 if suffix == "gpkg" else len(data) * 2 // 3  # not in its index
    data[middle : middle + 5000] = bytes(5000)
    path.write_bytes(data)
    with pytest.raises(InputError, match=f"roads.{suffix} (cannot be read|is damaged)"):
        read(path, "--streets", **settings)


def test_nothing_is_fetched_from_a_network(tmp_path):
    """Neither for an address given as a path, nor for one inside a file."""
    requests = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def log_message(self, *_):
            requests.append(self.path)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/homes.geojson"
        pointer = f'<OGRVRTLayer name="a"><SrcDataSource>{url}</SrcDataSource></OGRVRTLayer>'
        (tmp_path / "a.vrt").write_text(f"<OGRVRTDataSource>{pointer}</OGRVRTDataSource>")
        for source in (url, f"/vsicurl/{url}", tmp_path / "a.vrt"):
            with pytest.raises(InputError, match=r"not a local file|data elsewhere"):
                read(source)
        linked = json.loads(HOMES.to_json(to_wgs84=True))
        linked["crs"] = {"type": "link", "properties": {"href": url}}
        (tmp_path / "a.geojson").write_text(json.dumps(linked))
        assert_same_places(read(tmp_path / "a.geojson")[0], HOMES)
        server.shutdown()
    assert requests == []


def test_an_openstreetmap_download_that_was_cut_short_is_refused(tmp_path):
    """GDAL would read the blocks before the cut, and say nothing."""
    blocks = b""
    for kind in (b"OSMHeader", b"OSMData"):
        header = b"\n" + bytes([len(kind)]) + kind + b"\x18\x82\x01"
        blocks += struct.pack(">I", len(header)) + header + bytes(130)
    (path := tmp_path / "a.osm.pbf").write_bytes(blocks)
    check_whole(path)
    path.write_bytes(blocks[:-1])
    with pytest.raises(InputError, match="cut short"):
        read(path, "--streets")
