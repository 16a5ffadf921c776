"""Each operation on the weakest structure that it needs."""

import math
import pickle
import re
from decimal import Decimal
from fractions import Fraction
from itertools import product as every
from pathlib import Path

import numpy as np
import pytest
import structures as own
from fields import Opaque, PlainFloats, Sealed
from hypothesis import given, settings
from hypothesis import strategies as st
from structures import permanent, star_by_powers

from problems import EventSystem, derive, minimize, minimize_on_interval, minimize_on_rectangle
from tropical import (
    DivergenceError,
    Element,
    Matrix,
    Polynomial,
    SparseMatrix,
    TropicalError,
    boolean,
    check_laws,
    complete,
    cycle_ratio,
    direct_product,
    integer_max_plus,
    k_shortest,
    lexicographic,
    max_min,
    max_plus,
    max_times,
    min_plus,
    min_times,
    variables,
)
from tropical.solving import InfeasibleError

E, INF = -math.inf, math.inf
PAIRS = direct_product(max_plus, max_plus)


def squares(entries, size=3):
    return st.lists(st.lists(entries, min_size=size, max_size=size), min_size=size, max_size=size)


def rows(matrix):
    return matrix.to_numpy().tolist()


def sets(*texts):
    return st.sampled_from([frozenset(text.split()) for text in texts])


small = st.integers(-4, 2)
SEMIRINGS = {
    "two shortest": (own.TwoShortest(), st.sampled_from([(), (), (0,), (1,), (2, 3), (5,)])),
    "k shortest": (k_shortest(3), st.sampled_from([(), (), (0,), (1,), (2, 3), (5,)])),
    "symmetrised": (own.Symmetrised(), st.sampled_from([(E, E), (E, 0), (0, 0), (-1, E), (E, -2)])),
    "series": (
        own.Series(5),
        st.sampled_from([frozenset(), *(frozenset({(1, t)}) for t in (1, 3))]),
    ),
    "words": (own.Words(3), sets("", "", "a", "b", "a ba")),
    "integers": (own.Integers(), st.none() | small),
    "shipped integers": (integer_max_plus, st.just(E) | small),
    "pairs": (own.Pairs(), st.just((E, E)) | st.tuples(small, small)),
    "product": (PAIRS, st.just((E, E)) | st.tuples(small, small)),
    "mixed product": (direct_product(max_min, boolean), st.tuples(small, st.booleans())),
    "divisors": (own.Divisors(), st.sampled_from(list(map(Fraction, "0 0 1 1/2 1/3 2/3".split())))),
}
each_semiring = pytest.mark.parametrize(("ring", "entries"), SEMIRINGS.values(), ids=SEMIRINGS)


@each_semiring
@settings(max_examples=12)
@given(data=st.data())
def test_the_star_is_the_sum_of_the_powers_dense_or_sparse(ring, entries, data):
    a = data.draw(squares(entries))
    A, expected = Matrix(ring, a), star_by_powers(ring, a, most=25)
    sparse = SparseMatrix(ring, A)
    assert A.star_exists() == (expected is not None)
    assert sparse.star_exists() == (expected is not None)
    if expected is not None:
        assert rows(A.star()) == expected
        assert rows(sparse.solve_inequality(Matrix.identity(ring, 3)).least) == expected


@each_semiring
@settings(max_examples=8)
@given(data=st.data())
def test_the_determinant_is_the_sum_over_permutations(ring, entries, data):
    a = data.draw(squares(entries))
    assert Matrix(ring, a).determinant() == permanent(ring, a)


@each_semiring
@settings(max_examples=5)
@given(data=st.data())
def test_a_power_of_a_polynomial_is_the_power_of_its_value(ring, entries, data):
    if isinstance(ring, own.Words):
        ring, entries = own.Counting(), st.integers(0, 5)
    a, b, x = (data.draw(entries) for _ in range(3))
    p = Polynomial(ring, {0: a, 2: b})
    value = ring.add(a, ring.mul(b, ring.mul(x, x)))
    assert (p**2)(x) == ring.mul(value, value)


def test_a_coefficient_stays_on_its_side():
    words, (a, b) = own.Words(), (frozenset(x) for x in "ab")
    (t,) = variables(words, "t")
    assert dict((a * (t * b)).terms) == {(1,): {"ab"}}
    assert (a * t)(Matrix(words, [[b]]))[0, 0] == {"ab"}


