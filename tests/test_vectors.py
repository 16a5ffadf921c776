"""Theorems in vectors: what they print, and that it agrees with linear programming."""

import math
import pickle
import random
import re
import shutil
import subprocess
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy
from fields import COPIES, EXACT, FLOATS, over
from hypothesis import given
from hypothesis import strategies as st
from oracles import cycles
from vector_problems import PUBLISHED, Form, Instance, Scalar, VectorCase, random_case, stated

from problems import InfeasibleError, NotAttainedError, derive, minimize_pseudoquadratic, prove
from tropical import Matrix, Report, TropicalError, max_plus, max_times, min_plus
from tropical._derivation.vectors import form as forms
from tropical._symbolic.vectors import tree

FAILURES = {"infeasible": InfeasibleError, "unbounded": NotAttainedError}
VALUES = {"A": [[0, 1], [2, 0]], "B": [[0, -1], [-3, 0]], "p": [1, 2], "q": [0, 0], "r": 0}
VALUES |= {"g": [0, 0], "h": [4, 5]}


@cache
def published(name):
    return stated(*PUBLISHED[name])


def check(derivation, instance, copy, chance):
    """Returns the status."""
    (status, best), values = instance.answer(), instance.given(copy)
    if status != "solved":
        with pytest.raises(FAILURES[status]):
            derivation.solve(copy.field, **values)
        return status
    solution, minimum = derivation.solve(copy.field, **values), pytest.approx(best[0].minimum)
    point = copy.back_all(solution.point)
    assert copy.back(solution.minimum) + 100 == pytest.approx(best[0].minimum + 100)
    assert round(copy.back(derivation.minimum.evaluate(copy.field, **values)), 9) == minimum
    assert any(programme.is_optimal(point) for programme in best)
    moved = [Fraction(x).limit_denominator(2000) + chance.choice([0, 0, 1, -1]) for x in point]
    is_optimal = any(programme.is_optimal(list(map(float, moved))) for programme in best)
    assert solution.contains(copy.of(moved)) == is_optimal
    return status


@pytest.mark.parametrize(
    ("name", "minimum"),
    [
        (
            "pseudoquadratic",
            "r ⊕ λ(B*A) ⊕ ⨁_{k=0}^{n-1} (q⁻S_k g ⊕ h⁻S_k p)^{1/(k+1)} ⊕ "
            "⨁_{k=1}^{n-1} (h⁻S_k g)^{1/k} ⊕ ⨁_{k=0}^{n-1} (q⁻S_k p)^{1/(k+2)}",
        ),
        ("chebyshev", "(q⁻B*p)^{1/2} ⊕ q⁻B*g ⊕ h⁻B*p"),
        ("span", "q⁻B*p ⊕ (q⁻B*g)(h⁻B*p)"),
        ("rank one", "λ(AA⁻)^{1/2}"),
        ("approximation", "((C(q⁻CB*)⁻)⁻p)^{1/2}"),
        ("deviation", "(C(q⁻DB*)⁻)⁻p"),
    ],
    ids=PUBLISHED,
)
def test_the_published_minima(name, minimum):
    assert published(name).minimum.text() == minimum


def test_a_theorem_states_its_assumptions_its_feasibility_and_all_solutions():
    lines = published("chebyshev").theorem().splitlines()
    assert "Assume that h has no entry 𝟘." in lines
    assert "It is feasible just when Tr(B) ≤ 𝟙 and h⁻B*g ≤ 𝟙." in lines
    assert lines[-2:] == ["  x = B*u", "  θ⁻¹p ⊕ g ≤ u ≤ ((θ⁻¹q⁻ ⊕ h⁻)B*)⁻"]


def test_what_the_problem_lacks_is_not_mentioned():
    derivation = stated("x⁻Ax ⊕ x⁻p ⊕ q⁻x ⊕ r")
    assert derivation.minimum.text() == "r ⊕ λ(A) ⊕ ⨁_{k=0}^{n-1} (q⁻A^{k}p)^{1/(k+2)}"
    assert list(derivation.definitions) == ["θ"]


