"""A user's own theorem, which is none of the paper's and shares none of its names."""

import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy
from fields import COPIES, over
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from problems import InfeasibleError, Solution, formulas, prove
from tropical import (
    Report,
    Theorem,
    TropicalError,
    When,
    abstract,
    attains,
    define,
    max_plus,
    max_times,
    min_plus,
    span,
    sqrt,
)
from tropical.report import heading, line, show_value

small = st.integers(-9, 9)
k, cx, cy, cz, cap, x, y, z = abstract.symbols("k cx cy cz cap x y z")
FREE, CAPPED = (k * cx * cy * cz) ** Fraction(1, 4), (k * cy * cz / cap) ** Fraction(1, 3)
THETA = define("θ", FREE + CAPPED)


def volume(**changes):
    stated = {
        "minimum": THETA,
        "segment": [k * cy * cz / THETA**3, THETA / cy, THETA / cz],
        "cases": [
            When(attains(THETA, FREE), [FREE / cx, FREE / cy, FREE / cz]),
            When(attains(THETA, CAPPED), [cap, CAPPED / cy, CAPPED / cz]),
        ],
    }
    objective = k / (x * y * z) + cx * x + cy * y + cz * z
    return Theorem(objective, [x, y, z], [x <= cap], title="The volume", **stated | changes)


VOLUME = volume()
VALUES = {"k": 12, "cx": 0, "cy": 1, "cz": 3}


def by_linear_programming(k, cx, cy, cz, cap):
    rows = [[-1, -1, -1, -1], [1, 0, 0, -1], [0, 1, 0, -1], [0, 0, 1, -1]]
    bounds = [(None, cap)] + [(None, None)] * 3
    return linprog([0, 0, 0, 1], rows, [-k, -cx, -cy, -cz], bounds=bounds).x


@over(COPIES)
@given(st.tuples(small, small, small, small, small | st.none()))
def test_it_agrees_with_linear_programming(copy, values):
    solution = VOLUME.solve(
        copy.field, **dict(zip(VOLUME.parameters, copy.of(values), strict=True))
    )
    found = copy.back_all([*solution.point, solution.minimum])
    assert found == pytest.approx(by_linear_programming(*values), abs=1e-7)


@pytest.mark.parametrize(("bound", "cases"), [(None, [1]), (5, [1]), (4, [1, 2]), (1, [2])])
def test_the_cases(bound, cases):
    assert [c.number for c in VOLUME.solve(max_plus, **VALUES, cap=bound).cases] == cases


@pytest.mark.parametrize(("point", "optimal"), [((1, 4, 2), True), ((1.001, 4, 2), False)])
def test_contains(point, optimal):
    assert VOLUME.solve(max_plus, **VALUES, cap=1).contains(point) is optimal


def test_a_batch_may_leave_a_bound_out_here_and_there():
    assert VOLUME.solve(max_plus, **VALUES, cap=[1, np.inf]).minimum.tolist() == [5, 4]


def test_symbols_give_the_ranges_of_the_cases():
    g = sympy.Symbol("g")
    expected = {1: sympy.Interval(4, sympy.oo), 2: sympy.Interval(-sympy.oo, 4)}
    assert VOLUME.solve(max_plus, **VALUES, cap=g).ranges(g) == expected


def test_explain_works_the_minimum_out():
    assert "max(4, 5) = 5" in str(VOLUME.solve(max_plus, **VALUES, cap=1).explain())


@pytest.mark.parametrize("word", ["Corollary", "Lemma", "(5)", "(7)", "μ"])
def test_the_reports_have_none_of_the_papers_words(word):
    reports = VOLUME.solve(max_plus, **VALUES, cap=1).explain(), formulas(VOLUME), prove(VOLUME)
    assert word not in "\n".join(map(str, reports))


def test_formulas_takes_it():
    assert "θ = min((k + cx + cy + cz)/4, (k + cy + cz - cap)/3)" in str(formulas(VOLUME, min_plus))


def test_it_is_proved():
    assert prove(VOLUME).ok


