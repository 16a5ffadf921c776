import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from fields import PAPER
from matplotlib.figure import Figure

from problems import locate
from tropical import TropicalError, __version__

FILE = Path(__file__).parents[1] / "examples" / "paper.csv"


def test_locate_for_a_person(run):
    status, output, _ = run("locate", FILE, "--x", 4, 10, "--y", 3, 9, "--explain")
    assert status == 0
    for part in (
        "distance: 5.5",
        "segment from (6.5, 5) to (7.5, 6)",
        "case 6",
        "r1 (line 2) at (3, 7)",
        "17, from r10",
    ):
        assert part in output


@pytest.mark.parametrize(
    ("flags", "minimum", "vertices"),
    [
        ("--exact --y 1 5.5", "11/2", [["13/2", "5"], ["7", "11/2"]]),
        ("--x -5 3", 9, [[3, 5]]),
        ("--x -1e1 -1/2 --y -inf none", 12.5, [[-0.5, 5]]),
        ("--within '0,0 12,0 0,9' --max-distance 9 --exact", "51/8", [["13/2", "33/8"]]),
        ("--metric chebyshev", 4, [[7, 5], [7, 6]]),
        ("--columns x --addend y", 10.5, [[6.5]]),
    ],
)
def test_locate_as_json(run, flags, minimum, vertices):
    result = json.loads(run("locate", FILE, "--json", *shlex.split(flags))[1])
    assert (result["minimum"], result["vertices"]) == (minimum, vertices)


def test_candidates_and_a_polygon_from_files(run, tmp_path):
    sites, outline = tmp_path / "sites.csv", tmp_path / "outline.geojson"
    sites.write_text("name,x,y\nfar,0,0\nwest,6.5,5\neast,7.5,6\nout,7,5.5\n")
    outline.write_text('{"type": "Polygon", "coordinates": [[[0, 0], [9, 0], [0, 20], [0, 0]]]}')
    result = json.loads(run("locate", FILE, "--candidates", sites, "--json")[1])
    assert [site["label"] for site in result["best_candidates"]] == ["west", "east", "out"]
    assert (
        "west (line 3)"
        in run("locate", FILE, "--candidates", sites, "--within", outline, "--planar")[1]
    )


