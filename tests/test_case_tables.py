"""Case tables: the published counts, and that a table gives what its function gives."""

import itertools
import random
import re
import shutil
import subprocess
from fractions import Fraction

import matplotlib.pyplot as plt
import pytest
import sympy
from case_functions import described, outcome, random_function
from fields import COPIES, EXACT, each_builtin, over
from hypothesis import given
from hypothesis import strategies as st
from z3_checks import alternatives

import problems
import tropical
from problems import minimize_on_rectangle, prove, rate, schedule
from tropical import (
    CaseRow,
    Element,
    Expression,
    Matrix,
    Polynomial,
    TropicalError,
    abstract,
    case_table,
    cycle_ratio,
    max_plus,
    max_times,
    min_plus,
)
from tropical._cases import search
from tropical._symbolic.evaluation import evaluate_in
from tropical._symbolic.relations import conjuncts, decided

GRID = list(itertools.product(range(-2, 3), repeat=3))


def square(*entries):
    size = round(len(entries) ** 0.5)
    rows = [list(entries[k : k + size]) for k in range(0, len(entries), size)]
    return Matrix(entries[0].semifield, rows)


def names(count):
    return [f"a_{k}" for k in range(count)]


def rows_of(table):
    return {str(row.condition): str(row.error or row.result) for row in table}


def holds(relation, field, values):
    def compared(inequality):
        left, right = (Element(field, evaluate_in(field, x, values)) for x in inequality.sides())
        return left < right if inequality.strict else left <= right

    return decided(relation, compared)


EIGEN = case_table(lambda a, b, c, d: square(a, b, c, d).eigenpairs())


@pytest.mark.parametrize("degree", range(1, 7))
def test_the_cases_of_the_roots(degree):
    def roots(*coefficients):
        return Polynomial(coefficients[0].semifield, dict(enumerate(coefficients))).roots()

    assert len(case_table(roots, names(degree + 1))) == 2 ** (degree - 1)


def test_the_ten_terms_of_problem_7():
    def minimum(a, b, c, d, f, g, p, q):
        return minimize_on_rectangle(a.semifield, a, b, c, d, [(f, g), (p, q)]).minimum

    *terms, infeasible = table = case_table(minimum)
    whole = minimum(*map(abstract, abstract.symbols("a b c d f g p q")))
    expected = tropical.simplify(whole, assuming="f <= g, p <= q").text().split(" ⊕ ")
    assert sorted(row.result.text() for row in terms) == sorted(expected)
    assert len(terms) == 10
    assert "hold no point" in str(infeasible.error)
    assert prove(table).ok


def test_the_cases_of_an_assignment():
    table = case_table(lambda *x: square(*x).assignment(), names(9))
    assert sorted(row.result for row in table) == list(itertools.permutations(range(3)))


def test_sturmfels_and_trans_counts():
    table = case_table(lambda *x: square(*x).eigenpairs(), names(9))
    assert (len(EIGEN), len(table)) == (3, 17)
    assert all(len(alternatives(row.condition)) == 1 for row in table)
    assert prove(table).ok


@over(COPIES)
def test_a_table_evaluates_in_every_semifield(copy):
    for point in [(3, 7, 2, 4), (9, 1, 2, 4), (5, 1, 2, 5), (3, 4, 2, 3)]:
        values = dict(zip("abcd", copy.of(point), strict=True))
        expected = Matrix(max_plus, [point[:2], point[2:]]).eigenpairs()
        found = [
            [copy.back(value), *(copy.back(vector[k]) for k in range(2))]
            for value, vector in EIGEN.evaluate(copy.field, **values)
        ]
        assert found == [pytest.approx([x, *v.to_numpy()], abs=1e-9) for x, v in expected]


@given(st.integers(0, 10**9), st.sampled_from(EXACT), st.booleans(), st.booleans())
def test_a_table_gives_what_its_function_gives(seed, copy, ties, named):
    function = random_function(seed, copy.of([0, 1, -2]) if named else ())
    table = case_table(function, ties=ties, semifield=copy.field if named else None)
    assert prove(table).ok
    for point in random.Random(seed).sample(GRID, 12):
        values = dict(zip("abc", copy.of(point), strict=True))

        def plain(x, values=values):
            is_formula = isinstance(x, Expression)
            return round(copy.back(x.evaluate(copy.field, **values) if is_formula else x), 9)

        expected = outcome(function, [copy.field(x) for x in values.values()], {}, plain)
        assert outcome(table.evaluate, [copy.field], values, plain) == expected
        if ties:
            (row,) = (x for x in table if holds(x.condition._relation, copy.field, values))
            assert (str(row.error) if row.error else described(row.result, plain)) == expected


