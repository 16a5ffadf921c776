"""A paper's own spellings and formulas, and theorems that are fit to submit."""

import re

import pytest
from emitted_code import python_solver
from fields import FLOATS, over
from oracles import Programme

from problems import derive, formulas, prove
from problems.rectangle import RECTANGLE
from tropical import Theorem, TropicalError, When, max_plus, min_plus, parse

CENTRE = derive("max_i(|x - x_i| + h_i)", "x", "f <= x <= g", notation=max_plus)
WEIGHTED = derive("max_i(w_i*|x - r_i| + h_i)", "x", notation=max_plus)


@pytest.mark.parametrize(
    ("printed", "plain", "notation"),
    [
        (r"a x^{\otimes 2}", "a x^2", "paper"),
        (r"x^{\frac12} \oplus a,", "x^{1/2} ⊕ a", "paper"),
        (r"\frac12 x + \bar a", "x/2 + abar", max_plus),
        (r"\max_j(r_j^{(1)} + r^{(2)}_j)", "max_j(r_1j + r_2j)", max_plus),
    ],
)
def test_what_papers_print(printed, plain, notation):
    assert parse(printed, notation).text() == parse(plain, notation).text()


def test_a_whole_problem_as_printed():
    text = r"\min_x \max_i (|x - x_i| + h_i),"
    assert derive(text, "x", r"x \in [f, g]", notation=max_plus).theorem() == CENTRE.theorem()


def test_an_open_interval_is_refused():
    with pytest.raises(TropicalError, match="closed interval"):
        derive("|x - a|", "x", r"x \in (f, g)", notation=max_plus)


@over(FLOATS)
def test_a_family_with_two_indices(copy):
    derivation = derive(r"\bigoplus_{i,j} c_{ij}(r_i x^{-1} \oplus s_j x)", "x", notation="paper")
    values = {"c": [[0, 1, 2], [3, 1, 0]], "r": [0, 4], "s": [1, 2, 7]}
    rows = [(c, i, j) for i, row in enumerate(values["c"]) for j, c in enumerate(row)]
    terms = [(c + values["r"][i], (-1,)) for c, i, _ in rows]
    expected = Programme(terms + [(c + values["s"][j], (1,)) for c, _, j in rows]).minimum
    given = {name: copy.of(x) for name, x in values.items()}
    assert copy.back(derivation.solve(copy.field, **given).minimum) == pytest.approx(expected)
    assert copy.back(python_solver(derivation, copy.field)(**given)[0]) == pytest.approx(expected)


def test_a_formula_in_the_papers_families():
    terms = ["max_{i,j}((h_i + h_j + x_i - x_j)/2)", "max_i(h_i + x_i) - g", "max_i(h_i - x_i) + f"]
    assert prove(CENTRE, minimum=f"max({', '.join(terms)})").ok
    wrong = f"max(max_i(h_i), {', '.join(terms[1:])})"
    values = prove(CENTRE, minimum=wrong).counterexample
    stated = parse(wrong, max_plus).evaluate(max_plus, **values)
    assert stated < CENTRE.solve(max_plus, **values).minimum


def test_a_formula_with_weights():
    right = "max_{i,j}((w_i*w_j*(r_i - r_j) + w_j*h_i + w_i*h_j)/(w_i + w_j))"
    assert prove(WEIGHTED, minimum=right).ok
    assert not prove(WEIGHTED, minimum=right.replace("w_j*h_i + w_i*h_j", "w_i*h_i + w_j*h_j")).ok


@pytest.mark.parametrize("report", [CENTRE.theorem(), formulas("interval")], ids=["derived", "own"])
def test_latex_has_a_theorem_with_aligned_formulas(report):
    assert re.search(r"begin\{theorem}.*begin\{align\*}.*end\{theorem}", report.latex(), re.S)


def test_the_ranges_stay_as_typed():
    text = r"\bigoplus_{j=1}^n b_j x^{-1} \oplus ax"
    theorem = derive(text, "x", r"\bigoplus_{1 \le i \le m} c_i \oplus g \le x", notation="paper")
    assert "= ⨁_{j=1}^{n} b_j" in theorem.theorem()
    assert "= (⨁_{1≤i≤m} c_i) ⊕ g" in theorem.theorem()


def test_a_min_is_printed_as_a_min():
    derivation = derive("|t - a|", "t", ["t <= g", "t <= k_i for all i"], notation=max_plus)
    assert "= min(g, min_i(k_i))" in derivation.theorem(max_plus)
    assert "-max(" not in derivation.theorem(max_plus).replace(" ", "")


def test_the_minimum_is_not_added_only_to_be_taken_away():
    lines = WEIGHTED.theorem(max_plus).splitlines()
    assert "  P = max_i(a_i - μ/w_i)" in lines
    assert "  P ≤ x ≤ Q" in lines


