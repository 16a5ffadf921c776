"""The closed forms, location, general problems and derivations."""

import ctypes
import itertools
import math
import operator
import subprocess
import tempfile
import tracemalloc
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from measuring import Result, best_times, faster, numpy_alone, python, shown, under, within
from scipy.optimize import linprog

from problems import derive, locate, minimize, minimize_on_rectangle
from tropical import Matrix, Polynomial, generic, max_plus, sqrt

SIGNS = np.array([(-1, -1), (1, -1), (-1, 1), (1, 1)], dtype=float)


def highs(coefficients, exponents, bounds=((None, None),) * 2):
    """A call that minimises the greatest coefficient + exponents · x. Building its input is not timed."""
    matrix, right = (
        np.column_stack([exponents, -np.ones(len(exponents))]),
        -np.asarray(coefficients),
    )
    return lambda: linprog([0, 0, 1], matrix, right, bounds=[*bounds, (None, None)]).fun


def highs_location(points, weights):
    exponents = (weights[:, None, None] * SIGNS).reshape(-1, 2)
    return highs(-(exponents * points.repeat(4, axis=0)).sum(axis=1), exponents)


def solved(solution):
    """A solution computes its optimal set on demand, so every timing demands it."""
    _ = solution.vertices
    return solution.minimum


def agreeing(ours, peer):
    assert math.isclose(ours(), peer(), rel_tol=1e-7)
    return ours, "HiGHS", peer


def by_hand(a, b, c, d, f, g, p, q):
    u = np.maximum(np.maximum((a + c) / 2, a - q), c + p)
    v = np.maximum(np.maximum((b + d) / 2, b - q), d + p)
    w = np.maximum(a + d, b + c) / 2
    mu = np.maximum(np.maximum((u + v) / 2, w), np.maximum(u - g, v + f))
    ends = np.maximum(u - mu, f), np.minimum(mu - v, g)
    return mu, [(t, np.maximum(np.maximum(a - t, b + t) - mu, p)) for t in ends]


def closed_forms() -> Iterator[Result]:
    bounds = [(4.0, 10.0), (3.0, 9.0)]
    pair = agreeing(
        lambda: solved(minimize_on_rectangle(max_plus, 17.0, 4.0, 7.0, -8.0, bounds)),
        highs([17, 4, 7, -8], SIGNS, bounds),
    )
    yield faster("(7), one instance", *pair, at_least=10)
    yield faster(
        "the same, with its `point`",
        lambda: minimize_on_rectangle(max_plus, 17.0, 4.0, 7.0, -8.0, bounds).point,
        *pair[1:],
        at_least=10,
    )
    a, b, c, d, f, g, p, q = np.random.default_rng(0).normal(size=(8, 10**6))
    g, q = f + abs(g), p + abs(q)

    def batch():
        return solved(minimize_on_rectangle(max_plus, a, b, c, d, [(f, g), (p, q)]))

    assert np.allclose(batch(), by_hand(a, b, c, d, f, g, p, q)[0])
    yield within(
        "(7), a batch of 10⁶",
        batch,
        "hand-written NumPy",
        lambda: by_hand(a, b, c, d, f, g, p, q),
        1.5,
    )
    derived = derive("a/(t*s) + b*t/s + c*s/t + d*t*s", "t s", "f <= t <= g, p <= s <= q")
    for task, values in (
        ("one instance", (17.0, 4.0, 7.0, -8.0, 4.0, 10.0, 3.0, 9.0)),
        ("a batch of 10⁶", (a, b, c, d, f, g, p, q)),
    ):
        named, box = dict(zip("abcdfgpq", values, strict=True)), [values[4:6], values[6:]]
        yield within(
            f"the derived (7), {task}",
            lambda named=named: solved(derived.solve(max_plus, **named)),
            "`minimize_on_rectangle`",
            lambda values=values, box=box: solved(
                minimize_on_rectangle(max_plus, *values[:4], box)
            ),
            1.5,
        )


