import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from fields import COPIES, Opaque, each_builtin, over
from hypothesis import given
from hypothesis import strategies as st

from tropical import (
    Element,
    Radical,
    Semifield,
    TropicalError,
    max_plus,
    max_times,
    min_plus,
    min_times,
    variables,
)

small = st.integers(-8, 8)
HALF = Fraction(1, 2)


@over(COPIES)
@given(small, small, st.fractions(-2, 2, max_denominator=4))
def test_operators_are_those_of_max_plus(copy, m, n, r):
    x, y = (Element(copy.field, copy.of(k)) for k in (m, n))
    results = [x + y, x * y, x / y, x**r]
    assert copy.back_all(z.value for z in results) == pytest.approx(
        [max(m, n), m + n, m - n, float(m * r)]
    )
    assert (x <= y, x < y, x >= y, x > y, x == y, x != y) == (
        m <= n,
        m < n,
        m >= n,
        m > n,
        m == n,
        m != n,
    )


@over(COPIES)
def test_zero(copy):
    zero, x = Element(copy.field, copy.field.zero), Element(copy.field, copy.of(3))
    assert zero * x == zero and zero + x == x and zero**2 == zero and zero <= x
    assert (zero**0).value == copy.field.one
    for divide in (lambda: x / zero, lambda: zero**-1, lambda: zero**-HALF):
        with pytest.raises(TropicalError, match="no inverse"):
            divide()


def test_plain_values_on_either_side():
    assert 17 / max_plus(3) == 14 and 2 * max_plus(3) + 9 == 9
    assert (np.array([1.0, 5.0]) + max_plus(3)).value.tolist() == [3, 5]
    assert repr(max_plus(3)) == "Element(max_plus, 3)"


def test_the_builtin_sum_does_not_add_its_start_silently():
    for terms in ([max_plus(-3)], variables(max_plus, "t")):
        with pytest.warns(UserWarning, match="sum"):
            sum(terms)
    assert sum([max_plus(-3), max_plus(-5)], max_plus.zero) == -3


def test_mixing_semifields_is_refused():
    for mix in (
        lambda: max_plus(1) + min_plus(1),
        lambda: max_plus(1) <= max_times(1),
        lambda: min_plus(max_plus(1)),
    ):
        with pytest.raises(TropicalError, match="cannot be mixed"):
            mix()
    assert max_plus(1) != min_plus(1)
    assert Element(Opaque(), Opaque.one) * Element(Opaque(), Opaque.one) == Opaque.one


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: max_plus(math.nan), "NaN"),
        (lambda: max_plus(math.inf), "outside max-plus"),
        (lambda: min_plus(-math.inf), "outside min-plus"),
        (lambda: max_times(-1), "positive"),
        (lambda: min_times(Fraction(0)), "outside min-times"),
        (lambda: max_plus("3"), "not a real number"),
        (lambda: max_plus(1j), "not a real number"),
        (lambda: max_plus([1, 2, math.nan]), "index 2 is NaN"),
        (lambda: max_times(np.array([[1, 2], [3, -4]])), r"index \(1, 1\)"),
        (lambda: max_plus(np.ma.masked_equal([1, 2], 2)), "masked"),
        (lambda: max_plus([1, 2]) * max_plus([1, 2, 3]), "broadcast"),
        (lambda: max_plus(1e305), "limit"),
        (lambda: max_times(1e200) * 1e200, "range of float64"),
        (lambda: max_times(1e-200) ** 2, "range of float64"),
        (lambda: max_times(np.array([1e-200])) * 1e-200, "range of float64"),
        (lambda: max_plus(1) - 1, "no subtraction"),
        (lambda: Element(Opaque, 1), "instance"),
        (lambda: Element("max-plus", 1), "lacks name"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(TropicalError, match=message):
        make()


def test_the_kind_follows_the_input():
    assert type((max_plus(1) * 2).value) is float
    assert (max_plus(0.1) * Fraction(1, 5)).value == Fraction(3, 10)
    assert (max_plus(np.array([1, 2], dtype=np.int8)) ** 100).value.tolist() == [100, 200]
    x = sympy.Symbol("x")
    assert ((max_plus(x) + 1) * 2).value == sympy.Max(x + 2, 3)


@pytest.mark.parametrize(
    "wrap",
    [int, lambda n: [n, 0.5], lambda n: np.array([n]), lambda n: np.array([n], dtype=np.uint64)],
)
def test_a_large_integer_is_not_rounded(wrap):
    assert np.ravel((max_plus(wrap(2**53 + 1)) * 2).value)[0] == 2**53 + 3


def test_radicals_are_exact():
    def root(n, k=2):
        return max_times.pow(Fraction(n), Fraction(1, k))

    assert isinstance(root(2), Radical) and root(Fraction(4, 9)) == Fraction(2, 3)
    assert root(2) * root(3) == root(6) == root(36, 4) and hash(root(2) * root(3)) == hash(
        root(36, 4)
    )
    assert root(2) * root(8) == 4 and type(root(2) * root(8)) is Fraction
    assert 10**30 < root(10**60 + 1) < root(10**60 + 2) < 10**30 + 1
    assert float(root(2)) == math.sqrt(2) and root(2) != math.sqrt(2)
    assert str(root(4, 4)) == "2^(1/2)" and sympy.Integer(1) * root(8) == 2 * sympy.sqrt(2)
    assert (root(3) ** Fraction(123456789, 10**9)) ** Fraction(2 * 10**9, 123456789) == 3


@given(*[st.fractions(Fraction(1, 50), 50, max_denominator=50)] * 2, *[st.integers(1, 6)] * 2)
def test_radicals_compare_as_their_powers_do(x, y, m, n):
    left, right = max_times.pow(x, Fraction(1, m)), max_times.pow(y, Fraction(1, n))
    assert (left < right, left == right) == (x**n < y**m, x**n == y**m)


@each_builtin
def test_builtins_keep_the_protocol_and_their_identity(field):
    assert isinstance(field, Semifield)
    assert pickle.loads(pickle.dumps(field(2))).semifield is field
