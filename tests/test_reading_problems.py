"""Whatever is typed in a problem or a conjecture is honoured, or refused by name."""

import math
import re

import pytest
import sympy

from problems import InfeasibleError, derive, prove
from tropical import (
    Theorem,
    TropicalError,
    abstract,
    define,
    max_plus,
    max_times,
    min_plus,
    parse,
    sqrt,
)

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def plus(text, over="x", where=()):
    return derive(text, over, where, notation=max_plus)


@pytest.mark.parametrize(
    "where",
    [
        r"f_i\le x,\quad x\le g_i,\quad i=1,\ldots,m",
        r"f_i \le x, x \le g_i, i = 1, 2, \dots, m",
        "f_i <= x, x <= g_i for all i",
        "f_i <= x and x <= g_i, i = 1,...,m",
        "f_i <= x; x <= g_i; 1 <= i <= m",
        r"f_i \le x, x \le g_i, i \in I",
        r"f_i \le x, x \le g_j, \forall i, j",
        "f_i <= x, x <= g_j, i = 1, …, m, j = 1, …, n",
        "f_i <= x, i = 1, …, m, x <= g_j, j = 1, …, n",
        "f_i <= x, x <= g_i, x <= 20, i = 1, …, m",
    ],
)
def test_a_closing_range_covers_every_constraint_before_it(where):
    assert (
        plus("max_k(|x - r_k|)", where=where).solve(max_plus, r=[0, 2], f=[0, 5], g=[9, 9]).minimum
        == 5
    )


def test_a_closing_range_in_the_default_notation():
    derivation = derive("a/x + x", "x", "f_i <= x, x <= g_i, i = 1, ..., m")
    assert derivation.parameters == ("a", "f", "g")


def test_a_chain_from_1_is_no_range_without_a_member():
    assert plus("|x - a|", where="x <= g, 1 <= x <= m").solve(max_plus, a=0, g=5, m=3).point == (1,)


@pytest.mark.parametrize(
    ("objective", "where", "message"),
    [
        (r"\max_{1\le i\le m}\max_{1\le j\le i}(|x-r_i|+s_j)", (), "a range ends at i"),
        (r"\max_{i=1}^m \max_{j=1}^i (|x-r_i|+s_j)", (), "a range ends at i"),
        (r"\max_{j=1}^i \max_{i=1}^m (|x-r_i|+s_j)", (), "a range ends at i"),
        (r"\max_{i=1}^x |x-r_i|", (), "a range ends at x"),
        ("x", "f_i + g_j <= x, i = 1, …, m, j = 1, …, i", "a range ends at i"),
        ("x", "f_i + g_j <= x, j = 1, …, i, i = 1, …, m", "a range ends at i"),
        (r"\max_{i=1}^{m-1} |x-r_i|", (), "all members of its lists"),
        (r"\max_{i=1}^3 |x-r_i|", (), "all members of its lists"),
        (r"\max_{1 \le i < m} |x-r_i|", (), "all members of its lists"),
        ("x", "f_i <= x, i = 1, …, m-1", "all members of its lists"),
        ("x", "f_i <= x, i = 2, …, m", "all members of its lists"),
        ("x", "f_i <= x, 2 <= i <= m", "all members of its lists"),
        ("x", "f_i <= x for all i <= k", "all members of its lists"),
        ("x", ["f_i <= x", "i = 1, …, m"], "in the same text"),
        ("x", "f <= x, i = 1, …, m", "nothing here has the index i"),
        (r"\max_{1\le i\le m} |x-r_i| + h_i", (), "h_i is outside the range of i"),
        (r"\max_{i,j,k}(|x - r_i| + s_j + t_k + a_{ijk})", (), "a_ijk has not"),
        (r"\max_i(|x - r_i| + a_{i,1})", (), "a_i1 has not"),
    ],
)
def test_what_would_be_dropped_is_refused(objective, where, message):
    with pytest.raises(TropicalError, match=re.escape(message)):
        plus(objective, where=where)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (r"\bigoplus_{i=1}^{m-1} a_i x^{-1} \oplus x", "a family of its own"),
        (r"\bigoplus_{i=1}^m a_i x^{-1} \oplus b_i x", "b_i is outside the range of i"),
    ],
)
def test_the_same_in_the_papers_notation(text, message):
    with pytest.raises(TropicalError, match=message):
        derive(text, "x", notation="paper")


def test_a_sum_without_brackets_may_be_followed_by_other_terms():
    assert plus(r"\max_i |x - r_i| + h + \max_i s_i").parameters == ("r", "h", "s")


def test_a_long_subscript_is_no_index():
    assert plus("max_i(|x - r_i| + t_in + c_min)").parameters == ("r", "t_in", "c_min")