@pytest.mark.parametrize(
    "method", ["cyclicity", "cycle_times", "assignment", "has_unique_assignment", "basis", "plus"]
)
def test_the_librarys_methods_agree_on_every_tie(method):
    def function(a, b, c):
        return getattr(square(a, b, c, a), method)()

    table = case_table(function, ties=True)
    for point in GRID[::2]:
        values = dict(zip("abc", point, strict=True))
        expected = outcome(function, list(map(max_plus, point)), {}, float)
        assert outcome(table.evaluate, [max_plus], values, float) == expected


def test_a_sum_is_kept_whole():
    calls = []
    case_table(lambda *x: calls.append(0) or sum(x[1:], x[0]), names(8))
    assert len(calls) == 8 + search._REPEATS


def test_a_convex_row_is_one_conjunction_without_a_needless_inequality():
    assert rows_of(case_table(lambda a, b, c, d: sorted([a, b, c, d])[-1] is a)) == {
        "b ≤ a and c ≤ a and d ≤ a": "True",
        "a ≤ b or a ≤ c or a ≤ d": "False",
    }


def test_a_row_that_lacks_only_a_corner_is_one_conjunction():
    table = case_table(lambda a, b, c: a <= c and b <= c and not a == b == c, ties=True)
    (row,) = (row for row in table if row.result)
    assert len(conjuncts(row.condition._relation)) == 3
    assert "ab < c²" in row.condition.text()


def test_only_a_boundary_with_its_own_result_gets_a_row():
    table = case_table(lambda a, b, c, d: square(a, b, c, d).eigenpairs(), ties=True)
    assert [str(row.condition) for row in table] == [
        "d < a and bc < a²",
        "a < d and bc < d²",
        "a² ≤ bc and d² ≤ bc",
        "a = d and bc < a²",
    ]
    assert "boundaries" not in table.report()
    assert "boundaries" in EIGEN.report()


def test_a_hidden_tie_is_evaluated_by_the_function():
    table = case_table(lambda a, b: "same" if a == b else "other")
    assert len(table) == 1
    assert table.evaluate(max_plus, a=1, b=1) == "same"
    assert table.evaluate(max_plus, a=1, b=2) == "other"


def test_assumptions_narrow_the_rows():
    table = case_table(lambda a, b, c: a + b + c, assuming="a <= b")
    assert rows_of(table) == {"c ≤ b": "b", "b ≤ c": "c"}
    with pytest.raises(TropicalError, match="assumes a ≤ b"):
        table.evaluate(max_plus, a=2, b=1, c=0)


def test_an_assumed_equation_is_a_tie():
    assert rows_of(case_table(lambda a, b: a == b, assuming="a = b")) == {"always": "True"}


def test_a_row_can_be_assumed():
    first = case_table(lambda a, b: a < b, ties=True)[1]
    table = case_table(lambda a, b: a == b, assuming=first.condition, ties=True)
    assert rows_of(table) == {"always": "False"}


def test_no_solution_is_one_row():
    table = case_table(lambda a, b, c, d, p, q: square(a, b, c, d).solve([p, q]))
    assert [str(row.error) for row in table] == ["None", "None", "A x = b has no solution."]
    with pytest.raises(TropicalError, match="the equation at index 1"):
        table.evaluate(max_plus, a=3, b=4, c=5, d=5, p=0, q=9)


def test_a_users_errors_stay_apart():
    def function(a, b):
        raise TropicalError("Refused: low" if a <= b else "Refused: high")

    assert len(case_table(function)) == 2


def test_another_exception_comes_with_its_case():
    with pytest.raises(KeyError) as raised:
        case_table(lambda a, b: {True: 1}[a <= b])
    assert raised.value.__notes__ == ["case_table met this in the case: b ≤ a"]


@each_builtin
def test_numbers_mix_with_symbols(field):
    def radius(a):
        return Matrix(field, [[a, 8], [2, 3]]).spectral_radius()

    table = case_table(radius, semifield=field)
    assert len(table) == 2
    for a in (1, 3.5, 4, 9):
        assert table.evaluate(field, a=a) == pytest.approx(radius(a))
    with pytest.raises(TropicalError, match="was made in"):
        table.evaluate(min_plus if field is max_plus else max_plus, a=1)


@each_builtin
def test_plain_values_are_ordinary_numbers(field):
    def function(a):
        x = a.value
        return abs(2 * x - 7) if field.one == 0 else 6 / x**2 if x > 3 else x * 2

    table = case_table(function, semifield=field, ties=True)
    for a in (1, 3, 3.5, 5):
        assert table.evaluate(field, a=a) == pytest.approx(function(field(a)))