def location() -> Iterator[Result]:
    generator = np.random.default_rng(0)
    points = generator.random((10**7, 2))
    x, y = points.T
    few, more, weights = points[: 10**5], points[: 10**6], generator.random(10**6) + 0.5

    def plain():
        return (x + y).max(), (y - x).max(), (x - y).max(), (-x - y).max()

    with numpy_alone():
        yield faster(
            "`locate`, 10⁷ points, NumPy alone",
            lambda: solved(locate(points)),
            "four `max`",
            plain,
            3,
        )
        tracemalloc.start()
        locate(points)
        extra = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        yield Result("the same: extra memory", f"{extra:.1f} MB", target="≤ 32 MB", met=extra <= 32)
        pair = agreeing(lambda: solved(locate(few)), highs_location(few, np.ones(len(few))))
        yield faster("`locate`, 10⁵ points, NumPy alone", *pair, at_least=1000)
    yield within(
        "`locate`, 10⁷ points, Numba",
        lambda: solved(locate(points)),
        "`points.max()`",
        points.max,
        1.5,
    )

    def weighted(some):
        return lambda: solved(locate(some, weights=weights[: len(some)]))

    yield faster(
        "`locate`, 10⁵ weighted points",
        *agreeing(weighted(few), highs_location(few, weights[: 10**5])),
        at_least=30,
    )
    yield within("`locate`, 10⁶ weighted points", weighted(more), "10⁵ of them", weighted(few), 12)


def regions() -> Iterator[Result]:
    points = np.random.default_rng(0).random((100, 2)) + 3

    def within_coast(corners):
        angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
        radii = 1 + 0.2 * np.sin(9 * angles) + 0.02 * np.sin(700 * angles)
        coast = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
        return lambda: solved(locate(points, within=coast))

    few, more = within_coast(10**5), within_coast(10**6)
    yield under("`locate` in a region with 10⁵ corners", few, 2)
    yield within("the same with 10⁶ corners", more, "10⁵ of them", few, 12)

    def within_spikes(corners, shift=0):
        angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
        radii = 1 + np.random.default_rng(1).random(corners)
        spikes = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
        return lambda: solved(locate(points - shift, within=spikes))

    few, more = within_spikes(10**5), within_spikes(10**6)
    yield under("`locate` in a spiky region with 10⁵ corners", few, 2)
    yield within("the same with 10⁶ spiky corners", more, "10⁵ of them", few, 12)
    yield under("10⁵ spiky corners, with the points among the spikes", within_spikes(10**5, 2.4), 2)


def rectilinear(width):
    names = [f"x{k}" for k in range(width)]
    patterns = enumerate(itertools.product("/*", repeat=width))
    terms = [f"a{i}" + "".join(map(str.__add__, signs, names)) for i, signs in patterns]
    return lambda: derive(" + ".join(terms), names, [f"f_{x} <= {x} <= g_{x}" for x in names]).terms


def general() -> Iterator[Result]:
    generator = np.random.default_rng(0)
    exponents, coefficients = generator.normal(size=(10**5, 2)), generator.normal(size=10**5)
    terms = dict(zip(map(tuple, exponents.tolist()), coefficients.tolist(), strict=True))
    polynomial = Polynomial(max_plus, terms)
    pair = agreeing(lambda: solved(minimize(polynomial)), highs(coefficients, exponents))
    yield faster("`minimize`, 10⁵ monomials", *pair, at_least=10)
    yield under("building that `Polynomial` from a dict", lambda: Polynomial(max_plus, terms))
    for width, count, seconds in ((2, 10, 0.5), (3, 38, 5), (4, 256, 60), (5, 8344, 60)):
        yield under(
            f"`derive`, the {count} terms in {width} dimensions", rectilinear(width), seconds
        )
    own, other = best_times(
        lambda: python("-m", "problems", "formulas", "rectangle"),
        lambda: python("-c", "import sympy"),
    )
    peer, ratio = f"`import sympy`: {shown(other)}", f"{own / other:.2f}× the time"
    yield Result(
        "`tropical formulas rectangle`", shown(own), peer, ratio, "< 2× + 1 s", own < 2 * other + 1
    )


