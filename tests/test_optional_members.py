"""What a semifield may offer beyond its seven members."""

import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from fields import PlainFloats
from hypothesis import given
from hypothesis import strategies as st

from problems import minimize_on_interval, minimize_on_rectangle
from tropical import Element, Matrix, TropicalError, check_laws, generic, sqrt


class Rounding:
    """Max-times on numbers that round, but are no floats."""

    name = "rounding"

    def __init__(self, number, error):
        self.number, self.error = number, error
        self.zero, self.one = number(0), number(1)

    def add(self, x, y):
        return max(x, y)

    def mul(self, x, y):
        return x * y

    def inv(self, x):
        return 1 / x

    def pow(self, x, r):
        return x ** (self.number(r.numerator) / r.denominator)

    def tolerance(self, x):
        return 1 + self.number(self.error)


rounding = pytest.mark.parametrize(
    "field", [Rounding(Decimal, "1e-25"), Rounding(mpmath.mpf, "1e-14")], ids=["Decimal", "mpmath"]
)


@rounding
@given(st.lists(st.integers(1, 30), min_size=9, max_size=9))
def test_a_tolerance_lets_the_normalised_star_exist(field, entries):
    A = Matrix(field, [[field.number(x) for x in entries[k : k + 3]] for k in (0, 3, 6)])
    assert (A / A.spectral_radius()).star_exists()


@rounding
def test_a_tolerance_does_not_hide_a_heavier_cycle(field):
    three, third = field.number(3), field.number("1.000000001") / 3
    assert not Matrix(field, [[field.zero, three], [third, field.zero]]).star_exists()


@rounding
@pytest.mark.parametrize(("factor", "cases"), [("1", [1, 4]), ("1.000000001", [4])])
def test_a_tolerance_decides_the_cases(field, factor, cases):
    a, b = field.number(2), field.number(3)
    c = field.pow(a, Fraction(1, 2)) * field.pow(b, Fraction(1, 2)) * field.number(factor)
    assert [case.number for case in minimize_on_interval(field, a, b, c).cases] == cases


@rounding
def test_the_laws_allow_for_the_tolerance(field):
    assert check_laws(field, [field.number(x) for x in (2, 3, 7)]).ok


class Decibels(PlainFloats):
    def text(self, x):
        return f"{x:g} dB"

    def latex(self, x):
        return rf"{x:g}\,\mathrm{{dB}}"


def test_a_solution_prints_values_as_the_semifield_does():
    assert "minimum: 1.5 dB" in str(minimize_on_interval(Decibels(False), 1.0, 2.0, 0.0))


def test_a_matrix_typesets_values_as_the_semifield_does():
    assert r"2\,\mathrm{dB}" in Matrix(Decibels(False), [[2.0]])._repr_latex_()


class OnArrays(PlainFloats):
    dtype = np.float64
    add_arrays, mul_arrays, inv_arrays = np.maximum, np.add, np.negative

    def __init__(self):
        super().__init__(times=False)
        self.single_products = []

    def pow_arrays(self, x, r):
        return x * float(r)

    def mul(self, x, y):
        self.single_products.append(None)
        return x + y


WORK = {
    "generic": lambda f, a: generic(lambda x, y: sqrt(x * y) + x / y)(f, a, a.T),
    "element": lambda f, a: (Element(f, a) * a.T).value,
    "theorem": lambda f, a: minimize_on_rectangle(f, *a[:4], [(-1.0, 1.0), None]).point,
    "product": lambda f, a: (Matrix(f, a) @ a).to_numpy(),
    "star": lambda f, a: Matrix(f, -abs(a)).star().to_numpy(),
    "radius": lambda f, a: Matrix(f, a).spectral_radius(),
}
ENTRIES = np.random.default_rng(0).normal(size=(30, 30))


@pytest.mark.parametrize("work", WORK)
def test_array_operations_agree_with_the_plain_route(work):
    plain = np.asarray(WORK[work](PlainFloats(times=False), ENTRIES), dtype=float)
    assert np.allclose(np.asarray(WORK[work](OnArrays(), ENTRIES), dtype=float), plain)


@pytest.mark.parametrize("work", WORK)
def test_array_operations_replace_the_calls_on_single_values(work):
    WORK[work](field := OnArrays(), ENTRIES)
    assert len(field.single_products) < ENTRIES.size / 4


def test_values_that_do_not_fit_the_dtype_take_the_plain_route():
    thirds = np.array([Fraction(1, 3)] * 2)
    assert generic(lambda x: x * x)(OnArrays(), thirds).tolist() == [Fraction(2, 3)] * 2


def test_nan_is_refused_on_the_array_route():
    with pytest.raises(TropicalError, match=r"(?i)nan"):
        generic(lambda x: x * x)(OnArrays(), [1.0, math.nan])


@pytest.mark.parametrize("member", ["tolerance", "pow_arrays"])
def test_check_laws_warns_of_a_member_that_goes_unused(member):
    field = OnArrays()
    setattr(field, member, 1e-9)
    with pytest.warns(UserWarning, match=member):
        check_laws(field, [1.0, 2.0])
