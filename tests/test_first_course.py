"""Paths, classes, characteristic polynomials, curves, and the working of each."""

import math
import re
import shutil
import subprocess
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np
import pytest
import structures as own
import sympy
from fields import COPIES, EXACT, FLOATS, OPAQUE, OTHERS, over
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components, csgraph_from_dense, shortest_path

from tropical import (
    DivergenceError,
    Matrix,
    Polynomial,
    Report,
    SparseMatrix,
    TropicalError,
    boolean,
    complete,
    direct_product,
    integer_max_plus,
    k_shortest,
    max_min,
    max_plus,
    max_times,
    min_plus,
    variables,
)

E = -math.inf


def random_table(seed, size, low, high, density=0.5):
    generator = np.random.default_rng(seed)
    entries = generator.integers(low, high, (size, size))
    return np.where(generator.random((size, size)) < density, entries, E)


@over(COPIES)
@pytest.mark.parametrize("kind", [Matrix, SparseMatrix])
def test_a_path_is_as_short_as_scipys(copy, kind):
    potential = np.arange(7) % 3 * 2
    a = random_table(1, 7, -3, 1, 0.3) + potential[:, None] - potential
    lengths = shortest_path(csgraph_from_dense(-a, null_value=math.inf))
    A = kind(copy.field, Matrix(copy.field, copy.of(a.tolist())))
    for i, j in [(i, j) for i in range(7) for j in (0, 3, 5)]:
        path = A.path(i, j)
        assert (path is None) == (lengths[i, j] == math.inf)
        if path is not None:
            assert (path[0], path[-1], len(set(path))) == (i, j, len(path))
            assert -sum(a[step] for step in pairwise(path)) == lengths[i, j]


def test_a_long_path_on_computed_floats():
    a = (
        np.random.default_rng(0).random((300, 300)) ** 0.2
        * np.abs(np.subtract.outer(*[np.arange(300)] * 2)) ** 2
    )
    path = Matrix(min_plus, a).path(0, -1)
    assert sum(a[step] for step in pairwise(path)) == pytest.approx(shortest_path(a, indices=0)[-1])


def test_a_widest_path():
    assert Matrix(max_min, [[E, 5, 2], [9, E, 4], [E, E, E]]).path(0, 2) == (0, 1, 2)


@pytest.mark.parametrize("field", [max_plus, integer_max_plus, complete(max_plus)], ids=repr)
def test_only_the_cycles_on_the_way_matter(field):
    A = Matrix(field, [[E, 1, 1], [E, E, E], [E, E, 4]])
    assert A.path(0, 1) == (0, 1)
    with pytest.raises(DivergenceError, match="No path is best: the cycle 2 → 2"):
        A.path(0, 2)


@pytest.mark.parametrize("node", [2, 0.5, "a"])
def test_a_node_outside_is_refused(node):
    with pytest.raises(TropicalError, match="from 0 to 1"):
        Matrix(max_plus, [[0, 0], [0, 0]]).path(0, node)


@pytest.mark.parametrize("kind", [Matrix, SparseMatrix])
@given(seed=st.integers(0, 999), size=st.sampled_from([1, 4, 9, 40]))
def test_the_classes_make_the_matrix_block_triangular(kind, seed, size):
    a = random_table(seed, size, 0, 1, 1.6 / size) == 0
    A = kind(boolean, Matrix(boolean, a))
    count, labels = connected_components(a, connection="strong")
    assert set(A.classes()) == {tuple(np.flatnonzero(labels == k)) for k in range(count)}
    rank = {node: k for k, nodes in enumerate(A.classes()) for node in nodes}
    assert all(rank[i] <= rank[j] for i, j in np.argwhere(a))
    assert A.is_irreducible() == (count == 1)


