"""Verdicts are true, and say what they leave out."""

import math
import signal
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
import sympy
from fields import PAPER, each_builtin
from structures import Pairs

from problems import (
    derive,
    locate,
    minimize,
    minimize_on_interval,
    minimize_on_rectangle,
    minimize_pseudoquadratic,
    prove,
    rate,
)
from tropical import (
    DivergenceError,
    Matrix,
    TropicalError,
    abstract,
    is_at_most,
    is_equal,
    max_plus,
    max_times,
    min_plus,
    min_times,
    simplify,
    variables,
)

GAP = -math.inf
x, d, g = sympy.symbols("x d g")
p = sympy.Symbol("p", positive=True)


@each_builtin
def test_a_numeral_is_a_number(field):
    derivation = derive("a/t + b*t + 2 + 3", "t")
    right, wrong = ("3", "2") if field in (max_plus, max_times) else ("2", "3")
    proof = prove(derivation, minimum=f"sqrt(a*b) + {right}", semifield=field)
    assert proof.ok
    assert f"{field.name} only" in " ".join(str(proof).split())
    refuted = prove(derivation, minimum=f"sqrt(a*b) + {wrong}", semifield=field)
    assert not refuted.ok
    a, b = (refuted.counterexample[name] for name in "ab")
    assert (
        minimize_on_interval(field, a, b, int(right)).minimum
        != minimize_on_interval(field, a, b, int(wrong)).minimum
    )
    assert prove(derivation, semifield=field).ok


def test_numerals_are_in_max_plus_by_default():
    proof = prove(derive("a/t+b*t+2+3", "t"), minimum="sqrt(a*b)+3")
    assert proof.ok
    assert proof.semifield is max_plus
    assert "settles min-plus" not in str(proof)


@pytest.mark.parametrize(
    ("minimum", "plus", "times"),
    [("sqrt(12)", False, True), ("4", True, False), ("3.46410161513775", False, False)],
)
def test_products_of_numerals(minimum, plus, times):
    derivation = derive("2/t + 6*t", "t")
    assert prove(derivation, minimum=minimum).ok is plus
    assert prove(derivation, minimum=minimum, semifield=max_times).ok is times


def test_a_conjecture_may_bring_its_own_numerals():
    assert prove("interval", minimum="3", when="c = 3, a <= 0, b <= 0, f <= 0 <= g")
    assert not prove("interval", minimum="3", when="c = 3, a <= 0, b <= 0, f <= g")


@each_builtin
def test_numbers_that_leave_no_room(field):
    derivation = derive("2*x + 3/x", "x", "7 <= x <= 5")
    feasible = field in (min_plus, min_times)
    assert ("infeasible" in derivation.theorem(field)) is not feasible
    assert ("infeasible" in derivation.explain(field)) is not feasible
    assert prove(derivation, semifield=field).ok is feasible
    assert ("infeasible" in str(prove(derivation, semifield=field))) is not feasible


def test_the_command_reports_an_infeasible_problem(run):
    arguments = "derive", "2*x+3/x", "--over", "x", "--semifield", "max-plus", "--prove", "--where"
    status, out, _ = run(*arguments, "7<=x<=5")
    assert (status, "infeasible" in out, "proved:" in out) == (1, True, False)
    status, out, _ = run(*arguments, "5<=x<=5")
    assert (status, "infeasible" in out, "proved:" in out) == (0, False, True)


def test_numbers_are_folded_once_the_semifield_is_known():
    derivation = derive("2*x + 3/x + c", "x", "5 <= x <= 7")
    assert "μ = max(7, c)" in derivation.theorem(max_plus)
    assert derivation.theorem(max_plus).count("Case ") == 2
    assert "μ = max(10, c)" in derivation.theorem(max_times)
    assert derivation.theorem().count("Case ") == 4
    assert "μ = sqrt(a*b)" in derive("a/t + b*t + 0", "t", "0 <= t").theorem(max_times)


def test_contradictory_assumptions_are_refused():
    with pytest.raises(TropicalError, match="contradicts"):
        prove("interval", minimum="c", when="3 <= c <= 2")
    assert not prove("interval", minimum="c", when="2 <= c <= 2")


@pytest.mark.parametrize(("limit", "checked"), [(4, True), (3, False)])
def test_unchecked_cases_are_mentioned(monkeypatch, limit, checked):
    monkeypatch.setattr("tropical._proofs.derivations.MOST_CASES_CHECKED", limit)
    proof = prove(derive("a/t + b*t + c", "t", "f <= t <= g"))
    assert ("4 cases were not checked" in " ".join(proof.notes)) is not checked
    assert sum("multiplied out, case" in claim.name for claim in proof.claims) == 4 * checked


@pytest.mark.parametrize(
    ("name", "warns"),
    [
        ("bt", True),
        ("tb", True),
        ("abt", True),
        ("b_1t", True),
        ("b_t", False),
        ("cost", False),
        ("eta", False),
        ("bc", False),
        ("t1", False),
    ],
)
def test_a_name_that_looks_like_a_product(name, warns):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        derivation = derive(f"a/t + {name} + c", "t")
    assert name in derivation.parameters
    assert len(caught) == warns


def test_the_command_warns_of_such_a_name(run):
    assert (
        "warning: bt is read as the name of one parameter. For the product, write b*t"
        in run("derive", "a/t + bt + c", "--over", "t")[2]
    )


