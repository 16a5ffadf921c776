import inspect
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from fields import COPIES, PlainFloats, each_builtin, over
from hypothesis import given
from hypothesis import strategies as st

from tropical import (
    TropicalError,
    abstract,
    define,
    generic,
    max_min,
    max_plus,
    max_times,
    min_plus,
    sqrt,
)
from tropical.solving import where

small = st.integers(-9, 9)


@generic
def valley(a, b, c):
    """The bottom of a valley with a floor."""
    return define("μ", sqrt(a * b) + c)


@generic
def bottom(a, b, c):
    mu = valley(a, b, c)
    return mu, a / mu


@over(COPIES)
@given(small, small, small)
def test_it_runs_in_every_semifield(copy, a, b, c):
    mu = max((a + b) / 2, c)
    found = bottom(copy.field, *copy.of([a, b, c]))
    assert copy.back_all(found) == pytest.approx([mu, a - mu], abs=1e-9)


@over(COPIES)
def test_a_batch_broadcasts(copy):
    column = np.empty(2, dtype=object)
    column[0], column[1] = copy.of([1, 8])
    assert copy.back_all(valley(copy.field, column, copy.of(2), copy.of(3))) == pytest.approx(
        [3, 5]
    )


def test_exact_numbers_stay_exact():
    assert valley(max_plus, Fraction(1, 3), 0, -1) == Fraction(1, 6)


def test_symbols_give_formulas():
    a, b = sympy.symbols("a b")
    assert valley(min_plus, a, b, 3) == sympy.Min(3, a / 2 + b / 2)


def test_abstract_symbols_keep_the_name():
    assert str(bottom(abstract, *abstract.symbols("a b c"))[1]) == "aμ⁻¹"


def test_a_semiring_runs_what_needs_no_inverse():
    assert generic(lambda a, b, c: a * b + c)(max_min, 5, 3, 1) == 3


def test_a_semiring_refuses_a_root():
    with pytest.raises(TropicalError, match="max-min is only a semiring"):
        valley(max_min, 1, 2, 3)


@pytest.mark.parametrize("size", [1e200, 1e-200])
@pytest.mark.parametrize("wrap", [float, lambda x: np.full(3, x)], ids=["single", "batch"])
def test_a_product_may_leave_the_range_of_floats(size, wrap):
    assert valley(max_times, wrap(size), size, 0) == pytest.approx(size, rel=1e-12, abs=0)


@pytest.mark.parametrize("a", [1e200, [1e200]], ids=["single", "batch"])
def test_a_result_may_not(a):
    with pytest.raises(TropicalError, match="range of float64"):
        generic(lambda a: a * a)(max_times, a)


@each_builtin
@pytest.mark.parametrize("bad", [math.nan, "2", None, [1, math.nan]], ids=repr)
def test_a_bad_value_is_refused_under_its_name(field, bad):
    with pytest.raises(TropicalError, match=r"^b\b"):
        valley(field, 1, bad, 1)


def test_a_large_batch_agrees_with_numpy():
    a, b, c = np.random.default_rng(0).normal(size=(3, 100_001))
    assert np.array_equal(valley(max_plus, a, b, c=c), np.maximum((a + b) / 2, c))


def test_a_division_by_zero_is_placed_in_the_whole_batch():
    b = np.ones(100_000)
    b[77_777] = 0
    with pytest.raises(TropicalError, match="77777"):
        generic(lambda a, b: a / b)(max_times, 1, b)


def test_where_chooses_entry_by_entry():
    lesser = generic(lambda a, b: where(a <= b, a, b))
    assert lesser(min_plus, [1, 5], 3).tolist() == [3, 5]


def test_a_wrong_call_shows_the_signature():
    with pytest.raises(TropicalError, match=r"valley takes a semifield and then \(a, b, c\)"):
        valley(max_plus, 1, 2)


def test_a_forgotten_semifield_is_refused():
    with pytest.raises(TropicalError, match="is not a semifield"):
        valley(1, 2, 3)


def test_a_result_must_be_an_element():
    with pytest.raises(TropicalError, match="Return an element"):
        generic(lambda a: 3)(max_plus, 1)


def test_it_keeps_its_docstring():
    assert valley.__doc__ == "The bottom of a valley with a floor."


def test_its_signature_starts_with_the_semifield():
    assert str(inspect.signature(valley)) == "(semifield, /, a, b, c)"


def test_it_pickles_by_name():
    assert pickle.loads(pickle.dumps(valley)) is valley


@pytest.mark.parametrize("a", [[1, 5], sympy.Symbol("a")], ids=repr)
def test_a_branch_that_cannot_be_decided_is_refused(a):
    with pytest.raises(TropicalError, match="branches on a comparison"):
        generic(lambda a, b: a if a <= b else b)(max_plus, a, 2)


def test_a_users_floats_take_no_symbol():
    with pytest.raises(TropicalError, match="computes on numbers"):
        valley(PlainFloats(times=False), sympy.Symbol("a"), 1.0, 2.0)
