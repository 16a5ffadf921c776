"""Boundaries as portals ship them, and coordinate systems. The site is the square's corner unless said."""

import json
import math
import sqlite3
import sys
import warnings
import zipfile

import dask.array as da
import dask.dataframe as dd
import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from test_regions import SIGNS, on_triangles

from problems import DistortionWarning, locate
from tropical import TropicalError

TOWNS = [(4.0, 52.0), (4.3, 52.1), (4.6, 52.4)]
RING = [[4, 52], [4.1, 52], [4.1, 52.1], [4, 52.1], [4, 52]]
SQUARE = {"type": "Polygon", "coordinates": [RING]}
WKT = shapely.Polygon(RING).wkt
INSIDE = locate(TOWNS, within=RING, geographic=True).minimum
FREE = locate(TOWNS, geographic=True).minimum
POINTS = "name,lon,lat\n" + "".join(f"T{k},{x},{y}\n" for k, (x, y) in enumerate(TOWNS))


def point(x, y):
    return {"type": "Point", "coordinates": [x, y]}


def line(corners):
    return {"type": "LineString", "coordinates": corners}


def features(*geometries, **members):
    each = [{"type": "Feature", "properties": {}, "geometry": x} for x in geometries]
    return json.dumps({"type": "FeatureCollection", **members, "features": each})


def kml(*folders):
    inner = "".join(f"<Folder><name>{name}</name>{body}</Folder>" for name, body in folders)
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{inner}</Document></kml>'


def placemark(geometry, fields=""):
    return f"<Placemark>{fields}{geometry}</Placemark>"


def kml_point(x, y):
    return f"<Point><coordinates>{x}, {y}</coordinates></Point>"


CORNERS = " ".join(f"{x},{y}" for x, y in RING)
KML_SQUARE = f"<Polygon><outerBoundaryIs><LinearRing><coordinates>{CORNERS}</coordinates></LinearRing></outerBoundaryIs></Polygon>"  # noqa: E501


def gpx(track):
    stops = "".join(f'<wpt lon="{x}" lat="{y}"/>' for x, y in [(4, 52), (4.01, 52), (4, 52.01)])
    halves = (
        "".join(f'<trkpt lon="{x}" lat="{y}"/>' for x, y in part) for part in (track[:2], track[2:])
    )
    return f'<gpx version="1.1">{stops}<trk>{"".join(f"<trkseg>{x}</trkseg>" for x in halves)}</trk></gpx>'