def test_the_critical_path_of_a_project():
    def critical(dig):
        links = [("dig", "pour"), ("order", "pour")]
        return schedule({"dig": dig, "order": 3, "pour": 2}, links, deadline={"pour": 9}).critical

    table = case_table(critical, semifield=max_plus, assuming="0 <= dig", ties=True)
    assert {str(row.condition): row.result for row in table} == {
        "3 < dig ≤ 7": ("dig", "pour"),
        "dig < 3": ("order", "pour"),
        "dig = 3": ("dig", "order", "pour"),
        "7 < dig": None,
    }


def test_a_ranking():
    def ranking(a):
        return rate([[1, 2, a], [Fraction(1, 2), 1, 2], [1 / a, Fraction(1, 2), 1]]).ranking

    table = case_table(ranking, semifield=max_times)
    assert rows_of(table) == {"0.5 ≤ a": str(ranking(1)), "a ≤ 0.5": str(ranking(0.25))}


def test_a_matrix_with_too_many_cycles_to_list():
    def radius(a):
        rows = [[(3 * i + 5 * j) % 7 for j in range(8)] for i in range(8)]
        rows[2][5] = a
        return Matrix(max_plus, rows).spectral_radius()

    table = case_table(radius, semifield=max_plus)
    for a in (0, 7.25, 9.5, 30):
        assert table.evaluate(max_plus, a=a) == pytest.approx(radius(a))


@each_builtin
def test_the_piecewise_agrees(field):
    table = case_table(lambda a, b: (a * a + b, "low") if a <= b else (a / b, "high"), ties=True)
    for a, b in [(2, 3), (3, 2), (2, 2), (2, 9)]:
        value, word = table.to_sympy(field).subs({"a": a, "b": b})
        expected = table.evaluate(field, a=a, b=b)
        assert (float(value), str(word)) == expected


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("change", ["gap", "overlap"])
def test_z3_refutes_a_changed_table(change, ties):
    table = case_table(lambda a, b, c: a + b + c, ties=ties)
    a, b = abstract.symbols("a b")
    table._rows[0] = CaseRow((b <= a) if change == "overlap" else (a <= b) & (b <= a), a, None)
    assert [claim.proved for claim in prove(table).claims][change == "overlap"] is False


def test_the_map_shows_where_the_cases_meet():
    ax = EIGEN.plot(max_plus, "a", "d", b=7, c=2)
    assert (ax.get_xlim(), ax.get_ylim()) == ((1.5, 7.5), (1.5, 7.5))
    assert len(ax.get_legend().get_texts()) == 3
    assert EIGEN.plot(max_plus, "a", "d", a=(0, 9), b=7, c=2).get_xlim() == (0, 9)
    with pytest.raises(TropicalError, match="give each other symbol one finite number"):
        EIGEN.plot(max_plus, "a", "d", b=7)
    plt.close("all")


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="there is no pdflatex")
def test_the_latex_compiles_and_text_stays_text(tmp_path):
    table = case_table(lambda a, b: {r"\end{$": square(a, b, b, a).star()}, ties=True)
    (tmp_path / "table.tex").write_text(table.report().latex(standalone=True), encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "table.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0


def _keeps_a_value(a, b, kept=[]):  # noqa: B006  (the fault in question)
    kept.append(a)
    return kept[0] + b


_COUNTER = itertools.count()


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (lambda a: a * 3, {}, "semifield=max_plus"),
        (lambda a: a == 3, {}, "semifield=max_plus"),
        (lambda a: a * max_plus(3), {}, "pass it as semifield="),
        (lambda a: Matrix(max_plus, [[a]]), {}, "Pass semifield=max_plus"),
        (lambda a, b: a.value < b.value, {}, "Make it an element first"),
        (lambda a: a.semifield, {}, "cannot hold"),
        (lambda a: next(_COUNTER), {}, "the same way twice"),
        (lambda a, b, c: a <= (b, c)[next(_COUNTER) % 2], {}, "the same way twice"),
        (lambda a: next(_COUNTER) % 10 == 0, {}, "the same way twice"),
        (_keeps_a_value, {}, "the same way twice"),
        (lambda a: a.value in {1, 2}, {"semifield": max_plus}, "a dict or a set"),
        (lambda a: -2 * a.value, {"semifield": max_times}, "no formula of max-times"),
        (lambda a, b: a.value * b.value, {"semifield": max_plus}, "no formula of max-plus"),
        (lambda a: schedule({"dig": a}), {}, "Pass semifield=max_plus"),
        (lambda *x: x, {}, "symbols="),
        (lambda a: a, {"assuming": "a <= z"}, "the symbols are: a"),
        (lambda a: a, {"assuming": "a <= 2"}, "Name its semifield"),
        (lambda a: a, {"assuming": "3 <= a <= 2", "semifield": max_plus}, "contradict"),
        (lambda a: problems.locate([(a, 0)]), {"semifield": max_plus}, "cannot follow"),
    ],
)
def test_refusals(function, options, message):
    with pytest.raises(TropicalError, match=message):
        case_table(function, **options)