@over(COPIES)
@settings(max_examples=4)
@given(seed=st.integers(0, 999), size=st.sampled_from([3, 7]), density=st.sampled_from([0.3, 1]))
def test_the_characteristic_polynomial_is_a_determinant(copy, seed, size, density):
    a = random_table(seed, size, -3, 4, density)
    A = Matrix(copy.field, copy.of(a.tolist()))
    p = A.characteristic_polynomial()
    terms = {k: copy.back(value) for (k,), value in p.terms.items()}
    for t in [-60, *np.arange(-8, 4, 0.37)]:
        shifted = np.maximum(a, np.where(np.eye(size), t, E))
        best = shifted[linear_sum_assignment(shifted, maximize=True)].sum()
        assert max(value + k * t for k, value in terms.items()) == pytest.approx(best, abs=1e-9)
    greatest = p.roots()[-1][0] if p.roots() else copy.field.zero
    assert copy.back(greatest) == pytest.approx(copy.back(A.spectral_radius()), abs=1e-9)


@pytest.mark.parametrize("field", [max_plus, integer_max_plus], ids=repr)
@given(seed=st.integers(0, 999))
def test_a_small_one_has_every_principal_minor(field, seed):
    a = random_table(seed, 4, -5, 6, 0.8)
    minors = {
        4 - k: max(
            own.permanent(integer_max_plus, a[np.ix_(x, x)].tolist())
            for x in combinations(range(4), k)
        )
        for k in range(5)
    }
    assert Matrix(field, a).characteristic_polynomial() == Polynomial(field, minors)


def test_a_large_characteristic_polynomial_keeps_typed_decimals():
    A = Matrix(max_plus, np.random.default_rng(0).integers(-99, 99, (40, 40)) / 10)
    p = A.characteristic_polynomial()
    assert p.roots()[-1][0] == A.spectral_radius()
    assert p.terms[0,] == pytest.approx(A.determinant())


def test_a_characteristic_polynomial_of_symbols_and_of_a_semiring():
    a, b = sympy.symbols("a b")
    assert Matrix(max_plus, [[a, b], [0, 1]]).characteristic_polynomial().terms[1,] == sympy.Max(
        a, 1
    )
    assert dict(Matrix(own.Counting(), [[1, 2], [3, 4]]).characteristic_polynomial().terms) == {
        (2,): 1,
        (1,): 5,
        (0,): 10,
    }


def curves(most):
    def of_degree(degree):
        corners = [(0, 0), (degree, 0), (0, degree)]
        others = [
            (i, j) for i in range(degree) for j in range(degree + 1 - i) if (i, j) not in corners
        ]
        values = st.integers(-2, 2)
        terms = st.fixed_dictionaries(
            dict.fromkeys(corners, values), optional=dict.fromkeys(others, values)
        )
        return st.tuples(st.just(degree), terms)

    return st.integers(1, most).flatmap(of_degree)


def curve_of(copy, terms):
    return Polynomial(copy.field, {key: copy.of(value) for key, value in terms.items()}).curve()


@over([copy for copy in COPIES if copy is not OPAQUE])
@settings(max_examples=6)
@given(first=curves(3), second=curves(2))
def test_bezouts_count(copy, first, second):
    points = curve_of(copy, first[1]).intersection(curve_of(copy, second[1]))
    assert sum(points.values()) == first[0] * second[0]


@given(first=curves(3), second=curves(3))
def test_a_stable_intersection_is_the_limit_of_plain_crossings(first, second):
    shift = np.array([Fraction(1, 10**6), Fraction(1, 10**6) * Fraction(37, 101)])
    own_curve, moved = (
        curve_of(EXACT[0], first[1]),
        {k: v + shift @ k for k, v in second[1].items()},
    )
    found = {}
    for e in own_curve.edges:
        for f in curve_of(EXACT[0], moved).edges:
            (a, b), (c, d), (x, y) = e.direction, f.direction, np.subtract(f.start, e.start)
            if not (turn := a * d - b * c):
                continue
            steps = (x * d - y * c) / turn, (x * b - y * a) / turn
            if all(0 < s < reach(edge) for s, edge in zip(steps, (e, f), strict=True)):
                point = tuple(
                    (z + steps[0] * w).limit_denominator(200)
                    for z, w in zip(e.start, (a, b), strict=True)
                )
                found[point] = found.get(point, 0) + abs(turn) * e.weight * f.weight
    assert own_curve.intersection(curve_of(EXACT[0], second[1])) == found


