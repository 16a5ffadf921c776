import math
import os
import random
from collections import Counter
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy
from fields import COPIES, FLOATS, over
from oracles import Programme

from problems import InfeasibleError, NotAttainedError, minimize
from tropical import Polynomial, TropicalError, max_plus, max_times, variables


def random_problem(generator):
    width = generator.randint(1, 4)

    def monomials(count):
        exponents = [-2, -1, -1, 0, 0, Fraction(1, 2), 1, 1]
        return {
            tuple(generator.choices(exponents, k=width)): generator.randint(-4, 4)
            for _ in range(count)
        }

    terms = monomials(generator.choice([1, 2, 3, 5, 8, 25]))
    if generator.random() < 0.3:
        terms[(0,) * width] = 7
    pairs = (sorted(generator.choices(range(-4, 5), k=2)) for _ in range(width))
    bounds = [[end if generator.random() < 0.6 else None for end in pair] for pair in pairs]
    return terms, monomials(generator.randint(0, 3)), bounds


@cache
def problems():
    generator = random.Random(11)
    made = [random_problem(generator) for _ in range(3 * int(os.environ.get("EXAMPLES", "25")))]
    return [
        (*p, Programme(*([(c, e) for e, c in part.items()] for part in p[:2]), p[2])) for p in made
    ]


def solve(copy, terms, constraints, bounds):
    objective = Polynomial(copy.field, {e: copy.of(c) for e, c in terms.items()})
    kept = [
        Polynomial(copy.field, {e: copy.of(c)}) <= copy.field.one for e, c in constraints.items()
    ]
    return minimize(objective, copy.of(bounds), kept)


@over(COPIES)
def test_agrees_with_linear_programming(copy):
    seen = Counter()
    for terms, constraints, bounds, programme in problems():
        if programme.status != "solved":
            with pytest.raises(
                {"infeasible": InfeasibleError, "unbounded": NotAttainedError}[programme.status]
            ):
                solve(copy, terms, constraints, bounds)
            seen[programme.status] += 1
            continue
        solution = solve(copy, terms, constraints, bounds)
        assert copy.back(solution.minimum) == pytest.approx(programme.minimum, abs=1e-8)
        assert programme.is_optimal(copy.back_all(solution.point)) and solution.contains(
            solution.point
        )
        if not solution.bounded:
            axes = np.eye(len(bounds))
            assert any(programme.reach(direction) == math.inf for direction in [*axes, *-axes])
            seen["unbounded set"] += 1
            continue
        vertices = [copy.back_all(vertex) for vertex in solution.vertices]
        programme.check_set(vertices)
        assert all(map(solution.contains, solution.vertices))
        assert not solution.contains(
            copy.of([Fraction(x).limit_denominator(64) + 1 for x in max(vertices, key=sum)])
        )
        seen[min(3, len(vertices))] += 1
    assert set(seen) == {"infeasible", "unbounded", "unbounded set", 1, 2, 3}


@over(FLOATS)
@pytest.mark.parametrize("width", [2, 3])
def test_many_monomials(copy, width):
    generator = np.random.default_rng(width)
    terms = dict(
        zip(
            map(tuple, generator.normal(size=(2000, width)).tolist()),
            generator.normal(size=2000),
            strict=True,
        )
    )
    programme = Programme([(c, e) for e, c in terms.items()])
    solution = solve(copy, terms, {}, [None] * width)
    assert copy.back(solution.minimum) == pytest.approx(programme.minimum)
    assert len(solution.vertices) == 1 and programme.is_optimal(copy.back_all(solution.point))


def test_a_polygon_of_many_sides():
    angles = np.linspace(0, 2 * math.pi, 40, endpoint=False)
    terms = {(math.cos(angle), math.sin(angle)): -1.0 for angle in angles} | {(0, 0): 0.0}
    vertices = np.array(minimize(Polynomial(max_plus, terms)).vertices)
    assert np.hypot(*vertices.T) == pytest.approx([1 / math.cos(math.pi / 40)] * 40)


def test_exact_input_gives_exact_output():
    t, s = variables(max_times, "t s")
    solution = minimize(Fraction(2) / (t * s) + t + 3 * s)
    assert solution.minimum**3 == 6 and solution.point[0] == solution.minimum


def test_a_conflict_names_just_its_constraints():
    t, s = variables(max_plus, "t s")
    with pytest.raises(InfeasibleError) as error:
        minimize(t + s, [(5, 9), (None, 20)], [s >= 8, t * s <= 12, t / s <= 100])
    assert set(error.value.conflict) == {
        "the lower bound 5 of t",
        "the constraint 8 ≤ s",
        "the constraint ts ≤ 12",
    }


def test_rounding_does_not_make_an_equation_infeasible():
    t, s = variables(max_plus, "t s")
    solution = minimize(t + s, [(0.1 + 0.2, None), (0, None)], [t * s <= 0.3])
    assert solution.vertices == ((0.1 + 0.2, 0),)
    assert minimize(t + t**-1, subject_to=[t * 0.1 * 0.2 <= 0.3, t >= 0]).minimum == pytest.approx(
        0
    )


def test_an_unbounded_optimal_set_is_reported():
    t, s = variables(max_plus, "t s")
    solution = minimize(t / s + s / t)
    assert not solution.bounded and solution.contains((7, 7)) and not solution.contains((7, 8))
    assert "unbounded" in str(solution) and "to the power 1/2" in solution.explain()
    with pytest.raises(TropicalError, match="unbounded"):
        _ = solution.vertices


def test_batches_and_symbols():
    t, s = variables(max_plus, "t s")
    f, g = 17 / (t * s) + 4 * t / s + 7 * s / t + -8 * t * s, sympy.Symbol("g")
    batch = minimize(f, [(4, np.array([5, 7, math.inf])), (3, 9)])
    assert batch.minimum.tolist() == [7, 5.5, 5.5] and batch.vertices[1][0].tolist() == [5, 7, 7.5]
    assert batch.contains((6.5, 5)).tolist() == [False, True, True]
    assert minimize(f, [(4, g), (3, 9)]).minimum == sympy.Max(sympy.Rational(11, 2), 12 - g)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t, s: minimize(t, subject_to=[t <= s + 1]), "convex"),
        (lambda t, s: minimize(t, subject_to=[t == s]), "no constraint"),
        (lambda t, s: minimize(t + 1 / t + s + 1 / s + 5).at(0.5), "4 corners"),
        (lambda t, s: minimize(t, [(0, 1)]), "each of t, s"),
        (lambda t, s: minimize(t + 1 / t, [(sympy.pi, 3), None]), "cannot all hold"),
        (lambda t, s: minimize(t, subject_to=[t < 4]), "Strict"),
        (lambda t, s: minimize("t + s"), "derive"),
        (lambda t, s: minimize(t, [(0, [1, 9]), None], [t >= 5]), "at index 0"),
        (lambda t, s: minimize(Polynomial(max_plus, {(1,) * 11: 0})), "limit is 10"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(TropicalError, match=message):
        call(*variables(max_plus, "t s"))