@pytest.mark.parametrize("name", PUBLISHED)
def test_only_a_problem_that_is_not_convex_lacks_the_whole_set(name):
    words = " ".join(published(name).theorem().split())
    assert ("not the whole optimal set" in words) == (name in ("approximation", "deviation"))


def _published_cases():
    box = [Form("x", "B", "x"), Form("x", "", "g"), Form("h", "", "x")]
    below, above = Form("x", "", "p"), Form("q", "", "x")
    cover = Form("x", "C", "p", cover=True)
    square = dict.fromkeys("xpqgh", "n") | {"B": "nn"}
    wide = {"x": "n", "B": "nn", "C": "mn", "p": "m"}
    return {
        "pseudoquadratic": (
            [[Form("x", "A", "x")], [below], [above], [Scalar("r")]],
            box,
            square | {"A": "nn", "r": ""},
        ),
        "chebyshev": ([[below], [above]], box, square),
        "span": ([[above, below]], box, square),
        "approximation": ([[cover], [Form("q", "C", "x")]], box[:1], wide | {"q": "m"}),
        "deviation": ([[Form("q", "C", "x"), cover]], box[:1], wide | {"q": "m"}),
    }


@over(COPIES)
def test_the_published_problems_agree_with_linear_programming(copy):
    chance = random.Random(copy.name)
    for name, (terms, limits, shapes) in _published_cases().items():
        instance = VectorCase([terms], limits, ["x"], shapes).draw(chance)
        if name == "deviation":
            instance.values["D"] = instance.values["C"]
        check(published(name), instance, copy, chance)


def test_the_best_matrix_of_rank_one():
    a = np.random.default_rng(1).integers(-9, 9, (3, 4)).astype(float)
    terms = [[Form("x", "A", "y")], [Form("y", "C", "x")]]
    case = VectorCase([terms], [], ["x", "y"], {"x": "n", "y": "m", "A": "nm", "C": "mn"})
    _, (programme,) = Instance(case, {"A": a, "C": -a.T}, [3, 4]).answer()
    solution = published("rank one").solve(max_plus, A=a)
    assert solution.minimum == pytest.approx(programme.minimum)
    assert programme.is_optimal(solution.point)


@over(COPIES)
def test_random_problems_agree_with_linear_programming(copy):
    for count in (1, 2, 3):
        chance = random.Random(f"{copy.name} {count}")
        case = random_case(chance, count)
        try:
            derivation = case.derived()
        except NotAttainedError:
            assert case.draw(chance).answer()[0] != "solved"
            continue
        check(derivation, case.draw(chance), copy, chance)


def test_random_values_meet_every_outcome():
    chance = random.Random(0)
    terms = [[Form("x", "A", "x", Fraction(1, 2))], [Form("q", "", "x"), Form("x", "", "p")]]
    shapes = dict.fromkeys("xpq", "n") | {"A": "nn", "B": "nn"}
    case = VectorCase([terms], [Form("x", "B", "x")], ["x"], shapes)
    derivation = case.derived()
    draws = (case.draw(chance, largest=2, zeros=0.5) for _ in range(40))
    assert {check(derivation, x, FLOATS[0], chance) for x in draws} == {"solved", *FAILURES}


@given(st.integers(0, 10**9), st.sampled_from(COPIES))
def test_a_term_that_is_not_convex_agrees_with_trying_every_choice(seed, copy):
    chance = random.Random(seed)
    case = random_case(chance, 1, cover=True)
    case.objectives[0].append([Form("h", "", "x")])
    case.shapes["h"] = "n"
    check(case.derived(), case.draw(chance, largest=2, zeros=0), copy, chance)


@pytest.mark.parametrize("seed", [88, 128, 368])
def test_scalar_factors_that_vanish_or_round(seed):
    chance = random.Random(seed)
    case = random_case(chance, 1 + seed % 3)
    derivation = case.derived()
    for copy in (x for x in COPIES if "times" in x.name and "exact" not in x.name):
        check(derivation, case.draw(chance), copy, chance)


