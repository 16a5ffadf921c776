import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from fields import COPIES, FLOATS, over
from hypothesis import given
from hypothesis import strategies as st
from oracles import Programme
from z3_checks import alternatives, assert_irredundant, implies

from problems import InfeasibleError, NotAttainedError, derive, minimize_on_rectangle, prove
from tropical import TropicalError, abstract, max_plus, min_plus

HALF = Fraction(1, 2)
INTERVAL = ("a/t + b*t + c", ["t"], ["f <= t <= g"])
RECTANGLE = ("a/(t*s) + b*t/s + c*s/t + d*t*s", ["t", "s"], ["f <= t <= g", "p <= s <= q"])


def signs(width):
    return list(itertools.product((-1, 1), repeat=width))


def rectilinear(width, boxed=True):
    names = [f"x{k}" for k in range(width)]
    terms = (
        f"a{i}" + "".join(f"*{x}^{e}" for x, e in zip(names, pattern, strict=True))
        for i, pattern in enumerate(signs(width))
    )
    return derive(" + ".join(terms), names, [f"f{k} <= x{k} <= g{k}" for k in range(width * boxed)])


def test_it_finds_the_papers_minima():
    interval, rectangle = derive(*INTERVAL), derive(*RECTANGLE)
    assert [term.exponents for term in interval.terms] == [
        {"a": HALF, "b": HALF},
        {"a": 1, "g": -1},
        {"b": 1, "f": 1},
        {"c": 1},
    ]
    assert len(rectangle.terms) == 10
    assert prove("interval", minimum=interval.minimum) and prove(
        "rectangle", minimum=rectangle.minimum
    )


@pytest.mark.parametrize(("width", "boxed", "free"), [(2, 10, 2), (3, 38, 6), (4, 256, 48)])
def test_rectilinear_location_in_a_box(width, boxed, free):
    derivation = rectilinear(width)
    assert (len(derivation.terms), len(rectilinear(width, boxed=False).terms)) == (boxed, free)
    generator = random.Random(width)
    for _ in range(10):
        a = [generator.randint(-9, 9) for _ in signs(width)]
        bounds = [sorted(generator.choices(range(-5, 6), k=2)) for _ in range(width)]
        values = {f"a{i}": c for i, c in enumerate(a)} | {
            f"{end}{k}": x
            for k, pair in enumerate(bounds)
            for end, x in zip("fg", pair, strict=True)
        }
        expected = Programme(list(zip(a, signs(width), strict=True)), bounds=bounds).minimum
        assert derivation.minimum.evaluate(max_plus, **values) == pytest.approx(expected)
        assert derivation.solve(max_plus, **values).minimum == pytest.approx(expected)


def test_z3_accepts_the_three_dimensional_theorem():
    proof = prove(rectilinear(3))
    assert proof.ok
    assert sum("multiplied out, case" in claim.name for claim in proof.claims) == 38


@st.composite
def problems(draw):
    """Parameters are shared between terms, so that pruning has work to do."""

    def monomial():
        t, s = draw(st.tuples(*[st.sampled_from([-2, -1, 0, 1])] * 2))
        return f"{draw(st.sampled_from(['a', 'b', 'c', 'a*b', 'c/a', '1']))} * t^{t} * s^{t + s}"

    objective = " + ".join(["a/t + b*t + s", *(monomial() for _ in range(draw(st.integers(0, 3))))])
    return objective, "t s", [f"{monomial()} <= k" for _ in range(draw(st.integers(0, 3)))]


@given(problems())
def test_random_derivations_are_proved_and_irredundant(problem):
    derivation = derive(*problem)
    assert prove(derivation).ok
    for term in derivation.terms:
        others = sum((t.expression for t in derivation.terms if t is not term), abstract.zero)
        assert len(derivation.terms) == 1 or not implies(
            [derivation.feasibility], term.expression <= others
        )
        assert_irredundant(term.condition, derivation.feasibility)


def test_the_conditions_of_the_rectangle_are_irredundant():
    derivation = derive(*RECTANGLE)
    for term in derivation.terms:
        assert_irredundant(term.condition, derivation.feasibility)
    a, b, c, d, f, g, p, q = abstract.symbols("a b c d f g p q")
    for case in minimize_on_rectangle(abstract, a, b, c, d, [(f, g), (p, q)]).cases:
        for piece in alternatives(case.condition):
            assert_irredundant(piece, derivation.feasibility)


@over(COPIES)
def test_solve_equals_the_dedicated_solver(copy):
    values = dict(zip("abcdfgpq", copy.of([7, 4, 7, -8, 2, None, 0, 1]), strict=True))
    solution = derive(*RECTANGLE).solve(copy.field, **values)
    assert copy.back(solution.minimum) == pytest.approx(5.5)
    assert np.array([copy.back_all(v) for v in solution.vertices]) == pytest.approx(
        np.array([[2, 0.5], [2.5, 1]])
    )