def reach(edge):
    if edge.end is None:
        return math.inf
    return max(
        (y - x) / way for x, y, way in zip(edge.start, edge.end, edge.direction, strict=True) if way
    )


def test_the_rays_of_a_line_in_min_plus():
    x, y = variables(min_plus, "x y")
    assert {edge.direction for edge in (x + y + 0).curve().edges} == {(1, 0), (0, 1), (-1, -1)}


def test_variables_are_matched_by_name():
    (x, y), (v, u), (s, t) = (variables(max_plus, names) for names in ("x y", "y x", "s t"))
    assert (x + 1).curve().intersection((v + 5).curve()) == {(1, 5): 1}
    assert (x + 1).curve().intersection((u + 5).curve()) == {}
    with pytest.raises(TropicalError, match="same variables"):
        (x + y).curve().intersection((s + t).curve())


@over(FLOATS)
def test_a_second_curve_does_not_hide_the_first(copy):
    ax = Figure().subplots()
    near, far = ({(0, 0): k, (1, 0): 0, (0, 1): k / 2} for k in (0, 40))
    curve_of(copy, near).plot(ax, color="red", subdivision=True)
    curve_of(copy, far).plot(ax, label="$far", subdivision=True)
    low, high = sorted(copy.back_all(ax.get_xlim()))
    assert low < 0 < 40 < high
    red = np.concatenate([x.get_xydata() for x in ax.lines if x.get_color() == "red"])
    assert max(copy.back_all(red[:, 0])) > 30
    ax.figure.draw_without_rendering()
    assert all(child.get_position().x1 < 1 for child in ax.child_axes)
    assert not ax.child_axes[0].get_position().overlaps(ax.child_axes[1].get_position())


def test_a_second_graph_does_not_hide_the_first():
    (t,) = variables(max_plus, "t")
    ax = (t + 50).plot((t + 0).plot(Figure().subplots()))
    assert max(ax.get_xlim()[0], ax.get_ylim()[0]) < 0
    assert min(ax.get_xlim()[1], ax.get_ylim()[1]) > 50


@pytest.mark.parametrize(("reverse", "start"), [(False, 1), (True, -1)])
def test_a_graph_is_drawn_with_names_in_either_direction(reverse, start):
    A = SparseMatrix(max_plus, ([7], ([0], [1])), shape=(2, 2))
    ax = A.plot_graph(Figure().subplots(), labels=["press", "$oven"], reverse=reverse)
    assert [text.get_text() for text in ax.texts] == ["press", r"\$oven", "7"]
    assert ax.patches[0]._posA_posB[0][1] == pytest.approx(start)


A = Matrix(max_plus, [[3, 7], [2, 4]])


