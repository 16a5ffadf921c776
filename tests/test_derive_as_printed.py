"""Problems typed as they are printed: notations, named results, families, weights and code."""

import itertools
import math
import pickle
import random
import re
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy
from emitted_code import c_solver, python_solver
from fields import COPIES, FLOATS, PAPER, over
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from test_derive import RECTANGLE, problems, rectilinear

from problems import InfeasibleError, NotAttainedError, derive, formulas, locate, prove
from tropical import Theorem, TropicalError, abstract, max_plus, max_times, min_plus, parse

BOX = ["f <= x <= g", "p <= y <= q"]
DISTANCES = {
    "rectilinear": "abs(x - r_i) + abs(y - s_i)",
    "chebyshev": "max(abs(x - r_i), abs(y - s_i))",
}
FOUR = derive("max_i(|x - r_i| + |y - s_i| + h_i)", "x y", BOX, notation=max_plus)


@cache
def weighted(metric):
    distance = DISTANCES[metric]
    where = [*BOX, f"{distance} <= k_i for all i"]
    return derive(f"max_i(w_i*({distance}) + h_i)", "x y", where, notation=max_plus)


def test_problem_4_gives_theorem_2():
    assert {name: x.text(max_plus) for name, x in FOUR.definitions.items()} == {
        "a": "max_i(h_i + r_i + s_i)",
        "b": "max_i(h_i + s_i - r_i)",
        "c": "max_i(h_i + r_i - s_i)",
        "d": "max_i(h_i - r_i - s_i)",
        "u": "max((a + c)/2, a - q, c + p)",
        "v": "max((b + d)/2, b - q, d + p)",
        "w": "max((a + d)/2, (b + c)/2)",
        "μ": "max((u + v)/2, u - g, v + f, w)",
    }


@pytest.mark.parametrize("minimum", [FOUR.minimum, FOUR.definitions["μ"]], ids=["flat", "nested"])
def test_z3_proves_it_equal_to_the_dedicated_solver(minimum):
    assert prove("location", minimum=minimum).ok


def test_z3_tells_it_from_a_part_of_it():
    assert not prove("location", minimum=FOUR.definitions["w"]).ok


x, y, r, s = sympy.symbols("x y r s")


@pytest.mark.parametrize(
    ("objective", "over", "where", "notation"),
    [
        (
            r"\max_{1 \le i \le m} (|r_{1i} - x_1| + |r_{2i} - x_2| + h_i)",
            "x_1 x_2",
            r"f \le x_1 \le g, \quad p \le x_2 \le q",
            max_plus,
        ),
        (
            r"\bigoplus_{i=1}^m h_i(x_1^{-1}r_{1i} \oplus r_{1i}^{-1}x_1)(x_2^{-1}r_{2i} ⊕ r_{2i}^{-1}x_2)",
            "x_1 x_2",
            "f ≤ x₁ ≤ g and p ≤ x₂ ≤ q",
            "paper",
        ),
        ("sum_i(h_i*(r_1i/x + x/r_1i)*(r_2i/y + y/r_2i))", "x y", BOX, None),
    ],
)
def test_problem_4_in_each_notation(objective, over, where, notation):
    first, second = zip(*PAPER, strict=True)
    solution = derive(objective, over, where, notation=notation).solve(
        max_plus, r_1=first, r_2=second, h=[0] * 11, f=4, g=10, p=3, q=9
    )
    assert solution.vertices == ((6.5, 5), (7.5, 6))


def test_a_sympy_problem():
    objective = sympy.Max(abs(x - r) + abs(y), x + 2)
    derivation = derive(objective, [x, y], [x >= s, sympy.Eq(y, 1)], notation=max_plus)
    assert derivation.solve(max_plus, r=5, s=0).vertices == ((2, 1),)


@pytest.mark.parametrize(
    ("width", "names", "terms"), [(2, 4, 12), (3, 13, 41), (4, 42, 149), (5, 143, 621)]
)
def test_the_size_of_location_in_a_box(width, names, terms):
    definitions = rectilinear(width).definitions
    assert (len(definitions), sum(str(x).count("⊕") + 1 for x in definitions.values())) == (
        names,
        terms,
    )


def test_each_definition_follows_those_that_it_uses():
    derivation = rectilinear(4)
    known = set(derivation.parameters)
    for name, formula in derivation.definitions.items():
        assert set(re.findall(r"[a-z]_?\d+", formula.text(max_plus))) <= known
        known.add(name)


