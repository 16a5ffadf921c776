import itertools
import math
from collections import defaultdict
from fractions import Fraction

import numpy as np
import pytest
import shapely
import sympy
from fields import COPIES, FLOATS, over
from hypothesis import example, given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

from problems import locate, minimize_on_interval, minimize_on_rectangle
from tropical import Matrix, Polynomial, TropicalError, max_plus, max_times, min_plus, variables

exponents = st.tuples(st.integers(-1, 2), st.integers(0, 3))


def edges_by_brute_force(terms):
    """The extreme pairs of monomials that dominate alone on a line, found by cutting that line."""
    found = set()
    for p, q in itertools.combinations(sorted(terms), 2):
        (x, y), low, high = np.subtract(q, p).tolist(), -math.inf, math.inf
        start = [Fraction((terms[p] - terms[q]) * k, x * x + y * y) for k in (x, y)]
        for r in terms.keys() - {p, q}:
            u, v = np.subtract(r, p).tolist()
            lead, rate = terms[r] - terms[p] + u * start[0] + v * start[1], v * x - u * y
            if rate > 0:
                high = min(high, -lead / rate)
            elif rate < 0:
                low = max(low, -lead / rate)
            elif lead > 0 or (lead == 0 and not p < r < q):
                low = math.inf
        if low < high:
            found.add((p, q))
    return found


@over(COPIES)
@settings(max_examples=10)
@given(terms=st.dictionaries(exponents, st.integers(-2, 2), min_size=2, max_size=8))
def test_a_curve_has_the_edges_of_brute_force_and_is_balanced(copy, terms):
    curve = Polynomial(copy.field, {key: copy.of(value) for key, value in terms.items()}).curve()
    assert {edge.monomials for edge in curve.edges} == edges_by_brute_force(terms)
    pulls = defaultdict(lambda: np.zeros(2))
    for edge in curve.edges:
        for end, sign in ((edge.start, 1), (edge.end, -1)):
            if end is not None and edge.kind != "line":
                vertex = np.array(copy.back_all(end))
                values = {key: value + vertex @ key for key, value in terms.items()}
                assert values[edge.monomials[0]] == pytest.approx(max(values.values()), abs=1e-9)
                pulls[tuple(vertex.round(6))] += sign * edge.weight * np.array(edge.direction)
    assert not np.any(list(pulls.values()))


@over(FLOATS)
def test_the_drawn_curve_is_where_two_monomials_tie(copy):
    terms = {(0, 0): 0, (2, 0): -2, (1, 1): 1, (0, 1): 0}
    ax = Polynomial(copy.field, {k: copy.of(v) for k, v in terms.items()}).plot(Figure().subplots())
    lines = [line.get_xydata() for line in ax.lines if line.get_linestyle() == "-"]
    assert len(lines) == 5
    for end in np.concatenate(lines):
        values = sorted(v + np.dot(k, copy.back_all(end)) for k, v in terms.items())
        assert values[-1] == pytest.approx(values[-2], abs=1e-9)
    assert [text.get_text() for text in ax.texts] == ["2"]
    assert ax.child_axes[0].get_title() == "dual subdivision"


@over(FLOATS)
@settings(max_examples=5)
@example(points=[(0, 2), (2, 4), (4, 0), (3, 5)])
@given(points=st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=1, max_size=5))
def test_the_drawn_hull_holds_just_the_combinations(copy, points):
    ax = Matrix(copy.field, copy.of(points)).T.plot(Figure().subplots())
    back = np.vectorize(copy.back)
    drawn = [shapely.Polygon(back(patch.get_xy())) for patch in ax.patches]
    for line in ax.lines:
        shape = shapely.LineString if line.get_linestyle() == "-" else shapely.MultiPoint
        drawn.append(shape(back(line.get_xydata())))
    rays = Matrix(max_plus, [[*point, 0] for point in points]).T
    for x, y in itertools.product(np.arange(0, 5.5, 0.5), repeat=2):
        is_drawn = shapely.distance(drawn, shapely.Point(x, y)).min() < 0.01
        assert is_drawn == rays.is_solvable([x, y, 0])


