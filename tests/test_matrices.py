import itertools
import math
from fractions import Fraction

import numpy as np
import oracles
import pytest
import sympy
from fields import COPIES, EXACT, FLOATS, OPAQUE, each_builtin, over
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from tropical import DivergenceError, Matrix, TropicalError, abstract, max_plus, max_times, min_plus

GAP = -math.inf
entries = st.sampled_from([GAP, GAP, GAP, -4, -3, -2, -1, 0, 0, 1, 2])


def tables(rows, columns):
    return st.lists(
        st.lists(entries, min_size=columns, max_size=columns), min_size=rows, max_size=rows
    )


squares = st.integers(1, 5).flatmap(lambda size: tables(size, size))


def build(copy, table):
    return Matrix(copy.field, copy.of(table))


def plain(copy, matrix):
    return np.array([copy.back(x) for x in matrix.to_numpy().flat]).reshape(matrix.shape)


def close(expected):
    return pytest.approx(np.array(expected, dtype=float), abs=1e-9)


@over(COPIES)
@given(tables(3, 2), tables(2, 3), tables(3, 2))
def test_arithmetic(copy, a, b, c):
    A, B, C = (build(copy, table) for table in (a, b, c))
    ab = oracles.product(a, b)
    assert plain(copy, A @ B) == close(ab) and plain(copy, A + C) == close(np.maximum(a, c))
    assert plain(copy, (A @ B) ** 3) == close(oracles.product(ab, oracles.product(ab, ab)))
    assert plain(copy, A * copy.of(2)) == close(np.add(a, 2)) and plain(copy, A @ B[:, 0]) == close(
        ab[:, 0]
    )
    assert plain(copy, A.conjugate()) == close(np.where(np.isinf(a), GAP, np.negative(a)).T)
    assert copy.back((A @ B).trace()) == close(ab.diagonal().max()) and copy.back(
        A[0] @ B[:, 1]
    ) == close(ab[0, 1])
    assert (A <= C) == np.less_equal(a, c).all() and A + C >= A and A.T.T == A


@over(COPIES)
@given(squares)
def test_star_against_all_paths_and_cycles(copy, a):
    A, size = build(copy, a), len(a)
    heavy = {nodes for nodes, weight in oracles.cycles(a) if weight > 0}
    assert A.star_exists() == (not heavy)
    if heavy:
        with pytest.raises(DivergenceError) as error:
            A.star()
        assert error.value.cycle in heavy
        return
    paths = np.array([[oracles.best_path(a, i, j) for j in range(size)] for i in range(size)])
    assert plain(copy, A.plus()) == close(paths)
    assert plain(copy, A.star()) == close(np.where(np.eye(size), 0, paths))


@over(COPIES)
@given(squares)
def test_spectrum_and_determinant_against_brute_force(copy, a):
    A, size = build(copy, a), len(a)
    means = {nodes: Fraction(weight, len(nodes)) for nodes, weight in oracles.cycles(a)}
    radius = max(means.values(), default=GAP)
    assert copy.back(A.spectral_radius()) == close(radius)
    critical = {
        edge
        for nodes, mean in means.items()
        if mean == radius
        for edge in itertools.pairwise([*nodes, nodes[0]])
    }
    assert set(A.critical_graph().edges) == critical
    weights = [sum(a[i][j] for i, j in enumerate(p)) for p in itertools.permutations(range(size))]
    assert copy.back(A.determinant()) == close(max(weights))
    columns = A.assignment()
    assert (GAP if columns is None else sum(a[i][j] for i, j in enumerate(columns))) == max(weights)
    pairs = [(copy.back(value), plain(copy, vector)) for value, vector in A.eigenpairs()]
    for value, vector in pairs:
        assert (
            oracles.product(a, vector[:, None])[:, 0] == close(value + vector)
            and vector.max() > GAP
        )
    assert [value for value, _ in pairs] == close(eigenvalues(a, means))


