import itertools
import math
import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
import sympy
from fields import COPIES, EXACT, FLOATS, each_builtin, over
from hypothesis import given
from hypothesis import strategies as st

from problems import EventSystem
from tropical import (
    DeadlockError,
    DivergenceError,
    Matrix,
    SparseMatrix,
    TropicalError,
    cycle_ratio,
    max_min,
    max_plus,
    max_times,
    min_plus,
)
from tropical._numbers import compiled

E = -math.inf
entry = st.sampled_from([E, E, E, -3, -2, -1, 0, 1, 2])


def tables(rows=4, columns=4):
    return st.lists(
        st.lists(entry, min_size=columns, max_size=columns), min_size=rows, max_size=rows
    )


def plain(copy, result):
    if isinstance(result, Matrix | SparseMatrix):
        return np.array(copy.back_all(result.to_numpy().ravel().tolist())).round(6).tolist()
    return result if isinstance(result, bool | tuple) else round(copy.back(result), 6)


def outcome(copy, call, *arguments):
    try:
        result = call(*arguments)
    except TropicalError as error:
        return type(error)
    return [plain(copy, x) for x in result] if isinstance(result, list) else plain(copy, result)


SHARED = {
    "sum": lambda A, B, x: A + B,
    "product": lambda A, B, x: [
        A @ B,
        A @ x,
        x @ A,
        A @ Matrix(A.semifield, B),
        Matrix(A.semifield, B) @ A,
    ],
    "powers": lambda A, B, x: [A**0, A**3, A.T, A.conjugate(), A.trace(), A[1, -1]],
    "scaling": lambda A, B, x: [A * x[0], A / x[0]],
    "order": lambda A, B, x: [A <= B, A <= A + B, A == B, A == A],
    "residual": lambda A, B, x: A.residual(x),
    "solvable": lambda A, B, x: [A.is_solvable(x), A.is_solvable(A @ x), A.solve(A @ x)],
    "inequality": lambda A, B, x: [
        (s := A.solve_inequality(x)).least,
        s.generator,
        s.contains(s.least),
        s.contains(x),
    ],
    "spectrum": lambda A, B, x: [
        A.star_exists(),
        A.spectral_radius(),
        A.cycle_times(),
        A.critical_graph().edges,
    ],
    "eigenpairs": lambda A, B, x: [part for pair in A.eigenpairs() for part in pair],
    "normalised": lambda A, B, x: (A / A.spectral_radius()).solve_inequality(x).least,
}


@over(COPIES)
@given(tables(), tables(), tables(1))
def test_sparse_and_dense_agree(copy, a, b, x):
    A, B, x = (Matrix(copy.field, copy.of(table)) for table in (a, b, x[0]))
    sparse = SparseMatrix(copy.field, A), SparseMatrix(copy.field, B)
    for name, call in SHARED.items():
        assert outcome(copy, call, *sparse, x) == outcome(copy, call, A, B, x), name


def by_enumeration(size, edges):
    """Each node's best ratio, from all cycles; None if one has no delay."""
    graph = nx.DiGraph()
    graph.add_nodes_from(range(size))
    for k, (i, j, *_) in enumerate(edges):
        graph.add_edges_from([(i, (k,)), ((k,), j)])
    best = [E] * size
    for cycle in nx.simple_cycles(graph):
        own = [edges[node[0]] for node in cycle if isinstance(node, tuple)]
        if not (delay := sum(edge[3] for edge in own)):
            return None
        for node in set(range(size)) & (nx.ancestors(graph, own[0][0]) | {own[0][0]}):
            best[node] = max(best[node], sum(edge[2] for edge in own) / delay)
    return best


@pytest.fixture(params=["numpy", "kernels"], scope="module")
def route(request):
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "kernels":
            patch.setattr(compiled, "_WORTH_CALLING", 0)
            patch.setattr(compiled, "_WORTH_LOADING", 0)
        else:
            patch.setenv("TROPICAL_NO_NUMBA", "1")
        yield


