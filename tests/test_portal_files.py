"""Files as portals export them. All hold the same three places, unless a test says otherwise."""

import gzip
import json
import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile

import dask.dataframe as dd
import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
import shapely
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from problems import DistortionWarning, locate, summarize
from problems._files.readers import delimited
from problems.location.inputs.points import Points
from problems.location.passes.envelope import thinned
from tropical import TropicalError

NAMES = ["Mole", "Fort", "Quay"]
PLACES = [(151.2153, -33.8568), (151.1794, -33.8915), (151.2741, -33.8009)]
KILOMETRES = locate(PLACES, geographic=True).minimum
PLANAR = locate(PLACES).minimum


def table(header, row):
    rows = (
        row.format(n=n, x=x, y=y, k=k)
        for k, (n, (x, y)) in enumerate(zip(NAMES, PLACES, strict=True), 7)
    )
    return "\n".join([header, *rows]).lstrip("\n") + "\n"


def places(crs="EPSG:4326"):
    frame = gpd.GeoDataFrame(
        {"name": NAMES, "beds": [5, 70, 9]}, geometry=shapely.points(PLACES), crs=4326
    )
    return frame.to_crs(crs)


@pytest.fixture
def answer(run, tmp_path):
    """The command's JSON for some contents or a path, or its error."""

    def call(contents, *flags):
        path = contents
        if isinstance(contents, str | bytes):
            path = tmp_path / "points"
            path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        status, output, error = run("locate", path, "--json", *flags)
        return error if status else json.loads(output)

    return call


DEGREES = {
    "ewkt": table("beds,geom", "{k},SRID=4326;POINT({x} {y})"),
    "pair": table("Ward,Zip,Place", '{k},2000,"({y}, {x})"'),
    "address": table("Name,Location 1", '{n},"{k} High St\nSydney\n({y}, {x})"'),
    "bare pair": table("geo_point_2d;year", "{y}, {x};200{k}"),
    "named order": table("name,lon_lat", '{n},"[{x}, {y}]"'),
    "geojson cell": table("n;shape", '{n};{{"type": "Point", "coordinates": [{x}, {y}]}}'),
    "repeated": table("X,Y,LATITUDE,LONGITUDE", "{x},{y},{y},{x}"),
    "records": json.dumps(
        {"data": {"stations": [{"at": {"lat": y, "lng": x}} for x, y in PLACES]}}
    ),
    "lines": table("", '{{"lat": "{y}", "lon": "{x}"}}'),
    "esri": json.dumps(
        {
            "spatialReference": {"wkid": 4326},
            "fields": [{"name": "a"}],
            "features": [{"geometry": {"x": x, "y": y}} for x, y in PLACES],
        }
    ),
    "gpx": "<gpx><trk><trkseg>"
    + table("", '<trkpt lat="{y}" lon="{x}"/>')
    + "</trkseg></trk></gpx>",
    "kml": '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
    + table(
        "",
        "<Folder><name>{n}</name>"
        "<Placemark><Point><coordinates>{x},{y},0</coordinates></Point></Placemark></Folder>",
    )
    + "</Document></kml>",
}
LANGUAGES = """Latitudes,Longitudes latitudine,longitudine Breedtegraad,Lengtegraad 纬度,经度 緯度,経度
    위도,경도 enlem,boylam szerokość,długość decimalLatitude,decimalLongitude
    latdd,londd 地点緯度,地点経度"""
DEGREES |= {header: table(header, "{y},{x}") for header in LANGUAGES.split()}


@pytest.mark.parametrize("kind", DEGREES)
def test_degrees_are_found(answer, kind):
    assert answer(DEGREES[kind])["minimum"] == pytest.approx(KILOMETRES)


@pytest.mark.parametrize("spelling", ["wkt", "wkb_hex"])
def test_a_column_of_geometry_beats_other_numbers(answer, spelling):
    rows = (f"{getattr(shapely.Point(x), spelling)},{k},{k * k}" for k, x in enumerate(PLACES))
    result = answer("\n".join(["the_geom,a,b", *rows]))
    assert (result["minimum"], "look like degrees" in result["notes"][0]) == (PLANAR, True)


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "parquet", "geojson", "shp.zip"])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32756"])
def test_map_files(answer, tmp_path, suffix, crs):
    path, frame = (
        tmp_path / f"a b!.{suffix}".replace("!", "" if "zip" in suffix else "-"),
        places(crs),
    )
    if suffix == "parquet":
        frame.to_parquet(path)
    elif suffix == "shp.zip":
        frame.to_file(tmp_path / "parts", driver="ESRI Shapefile")
        shutil.make_archive(str(path.with_suffix("")), "zip", tmp_path / "parts")
    else:
        frame.to_file(path)
    expected = KILOMETRES if crs == "EPSG:4326" else locate(frame).minimum
    result = answer(path)
    assert result["minimum"] == pytest.approx(expected)
    assert result["farthest_points"][0]["label"] in NAMES