def eigenvalues(a, means):
    """One for each connected set of cycles of one mean that no heavier cycle leads to."""

    def reaches(i, j):
        return i == j or oracles.best_path(a, i, j) > GAP

    groups = []
    for nodes, mean in means.items():
        if not any(other > mean and reaches(cycle[0], nodes[0]) for cycle, other in means.items()):
            touching = [group for group in groups if group[1] & set(nodes)]
            groups = [g for g in groups if g not in touching] + [
                (mean, set(nodes).union(*(g[1] for g in touching)))
            ]
    empty_columns = [GAP for column in zip(*a, strict=True) if max(column) == GAP]
    return sorted((mean for mean, _ in groups), reverse=True) + empty_columns


@over(COPIES)
@given(tables(3, 2), tables(3, 1))
def test_residuation(copy, a, b):
    A, right = build(copy, a), build(copy, b)[:, 0]
    x = [
        min((b[i][0] - a[i][j] for i in range(3) if a[i][j] > GAP), default=None) for j in range(2)
    ]
    if None in x:
        with pytest.raises(TropicalError, match="no solution is greatest"):
            A.residual(right)
    else:
        assert plain(copy, A.residual(right)) == close(x)
    reached = oracles.product(a, [[GAP if value is None else value] for value in x])
    assert A.is_solvable(right) == np.array_equal(reached, b)
    image = A @ build(copy, [1, -2])
    assert plain(copy, A @ A.solve(image)) == close(plain(copy, image))


@over(COPIES)
def test_all_solutions_of_the_inequality(copy):
    a, b = [[GAP, 2], [-3, -1]], [0, -1]
    solutions = build(copy, a).solve_inequality(copy.of(b))
    assert plain(copy, solutions.least) == close([1, -1])
    for x in itertools.product(range(-2, 5), repeat=2):
        holds = (np.maximum(oracles.product(a, np.c_[list(x)])[:, 0], b) <= x).all()
        assert solutions.contains(copy.of(x)) == holds


def test_published_examples():
    def pairs(table):
        return [
            (value, [x - max(vector) for x in vector])
            for value, vector in Matrix(max_plus, table).eigenpairs()
        ]

    # Baccelli et al.; Heidergott et al.; then the tests of MaxPlus.jl.
    assert pairs([[3, 7], [2, 4]]) == [(4.5, [0, -2.5])]
    assert pairs([[GAP, 15, GAP], [GAP, GAP, 14], [10, GAP, 12]]) == [(13, [0, -2, -3])]
    assert pairs([[1, 1], [GAP, 2]]) == [(2, [-1, 0]), (1, [0, GAP])]
    star = Matrix(max_plus, [[GAP, 2, 3], [-2, -10, -1], [-5, -2, 0]]).star()
    assert star == Matrix(max_plus, [[0, 2, 3], [-2, 0, 1], [-4, -2, 0]])
    assert Matrix(max_plus, [[3, 4], [5, 6]]).residual([[0, -2], [2, 0]]) == Matrix(
        max_plus, [[-3, -5], [-4, -6]]
    )


@pytest.mark.parametrize("kind", [Fraction, lambda text: float(Fraction(text))])
def test_published_comparisons(kind):
    def table(text):
        return [[kind(cell) for cell in row.split()] for row in text.split(";")]

    A = Matrix(max_times, table("1 3 4 2; 1/3 1 1/2 1/3; 1/4 2 1 4; 1/2 3 1/4 1"))
    expected = table("1 6 2 4; 1/6 1 1/3 2/3; 1/2 3 1 2; 1/4 3/2 1/2 1")
    assert A.spectral_radius() == pytest.approx(2) and (A / 2).star().to_numpy().astype(
        float
    ) == close(expected)


@each_builtin
def test_layout_makes_no_difference_and_inputs_are_not_touched(field):
    base = np.random.default_rng(0).random((8, 8)) + 1
    base.flags.writeable = False
    for view in (base, base.T, base[::2, ::-2], np.asfortranarray(base), base.astype(">f8")):
        A, B = Matrix(field, view), Matrix(field, view.tolist())
        assert A @ A.T == B @ B.T and A.eigenpairs() == B.eigenpairs()
    source = base.copy()
    A = Matrix(field, source)
    source[0, 0] = A.to_numpy()[0, 0] = 9
    assert A[0, 0] == base[0, 0]


