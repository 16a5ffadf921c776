import gzip
import io
import json
import sys

import numpy as np
import openpyxl
import polars as pl
import pytest
import xlsxwriter

from problems import locate
from problems._files.readers import delimited, parquet
from problems.location import reduction

POINTS = [(1003.5, 7.25), (4.75, -4.5), (5.125, 3), (1250.5, 2009.75)]
NAMES = ["Café Nord", "Zürich, Süd", "Mühle", "Park"]
CLEAN = (
    'name,x,y\nCafé Nord,1003.5,7.25\n"Zürich, Süd",4.75,-4.5\nMühle,5.125,3\nPark,1250.5,2009.75\n'
)
EUROPEAN = (
    "name;x;y\nCafé Nord;1003,5;7,25\nZürich, Süd;4,75;-4,5\nMühle;5,125;3\nPark;1250,5;2009,75\n"
)
BARE = "".join(f"{x},{y}\n" for x, y in POINTS)
EXPECTED = [list(vertex) for vertex in locate(POINTS).vertices]


@pytest.fixture(params=["careful", "chunked"])
def read(request, run, tmp_path, monkeypatch):
    """Locate on a file. The chunked route sends even a small one through polars, in pieces."""
    if request.param == "chunked":
        monkeypatch.setattr(delimited, "SMALL_BYTES", 0)
        monkeypatch.setattr(delimited, "CHUNK_BYTES", 24)
        monkeypatch.setattr(parquet, "SLICE_ROWS", 2)

    def call(contents, *flags):
        path = tmp_path / "points [1]"
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        status, output, error = run("locate", path, "--json", *flags)
        return json.loads(output) if status == 0 else error

    return call


LABELLED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1003", "1.003").replace("2009", "2.009"),
    "thousands spaces": EUROPEAN.replace("1003", "1\u00a0003"),
    "thousands commas": CLEAN.replace("1003.5", '"1,003.5"'),
    "tabs": EUROPEAN.replace(";", "\t"),
    "colons": EUROPEAN.replace(";", ":"),
    "declared separator": "sep=;\n" + EUROPEAN,
    "title": "Depots, x, y and names\nExported,2024\n\n" + CLEAN,
    "units": CLEAN.replace("y\n", "y\n,m,m\n", 1),
    "no units": CLEAN.replace("y\n", "y\n-,-,-\n", 1),
    "blank rows": CLEAN.replace("\nM", "\n\n  \n,,\nM") + "\n\n",
    "total": CLEAN + "Total,2263.875,2015.5\n",
    "capitals and spaces": CLEAN.replace("name,x,y", "NAME , X (m), Y (m) "),
    "typographic minus": CLEAN.replace("-", "−"),
    "line break in a cell": CLEAN.replace("Zürich, ", "Zürich,\n"),
    "quotation mark in a cell": CLEAN.replace("Mühle", 'Mühle 5"'),
    "aligned": "name          x       y\n"
    + "".join(f"{n:12}  {x:6}  {y}\n" for n, (x, y) in zip(NAMES, POINTS, strict=True)),
    "R row names": "x y\n"
    + "".join(f'"{n}" {x} {y}\n' for n, (x, y) in zip(NAMES, POINTS, strict=True)),
    "survey": CLEAN.replace("name,x,y", "Point,E,N"),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "no header": CLEAN.partition("\n")[2],
    "unknown names": CLEAN.replace("name,x,y", "Report\nname,across,up"),
}
UNLABELLED = {
    "bare": BARE.rstrip(),
    "spaces": BARE.replace(",", "   "),
    "spaces and decimal commas": BARE.replace(",", " ").replace(".", ","),
    "semicolons and decimal commas": BARE.replace(",", ";").replace(".", ","),
    "numpy header": "# x y\n" + BARE.replace(",", " "),
    "row numbers": "".join(f"{k},{x},{y}\n" for k, (x, y) in enumerate(POINTS, 1)),
    "pandas header": ",0,1\n" + "".join(f"{k},{x},{y}\n" for k, (x, y) in enumerate(POINTS)),
    "R header": '"x" "y"\n' + "".join(f'"{k}" {x} {y}\n' for k, (x, y) in enumerate(POINTS, 1)),
    "identifier": "ID,a,b\n" + "".join(f"{7 * k},{x},{y}\n" for k, (x, y) in enumerate(POINTS)),
    "northing first": "northing,easting\n" + "".join(f"{y},{x}\n" for x, y in POINTS),
    "tsplib": "NAME: t\nDIMENSION : 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    + "".join(f"{k} {x} {y}\n" for k, (x, y) in enumerate(POINTS, 1))
    + "EOF\n",
    "multipoint": json.dumps({"type": "MultiPoint", "coordinates": POINTS}),
}


