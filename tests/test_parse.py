import random
import re
import warnings
from fractions import Fraction

import pytest
import sympy
from fields import BUILTINS, each_builtin
from hypothesis import given, settings
from hypothesis import strategies as st

from problems import derive
from problems.rectangle import RECTANGLE
from tropical import (
    TropicalError,
    abstract,
    expand,
    is_equal,
    max_plus,
    max_times,
    min_plus,
    parse,
    span,
)

EXAMPLES = 60 * settings().max_examples
NAMES = "a b t α x_1 r2 lambda cap"
SYMBOLS = abstract.symbols(NAMES)
exponents = st.sampled_from([-2, -1, 2, 12, Fraction(1, 2), Fraction(-1, 3), Fraction(5, 4)])
numerals = st.sampled_from(["2", "3.5", "1.0", "0.25", "1e20"]).map(expand)


def formulas(leaves):
    return st.recursive(
        leaves,
        lambda inner: st.one_of(
            st.builds(lambda x, y: x + y, inner, inner),
            st.builds(lambda x, y: x * y, inner, inner),
            st.builds(lambda x, y: x / y, inner, inner),
            st.builds(lambda x, r: x**r, inner, exponents),
        ),
        max_leaves=7,
    )


plain = formulas(st.sampled_from([*SYMBOLS, abstract.one]))
with_numbers = formulas(st.sampled_from(SYMBOLS) | numerals)
notations = pytest.mark.parametrize("field", [None, *BUILTINS], ids=repr)
spellings = pytest.mark.parametrize("spelling", ["text", "latex"])


def read_back(value, field, spelling, names=NAMES):
    return parse(getattr(value, spelling)(field), field or "paper", names=names)


@notations
@spellings
@given(plain | with_numbers)
def test_what_is_printed_is_read_back(field, spelling, formula):
    assert is_equal(read_back(formula, field, spelling), formula, field)


@notations
@spellings
@given(plain, plain, plain)
def test_a_span_is_read_back(field, spelling, lower, upper, factor):
    formula = span(lower, upper) * factor
    assert read_back(formula, field, spelling) == formula


@each_builtin
@given(plain)
def test_sympy_is_read_back(field, formula):
    assert parse(formula.to_sympy(field), field) == formula


@notations
@spellings
def test_the_conditions_of_theorem_1_are_read_back(field, spelling):
    values = dict(zip("abcdfgpq", abstract.symbols("a b c d f g p q"), strict=True))
    for case in RECTANGLE.solve(abstract, **values).cases:
        assert read_back(case.condition, field, spelling, ()).text() == case.condition.text()


WEIGHTED = derive(
    "max_i(w_i*(|x - r_1i| + |y - r_2i|) + h_i) + v*c",
    "x y",
    "|x - r_1i| <= k_i for all i",
    notation=max_plus,
)


@notations
@spellings
def test_families_and_weights_are_read_back(field, spelling):
    for name, formula in WEIGHTED.definitions.items():
        if not name.endswith("_i"):
            once = read_back(formula, field, spelling, ())
            assert read_back(once, field, spelling, ()) == once
            assert once.text(field) == formula.text(field)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a^{1/2}b^{1/2} ⊕ ag⁻¹", "sqrt(a*b) + a/g"),
        (r"$a t^{-1} \oplus bt \oplus c$", "a/t + b*t + c"),
        ("x₁⁻¹r₂ + x_1^2y", "r_2/x_1 + x_1^2*y"),
        (r"\left(\frac{a}{b} \oplus \mu\right)^{-1}\sqrt[3]{c}", "c^(1/3)/(a/b + μ)"),
        (r"\mathbf{1} \oplus \frac{1}{t} \oplus 1/s \oplus \mathbb{0}", "𝟙 + t^-1 + s^-1"),
        ("2t ⊕ (-3)s ⊕ 1", "2*t + -3*s + 1.0"),
        (r"\bigoplus_{i=1}^m h_ir_{1i} \oplus c", "sum_i(h_i*r_1i) + c"),
        ("⊕ᵢ hᵢ(x ⊕ rᵢ)^{w_i}", "sum_i(h_i*(x + r_i)^w_i)"),
    ],
)
def test_the_papers_notation(text, expected):
    assert parse(text, "paper") == parse(expected)


@pytest.mark.parametrize(
    ("field", "text", "value"),
    [
        (max_plus, "max((a + b)/2, a - 2b) - -1", 5.5),
        (max_plus, "2|a - b| + ||b| - a|/5", 11),
        (max_plus, "min(a, 3/4*b, 2^3) + 1e-1", 1.6),
        (max_plus, "-a + 0*b - abs(-3)", -10),
        (max_plus, r"\max\{a, \frac{b}{4}\} - 2 \cdot b", 3),
        (max_plus, "b*(a - 1) + a/b", 15.5),
        (min_plus, "max(a, b) + |b - a|", 12),
        (max_times, "max(a/b, sqrt(2b))^2 * (1 + 1)", 24.5),
        (max_times, "min(a, b^b)", 4),
    ],
)
def test_ordinary_notation_has_its_ordinary_value(field, text, value):
    assert parse(text, field).evaluate(field, a=7, b=2) == pytest.approx(value)