def test_a_product_of_coefficients_can_vanish():
    (t,) = variables(own.Words(1), "t")
    assert not ((frozenset("a") * t) ** 2).terms


def test_the_log_semiring_inverts_a_matrix():
    p = np.random.default_rng(0).random((4, 4)) / 5
    A = Matrix(own.Logarithms(), np.log(p).tolist())
    expected = np.log(np.linalg.inv(np.eye(4) - p))
    assert A.star().to_numpy().astype(float) == pytest.approx(expected)
    least = SparseMatrix(A.semifield, A).solve_inequality([0.0, E, E, E]).least
    assert least.to_numpy().astype(float) == pytest.approx(expected[:, 0])


def test_no_single_cycle_need_be_to_blame():
    with pytest.raises(DivergenceError, match="closed walks through node 1 together"):
        Matrix(own.Logarithms(), np.log(np.full((2, 2), 0.6)).tolist()).star()


@pytest.mark.parametrize(("other", "equal"), [(-1.0, True), (-2.0, False)])
def test_matrices_are_compared_without_an_order(other, equal):
    assert (Matrix(own.Logarithms(), [-1.0]) == Matrix(own.Logarithms(), [other])) is equal


def test_paths_are_counted_in_a_large_network_without_cycles():
    steps = [(k, k + step) for k in range(100) for step in (1, 2) if k + step <= 100]
    A = SparseMatrix(
        own.Counting(), ([1] * len(steps), tuple(zip(*steps, strict=True))), (101, 101)
    )
    assert A.solve_inequality([0] * 100 + [1]).least[0] == 573147844013817084101


@pytest.mark.parametrize("ring", [k_shortest(2), own.TwoShortest()], ids=["shipped", "own"])
def test_a_large_sparse_ring_has_its_second_shortest_walk(ring):
    nodes = np.arange(400)
    A = SparseMatrix(ring, ([(1,)] * 400, (nodes, (nodes + 1) % 400)))
    assert A.solve_inequality([ring.one] + [()] * 399).least[1] == (399, 799)


@pytest.mark.parametrize("size", [3, 50])
def test_a_negative_cycle_is_named(size):
    nodes = np.arange(size)
    A = SparseMatrix(k_shortest(2), ([-1] * size, (nodes, (nodes + 1) % size)))
    with pytest.raises(DivergenceError, match="has no star") as caught:
        A.solve_inequality([()] * size)
    assert caught.value.cycle == tuple(range(size))


@pytest.mark.parametrize(
    ("ring", "loop"),
    [
        (own.Series(), frozenset({(1, 2)})),
        (own.Words(), frozenset("ab")),
        (own.TwoShortest(), (-1,)),
    ],
    ids=["series", "words", "two shortest"],
)
@pytest.mark.parametrize("kind", [Matrix, SparseMatrix])
def test_sums_that_do_not_settle_are_not_said_to_diverge(ring, loop, kind, monkeypatch):
    monkeypatch.setattr("tropical._algebra.structures.settling.MOST_SECONDS", 0.02)
    with pytest.raises(TropicalError, match=r"Cannot tell.*member star") as caught:
        kind(ring, Matrix(ring, [[loop]])).star_exists()
    assert not isinstance(caught.value, DivergenceError)


def test_sums_that_settle_late_are_waited_for():
    class Capped(own.Counting):
        name, zero, one, add = "capped", E, 0, staticmethod(max)

        def mul(self, x, y):
            return min(x + y, 10**9)

    assert Matrix(Capped(), [[1]]).star()[0, 0] == 10**9


def test_a_star_member_beside_inverses_is_used():
    class Extended(own.Integers):
        def star(self, x):
            return 0 if x <= 0 else INF

    assert rows(Matrix(Extended(), [[1, 2], [None, 0]]).star()) == [[INF, INF], [None, 0]]