def test_without_the_extra_the_format_is_named(answer, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    assert "GPX, which needs the extra 'geo'" in answer(DEGREES["gpx"])


def test_no_other_driver_gets_a_file(answer, tmp_path):
    (tmp_path / "other.csv").write_text("WKT\nPOINT (1 2)\n")
    link = f"<OGRVRTLayer name='other'><SrcDataSource>{tmp_path}/other.csv</SrcDataSource></OGRVRTLayer>"
    assert "XML, but not GPX" in answer(
        f"<!-- <gpx > --><OGRVRTDataSource>{link}</OGRVRTDataSource>"
    )


@pytest.mark.parametrize(
    "points",
    [
        places(),
        places().geometry,
        list(places().geometry),
        places().to_wkt(),
        places().to_wkb(),
        pl.from_pandas(places().to_wkt()),
        shapely.MultiPoint(PLACES),
    ],
    ids=lambda value: type(value).__name__,
)
def test_geometry_in_python(points):
    assert locate(points, geographic=True).minimum == KILOMETRES


def test_a_frame_in_degrees_is_not_taken_for_planar_in_silence():
    with pytest.warns(DistortionWarning):
        locate(places())


def test_frames_in_different_systems_are_refused():
    with pytest.raises(TropicalError, match="EPSG:32756 and EPSG:3857"):
        locate(places(32756), within=places(3857).buffer(10**4))


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (table("name,beds", "{n},{k}"), "No coordinates"),
        (table("name,ZIP,Ward", "{n},2000,{k}"), "No coordinates"),
        (table("a,b,wkt", '{k},1,"LINESTRING (0 0, 1 1)"'), "not points"),
        (table("", '{k},"{n}",{y},{x},{k}1,10'), "as in --columns 4,3 --geographic."),
        (
            table("geom,a", "POINT ({x} {y}),1") + "somewhere,2\n",
            "Line 5, column geom holds 'somewhere'",
        ),
        ('x,y,note\n1,2,"a"\n3,4,"cut of', "may be cut off"),
    ],
)
def test_no_guess_is_made(answer, contents, message):
    assert message in answer(contents)


def test_values_settle_the_axes_of_unknown_names(answer):
    result = answer(table("u,v", "{y},{x}"), "--geographic")
    assert result["minimum"] == KILOMETRES
    assert "Took column v for the longitude and u for the latitude." in result["notes"]


@pytest.mark.parametrize(
    "cell",
    [
        "33°30′36″S",
        "33° 30' 36\" S",
        "S 33°30.6'",
        "-33°30′36″",
        "33:30:36S",
        "33d30m36sS",
        "33º30'36''S",
    ],
)
def test_degrees_minutes_and_seconds(answer, cell):
    assert answer(f"lat\tlon\n{cell}\t10\n")["point"] == pytest.approx([10, -33.51])


def test_sixty_minutes_are_no_number(answer):
    assert "not a number" in answer("lat\tlon\n33°60′S\t10\n1\t1\n")


@pytest.mark.parametrize(("others", "noted"), [("151,-33", True), ("0.5,0.5", False)])
def test_a_lone_origin_is_noted(answer, others, noted):
    assert ("geocode" in str(answer(f"lon,lat\n0,0\n{others}\n")["notes"])) is noted


def test_the_widest_gap_is_found_within_a_degree():
    with pytest.warns(DistortionWarning):
        point = locate([(0.9, 0), (120.1, 60), (-119.1, 0)], geographic=True).point
    assert locate([(0.9, 0), (120.1, 0), (-119.1, 0)], geographic=True).point[0] == pytest.approx(
        0.5
    )
    assert -119.1 < point[0] < 120.1


GAPS = "name,x,y,w\nA,,,\nB,0,0,1\nC,NA,5,1\nD,10,0,1\n"


