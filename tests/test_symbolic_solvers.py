import random
from fractions import Fraction

import pytest
import sympy
from fields import EXACT, PAPER, each_builtin, over
from sympy import Interval, Max, Rational, oo, symbols

from problems import formulas, locate, minimize_on_interval, minimize_on_rectangle
from tropical import TropicalError, abstract, expand, max_plus, max_times, min_plus, simplify

ALPHA = sympy.Symbol("alpha")
NAMES = symbols("a b c d f g p q")


def instances(copy, count):
    generator = random.Random(3)
    for _ in range(count):
        k = [4 * generator.randint(-2, 2) for _ in range(8)]
        yield copy.of([*k[:4], *sorted(k[4:6]), *sorted(k[6:])])


@over(EXACT)
def test_substituted_formulas_equal_the_numeric_solver(copy):
    a, b, c, d, f, g, p, q = NAMES
    solved = minimize_on_rectangle(copy.field, a, b, c, d, [(f, g), (p, q)])
    assert [case.number for case in solved.cases] == [1, 2, 3, 4, 5, 6] and len(
        solved.minimum.args
    ) == 10

    def compiled(expression):
        return sympy.lambdify([*NAMES, ALPHA], expression, "math")

    general, piecewise = compiled([solved.minimum, *solved.at(ALPHA)]), solved.piecewise()
    branches = compiled([piecewise.minimum, *piecewise.point])
    cases = [
        (case.number, compiled(case.condition), compiled([case.minimum, *case.point]))
        for case in solved.cases
    ]
    reached = set()
    for values in instances(copy, 120):
        numeric = minimize_on_rectangle(copy.field, *values[:4], [values[4:6], values[6:]])
        arguments = [*map(float, values), 0.25]
        expected = pytest.approx([float(x) for x in (numeric.minimum, *numeric.at(0.25))])
        holding = [(number, result) for number, holds, result in cases if holds(*arguments)]
        assert [number for number, _ in holding] == [case.number for case in numeric.cases]
        assert all(
            result(*arguments) == expected
            for result in (general, branches, *(r for _, r in holding))
        )
        reached.update(number for number, _ in holding)
    assert len(reached) == 6


@over(EXACT)
def test_subs_and_latex_work_on_plain_symbols(copy):
    a, b, c, _, f, g, _, _ = NAMES
    solved = minimize_on_interval(copy.field, a, b, c, (f, g))
    for values in instances(copy, 4):
        given = dict(zip(NAMES, values, strict=True)) | {ALPHA: Rational(1, 2)}
        numeric = minimize_on_interval(copy.field, *values[:3], values[4:6])
        assert (
            solved.minimum.subs(given) == numeric.minimum
            and solved.at(ALPHA)[0].subs(given) == numeric.point[0]
        )
        assert [x.number for x in solved.cases if x.condition.subs(given)] == [
            x.number for x in numeric.cases
        ]
        assert solved.contains(numeric.point).subs(given)
    assert all(sympy.latex(case.condition) for case in solved.cases)


def test_the_papers_points_with_one_symbolic_bound():
    g = sympy.Symbol("g")
    solution = locate(PAPER, bounds=[(4, g), (3, 9)])
    assert solution.minimum == Max(Rational(11, 2), 12 - g)
    assert solution.ranges(g) == {3: Interval(4, Rational(13, 2)), 6: Interval(Rational(13, 2), oo)}
    assert solution.cases[0].point == (g, 5)


def test_symbolic_points_and_addends():
    x, h = symbols("x h")
    solution = locate([*PAPER, (x, 5)], [(4, 10), (None, 9)], addends=[0] * 11 + [h])
    for values in ({x: 20, h: 1}, {x: 6, h: 0}, {x: -3, h: 4}, {x: 7, h: 30}):
        numeric = locate(
            [*PAPER, (values[x], 5)], [(4, 10), (None, 9)], addends=[0] * 11 + [values[h]]
        )
        assert float(solution.minimum.subs(values)) == numeric.minimum
        assert [c.number for c in solution.cases if c.condition.subs(values)] == [
            c.number for c in numeric.cases
        ]