def test_cases_with_one_conclusion_are_joined():
    theorem = derive("a/t + b*t + d*t^2", "t", "f <= t").theorem()
    assert "Cases 3 and 4: if μ = bf or μ = df², then t = f" in theorem


def test_a_case_gives_the_whole_point_where_it_is_fixed():
    derivation = derive("a/(t*s) + b*t + c*s", "t s", "t <= g")
    assert "then t = g and s = a^{1/2}g^{-1/2}c^{-1/2}" in derivation.theorem()


def test_a_constant_term_may_be_zero():
    assert "none of a, b and g is 𝟘" in derive("a/t + b*t + c", "t", "f <= t <= g").theorem()
    assert "none of a, b and g is 𝟘" in formulas("interval")


def test_a_theorem_takes_text():
    def stated(minimum):
        options = {"notation": max_plus, "minimum": minimum, "point": ["a - μ"]}
        options["cases"] = [When("μ = a - g", ["g"]), When("μ = (a + b)/2", ["(a - b)/2"])]
        return Theorem("max(a - t, b + t)", "t", "t <= g", **options)

    assert prove(stated("max((a + b)/2, a - g)")).ok
    assert not prove(stated("(a + b)/2")).ok


@pytest.mark.parametrize("field", [max_plus, min_plus], ids=repr)
def test_a_hand_written_theorem_has_code(field):
    sign = 1 if field is max_plus else -1
    values = dict(zip("abcdfgpq", (sign * x for x in (17, 4, 7, -7, 4, 10, 3, 9)), strict=True))
    minimum, point = python_solver(RECTANGLE, field)(**values)
    solution = RECTANGLE.solve(field, **values)
    assert minimum == solution.minimum
    assert solution.contains(point)


def test_a_subscript_without_braces_ends_at_its_index():
    derivation = derive(r"\max_i\max(a_ix+b_i, c_i-x)", "x", notation=max_plus)
    assert derivation.solve(max_plus, a=[1], b=[0], c=[4]).minimum == 2
    pasted = r"\mu = \max_{i,j}\frac{w_iw_j(r_i-r_j)+w_jh_i+w_ih_j}{w_i+w_j}"
    assert prove(WEIGHTED, minimum=pasted).ok


def test_a_tropical_product_is_not_read_as_an_ordinary_one():
    with pytest.raises(TropicalError, match=r"⊗ is written \+"):
        derive(r"\max(a-x, 2\otimes x)", "x", notation=max_plus)


def test_an_interval_may_have_an_infinite_end():
    derivation = derive("|x - a|", "x", r"x \in (-\infty, g]", notation=max_plus)
    assert derivation.solve(max_plus, a=5, g=3).minimum == 2


@pytest.mark.parametrize(("letters", "holds"), [("xy", True), ("xyz", False)])
def test_the_radius_is_half_the_diameter_in_the_plane_only(letters, holds):
    distance = " + ".join(f"|{x} - {x}_j|" for x in letters)
    diameter = " + ".join(f"|{x}_i - {x}_j|" for x in letters)
    derivation = derive(f"max_j({distance})", list(letters), notation=max_plus)
    assert prove(derivation, minimum=f"max_{{i,j}}({diameter})/2").ok == holds


@pytest.mark.parametrize("other", ["w", "v"])
def test_a_formula_that_holds_for_half_the_weights_is_refuted(other):
    derivation = derive("max(w*|x - a|, v*|x - b|)", "x", notation=max_plus)
    assert not prove(derivation, minimum=f"max(w*v*|a - b|/(w + v), {other}*|a - b|/2)").ok


def test_a_conjecture_with_a_wrong_range_is_refused():
    objective = r"\max(\max_{1\le i\le m}(r_i-x),\max_{1\le j\le n}(x-s_j))"
    with pytest.raises(TropicalError, match="runs to n in the problem, but to m"):
        prove(derive(objective, "x", notation=max_plus), minimum=r"\max_{1\le i,j\le m}(r_i-s_j)/2")


def test_two_upper_bounds_are_a_min_and_may_both_be_absent():
    derivation = derive("max(a - t, b + t)", "t", ["t <= g", "t <= h"], notation=max_plus)
    assert "  e = min(g, h)" in derivation.theorem(max_plus).splitlines()
    assert derivation.solve(max_plus, a=4, b=0, g=None, h=None).point == (2,)


def test_weighted_and_plain_terms_together_do_not_add_the_minimum():
    theorem = derive("max(w*|x - a|, |x - b|)", "x", notation=max_plus).theorem(max_plus)
    assert "max(P, b - μ) ≤ x" in theorem