node = st.integers(0, 5)
edge_lists = st.lists(
    st.tuples(node, node, st.integers(-4, 4), st.sampled_from([0, 0.5, 1, 1, 2, 3])), max_size=11
)


@over(COPIES)
@given(edge_lists)
def test_cycle_ratio_by_enumeration(copy, edges):
    sources, targets, weights, delays = ([edge[k] for edge in edges] for k in range(4))
    if (expected := by_enumeration(6, edges)) is None:
        with pytest.raises(DeadlockError):
            cycle_ratio(copy.field, sources, targets, copy.of(weights), delays)
        return
    found = cycle_ratio(copy.field, sources, targets, copy.of(weights), delays, size=6)
    assert copy.back_all(found.ratios) == pytest.approx(expected, abs=1e-9)
    if found.cycle:
        ratio = sum(weights[k] for k in found.edges) / sum(delays[k] for k in found.edges)
        assert ratio == max(expected)
        assert [targets[k] for k in found.edges] == [*found.cycle[1:], found.cycle[0]]


@over(COPIES)
@given(edge_lists)
def test_cycle_times_by_enumeration(copy, edges):
    rows, columns, values = ([edge[k] for edge in edges] for k in range(3))
    times = SparseMatrix(copy.field, (copy.of(values), (rows, columns)), (6, 6)).cycle_times()
    expected = by_enumeration(6, [(*edge[:3], 1) for edge in edges])
    assert copy.back_all(times) == pytest.approx(expected, abs=1e-9)


def random_sparse(field, size, count, seed, forward=lambda x: x):
    generator = np.random.default_rng(seed)
    values = [forward(x) for x in generator.integers(-30, 30, count).tolist()]
    return SparseMatrix(
        field, (values, tuple(generator.integers(0, size, (2, count)))), (size, size)
    )


@over(FLOATS)
@pytest.mark.parametrize(("count", "seed"), [(130, 0), (200, 1), (500, 2)])
def test_each_route_agrees_with_fractions(route, copy, count, seed):
    A, exact = (
        random_sparse(copy.field, 100, count, seed, copy.forward),
        random_sparse(max_plus, 100, count, seed, Fraction),
    )
    for call in (
        lambda M: M.cycle_times(),
        lambda M: M @ M,
        lambda M: M @ M.to_dense()[:, :2],
        lambda M: M.eigenpairs()[0][1],
    ):
        assert plain(copy, call(A)) == plain(EXACT[0], call(exact))
    assert A.critical_graph().edges == exact.critical_graph().edges


def test_a_long_ring_with_chords(route):
    nodes = np.arange(3000)
    places = np.r_[nodes, nodes[::100]], np.r_[(nodes + 1) % 3000, nodes[::100]]
    A = SparseMatrix(max_plus, (np.r_[np.zeros(3000), np.arange(30)], places))
    assert set(A.cycle_times()) == {29}


def test_many_classes_that_tie_get_one_float(route):
    rows, columns = np.arange(80), np.arange(80) ^ 1
    A = SparseMatrix(max_plus, ([0.1, 0.2, 0.15, 0.15] * 20, (rows, columns)))
    assert set(A.cycle_times()) == {0.15}


def test_large_whole_numbers_get_no_tolerance(route):
    A = Matrix(max_plus, [[0.25, 10**15 + 1], [-(10**15), E]])
    assert list(A.cycle_times()) == [0.5, 0.5]


@pytest.mark.parametrize(("field", "expected"), [(max_plus, Fraction(10, 3)), (min_plus, 1)])
def test_the_ratios_of_maxpluslib(field, expected):
    delays = [1, 4, 0, 1, Fraction(3, 10), 0, 1]
    assert (
        cycle_ratio(
            field, [0, 1, 2, 3, 3, 3, 4], [1, 2, 3, 0, 3, 4, 4], [1, 2, 3, 4, 1, 4, 1], delays
        ).value
        == expected
    )


def test_a_deadlock_is_named():
    with pytest.raises(DeadlockError, match="cycle 1 → 2 → 1 has no delay"):
        cycle_ratio(max_plus, [0, 1, 2, 2], [1, 2, 1, 0], [1, 1, 1, 1], [0, 0, 0, 1])