def test_five_dimensions_agree_with_linear_programming():
    derivation, generator = rectilinear(5), np.random.default_rng(5)
    patterns = np.array(list(itertools.product((-1, 1), repeat=5)))
    a, box = generator.normal(size=32), np.sort(generator.normal(size=(5, 2)))
    values = {f"a{i}": c for i, c in enumerate(a)}
    values |= {f"{end}{k}": box[k, j] for k in range(5) for j, end in enumerate("fg")}
    rows = np.c_[patterns, -np.ones(32)]
    expected = linprog([0] * 5 + [1], rows, -a, bounds=[*box, (None, None)]).fun
    assert derivation.solve(max_plus, **values).minimum == pytest.approx(expected)


def test_sums_of_parameters_make_one_case():
    solution = derive("(a+b)/x + (c+d)*x", "x").solve(max_plus, a=1, b=5, c=1, d=1)
    assert [case.point for case in solution.cases] == [(2,)]


def test_its_terms_are_still_multiplied_out():
    assert len(derive("(a+b)/x + (c+d)*x", "x").terms) == 4


@pytest.mark.parametrize(
    ("problem", "values", "minimum"),
    [
        (("(a+b)^-1/x + c*x", "x"), {"a": 1, "b": 3, "c": 7}, 2),
        (("a/x", "x", "x <= f+g"), {"a": 1, "f": 3, "g": 7}, -6),
        (("a/x + x", "x", "x <= f+g"), {"a": 8, "f": 3, "g": None}, 4),
        (("a/x^w + b*x", "x"), {"a": 9, "b": 0, "w": 2}, 3),
        (("sum_i(a_i/x) * sum_i(b_i*x^2) + c/x", "x"), {"a": [1, 4], "b": [6, 0], "c": 0}, 5),
        (("sum_i(a_i/x) + sum_i(b_i*x)", "x"), {"a": [1, 4, 2], "b": [6]}, 5),
        (("x", "x", "a_i <= x^w_i, i = 1,…,m"), {"a": [6, 4], "w": [3, 1]}, 4),
    ],
)
def test_parameters_in_any_combination(problem, values, minimum):
    derivation = derive(*problem, notation="paper" if "…" in problem[-1] else None)
    assert derivation.solve(max_plus, **values).minimum == minimum
    assert prove(derivation).ok


@pytest.mark.parametrize(
    ("objective", "where", "notation", "part"),
    [
        ("max(a, min(x, y))", (), max_plus, "part min(x, y)"),
        ("x - |y - a|", (), max_plus, "part -|y - a|"),
        ("x + y", "|x - a| >= 1", max_plus, "part |x - a|"),
        ("min_i(x - r_i) + y", (), max_plus, "part min_i(x - r_i)"),
        ("max(x, y)", (), min_plus, "part max(x, y)"),
        ("a + x*y", (), max_plus, "x*y is not linear"),
        ("y + a/x", (), max_plus, "a/x is not linear"),
        ("v*|x| + w*|y|", (), max_plus, "different weights"),
        ("y*a^x", (), max_times, "a^x has a variable in its exponent"),
        ("y(x ⊕ a)⁻¹", (), "paper", "x ⊕ a"),
    ],
)
def test_what_is_not_convex_is_named(objective, where, notation, part):
    with pytest.raises(TropicalError, match=re.escape(part)):
        derive(objective, "x y", where, notation=notation)


def instance(seed, size):
    generator = np.random.default_rng(seed)
    r, s, h = generator.integers(-90, 90, (3, size)) / 10
    f, g, p, q = np.sort(generator.integers(-9, 9, (2, 2))).ravel().tolist()
    w, k = generator.integers(1, 40, size) / 10, generator.integers(9, 40, size)
    lists = {"r": r, "s": s, "w": w, "h": h, "k": k}
    return {name: x.tolist() for name, x in lists.items()} | {"f": f, "g": g, "p": p, "q": q}


def by_linear_programming(metric, r, s, w, h, k, f, g, p, q):
    signs = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
    if metric == "chebyshev":
        signs = [(1, 0), (-1, 0), (0, 1), (0, -1)]
    rows, sides = [], []
    for (i, j), n in itertools.product(signs, range(len(r))):
        rows += [[w[n] * i, w[n] * j, -1], [i, j, 0]]
        sides += [w[n] * (i * r[n] + j * s[n]) - h[n], i * r[n] + j * s[n] + k[n]]
    return linprog([0, 0, 1], rows, sides, bounds=[(f, g), (p, q), (None, None)]).fun


def located(metric, r, s, w, h, k, f, g, p, q):
    points = list(zip(r, s, strict=True))
    return locate(points, [(f, g), (p, q)], h, weights=w, max_distance=k, metric=metric)