@pytest.mark.parametrize(
    ("name", "magic"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_plots(run, tmp_path, name, magic):
    assert run("locate", FILE, "--plot", tmp_path / name)[0] == 0
    assert (tmp_path / name).read_bytes().startswith(magic) and os.listdir(tmp_path) == [name]


@pytest.mark.parametrize(
    ("points", "options", "shown"),
    [
        (PAPER, {"bounds": [(4, None), (3, 9)]}, {"region", "covering diamond"}),
        (
            PAPER,
            {"metric": "chebyshev", "max_distance": 5},
            {"covering square", "within the limits"},
        ),
        (
            PAPER,
            {"weights": range(11), "within": [(0, 0), (12, 0), (0, 9)]},
            {"polygon", "reach of a farthest point"},
        ),
        (PAPER, {"candidates": [(1, 1), (6, 6)]}, {"candidates"}),
        ([1, 4, 9], {"bounds": (2, 3), "weights": [1, 2, 3]}, {"region", "largest distance"}),
    ],
)
def test_a_plot_shows_every_part(points, options, shown):
    solution = locate(points, **options)
    ax = solution.plot(Figure().subplots())
    handles = dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    assert shown | {"points", "farthest"} <= set(handles)
    assert list(handles["optimal set"].get_xdata()) == [vertex[0] for vertex in solution.vertices]


def test_space_cannot_be_plotted():
    with pytest.raises(TropicalError, match="one or two"):
        locate([(0, 0, 0)]).plot()


def test_candidates_use_the_columns_of_the_points(run, tmp_path):
    (tmp_path / "points").write_text("x,y\n0,100\n2,100\n")
    (tmp_path / "sites").write_text("name,x,y\nnear,1,100\nfar,100,1\n")
    output = run(
        "locate", tmp_path / "points", "--columns", "y,x", "--candidates", tmp_path / "sites"
    )[1]
    assert "near (line 2)" in output and "Candidates: from the columns y, x." in output


def test_geojson_output(run, tmp_path):
    target = tmp_path / "answer.geojson"
    run("locate", FILE, "--geojson", target)
    optimal, site, *farthest = json.loads(target.read_text())["features"]
    assert optimal["geometry"] == {"type": "LineString", "coordinates": [[6.5, 5], [7.5, 6]]}
    assert (
        site["geometry"]["coordinates"] == [7, 5.5] and farthest[0]["properties"]["label"] == "r1"
    )


@pytest.mark.parametrize(
    "flags", [["--max-distance", "1"], ["--plot", "nowhere/a.png"], ["--plot", "a.bmp"]]
)
def test_a_failed_run_leaves_an_existing_file(run, tmp_path, flags):
    target = tmp_path / "answer.geojson"
    target.write_text("precious")
    assert run("locate", FILE, "--geojson", target, *flags)[0] == 1
    assert target.read_text() == "precious" and os.listdir(tmp_path) == [target.name]


def test_an_input_is_not_overwritten(run, tmp_path):
    source = tmp_path / "points.geojson"
    source.write_text('{"type": "Point", "coordinates": [1, 2]}')
    assert "already an input" in run("locate", source, "--geojson", source)[2]


def test_solve(run):
    result = json.loads(
        run(
            *[
                "solve",
                "rectangle",
                "17",
                "4",
                "7",
                "-8",
                "--t",
                "4",
                "10",
                "--s",
                "3",
                "9",
                "--json",
            ]
        )[1]
    )
    assert (result["minimum"], result["cases"]) == (5.5, [6])
    assert (
        "minimum: 6^(1/2)" in run(*"solve interval 2 3 0 --semifield max_times --exact".split())[1]
    )


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("locate missing.csv", "missing.csv cannot be used"),
        ("locate .", "cannot be used"),
        (f"locate {FILE} --x 5 two", "not a number"),
        (f"locate {FILE} --x 5", "expected 2 arguments"),
        (f"locate {FILE} --z 0 1", "no coordinate for --z"),
        (f"locate {FILE} --within nonsense", "neither a file nor corners"),
        ("solve interval 1 2 3 --t 2 5 --semifield min-plus", "Did you mean (5, 2)?"),
        ("solve rectangle 1 2 3", "coefficients a b c d"),
        ("derive 'a/t - b' --over t", "no subtraction"),
        ("prove --minimum a", "one problem"),
        ("", "required"),
    ],
)
def test_errors_are_short_and_go_to_standard_error(run, command, message):
    status, output, error = run(*shlex.split(command))
    assert status and not output and message in error and len(error.splitlines()) <= 3


def test_a_refuted_conjecture_fails_the_command(run):
    status, output, _ = run("prove", "interval", "--minimum", "sqrt(a*b)")
    assert status == 1 and "REFUTED" in output


@pytest.mark.parametrize("command", ["locate", "solve", "formulas", "derive", "prove"])
def test_the_examples_in_the_help_run(run, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("points.csv", "sites.csv"):
        Path(name).write_text(FILE.read_text())
    Path("towns.csv").write_text("x,y,population\n1,2,30\n5,5,10\n")
    examples = re.findall(r"^  tropical (.*)", run(command, "--help")[1], re.MULTILINE)
    assert examples and [run(*shlex.split(example))[0] for example in examples] == [0] * len(
        examples
    )


def test_version(run):
    assert run("--version")[1] == f"tropical-algebra {__version__}\n"


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_console_that_cannot_print_the_signs(encoding):
    command = [sys.executable, "-m", "problems", "formulas", "interval"]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": encoding})
    assert b"mu = a^{1/2}b^{1/2} (+) ag^{-1} (+) bf (+) c" in output