def test_a_missing_coordinate_names_the_flag(answer):
    assert "--skip-missing" in answer(GAPS)


@pytest.mark.parametrize("flags", [(), ("--exact",), ("--weight", "w")])
def test_skipped_rows_are_counted_and_the_others_keep_their_names(answer, flags):
    result = answer(GAPS, "--skip-missing", *flags)
    assert [point["label"] for point in result["farthest_points"]] == ["B", "D"]
    assert result["notes"] == ["Skipped 2 rows without coordinates, from A (line 2) on."]


@pytest.fixture(params=[40, 1 << 23], ids=["small chunks", "one chunk"])
def chunks(request, monkeypatch):
    monkeypatch.setattr(delimited, "CHUNK_BYTES", request.param)
    monkeypatch.setattr(delimited, "SMALL_BYTES", 0)


@pytest.mark.parametrize(
    "names", [('"Old', '12"'), ('"Big" end', "a"), ('"two\nlines"', '"x""y"'), ("a", '"last')]
)
@pytest.mark.parametrize("place", [0, 3, 150])
def test_quotation_marks_lose_no_row(answer, chunks, names, place):
    rows = (
        ["p\t1\t1"] * place
        + [f"{names[0]}\t-9\t0", f"{names[1]}\t11\t0"]
        + ["p\t1\t1"] * (place % 7)
    )
    result = answer("\n".join(["name\tx\ty", "q\t1\t1", *rows, ""]))
    assert (result["count"], result["minimum"]) == (len(rows) + 1, 10)


def test_a_long_outline_does_not_decide_the_delimiter(answer):
    outline = ", ".join(f"{k} {k}" for k in range(30_000))
    assert (
        answer(table("lon,lat,shape", f'{{x}},{{y}},"POLYGON (({outline}))"'))["minimum"]
        == KILOMETRES
    )


def test_western_text_at_low_confidence(answer):
    text = "x;y\n" + "".join(f"4\xa0{k}00,5;11\xa0{k}00,5\n" for k in range(1, 8))
    assert answer(text.encode("cp1252"))["minimum"] == 600


def test_solomon(answer):
    header = (
        "R1\n\nCUSTOMER\nCUST NO.  XCOORD. YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME\n\n"
    )
    assert answer(header + "0 0 0 1 0 9 0\n1 8 0 3 0 9 0\n", "--weight", "demand")["point"] == [
        6,
        0,
    ]


NODES = (
    "DIMENSION: 2\nEDGE_WEIGHT_TYPE: {}\n{}_SECTION\n1 0 0\n2 8 0\nDEMAND_SECTION\n2 3\n1 1\nEOF\n"
)


def test_cvrplib(answer):
    assert answer(NODES.format("EUC_2D", "NODE_COORD"), "--weight", "demand")["point"] == [6, 0]


@pytest.mark.parametrize(
    ("kind", "section", "notes"),
    [
        ("MAN_2D", "NODE_COORD", ""),
        ("MAX_2D", "NODE_COORD", "--metric chebyshev"),
        ("EXPLICIT", "DISPLAY_DATA", "display only"),
    ],
)
def test_tsplib_notes(answer, kind, section, notes):
    found = " ".join(answer(NODES.format(kind, section))["notes"])
    assert (notes in found, bool(found)) == (True, bool(notes))


def test_a_zip_file_gives_the_stops_of_a_feed(answer, tmp_path):
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
        archive.writestr("shapes.txt", "shape_pt_lat,shape_pt_lon\n1,1\n")
        archive.writestr("stops.txt", table("stop_lat,stop_lon", "{y},{x}"))
    assert answer(tmp_path / "feed.zip")["minimum"] == KILOMETRES
    assert answer(tmp_path / "feed.zip", "--sheet", "shapes.txt")["minimum"] == 0


def test_ods(answer, tmp_path):
    pd.DataFrame(PLACES, columns=["lon", "lat"]).to_excel(tmp_path / "a.ods", engine="odf")
    assert answer(tmp_path / "a.ods")["minimum"] == KILOMETRES