def emitted() -> Iterator[Result]:
    task = "emitted C, 10⁶ weighted points"
    derivation = derive("max_i(w_i*(|x - r_i| + |y - s_i|) + h_i)", "x y", notation=max_plus)
    with tempfile.TemporaryDirectory() as folder:
        command = ["cc", "-O2", "-shared", "-fPIC", "-o", f"{folder}/solve.so", "-xc", "-", "-lm"]
        try:
            subprocess.run(command, input=derivation.code(max_plus, "c").encode(), check=True)
        except OSError:
            yield Result(task, "skipped: it needs a C compiler")
            return
        solve = ctypes.CDLL(f"{folder}/solve.so").solve
    solve.restype = ctypes.c_double
    lists = dict(zip("rswh", np.random.default_rng(0).random((4, 10**6)) + 0.5, strict=True))
    arguments = [lists[name].ctypes.data_as(ctypes.c_void_p) for name in derivation.parameters]
    points = np.column_stack([lists["r"], lists["s"]])

    def in_c():
        return solve(10**6, *arguments, (ctypes.c_double * 2)())

    def located():
        return locate(points, addends=lists["h"], weights=lists["w"]).minimum

    assert math.isclose(in_c(), located())
    own, other = best_times(in_c, located)
    peer, ratio = f"`locate`: {shown(other)}", f"{own / other:.2f}× the time"
    yield Result(task, shown(own), peer, ratio, "< 1 s", own < 1)


class Bare:
    """The least that a wrapper with an operator can do."""

    __slots__ = ("value",)

    def __init__(self, value):
        self.value = value

    def __mul__(self, other):
        return Bare(self.value + other.value)


def repeated(operation, x, y, times=1000):
    def call():
        for _ in range(times):
            operation(x, y)

    return call


def framework() -> Iterator[Result]:
    @generic
    def valley(a, b, c, f, g):
        return sqrt(a * b) + a / g + b * f + c

    a, b, c, f, g = np.random.default_rng(0).normal(size=(5, 10**6))

    def by_numpy():
        return np.maximum(np.maximum(np.maximum((a + b) / 2, a - g), b + f), c)

    assert np.array_equal(valley(max_plus, a, b, c, f, g), by_numpy())
    yield within(
        "a user's `@generic` formula, a batch of 10⁶",
        lambda: valley(max_plus, a, b, c, f, g),
        "hand-written NumPy",
        by_numpy,
        1.5,
    )

    @generic
    def with_powers(a, b, c, g):
        return (a * b**2) ** Fraction(1, 3) + a / g**2 + c

    def powers_by_numpy():
        return np.maximum(np.maximum((a + 2 * b) / 3, a - 2 * g), c)

    assert np.array_equal(with_powers(max_plus, a, b, c, g), powers_by_numpy())
    yield within(
        "one with powers and a cube root",
        lambda: with_powers(max_plus, a, b, c, g),
        "hand-written NumPy",
        powers_by_numpy,
        1.5,
    )
    yield within(
        "1,000 products of two float `Element`s",
        repeated(operator.mul, max_plus(1.5), max_plus(2.5)),
        "a bare wrapper class",
        repeated(operator.mul, Bare(1.5), Bare(2.5)),
        3,
    )
    x, y = np.random.default_rng(0).normal(size=(2, 4, 4))
    yield within(
        "1,000 products of 4×4 matrices",
        repeated(operator.matmul, Matrix(max_plus, x), Matrix(max_plus, y)),
        "NumPy's broadcast expression",
        repeated(lambda x, y: (x[:, :, None] + y).max(axis=1), x, y),
        3,
    )