@pytest.mark.parametrize(
    ("field", "given", "expanded"),
    [
        (max_plus, [1, 4, -math.inf, 0], [1, 4, 2, 0]),
        (min_plus, [5, 4, 1, 0, 2, 4, 3], [5, 3, 1, 0, 1, 2, 3]),
    ],
)
def test_the_factors_of_sages_examples(field, given, expanded):
    factored = Polynomial(field, dict(enumerate(given))).factor()
    assert factored.expand() == Polynomial(field, dict(enumerate(expanded)))


@over(COPIES)
@settings(max_examples=8)
@given(
    terms=st.dictionaries(st.integers(-2, 3), st.integers(-3, 3), min_size=1), x=st.integers(-7, 7)
)
def test_the_factors_give_the_same_function(copy, terms, x):
    product = Polynomial(copy.field, {k: copy.of(v) for k, v in terms.items()}).factor().expand()
    expected = max(value + k * x for k, value in terms.items())
    assert copy.back(product(copy.of(x))) == pytest.approx(expected, abs=1e-9)


def test_how_factors_print():
    _, s = variables(max_plus, "t s")
    assert str((3 * s**2 + 5 * s).factor()) == "3s(s ⊕ 2)"
    assert str((s**0).factor()) == "0"


def test_the_map_of_cases_agrees_with_the_numeric_solver():
    x, y = sympy.symbols("x y")

    def solve(x, y):
        return minimize_on_rectangle(max_plus, 17, 4, 7, -8, [(x - 1.5, x + 1.5), (y - 1, y + 1)])

    ax = solve(x, y).plot_cases({x: (1, 13), y: (0, 11)}, Figure().subplots())
    legend, image = ax.get_legend(), ax.images[0].get_array()
    names = {
        p.get_facecolor(): t.get_text()
        for p, t in zip(legend.get_patches(), legend.texts, strict=True)
    }
    assert len(names) == 5
    for i, j in itertools.product(range(7, 400, 40), repeat=2):
        case = solve(1 + 12 * (j + 0.5) / 400, 11 * (i + 0.5) / 400).cases[0]
        assert names[tuple(image[i, j])] == f"case {case.number}"


def test_the_map_leaves_infeasible_parameters_blank_and_runs_no_name():
    f, g, c = sympy.Symbol("1/0"), sympy.Symbol("$g$"), sympy.Symbol("c")
    solution = minimize_on_interval(max_plus, 4, 1, c, bounds=(f, g))
    ax = solution.plot_cases({f: (-5, 5), g: (-5, 5), c: 1}, Figure().subplots())
    assert (ax.images[0].get_array()[0, -1] == 1).all()
    assert not (ax.images[0].get_array()[-1, 0] == 1).all()
    assert ax.get_ylabel() == r"\$g\$"
    with pytest.raises(TropicalError, match="also depend on c"):
        solution.plot_cases({f: (-5, 5), g: (-5, 5)})


def test_refusals():
    f, g = sympy.symbols("f g")
    with pytest.raises(TropicalError, match="with symbols"):
        locate([(0, 0), (1, 2)]).plot_cases({f: (0, 1), g: (0, 1)})
    solution = minimize_on_interval(max_times, 4, 1, 1, bounds=(f, g))
    for parameters, message in [
        ({f: (1, 2)}, "two SymPy symbols"),
        ({f: (2, 1), g: (1, 2)}, "lower first"),
        ({f: (0, 1), g: (1, 2)}, "above 0"),
    ]:
        with pytest.raises(TropicalError, match=message):
            solution.plot_cases(parameters)
    with pytest.raises(TropicalError, match="no curve"):
        Polynomial(max_plus, {(1, 1): 0}).plot()
    with pytest.raises(TropicalError, match="one variable or two"):
        Polynomial(max_plus, {(1, 1, 1): 0}).plot()