@pytest.mark.parametrize("b", [[0, 0, 0], [0, E, E]])
def test_a_diverging_cycle_is_named(b):
    with pytest.raises(DivergenceError, match=r"cycle 1 → 2 → 1 has the weight 0\.1"):
        SparseMatrix(max_plus, ([0.3, -0.2], ([1, 2], [2, 1]))).solve_inequality(b)


def test_a_semiring_has_widest_paths():
    A = SparseMatrix(max_min, ([5, 2, 4, 9], ([0, 0, 1, 2], [1, 2, 2, 0])))
    assert list(A.solve_inequality([E, E, math.inf]).least) == [4, 4, math.inf]


def test_symbols():
    a = sympy.Symbol("a")
    A = SparseMatrix(max_plus, ([a, 1, 2], ([0, 0, 1], [1, 1, 0])))
    assert (A @ A)[0, 0] == sympy.Max(3, a + 2)


ZEROS = SparseMatrix(max_plus, ([0, 3], ([1, 0], [0, 1])), (3, 3))


@pytest.mark.parametrize("way", ["to_triplets", "to_dense", "to_scipy", "to_networkx"])
def test_there_and_back(way):
    assert SparseMatrix(max_plus, getattr(ZEROS, way)(), shape=(3, 3)) == ZEROS


def test_it_pickles():
    assert pickle.loads(pickle.dumps(ZEROS)) == ZEROS


def test_repeated_entries_of_scipy_combine_by_the_sum_of_the_semifield():
    assert SparseMatrix(min_plus, scipy.sparse.coo_array(([4, 3], ([0, 0], [0, 0]))))[0, 0] == 3


def test_an_undirected_graph_has_both_edges():
    assert (
        SparseMatrix(max_plus, nx.Graph([("a", "b", {"km": 2})]), weight="km").spectral_radius()
        == 2
    )