SHIPPED = {
    "integers": (
        integer_max_plus,
        [-3, 5, 10**30],
        "a semifield without roots, with a linear order",
    ),
    "shortest": (k_shortest(3), [1, (0, 5), (0.1, 0.2), -1], "a partial order and a scalar star"),
    "one shortest": (k_shortest(1), [1, 0.5], "semiring, with a linear order"),
    "product": (
        direct_product(max_plus, max_times),
        [(1, 2), (3, 0.1)],
        "semifield, with a partial",
    ),
    "product of semirings": (direct_product(max_min, boolean), [(1, True), (2, False)], "semiring"),
    "completed": (complete(max_plus), [0.1, -2], "a semifield, with a linear order and a top"),
    "completed times": (complete(min_times), [0.1, 2], "and a top element"),
    "completed integers": (complete(integer_max_plus), [1, -2], "without roots"),
    "completed tuples": (complete(lexicographic(2)), [(0, 1), (-1, 5)], "and a top element"),
}


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_structure_keeps_its_laws_and_pickles(name):
    ring, samples, words = SHIPPED[name]
    report = check_laws(ring, samples)
    assert report.failures == ()
    assert words in report.structure
    stored = pickle.dumps(Matrix(ring, samples))
    assert pickle.loads(stored) == Matrix(ring, samples)
    assert b"tropical._" not in stored


@pytest.mark.parametrize(
    ("ring", "samples", "words"),
    [
        (own.Logarithms(), [-1.0, -0.3], "All 11 laws hold.*not idempotent, with a scalar star"),
        (own.Counting(), [2], "1 of 11 laws fail.*With a member star"),
        (own.Floored(), [1, 4], "without roots.*Remove pow"),
        (own.Pairs(), [(1, 0), (0, 1)], "a semifield, with a partial order.*Set linear = False"),
        (own.Divisors(), [Fraction(2), Fraction(3)], "without roots, with a partial order"),
        (own.Words(3), [frozenset("a"), frozenset("b")], "idempotent semiring, with a partial"),
    ],
)
def test_the_laws_name_the_structure(ring, samples, words):
    assert re.search(words, str(check_laws(ring, samples)), re.S)


@pytest.mark.parametrize("law", ["star", "top"])
def test_a_false_optional_member_fails_its_law(law):
    member = {"star": lambda self, x: 0, "top": 7}[law]
    ring = type("False", (own.Integers,), {law: member})()
    assert law in [failure.law for failure in check_laws(ring, [1, 9]).failures]


@pytest.mark.parametrize(
    "call",
    [
        lambda: integer_max_plus(2.5),
        lambda: integer_max_plus(INF),
        lambda: Matrix(integer_max_plus, np.array([[math.nan]])),
        lambda: k_shortest(2)("1"),
        lambda: k_shortest(0),
        lambda: PAIRS((1, 2, 3)),
        lambda: PAIRS((1, E)),
        lambda: direct_product(max_plus),
        lambda: Matrix(complete(max_times), np.array([[-1.0]])),
        lambda: complete(max_min),
        lambda: complete(max_plus)(1) / INF,
        lambda: Polynomial(integer_max_plus, {0.5: 1}),
        lambda: Polynomial(max_min, {-1: 1}),
        lambda: Matrix(max_min, np.ones((13, 13))).determinant(),
    ],
)
def test_what_is_outside_is_refused(call):
    with pytest.raises(TropicalError):
        call()


def test_lengths_add_as_decimals():
    assert (k_shortest(2)(0.1) * 0.2 + 0.3).value == (0.3,)


@pytest.mark.parametrize("ring", [integer_max_plus, own.Integers()], ids=["shipped", "own"])
@given(a=squares(st.integers(-4, 4)), b=st.lists(small, min_size=3, max_size=3))
def test_the_integers_agree_with_the_reals(ring, a, b):
    whole, real = Matrix(ring, a), Matrix(max_plus, a)
    assert rows(whole.residual(b)) == rows(real.residual(b))
    assert whole.is_solvable(b) == real.is_solvable(b)
    assert whole.has_unique_assignment() == real.has_unique_assignment()
    assert whole.critical_graph() == real.critical_graph()
    assert whole.transient() == real.transient()
    assert rows(whole.basis()) == rows(real.basis())
    if real.spectral_radius().is_integer():
        assert [(x, rows(v)) for x, v in whole.eigenpairs()] == [
            (x, rows(v)) for x, v in real.eigenpairs()
        ]
    else:
        with pytest.raises(TropicalError, match="no whole number"):
            whole.eigenpairs()