SLIPS = {
    "too low": {"minimum": FREE, "cases": []},
    "too high": {"minimum": THETA + cx, "cases": []},
    "point": {"segment": [THETA / cx, THETA / cy, THETA / cz]},
    "case": {"cases": [When(attains(THETA, THETA), [cap, THETA / cy, THETA / cz])]},
    "cover": {"cases": [When(attains(THETA, CAPPED), [cap, CAPPED / cy, CAPPED / cz])]},
    "feasibility": {"feasible_if": k <= cap},
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_refuted(slip):
    assert not prove(volume(**SLIPS[slip])).ok


def test_a_counterexample_is_one():
    wrong = volume(**SLIPS["too low"])
    values = {name: prove(wrong).counterexample.get(name, 0) for name in wrong.parameters}
    true = by_linear_programming(**{name: float(v) for name, v in values.items()})[-1]
    assert wrong.solve(max_plus, **values).minimum < true - 1e-6


a, b, c, r, t, s = abstract.symbols("a b c r t s")
LEVEL = sqrt(a * b) + c
FLAT = {"objective": a / t + b * t + c, "over": [t], "minimum": LEVEL}


def test_one_end_is_no_whole_segment():
    assert not prove(Theorem(**FLAT, segment=[a / LEVEL])).ok


def test_one_end_is_a_point():
    assert prove(Theorem(**FLAT, point=[a / LEVEL])).ok


@pytest.mark.parametrize(
    "given", [{"point": [a / LEVEL]}, {"segment": [span(a / LEVEL, b / LEVEL)]}], ids=str
)
def test_the_whole_optimal_set_is_found_either_way(given):
    assert Theorem(**FLAT, **given).solve(max_plus, a=1, b=2, c=3).vertices == ((-2,), (1,))


COUPLED = Theorem(
    a * t + a * s,
    [t, s],
    [r <= t * s, t <= b, s <= b],
    minimum=a * sqrt(r),
    segment=[sqrt(r), t],
    feasible_if=r <= b * b,
)


def test_a_coupled_constraint_is_proved():
    assert prove(COUPLED).ok


def test_the_border_of_feasibility_is_feasible():
    assert COUPLED.solve(max_times, a=1, r=0.09, b=0.3).point == pytest.approx((0.3, 0.3))


def test_past_it_is_infeasible():
    with pytest.raises(InfeasibleError, match="r ≤ b²"):
        COUPLED.solve(max_times, a=1, r=0.0900001, b=0.3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"segment": None}, "Give either point="),
        ({"segment": [k]}, "a formula for each of x, y, z"),
        ({"segment": [y, k, k]}, "The formula for x uses y"),
        ({"minimum": k * x}, "The minimum uses x"),
        ({"minimum": 3}, "The minimum"),
        ({"minimum": define("k", FREE)}, "defined twice, or is a symbol"),
        ({"cases": [(k <= cx, [k, k, k])]}, r"When\(condition, point\)"),
    ],
)
def test_a_misstated_theorem_is_refused(changes, message):
    with pytest.raises(TropicalError, match=message):
        volume(**changes)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (VALUES, "No value is given for cap"),
        (VALUES | {"cap": 1, "cup": 1}, "no parameter cup"),
        (VALUES | {"cap": 1, "k": -np.inf}, "k is the zero element"),
    ],
)
def test_bad_values_are_refused(values, message):
    with pytest.raises(TropicalError, match=message):
        VOLUME.solve(max_plus, **values)


class Origin(Solution):
    semifield, minimum, vertices = max_plus, 0.0, ((0.0,),)

    def at(self, alpha):
        return (0.0,)

    def contains(self, point):
        return tuple(point) == (0,)

    def explain(self):
        return Report([heading("Why_$"), line("It is ", show_value(Fraction(1, 2)), ".")])


def test_an_own_solution_prints():
    assert str(Origin()) == "minimum: 0\noptimal set: the point 0"


def test_an_own_report_keeps_text_as_text():
    assert r"Why\_\$" in Origin().explain().latex()


def test_an_own_report_typesets_values():
    assert r"$\frac{1}{2}$" in Origin().explain().latex()


TYPED = """
from problems import prove
from tropical import Element, Theorem, abstract, define, generic, max_plus, sqrt
from tropical.solving import Number

@generic
def valley(a: Element[Number], b: Element[Number]) -> Element[Number]:
    return define("m", sqrt(a * b))

a, b, t = abstract.symbols("a b t")
theorem = Theorem(a / t + b * t, [t], minimum=sqrt(a * b), segment=[sqrt(a / b)])
ok: bool = prove(theorem).ok
least: Number = theorem.solve(max_plus, a=1, b=2).minimum
same: Number = valley(max_plus, 1, 2)
wrong: str = theorem.solve(max_plus, a=1, b=2).point
"""


def test_mypy_checks_a_users_theorem(tmp_path):
    (tmp_path / "own.py").write_text(TYPED)
    command = [sys.executable, "-m", "mypy", "--strict", tmp_path / "own.py"]
    output = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    faulty = [row.split(":")[1] for row in output.stdout.splitlines() if ": error" in row]
    assert faulty == [str(len(TYPED.splitlines()))], output.stdout


def test_ranges_needs_cases():
    g = sympy.Symbol("g")
    with pytest.raises(TropicalError, match="states no cases"):
        volume(cases=[]).solve(max_plus, **VALUES, cap=g).ranges(g)


class OnePoint(Solution):
    """The least that a user's solution must define."""

    semifield, minimum, point = max_plus, 1, (2,)

    def contains(self, point):
        return tuple(point) == self.point

    def explain(self):
        return Report([])


def test_a_solution_need_not_list_corners():
    assert "2" in str(OnePoint())
    with pytest.raises(TropicalError, match="OnePoint does not list corners"):
        _ = OnePoint().vertices


def test_a_solution_with_many_corners_has_a_point():
    class Triangle(OnePoint):
        point, vertices = Solution.point, ((0, 0), (1, 0), (1, 1))

    assert Triangle().point == (0, 0)