@each_builtin
def test_parameters_may_be_expressions(field):
    x = sympy.Symbol("x")
    parameters = [2 * x, x**2 + 1, sympy.Max(x, 3) * sympy.sqrt(2)]
    solved = minimize_on_interval(field, *parameters)
    for value in (Rational(1, 3), 5):
        numeric = minimize_on_interval(field, *(float(k.subs(x, value)) for k in parameters))
        assert float(solved.minimum.subs(x, value)) == pytest.approx(numeric.minimum)


def test_a_users_names_are_not_confused_with_the_theorems():
    w, t = symbols("w t")
    solved = minimize_on_rectangle(max_plus, 0, t, 0, w)
    assert list(solved.definitions) == ["u", "v", "w_0", "μ"] and solved.definitions["μ"].has(
        symbols("w_0")
    )
    assert "w_0 = max(w/2, t/2)" in str(solved) and "t_0 = " in str(solved)


def test_absent_bounds_rule_cases_out_and_leave_no_infinity():
    a, b, c, d, *_ = NAMES
    solved = minimize_on_rectangle(max_plus, a, b, c, d)
    assert solved.minimum == Max(a / 2 + d / 2, b / 2 + c / 2) and [
        x.number for x in solved.cases
    ] == [5, 6]
    assert not any(x.has(oo, -oo, sympy.nan) for x in solved.at(0))


def test_the_abstract_minimum_has_17_terms_of_which_10_matter():
    a, b, c, d, f, g, p, q = abstract.symbols("a b c d f g p q")
    solved = minimize_on_rectangle(abstract, a, b, c, d, [(f, g), (p, q)])
    assert str(solved.definitions["u"]) == "a^{1/2}c^{1/2} ⊕ aq⁻¹ ⊕ cp"
    assert str(expand(solved.minimum)).count("⊕") == 16
    ten = "a^{1/2}d^{1/2} b^{1/2}c^{1/2} a^{1/2}b^{1/2}q⁻¹ c^{1/2}d^{1/2}p"
    ten += " a^{1/2}c^{1/2}g⁻¹ b^{1/2}d^{1/2}f ag⁻¹q⁻¹ cg⁻¹p bfq⁻¹ dfp"
    assert set(str(simplify(solved.minimum, assuming=[f <= g, p <= q])).split(" ⊕ ")) == set(
        ten.split()
    )
    values = dict(zip("abcdfgpq", map(Fraction, (17, 4, 7, -8, 2, 12, 8, 11)), strict=True))
    assert solved.minimum.evaluate(max_plus, **values) == Fraction(15, 2)
    assert solved.minimum.to_sympy(max_plus).subs(values) == Rational(15, 2)


def test_formulas_read_like_the_paper():
    assert "μ = u^{1/2}v^{1/2} ⊕ ug⁻¹ ⊕ vf ⊕ w" in formulas("rectangle")
    corollary = formulas("location", max_plus)
    assert (
        "b = max_i (h_i + r_2i - r_1i)" in corollary
        and "u = max((a + c)/2, a - q, c + p)" in corollary
    )
    assert "Maximise" in formulas("interval", min_plus) and "f ≥ t ≥ g" in formulas(
        "interval", min_plus
    )
    assert "$$" not in corollary.markdown() + corollary.latex()
    assert "u =" not in formulas("rectangle", max_times, expanded=True)
    assert len(formulas("rectangle").splitlines()) < 60


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: minimize_on_interval(max_plus, 1, 2, NAMES[2], (NAMES[0] + 1, NAMES[0])),
            "hold no point",
        ),
        (
            lambda: minimize_on_interval(max_times, sympy.Symbol("n", negative=True), 2, 3),
            "outside",
        ),
        (lambda: minimize_on_interval(max_plus, ALPHA, 2, 3).cases, "alpha"),
        (lambda: minimize_on_interval(abstract, 1, 2, 3), "no meaning"),
        (
            lambda: minimize_on_interval(max_plus, *NAMES[:3]).ranges(NAMES[0]),
            "also depend on b, c",
        ),
        (lambda: minimize_on_interval(max_plus, 1, 2, 3).piecewise(), "with symbols"),
        (lambda: formulas("location", min_plus), "max-plus"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(TropicalError, match=message):
        call()
