"""Matrices as they meet polynomials, comparisons, other libraries and event systems."""

import itertools
import math
from fractions import Fraction
from functools import partial

import networkx
import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.csgraph
from fields import COPIES, FLOATS, OTHERS, Opaque, each_builtin, over
from hypothesis import given
from hypothesis import strategies as st
from oracles import product

from problems import EventSystem, minimize_pseudoquadratic, rate, schedule
from tropical import (
    DivergenceError,
    Matrix,
    Polynomial,
    SparseMatrix,
    TropicalError,
    cycle_ratio,
    is_equal,
    max_plus,
    max_times,
    min_plus,
    variables,
)
from tropical.report import show_value
from tropical.solving import as_exact

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
GAP = -math.inf
seeds = st.integers(0, 10**9)
(t,) = variables(max_plus, "t")
SQUARE = Matrix(max_plus, [[1, 2], [3, 4]])


def sparse(field, entries):
    return SparseMatrix(field, Matrix(field, entries))


each_form = pytest.mark.parametrize("form", [Matrix, sparse], ids=["dense", "sparse"])


def random_entries(generator, size):
    entries = generator.integers(-9, 10, (size, size)).astype(float)
    return np.where(generator.random((size, size)) < 0.4, GAP, entries)


@over(COPIES)
@each_form
def test_a_polynomial_of_a_matrix_is_the_matrix_polynomial(copy, form):
    a = random_entries(np.random.default_rng(1), 3)
    expected = np.maximum.reduce(
        [np.where(np.eye(3), 2, GAP), a - 1, product(product(a, a), a) - 9]
    )
    p = Polynomial(copy.field, {0: copy.of(2), 1: copy.of(-1), 3: copy.of(-9)})
    found = p(form(copy.field, copy.of(a.tolist()))).to_numpy()
    assert copy.back_all(found.flat) == pytest.approx(expected.ravel().tolist())


def test_other_variables_may_be_values():
    x, y = variables(max_plus, "x y")
    assert (x * y**2 + x / y * 9)(SQUARE, y=3) == SQUARE * 6


def test_the_zero_polynomial_of_a_matrix():
    assert Polynomial(max_plus, {})(SQUARE) == Matrix.zeros(max_plus, 2)


def test_a_vector_is_still_a_batch():
    assert (t**2)(Matrix(max_plus, [1, 2])).tolist() == [2, 4]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: (t**-1)(SQUARE), "power -1 of t"),
        (lambda: (t**0.5)(SQUARE), "power 1/2 of t"),
        (lambda: t(SQUARE[:1]), "square"),
        (lambda: t(Matrix(min_plus, [[1]])), "cannot be mixed"),
        (lambda: math.prod(variables(max_plus, "x y"))(SQUARE, SQUARE), "do not commute"),
        (lambda: SQUARE * t, r"write p\(A\)"),
        (lambda: t * SQUARE, r"write p\(A\)"),
        (lambda: SQUARE @ t, r"write p\(A\)"),
        (lambda: t + sparse(max_plus, SQUARE), r"write p\(A\)"),
        (lambda: sparse(max_plus, SQUARE) * t, r"write p\(A\)"),
        (lambda: is_equal(t, t * t), r"p.simplify\(\) == q.simplify\(\)"),
        (lambda: is_equal(SQUARE, SQUARE, max_plus), "Compare matrices with =="),
    ],
)
def test_polynomials_and_matrices_that_do_not_go_together(call, message):
    with pytest.raises(TropicalError, match=message):
        call()


@over(FLOATS + OTHERS)
@each_form
@given(seeds)
def test_an_eigenpair_passes_its_own_equation(copy, form, seed):
    generator = np.random.default_rng(seed)
    A = form(copy.field, copy.of(random_entries(generator, generator.integers(1, 7)).tolist()))
    for value, v in A.eigenpairs():
        assert A @ v == v * value
        if value != copy.field.zero:
            assert A @ v != v * value * copy.of(Fraction(1, 1000))


@each_builtin
@given(seeds, st.sampled_from([1e-3, 1, 1e6]), st.sampled_from([0, 1000]), st.integers(2, 60))
def test_so_it_does_on_a_long_cycle_of_computed_floats(field, seed, size, offset, length):
    weights = (np.random.default_rng(seed).random(length) + offset) * size
    nodes = np.arange(length)
    A = SparseMatrix(field, (weights, (nodes, np.roll(nodes, 1))))
    ((value, v),) = A.eigenpairs()
    assert A @ v == v * value


@each_form
@pytest.mark.parametrize(
    ("field", "low", "high", "tie"),
    [
        (max_plus, 0.3, 0.1 + 0.2, True),
        (max_plus, Fraction(1, 3), np.nextafter(1 / 3, 1), True),
        (max_times, 0.3, 0.1 * 3, True),
        (max_plus, 0.3, 0.3000000000001, False),
        (max_plus, 0.300000000000001, 0.300000000000002, False),
        (max_plus, 2.0**53, 2.0**53 + 2, False),
        (max_plus, 0, 1e-300, False),
        (max_plus, 1 / 3, 1 / 3 + 1e-13, False),
        (max_plus, 0.1, Fraction(1, 10) + Fraction(1, 10**30), False),
        (max_times, 999999999999998, 999999999999999, False),
        (max_plus, GAP, -1e300 / 3, False),
    ],
)
def test_comparisons_follow_the_rule_for_ties(form, field, low, high, tie):
    first, second = (form(field, [[x, 1 / 7]]) for x in (low, high))
    assert (first == second) is tie
    assert (second <= first) is tie
    assert first <= second