def test_a_root_of_a_large_float_is_accurate():
    assert max_times.pow(1e57, Fraction(1, 3)) == pytest.approx(1e19, rel=3e-16)


def test_a_scalar_is_eliminated_before_it_enters_a_star():
    assert stated("t ⊕ x⁻Cx", "x t", "Ax ≤ tx").minimum.text() == "λ(C ⊕ A)"


def test_an_equation_puts_a_vector_in():
    derivation = stated("y⁻p ⊕ q⁻y", "x y", ["y = Cx", "Bx ≤ x"])
    assert derivation.minimum.text() == published("approximation").minimum.text()
    point = derivation.solve(max_plus, C=[[0, 1], [2, 0]], B=None, p=[1, 2], q=[0, 0]).point
    assert list(point[2:]) == [max(point[0], 1 + point[1]), max(2 + point[0], point[1])]


def test_the_pseudoquadratic_solver_gives_the_same():
    own = published("pseudoquadratic").solve(max_plus, **VALUES)
    other = minimize_pseudoquadratic(
        Matrix(max_plus, VALUES["A"]),
        [1, 2],
        [0, 0],
        0,
        subject_to=VALUES["B"],
        bounds=[(0, 4), (0, 5)],
    )
    assert (own.minimum, own.u_from, own.u_to) == (other.minimum, other.u_from, other.u_to)


@pytest.mark.parametrize("absent", [None, [None, None], [math.inf, math.inf]])
def test_a_bound_may_be_absent(absent):
    values = {"B": None, "p": [9, 2], "q": [0, 0], "g": None}
    assert published("chebyshev").solve(max_plus, **values, h=absent).minimum == 4.5
    assert published("chebyshev").solve(max_plus, **values, h=[1, None]).minimum == 8


def test_the_formula_runs_on_symbols():
    a = sympy.Symbol("a")
    assert stated("x⁻Ax").minimum.evaluate(max_plus, A=[[0, a], [0, 0]]) == sympy.Max(0, a / 2)


def test_a_definition_takes_its_index():
    formula = published("pseudoquadratic").definitions["S_k"]
    a, b = Matrix(max_plus, VALUES["A"]), Matrix(max_plus, VALUES["B"]).star()
    assert formula.evaluate(max_plus, k=2, **VALUES) == b @ a @ b @ a @ b
    with pytest.raises(TropicalError, match="has the index k"):
        formula.evaluate(max_plus, **VALUES)


def test_a_derivation_can_be_pickled():
    copy = pickle.loads(pickle.dumps(published("pseudoquadratic")))
    assert copy.minimum.evaluate(max_plus, **VALUES) == 1.5


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x^-Ax + q^T x", {"notation": "paper"}),
        ("x^{-} A x ⊕ qᵀx,", {"notation": "paper"}),
        ("x^- * A * x + q^T * x", {}),
        (r"\min_{\bm{x}} \bm{x}^{-}\mathbf{A}\bm x \oplus \boldsymbol{q}^{\top}\bm{x}", None),
    ],
)
def test_spellings_of_one_problem(text, options):
    options = {} if options is None else options | {"vectors": "x q", "matrices": "A"}
    assert derive(text, "x", **options).theorem().startswith("Minimise x⁻Ax ⊕ qᵀx over x.")


def test_units_stars_and_traces_are_read():
    derivation = stated("(1ᵀA*x)(x⁻1) ⊕ tr B ⊕ λ(B)")
    values = {"A": [[0, 3], [-5, 0]], "B": [[0, 9], [1, 0]]}
    assert derivation.solve(max_plus, **values).minimum == 5
    assert derivation.solve(max_plus, **values | {"B": [[0]]}).minimum == 3