@pytest.mark.parametrize(
    ("solve", "border", "beyond"),
    [
        (
            lambda: minimize_pseudoquadratic(
                Matrix(max_plus, [[0, 1], [1, 0]]), subject_to=[[GAP, d], [2, GAP]]
            ),
            -2,
            -1.9,
        ),
        (lambda: minimize_pseudoquadratic(Matrix(max_plus, [[0]]), bounds=[(3, d)]), 3, 2.9),
        (lambda: locate(PAPER, max_distance=d), 5.5, 5.4),
        (lambda: locate(PAPER, bounds=[(4, d), None]), 4, 3.9),
        (lambda: minimize_on_rectangle(min_plus, 1, 2, 3, 4, [None, (4, d)]), 4, 4.1),
        (lambda: minimize(variables(max_plus, "t")[0], [(4, d)]), 4, 3.9),
    ],
)
def test_a_symbolic_solution_says_when_it_is_feasible(solve, border, beyond):
    solution = solve()
    assert solution.feasibility.subs(d, border)
    assert not solution.feasibility.subs(d, beyond)
    assert "feasible" in str(solution)


def test_a_trivial_feasibility_is_not_printed():
    a, b = abstract.symbols("a b")
    for solution in (
        locate(PAPER),
        locate(PAPER, bounds=[(None, g), None]),
        minimize_on_interval(abstract, a, b, a),
        minimize_on_interval(max_plus, [1, 2], 1, 1),
        minimize_pseudoquadratic(Matrix(max_plus, [[x]])),
        minimize(x * variables(max_plus, "t")[0], [(4, None)]),
        rate([[1]]),
    ):
        assert solution.feasibility
        assert "feasible" not in str(solution)


@pytest.mark.parametrize(
    ("assumption", "up", "down"),
    [
        ("positive", True, False),
        ("nonnegative", True, False),
        ("negative", False, True),
        ("nonpositive", False, True),
        ("real", False, False),
    ],
)
@pytest.mark.parametrize("field", [max_plus, min_plus], ids=repr)
def test_signs_are_honoured(field, assumption, up, down):
    step = sympy.Symbol("step", **{assumption: True})
    for (left, right), holds in zip(
        [(x, x + step), (x + step, x)], (up, down) if field is max_plus else (down, up), strict=True
    ):
        verdict = is_at_most(left, right, field)
        assert verdict.holds is holds
        if not holds:
            assert getattr(sympy.Rational(verdict.counterexample[step]), f"is_{assumption}")


def test_signs_in_the_other_decisions():
    n = sympy.Symbol("n", positive=True, integer=True)
    assert is_at_most(1, n, max_plus)
    assert not is_at_most(1, p, max_plus)
    assert not is_at_most(x, x * p, max_times)
    assert simplify(sympy.Max(x, x + p, evaluate=False), max_plus) == x + p
    assert not is_equal(x, x + p, max_plus)
    with pytest.raises(TropicalError, match="contradict"):
        is_at_most(x, 0, max_plus, assuming=[sympy.LessThan(p, 0, evaluate=False)])
    with pytest.raises(TropicalError, match="declared integer"):
        is_at_most(sympy.Min(n - 1, 2 - n, evaluate=False), 0, max_plus)
    with pytest.raises(DivergenceError):
        Matrix(max_plus, [[p]]).star()
    with pytest.raises(TropicalError, match="hold no point"):
        minimize_on_interval(max_plus, 1, 1, 1, (x + p, x))
    assert [case.number for case in minimize_on_interval(max_plus, 0, 0, p).cases] == [4]
    assert [case.number for case in minimize_on_interval(max_plus, 0, 0, x).cases] == [1, 4]


def test_a_sympy_relation_is_in_the_numeric_order():
    assert is_at_most(g, x, min_plus, assuming=x <= g)
    assert not is_at_most(x, g, min_plus, assuming=x <= g)


@pytest.mark.parametrize("method", ["assignment", "eigenpairs", "critical_graph"])
def test_an_order_that_is_not_linear_is_refused(method):
    A = Matrix(Pairs(), [[(1, 0), (0, 1)], [(0, 1), (1, 0)]])
    assert (A @ A)[0, 0] == (2, 2)
    with pytest.raises(TropicalError, match="check_laws"):
        getattr(A, method)()


def test_proofs_in_four_threads():
    def verdicts(k):
        return prove("interval").ok, prove("rectangle", minimum=f"a^{k} + c").ok

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(verdicts, range(8))) == [(True, False)] * 8


LONG_PROOF = """
import itertools, signal
from problems import derive, prove
signal.signal(signal.SIGINT, signal.default_int_handler)
patterns = enumerate(itertools.product("/*", repeat=4))
terms = ["a%d" % k + "".join(map(str.__add__, signs, "wxyz")) for k, signs in patterns]
derivation = derive(" + ".join(terms), "w x y z", [f"f_{x} <= {x} <= g_{x}" for x in "wxyz"])
prove("interval")
print("started", flush=True)
try:
    while True:
        prove(derivation)
except KeyboardInterrupt:
    print("stopped", prove("interval").ok)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="signals")
def test_ctrl_c_stops_a_proof():
    with subprocess.Popen(
        [sys.executable, "-c", LONG_PROOF], stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            assert child.stdout.readline() == "started\n"
            time.sleep(2)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == "stopped True\n"
        finally:
            child.kill()


def test_a_counterexample_lies_in_the_chosen_semifield():
    values = prove("interval", minimum="sqrt(a*b) + a/g + c", semifield=min_times).counterexample
    a, b, c, f, high = (values[name] for name in "abcfg")
    claimed = min((a * b) ** Fraction(1, 2), a / high, c)
    assert float(minimize_on_interval(min_times, a, b, c, (f, high)).minimum) < claimed