@pytest.fixture
def ask(run, tmp_path, monkeypatch):
    """The command's JSON, or its error, after these files have been written beside the points."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, **files):
        for name, contents in {"points": POINTS, **files}.items():
            (tmp_path / name).write_bytes(
                contents.encode() if isinstance(contents, str) else contents
            )
        status, output, error = run("locate", *arguments, "--json")
        return error if status else json.loads(output)

    return call


LOOP = [[4, 52], [4.1, 52], [4.1, 52.1], [4, 52.1], [4, 51.9999], [3.9999, 52], [4, 52]]
QUOTED = json.dumps({"coordinates": [RING], "type": "Polygon"}).replace('"', '""')
REGIONS = {
    "sliver": (
        features({"type": "Polygon", "coordinates": [LOOP]}),
        "0.00005% of the area was in doubt",
    ),
    "collapsed": (
        features(
            {"type": "MultiPolygon", "coordinates": [[RING], [[[5, 53], [6, 53], [5, 53]]], []]}
        ),
        "1 polygon without area",
    ),
    "label": (
        features(SQUARE, point(4.05, 52.05), line(RING[:2]), None),
        "1 line, 1 point and 1 empty",
    ),
    "ways": (features(line(RING[:3]), line(RING[:1:-1])), "1 closed line"),
    "wkt": (WKT.replace(", ", ",\n  "), "1 polygon."),
    "wkt under a header": (f"geometry\n{WKT}\r\nPOLYGON EMPTY\n", "1 empty part"),
    "wkb": (f"geom\n\\x{shapely.Polygon(RING).wkb_hex}\n", "from the column geom"),
    "no numbers": (f"name;shape\nnone;\nold town;{WKT}\n", "from the column shape"),
    "centres too": (f'Geo Point;Geo Shape\n52.05, 4.05;"{QUOTED}"\n', "from the column Geo Shape"),
    "records": (json.dumps([{"lat": 52, "lon": 4, "area": SQUARE}]), "from the column area"),
    "kml": (
        kml(("a", placemark(f"<MultiGeometry>{kml_point(4, 52)}{KML_SQUARE}</MultiGeometry>"))),
        "1 point",
    ),
    "track": (gpx(RING), "Read the tracks"),
    "walked track": (gpx([*RING[:4], [4, 52.001]]), "1 closed line"),
    "corners": (
        "lon,lat\n" + CORNERS.replace(" ", "\n"),
        "corners are the 5 lines of the columns lon, lat",
    ),
}


@pytest.mark.parametrize("name", REGIONS)
def test_a_region_is_read_and_named(ask, name):
    contents, words = REGIONS[name]
    found = ask("points", "--within", "region", region=contents)
    assert found["minimum"] == pytest.approx(INSIDE)
    assert words in " ".join(found["notes"])
    solution = locate(TOWNS, within="region", geographic=True)
    assert solution.minimum == pytest.approx(INSIDE)
    assert words in " ".join(solution.notes)


def test_an_open_track_leaves_the_waypoints_as_corners(ask):
    notes = " ".join(ask("points", "--within", "a", a=gpx(RING[:4]))["notes"])
    assert "Read the waypoints" in notes
    assert "does not end near its start" in notes


BOW_TIE = {
    "type": "Polygon",
    "coordinates": [[[4, 52], [4.1, 52.1], [4.1, 52], [4, 52.1], [4, 52]]],
}
NESTED = [[4.01, 52.01], [4.02, 52.01], [4.02, 52.02], [4.01, 52.01]]


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        (
            features(SQUARE, BOW_TIE),
            "In a, feature 2: The polygon has no clear inside: its sides cross at (4.05, 52.05)",
        ),
        (f"n;wkt\n1;{WKT}\n2;POLYGON ((4 52, 5\n", "line 3"),
        (features(line(RING[:3])), "LineString, which has no inside"),
        (features(line(RING), line(NESTED)), "may or may not be a hole"),
        ('{"type": "Topology", "objects": {}}', "TopoJSON"),
        (b"fgb\x03fgb\x00\x10", "FlatGeobuf"),
        ('<?xml version="1.0"?>\n<osm version="0.6"><node lat="1" lon="2"/></osm>', "OSM XML"),
        (b"\x00\x00\x00\x0d\x0a\x09OSMHeader", "PBF"),
        ('{"geometryType": "esriGeometryPolygon", "features": []}', "Esri"),
    ],
)
def test_what_is_no_region_is_refused_by_name(ask, contents, words):
    assert words in ask("points", "--within", "a", a=contents)


MIXED = {
    "geojson": features(
        *(point(*x) for x in TOWNS[:2]), shapely.Point(TOWNS[2]).buffer(0.001).__geo_interface__
    ),
    "table": "a;wkt\n"
    + "".join(
        f"T;{shapely.Point(x).buffer(0.001, 1) if x[0] > 4.5 else shapely.Point(x)}\n"
        for x in TOWNS
    ),
}


@pytest.mark.parametrize("name", MIXED)
def test_polygons_among_points(ask, name):
    assert "--outlines centre" in ask("a", "--geographic", a=MIXED[name])
    assert ask("a", "--geographic", "--outlines", "centre")["minimum"] == pytest.approx(FREE)
    skipped = ask("a", "--geographic", "--outlines", "skip")
    assert skipped["count"] == 2
    assert "Skipped 1" in " ".join(skipped["notes"])


SHOPS = "".join(
    placemark(
        kml_point(*x), f'<ExtendedData><Data name="w"><value>{k + 1}</value></Data></ExtendedData>'
    )
    for k, x in enumerate(TOWNS)
)


def test_one_file_holds_the_points_and_the_area(ask):
    both = kml(("Shops", SHOPS), ("Area", placemark(KML_SQUARE)))
    assert ask("a", "--within", "a", a=both)["minimum"] == pytest.approx(INSIDE)
    weighted = locate(TOWNS, weights=[1, 2, 3], geographic=True).minimum
    assert ask("a#shops", "--weight", "w")["minimum"] == pytest.approx(weighted)


def test_every_folder_counts_whatever_it_mixes(ask):
    several = f"<MultiGeometry>{kml_point(*TOWNS[1])}{kml_point(*TOWNS[2])}</MultiGeometry>"
    markup = "<description><![CDATA[<table><tr><td>7</td></tr></table>]]></description>"
    link = "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>"
    first = placemark(kml_point(*TOWNS[0]), markup)
    found = ask("a", a=kml(("a", first + link), ("b", first + placemark(several))))
    assert (found["count"], found["minimum"]) == (4, pytest.approx(FREE))
    assert "not followed" in found["notes"][0]
    assert found["farthest_points"][0]["label"] is None


def test_the_advice_on_a_regions_layer_works(ask):
    for name, ring in (("town", RING), ("lake", NESTED)):
        gpd.GeoSeries([shapely.Polygon(ring)], crs=4326).to_file("map.gpkg", layer=name)
    advice = ask("points", "--within", "map.gpkg").split()[-1].rstrip(".")
    assert advice == "map.gpkg#town"
    assert ask("points", "--within", advice)["minimum"] == pytest.approx(INSIDE)


@pytest.mark.parametrize("zipped", [False, True])
def test_a_geopackage_is_read_as_committed(ask, zipped):
    gpd.GeoSeries(shapely.points([*TOWNS, (9, 59)]), crs=4326).to_file("w.gpkg")
    editor = sqlite3.connect("w.gpkg")
    editor.execute("pragma journal_mode=wal")
    editor.execute("delete from w where fid = 4")
    editor.commit()
    with zipfile.ZipFile("w.zip", "w") as archive:
        for name in ("w.gpkg", "w.gpkg-wal"):
            archive.write(name)
    assert ask("w.zip" if zipped else "w.gpkg")["count"] == 3
    editor.close()


@pytest.mark.parametrize(
    ("contents", "count", "geographic"),
    [
        ("name,lat,lon\nShell,52,4\nEsso,52.1,4.3\nTotal,52.4,4.6\n", 3, True),
        ("name,lat,lon\nShell,52,4\nEsso,52.1,4.3\nTotal,104.1,8.3\n", 2, True),
        ("name,lat,lon,beds\nShell,52,4,1\nEsso,52.1,4.3,2\nTotal,,,3\n", 2, True),
        (
            "name,lon,lat\nA,2.31,48.81\nB,2.35,48.85\nC,2.4,48.9\nD,2.25,48.79\nTotal,4.83,45.76\n",
            5,
            True,
        ),
        ("name,lon,lat,pop\na,2.31,48.81,10\nb,2.35,48.85,20\nTotal,2.33,48.83,30\n", 2, True),
        ("name,lon,lat\nA,2.31,48.81\nB,2.35,48.85\nC,2.4,48.9\nTotal,4.83,45.76\n", 4, True),
        ("name,x,y\na,1,2\nb,3,4\nc,5,9\nTotal (all sites),9,15\n", 3, False),
        ("name,x,y\na,1,2\nb,3,4\nc,5,9\nTotal Wine,9,3\n", 4, False),
        ("name,x,y\na,1,2\nb,3,4\nc,5,9\nMean Street,3,5\n", 4, False),
        ("name,x,y\na,1,2\nb,3,4\nc,5,9\nTotal,9,15\nAverage,3,5\n", 3, False),
        ("brand,x,y\n" + "Total,1,2\nTotal,4,1\n", 2, False),
        ("brand,x,y\n" + "Total,1,2\nTotal,4,1\n" * 3, 6, False),
        ("name,x,y\nA,-5,3\nB,6,-4\nTotal,1,-1\n", 2, False),
        ("name\tlat\tlon\nA\t52,125\t4,031\nB\t52,104\t4,487\n", 2, True),
        (
            "".join(f"{k}\t4.{k}\t52\tn\t07\n" for k in range(120))
            + '7\t4\t52\t"a\tCA\n8\t4\t52\tb\tCA\n',
            122,
            False,
        ),
    ],
)
def test_rows_that_are_points(ask, contents, count, geographic):
    found = ask("a", *(["--columns", "2,3"] if count > 100 else []), a=contents)
    assert (found["count"], found["geographic"]) == (count, geographic)


@pytest.mark.parametrize("header", ["n;X Y\n{k};{y},{x}", "u;v\n{y};{x}"])
def test_the_axes_can_be_swapped(ask, header):
    first, row = header.split("\n")
    rows = "\n".join([first, *(row.format(k="T", x=f"{x:.4f}", y=f"{y:.4f}") for x, y in TOWNS)])
    assert "--swap-axes" in " ".join(ask("a", "--geographic", a=rows)["notes"])
    assert ask("a", "--geographic", "--swap-axes")["minimum"] == pytest.approx(FREE)


def declared(name):
    return features(*(point(*x) for x in TOWNS), crs={"type": "name", "properties": {"name": name}})


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("urn:ogc:def:crs:EPSG::4839", "m"),
        ("http://www.opengis.net/def/crs/EPSG/0/2263", "US ft"),
        ("EPSG:102718", "US ft"),
        ("EPSG:9057", "km"),
        ("EPSG:4326+5773", "km"),
        ("+proj=longlat +ellps=bessel +towgs84=598,73,418", "km"),
        ("foo", None),
    ],
)
def test_pyproj_says_what_a_system_is(ask, name, unit):
    assert ask("a", a=declared(name))["unit"] == unit


@pytest.mark.parametrize(("code", "unit"), [(4258, "km"), (32631, "m"), (4839, None)])
def test_without_pyproj_only_certain_codes_are_guessed(ask, monkeypatch, code, unit):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    found = ask("a", a=declared(f"EPSG:{code}"))
    assert found["unit"] == unit
    assert "pyproj" in " ".join(found["notes"])


@pytest.mark.parametrize("installed", [True, False])
def test_a_compound_system_in_parquet(ask, monkeypatch, installed):
    gpd.GeoDataFrame(geometry=shapely.points(TOWNS), crs="EPSG:4269+5703").to_parquet("a.parquet")
    if not installed:
        monkeypatch.setitem(sys.modules, "pyproj", None)
    assert ask("a.parquet")["minimum"] == pytest.approx(FREE)


def test_grads_are_refused_unless_a_plane_is_meant(ask):
    assert "in grads" in ask("a", a=declared("EPSG:4807"))
    assert not ask("a", "--planar")["geographic"]
    with pytest.raises(TropicalError, match="in grads"):
        locate(gpd.GeoSeries(shapely.points(TOWNS), crs=4807), geographic=True)


UTM = pyproj.CRS(32631)
OWN_GRID = "+proj=tmerc +lon_0=-80.3 +ellps=GRS80"
SHIFTED = "+proj=utm +zone=29 +ellps=intl +towgs84=-87,-98,-121"


@pytest.mark.parametrize(
    ("own", "other", "agree"),
    [
        (32631, UTM.to_wkt("WKT1_ESRI"), True),
        (32631, UTM.to_wkt().replace("WGS 84 / UTM zone 31N", "Our grid"), True),
        (32631, "EPSG:32631+5773", True),
        (4326, 4258, True),
        (4326, 4805, False),
        (32631, 32632, False),
        ("+proj=aeqd +lat_0=50", "+proj=aeqd +lat_0=50.0 +x_0=0", True),
        ("+proj=aeqd +lat_0=50", "+proj=aeqd +lat_0=-30", False),
        (OWN_GRID, pyproj.CRS(OWN_GRID).to_wkt("WKT1_ESRI"), True),
        (OWN_GRID, f"{OWN_GRID} +units=ft", False),
        (OWN_GRID, OWN_GRID.replace("GRS80", "intl"), False),
        (f"{OWN_GRID} +pm=paris", pyproj.CRS(f"{OWN_GRID} +pm=paris").to_wkt("WKT1_GDAL"), True),
        (f"{OWN_GRID} +pm=paris", OWN_GRID, False),
        (SHIFTED, 23029, True),
        (SHIFTED, f"{SHIFTED},0,0,0,0", True),
        (SHIFTED, SHIFTED.replace("-87", "-223"), False),
        (27429, 23029, False),
    ],
)
@pytest.mark.parametrize("role", ["within", "avoid", "candidates"])
def test_systems_are_compared_as_systems(own, other, agree, role):
    shape = shapely.Point(4, 52) if role == "candidates" else shapely.Polygon(RING)
    given = gpd.GeoSeries([shape], crs=other)
    arguments = {role: [given] if role == "avoid" else given, "geographic": False}
    points = gpd.GeoSeries(shapely.points(TOWNS), crs=own)
    if agree:
        assert locate(points, **arguments).minimum > 0
    else:
        with pytest.raises(TropicalError, match="different coordinate systems"):
            locate(points, **arguments)


@pytest.mark.parametrize(
    "region",
    [
        f"SRID=4326;{WKT}",
        shapely.to_wkb(shapely.set_srid(shapely.Polygon(RING), 4326), True, include_srid=True),
    ],
)
def test_an_inline_srid_counts_from_both_sides(ask, region):
    points = gpd.GeoDataFrame(geometry=shapely.points(TOWNS), crs=4326).to_crs(32631)
    points.to_parquet("a.parquet")
    assert "EPSG:32631 and EPSG:4326" in ask("a.parquet", "--within", region)
    with pytest.raises(TropicalError, match="EPSG:32631 and EPSG:4326"):
        locate(points, within=region)


def warned(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DistortionWarning)
        call()
    return " ".join(str(x.message) for x in caught)


@pytest.mark.parametrize(
    ("code", "words"), [(3857, "inflates distances, here by about 63%"), (32631, "")]
)
def test_web_mercator_is_warned_of(code, words):
    message = warned(lambda: locate(gpd.GeoSeries(shapely.points(TOWNS), crs=4326).to_crs(code)))
    assert words in message if words else not message


@pytest.mark.parametrize("role", ["within", "avoid"])
@pytest.mark.parametrize(("ring", "far"), [(RING, False), (np.array(RING)[:, ::-1], True)])
def test_a_polygon_far_from_the_points_is_warned_of(role, ring, far):
    assert ("nowhere near" in warned(lambda: locate(TOWNS, **{role: ring}))) is far


def test_a_zone_in_degrees_beside_planar_columns_is_refused(ask):
    both = "x,y,lon,lat\n568000,5761000,4,52\n608000,5806000,4.6,52.4\n"
    assert "Add --geographic" in ask("a", "--avoid", WKT, a=both)
    assert ask("a", "--avoid", WKT, "--geographic")["minimum"] == pytest.approx(FREE)


boxes = st.tuples(st.integers(0, 4), st.integers(0, 4), st.integers(1, 3), st.integers(1, 3))


@settings(max_examples=30)
@given(
    st.lists(boxes, min_size=2, max_size=5),
    st.lists(st.tuples(st.integers(1, 5), st.integers(1, 5)), min_size=1, max_size=3),
    st.sampled_from(list(SIGNS)),
    st.sampled_from([-29, 17, 30, 45]),
    st.sampled_from([0, 1 / 3]),
)
def test_turning_opens_no_crack_between_zones_on_a_lattice(cells, points, metric, angle, shear):
    def sheared(shape):
        return shapely.transform(shape, lambda x: x @ [(1, 0), (shear, 1)])

    zones = [shapely.box(x, y, x + w, y + h) for x, y, w, h in cells]
    area = sheared(shapely.box(-20, -20, 30, 30) - shapely.union_all(zones))
    free = [(None, None)] * 2
    expected = on_triangles(area, points, np.ones(len(points)), metric, angle, free, 99)
    found = locate(points, avoid=list(map(sheared, zones)), metric=metric, grid_angle=angle)
    assert found.minimum == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("angle", [0, 30])
def test_the_side_that_a_zone_shares_with_the_region_is_allowed(angle):
    zone = shapely.box(0, 1, 4, 9)
    found = locate([(-1, 5)], within=shapely.box(0, 0, 5, 10), avoid=zone, grid_angle=angle)
    assert found.point[0] == pytest.approx(0, abs=1e-12)
    assert found.minimum < 1.2


@pytest.mark.parametrize("fault", ["none", "sliver", "bow tie"])
def test_a_spiky_region_is_scanned(fault):
    angles = np.linspace(0, 2 * math.pi, 20_000, endpoint=False)
    radii = 1 + np.random.default_rng(0).random(len(angles))
    ring = np.c_[radii * np.cos(angles), radii * np.sin(angles)]
    if fault == "bow tie":
        ring[:5000] = ring[:5000][::-1]
        with pytest.raises(TropicalError, match="its sides cross near"):
            locate([(3, 3)], within=ring)
        return
    if fault == "sliver":
        ring[4000:4010] = ring[4000:4010][::-1]
    solution = locate([(3, 3)], within=ring)
    assert solution.minimum == pytest.approx(6 - ring.sum(axis=1).max())
    assert bool(solution.notes) == (fault == "sliver")


def test_dask_chooses_its_columns_once_from_rows_that_exist():
    pairs = ["(-89.401, 43.073)", "(-89.351, 43.101)", "(-90.051, 43.201)", "(-90.101, 43.051)"]
    frame = pd.DataFrame({"keep": [0] * 4 + [1] * 4, "location": pairs * 2})
    spread = dd.from_pandas(frame, 4)
    expected = locate(frame[4:][["location"]], geographic=True).minimum
    assert locate(spread[spread.keep == 1][["location"]], geographic=True).minimum == expected


@pytest.mark.parametrize(
    "options",
    [
        {"weights": [1, 5, 2]},
        {"geographic": True},
        {"grid_angle": -29},
        {"max_distance": [9, 9, 0.2]},
    ],
)
def test_a_dask_array_takes_every_variant(options):
    spread = da.from_array(np.array(TOWNS), chunks=(2, 1))
    assert locate(spread, **options).minimum == locate(TOWNS, **options).minimum


def test_a_plot_gives_the_unit_the_whole_coordinates_and_the_given_angle():
    points = gpd.GeoSeries(shapely.points(TOWNS), crs=4326).to_crs(32631)
    sites = shapely.get_coordinates(points).mean(axis=0) + np.random.default_rng(0).normal(
        0, 9000, (500, 2)
    )
    zone = points[1].buffer(5000)
    ax = locate(points, grid_angle=-29, candidates=sites, avoid=zone).plot(Figure().subplots())
    ax.figure.draw_without_rendering()
    assert (ax.get_xlabel(), ax.yaxis.get_offset_text().get_text()) == ("x (m)", "")
    assert ax.get_title().endswith(" m, streets at -29°")
    drawn = {x.get_label(): x.get_zorder() for x in ax.get_children() if hasattr(x, "get_label")}
    assert drawn["to avoid"] > drawn["candidates"]


def test_a_system_without_a_code_is_given_none(ask, tmp_path):
    ask("a", "--geojson", "out.json", a=declared(SHIFTED))
    written = json.loads((tmp_path / "out.json").read_text())["crs"]["properties"]["name"]
    assert pyproj.CRS(written).coordinate_operation.towgs84[:3] == [-87, -98, -121]


@pytest.mark.parametrize(
    ("system", "warns"),
    [("+proj=merc +a=6378137 +b=6378137 +nadgrids=@null", True), (3395, True), (32631, False)],
)
def test_any_plain_mercator_is_warned_of(system, warns):
    with warnings.catch_warnings(record=True, action="always") as caught:
        locate(gpd.GeoSeries(shapely.points([(5e5, 6e6), (6e5, 6e6)]), crs=system))
    assert any("Mercator" in str(x.message) for x in caught) == warns


@pytest.mark.parametrize("other", [32617, 32618])
@pytest.mark.parametrize("form", ["csv", "centre", "parquet", "frame", "shapely"])
def test_points_share_one_srid(ask, form, other):
    shapes = shapely.set_srid(shapely.points([(5e5, 4e6), (5e5 + 8, 4e6)]), [32617, other])
    cells = shapely.to_wkb(shapes, form != "parquet", include_srid=True)
    if form == "centre":
        cells[1] = f"SRID={other};MULTIPOINT (500008 4000000)"
    frame = pd.DataFrame({"geom": cells})
    (frame.to_parquet if form == "parquet" else frame.to_csv)("a", index=False)
    try:
        given = {"frame": frame, "shapely": list(shapes)}.get(form)
        found = ask("a", "--outlines", "centre") if given is None else locate(given).minimum
    except TropicalError as error:
        found = str(error)
    if other == 32617:
        assert (found["minimum"] if given is None else found) == 4
    else:
        assert "EPSG:32617 and EPSG:32618" in found


def test_shapely_points_declare_their_srid():
    points = list(shapely.set_srid(shapely.points(TOWNS), 32617))
    with pytest.raises(TropicalError, match="different coordinate systems"):
        locate(points, within=gpd.GeoSeries([shapely.Polygon(RING)], crs=32618))


@pytest.mark.parametrize(("flags", "east"), [((), 179.5), (("--planar",), 59.5)])
@pytest.mark.parametrize("form", ["geojson", "wkt"])
def test_the_centre_of_a_shape_that_is_cut_at_the_antimeridian(ask, form, flags, east):
    cut = shapely.MultiPolygon([shapely.box(178, 0, 180, 1), shapely.box(-180, 0, -179, 1)])
    text = features(cut.__geo_interface__) if form == "geojson" else f'g\n"SRID=4326;{cut.wkt}"\n'
    found = ask("a", "--outlines", "centre", *flags, a=text)
    assert found["point"] == pytest.approx([east, 0.5])


@pytest.mark.parametrize("first", ["POINT (1 2)", ""])
def test_a_polygon_far_down_a_table_is_found(ask, first):
    rows = "".join(f"{k},{k % 7},{first}\n" for k in range(1200))
    found = ask("points", "--within", "a", a=f'x,y,WKT\n{rows}0,0,"{WKT}"\n')
    assert found["minimum"] == pytest.approx(INSIDE)


@pytest.mark.parametrize("flags", [(), ("--swap-axes",)])
def test_a_files_polygons_are_swapped_with_its_points(ask, flags):
    text = f'WKT\nPOINT (0 0)\nPOINT (10 2)\n"{shapely.box(4, 0, 6, 2).wkt}"\n'
    assert ask("a", "--within", "a", *flags, a=text)["minimum"] == 6


@pytest.mark.parametrize(("column", "minimum"), [("zone", 13), ("id", 13), ("surveyor", 10)])
def test_corners_may_be_grouped_by_a_column(ask, column, minimum):
    corners = "A,2,0 A,0,0 A,0,10 A,2,10 B,8,10 B,10,10 B,10,0 B,8,0".replace(" ", "\n")
    files = {"a": "x,y\n0,0\n10,0\n0,10\n10,10\n", "b": f"{column},x,y\n{corners}"}
    found = ask("a", "--within", "b", **files)
    assert found["minimum"] == minimum
    assert column in " ".join(found["notes"])


def test_corners_may_be_grouped_by_two_columns(ask):
    squares = {"1,0": 0, "2,0": 20, "2,1": 40}
    corners = [(0, 0), (10, 0), (10, 10), (0, 10)]
    rows = "".join(f"{key},{west + x},{y}\n" for key, west in squares.items() for x, y in corners)
    files = {"a": "x,y\n34,5\n36,5\n", "b": f"Polygon ID,Sub Polygon ID,x,y\n{rows}"}
    assert ask("a", "--within", "b", **files)["minimum"] == 6


@pytest.mark.parametrize(("columns", "minimum"), [("x,y", 13), ("u,v", 49)])
def test_candidates_under_the_same_columns_are_swapped(ask, columns, minimum):
    files = {"a": "x,y\n20,1\n20,3\n", "b": f"{columns}\n30,0\n"}
    flags = ("--swap-axes", "--candidates", "b", "--candidate-columns", columns)
    assert ask("a", *flags, **files)["minimum"] == minimum


@pytest.mark.parametrize(
    ("boxes", "flags", "centre"),
    [
        ([(10, 178, 12, 180), (10, -180, 12, -179)], ["--swap-axes"], [179.5, 11]),
        ([(-180, -10, 180, 10)], [], [0, 0]),
    ],
)
def test_which_way_round_a_shape_goes(ask, boxes, flags, centre):
    shape = shapely.MultiPolygon([shapely.box(*box) for box in boxes])
    found = ask("a", "--outlines", "centre", *flags, a=features(shape.__geo_interface__))
    assert found["point"] == pytest.approx(centre)


def test_an_srid_on_a_polygon_alone_counts(ask):
    text = f'g\nPOINT (4 52)\n"SRID=4326;{WKT}"\n'
    assert ask("a", "--outlines", "centre", a=text)["geographic"]


def test_overpass_gives_nodes_and_centres_but_no_ways(ask):
    first, *rest = ({"lon": x, "lat": y} for x, y in TOWNS)
    elements = [{"type": "way", "center": first}, *({"type": "node", **x} for x in rest)]
    assert ask("a", a=json.dumps({"elements": elements}))["minimum"] == pytest.approx(FREE)
    assert "Overpass" in ask("points", "--within", "a")
    cut_short = json.dumps({"elements": elements, "remark": "Query timed out"})
    assert "timed out" in " ".join(ask("a", a=cut_short)["notes"])
    assert "Overpass" in ask("a", a=json.dumps({"elements": [{"type": "way", "geometry": rest}]}))


def test_opendatasofts_points_are_degrees_however_short(ask):
    assert ask("a", a="Geo Point;nom\n50.05, 10.05;a\n50.21, 10.21;b\n")["geographic"]
