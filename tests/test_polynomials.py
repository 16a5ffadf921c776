import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from fields import COPIES, each_builtin, over
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from tropical import Polynomial, TropicalError, max_plus, max_times, min_plus, variables

small = st.integers(-4, 4)
tables = st.dictionaries(
    st.tuples(st.integers(-2, 2), st.integers(-2, 2)), small, min_size=1, max_size=7
)


def build(copy, table):
    return Polynomial(copy.field, {key: copy.of(value) for key, value in table.items()})


@over(COPIES)
@given(tables, tables, small, small)
def test_arithmetic_and_evaluation(copy, first, second, t, s):
    u, v = (max(c + i * t + j * s for (i, j), c in table.items()) for table in (first, second))
    f, g = build(copy, first), build(copy, second)
    results = [f + g, f * g, f ** Fraction(1, 2), f.simplify(), f / copy.of(2)]
    assert copy.back_all(h(*copy.of([t, s])) for h in results) == pytest.approx(
        [max(u, v), u + v, u / 2, u, u - 2], abs=1e-9
    )


@given(tables)
def test_simplify_keeps_just_the_monomials_that_can_win(table):
    def wins(key):
        rows = [[i - key[0], j - key[1], 1] for i, j in table if (i, j) != key]
        margins = [table[key] - c for other, c in table.items() if other != key]
        box = [(None, None), (None, None), (None, 1)]
        return not rows or -linprog([0, 0, -1], rows, margins, bounds=box).fun > 1e-9

    assert set(Polynomial(max_plus, table).simplify().terms) == set(filter(wins, table))


@over(COPIES)
@given(st.lists(small, max_size=5))
def test_the_roots_of_a_product_are_its_factors(copy, roots):
    (t,) = variables(copy.field, "t")
    polynomial = math.prod((t + copy.of(root) for root in roots), start=t**-2)
    found = polynomial.roots()
    assert copy.back_all(root for root, _ in found) == pytest.approx(sorted(set(roots)), abs=1e-9)
    assert [multiplicity for _, multiplicity in found] == [
        roots.count(root) for root in sorted(set(roots))
    ]


def test_roots_at_the_edges():
    assert Polynomial(max_plus, {0: 5}).roots() == [] == Polynomial(max_plus, {}).roots()
    assert (variables(min_plus, "t")[0] ** 3 + 1).roots() == [(1 / 3, 3)]
    assert Polynomial(max_plus, {Fraction(1, 2): 0, -1: 3}).roots() == [(2, Fraction(3, 2))]


def test_batches_symbols_and_names():
    t, s = variables(max_plus, "t s")
    f = 17 / (t * s) + 4 * t / s
    assert f(np.array([0, 10]), s=1).tolist() == [16, 13] and (t**0)(np.zeros(3), 1).tolist() == [
        0,
        0,
        0,
    ]
    x = sympy.Symbol("x")
    assert f(x, 0) == sympy.Max(17 - x, 4 + x)
    (other,) = variables(max_plus, "other")
    assert (other * f).variables == ("other", "t", "s") and (max_plus(2) * t).terms == {(1, 0): 2}
    assert (
        str(Polynomial(max_plus, {(0.5, -1): -3, (0, 0): 0, (1, 1): -math.inf}))
        == "(-3)t^{1/2}s⁻¹ ⊕ 0"
    )
    assert Polynomial(max_times, {300: 1e-300})(10.0) == pytest.approx(1)


@each_builtin
def test_the_plot_marks_the_roots(field):
    (t,) = variables(field, "t")
    lines = {line.get_label(): line for line in ((t + 2) * (t + 5)).plot().lines}
    assert sorted(lines["roots, with multiplicity"].get_xdata()) == pytest.approx([2, 5])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t, s: 1 / (t + s), "not a polynomial"),
        (lambda t, s: t - s, "no subtraction"),
        (lambda t, s: 0 <= t <= 4, "two constraints"),
        (lambda t, s: (t * s).roots(), "one variable"),
        (lambda t, s: t(1), "each of t, s"),
        (lambda t, s: (1 / t)(-math.inf, 0), "no inverse"),
        (lambda t, s: t + variables(min_plus, "t")[0], "cannot be mixed"),
        (lambda t, s: Polynomial(max_plus, {(1, 2): 0, (1,): 0}), "one exponent for each"),
        (lambda t, s: Polynomial(max_plus, {(math.nan,): 0}), "exponent"),
        (lambda t, s: Polynomial(max_plus, {"2": 0}), "exponent"),
        (lambda t, s: Polynomial(max_plus, {1: math.nan}), "NaN"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(TropicalError, match=message):
        call(*variables(max_plus, "t s"))
