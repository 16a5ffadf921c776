"""The files that the command writes. A failed run leaves existing ones as they were."""

import io
import math
import os
import shutil
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from problems._files.readers.geojson import Json
from problems.location.solution import LocationSolution
from tropical import TropicalError

PLOT_FORMATS = ("png", "svg", "pdf")


def check_targets(targets: Iterable[Path], inputs: Iterable[str]) -> None:
    """Refuse, before any work is done, a place that cannot or must not be written."""
    taken = {Path(name).resolve() for name in inputs}
    for target in targets:
        if target.resolve() in taken:
            raise TropicalError(f"{target} is already an input or an output. Choose another name.")
        if target.is_dir() or not target.resolve().parent.is_dir():
            raise TropicalError(
                f"{target} is not a file in a folder that exists. Choose another name."
            )
        taken.add(target.resolve())


def plot_format(path: Path) -> str:
    """The picture format that a file name asks for."""
    if (suffix := path.suffix[1:].lower()) not in PLOT_FORMATS:
        raise TropicalError(f"The plot {path} must end in .png, .svg or .pdf.")
    return suffix


def picture(solution: LocationSolution, file_format: str) -> bytes:
    """The plot, made without pyplot, so that no window system is needed."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 5.5), layout="constrained")
    solution.plot(figure.subplots())
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_format, dpi=130)
    return buffer.getvalue()


def geometry_of(vertices: Sequence[Sequence[float]], separate: bool, geographic: bool) -> Json:
    """The optimal set, or ``separate`` sites."""
    if len(vertices) == 1:
        return {"type": "Point", "coordinates": vertices[0]}
    if separate:
        return {"type": "MultiPoint", "coordinates": vertices}
    # Across the antimeridian longitudes run on past 180, so that a map draws the short way round.
    first = vertices[0][0]
    path = [[x - 360 * round((x - first) / 360) * geographic, *rest] for x, *rest in vertices]
    if len(path) == 2:
        return {"type": "LineString", "coordinates": path}
    middle = [sum(axis) / len(path) for axis in zip(*path, strict=True)]
    path.sort(key=lambda corner: math.atan2(corner[1] - middle[1], corner[0] - middle[0]))
    return {"type": "Polygon", "coordinates": [[*path, path[0]]]}


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file beside its target first, and only then move them all into place."""
    with ExitStack() as stack:
        moves = []
        for path, data in contents.items():
            if path.exists() and not path.is_file():
                path.write_bytes(data)  # A pipe or a device must not be replaced.
                continue
            target = path.resolve()
            draft = (
                Path(stack.enter_context(tempfile.TemporaryDirectory(dir=target.parent))) / "draft"
            )
            draft.write_bytes(data)
            if target.exists():
                shutil.copymode(target, draft)
            moves.append((draft, target))
        for draft, target in moves:
            os.replace(draft, target)
