import itertools
import math
import re
from fractions import Fraction

import pytest
import sympy
from fields import EXACT, each_builtin
from hypothesis import given
from hypothesis import strategies as st
from z3_checks import implies

from tropical import (
    TropicalError,
    abstract,
    expand,
    is_at_most,
    is_equal,
    max_plus,
    max_times,
    min_plus,
    simplify,
)

x, y, z = abstract.symbols("x y z")
formulas = st.recursive(
    st.sampled_from([x, y, z]),
    lambda parts: st.one_of(
        st.builds(lambda a, b: a + b, parts, parts),
        st.builds(lambda a, b: a * b, parts, parts),
        st.builds(
            lambda a, r: a**r, parts, st.sampled_from([-1, 2, Fraction(1, 2), Fraction(-1, 3)])
        ),
    ),
    max_leaves=7,
)
GRID = [
    dict(zip("xyz", map(Fraction, values), strict=True))
    for values in itertools.product((-2, 0, 3), repeat=3)
]


@given(formulas)
def test_expanding_and_simplifying_keep_the_value(formula):
    for rewritten in (expand(formula), simplify(formula)):
        assert rewritten == formula
        assert all(
            rewritten.evaluate(max_plus, **at) == formula.evaluate(max_plus, **at) for at in GRID
        )


@given(formulas, formulas, st.booleans())
def test_decisions_agree_with_z3_and_counterexamples_are_real(left, right, assume):
    assumed = x <= y if assume else x <= x
    verdict = is_at_most(left, right, assuming=[assumed])
    assert verdict.holds == implies([assumed], left <= right)
    if not verdict:
        at = verdict.counterexample
        assert left.evaluate(max_plus, **at) > right.evaluate(max_plus, **at) and (
            not assume or at["x"] <= at["y"]
        )


@each_builtin
@given(formulas)
def test_printed_ordinary_notation_and_sympy_have_the_right_value(field, formula):
    at = {"x": 2.0, "y": 0.5, "z": 3.0}
    expected = pytest.approx(formula.evaluate(field, **at), abs=1e-9)
    # The text is our own output, and is read here by Python as an independent parser.
    assert eval(formula.text(field).replace("^", "**"), {"sqrt": math.sqrt} | at) == expected  # noqa: S307
    assert float(formula.to_sympy(field).subs(at)) == expected


def test_identities():
    assert (x + y) ** 2 == x**2 + y**2 == x * x + x * y + y * y
    assert x + y != x * y and (x + y) / (y + x) == abstract.one
    assert str(simplify((x * z + y * z) / (x + y))) == "z"
    assert bool(x <= x + y) and not is_at_most(x + y, x)
    with pytest.raises(TropicalError, match="chain"):
        _ = x <= y <= z


@pytest.mark.parametrize("copy", EXACT, ids=lambda copy: copy.name)
def test_sympy_counterexamples_lie_in_the_named_semifield(copy):
    s, field = sympy.Symbol("s"), copy.field
    square, line = field(s) ** 2 + copy.of(2), field(s) * copy.of(1)
    assert is_at_most(line, square)
    line *= copy.of(1)
    value = field(is_at_most(line, square).counterexample[s])
    assert value * copy.of(2) > value**2 + copy.of(2)


def test_sympy_formulas():
    a, b, f, g = sympy.symbols("a b f g")
    assert is_equal(a + sympy.Max(b, f), sympy.Max(a + b, a + f), max_plus)
    assert simplify(sympy.Max(a - f, a - g), max_plus, assuming=[f <= g]) == a - f
    assert simplify(sympy.Min(a - f, a - g), min_plus, assuming=[f <= g]) == a - g
    assert simplify(sympy.Max(a**2, a * b, b**2), max_times) == sympy.Max(a**2, b**2)
    assert (max_plus(max_plus.zero) ** 0 * a).value == a
    assert len(sum(map(max_plus, sympy.symbols("v:40")), max_plus(a)).value.args) == 41
    with pytest.raises(TropicalError, match="cannot be decided"):
        is_equal(sympy.sin(a) ** 2 + sympy.cos(a) ** 2, sympy.Integer(1), max_plus)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a ⊕ b ⊗ c", "a ⊕ bc"),
        ("a**2 / b^-1 * c^(1/2)", "a²bc^{1/2}"),
        ("sqrt(E*I) + S + lambda + a_1 + μ", "E^{1/2}I^{1/2} ⊕ S ⊕ lambda ⊕ a_1 ⊕ μ"),
        ("t⁻¹ * t² * a^{3/2} * b^0.5", "a^{3/2}b^{1/2}t"),
        ("1/t + t", "t⁻¹ ⊕ t"),
    ],
)
def test_parsing(text, expected):
    assert str(expand(text)) == expected


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("a - b", 3, "a semifield has no subtraction"),
        ("a + * b", 5, "expected a name"),
        ("(a + b", 7, "the text ends"),
        ("a b", 3, "an operator"),
        ("t^1/2", 5, "brackets"),
        ("t^x", 3, "An exponent"),
        ("t^(1/0)", 6, "divides by zero"),
        ("1/t + 4", 1, "ambiguous"),
        ("__import__('os').getcwd()", 1, "only function"),
        ("a.real", 2, "an operator"),
        ("(" * 50 + "a" + ")" * 50, 42, "nest deeper"),
    ],
)
def test_a_syntax_error_points_at_its_place(text, column, message):
    with pytest.raises(TropicalError, match=f"At column {column}: .*{re.escape(message)}") as error:
        expand(text)
    _, excerpt, caret = str(error.value).split("\n")
    assert (excerpt + " ")[caret.index("^")] == (text + " ")[column - 1]


def test_limits_and_contradictions():
    with pytest.raises(TropicalError, match="limit"):
        expand("*".join(f"(a{k} + b{k})" for k in range(30)))
    with pytest.raises(TropicalError, match="contradict"):
        simplify("a + b", max_plus, assuming="3 <= a <= 2")
    with pytest.raises(TropicalError, match="what 2 means"):
        is_at_most("2*a", "3*a")
    assert is_at_most("2*a", "3*a", max_plus) and not is_at_most("2*a", "3*a", min_plus)


def test_a_users_name_stays_text_in_latex():
    solved = max_plus(sympy.Symbol(r"\input{secret}$"))
    assert (
        r"\input" not in solved._repr_latex_()
        and r"\textbackslash{}input\{secret\}\$" in solved._repr_latex_()
    )