@over(FLOATS)
def test_solve_on_a_batch(copy):
    k = np.random.default_rng(0).integers(-5, 6, size=(8, 200))
    k[4:6].sort(axis=0)
    k[6:].sort(axis=0)
    a, b, c, d, f, g, p, q = values = np.array(copy.of(k.tolist()))
    batch = derive(*RECTANGLE).solve(copy.field, **dict(zip("abcdfgpq", values, strict=True)))
    expected = minimize_on_rectangle(copy.field, a, b, c, d, [(f, g), (p, q)])
    assert batch.minimum == pytest.approx(expected.minimum) and np.array(
        batch.point
    ) == pytest.approx(np.array(expected.point))
    assert (
        np.array(batch.vertices) == pytest.approx(np.array(expected.vertices))
        and batch.contains(expected.point).all()
    )
    assert ((np.minimum(f, g) <= batch.point[0]) & (batch.point[0] <= np.maximum(f, g))).all()


def test_a_strip_with_slanted_sides():
    derivation = derive(RECTANGLE[0], "t, s", "l <= t/s <= m, t + s^2 <= k")
    assert prove(derivation) and str(derivation.feasibility) == "l ≤ m"
    with pytest.raises(InfeasibleError, match="l <= t/s and t/s <= m"):
        derivation.solve(max_plus, a=0, b=0, c=0, d=0, l=2, m=1, k=math.inf)


def test_awkward_names_and_numerals():
    derivation = derive("E/lambda + I*lambda + μ + 2.5", "lambda", "0 <= lambda <= S")
    assert derivation.parameters == ("E", "I", "μ", "S") and "θ =" in str(derivation)
    assert derivation.solve(max_plus, E=1, I=1, μ=0, S=9).vertices == ((0,), (1.5,))
    assert derivation.minimum.to_sympy(max_plus).free_symbols == set(sympy.symbols("E I μ S"))
    assert r"{\lambda}" in derivation.theorem().latex()


def test_a_bare_one_is_the_unit_and_says_so():
    with pytest.warns(UserWarning, match="stands for the unit"):
        assert derive("a/t", "t", "t <= 1").solve(max_plus, a=10).minimum == 10
    assert derive("a/t", "t", "t <= 1.0").solve(max_plus, a=10).minimum == 9


def test_reports():
    derivation = derive(*INTERVAL)
    assert "(6) a^{1/2}b^{1/2} ≤ μ, from (1) and (2)" in derivation.explain()
    assert "μ = max((a + b)/2, a - g, b + f, c)" in derivation.theorem(max_plus)
    ((name, lower, upper),) = derivation.terms[0].solution
    assert name == "t" and lower == upper and str(lower) == "a^{1/2}b^{-1/2}"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: derive("a/(t + b)", "t"), "divides by a sum"),
        (lambda: derive("t + a/t", "t", "a <= t + b"), "polynomial <= monomial"),
        (lambda: derive("at + b", "t"), "does not occur"),
        (lambda: derive("t + a/t", "t", "t < g"), "strict"),
        (lambda: derive("t + a/t", "t", "t"), "<="),
        (lambda: derive("a*b*c*d*e*f*g", "a b c d e f g"), "at most 6"),
        (lambda: rectilinear(6, boxed=False), "10000 inequalities"),
        (lambda: derive("*".join(f"(a{k} + t^{k})" for k in range(20)), "t"), "64 monomials"),
        (lambda: derive(*INTERVAL).solve(max_plus, a=1), "No value is given for b, c, f, g"),
        (lambda: derive(*INTERVAL).solve(max_plus, z=1), "no parameter z"),
        (lambda: derive(*INTERVAL).solve(min_plus, a=1, b=1, c=1, f=0, g=1), "order is reversed"),
        (lambda: derive(*INTERVAL).solve(max_plus, a=None, b=1, c=1, f=0, g=1), "not just a bound"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(TropicalError, match=message):
        call()


def test_an_infimum_that_is_not_attained():
    with pytest.raises(NotAttainedError):
        derive("a*t", "t", "t <= g")


def test_a_fault_in_the_formulas_is_not_hidden_by_the_general_solver(monkeypatch):
    def broken(*_):
        raise TropicalError("a wrong formula")

    monkeypatch.setattr("tropical._theorems.scalar_derivation.DerivedSolution", broken)
    with pytest.raises(TropicalError, match="a wrong formula"):
        derive(*INTERVAL).solve(max_plus, a=1, b=2, c=0, f=0, g=5)