@over([*FLOATS, EXACT[2], OPAQUE])
def test_empty_shapes_and_the_zeroth_power(copy):
    field = copy.field
    empty = Matrix(field, [])
    assert empty == Matrix.zeros(field, 0)
    assert (empty @ empty).shape == empty.star().shape == (empty**2).shape == (
        0,
        0,
    ) and empty.eigenpairs() == []
    assert (empty.determinant(), empty.spectral_radius(), empty.trace()) == (
        field.one,
        field.zero,
        field.zero,
    )
    assert Matrix.zeros(field, 2, 0) @ Matrix.zeros(field, 0, 3) == Matrix.zeros(field, 2, 3)
    assert (
        build(copy, [[1, 2], [3, 4]]) ** 0
        == build(copy, [[0, GAP], [GAP, 0]])
        == Matrix.identity(field, 2)
    )


def test_integers_never_wrap():
    assert (Matrix(max_plus, np.array([[127]], dtype=np.int8)) ** 2)[0, 0] == 254
    assert (Matrix(max_plus, np.array([[2**63 - 1]])) ** 2)[0, 0] == 2**64 - 2
    assert (Matrix(max_times, np.array([[2**40]])) ** 2)[0, 0] == 2**80


def test_min_plus_edges():
    assert Matrix(min_plus, [[math.inf, 0], [math.inf, math.inf]]).star()[0, 1] == 0
    assert Matrix(min_plus, [[5]]).star()[0, 0] == 0 and Matrix(min_plus, [[5]]).plus()[0, 0] == 5
    assert Matrix(max_plus, [[8, GAP], [0, 11]]).spectral_radius() == 11


@over(FLOATS)
@pytest.mark.parametrize("size", [7, 150])
def test_eigenvectors_survive_cycles_a_rounding_error_above_one(copy, size):
    """Every cycle of this matrix is critical, so errors would double at each step."""
    x = np.random.default_rng(size).random(size) * 7
    A = build(copy, (x[:, None] - x + 0.1).tolist())
    ((value, vector),) = A.eigenpairs()
    assert copy.back(value) == pytest.approx(0.1) and plain(copy, vector) == close(x - x[0])
    assert plain(copy, (A / value).star()) == close(x[:, None] - x)


def test_a_small_true_cycle_diverges_beside_huge_entries():
    with pytest.raises(DivergenceError, match="0 → 1 → 0"):
        Matrix(max_plus, [[-1e18, 1, -1e18], [-1 + 1e-9, -1e18, -1e18], [0, 0, 0]]).star()


@pytest.mark.parametrize("field", [max_plus, max_times])
def test_a_large_determinant(field):
    a = np.random.default_rng(1).random((100, 100)) + 0.5
    best = a[linear_sum_assignment(a if field is max_plus else np.log(a), maximize=True)]
    assert Matrix(field, a).determinant() == pytest.approx(
        best.sum() if field is max_plus else best.prod()
    )


def test_long_walks_neither_overflow_nor_vanish():
    ring = np.roll(np.eye(40), 1, axis=1)
    assert Matrix(max_times, ring * 1e100).spectral_radius() == pytest.approx(1e100)
    assert (Matrix(max_times, [[1e200, 1]]) @ Matrix(max_times, [[1e-200], [1e-250]]))[
        0, 0
    ] == pytest.approx(1)
    for overflowing in (
        Matrix(max_times, ring * 1e-20).star,
        lambda: Matrix(max_times, [[1e200]]) ** 2,
    ):
        with pytest.raises(TropicalError, match="range of float64"):
            overflowing()