def test_a_whole_ratio_and_whole_roots_exist():
    assert cycle_ratio(integer_max_plus, [0, 1, 0], [1, 0, 0], [5, 1, 1], [1, 2, 2]).value == 2
    assert Polynomial(integer_max_plus, {2: 0, 1: 0, 0: 6}).roots() == [(3, 2)]
    odd = Polynomial(integer_max_plus, {2: 0, 1: 0, 0: 5})
    assert dict(odd.simplify().terms) == {(2,): 0, (0,): 5}
    with pytest.raises(TropicalError, match="root of degree 2 of 5"):
        odd.roots()


class FlooredArrays(own.Floored):
    zero, dtype = -(10**9), np.int64
    add_arrays, mul_arrays, inv_arrays = np.maximum, np.add, np.negative

    def pow_arrays(self, x, r):
        return x * r.numerator // r.denominator


class FlooredBoxes(Opaque):
    def pow(self, x, r):
        return Sealed(math.floor(x.hidden * r))


@pytest.mark.parametrize(
    "call",
    [
        lambda: minimize_on_interval(own.Floored(), 1, 0, None).minimum,
        lambda: minimize_on_interval(own.Floored(), 10**20 + 1, 0, None).minimum,
        lambda: minimize_on_interval(own.Floored(), 1.0, 0.0, None).minimum,
        lambda: minimize_on_interval(FlooredArrays(), np.array([2, 1]), 0, 0).minimum,
        lambda: minimize_on_interval(FlooredBoxes(), Sealed(1), Sealed(0), Sealed(0)).minimum,
        lambda: Matrix(own.Floored(), [[None, 1], [0, None]]).eigenpairs(),
        # Over the reals the minimum is the whole number 0, but only at t = 1/2.
        lambda: derive("a*t^2 + b/t^2", "t").solve(own.Floored(), a=-1, b=1).minimum,
        lambda: minimize(Polynomial(own.Floored(), {2: -1, -2: 1})).minimum,
        lambda: minimize(Polynomial(own.Floored(), {2: np.array([-1]), -2: 1})).minimum,
    ],
)
def test_a_false_root_is_refused(call):
    with pytest.raises(TropicalError, match="it is no root"):
        call()


def test_a_true_root_of_a_floored_pow_is_taken():
    assert minimize_on_interval(own.Floored(), 4, 0, None).minimum == 2


@pytest.mark.parametrize("number", [float, np.float32, Decimal])
def test_a_rounded_root_is_no_false_one(number):
    class Boxed(Opaque):
        zero, one = Sealed(None), Sealed(number(1))

        def mul(self, x, y):
            return Sealed(x.hidden * y.hidden)

        def pow(self, x, r):
            return Sealed(x.hidden ** (number(r.numerator) / number(r.denominator)))

    root = Element(Boxed(), Sealed(number(2))) ** Fraction(1, 7)
    assert float(root.value.hidden) == pytest.approx(2 ** (1 / 7))


REALS = complete(max_plus)
extended = st.sampled_from([E, E, E, -3.0, -1.0, 0.0, 2.0, INF])


@pytest.mark.parametrize("ring", [REALS, complete(integer_max_plus)], ids=repr)
@given(a=squares(extended))
def test_every_star_exists_in_a_completion(ring, a):
    def sums(most):
        total = Matrix.identity(ring, 3)
        for _ in range(most):
            total = total @ total @ (Matrix(ring, a) + Matrix.identity(ring, 3))
        return total.to_numpy().astype(float)

    expected = np.where(sums(5) == sums(7), sums(5), INF).tolist()
    assert rows(Matrix(ring, a).star()) == expected
    least = SparseMatrix(ring, Matrix(ring, a)).solve_inequality(Matrix.identity(ring, 3)).least
    assert rows(least) == expected


@pytest.mark.parametrize("kind", [Matrix, SparseMatrix])
@settings(max_examples=10)
@given(a=squares(extended, 2), b=st.lists(extended, min_size=2, max_size=2))
def test_every_residual_exists_in_a_completion(kind, a, b):
    def greatest(column):
        fits = (
            x
            for x in [E, *range(-6, 7), INF]
            if all(REALS.mul(y, x) <= z for y, z in zip(column, b, strict=True))
        )
        return max(fits)

    assert rows(kind(REALS, Matrix(REALS, a)).residual(b)) == list(
        map(greatest, zip(*a, strict=True))
    )