@pytest.mark.parametrize(
    ("objective", "where", "message"),
    [
        ("max_i(|x - r_i|) + h_i", (), "h_i is read as one more parameter"),
        ("max_i(|x - r_i|)", ["f_i <= x", "x <= g_i for all i"], "f_i is read as one more"),
        ("|x|", "x <= g_i for all i, i <= 3", "takes no conditions"),
        ("max(a1 - x, a_1 + x)", (), "look the same"),
    ],
)
def test_a_name_that_may_mean_more_is_pointed_out(objective, where, message):
    with pytest.warns(UserWarning, match=message):
        plus(objective, where=where)


@pytest.mark.parametrize("notation", [None, max_plus, max_times], ids=repr)
@pytest.mark.parametrize("spelling", ["text", "latex"])
def test_two_indices_are_read_back(notation, spelling):
    formula = parse("max_{i,j}(r_1i - r_1j)", notation=max_plus)
    assert parse(getattr(formula, spelling)(notation), notation or "paper") == formula


@pytest.mark.parametrize(
    "closing", [" for all j", ", j = 1, …, m", r", 1 \le j \le m", r"\ \forall j"]
)
def test_a_closing_index_ends_a_subscript_in_the_papers_notation(closing):
    assert derive("x", "x", "r_1j ≤ x" + closing, notation="paper").parameters == ("r_1",)


x, a, positive_a = sympy.Symbol("x"), sympy.Symbol("a"), sympy.Symbol("a", positive=True)


@pytest.mark.parametrize(
    "call",
    [
        lambda: plus(sympy.Max(a - x, positive_a + x)),
        lambda: plus(a - x, where=[x <= positive_a]),
        lambda: plus(a - x, over=[sympy.Symbol("x", real=True)], where=[x <= 1]),
        lambda: parse(a - sympy.Dummy("a"), max_plus),
        lambda: parse(sympy.Symbol("\N{MICRO SIGN}") - sympy.Symbol("μ"), max_plus),
    ],
)
def test_two_symbols_of_one_name_are_refused(call):
    with pytest.raises(TropicalError, match="Two different SymPy symbols"):
        call()


@pytest.mark.parametrize("assumption", ["positive", "integer"])
def test_an_assumption_on_a_variable_is_pointed_out(assumption):
    t = sympy.Symbol("t", **{assumption: True})
    with pytest.warns(UserWarning, match=f"t is declared {assumption}"):
        plus(sympy.Max(a - t, t), [t])


def test_one_that_the_semifield_makes_anyway_is_not():
    t = sympy.Symbol("t", positive=True)
    assert derive(sympy.Max(a / t, t), [t], notation=max_times).parameters == ("a",)


@pytest.mark.parametrize(
    ("problem", "notation", "conjecture", "holds"),
    [
        (("max(a-x, b+x)", "x"), max_plus, {"minimum": "(a+b)/2"}, True),
        (("max(a-x, b+x)", "x", "x=0"), max_plus, {"minimum": "a+b"}, False),
        (("max(a-x, b+x)", "x", "x=0"), max_plus, {"minimum": "max(a, b)"}, True),
        (("max(a-x, b+x)", "x"), max_plus, {"point": [(a - sympy.Symbol("b")) / 2]}, True),
        (("min(a-x, b+x)", "x", "x=0"), min_plus, {"minimum": "a", "when": "a <= b + 0"}, True),
        (("min(a-x, b+x)", "x", "x=0"), min_plus, {"minimum": "a", "when": "a >= b + 1"}, False),
        (("max(mu-x, b+x)", "x"), max_plus, {"minimum": r"(\mu + b)/2"}, True),
        (("max(mu-x, b+x)", "x"), max_plus, {"minimum": "mu"}, False),
        (("max(a/x, 4*x)", "x"), max_times, {"minimum": "2*sqrt(a)"}, True),
        (("ax⁻¹ ⊕ bx", "x"), "paper", {"minimum": "(ab)^{1/2}", "point": "aμ⁻¹"}, True),
        (("ax⁻¹ ⊕ bx", "x"), "paper", {"minimum": "ab"}, False),
    ],
)
def test_a_conjecture_is_read_in_the_problems_notation(problem, notation, conjecture, holds):
    assert prove(derive(*problem, notation=notation), **conjecture).ok is holds


def test_another_notation_can_be_named():
    assert prove(plus("max(a-x, b+x)", where="x=0"), minimum="a + b", notation=None).ok
    assert prove("interval", minimum="max((a+b)/2, a-g, b+f, c)", notation=max_plus).ok


def test_text_that_only_the_default_notation_reads_is_read_so_with_a_warning():
    with pytest.warns(UserWarning, match="pass notation=None"):
        assert prove(plus("max(a-x, b+x)"), minimum="sqrt(a*b)").ok


