"""Ratings from pairwise comparisons: the pseudoquadratic problem in max-times."""

import math
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import numpy as np

from problems.pseudoquadratic import PseudoquadraticSolution, bordered_problem
from tropical import Matrix, Report, TropicalError, boolean, max_times
from tropical.report import line, show_value
from tropical.solving import MatrixLike, Number, Workspace, as_floats

# 0.33 passes for 1/3 and 0.14 for 1/7, but a mistyped entry does not.
_RECIPROCITY = 0.05


class Rating(PseudoquadraticSolution[Number]):
    """``minimum`` is the worst factor between a comparison and the ratio of the ratings."""

    @cached_property
    def ratings(self) -> tuple[Number, ...]:
        """Optimal ratings with the greatest at 1: the geometric mean of the generator's columns."""
        star, share = self.generator.to_numpy(), Fraction(1, self._size)
        space = Workspace(max_times, [star], degree=self._size)
        columns = (space.lift(column, "The generator") ** share for column in star.T)
        mean = math.prod(columns, start=space.one)
        ratings: list[Number] = np.asarray(space.lower(mean / space.total(mean))).tolist()
        # Ratings that differ by rounding alone are made equal.
        slack = space.lower(space.slack(space.one) ** self._size)
        order = sorted(range(self._size), key=ratings.__getitem__, reverse=True)
        for better, worse in pairwise(order):
            if max_times(ratings[better]) <= max_times(ratings[worse]) * slack:
                ratings[worse] = ratings[better]
        return tuple(ratings)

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
        table = self._problem.objective[:-1, :-1]
        return len(table.critical_graph().components[0]) == self._size

    def explain(self) -> Report:
        table = self._problem.objective[:-1, :-1]
        cycles = ", ".join(map(str, table.critical_graph().nodes))
        return Report(
            [
                line("Each entry is raised, if need be, to the inverse of the opposite one:"),
                line("A = ", show_value(table), level=1),
                line(f"The worst factor θ is the greatest geometric mean of a cycle, on {cycles}."),
                line("The optimal ratings are the combinations of the columns of the star of A/θ:"),
                line("G = ", show_value(self.generator), level=1),
                *self.summary().lines,
            ]
        )

    def summary(self) -> Report:
        others = "" if self.unique else " (other ratings fit as well: see generator)"
        ratings = line("ratings: ", show_value(self.ratings), others)
        return Report([ratings, line("worst factor: ", show_value(self.minimum))])


def rate(comparisons: "MatrixLike[Number]") -> Rating:
    """Ratings x that minimise the worst factor between entry (i, j) and x[i] / x[j].

    Args:
        comparisons: Entry (i, j) says how many times better i is than j, and 0 marks a missing one.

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
    linked = Matrix(boolean, floats + floats.T > 0).star()[0, :].to_numpy()
    if not linked.all():
        raise TropicalError(
            f"No chain of comparisons links 0 and {np.argmin(linked)}, so their ratings are "
            "unrelated. Add a comparison between the two groups."
        )
    return Rating(bordered_problem(matrix + matrix.conjugate() + matrix**0))