@pytest.mark.parametrize(
    ("report", "phrases"),
    [
        (
            lambda: (A / 5).explain("star"),
            ["A² = [[-1, 1], [-4, -1]]", "A* = I ⊕ A = [[0, 2], [-3, 0]]"],
        ),
        (lambda: A.explain("star"), ["Its weight is 7 + 2 = 9", "A* does not exist"]),
        (lambda: Matrix(k_shortest(2), [[(), 1], [2, ()]]).explain("star"), ["A⁴ adds nothing"]),
        (
            lambda: Matrix(complete(max_plus), [[1]]).explain("star"),
            ["go on adding", "A* = [[inf]]"],
        ),
        (
            lambda: A.explain("eigenpairs"),
            ["0 → 1 → 0: (7 + 2)/2 = 4.5, the greatest", "v = [0, -2.5]"],
        ),
        (
            lambda: Matrix(max_plus, [[1, 0], [E, 2]]).explain("eigenpairs"),
            ["reducible", "are 2, 1."],
        ),
        (
            lambda: Matrix(max_plus, [[2, 0], [E, 1]]).explain("eigenpairs"),
            ["1 → 1: 1, which gives no eigenvector", "only eigenvalue is 2"],
        ),
        (
            lambda: A.explain("solve", [7, 5]),
            ["min(7 - 3, 5 - 2) = 3", "M₁ = {0}", "the only solution"],
        ),
        (lambda: A.explain("solve", [3, 2]), ["M₀ = {0, 1}", "more solutions"]),
        (lambda: Matrix(max_plus, [[1, E], [1, E]]).explain("solve", [3, 3]), ["so a solution is"]),
        (lambda: A.explain("solve", [0, 5]), ["Nothing covers the equation 1"]),
        (lambda: A.explain("determinant"), ["(1, 0): 7 + 2 = 9, the greatest", "regular"]),
        (
            lambda: Matrix(max_plus, [[0.1, 0.3], [0, 0.2]]).explain("determinant"),
            ["2 permutations tie"],
        ),
        (
            lambda: Polynomial(max_plus, {2: 0, 1: 1, 0: 6}).explain(),
            ["without the term 1t", "(6 - 0)/2 = 3"],
        ),
        (lambda: Polynomial(max_times, {2: 1, 0: 9}).explain(), ["(9 / 1)^(1/2) = 3"]),
        (lambda: Polynomial(min_plus, {1: 1, 0: 9}).explain(), ["lower hull"]),
        (lambda: Polynomial(max_plus, {3: 0, 0: 10}).explain(), ["(10 - 0)/3 = 10/3"]),
        (
            lambda: Matrix(max_plus, [[E, 1, E], [E, E, 0], [0, E, E]]).explain("eigenpairs"),
            ["λ = 1/3"],
        ),
    ],
)
def test_the_working_shows_its_steps(report, phrases):
    text = re.sub(r"(?<=\[) ", "", " ".join(report().split()))
    assert [phrase for phrase in phrases if phrase not in text] == []


def workings(field, of, seed, size):
    a, b = random_table(seed, size, -4, 2), random_table(seed + 1, size, -2, 2, 0.9)[0]
    matrix = Matrix(field, of(a.tolist()))
    yield from (matrix.explain(what) for what in ("star", "determinant", "eigenpairs"))
    yield matrix.explain("solve", of(b.tolist()))
    yield matrix.characteristic_polynomial().explain()


@over([*FLOATS[1:3], EXACT[3], *OTHERS[:2], OTHERS[4]])
@settings(max_examples=5)
@given(seed=st.integers(0, 999), size=st.sampled_from([1, 2, 3, 5, 8]))
def test_every_matrix_has_its_working(copy, seed, size):
    assert all(isinstance(x, Report) for x in workings(copy.field, copy.of, seed, size))


def test_the_working_in_a_partial_order():
    pairs = Matrix(direct_product(max_plus, max_plus), [[(0, 0), (0, 1)], [(1, 0), (0, 0)]])
    assert "greatest solution" in pairs.explain("solve", [(0, 0), (0, 0)])
    assert "det A = (1, 1)" in pairs.explain("determinant")


def test_the_working_of_a_large_matrix_is_short():
    assert max(map(len, workings(max_plus, list, 0, 60))) < 2500


@pytest.mark.parametrize("arguments", [("inverse",), ("solve",), ("star", [0, 0]), ("solve", A)])
def test_a_wrong_request_is_refused(arguments):
    with pytest.raises(TropicalError):
        A.explain(*arguments)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_workings_are_typeset(tmp_path):
    reports = [*workings(max_plus, list, 3, 4), *workings(max_plus, list, 0, 20)]
    (tmp_path / "a.tex").write_text(
        Report(x for r in reports for x in r.lines).latex(standalone=True)
    )
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, check=False
    )
    assert run.returncode == 0
