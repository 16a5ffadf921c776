import math
from fractions import Fraction

import numpy as np
import pytest
from fields import BUILTINS, COPIES, Opaque, Sealed, each_builtin, over

from problems import minimize_on_interval
from tropical import (
    TropicalError,
    check_laws,
    isomorphism,
    lexicographic,
    max_plus,
    min_times,
    transported,
)


@over(COPIES)
def test_every_shipped_semifield_keeps_the_laws(copy):
    assert check_laws(copy.field, copy.of([-3, Fraction(1, 3), 2, 7])).failures == ()


def test_the_limits_of_floats_break_no_law():
    assert check_laws(min_times, [1e200, 1e-200, 2]).ok


def structure(**members):
    return type(
        "Structure", (), {k: staticmethod(v) if callable(v) else v for k, v in members.items()}
    )()


def broken(field, samples):
    return {failure.law: failure.counterexample for failure in check_laws(field, samples).failures}


def test_ordinary_arithmetic_is_not_idempotent():
    field = structure(
        name="+×",
        zero=0.0,
        one=1.0,
        add=lambda x, y: x + y,
        mul=lambda x, y: x * y,
        inv=lambda x: 1 / x,
        pow=lambda x, r: x ** float(r),
    )
    assert broken(field, [2.0, 3.0]) == {"idempotent addition": (2.0,), "linear order": (2.0, 2.0)}


def test_max_min_has_no_inverses():
    field = structure(
        name="max-min",
        zero=-math.inf,
        one=math.inf,
        add=max,
        mul=min,
        inv=lambda x: x,
        pow=lambda x, r: x if r else math.inf,
    )
    failures = broken(field, [1, 2])
    assert (
        failures["inverses"] == (1,)
        and "linear order" not in failures
        and "distributivity" not in failures
    )


def test_a_product_of_semifields_is_not_linearly_ordered():
    field = structure(
        name="pairs",
        zero=(-math.inf,) * 2,
        one=(0, 0),
        add=lambda x, y: tuple(map(max, x, y)),
        mul=lambda x, y: (x[0] + y[0], x[1] + y[1]),
        inv=lambda x: (-x[0], -x[1]),
        pow=lambda x, r: (x[0] * r, x[1] * r),
    )
    report = check_laws(field, [(1, 0), (0, 1)])
    assert not report.ok and broken(field, [(1, 0), (0, 1)]) == {"linear order": ((1, 0), (0, 1))}
    assert "linear order: x ⊕ y is x or y fails for x = (1, 0), y = (0, 1)" in str(report)


def test_integers_have_no_roots():
    class Whole(Opaque):
        def pow(self, x, r):
            return Sealed(Fraction(math.floor(x.hidden * r)))

    assert broken(Whole(), [Sealed(Fraction(5))])["roots"] == (Sealed(5),)


def test_an_operation_that_raises_is_a_failure():
    class Failing(Opaque):
        def inv(self, x):
            raise NotImplementedError

    assert "NotImplementedError" in check_laws(Failing(), [Sealed(1)]).failures[0].error
    with pytest.raises(TropicalError, match="no samples"):
        check_laws(max_plus, [])


def test_lexicographic_breaks_a_tie_that_floats_would_round_away():
    solution = minimize_on_interval(lexicographic(2), (0.1, 0), (0.2, 0), (0.15, 4))
    assert solution.minimum == (0.15, 4) and solution.vertices == (((-0.05, -4),), ((-0.05, 4),))
    with pytest.raises(TropicalError, match="tuple of 2"):
        lexicographic(2)((1, 2, 3))


def test_a_transported_semifield_keeps_bounds_exactly():
    field = transported(max_plus, math.exp, math.log)
    assert minimize_on_interval(field, 100.0, 1.0, 1.0, (0.1, 3.0)).point == (3.0,)
    with pytest.raises(TropicalError, match="outside"):
        field(-1.0)
    with pytest.raises(TropicalError, match="zero="):
        transported(min_times, lambda x: Fraction(x), float)


@each_builtin
@pytest.mark.parametrize("target", BUILTINS, ids=repr)
def test_isomorphisms(field, target):
    carry, x, y = isomorphism(field, target), np.array([0.5, 3, field.zero]), 2.0
    assert carry(field.add(x, y)) == pytest.approx(target.add(carry(x), carry(y)))
    assert carry(field.mul(x, y)) == pytest.approx(target.mul(carry(x), carry(y)))
    assert (carry(field.zero), carry(field.one)) == (target.zero, target.one)
    assert isomorphism(target, field)(carry(x)) == pytest.approx(x)


def test_a_product_that_does_not_distribute():
    class Mirrored(Opaque):
        def mul(self, x, y):
            product = super().mul(x, y)
            return product if product == self.zero else Sealed(abs(product.hidden))

    assert "distributivity" in broken(Mirrored(), [Sealed(Fraction(k)) for k in (-3, 1)])
    assert "distributivity" not in broken(Mirrored(), [Sealed(Fraction(k)) for k in (3, 1)])