def test_numbers_are_folded():
    assert parse("max(2, 3) + x - 7/2", max_plus).text(max_plus) == "x - 0.5"


def test_the_numbers_of_one_semifield_are_refused_in_another():
    with pytest.raises(TropicalError, match="numbers of max-plus"):
        parse("x + 2", max_plus).evaluate(max_times, x=1)


def test_ordinary_inequalities_are_in_the_order_of_the_numbers():
    assert parse("f <= t <= g", min_plus).text() == "g ≤ t ≤ f"


@pytest.mark.parametrize(
    ("left", "right", "equal"),
    [
        ("sum_i(a_i*x)", "sum_i(x*a_i)", True),
        ("sum_i(a_i*b_i)", "sum_i(a_i)*sum_i(b_i)", False),
        ("x^w", "x^v", False),
        ("x^w", "x^2*x^w/x^2", True),
    ],
)
def test_equality_with_families_and_weights(left, right, equal):
    assert (parse(left) == parse(right)) is equal


def test_an_undecided_equality_is_not_called_false():
    with pytest.raises(TropicalError, match="cannot be decided"):
        _ = parse("(x*y)^w") == parse("x^w*y^w")


def test_a_name_is_indexed_only_where_its_index_is_bound():
    assert parse("sum_i(r_i) * s_i").evaluate(max_plus, r=[1, 5], s_i=10) == 15


@pytest.mark.parametrize(
    ("notation", "text", "message"),
    [
        ("paper", "a/ts", "unclear what is divided by"),
        ("paper", "a - b", "no subtraction"),
        ("paper", "max(a, b)", "ordinary notation"),
        ("paper", r"\int x", r"\int is not supported"),
        ("paper", "sin(x)", "sin is not supported"),
        ("paper", r"\bigoplus_{i=2}^m a_i", "write the index as"),
        (max_plus, "foo(x)", "no function foo"),
        (max_plus, "x^2", "x^2 is not linear"),
        (max_plus, "|2|x| - 1|", "bars are ambiguous"),
        (max_plus, "(a - b)*(c - d)", "is unknown"),
        (max_plus, "sum_i(r_i)", "sum over an index"),
        (max_plus, "max_i(r_j)", "nothing here has the index i"),
        (max_plus, "x/(1 - 1)", "divides by zero"),
        (max_plus, "x <= inf", "outside max-plus"),
        (max_plus, "((9^60)^60)^60", "too long"),
        (max_plus, "a < b", "strict"),
        (max_plus, "a ⊕ b", "found '⊕'"),
        (max_plus, sympy.sin(sympy.Symbol("x")), "sin(x) is not supported"),
        (max_times, "a + b", "a + b cannot be written in max-times"),
        (max_times, "-2*a", "outside"),
        (None, sympy.Symbol("x"), "notation=max_plus"),
        ("latex", "x", "no notation 'latex'"),
        (max_plus, "x" * 300_000, "the limit"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_refusals(notation, text, message):
    with pytest.raises(TropicalError, match=re.escape(message)):
        parse(text, notation)


PIECES = r"""x y a b r_i w_i h_j α 0 1 2 9e99 .5 + - * / ^ ( ) ( ) [ ] { } | | , ⊕ ⊗ ⁻¹ ² _ ₁ <= >= =
    max( min( abs( sqrt( max_i( min_j sum_i( ⊕_i \frac{ }{ \sqrt[ \left \oplus \mu \text{ \ $ 𝟘 𝟙 inf
    and or for all i ∀ … (1-α) __import__ ' é ½""".split()
TEMPLATES = [
    "max_i(w_i*(|x - r_i| + |y|) + h_i)",
    "⊕_i (a_i x⁻¹ ⊕ xy)^{w_i} ⊕ b/y",
    "max(a/x, x^w*y, 2/y)",
]


@pytest.mark.parametrize("notation", ["paper", max_plus, max_times, None], ids=repr)
def test_any_text_is_read_or_refused(notation):
    generator, read = random.Random(0), 0
    for _ in range(EXAMPLES):
        text = generator.choice(["", " "]).join(
            generator.choices(PIECES, k=generator.randint(1, 9))
        )
        if generator.random() < 0.5:
            whole = generator.choice(TEMPLATES)
            place = generator.randrange(len(whole))
            text = (
                whole[:place] + generator.choice(PIECES) + whole[place + generator.randint(0, 2) :]
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            try:
                repr(parse(text, notation))
                read += 1
                repr(derive(text, "x", notation=notation))
            except TropicalError:
                continue
    assert read > EXAMPLES // 200