@pytest.mark.parametrize(("last", "corner"), [(-0.3, 0), (-0.2999, INF)])
def test_rounding_alone_does_not_reach_the_top(last, corner):
    A = Matrix(REALS, [[E, 0.1, E], [E, E, 0.2], [last, E, E]])
    assert A.star()[0, 0] == corner


class OwnReals(PlainFloats):
    top = INF

    def mul(self, x, y):
        return E if E in (x, y) else x + y


@pytest.mark.parametrize("ring", [REALS, OwnReals(times=False)], ids=["shipped", "own"])
@pytest.mark.parametrize("kind", [Matrix, SparseMatrix])
def test_dividing_by_the_radius_leaves_no_top(ring, kind):
    A = kind(ring, Matrix(ring, [[0.1, 8.1], [-7.9, E]]))
    least = (A / A.spectral_radius()).solve_inequality([0.0, E]).least
    assert rows(least) == pytest.approx([0, -8])


@pytest.mark.parametrize(
    "ring",
    [PAIRS, complete(PAIRS), direct_product(REALS, REALS), direct_product(REALS, max_plus)],
    ids=repr,
)
def test_typed_decimals_tie_in_nested_structures(ring):
    a = [[E, 0.1, E], [E, E, 0.2], [-0.3, E, E]]
    assert rows(Matrix(ring, [[(x, x) for x in row] for row in a]).star())[0][:2] == [
        (0, 0),
        (0.1, 0.1),
    ]


def test_typed_whole_numbers_are_certain():
    large = 10**15
    there, back = (large, large), (1 - large, 1 - large)
    assert not Matrix(PAIRS, [[(E, E), there], [back, (E, E)]]).star_exists()
    assert len(Matrix(REALS, [[0, large], [-1 - large, 0]]).eigenpairs()) == 2
    assert Matrix(REALS, [[0, large], [1 - large, 0]]).has_unique_assignment()
    assert integer_max_plus(1e23).value == 10**23


HUGE = 10**20


@pytest.mark.parametrize(
    "a",
    [
        [[HUGE + 1, 0], [0, HUGE + 2]],
        [[1, E, HUGE - 3], [HUGE - 3, 0, HUGE - 3], [E, HUGE + 1, E]],
        [[E, 1, E], [E, E, 0.1], [0, E, Fraction(1, 7)]],
        [[-(2**53) + 3, 2**53 - 2], [3, 2]],
    ],
)
def test_a_completion_is_as_exact_as_its_base(a):
    own, base = Matrix(REALS, a), Matrix(max_plus, a)
    assert own.spectral_radius() == base.spectral_radius()
    assert len(own.eigenpairs()) == len(base.eigenpairs())
    assert rows((own / own.spectral_radius()).star()) == rows(
        (base / base.spectral_radius()).star()
    )


def test_a_light_cycle_among_huge_integers_gives_the_top():
    a = [[E, E, 0], [HUGE + 2, -HUGE - 2, E], [-3, 3 - HUGE, 3 - HUGE]]
    assert Matrix(REALS, a).star()[0, 0] == REALS.top


def test_a_double_root_stays_one_in_a_completion():
    a = [[-0.4, 474.5, 304.2], [E, E, -170.5], [-304.8, E, 0]]
    expected = Matrix(max_plus, a).characteristic_polynomial().roots()
    assert Matrix(REALS, a).characteristic_polynomial().roots() == expected


def test_numpys_integers_do_not_wrap_round():
    one, zero = np.int64(1), np.int64(0)
    assert (Matrix(own.Counting(), [[one, one], [one, zero]]) ** 100)[0, 0] == 573147844013817084101


def test_arrays_as_values_are_refused():
    ring = type("Blocks", (own.Counting,), {"one": np.eye(2), "zero": np.zeros((2, 2))})()
    with pytest.raises(TropicalError, match="as tuples"):
        check_laws(ring, [ring.one])


def test_the_top_as_an_entry():
    A = Matrix(REALS, [[1, INF], [2, E]])
    assert (A.determinant(), A.spectral_radius()) == (INF, INF)
    assert Matrix(REALS, [[1, INF], [E, 2]]).determinant() == 3


PARTIAL = [own.Pairs(), PAIRS]
each_partial = pytest.mark.parametrize("ring", PARTIAL, ids=["undeclared", "shipped"])
fractions = st.integers(-5, 5).map(Fraction)
pairs = st.tuples(fractions, fractions)