each_metric = pytest.mark.parametrize("metric", DISTANCES)


@each_metric
@given(st.integers(0, 10**6), st.sampled_from([1, 2, 5, 60]))
def test_the_weighted_theorem_agrees_with_linprog_and_locate(metric, seed, size):
    values = instance(seed, size)
    if (expected := by_linear_programming(metric, **values)) is None:
        with pytest.raises(InfeasibleError):
            weighted(metric).solve(max_plus, **values)
        return
    solution = weighted(metric).solve(max_plus, **values)
    assert solution.minimum == pytest.approx(expected)
    assert solution.vertices == located(metric, **values).vertices
    assert solution.cases
    if size < 10:
        assert weighted(metric).minimum.evaluate(max_plus, **values) == solution.minimum
        assert weighted(metric).definitions["μ"].evaluate(max_plus, **values) == solution.minimum


@over(COPIES)
def test_weights_in_every_semifield(copy):
    derivation = derive("sum_i((r_i/x + x/r_i)^w_i)", "x", "x <= g_i for all i")
    solution = derivation.solve(copy.field, r=copy.of([0, 8]), w=[1, 3], g=copy.of([9, 7]))
    assert copy.back_all([solution.minimum, *solution.point]) == pytest.approx([6, 6])


@over(FLOATS)
def test_a_long_list_is_screened_in_every_semifield(copy):
    derivation = derive("sum_i((r_i/x + x/r_i)^w_i)", "x")
    solution = derivation.solve(copy.field, r=copy.of([4] * 50 + [0, 8]), w=[1] * 51 + [3])
    assert copy.back(solution.minimum) == pytest.approx(6)


LINE = derive("max_i(w_i*|x - r_i|)", "x", "x <= g, |x - r_i| <= k_i for all i", notation=max_plus)
TWO = {"r": [0, 8], "w": [1, 3], "g": None, "k": None}


@pytest.mark.parametrize(
    ("changes", "minimum"),
    [
        ({}, 6),
        ({"k": [5, None]}, 9),
        ({"k": [5, math.inf]}, 9),
        ({"r": [Fraction(1), 8]}, Fraction(21, 4)),
    ],
)
def test_absent_and_exact_members(changes, minimum):
    found = LINE.solve(max_plus, **TWO | changes).minimum
    assert (found, isinstance(found, Fraction)) == (minimum, isinstance(minimum, Fraction))


def test_a_batch_beside_a_family():
    assert LINE.solve(max_plus, **TWO | {"g": np.array([5, 7])}).minimum.tolist() == [9, 6]


def test_a_symbol_beside_a_family():
    g = sympy.Symbol("g")
    minimum = LINE.solve(max_plus, **TWO | {"g": g}).piecewise().minimum
    assert [minimum.subs(g, value) for value in (5, 7)] == [9, 6]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"w": [1, 0]}, r"weight w\[1\] is 0"),
        ({"w": [1, math.nan]}, r"weight w\[1\]"),
        ({"w": [1]}, "differ in length"),
        ({"k": [1, 2, 3]}, "differ in length"),
        ({"r": 3}, "it has an index"),
        ({"r": [], "w": []}, "r is empty"),
        ({"r": [[1, 2], [3, 4]]}, "no flat list"),
        ({"r": [0, None]}, r"r\[1\] is None"),
        ({"r": None}, "r is None"),
        ({"r": [0, "8"]}, r"r\[1\]"),
        ({"r": [0.0] * 70 + [math.nan], "w": [1] * 71}, "70"),
        ({"k": [1, 1]}, "k_i"),
        ({"r_i": [1, 1]}, "no parameter r_i"),
    ],
)
def test_bad_members_are_refused(changes, message):
    with pytest.raises(TropicalError, match=message):
        LINE.solve(max_plus, **TWO | changes)


def test_a_derivation_is_a_theorem():
    assert isinstance(FOUR, Theorem)


def test_formulas_takes_a_derivation():
    assert formulas(FOUR, max_plus) == FOUR.theorem(max_plus)


def test_a_definition_with_a_family_pickles():
    formula = weighted("rectilinear").definitions["μ_3"]
    assert pickle.loads(pickle.dumps(formula)).text() == formula.text()


def test_its_pickle_names_public_paths_only():
    assert b"tropical._" not in pickle.dumps(weighted("rectilinear").definitions["μ_3"])


def test_piecewise():
    g = sympy.Symbol("g")
    solution = derive(*RECTANGLE).solve(max_plus, a=17, b=4, c=7, d=-8, f=4, g=g, p=3, q=9)
    assert [solution.piecewise().minimum.subs(g, k) for k in (5, 9)] == [7, sympy.Rational(11, 2)]