def test_xls(answer, tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for row, cells in enumerate([("lon", "lat"), *PLACES], 2):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(str(tmp_path / "a.xls"))
    assert answer(tmp_path / "a.xls")["farthest_points"][0]["place"] == "row 5"


@pytest.mark.parametrize(
    ("write", "outcome"),
    [
        (lambda sheet: sheet.write_formula("A4", "=A3*2"), "never computed"),
        (lambda sheet: sheet.write_array_formula("A4:B4", "{=A3:B3*2}"), "never computed"),
        (lambda sheet: sheet.write_formula("A4", "=A3*2", value=20), "'minimum': 10"),
        (lambda sheet: sheet.write_formula("D2", "=A3*2"), "'minimum': 5"),
        (lambda sheet: sheet.set_row(2, options={"hidden": True}), "1 hidden row too"),
    ],
)
def test_formulas_and_hidden_rows(answer, tmp_path, write, outcome):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([("x", "y"), (0, 0), (10, 0), (1, 0)]):
            sheet.write_row(row, 0, cells)
        write(sheet)
    assert outcome in str(answer(tmp_path / "a.xlsx"))


def test_a_visible_sheet_is_preferred(answer, tmp_path):
    book = openpyxl.Workbook()
    for sheet, far in ((book.active, 2), (book.create_sheet("old"), 50)):
        for row in (("x", "y"), (0, 0), (far, 0)):
            sheet.append(row)
    book["old"].sheet_state = "hidden"
    book.save(tmp_path / "a.xlsx")
    assert answer(tmp_path / "a.xlsx")["minimum"] == 1


def test_an_unused_date_does_no_harm(answer, tmp_path):
    late = pl.Series([2**60, 0]).cast(pl.Datetime("ms", "Asia/Tokyo"))
    pl.DataFrame({"x": [0, 4], "y": [0, 0], "t": late}).write_parquet(tmp_path / "a.parquet")
    assert answer(tmp_path / "a.parquet")["minimum"] == 2


@pytest.mark.parametrize("flag", ["--candidates", "--within", "--avoid"])
@pytest.mark.parametrize(("crs", "refused"), [(32756, False), (3857, True), (4326, True)])
def test_files_must_share_their_system(answer, tmp_path, flag, crs, refused):
    places(32756).to_file(tmp_path / "a.gpkg")
    other = places(32756).geometry if flag == "--candidates" else places(32756).buffer(50)
    other.to_crs(crs).to_file(tmp_path / "b.geojson")
    assert (
        "different coordinate systems" in answer(tmp_path / "a.gpkg", flag, tmp_path / "b.geojson")
    ) is refused


def test_geojson_keeps_the_system_and_warns(answer, tmp_path):
    places(32756).to_file(tmp_path / "a.gpkg")
    result = answer(tmp_path / "a.gpkg", "--geojson", tmp_path / "out.geojson")
    assert gpd.read_file(tmp_path / "out.geojson").crs.to_epsg() == 32756
    assert "expect degrees" in result["warnings"][0]


def test_geojson_is_cut_at_the_antimeridian(answer, tmp_path):
    answer("lon,lat\n179.5,-0.5\n-179.5,0.5\n", "--geojson", tmp_path / "out.geojson")
    parts = gpd.read_file(tmp_path / "out.geojson").geometry[0].geoms
    assert sorted(round(x, 6) for part in parts for x, _ in part.coords) == [
        -180,
        -179.5,
        179.5,
        180,
    ]


def test_zones_and_an_angle_on_the_command_line(answer):
    flags = "--avoid", "1,1 3,1 3,3 1,3", "--avoid", "POLYGON ((3 -1, 5 -1, 5 2, 3 2, 3 -1))"
    assert answer("x,y\n0,0\n4,4\n", *flags, "--grid-angle", "90")["pieces"] == [
        [[0, 4], [1, 3]],
        [[3, 1]],
    ]


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (lambda: gzip.compress(b"\n" * (65 << 20), 1), "expands to more than 64 MB"),
        (lambda: b"x,y\n1," + b"7" * (9 << 20), "a line of more than 8 MB"),
        (lambda: b"x,y" + b",a" * 20_000 + b"\n1,2\n", "20002 columns"),
        (lambda: json.dumps([{"x": 1, "y": 2, str(k): 1} for k in range(20_000)]), "20002 columns"),
    ],
    ids=["gzip", "line", "columns", "properties"],
)
def test_limits(answer, contents, message):
    assert message in answer(contents())