WIDE = np.arange(20_000)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: SparseMatrix(max_plus, [[1, 2], [3, 4]]), "Give \\(values"),
        (lambda: SparseMatrix(max_plus, ([1], ([-1], [0]))), "row at index 0 is -1"),
        (lambda: SparseMatrix(max_plus, ([1], ([0], [2])), (2, 2)), "column at index 0 is 2"),
        (lambda: SparseMatrix(max_plus, ([1], ([0.5], [0]))), "whole numbers"),
        (lambda: SparseMatrix(max_plus, ([1, 2], ([0], [0]))), "Give one for each"),
        (lambda: SparseMatrix(max_times, ([-1], ([0], [0]))), "outside"),
        (lambda: SparseMatrix(max_plus, nx.DiGraph([(0, 1)])), "has no weight"),
        (
            lambda: (A := SparseMatrix(max_plus, (WIDE, (WIDE, 0 * WIDE)))) @ A.T,
            "400000000 entries",
        ),
        (lambda: SparseMatrix(max_plus, (WIDE, (WIDE, WIDE))).to_dense(), "400000000 entries"),
        (lambda: SparseMatrix(max_plus, (WIDE, (WIDE, WIDE))).eigenpairs(), "400000000 entries"),
        (lambda: np.asarray(ZEROS), "to_numpy"),
        (lambda: cycle_ratio(max_plus, [0], [0], [1], [-1]), "delay at index 0 is -1"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(TropicalError, match=message):
        call()


@over(COPIES)
@given(st.sampled_from([(3, 3), (2, 4), (4, 2)]).flatmap(lambda shape: tables(*shape)))
def test_assignments_by_brute_force(copy, a):
    A, wide = Matrix(copy.field, copy.of(a)), np.array(a) if len(a) <= len(a[0]) else np.array(a).T
    choices = itertools.permutations(range(wide.shape[1]), len(wide))
    best, second = sorted((wide[range(len(wide)), x].sum() for x in choices), reverse=True)[:2]
    columns = A.assignment()
    assert (
        E if columns is None else sum(a[i][j] for i, j in enumerate(columns) if j is not None)
    ) == best
    assert A.has_unique_assignment() == (best > second)


@each_builtin
def test_scipys_assignment_agrees_with_the_plain_one(field):
    a = np.random.default_rng(0).integers(1, 99, (20, 20))
    exact = Matrix(field, a.astype(object) * Fraction(1)).determinant()
    assert Matrix(field, a).determinant() == pytest.approx(float(exact))


@over(COPIES)
@given(tables(3, 3))
def test_cyclicity_and_transient_by_powers(copy, a):
    a = np.maximum(a, np.roll(np.where(np.eye(3), -4, E), 1, axis=1)).tolist()
    A, reference = Matrix(copy.field, copy.of(a)), Matrix(max_plus, EXACT[0].of(a))
    step = reference / reference.spectral_radius()
    powers = list(itertools.accumulate([step] * 90, lambda x, y: x @ y, initial=step**0))
    period = next(s for s in range(1, 7) if powers[80 + s] == powers[80])
    assert (A.cyclicity(), A.transient()) == (
        period,
        next(k for k in range(80) if powers[k + period] == powers[k]),
    )


def test_powers_that_never_repeat():
    with pytest.raises(TropicalError, match="never repeat"):
        Matrix(max_plus, [[2, 1], [E, 0]]).transient()


@over(COPIES)
@given(tables())
def test_the_partial_star_by_powers(copy, a):
    star, diverges = Matrix(copy.field, copy.of(a)).partial_star()
    walks = Matrix(max_plus, a) + Matrix.identity(max_plus, 4)
    early, late = (walks**100).to_numpy(), (walks**200).to_numpy()
    assert np.array_equal(diverges, late > early)
    assert plain(copy, star) == np.where(diverges, E, early).ravel().tolist()


@over(COPIES)
def test_meet(copy):
    assert plain(copy, Matrix(copy.field, copy.of([1, E, 3])).meet(copy.of([2, 0, -1]))) == [
        1,
        E,
        -1,
    ]


@each_builtin
@pytest.mark.parametrize("size", [1, 10**17])
def test_an_exact_product_agrees_with_single_operations(field, size):
    a = np.random.default_rng(0).integers(1, 9, (2, 5, 5)).astype(object)
    a = a[0] * Fraction(size) / a[1]
    a[0, 1] = field.zero
    expected = [
        [
            sum((field(x) * y for x, y in zip(row, column, strict=True)), field(field.zero)).value
            for column in a.T
        ]
        for row in a
    ]
    assert (Matrix(field, a) @ a).to_numpy().tolist() == expected


def machine(time):
    one = Matrix(max_plus, [[0]])
    return EventSystem([None, one * time], B=one, C=one * time)


FEED = [0, 1, 9, 10]


def run(system, inputs=FEED):
    return list(system.simulate(inputs=inputs).outputs[:, 0])


def test_a_machine():
    assert run(machine(3)) == [3, 6, 12, 15]


def test_series():
    assert run(machine(3).series(machine(5))) == run(machine(5), run(machine(3)))


def test_parallel():
    assert run(machine(3).parallel(machine(1).series(machine(2)))) == [3, 6, 12, 15]


@pytest.mark.parametrize("back", [Matrix(max_plus, [[4]]), machine(4)], ids=["matrix", "system"])
def test_feedback(back):
    assert machine(3).series(machine(2)).feedback(back, delay=2).cycle_time() == 4.5


def test_feedback_without_delay_is_a_deadlock():
    with pytest.raises(DeadlockError):
        machine(3).feedback(machine(1), delay=0)


@over(COPIES)
@given(tables(3, 3), tables(3, 3), tables(3, 3))
def test_the_timetable_keeps_every_constraint(copy, a0, a1, a2):
    a0, a1 = (
        np.where(np.tri(3, k=-1), a0, E).tolist(),
        np.maximum(a1, np.where(np.eye(3), 0, E)).tolist(),
    )
    system = EventSystem([Matrix(copy.field, copy.of(a)) for a in (a0, a1, a2)])
    v, period = np.array(copy.back_all(system.timetable())), copy.back(system.cycle_time())
    slack = [
        (v[:, None] - (np.array(a) + v - k * period)).min() for k, a in enumerate((a0, a1, a2))
    ]
    assert (min(slack), v.min()) == pytest.approx((0, 0), abs=1e-9)


@pytest.mark.parametrize("k", range(3))
def test_the_latest_inputs_cannot_be_later(k):
    line, due = machine(3).series(machine(5)), [20, 22, 40]
    latest = [u for (u,) in line.latest_inputs(due)]
    assert all(np.less_equal(run(line, latest), due))
    latest[k] += 0.5
    assert not all(np.less_equal(run(line, latest), due))


def test_the_plot_has_a_line_for_each_round():
    assert len(machine(3).simulate(4).plot(names=["$a"]).lines) == 4


@pytest.mark.parametrize("kind", [Matrix, SparseMatrix])
def test_dense_and_sparse_matrices_refuse_a_strict_order_alike(kind):
    A = kind(max_plus, Matrix(max_plus, [[0, 1], [2, 3]]))
    with pytest.raises(TropicalError, match="<="):
        _ = A < A


def test_dense_and_sparse_inequalities_have_one_kind_of_solution():
    A = Matrix(max_plus, [[-1, -2], [1, -math.inf]])
    dense, sparse = (each.solve_inequality([0, 5]) for each in (A, SparseMatrix(A.semifield, A)))
    assert type(dense) is type(sparse)
    assert list(sparse.least) == list(dense.least) == [3, 5]
    assert sparse.generator == dense.generator == Matrix(max_plus, [[0, -2], [1, 0]])


@each_builtin
@given(seed=st.integers(0, 10**6), size=st.integers(1, 7), places=st.sampled_from([0, 1, 17]))
def test_a_small_dense_spectral_radius_is_the_sparse_one(field, seed, size, places):
    random = np.random.default_rng(seed)
    a = (1 + 9 * random.random((size, size))).round(places)
    A = Matrix(field, np.where(random.random((size, size)) < 0.4, field.zero, a))
    assert A.spectral_radius() == pytest.approx(
        SparseMatrix(A.semifield, A).spectral_radius(), rel=1e-14
    )


@pytest.mark.parametrize("kind", [Matrix, SparseMatrix])
def test_the_least_solution_keeps_typed_decimals(kind):
    A = Matrix(max_plus, [[-math.inf, 123456789012.1], [-math.inf, -math.inf]])
    assert kind(max_plus, A).solve_inequality([-math.inf, -123456789011.4]).least[0] == 0.7


@pytest.mark.parametrize("kind", [Matrix, SparseMatrix])
def test_long_typed_factors_find_the_cycle_that_fractions_find(kind):
    A = Matrix(max_times, 9999999999900 + np.array([[43, 53], [75, 65]]))
    assert kind(max_times, A).spectral_radius() == 9999999999965
    assert list(kind(max_times, A).cycle_times()) == [9999999999965] * 2


@pytest.mark.parametrize("seed", range(40))
def test_the_compiled_search_finds_the_ratios_that_fractions_find(seed, monkeypatch):
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 80))
    sources, targets = random.integers(size, size=(2, int(random.integers(size, 3 * size))))
    tenths = random.integers(-30, 30, len(sources)) + 10**9 * (random.random(len(sources)) < 0.05)
    delays = random.integers(1, 1 + seed % 4 + 1, len(sources))
    exact = cycle_ratio(max_plus, sources, targets, [Fraction(int(x), 10) for x in tenths], delays)
    kernels = pytest.importorskip("tropical._numbers.graph_kernels")
    monkeypatch.setattr("tropical._numbers.compiled.kernels", lambda *_: kernels)
    found = cycle_ratio(max_plus, sources, targets, tenths / 10, delays)
    assert list(found.ratios) == list(map(float, exact.ratios))
    assert found.value == float(exact.value)
