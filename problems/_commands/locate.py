"""``tropical locate``: the location problem on a file of points."""

import json
import os
import re
import warnings
from argparse import Namespace
from contextlib import ExitStack
from fractions import Fraction
from functools import cache, partial
from pathlib import Path

from problems._arrays import Array
from problems._commands.arguments import (
    Commands,
    add_command,
    add_results,
    is_value,
    read_bounds,
    read_value,
)
from problems._commands.console import complain, show, show_json
from problems._commands.located import Located
from problems._files.output import check_targets, picture, plot_format, write_files
from problems._files.point_file import PointFile, Roles
from problems._files.readers.formats import open_table
from problems._files.table import Options, Table
from problems.location.inputs.geography import DistortionWarning
from problems.location.inputs.metric import patterns_of, read_metric
from problems.location.inputs.points import PointsLike
from problems.location.locate import answer
from problems.location.problem import Problem
from problems.location.reading import read_region, read_sites
from tropical import TropicalError

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def register(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(
        commands,
        "locate",
        _run,
        "place one facility so that its largest distance to a file's points is least",
        "points.csv --x 4 10 --y 3 9 --plot answer.png",
        'points.csv --within "0,0 12,0 0,9" --max-distance 9 --exact',
        "towns.csv --weight population --candidates sites.csv --geojson answer.geojson",
    )
    parser.add_argument(
        "file", help="CSV, TSV, xlsx, Parquet, GeoJSON or TSPLIB; - for standard input"
    )
    group = parser.add_argument_group("the problem")
    group.add_argument(
        "--x", nargs=2, metavar=("F", "G"), help="bounds on x or longitude; 'none' for no bound"
    )
    group.add_argument("--y", nargs=2, metavar=("P", "Q"), help="bounds on y or latitude")
    group.add_argument("--z", nargs=2, metavar=("LOW", "HIGH"), help="bounds on a third coordinate")
    group.add_argument("--addend", metavar="COL", help="a column to add to each distance")
    group.add_argument("--weight", metavar="COL", help="a column to multiply each distance by")
    group.add_argument("--metric", default="manhattan", help="manhattan (the default) or chebyshev")
    group.add_argument(
        "--within", metavar="CORNERS", help="a convex polygon: 'x,y x,y x,y', or a file"
    )
    group.add_argument(
        "--max-distance", metavar="D|COL", help="a limit for all points, or a column of limits"
    )
    group.add_argument("--candidates", metavar="FILE", help="the only sites allowed")
    group = parser.add_argument_group("the file (each is found out if not given)")
    group.add_argument(
        "--columns", metavar="X,Y", help="the coordinates, by name or by number from 1"
    )
    group.add_argument(
        "--candidate-columns", metavar="X,Y", help="likewise, in the candidates' file"
    )
    group.add_argument("--label", metavar="COL", help="the column that names the points")
    kind = group.add_mutually_exclusive_group()
    kind.add_argument(
        "--planar",
        dest="geographic",
        action="store_false",
        default=None,
        help="coordinates on a plane",
    )
    kind.add_argument(
        "--geographic",
        action="store_true",
        default=None,
        help="longitude and latitude; distances in km",
    )
    group.add_argument("--encoding", help="such as cp1251")
    group.add_argument("--delimiter", help="one character, or tab or space")
    group.add_argument(
        "--decimal", choices=list(_MARKS), metavar="point|comma", help="the decimal mark"
    )
    group.add_argument("--sheet", help="the sheet of a workbook")
    add_results(parser)
    parser.add_argument(
        "--plot", type=Path, metavar="OUT", help="draw the answer as PNG, SVG or PDF"
    )
    parser.add_argument(
        "--geojson", type=Path, metavar="OUT", help="write the answer for a map tool"
    )


def _names(listed: str | None) -> list[str] | None:
    return None if listed is None else [name.strip() for name in listed.split(",")]


def _open_points(options: Namespace, stack: ExitStack) -> PointFile:
    delimiter = _DELIMITERS.get(options.delimiter, options.delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise TropicalError(f"--delimiter is {delimiter!r}. Give one character, or tab or space.")
    reading = Options(
        _names(options.columns),
        options.encoding,
        delimiter,
        _MARKS.get(options.decimal),
        options.sheet,
    )
    limit = (
        None
        if options.max_distance is None or is_value(options.max_distance)
        else options.max_distance
    )
    roles = Roles(options.addend, options.weight, limit, options.label)
    return PointFile(
        open_table(options.file, reading, stack), roles, options.geographic, options.exact
    )


def _has_same_columns(table: Table, points: PointFile) -> bool:
    own = [points.table.names[k].casefold() for k in points.positions]
    if not points.table.named:
        return list(table.names) == list(points.table.names)
    return table.named and all([name.casefold() for name in table.names].count(x) == 1 for x in own)


def _open_companion(
    name: str, points: PointFile, options: Namespace, stack: ExitStack, outline: bool
) -> tuple[PointFile, Array]:
    """A file of candidates or corners, in the same kind of coordinates as the points."""
    columns = None if outline else _names(options.candidate_columns)
    try:
        table = open_table(name, Options(columns), stack, outline)
        if columns is None and options.columns and _has_same_columns(table, points):
            table.options = Options([points.table.names[k] for k in points.positions])
        opened = PointFile(
            table,
            Roles(),
            points.geographic or options.geographic,
            options.exact,
            "--candidate-columns",
        )
        if opened.geographic and not points.geographic:
            raise TropicalError(
                "Its coordinates are degrees, but the points are planar. Use one kind in both files, "
                "or say that they match with --planar or --geographic."
            )
        return opened, opened.coordinates()
    except TropicalError as error:
        raise TropicalError(f"In {name}: {error}") from None


def _corners(text: str, exact: bool) -> list[list[float | Fraction]]:
    numbers = [word for word in re.split(r"[\s,;()\[\]]+", text) if word]
    if len(numbers) % 2 or not all(map(is_value, numbers)):
        raise TropicalError(
            f"--within is {text!r}, which is neither a file nor corners such as '0,0 4,0 0,3'."
        )
    values = [read_value(number, "A corner", exact) for number in numbers]
    return [values[k : k + 2] for k in range(0, len(values), 2)]


def _bounds(options: Namespace, dimension: int) -> list[list[float | Fraction | None]]:
    given = {"--x": options.x, "--y": options.y, "--z": options.z}
    for flag in list(given)[dimension:]:
        if given[flag]:
            raise TropicalError(
                f"The points have no coordinate for {flag}. Drop it, or name more --columns."
            )
    pairs = [read_bounds(texts, flag, options.exact) for flag, texts in given.items()]
    return pairs[:dimension] + [[None, None]] * (dimension - len(pairs))


def _limit(options: Namespace) -> float | Fraction | None:
    if options.max_distance is None or not is_value(options.max_distance):
        return None
    if (limit := read_value(options.max_distance, "--max-distance", options.exact)) < 0:
        raise TropicalError(
            f"--max-distance is {options.max_distance}, which is negative. Give zero or more."
        )
    return limit


def _locate(options: Namespace, stack: ExitStack) -> Located:
    metric, limit = read_metric(options.metric), _limit(options)
    points = _open_points(options, stack)
    dimension = len(points.positions)
    if (options.plot and dimension > 2) or (options.geojson and dimension != 2):
        raise TropicalError(
            f"The points have {dimension} coordinates, but --plot takes one or two and --geojson two. "
            "Drop that flag, or choose --columns."
        )
    patterns_of(metric, dimension)
    bounds = _bounds(options, dimension)
    within: PointsLike | None = None
    if options.within is not None and os.path.exists(options.within):
        _, within = _open_companion(options.within, points, options, stack, outline=True)
    elif options.within is not None:
        within = _corners(options.within, options.exact)
    sites, candidates = None, None
    if options.candidates is not None:
        sites, candidates = _open_companion(
            options.candidates, points, options, stack, outline=False
        )
    problem = Problem(
        metric,
        dimension,
        partial(points.batches, limit),
        [(lower, upper) for lower, upper in bounds],
        read_region(within, dimension),
        read_sites(candidates, dimension),
        points.geographic,
        describe=cache(lambda index: str(points.source(*points.table.records([index])))),
        note=points.table.note,
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DistortionWarning)
        solution = answer(problem)
    reduced = solution._problem
    count = reduced.summary.count if reduced.summary else len(reduced.points)
    return Located(solution, points, sites, count, [str(warning.message) for warning in caught])


def _run(options: Namespace) -> int:
    file_format = plot_format(options.plot) if options.plot else ""
    inputs = [name for name in (options.file, options.candidates) if name]
    inputs += [options.within] if options.within and os.path.exists(options.within) else []
    check_targets([path for path in (options.plot, options.geojson) if path], inputs)
    with ExitStack() as stack:
        located = _locate(options, stack)
        files = {}
        if options.plot:
            files[options.plot] = picture(located.solution, file_format)
        if options.geojson:
            files[options.geojson] = json.dumps(located.features(), indent=1).encode()
        result = (
            located.as_json(options.explain) if options.json else located.as_text(options.explain)
        )
    write_files(files)
    for warning in located.warnings:
        complain(warning, "warning")
    if isinstance(result, str):
        show(result)
    else:
        show_json(result)
    return 0