def side(value, k):
    """The k-th entry of each pair in nested lists."""
    if isinstance(value, list):
        return [side(x, k) for x in value]
    return None if value is None else value[k]


def holds_in_each_factor(solve, ring, values):
    def in_factor(k):
        try:
            return solve(max_plus, **{name: side(x, k) for name, x in values.items()})
        except InfeasibleError:
            return None

    each = [in_factor(0), in_factor(1)]
    if None in each:
        with pytest.raises(InfeasibleError):
            solve(ring, **values)
        return
    solution = solve(ring, **values)
    assert solution.minimum == tuple(x.minimum for x in each)
    assert all(x.contains(side(list(solution.point), k)) for k, x in enumerate(each))
    assert solution.contains(solution.point)
    assert "minimum" in str(solution.explain()) + str(solution)


@each_partial
@settings(max_examples=10)
@given(x=st.lists(pairs, min_size=5, max_size=5))
def test_the_papers_problems_hold_in_a_partial_order(ring, x):
    def interval(field, a, b, c, f, g):
        return minimize_on_interval(field, a, b, c, (f, g))

    def rectangle(field, a, b, c, d, f, g):
        return minimize_on_rectangle(field, a, b, c, d, [(f, g), (None, g)])

    values = dict(zip("abcf", x, strict=False), g=(x[3][0] + 2, x[3][1] + 5))
    holds_in_each_factor(interval, ring, values)
    holds_in_each_factor(rectangle, ring, values | {"d": x[4]})


SCALAR = derive("a/t + b*t*s + c/s^2", "t s", ["f <= t", "t*s <= g", "p <= s"])
WEIGHTED = derive("max_i(w_i*abs(x - r_i))", over="x", notation=max_plus)
VECTOR = derive(
    "x⁻Ax ⊕ x⁻p", "x", ["Bx ≤ x", "x ≤ h"], notation="paper", vectors="x p h", matrices="A B"
)
SPAN = derive("q⁻x x⁻p", "x", notation="paper", vectors="x p q")


@each_partial
@settings(max_examples=8)
@given(
    x=st.lists(pairs, min_size=6, max_size=6),
    a=squares(pairs, 2),
    b=squares(st.tuples(small, small), 2),
)
def test_derived_theorems_hold_in_a_partial_order(ring, x, a, b):
    holds_in_each_factor(SCALAR.solve, ring, dict(zip("abcfgp", x, strict=True)))
    holds_in_each_factor(
        lambda field, r: WEIGHTED.solve(field, r=r, w=[1, 2, 3]), ring, {"r": x[:3]}
    )
    holds_in_each_factor(VECTOR.solve, ring, {"A": a, "B": b, "p": x[:2], "h": x[2:4]})
    holds_in_each_factor(SPAN.solve, ring, {"p": x[:3], "q": x[3:]})


def test_a_product_of_floats_forgives_rounding():
    ring = direct_product(max_plus, max_times)
    A = Matrix(
        ring,
        [
            [ring.zero, (0.1, 2), ring.zero],
            [ring.zero, ring.zero, (0.2, 5)],
            [(0.7, 1), ring.zero, ring.zero],
        ],
    )
    assert (A / A.spectral_radius()).star_exists()
    assert not (A / (0.33, 2.2)).star_exists()


@each_partial
@pytest.mark.parametrize(("point", "inside"), [((-2, 1), True), ((-2, 3), False)])
def test_the_optimal_set_is_a_box_and_no_segment(ring, point, inside):
    solution = minimize_on_interval(ring, (1, 0), (0, 1), (3, 3))
    assert solution.contains((point,)) is inside
    with pytest.raises(TropicalError, match="vertices needs a linear order"):
        _ = solution.vertices


@each_partial
def test_values_that_cannot_be_compared(ring):
    x, y = Element(ring, (1, 0)), Element(ring, (0, 1))
    assert [x <= y, y <= x, x < y, x > y, x < x + y] == [False, False, False, False, True]
    assert Matrix(ring, [x]) != Matrix(ring, [y])
    assert Matrix(ring, [x]).meet([y])[0] == (0, 0)
    with pytest.raises(TropicalError, match="cannot be compared, so they hold no point"):
        minimize_on_interval(ring, x, x, x, (x, y))


