"""Ratings from pairwise comparisons: the pseudoquadratic problem in max-times."""

from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import cast

import numpy as np

from problems._general.pseudoquadratic import PseudoquadraticSolution, bordered_problem, flat
from tropical import Matrix, Report, TropicalError, max_times
from tropical._algebra.arrays import Array
from tropical._algebra.element import monomial, wrap
from tropical._algebra.ties import ROUNDING
from tropical._display.report import Line, line
from tropical._display.values import show_value
from tropical._matrices.graph import Graph
from tropical._matrices.matrix import MatrixLike
from tropical._numbers.float_arrays import as_floats
from tropical._semifields.builtin import Number

# 0.33 passes for 1/3 and 0.14 for 1/7, but a mistyped entry does not.
_RECIPROCITY = 0.05


class Rating(PseudoquadraticSolution[Number]):
    """``minimum`` is the worst factor between a comparison and the ratio of the ratings."""

    @cached_property
    def ratings(self) -> tuple[Number, ...]:
        """Optimal ratings with the greatest at 1: the geometric mean of the generator's columns."""
        space, (star,) = self._generator._lifted(degree=self._size)
        columns = [wrap(space.arithmetic, column) for column in star.T]
        mean = monomial(space.one, columns, [Fraction(1, self._size)] * self._size)
        greatest = wrap(space.arithmetic, space.arrays.total(cast("Array", mean.value)))
        scaled = np.asarray(space.lower(mean / greatest)).tolist()
        # Ratings that differ by rounding alone are made equal.
        order = sorted(range(self._size), key=scaled.__getitem__, reverse=True)
        for better, worse in pairwise(order if space.rounds else ()):
            if scaled[better] <= scaled[worse] * (1 + ROUNDING * self._size):
                scaled[worse] = scaled[better]
        return tuple(scaled)

    @property
    def point(self) -> tuple[Number, ...]:
        """The ratings."""
        return self.ratings

    @property
    def ranking(self) -> tuple[int, ...]:
        """The alternatives' indices, the best first. Those that tie keep their order."""
        return tuple(sorted(range(self._size), key=self.ratings.__getitem__, reverse=True))

    @property
    def unique(self) -> bool:
        """Whether all optimal ratings are multiples of one another."""
        table = self._objective[: self._size, : self._size]
        return len(table.critical_graph().components[0]) == self._size

    def explain(self) -> Report:
        table = self._objective[: self._size, : self._size]
        cycles = ", ".join(map(str, table.critical_graph().nodes))
        return Report(
            [
                line("Each entry is raised, if need be, to the inverse of the opposite one:"),
                line("A = ", flat(table), level=1),
                line(f"The worst factor θ is the greatest geometric mean of a cycle, on {cycles}."),
                line("The optimal ratings are the combinations of the columns of the star of A/θ:"),
                line("G = ", flat(self._generator), level=1),
                *self._summary(),
            ]
        )

    def _summary(self) -> list[Line]:
        others = "" if self.unique else " (other ratings fit as well: see generator)"
        return [
            line("ratings: ", show_value(self.ratings), others),
            line("worst factor: ", show_value(self.minimum)),
        ]


def rate(comparisons: "MatrixLike[Number]") -> Rating:
    """Ratings x that minimise the worst factor between entry (i, j) and x[i] / x[j].

    Entry (i, j) says how many times better i is than j, and 0 marks a missing comparison.

    >>> rate([[1, 2, 4], [Fraction(1, 2), 1, 2], [Fraction(1, 4), Fraction(1, 2), 1]])
    ratings: (1, 1/2, 1/4)
    worst factor: 1
    """
    matrix = Matrix(max_times, comparisons)
    if matrix.shape != (len(matrix), len(matrix)) or not len(matrix):
        raise TropicalError(f"The comparisons have the shape {matrix.shape}. Give a square table.")
    floats = as_floats(matrix.to_numpy(), "The comparison")
    products = floats * floats.T
    if (odd := (products > 0) & (abs(products - 1) > _RECIPROCITY)).any():
        i, j = np.argwhere(odd)[0]
        if i == j:
            raise TropicalError(
                f"The comparison of {i} with itself is {floats[i, i]:g}. Make it 1."
            )
        raise TropicalError(
            f"The comparison at ({i}, {j}) is {floats[i, j]:g}, so the one at ({j}, {i}) should be "
            f"{1 / floats[i, j]:g}, but it is {floats[j, i]:g}. Correct one of them."
        )
    sources, targets = np.nonzero(floats + floats.T + np.eye(len(floats)))
    groups = [part.sources for part in Graph(len(floats), sources, targets, sources).cyclic_parts()]
    if len(groups) > 1:
        raise TropicalError(
            f"No chain of comparisons links {groups[0][0]} and {groups[1][0]}, so their ratings are "
            "unrelated. Add a comparison between the two groups."
        )
    return Rating(*bordered_problem(matrix + matrix.conjugate() + matrix**0))