def test_typed_results_stay_different_after_much_has_cancelled():
    found = Matrix(max_plus, [[1e10, GAP], [GAP, 1e-6]]) @ [-1e10, 0]
    assert found == Matrix(max_plus, [0, 1e-6])
    assert found != Matrix(max_plus, [0, 2e-6])


@given(seeds, st.sampled_from([1e18, 1e300, 10**15 + 1]), st.sampled_from([1, 10, 7]))
def test_a_large_penalty_does_not_hide_the_best_assignment(seed, penalty, unit):
    generator = np.random.default_rng(seed)
    shape = generator.integers(1, 4), 4
    a = np.where(generator.random(shape) < 0.6, penalty, generator.integers(20, size=shape) / unit)

    def cost(columns):
        return sum(Fraction(str(a[row, column])) for row, column in enumerate(columns))

    best = min(map(cost, itertools.permutations(range(4), len(a))))
    assert cost(Matrix(min_plus, a).assignment()) - best < 1e-12


def test_nor_in_a_matrix_for_scipy():
    a = np.full((18, 18), 1e18)
    for k in range(0, 18, 3):
        a[k : k + 3, k : k + 3] = [[9, 5, 8], [7, 1e18, 1e18], [0, 1e18, 1e18]]
    columns = Matrix(min_plus, a).assignment()
    assert sorted(a[range(18), columns])[:12] == [0] * 6 + [5] * 6


BLOCKS = scipy.sparse.bsr_array(np.kron(np.eye(2), [[0, 5.0], [4, 0]]), blocksize=(2, 2))


def test_the_padding_of_a_block_format_is_refused():
    with pytest.raises(TropicalError, match="eliminate_zeros"):
        SparseMatrix(min_plus, BLOCKS)


def test_unless_zero_is_no_edge_anyway_or_there_is_none():
    assert SparseMatrix(max_times, BLOCKS).nnz == 4
    assert (
        SparseMatrix(min_plus, scipy.sparse.bsr_array(np.ones((4, 4)), blocksize=(2, 2))).nnz == 16
    )


def test_a_zero_in_the_diagonal_format_is_pointed_out():
    with pytest.warns(UserWarning, match="read as no edges"):
        SparseMatrix(max_plus, scipy.sparse.diags([0.0, -1.0]))


def test_the_padding_outside_the_matrix_is_not():
    assert SparseMatrix(max_plus, scipy.sparse.diags([[1.0, 2.0]], [1])).nnz == 2


def test_scipys_graph_routines_take_the_result():
    graph = SparseMatrix(min_plus, ([0, 2], ([0, 1], [1, 2])), (3, 3)).to_scipy()
    assert graph.indices.dtype == graph.indptr.dtype == np.int32
    assert scipy.sparse.csgraph.dijkstra(graph, indices=0).tolist() == [0, 0, 2]


NETWORK = networkx.DiGraph([(0, 1, {"weight": 2})])


@pytest.mark.parametrize("entries", [NETWORK, scipy.sparse.eye(2, format="csr"), ([1], ([0], [1]))])
@pytest.mark.parametrize("shape", [(3, 4), np.array([3, 4])])
def test_a_shape_is_honoured(entries, shape):
    assert SparseMatrix(max_plus, entries, shape).shape == (3, 4)


@pytest.mark.parametrize("entries", [NETWORK, scipy.sparse.eye(2, format="csr"), SQUARE])
@pytest.mark.parametrize("shape", [(1, 1), (), 0, 2])
def test_or_refused(entries, shape):
    with pytest.raises(TropicalError):
        SparseMatrix(max_plus, entries, shape)


def test_triplets_whose_last_node_is_a_sink():
    with pytest.raises(TropicalError, match=r"pass shape=\(3, 3\)"):
        SparseMatrix(max_plus, ([1, 1], ([0, 1], [1, 2]))).cycle_times()


@pytest.mark.parametrize("classes", [1, 20])
@pytest.mark.parametrize(
    ("field", "weight", "delay"),
    [(max_times, 1e-10, 0.01), (max_times, 1e10, 0.01), (max_plus, 1e299, 1e-20)],
)
def test_a_ratio_beyond_floats_is_refused(field, weight, delay, classes):
    with pytest.raises(TropicalError, match="beyond the range"):
        cycle_ratio(field, range(classes), range(classes), [weight] * classes, [delay] * classes)


def test_iterators_and_a_table_of_floats_are_edges():
    assert cycle_ratio(max_plus, *map(iter, ([0], [0], [5], [2]))).value == 2.5
    assert cycle_ratio(max_plus, *np.array([[0, 0, 2.5, 1]]).T, size=np.int64(2)).value == 2.5
    with pytest.raises(TropicalError, match="whole numbers"):
        cycle_ratio(max_plus, [0.5], [0], [1], [1])