@over(EXACT)
def test_symbolic_formulas_equal_the_numbers(copy):
    names = sympy.symbols("a:9")
    S = Matrix(copy.field, sympy.Matrix(3, 3, names))
    formulas = [S.spectral_radius(), S.determinant(), (S @ S)[0, 1], S.star()[0, 2], S.plus()[1, 1]]
    compiled, exists = (
        sympy.lambdify(names, formulas, "math"),
        sympy.lambdify(names, S.star_exists(), "math"),
    )
    outcomes = set()
    for a in np.random.default_rng(2).integers(-6, 3, size=(30, 3, 3)).tolist():
        A = build(copy, a)
        values = [float(x) for x in A.to_numpy().flat]
        outcomes.add(exists(*values))
        assert exists(*values) == A.star_exists()
        expected = [A.spectral_radius(), A.determinant(), (A @ A)[0, 1]]
        expected += [A.star()[0, 2], A.plus()[1, 1]] if A.star_exists() else []
        assert compiled(*values)[: len(expected)] == pytest.approx([float(x) for x in expected])
    assert outcomes == {True, False}


def test_abstract_entries_and_display():
    a, b, c, d = abstract.symbols("a b c d")
    A = Matrix(abstract, [[a, b], [c, d]])
    assert (
        A.spectral_radius() == a + d + (b * c) ** 0.5
        and str(A.star_exists()) == "a ≤ 𝟙 and d ≤ 𝟙 and bc ≤ 𝟙"
    )
    assert (
        Matrix(max_plus, [[Fraction(1, 2), GAP]])._repr_latex_()
        == r"$\begin{pmatrix} \frac{1}{2} & -\infty \end{pmatrix}$"
    )
    assert len(repr(Matrix.zeros(max_plus, 500))) < 1000 and not isinstance(A, np.ndarray)


def test_the_critical_graph_is_drawn():
    ax = Matrix(max_plus, [[3, 7], [2, 4]]).critical_graph().plot()
    assert len(ax.patches) == 4 and {"7", "2"} <= {text.get_text() for text in ax.texts}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Matrix(max_plus, [[1, 2], [3, 4]]).star(), "cycle 1 → 1 has the weight 4"),
        (lambda: Matrix(min_plus, [[-1]]).star(), "cycle 0 → 0 has the weight -1"),
        (lambda: Matrix(max_plus, [[1, sympy.Symbol("a")], [0, 0]]).star(), "cycle 0 → 0"),
        (lambda: Matrix(max_plus, [[sympy.log(2)]]).star(), "cycle 0 → 0"),
        (lambda: Matrix(max_plus, [[1e299]]) ** 2**40, "limit"),
        (lambda: Matrix(max_plus, [[1]]) + 1, "not the scalar"),
        (lambda: Matrix(max_plus, [[1, math.nan]]), r"index \(0, 1\) is NaN"),
        (lambda: Matrix(max_times, [[Fraction(1), -1]]), r"index \(0, 1\) is -1"),
        (lambda: Matrix(max_plus, [[1, 2], [3]]), "different lengths"),
        (lambda: Matrix(max_plus, [[1, None]]), "not a real number"),
        (lambda: Matrix(max_plus, [[1, 2]]).star(), "square"),
        (lambda: Matrix(max_plus, [[1, 2]]) @ Matrix(max_plus, [[1, 2]]), "2 columns meet 1 rows"),
        (lambda: Matrix(max_plus, [[1, 2]]) + Matrix(max_plus, [1, 2]), "differ"),
        (lambda: Matrix(max_plus, [[1]]) * Matrix(max_plus, [[1]]), "use @"),
        (lambda: Matrix(max_plus, [[1]]) @ Matrix(min_plus, [[1]]), "cannot be mixed"),
        (lambda: Matrix(max_plus, [[1]]) ** -1, "only powers"),
        (lambda: Matrix(max_plus, [[1]]) / GAP, "no inverse"),
        (lambda: Matrix(max_plus, [[0], [0]]).solve([1, 2]), "equation at index 1"),
        (lambda: Matrix(max_plus, [[sympy.Symbol("a")]]).eigenpairs(), "symbols"),
        (lambda: Matrix(max_plus, np.full((7, 7), sympy.Symbol("a"))).star(), "limit is 6"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(TropicalError, match=message):
        call()
