"""A location solution together with its files: for a person, as JSON, and for a map tool."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from problems._commands.console import json_number, json_solution
from problems._files.output import geometry_of
from problems._files.point_file import PointFile, Source, printable
from problems._files.readers.geojson import Json
from problems.location.inputs.shapes import counted
from problems.location.inputs.systems import System
from problems.location.solution import LocationSolution
from tropical import Report
from tropical.report import Line, line, show_value
from tropical.solving import Number, as_floats

_MOST_SHOWN = 10
_MOST_DESCRIBED = 1000


@dataclass(frozen=True)
class _Named:
    index: int
    source: Source
    coordinates: tuple[Number, ...]


@dataclass(frozen=True)
class Located:
    """What ``tropical locate`` found."""

    solution: LocationSolution
    points: PointFile
    sites: PointFile | None
    count: int
    warnings: list[str]
    system: System | None

    def _named(self, file: PointFile | None, indices: tuple[int, ...]) -> list[_Named]:
        if file is None:
            return []
        some = indices[:_MOST_DESCRIBED]
        records = file.records(some)
        parts = zip(
            some, map(file.source, records), file.coordinates_of(records).tolist(), strict=True
        )
        return [_Named(index, source, tuple(row)) for index, source, row in parts]

    @cached_property
    def _farthest(self) -> list[_Named]:
        return self._named(self.points, self.solution.farthest)

    @cached_property
    def _best(self) -> list[_Named]:
        return self._named(self.sites, self.solution.best_candidates)

    @property
    def _columns(self) -> list[str]:
        return self.points.columns

    @property
    def _notes(self) -> list[str]:
        about_sites = (
            [f"Candidates: {note}" for note in self.sites.table.notes] if self.sites else []
        )
        if self.sites:
            names = ", ".join(self.sites.columns)
            about_sites.insert(0, f"Candidates: from the columns {names}.")
        return [*self.points.table.notes, *about_sites, *map(printable, self.solution.notes)]

    def _listing(self, title: str, named: list[_Named], count: int) -> list[Line]:
        items = [
            line(f"{n.source} at ", show_value(n.coordinates), level=1) for n in named[:_MOST_SHOWN]
        ]
        more = [line(f"and {count - _MOST_SHOWN} more", level=1)] * (count > _MOST_SHOWN)
        return [line(title), *items, *more]

    def as_text(self, explain: bool) -> str:
        """The answer, and how the file was read."""
        solution, geographic = self.solution, self.points.geographic
        given = solution._problem.points
        measure = "weighted " * (given.weights is not None) + "distance"
        measure += " plus addend" * (given.addends is not None)
        kind = "longitude and latitude" if geographic else "planar"
        if self.system is not None and self.system.symbol and not geographic:
            kind += f", in {self.system.plural} of {printable(self.system.name)}"
        minimum = float(f"{solution.minimum:.9g}") if geographic else solution.minimum
        lines = [
            line(
                f"{counted(self.count, 'point')} from the columns {', '.join(self._columns)} ({kind})"
            ),
            *(line(note, level=1) for note in self._notes),
            line(f"least largest {measure}: ", show_value(minimum), f" {solution._unit or ''}"),
        ]
        if self.sites:
            lines += self._listing(
                "best of the candidates:", self._best, len(solution.best_candidates)
            )
        else:
            lines.append(solution.describe_optimal_set())
        lines += [
            line(f"case {case.number}: ", show_value(case.statement)) for case in solution.cases
        ]
        lines += self._listing("farthest points:", self._farthest, len(solution.farthest))
        return f"{Report(lines)}\n\n{solution.explain()}" if explain else Report(lines)

    def as_json(self, explain: bool) -> dict[str, Json]:
        """The answer for a program."""

        def described(named: list[_Named]) -> Json:
            return [
                {
                    "index": n.index,
                    **n.source._asdict(),
                    "coordinates": list(map(json_number, n.coordinates)),
                }
                for n in named
            ]

        pieces = self.solution.pieces if self.solution.bounded else ()
        result = json_solution(self.solution) | {
            "pieces": [[list(map(json_number, x)) for x in piece] for piece in pieces],
            "farthest": list(self.solution.farthest),
            "farthest_points": described(self._farthest),
            "best_candidates": described(self._best),
            "count": self.count,
            "columns": self._columns,
            "geographic": self.points.geographic,
            "unit": self.solution._unit,
            "notes": self._notes,
            "warnings": self.warnings,
        }
        return result | {"explanation": self.solution.explain()} if explain else result

    def features(self) -> Json:
        """The optimal set, one optimal site, and the farthest points, as GeoJSON."""
        solution, geographic = self.solution, self.points.geographic

        def feature(
            role: str, pieces: Sequence[Sequence[Sequence[Number]]], **properties: Json
        ) -> Json:
            geometry = geometry_of([as_floats(x, "A corner").tolist() for x in pieces], geographic)
            return {
                "type": "Feature",
                "geometry": geometry,
                "properties": {"role": role, **properties},
            }

        answer = {"minimum": json_number(solution.minimum), "unit": solution._unit}
        features = [feature("optimal set", solution.pieces, **answer)] if solution.bounded else []
        features.append(feature("site", [[solution.point]], **answer))
        features += [
            feature("farthest", [[n.coordinates]], **n.source._asdict()) for n in self._farthest
        ]
        collection: dict[str, Json] = {"type": "FeatureCollection"}
        if self.system is not None and not self.system.name.endswith((":4326", "CRS84")):
            name = re.sub(r"^(EPSG|ESRI):", r"urn:ogc:def:crs:\1::", self.system.spelling)
            collection["crs"] = {"type": "name", "properties": {"name": name}}
        return collection | {"features": features}