def test_not_if_the_notation_is_named():
    with pytest.raises(TropicalError, match="not linear"):
        prove(plus("max(a-x, b+x)"), minimum="sqrt(a*b)", notation=max_plus)


def test_the_command_takes_a_notation(run):
    assert (
        run("prove", "interval", "--point", "g", "--when", "mu = a - g", "--notation", "max-plus")[
            0
        ]
        == 0
    )
    assert (
        run("prove", "interval", "--point", "g", "--when", "mu = b + f", "--notation", "max-plus")[
            0
        ]
        == 1
    )


A, B, C, F, G, X = abstract.symbols("a b c f g x")


def valley(**options):
    return Theorem(A / X + B * X, [X], minimum=sqrt(A * B), point=[sqrt(A / B)], **options)


def test_a_parameter_that_may_be_zero_is_proved_at_zero():
    assert prove(valley()).ok
    assert prove(valley(may_be_zero=[A])).counterexample == {"a": -math.inf}


def test_a_point_that_vanishes_is_refuted():
    theorem = Theorem(
        A / X + B * X + C, [X], minimum=sqrt(A * B) + C, point=[sqrt(A / B)], may_be_zero=[A]
    )
    assert not prove(theorem).ok


def test_a_formula_that_is_right_only_with_its_bound_is_refuted():
    minimum = define("μ", (F * sqrt(A * B) + F * F * B) / F + C)
    point = [sqrt(A / B) + F]
    proof = prove(Theorem(A / X + B * X + C, [X], [F <= X], minimum=minimum, point=point))
    assert proof.counterexample["f"] == -math.inf


def test_the_notes_say_where_zero_was_tried():
    assert "with 𝟘 for c, f and without the bound g" in prove("interval").notes[0]
    assert "with 𝟘 for f." in prove(derive("a/t + b*t", "t", "f <= t")).notes[0]


def test_a_zero_that_leaves_no_room_is_infeasible():
    theorem = Theorem(A / X, [X], [X <= C * G], minimum=A / (C * G), point=[C * G], may_be_zero=[C])
    with pytest.raises(InfeasibleError):
        theorem.solve(max_plus, a=1, c=-math.inf, g=1)


def test_a_power_of_a_weighted_power_has_one_weight():
    assert parse("(x^w)^v") == parse("x^(w*v)")


def test_a_very_long_weight_is_refused_at_once():
    with pytest.raises(TropicalError, match="expected a number"):
        parse(f"x^({'+'.join(f'w{k}' for k in range(250))})")
    assert "w99" in parse(f"x^({'+'.join(f'w{k}' for k in range(100))})").text()


@pytest.mark.parametrize(
    ("objective", "variable", "where"),
    [
        ("max(a - x1, x1 + x_1)", "x1", ()),
        ("max(a - x1, x1)", "x1", "x1 <= x_1"),
        ("max(|mu - A| + μ, b)", "mu", ()),
    ],
)
def test_two_spellings_of_a_variable_are_pointed_out(objective, variable, where):
    with pytest.warns(UserWarning, match="both read as the variable"):
        derive(objective, variable, where, notation=max_plus)


def test_one_other_spelling_of_a_variable_is_that_variable():
    assert derive("max(a - x_1, x_1)", "x1", notation=max_plus).solve(max_plus, a=4).point == (2,)


@pytest.mark.parametrize(
    ("objective", "where", "reason"),
    [
        (r"\max_i\max_{j\in J_i}(|x - r_i| + s_j)", (), "J_i changes with an index"),
        (r"\max_i\max_{j=1}^{n_i}(|x - r_i| + s_j)", (), "n_i changes with an index"),
        ("|x|", "x <= r_i + s_j, j ∈ J_i, i ∈ I", "J_i changes with an index"),
        ("|x|", "x <= r_i, i = 1, ..., k_i", "k_i changes with an index"),
        ("max_α(|x - r_α|)", (), "one Latin letter"),
        ("|x|", r"x <= r_i, i \in [m]", "write the index as i"),
        ("|x|", "x <= k_i (i = 1, ..., m)", "without brackets"),
        (r"|x - \varphi|", (), r"Write \\phi"),
    ],
)
def test_a_range_or_a_letter_that_cannot_be_honoured_is_refused(objective, where, reason):
    with pytest.raises(TropicalError, match=reason):
        derive(objective, "x", where, notation=max_plus)


@pytest.mark.parametrize("name", ["r_1", "r_m"])
def test_a_single_member_beside_its_family_is_pointed_out(name):
    with pytest.warns(UserWarning, match=f"{name} is read as one more parameter"):
        derive("max_i(|x - r_i|)", "x", f"x <= {name}", notation=max_plus)