@each_partial
@pytest.mark.parametrize("method", ["assignment", "eigenpairs", "critical_graph", "cycle_times"])
def test_a_comparison_is_refused_by_name(ring, method):
    A = Matrix(ring, [[(1, 0), (0, 1)], [(0, 1), (1, 0)]])
    with pytest.raises(
        TropicalError, match=rf"{method}\(\) needs a linear order.*still enough for"
    ):
        getattr(A, method)()


# For each column of the manual's table: a structure, and how it writes a number from -9 to 0.
COLUMNS = {
    "semiring": [
        (own.Words(2), lambda k: frozenset({"ab"[k % 2]})),
        (k_shortest(2), lambda k: (-k,)),
    ],
    "ordered": [(max_min, float)],
    "star": [(own.Logarithms(), lambda k: k - 1.0)],
    "inverses": [(integer_max_plus, int), (own.Integers(), int)],
    "partial": [(direct_product(max_plus, min_plus), lambda k: (k, 9 + k))],
    "complete": [(REALS, float)],
    "semifield": [(min_plus, lambda k: -k), (Opaque(), lambda k: Sealed(Fraction(k)))],
}
CALLS = {
    "`+`, `@`, `**`": lambda A, x: (A + A) @ A**2,
    "`EventSystem.simulate`": lambda A, x: EventSystem([None, A]).simulate(2),
    "`Polynomial`": lambda A, x: (Polynomial(A.semifield, {0: x, 1: x}) ** 2)(A),
    "`classes`": lambda A, x: (A.classes(), A.is_irreducible()),
    "`determinant`": lambda A, x: (A.determinant(), A.characteristic_polynomial()),
    "the same, of any size": lambda A, x: Matrix.identity(A.semifield, 13).determinant(),
    "`star`": lambda A, x: (A.star(), A.solve_inequality([x, x])),
    "a star for every matrix": lambda A, x: Matrix(
        A.semifield, [[above_one(A.semifield, x)]]
    ).star(),
    "`path`": lambda A, x: A.path(0, 1),
    "`/`, negative powers": lambda A, x: (A / x, Polynomial(A.semifield, {-1: x})(x)),
    "`residual`": lambda A, x: (A.residual([x, x]), A.is_solvable([x, x])),
    "a residual for every matrix": lambda A, x: Matrix.zeros(A.semifield, 1).residual([x]),
    "`assignment`": lambda A, x: (A.assignment(), A.basis(), A.critical_graph()),
    "`spectral_radius`": lambda A, x: A.spectral_radius(),
    "`eigenpairs`": lambda A, x: (A.eigenpairs(), A.characteristic_polynomial().roots()),
    "a theorem's `minimum`": lambda A, x: minimize_on_interval(A.semifield, x, A[0, 1], x).point,
    "`cases`": lambda A, x: (
        minimize_on_interval(A.semifield, x, A[0, 1], x).cases,
        minimize(Polynomial(A.semifield, {1: x, -1: x})),
    ),
}


def above_one(ring, x):
    if hasattr(ring, "inv"):
        return ring.inv(x)
    return {"log": 1.0, "k_shortest(2)": (-1,)}.get(ring.name, x)


def manual_cells():
    text = (Path(__file__).parents[1] / "docs" / "structures.md").read_text(encoding="utf-8")
    table = re.search(r"^\| operation .*?\n\n", text, re.M | re.S)[0].strip().splitlines()[2:]
    for row in table:
        operation, *cells = (cell.strip() for cell in row.strip("|").split("|"))
        (call,) = (call for start, call in CALLS.items() if operation.startswith(start))
        for column, cell in zip(COLUMNS, cells, strict=True):
            yield pytest.param(call, column, cell, id=f"{operation}-{column}")


@pytest.mark.parametrize(("call", "column", "cell"), list(manual_cells()))
def test_each_cell_of_the_manuals_table(call, column, cell):
    def works(ring, of, other):
        try:
            call(Matrix(ring, [[of(-8), of(-1)], [of(other), of(-7)]]), of(-2))
        except TropicalError:
            return False
        return True

    found = [works(*structure, other) for structure, other in every(COLUMNS[column], (-3, -4))]
    assert set(found) == {"yes": {True}, "no": {False}, "some": {True, False}}[cell]