@pytest.mark.skipif(os.name != "posix", reason="it sends SIGTERM")
def test_a_terminated_command_leaves_no_file(tmp_path):
    command = [sys.executable, "-m", "problems", "locate", "-"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, env=os.environ | {"TMPDIR": str(tmp_path)}
    ) as process:
        while process.poll() is None and not list(tmp_path.glob("*/points")):
            time.sleep(0.05)
        process.send_signal(signal.SIGTERM)
        process.wait()
    assert (process.returncode, list(tmp_path.iterdir())) == (128 + signal.SIGTERM, [])


def spread(size, seed=0):
    generator = np.random.default_rng(seed)
    columns = generator.integers((0, 0, 0, 0), (900, 900, 9, 5), (size, 4)) / (1000, 1000, 2, 1)
    return pd.DataFrame(columns, columns=["x", "y", "w", "h"])


@given(st.integers(0, 10**6), st.sampled_from(["manhattan", "chebyshev"]))
def test_thinning_keeps_the_points_that_are_farthest_from_any_site(seed, metric):
    frame = spread(300, seed).to_numpy()
    kept = thinned(Points(frame[:, :2], frame[:, 3] / 10, frame[:, 2]), metric).indices
    apart = np.abs(np.random.default_rng(seed).normal(0.5, 1, (200, 1, 2)) - frame[:, :2])
    loads = (apart.sum(axis=2) if metric == "manhattan" else apart.max(axis=2)) * frame[
        :, 2
    ] + frame[:, 3] / 10
    assert set(np.nonzero(loads == loads.max(axis=1, keepdims=True))[1]) <= set(kept)
    assert len(kept) < 100


def test_a_weighted_file_is_streamed_to_the_same_answer(answer, chunks):
    frame = spread(400)
    result, expected = (
        answer(frame.to_csv(index=False), "--weight", "w"),
        locate(frame, weights="w"),
    )
    assert (result["minimum"], tuple(result["farthest"]), result["count"]) == (
        expected.minimum,
        expected.farthest,
        400,
    )


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"weights": "w", "addends": "h"},
        {"geographic": True, "weights": "w"},
        {"max_distance": 1, "grid_angle": 10},
    ],
    ids=str,
)
def test_a_dask_frame_agrees_with_pandas(options):
    frame = spread(500)
    found, expected = (
        locate(dd.from_pandas(frame, npartitions=11), **options),
        locate(frame, **options),
    )
    assert (found.vertices, found.farthest) == (expected.vertices, expected.farthest)


def test_a_dask_frames_coordinates_come_from_the_same_rows():
    line = dd.from_pandas(pd.DataFrame({"x": np.arange(90.0), "y": np.arange(90.0)}), npartitions=3)
    shuffled = line.map_partitions(lambda part: part.sample(frac=1))
    assert summarize(shuffled[shuffled.x < 40]).coefficients == (78, 0, 0, 0)


def test_a_dask_series_as_the_weights():
    frame = spread(50)
    spread_out = dd.from_pandas(frame, npartitions=4)
    assert (
        locate(spread_out, weights=spread_out.w + 1).minimum
        == locate(frame, weights=frame.w + 1).minimum
    )


@pytest.mark.parametrize("encoding", ["gbk", "cp932", "utf-16"])
def test_xml_is_read_in_the_encoding_that_it_declares(answer, tmp_path, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + DEGREES["kml"].replace("Mole", "東京")
    (path := tmp_path / "places.kml").write_bytes(text.encode(encoding))
    assert answer(path)["minimum"] == pytest.approx(KILOMETRES)


def test_a_gap_beside_a_zero_is_not_the_header_of_pandas(answer):
    assert "is empty" in answer(",0\n10,10\n")
    assert answer(",0\n0,3\n1,7\n")["minimum"] == 2


def test_a_word_that_ends_like_an_axis_does_not_outweigh_the_axis(run, tmp_path):
    path = tmp_path / "salons.csv"
    path.write_text("salon_lat,salon_lon\n52.5,13.4\n52.5,13.6\n")
    status, output, _ = run("locate", path, "--geographic", "--json")
    assert status == 0
    assert json.loads(output)["point"] == pytest.approx([13.5, 52.5], abs=1e-3)


@pytest.mark.parametrize(("count", "is_cut"), [(20, False), (21, True)])
def test_a_long_list_of_columns_is_cut_short(run, tmp_path, count, is_cut):
    path = tmp_path / "words.parquet"
    pl.DataFrame({f"word{k}": ["abc"] for k in range(count)}).write_parquet(path)
    _, _, error = run("locate", path)
    assert "word19" in error
    assert ("word19, ..." in error) is is_cut