@pytest.mark.parametrize("count", [16, 17])
def test_the_mean_of_each_of_a_few_classes_is_rounded_once(count):
    weights = np.random.default_rng(0).random((count, 3))
    nodes = np.arange(3 * count).reshape(count, 3)
    A = SparseMatrix(
        max_plus, (weights.ravel(), (nodes.ravel(), np.roll(nodes, 1, axis=1).ravel()))
    )
    means = [float(sum(map(as_exact, row.tolist(), "www")) / 3) for row in weights]
    found = A.cycle_times().to_numpy()[::3].tolist()
    assert found == (means if count == 16 else pytest.approx(means, rel=1e-14))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_sum_may_reach_the_limit_on_floats(sign):
    half = Matrix(max_plus, [[sign * 5e299]])
    assert ((half @ half) @ Matrix(max_plus, [[0]])).spectral_radius() == sign * 1e300
    assert (Matrix(max_plus, [[sign * 1e300]]) @ [0])[0] == sign * 1e300


def wait(time):
    return Matrix(max_plus, [[time]])


MACHINE = EventSystem([None, wait(5)], B=wait(2))


@pytest.mark.parametrize(
    ("initial", "states"),
    [(None, [5, 5, 10, 10]), ([1], [5, 6, 10, 11]), ([[2], [1]], [7, 6, 12, 11])],
)
def test_every_earlier_round_starts_at_the_unit(initial, states):
    run = EventSystem([None, None, wait(5)]).simulate(np.int64(4), initial=initial)
    assert list(run.states[:, 0]) == states


def test_with_inputs_nothing_has_happened_before():
    assert list(EventSystem([None, None, wait(5)], B=wait(0)).simulate(inputs=[1]).states[0]) == [1]


def test_a_period_that_is_too_short():
    with pytest.raises(
        DivergenceError, match=r"period 3 is shorter than the cycle time 5, .* 0 → 0"
    ):
        MACHINE.timetable(3)


@pytest.mark.parametrize("method", ["series", "parallel"])
def test_a_matrix_is_no_system(method):
    with pytest.raises(TropicalError, match=rf"{method}\(\) joins two systems"):
        getattr(MACHINE, method)(wait(1))


def test_the_remedy_for_that_works():
    line = MACHINE.series(EventSystem([Matrix.zeros(max_plus, 1)], B=wait(1)))
    assert line.simulate(inputs=[0]).outputs[0, 0] == 3


@pytest.mark.parametrize(
    "call", [partial(MACHINE.series, EventSystem([wait(GAP)])), partial(MACHINE.feedback, SQUARE)]
)
def test_outputs_and_inputs_that_differ_in_number(call):
    with pytest.raises(TropicalError, match="1 outputs are to feed"):
        call()


def test_a_link_without_any_limit_is_pointed_out():
    with pytest.warns(UserWarning, match="constrains nothing"):
        schedule({"dig": 3, "pour": 2}, [("dig", "pour", "FS", None)])


def test_one_with_a_greatest_lag_alone_is_not():
    assert schedule({"dig": 3, "pour": 2}, [("dig", "pour", "FS", None, 1)]).minimum == 3


def test_an_absent_bound_never_reaches_a_users_text():
    class Printing(Opaque):
        def text(self, x):
            return f"{x.hidden} dB"

    field = Printing()
    assert "(none)" in minimize_pseudoquadratic(Matrix(field, [[field.one]])).summary()
    assert show_value((field.one, None), field).text == "(0 dB, None)"


def test_with_criteria_the_least_differentiating_ratings_can_be_the_more_spread():
    def pair(x):
        return [[1, x], [1 / Fraction(x), 1]]

    criteria = [[1, 1, 1, 0.25], [1, 1, 4, 0.5], [1, 0.25, 1, 0.25], [4, 2, 4, 1]]
    rating = rate([pair(x) for x in [0.25, 0.5, 0.25, 1]], criteria=criteria)
    assert min(rating.least_differentiating) < min(rating.most_differentiating[0])


@pytest.mark.parametrize(("field", "sign"), [(max_plus, 1), (min_plus, -1)])
@pytest.mark.parametrize(
    "rows",
    [
        [[0, 0.1], [0, 100]],
        [[1e9 + 0.4, 2.7], [-0.3, 1e9 + 0.2]],
        [[1e12 + 0.4, 2.7], [-0.3, 1e12 + 0.2]],
    ],
)
def test_an_eigenpair_satisfies_its_equation_where_large_entries_cancel(field, sign, rows):
    A = Matrix(field, sign * np.array(rows))
    value, v = A.eigenpairs()[0]
    assert A @ v == v * value
    assert A @ v != v * (value + 0.1)


def test_steps_that_contradict_the_inputs_are_named():

    with pytest.raises(TropicalError, match="inputs for 3 steps"):
        MACHINE.simulate(steps=2, inputs=[0, 1, 2])