@pytest.mark.parametrize(
    ("objective", "where", "message"),
    [
        ("Ax ⊕ q⁻x", (), "Ax is a column and q⁻x is a scalar, so they cannot be added"),
        ("q⁻(xA)p", (), "x is a column and A is a matrix, so they cannot be multiplied"),
        ("Ax", (), "The objective is a column"),
        ("q⁻x", "p ≤ Ax", "The constraint p ≤ Ax is not convex"),
        ("(x⁻Ax)^{-1}", (), "is not convex, because of its part (x⁻Ax)⁻¹"),
        ("(Cx)⁻p", (), "nothing bounds x from above"),
        ("x⁻Ax ⊕ (x⁻Cx)(q⁻x)(x⁻p)^2", (), "The problem is convex, but"),
        ("x⁻Ax ⊕ (x⁻Cx)^{13}", (), "the limit is 12"),
    ],
)
def test_refusals_name_their_cause(objective, where, message):
    with pytest.raises(TropicalError, match=re.escape(message)):
        stated(objective, "x", where)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"p": [1, 2, 3]}, "A has 2 rows, but p has 3 entries"),
        ({"r": [1, 2]}, "r is a scalar in the problem"),
        ({"h": [-math.inf, 0]}, "For no bound, use None"),
        ({"A": Matrix(min_plus, [[0, 1], [1, 0]])}, "cannot be mixed"),
        ({"z": 1}, "no parameter z"),
    ],
)
def test_bad_values_are_refused(change, message):
    with pytest.raises(TropicalError, match=message):
        published("pseudoquadratic").solve(max_plus, **VALUES | change)


def test_an_assumption_is_checked():
    values = {"C": [[-math.inf, -math.inf], [0, 0]], "B": None, "p": [1, 1], "q": [0, 0]}
    with pytest.raises(TropicalError, match="C has a row of 𝟘"):
        published("approximation").solve(max_plus, **values)


def test_there_is_no_code():
    with pytest.raises(TropicalError, match="Use solve"):
        published("span").code(max_plus)


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_proof_states_each_lemma_that_it_uses(name):
    lemmas, steps = " ".join(published(name).explain().split()).split("The inequalities", 1)
    used = re.findall(r"[A-Z]\w+", " ".join(re.findall(r"lemmas? (.*?), [a-z]", steps)))
    assert set(used) == set(re.findall(r"([A-Z]\w+)\. [A-Z]", lemmas)) - {"Minimise"}


@pytest.mark.parametrize("name", ["pseudoquadratic", "span", "approximation"])
def test_z3_accepts_the_theorem_and_names_the_sizes(name):
    proof = prove(published(name))
    assert proof.ok
    assert "on these sizes: n = 1" in proof.notes[0]


@pytest.mark.parametrize("change", [lambda terms: terms[1:], lambda terms: [*terms, tree.UNIT]])
def test_z3_refutes_a_changed_theorem(change, monkeypatch):
    right = forms.VectorForm._solved_for_level
    monkeypatch.setattr(
        forms.VectorForm,
        "_solved_for_level",
        lambda form: tree.total(change(tree.summands(right(form)))),
    )
    assert not prove(stated(*PUBLISHED["chebyshev"])).ok


def test_a_right_conjecture_is_accepted():
    assert prove(stated("x⁻Ax"), minimum=r"\bigoplus_{k=1}^n \operatorname{tr}^{1/k}(A^k)").ok


@pytest.mark.parametrize("size", [2, 3, 4])
def test_a_conjecture_that_stops_too_early_is_refuted_with_numbers(size):
    conjecture = " ⊕ ".join(f"tr^{{1/{k}}}(A^{k})" for k in range(1, size))
    found = list(cycles(prove(stated("x⁻Ax"), minimum=conjecture).counterexample["A"]))
    short = max(weight / len(nodes) for nodes, weight in found if len(nodes) < size)
    assert short < max(weight / len(nodes) for nodes, weight in found)


