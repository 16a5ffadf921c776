import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy
from fields import COPIES, over
from oracles import Programme

from problems import InfeasibleError, NotAttainedError, minimize_pseudoquadratic, rate
from tropical import Matrix, TropicalError, abstract, max_plus

GAP = -math.inf


@pytest.mark.parametrize(
    ("B", "minimum", "generator", "u_from", "u_to"),
    [
        (None, 4, [[0, -4], [-1, 0]], (-3, -3), (3, 5)),
        ([[0, -5], [5, -4]], 5, [[0, -5], [5, 0]], (-4, -4), (1, 6)),
    ],
)
def test_the_examples_of_sorokins_thesis(B, minimum, generator, u_from, u_to):
    solution = minimize_pseudoquadratic(
        Matrix(max_plus, [[1, 0], [3, 4]]), p=[1, 1], q=[-1, 1], r=2, subject_to=B
    )
    assert (solution.minimum, solution.u_from, solution.u_to) == (minimum, u_from, u_to)
    assert (
        solution.generator == Matrix(max_plus, generator) and "greatest mean" in solution.explain()
    )


@cache
def problems():
    generator, made = random.Random(4), []
    for _ in range(50):
        size, density = generator.randint(1, 3), generator.choice([0.2, 0.7, 1])

        def draw(count, shift=0, density=density):
            return [
                generator.randint(-4, 4) + shift if generator.random() < density else GAP
                for _ in range(count)
            ]

        a, b = ([draw(size, shift) for _ in range(size)] for shift in (0, -3))
        p, q, (r,) = draw(size), draw(size), draw(1)
        bounds = [
            (generator.choice([None, -2]), generator.choice([None, None, 1])) for _ in range(size)
        ]
        unit = np.eye(size)
        terms, constraints = (
            [(m[i][j], unit[j] - unit[i]) for i, j in np.ndindex(size, size)] for m in (a, b)
        )
        terms += [
            (r, 0 * unit[0]),
            *zip(p, -unit, strict=True),
            *((-x, e) for x, e in zip(q, unit, strict=True) if x > GAP),
        ]
        made.append(
            (a, p, q, r, b, bounds, Programme(terms, [*constraints, (0, 0 * unit[0])], bounds))
        )
    return made


@over(COPIES)
def test_agrees_with_linear_programming(copy):
    seen = Counter()
    for a, *rest, programme in problems():
        arguments = Matrix(copy.field, copy.of(a)), *copy.of(rest)
        seen[programme.status] += 1
        if programme.status != "solved":
            with pytest.raises(
                {"infeasible": InfeasibleError, "unbounded": NotAttainedError}[programme.status]
            ):
                minimize_pseudoquadratic(*arguments)
            continue
        solution = minimize_pseudoquadratic(*arguments)
        point = copy.back_all(solution.point)
        assert copy.back(solution.minimum) == pytest.approx(programme.minimum, abs=1e-9)
        assert programme.is_optimal(point) and solution.contains(solution.point)
        greatest = [math.inf if u is None else copy.back(u) for u in solution.u_to]
        least = copy.back_all(solution.generator @ list(solution.u_from))
        assert greatest == pytest.approx([programme.reach(e) for e in np.eye(len(a))], abs=1e-6)
        assert least == pytest.approx([-programme.reach(-e) for e in np.eye(len(a))], abs=1e-6)
        moved = [Fraction(x).limit_denominator(24) + (k == 0) for k, x in enumerate(point)]
        assert solution.contains(copy.of(moved)) == programme.is_optimal([float(x) for x in moved])
        if solution.bounded:
            programme.check_set([copy.back_all(vertex) for vertex in solution.vertices])
    assert len(seen) == 3


def test_a_symbolic_minimum():
    a, b = sympy.symbols("a b")
    assert minimize_pseudoquadratic(Matrix(max_plus, [[GAP, a], [b, 1]])).minimum == sympy.Max(
        1, (a + b) / 2
    )


@pytest.mark.parametrize("kind", [Fraction, lambda text: float(Fraction(text))])
def test_published_ratings(kind):
    rows = ["1 3 4 2", "1/3 1 1/2 1/3", "1/4 2 1 4", "1/2 3 1/4 1"]
    rating = rate([[kind(cell) for cell in row.split()] for row in rows])
    assert rating.minimum == pytest.approx(2) and rating.ratings == pytest.approx(
        [kind(x) for x in ("1", "1/6", "1/2", "1/4")]
    )
    assert rating.unique and rating.ranking == (0, 2, 3, 1) and rating.contains(rating.ratings)


def test_consistent_comparisons_with_gaps_give_their_scores_back():
    scores = np.random.default_rng(0).random(80) + 0.1
    known = np.random.default_rng(1).random((80, 80)) < 0.5
    assert rate(scores[:, None] / scores * known).ratings == pytest.approx(scores / scores.max())


def test_refusals():
    with pytest.raises(TropicalError, match=r"\(1, 0\) should be 0.5, but it is 2"):
        rate([[1, 2], [2, 1]])
    with pytest.raises(TropicalError, match="No chain"):
        rate([[1, 0], [0, 1]])
    with pytest.raises(TropicalError, match="p has the shape"):
        minimize_pseudoquadratic(Matrix(max_plus, [[1]]), p=[1, 2])


def test_a_symbolic_solution_names_its_minimum_and_its_generator():
    entries = abstract.symbols("a b c d e f g h k")
    A = Matrix(abstract, [entries[:3], entries[3:6], entries[6:]])
    solution = minimize_pseudoquadratic(
        A, abstract.symbols("p1 p2 p3"), abstract.symbols("q1 q2 q3")
    )
    assert "G = (θ⁻¹A ⊕ B)*" in str(solution)
    assert len(solution.explain()) < 2500
