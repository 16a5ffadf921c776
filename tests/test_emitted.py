"""What is printed and emitted is what was solved."""

import random
import re
import shutil
import string
import subprocess
import warnings
from fractions import Fraction

import numpy as np
import pytest
from emitted_code import c_solver, each_language, python_solver
from fields import FLOATS, over
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import Programme

from problems import InfeasibleError, derive, minimize_on_rectangle, prove, schedule
from tropical import TropicalError, abstract, max_plus, max_times, parse
from tropical.report import Math

WORDS = "lambda int mu θ level best n log exp math point range len FP_NAN M_PI a_1 k_1 u_2 whole".split()
SLOPES = [-2, -1, 1, 1, Fraction(1, 2), Fraction(-3, 4)]


class RandomProblem:
    """A problem in max-plus notation, values for it, and the same as rows of a linear programme."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        # The first letters are those that the library likes to use itself.
        self.unused = self.random.sample([*string.ascii_letters, *WORDS, *"abcdeijkluvwAB" * 3], 60)
        self.unused = list(dict.fromkeys(self.unused))
        self.indices = [self.name(letters=string.ascii_lowercase) for _ in range(2)]
        if self.random.random() < 0.3:
            self.unused.insert(self.random.randrange(6), self.indices[0])
        no_variables = [*self.indices, *(x for x in WORDS if "_" in x)]
        self.over = [self.name(avoid=no_variables) for _ in range(self.random.choice([1, 1, 2]))]
        self.values, self.terms, self.rows = {}, [], []
        parts = [self.term() for _ in range(self.random.randint(1, 3))]
        self.objective = f"max({', '.join(parts)})"
        self.where = [self.box(k) for k in range(len(self.over))]
        self.where += [self.constraint() for _ in range(self.random.randint(0, 1))]

    def name(self, letters=None, avoid=()):
        fits = (x for x in self.unused if x not in avoid and (not letters or x in list(letters)))
        self.unused.remove(chosen := next(fits))
        return chosen

    def parameter(self, low, high, size=None, avoid=()):
        name = self.name(avoid=[*avoid, *(x for x in WORDS if size and "_" in x)])
        numbers = [self.random.randint(4 * low, 4 * high) / 4 or 1 for _ in range(size or 1)]
        self.values[name] = numbers if size else numbers[0]
        return name, np.array(numbers)

    def linear(self):
        slopes = [self.random.choice(SLOPES) for _ in self.over]
        text = " + ".join(f"({e})*{x}" for e, x in zip(slopes, self.over, strict=True))
        return text, np.array(slopes, dtype=float)

    def term(self):
        (text, slopes), kind = self.linear(), self.random.randrange(5)
        if kind == 0:
            c, value = self.parameter(-5, 5)
            self.terms.append((value[0], slopes))
            return f"{text} + {c}"
        i, size = self.random.choice(self.indices), self.random.randint(1, 4)
        (r, centres), (h, addends) = self.parameter(-5, 5, size), self.parameter(-5, 5, size)
        weight, weights = "", np.ones(size)
        if kind > 1:
            w, given = self.parameter(0, 3, size if kind > 2 else None, avoid=[i])
            weight, weights = f"{w}_{i}*" if kind > 2 else f"{w}*", given * np.ones(size)
            self.weights = [*getattr(self, "weights", []), w]
        signs, rest = self.random.choice([[1], [1, -1]]), ""
        if self.random.random() < 0.2:
            s, more = self.parameter(-5, 5, 2)
            rest, addends = f" + max_{i}({s}_{i})", addends + more.max()
        for sign in signs:
            pairs = zip(weights, centres, addends, strict=True)
            self.terms += [(h - sign * w * r, sign * w * slopes) for w, r, h in pairs]
        inside = f"{'abs' if len(signs) > 1 else ''}({text} - {r}_{i})"
        return f"max_{i}({weight}{inside} + {h}_{i}){rest}"

    def box(self, k):
        (f, low), (g, high) = self.parameter(-6, 1), self.parameter(0, 6)
        unit = np.eye(len(self.over))[k]
        self.rows += [(low[0], -unit), (-high[0], unit)]
        return f"{f} <= {self.over[k]} <= {g}"

    def constraint(self):
        (text, slopes), i = self.linear(), self.random.choice(self.indices)
        (f, low), (g, high) = self.parameter(-9, 1, 2), self.parameter(0, 9, 2)
        self.rows += [(x, -slopes) for x in low] + [(-x, slopes) for x in high]
        closing = self.random.choice([" for all {}", ", {} = 1, …, m0", ", 1 <= {} <= m0"])
        return f"{f}_{i} <= {text}, {text} <= {g}_{i}" + closing.format(i)

    def values_in(self, copy):
        weights = getattr(self, "weights", [])
        return {x: value if x in weights else copy.of(value) for x, value in self.values.items()}


def quietly_derived(objective, over, where):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return derive(objective, over, where, notation=max_plus)


def run_printed(report, variables, values):
    """The minimum and a point, from nothing but the text of a theorem in max-plus."""
    known, point, minimum = dict(values), [], None
    texts = [[x.text if isinstance(x, Math) else x for x in row.pieces] for row in report.lines]

    def value(text, **more):
        return parse(text, max_plus).evaluate(max_plus, **known | more)

    for pieces in texts[[row[0] for row in texts].index("Let") if ["Let"] in texts else 0 :]:
        if pieces == ["The optimal points"]:
            minimum = known[list(known)[-1]]
        elif len(pieces) == 3 and pieces[1] == " = " and pieces[0] not in variables:
            name, _, body = pieces
            member = re.fullmatch(r"(.+_\d+|.+(?=_))_?([a-z])", name)
            if member is None or name == "μ_min":
                known[name] = value(body)
                continue
            lists = {x: v for x, v in values.items() if re.search(rf"\b{x}_{member[2]}\b", body)}
            each = zip(*lists.values(), strict=True)
            names = [f"{x}_{member[2]}" for x in lists]
            known[member[1]] = [value(body, **dict(zip(names, row, strict=True))) for row in each]
        elif (
            minimum is not None
            and len(point) < len(variables)
            and re.search("[≤=]", "".join(pieces))
        ):
            ends = [x for x in re.split(" [≤=] ", "".join(pieces)) if x != variables[len(point)]]
            known[variables[len(point)]] = middle = np.mean([value(end) for end in ends])
            point.append(middle)
    return minimum, point


@settings(max_examples=2 * settings().max_examples)
@given(st.integers(0, 10**9), st.sampled_from(FLOATS))
def test_the_printed_theorem_solve_python_and_c_agree_with_linear_programming(seed, copy):
    problem = RandomProblem(seed)
    derivation = quietly_derived(problem.objective, problem.over, problem.where)
    programme, values = Programme(problem.terms, problem.rows), problem.values_in(copy)
    solvers = [python_solver(derivation, copy.field), c_solver(derivation, copy.field, "gnu17")]
    if programme.status == "infeasible":
        with pytest.raises(InfeasibleError):
            derivation.solve(copy.field, **values)
        for solve in solvers:
            with pytest.raises(ValueError, match="no point meets"):
                solve(**values)
        return
    if Programme(problem.terms, [(c + 1e-6, e) for c, e in problem.rows]).status == "infeasible":
        copy, values = FLOATS[0], problem.values  # Rounding in exp would decide.
        solvers = []
    solution = derivation.solve(copy.field, **values)
    answers = [(solution.minimum, solution.point), *(solve(**values) for solve in solvers)]
    answers = [(copy.back(minimum), copy.back_all(point)) for minimum, point in answers]
    theorem = derivation.theorem(max_plus, cases=False)
    answers.append(run_printed(theorem, problem.over, problem.values))
    again = quietly_derived(theorem.lines[0].pieces[1].text, problem.over, problem.where)
    answers.append(((solution := again.solve(max_plus, **problem.values)).minimum, solution.point))
    for minimum, point in answers:
        assert minimum == pytest.approx(programme.minimum, abs=1e-8)
        assert programme.is_optimal(point)


@each_language
def test_an_index_does_not_capture_a_defined_name(emitted):
    derivation = quietly_derived("max_j(w_j*(|x-r_j|+|y-s_j|)+d_j)", "x y", "x<=g_i for all i")
    solve = emitted(derivation, max_plus)
    assert solve(r=[10, 10], s=[0, 4], w=[1, 1], d=[0, 0], g=[8])[0] == 4


@each_language
def test_an_index_does_not_capture_a_parameter(emitted):
    derivation = quietly_derived("max_i(w_i*(r_i - x)) + h_i", "x", "x <= i")
    assert emitted(derivation, max_plus)(r=[5, 9], w=[1, 2], h_i=100, i=4)[0] == 110


@each_language
def test_lists_of_different_lengths_under_one_weight(emitted):
    derivation = quietly_derived("max(max_i(w*(r_i - x)), max_i(w*(s_i - x)), x)", "x", ())
    assert emitted(derivation, max_plus)(r=[1], s=[2, 3, 8], w=1)[0] == 4


def test_a_theorem_on_symbols_keeps_its_names_apart_from_theirs():
    u, b, c, d = abstract.symbols("u b c d")
    solution = minimize_on_rectangle(abstract, u, b, c, d)
    assert list(solution.definitions) == ["u_0", "v", "w", "μ"]
    assert solution.minimum.text() == "u_0^{1/2} v^{1/2} ⊕ w"


def test_python_keeps_a_name_that_a_keyword_would_be_changed_to():
    assert "def solve(lambda__, lambda_):" in derive("lambda/t + lambda_*t", "t").code(max_plus)


def test_a_parameter_may_be_named_like_any_macro():
    if shutil.which("cc") is None:
        pytest.skip("there is no C compiler")
    command = ["cc", "-D_GNU_SOURCE", "-dM", "-E", "-xc", "-"]
    defined = subprocess.check_output(command, input="#include <math.h>", text=True)
    macros = re.findall(r"#define ([A-Za-z]\w*) ", defined)
    assert "FP_NAN" in macros
    for start in range(0, len(macros), 60):
        names = macros[start : start + 60]
        solve = c_solver(derive(f"({'+'.join(names)})/t + b*t", "t"), max_plus, "gnu17")
        assert solve(**dict.fromkeys(names, 1), b=3)[0] == 2


@each_language
def test_long_decimals_as_slopes(emitted):
    derivation = quietly_derived(
        "max(a - 0.866025403784*x - 0.5*y, b + 0.707106781187*x - 0.707106781187*y,"
        " c + 0.258819045103*x + 0.965925826289*y)",
        "x y",
        (),
    )
    minimum, point = emitted(derivation, max_plus)(a=10, b=2, c=1)
    solution = derivation.solve(max_plus, a=10, b=2, c=1)
    assert [minimum, *point] == pytest.approx([solution.minimum, *solution.point])


def test_a_number_beyond_doubles_is_refused():
    with pytest.raises(TropicalError, match="beyond the range of a double"):
        quietly_derived("max(1e400 - x, x)", "x", ()).code(max_plus, "c")


@each_language
@pytest.mark.parametrize(
    ("objective", "weights"),
    [("a/t^w + b*t^v", {"w": 0.005, "v": 0.005}), ("a/t^0.001 + b*t^0.001", {})],
)
@pytest.mark.parametrize("size", [0.1, 50])
def test_small_powers_stay_in_range(emitted, objective, weights, size):
    minimum, point = emitted(derive(objective, "t"), max_times)(a=size, b=size, **weights)
    assert [minimum, *point] == pytest.approx([size, 1])


@each_language
def test_logarithms_neither_lose_a_tie_nor_hide_a_conflict(emitted):
    solve = emitted(derive("a/t^w", "t", "f*h <= t <= g"), max_times)
    assert solve(a=1, w=1, f=2, h=5, g=10)[1] == pytest.approx((10,))
    assert solve(a=1, w=1, f=0, h=5, g=10)[1] == pytest.approx((10,))
    with pytest.raises(ValueError, match="no point meets"):
        solve(a=1, w=1, f=2, h=5, g=9.999999)


LINE = derive("max_i(w_i*|x - r_i| + h_i)", "x", notation=max_plus)


@each_language
def test_a_tiny_weight_hides_no_other_member(emitted):
    values = {"r": [50, -50, 0, 8], "w": [1e-20, 1e-20, 1, 3], "h": [1, 1, 0, 0]}
    assert emitted(LINE, max_plus)(**values)[0] == pytest.approx(6)


@each_language
def test_an_empty_list_is_refused(emitted):
    with pytest.raises(ValueError):
        emitted(LINE, max_plus)(r=[], w=[], h=[])


def test_weighted_code_reads_each_member_a_few_times():
    class Counted(list):
        reads = 0

        def __getitem__(self, index):
            Counted.reads += 1
            return super().__getitem__(index)

    r, w, h = np.random.default_rng(0).random((3, 1000)).tolist()
    minimum, _ = python_solver(LINE, max_plus)(r=Counted(r), w=w, h=h)
    assert minimum == pytest.approx(LINE.solve(max_plus, r=r, w=w, h=h).minimum)
    assert Counted.reads < 30 * len(r)


def test_the_c_stores_no_list():
    assert not re.search(r"double \w+\[n", LINE.code(max_plus, "c"))


@over(FLOATS)
@each_language
def test_a_sum_of_parameters_inside_a_weighted_family(emitted, copy):
    derivation = derive("sum_i((r_i/x + x/r_i)^w_i) * sum_i(s_i)", "x")
    minimum, _ = emitted(derivation, copy.field)(r=copy.of([0, 8]), w=[1, 3], s=copy.of([1, 2, 0]))
    assert copy.back(minimum) == pytest.approx(8)


FOREIGN = derive("Δx/t + цена_мин*t + sum_i(тсёїЩ_i*t^ω_i) + Αάς*t^2", "t", "Ж1 <= t")
REPORTS = {
    "theorem": FOREIGN.theorem,
    "proof": lambda: FOREIGN.explain(max_times),
    "counterexample": lambda: prove(derive("ж/t + t", "t"), minimum="ж").report(),
    "schedule": lambda: schedule({"съёмка": 1, "βήμα": 2, "қазу": 1}).explain(),
}


@pytest.mark.parametrize("kind", REPORTS)
def test_latex_spells_greek_and_cyrillic_in_ascii(kind):
    assert REPORTS[kind]().latex().isascii()


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="there is no pdflatex")
@pytest.mark.parametrize("kind", REPORTS)
def test_that_latex_compiles(kind, tmp_path):
    (tmp_path / "report.tex").write_text(REPORTS[kind]().latex(standalone=True), encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "report.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
    assert b"Missing character" not in (tmp_path / "report.log").read_bytes()


@pytest.mark.parametrize("name", ["Δx", "x_Δt", "αβ_1", "цена"])
def test_such_a_name_is_read_back_from_latex(name):
    (symbol,) = abstract.symbols(name)
    assert parse(symbol.latex(), "paper") == symbol


WEIGHTED = derive("max_i(w_i*|x - r_i| + h_i)", "x", "f <= x <= g", notation=max_plus)


@each_language
@pytest.mark.parametrize(
    ("r", "w", "h", "f", "g", "low", "high"),
    [
        ([0.0], [1e-17], [2.0], 3, 5, 3, 5),  # in doubles, the objective is 2 everywhere
        ([4.0, 1.7], [1e15, 1e15], [0.0, 0.0], -9, -3.4, -3.4, -3.4),
        ([2.1, 4.0], [3.0, 1e-12], [-1.0, 1.4], 1.1, 8.8, 1.3, 2.9),
    ],
)
def test_emitted_code_finds_an_optimal_point_with_extreme_weights(
    emitted, r, w, h, f, g, low, high
):
    _, (x,) = emitted(WEIGHTED, max_plus)(r=r, w=w, h=h, f=f, g=g)
    assert low - 1e-12 <= x <= high + 1e-12


@each_language
def test_emitted_code_finds_an_optimal_point_on_a_tiny_slope(emitted):
    problem = derive("max(a - 1e-17x, x + b)", "x", notation=max_plus)
    minimum, (x,) = emitted(problem, max_plus)(a=2, b=3)
    assert max(2 - 1e-17 * x, x + 3) == pytest.approx(minimum, abs=1e-12)


@each_language
def test_code_on_logarithms_compares_plain_bounds_exactly(emitted):
    solve = emitted(WEIGHTED, max_times)
    assert solve(r=[1.0], w=[1.0], h=[1.0], f=1.0, g=1.0) == (1, (1,))
    with pytest.raises(ValueError, match="no point"):
        solve(r=[1.0], w=[1.0], h=[1.0], f=1.000000000001, g=1.0)