@given(problems(), st.randoms(use_true_random=False))
def test_the_straight_line_agrees_with_the_flat_formula_on_every_kind(problem, generator):
    derivation = derive(*problem)
    values = {name: generator.randint(-30, 30) / 10 for name in derivation.parameters}
    exact = {name: Fraction(str(value)) for name, value in values.items()}
    try:
        reference = derivation.solve(
            max_times, **{k: max_times.pow(Fraction(2), v) for k, v in exact.items()}
        )
    except InfeasibleError:
        with pytest.raises(InfeasibleError):
            derivation.solve(max_times, **{k: 2**v for k, v in values.items()})
        return
    solution = derivation.solve(max_times, **{k: 2**v for k, v in values.items()})
    flat = derivation.minimum.evaluate(max_times, **{k: 2**v for k, v in values.items()})
    assert solution.minimum == pytest.approx(flat)
    assert [case.number for case in solution.cases] == [case.number for case in reference.cases]
    assert all(solution.contains(case.point) for case in solution.cases)


def test_a_batch_whose_terms_vanish_here_and_there():
    derivation = derive("a/t + b*t + c", "t", "f <= t <= g")
    solution = derivation.solve(max_plus, a=[4, -math.inf], b=0, c=1, f=[-math.inf, 3], g=math.inf)
    assert solution.minimum.tolist() == [2, 3]


def test_an_unbounded_set_still_has_its_case():
    solution = derive("a/t + c", "t").solve(max_plus, a=4, c=1)
    assert (solution.bounded, solution.cases[0].point) == (False, (3,))


def test_no_minimum_without_the_bound():
    with pytest.raises(NotAttainedError):
        derive("a/t", "t", "t <= g").solve(max_plus, a=1, g=None)


@pytest.mark.parametrize("metric", DISTANCES)
def test_the_weighted_form_is_proved(metric):
    assert prove(weighted(metric)).ok


def test_the_proof_says_what_it_leaves_out():
    assert "monotonicity, which Z3 does not check" in " ".join(prove(LINE).notes)


def test_a_wrong_weighted_minimum_would_be_refuted(monkeypatch):
    from tropical._derivation import forms, weighted

    def without_last(collection, terms, name):
        return weighted.weighted_minimum(collection, terms[:-1], name)

    monkeypatch.setattr(forms, "weighted_minimum", without_last)
    assert not prove(derive("max_i(w_i*|x - r_i|)", "x", "f <= x", notation=max_plus)).ok


@pytest.mark.parametrize(
    ("problem", "wanted"),
    [
        (("a/t + b*t", "t", "f <= t <= g"), "Assume that a, b and g are finite."),
        (("a*t", "t", "f <= t"), "Assume that a and f are finite."),
        (("a/t + b*t", "t", "f <= t <= g"), "max(a - μ, f) ≤ t ≤ min(μ - b, g)"),
        (("a/t + b*t*s", "t s", "s = q"), "subject to s = q."),
        (("a/t + b*t*s", "t s", "s = q"), "It is always feasible."),
    ],
)
def test_a_theorem_is_fit_to_paste(problem, wanted):
    assert wanted in derive(*problem).theorem(max_plus)


def test_the_numbers_rule_cases_out():
    assert "Case" not in derive("2*x + 3/x + a + 7", "x").theorem(max_plus)


def test_the_flat_form_comes_on_request():
    assert "The minimum (10 terms)" in derive(*RECTANGLE).theorem(expanded=True)


def test_no_branch_only_repeats_a_border():
    assert "q ≤ p" not in formulas("rectangle")


def test_explain_accounts_for_every_pair():
    derivation = rectilinear(3)
    rows = re.sub(r"\n {6}", " ", derivation.explain()).splitlines()
    stated = {
        m[1]: m[2]
        for row in rows
        if (m := re.match(r"  (\(\d+\)) (.*?)(, from .*)?$", row)) and " give " not in row
    }
    dropped = [
        m for row in rows if (m := re.match(r"  \(\d+\) and \(\d+\) give (.*), which is (.*)", row))
    ]
    kept = sum(", from " in row for row in rows)
    bounds = derivation._forms.elimination.steps.bounds
    signs = [[c.exponents[k] for c in level] for k, level in enumerate(bounds)]
    assert kept + len(dropped) == sum(sum(e < 0 for e in x) * sum(e > 0 for e in x) for x in signs)

    def ratio(inequality):
        left, right = (parse(side, "paper") for side in inequality.split(" ≤ "))
        return left / right

    for found in dropped:
        combined = abstract.one
        for number, power in re.findall(r"(\(\d+\))(?:\^\{(.*?)\})?", found[2]):
            combined *= ratio(stated[number]) ** Fraction(power or 1)
        assert combined == ratio(found[1])