@pytest.mark.parametrize("form", LABELLED | UNLABELLED)
def test_every_form_gives_the_clean_result(read, form):
    result = read((LABELLED | UNLABELLED)[form])
    assert (result["vertices"], result["count"], result["farthest"]) == (EXPECTED, 4, [1, 3])
    assert form in UNLABELLED or [p["label"] for p in result["farthest_points"]] == NAMES[1::2]


def test_cyrillic(read):
    text = "Название;Широта;Долгота\nСанкт-Петербург;59,94;30,31\nПетергоф;59,88;29,91\n"
    result = read(text.encode("cp1251"))
    assert (
        result["columns"] == ["Долгота", "Широта"]
        and result["farthest_points"][1]["label"] == "Петергоф"
    )


def test_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(EUROPEAN.encode("utf-16"))))
    assert json.loads(run("locate", "-", "--json")[1])["vertices"] == EXPECTED


def parquet_of(columns):
    buffer = io.BytesIO()
    pl.DataFrame(columns).write_parquet(buffer)
    return buffer.getvalue()


def workbook_of(**sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return buffer.getvalue()


def uncomputed_workbook():
    workbook, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in (["x", "y"], [0, 0], ["=A2+1", "=B2+1"]):
        workbook.active.append(row)
    workbook.save(buffer)
    return buffer.getvalue()


def features_of(*geometries):
    features = [
        {"type": "Feature", "geometry": g, "properties": {"name": n}}
        for g, n in zip(geometries, NAMES, strict=False)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


ROWS = [[name, *point] for name, point in zip(NAMES, POINTS, strict=True)]


@pytest.mark.parametrize(
    ("contents", "place"),
    [
        (CLEAN.replace("\nM", "\n\nM"), "line 6"),
        (
            parquet_of(
                {"name": NAMES, "y": [float(y) for _, y in POINTS], "x": [x for x, _ in POINTS]}
            ),
            "row 4",
        ),
        (
            workbook_of(About=[["Depots"]], Data=[[], ["Title"], [], ["name", "x", "y"], *ROWS]),
            "row 8",
        ),
        (features_of(*({"type": "Point", "coordinates": point} for point in POINTS)), "feature 4"),
    ],
    ids=["csv", "parquet", "xlsx", "geojson"],
)
def test_formats(read, contents, place):
    result = read(contents)
    assert result["vertices"] == EXPECTED and not result["geographic"]
    assert result["farthest_points"][1] == {
        "index": 3,
        "place": place,
        "label": "Park",
        "coordinates": [1250.5, 2009.75],
    }
    assert read(contents, "--exact")["minimum"] == "1630"


def test_a_spreadsheet_keeps_all_digits(read):
    assert read(workbook_of(Data=[["x", "y"], [0.123456789012345, 1e-12]]))["point"] == [
        0.123456789012345,
        1e-12,
    ]


def test_no_decimal_mark_applies_to_a_stored_number(read):
    sheet = workbook_of(Data=[["x", "y"], [1.234, "0,5"]])
    assert read(sheet)["point"] == read(sheet, "--decimal", "comma")["point"] == [1.234, 0.5]


@pytest.mark.parametrize(("cell", "middle"), [("1,500", 1.25), ("500,5", 250.75)])
def test_a_decimal_comma_long_after_the_first_rows(read, monkeypatch, cell, middle):
    monkeypatch.setattr(delimited, "SAMPLE_ROWS", 5)
    assert read("x;y\n" + "1;2\n" * 9 + f"{cell};2\n")["point"] == [middle, 2]


def test_degrees_in_other_spellings(read):
    system = '{"crs": {"properties": {"name": "EPSG:7844"}}, "type": "Point", "coordinates": [-79.9, 40.4]}'
    for contents in ("lat,lon\n40.4 N,79.9° W\n", "INTPTLAT,INTPTLONG\n40.4,-79.9\n", system):
        assert read(contents)["geographic"] and read(contents)["point"] == pytest.approx(
            [-79.9, 40.4]
        )
    assert "planar" in read(system.replace("7844", "3857"))["notes"][0]


def test_a_pandas_index_is_no_coordinate(read):
    assert read(parquet_of({"a": [1, 9], "__index_level_0__": [7, 90]}))["point"] == [5]


def test_dimensions(read):
    assert read("x\n1,5\n2,5\n")["point"] == [2] and read("3\n5\n")["point"] == [4]
    assert read("x,y,z\n0,0,0\n1,1,0\n1,0,1\n0,1,1\n")["point"] == [0.5] * 3
    assert read("x1,x2,x3,x4\n0,0,0,0\n2,2,2,2\n", "--metric", "chebyshev")["point"] == [1] * 4


def test_the_kind_of_coordinates(read):
    both = "Latitude,Longitud,ID,X,Y\n60,10,1,0,0\n60,11,2,50,0\n"
    assert read(both)["minimum"] == 25 and "Longitud,Latitude" in read(both)["notes"][0]
    for flags in (["--geographic"], ["--columns", "latitude,longitud"]):
        assert read(both, *flags)["minimum"] == pytest.approx(111.195 / 4, rel=1e-5)
    assert read("lat,lon\n60,10\n60,11\n", "--planar")["point"] == [10.5, 60]
    tour = "EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 10.00 20.00\n2 10.30 20.00\n"
    assert read(tour)["point"] == pytest.approx([20, 10.25])


def test_streaming_equals_memory(read):
    values = np.random.default_rng(0).integers(1, 60, size=(40, 5)).astype(float)
    text = "x,y,h,w,d\n" + "".join(
        ",".join(map(str, row + [0, 0, 0, 0, 55])) + "\n" for row in values
    )
    flags = ["--addend", "h", "--max-distance", "d"]
    for extra, weights in (([], None), (["--weight", "w"], values[:, 3])):
        expected = locate(
            values[:, :2], None, values[:, 2], weights=weights, max_distance=values[:, 4] + 55
        )
        result = read(text, *flags, *extra)
        assert (result["minimum"], result["farthest"]) == (
            expected.minimum,
            list(expected.farthest),
        )


def test_endless_ties_are_cut_short_with_a_note(read, monkeypatch):
    monkeypatch.setattr(reduction, "MOST_TIES", 5)
    result = read("x,y\n" + "1,1\n" * 30 + "3,1\n")
    assert (
        result["minimum"] == 1
        and result["farthest"] == [0, 1, 2, 3, 4, 30]
        and "tie" in result["notes"][0]
    )


@pytest.mark.parametrize(
    ("contents", "flags", "message"),
    [
        (CLEAN.replace("5.125", ""), [], "Line 4, column x is empty"),
        (CLEAN.replace("5.125", "NaN"), [], "Line 4, column x holds 'NaN'"),
        (CLEAN.replace("2009.75", "inf"), [], "Line 5, column y holds 'inf'"),
        (CLEAN.replace("1003.5,7.25", "n/a,n/a"), [], "Line 2, column x holds 'n/a'"),
        (CLEAN.replace(",3\n", "\n"), [], "Line 4, column y is empty"),
        (CLEAN.replace("5.125", "5,125"), [], "Line 4 has 4 cells"),
        (CLEAN.replace("Café", '"Café, 2'), [], "Line 2 has a quotation mark"),
        (EUROPEAN.replace("5,125", "5.12"), [], "Line 4, column x holds '5.12'"),
        (BARE.replace("1003.5", "abc"), [], "Line 1, column 1 holds 'abc'"),
        (BARE.replace("1003.5,7.25", "n/a,n/a"), [], "Line 1, column 1"),
        ("x,y\n9007199254740993,1\n", [], "--exact"),
        ('x,y\n"1,234","5,678"\n', [], "--decimal"),
        ("", [], "empty"),
        ("x,y\n", [], "no points"),
        ("(1,2,3)\n(4,5,6)\n", [], "not clear which"),
        ("[[1,2,3],\n[4,5,6]]", [], "It is not clear which"),
        ("just words\nand more\n", [], "No rows of numbers"),
        ("5,2,9\n1,7,4\n", [], "--columns 1,2"),
        ("name,y,weight\na,1,2\n", [], "--columns"),
        (
            "from_lon,from_lat,to_lon,to_lat\n1,2,3,4\n",
            [],
            "--columns from_lon,from_lat or --columns to_lon,to_lat",
        ),
        (CLEAN, ["--columns", "x,q"], "no column 'q'"),
        (
            CLEAN,
            ["--weight", "y", "--columns", "x"],
            "Line 3, column y holds '-4.5', which is negative",
        ),
        (CLEAN, ["--encoding", "klingon"], "--encoding"),
        (
            "lon,lat\n10,50\n10,500\n11,51\n",
            [],
            "Line 3, column lat holds '500', which is no latitude",
        ),
        ("lon,lat\n10,50\n", ["--exact"], "--planar"),
        (parquet_of({"x": [1.0, 2.0, None], "y": [1, 2, 3]}), [], "Row 3, column x is empty"),
        (b"PAR1 and then nothing", [], "cannot be read"),
        (b"PK\x03\x04 and then nothing", [], "not a readable workbook"),
        (workbook_of(A=[["x", "y"], [0, 0], ["#N/A", "#N/A"]]), [], "Row 3, column x holds '#N/A'"),
        (uncomputed_workbook(), [], "Row 3, column x holds a formula"),
        (workbook_of(A=ROWS, B=ROWS), [], "--sheet"),
        (
            features_of({"type": "Point", "coordinates": [1, 2]}, None),
            [],
            "Feature 2, column geometry x is empty",
        ),
        (features_of({"type": "LineString", "coordinates": []}), [], "Feature 1 is a LineString"),
        ('{"type": "Point",\n "coordinates": [1, }', [], "Line 2, column 21"),
        (UNLABELLED["tsplib"].replace(": 4", ": 5"), [], "DIMENSION is 5"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_fault_is_reported_with_its_place_and_remedy(read, contents, flags, message):
    assert message in read(contents, *flags)