@pytest.mark.parametrize("limit", ["MOST_RUNS", "MOST_RESULTS"])
def test_too_many_cases_are_refused_with_something_to_assume(limit, monkeypatch):
    monkeypatch.setattr(search, limit, 10)
    assert len(case_table(lambda a, b, c: sorted([a, b, c]))) == 6
    with pytest.raises(TropicalError, match="assuming=, for example to a ≤ b"):
        case_table(lambda a, b, c, d: sorted([a, b, c, d]))


def test_an_endless_loop_is_refused(monkeypatch):
    monkeypatch.setattr("tropical._cases.branching.MOST_BRANCHINGS", 20)
    with pytest.raises(TropicalError, match="bound its steps"):
        case_table(lambda a, b: next(k for k in itertools.count() if a**k > b))


X = sympy.Symbol("x", positive=True)
SYMBOLIC = Matrix(max_plus, [[X, 1], [2, 3]])
METHODS = "eigenpairs cycle_times critical_graph cyclicity transient partial_star assignment basis"


@pytest.mark.parametrize(
    "call",
    [
        *(getattr(SYMBOLIC, method) for method in METHODS.split()),
        lambda: SYMBOLIC.solve([1, 2]),
        lambda: SYMBOLIC.solve_two_sided(SYMBOLIC),
        lambda: Matrix(max_plus, [[-X]]).solve_inequality([0]).contains([X]),
        Polynomial(max_plus, {0: X, 1: 2}).roots,
        Polynomial(max_plus, {0: X, 1: 2}).simplify,
        lambda: cycle_ratio(max_plus, [0], [0], [X], [1]),
        lambda: schedule({"dig": X}),
        lambda: rate([[1, X], [1 / X, 1]]).ranking,
    ],
)
def test_a_refusal_of_symbols_shows_a_call_that_works(call):
    with pytest.raises(TropicalError) as raised:
        call()
    (shown,) = re.findall(r"case_table\(.*", str(raised.value))
    assert len(eval(shown, vars(tropical) | vars(problems))) > 1  # noqa: S307  (our own message)


def test_a_float_stands_for_its_simple_fraction():
    def edges(a):
        return Matrix(max_times, [[a, 3], [1 / 3, 1]]).critical_graph().edges

    assert case_table(edges, semifield=max_times).evaluate(max_times, a=0.5) == edges(0.5)
    assert edges(0.5) in [row.result for row in case_table(edges, semifield=max_times)]
    with pytest.warns(UserWarning, match="takes a float with many digits exactly"):
        case_table(lambda a: a <= 2**0.5, semifield=max_times)


def test_a_boundary_is_broken_as_on_numbers():
    table = case_table(lambda a, b, c, d: square(a, b, c, d).assignment())
    for point in itertools.product(range(2), repeat=4):
        expected = square(*map(max_plus, point)).assignment()
        assert table.evaluate(max_plus, **dict(zip("abcd", point, strict=True))) == expected


def test_a_schedule_is_evaluated_on_a_boundary():
    table = case_table(lambda a: schedule({"dig": a, "order": 3}).critical, semifield=max_plus)
    assert table.evaluate(max_plus, a=3) == ("dig", "order")


def test_symbols_are_bound_by_name_where_they_can_be():
    assert str(case_table(lambda a, *, b: a / b, "b a")[0].result) == "b⁻¹a"
    assert str(case_table(lambda x, y: x / y, "b a")[0].result) == "ba⁻¹"


def test_a_value_from_an_earlier_table_is_refused():
    kept = []
    case_table(lambda a, b: kept.append((a, b)))
    with pytest.raises(TropicalError, match="the same way twice"):
        case_table(lambda c: kept[0][0] <= kept[0][1])


def test_a_report_says_when_ties_may_differ_and_quotes_text():
    assert "always, except perhaps at ties" in case_table(lambda a, b: a == b).report()
    assert "always,\n  then ('a', a)" in case_table(lambda a: ("a", a)).report()