def test_a_conjectured_point():
    assert prove(stated("x⁻p ⊕ q⁻x"), point=["(q⁻p)^{1/2} q"]).ok
    assert not prove(stated("x⁻p ⊕ q⁻x"), point=["q"]).ok


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="there is no pdflatex")
def test_the_latex_compiles_and_fits(tmp_path):
    every = [*map(published, PUBLISHED), stated("(x⁻Ax)^{1/2} ⊕ x⁻Cy ⊕ y⁻Dx ⊕ y⁻By", "x y")]
    lines = [row for x in every for part in (x.theorem(), x.explain()) for row in part.lines]
    (tmp_path / "all.tex").write_text(Report(lines).latex(standalone=True), encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
    assert b"Overfull" not in (tmp_path / "all.log").read_bytes()


def test_the_command(run):
    problem = "derive", "x^-Ax", "--over", "x", "--vectors", "x", "--matrices", "A"
    problem += "--notation", "paper"
    assert "θ = λ(A)" in run(*problem)[1]
    assert run(*problem, "--minimum", "λ(A)")[0] == 0
    assert run(*problem, "--minimum", "tr A")[0] == 1


@pytest.mark.parametrize(
    ("objective", "where", "conjecture"),
    [
        ("x⁻Ax", "Bx ≤ x", "λ(A(I ⊕ B)^3)"),
        ("x⁻Ax ⊕ x⁻p ⊕ q⁻x ⊕ r", (), "λ(A) ⊕ r ⊕ ⊕_{k=0}^{3} (q⁻A^{k}p)^{1/(k+2)}"),
        ("x⁻Ax", (), "⊕_{k=1}^{5} tr^{1/k}(A^k)"),
    ],
)
def test_a_sum_that_misses_only_long_walks_is_refuted(objective, where, conjecture):
    assert not prove(stated(objective, "x", where), minimum=conjecture).ok


@over(EXACT)
def test_an_exact_point_is_exact(copy):
    solution = stated("x⁻Ax").solve(copy.field, A=copy.of([[-3, 0], [1, -4]]))
    assert not any(isinstance(x, float) for x in solution.point)


def test_only_a_greatest_point_is_called_so():
    values = {"C": [[0, 1], [1, 0]], "p": [0, 0], "q": [0, 0]}
    assert "greatest" in str(stated("(Cx)⁻p ⊕ q⁻x").solve(max_plus, **values))
    assert "greatest" not in str(stated("(q⁻x)((Cx)⁻p)").solve(max_plus, **values))


@pytest.mark.parametrize(
    ("objective", "where", "message"),
    [
        ("x⁻p", "x_1 ≤ t", "x_1 would be a new scalar, and no entry of x"),
        ("x⁻A * Bx", (), "for the star, leave out the space"),
        ("x⁻p ⊕ q⁻ tr AB x", (), "Bracket it"),
    ],
)
def test_what_could_be_misread_is_refused(objective, where, message):
    with pytest.raises(TropicalError, match=message):
        stated(objective, "x", where)


def test_a_capital_that_is_no_matrix_warns():
    with pytest.warns(UserWarning, match="A is read as a scalar"):
        derive(r"\bm{x}^-A\bm{x}", "x")


def test_one_is_the_unit_as_a_vector_and_as_a_scalar():
    assert stated("x⁻p", "x", "x ≤ 1").solve(max_plus, p=[0]).minimum == 0
    with pytest.warns(UserWarning, match="stands for the unit"):
        assert stated("x⁻p", "x", "1ᵀx ≤ 1").solve(max_plus, p=[0]).minimum == 0
    assert stated("x⁻p", "x", "1ᵀx ≤ 1.0").solve(max_plus, p=[0]).minimum == -1


def test_bold_runs_and_regularity_are_read():
    assert derive(r"\bm{x}^-\bm{Ax}", "x", r"\bm{x} > \bm{0}").minimum.text() == "λ(A)"


def test_only_a_bound_may_be_none():
    assert (
        stated("x⁻p ⊕ q⁻x", "x", "Bx ≤ h").solve(max_plus, p=[4], q=[0], B=None, h=None).minimum
        == 2
    )
    with pytest.raises(TropicalError, match="h is None, but it is no mere bound"):
        stated("x⁻p", "x", "x ≤ ah").solve(max_plus, p=[4], a=0, h=None)