def test_explain_justifies_a_term_that_never_decides():
    proof = derive("a/t + b*t + a + b", "t").explain()
    assert "a^{1/2}b^{1/2} ≤ μ follows from (a ≤ μ)^{1/2}(b ≤ μ)^{1/2}" in proof


@pytest.fixture(params=[python_solver, c_solver], ids=["python", "c"])
def emitted(request):
    return request.param


@each_metric
def test_the_emitted_weighted_solver(emitted, metric):
    solve = emitted(weighted(metric), max_plus)
    for values in (instance(seed, 6) for seed in range(30)):
        if (expected := by_linear_programming(metric, **values)) is None:
            with pytest.raises(ValueError, match="no point meets"):
                solve(**values)
            continue
        minimum, point = solve(**values)
        assert minimum == pytest.approx(expected)
        assert point == pytest.approx(located(metric, **values).point)


@over(FLOATS)
def test_the_emitted_solver_in_each_semifield(emitted, copy):
    derivation = derive("sum_i((r_i/x + x/r_i)^w_i) + μ*x^(1/3)", "x", "x <= int")
    minimum, point = emitted(derivation, copy.field)(
        r=copy.of([0, 8]), w=[1, 3], μ=copy.of(0), int=copy.of(5)
    )
    assert copy.back_all([minimum, *point]) == pytest.approx([9, 5])


def test_the_emitted_solver_in_space(emitted):
    derivation, generator = rectilinear(3), random.Random(0)
    solve = emitted(derivation, max_plus)
    values = {
        name: generator.randint(0, 9) + 9 * (name[0] == "g") for name in derivation.parameters
    }
    assert derivation.solve(max_plus, **values).contains(solve(**values)[1])


def test_an_unknown_language():
    with pytest.raises(TropicalError, match="no language 'rust'"):
        FOUR.code(max_plus, "rust")


@pytest.mark.parametrize(
    ("flags", "wanted"),
    [("", "μ = (a + b)/2"), ("--code c", "double solve(int n"), ("--expanded --prove", "(1 term)")],
)
def test_the_command(run, flags, wanted):
    status, output, _ = run(
        "derive", "max_i(|x - r_i|)", *f"--over x --notation max_plus {flags}".split()
    )
    assert (status, wanted in output) == (0, True)


@pytest.mark.parametrize(
    ("objective", "over", "where", "message"),
    [
        ("max(|x_1 - a|, |x_2 - a|)", "x_1 x_2", "x_i <= g for all i", "variables take no index"),
        (r"\max_{i=1}^m |x - r_i|", "x", r"x \le r_i, i=1,\dots,n", "another range"),
        (r"\max_{i \in I}(r_i - x) + \max_{i \in J}(r_i + 2x)", "x", (), "another range"),
    ],
)
def test_an_index_that_would_be_misread_is_refused(objective, over, where, message):
    with pytest.raises(TropicalError, match=message):
        derive(objective, over, where, notation=max_plus)


def test_one_range_may_be_spelt_in_two_ways():
    derivation = derive(
        r"\max_{1 \le i \le m} |x - r_i|", "x", r"x \le r_i, i=1,\dots,m", notation=max_plus
    )
    assert derivation.parameters == ("r",)


@pytest.mark.parametrize(
    ("where", "message"), [("0 <= x, y <= 1", "two constraints"), ("x + y <= r_i", "for all i")]
)
def test_shorthand_that_may_mean_more_is_pointed_out(where, message):
    with pytest.warns(UserWarning, match=message):
        derive("max_i(|x - r_i| + |y|)", "x y", where, notation=max_plus)


def test_the_weight_of_a_variable_is_the_weight_elsewhere_too():
    derivation = derive("max(q*x - a*q, b - x)", "x", notation=max_plus)
    assert derivation.solve(max_plus, a=0, b=4, q=3).point == (1,)


def test_a_definition_with_an_index_has_a_value_for_each_member():
    assert LINE.definitions["b_i"].evaluate(max_plus, r=[1, 8]).tolist() == [-1, -8]


def test_emitted_code_refuses_a_negative_weight(emitted):
    with pytest.raises(ValueError):
        emitted(LINE, max_plus)(r=[0, 8], w=[1, -3], g=9, k=[9, 9])
