"""One of each kind of value whose pickles must open in every later release.

The files in ``stored`` hold what commits c61269f (format 1) and cd6e993 (format 2) made of
``values()``, under the protocols 2 and 5. Never write them again. When a release changes a format,
run this file with that release to add the next one:
``python -c "import stored_values; stored_values.write(NUMBER)"``.
"""

import math
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import sympy
from fields import PAPER, Opaque, PlainFloats, Sealed

from problems import derive, locate, minimize, minimize_on_rectangle, summarize
from tropical import (
    Element,
    Matrix,
    Polynomial,
    SparseMatrix,
    abstract,
    lexicographic,
    max_plus,
    max_times,
    min_plus,
    min_times,
    parse,
    transported,
    variables,
)

FOLDER = Path(__file__).with_name("stored")
GAP = -math.inf
SINCE_FORMAT_2 = ["SparseMatrix", "Matrix with rounding", "Expression with numbers and families"]


def used(value, use):
    """Using a value fills caches, which an early release stored along with it."""
    use(value)
    return value


def values():
    x = sympy.Symbol("x")
    a, b, c, d, f, g, p, q = abstract.symbols("a b c d f g p q")
    solved = minimize_on_rectangle(abstract, a, b, c, d, [(f, g), (p, q)])
    root = max_times.pow(Fraction(12), Fraction(1, 3))
    pairs, scaled = lexicographic(2), transported(max_plus, math.exp, math.log, name="scaled")
    t, s = variables(min_plus, "t s")
    many = {(k / 4 - 10,): -(k % 7) / 2 for k in range(80)}
    return {
        "semifield": [max_plus, min_plus, max_times, min_times, abstract, pairs, scaled],
        "Element": [
            max_plus(1.5),
            min_plus(Fraction(1, 3)) * 2,
            max_times(root),
            min_times(min_times.zero),
            max_plus(np.array([1.0, GAP])),
            max_plus(x) + 1,
            abstract(a + b),
            pairs((1, 2)),
            scaled(2.0),
            Element(Opaque(), Sealed(Fraction(3))),
            Element(PlainFloats(times=True), 2.0),
        ],
        "Radical": [root, root**0.5 / 7],
        "Expression": [
            a,
            abstract.zero,
            abstract.one,
            (a * b) ** 0.5 + c / (f + g),
            solved.minimum,
            solved.cases[4].point[1],
            derive("2.5/t + b*t + -3", "t").minimum,
            derive("a/t + b*t + c", "t", "f <= t").solution[0].upper,
        ],
        "Matrix": [
            Matrix(max_plus, [[3, 7], [2, GAP]]),
            Matrix(min_plus, [1.5, 2]),
            Matrix(max_plus, [[1, 2], [3, 4]]).T @ [[0.1], [0.2]],
            Matrix(max_times, [[Fraction(1, 2), root], [1, 0]]),
            Matrix(max_plus, [[x, 1], [0, GAP]]),
            Matrix(abstract, [[a, b], [c, abstract.zero]]),
            Matrix(pairs, [[(1, 2), (0, 0)], [pairs.zero, (1, 3)]]),
            Matrix(scaled, [[1.0, 2.0], [0.0, 4.0]]),
            Matrix(Opaque(), [[Sealed(Fraction(1))]]),
            Matrix.zeros(max_plus, 0, 3),
        ],
        "Polynomial": [
            Polynomial(max_plus, {(-1, -1): 17, (1, Fraction(-1, 2)): 4}),
            Polynomial(max_plus, {(0.5,): 1, (2,): GAP}, "z"),
            Polynomial(max_times, {}),
            (t + Fraction(1, 2) / s) * t,
            used(Polynomial(max_plus, many), minimize),
            Polynomial(max_plus, {1: x, -1: 2}),
            Polynomial(abstract, {1: a, -1: b}),
            Polynomial(pairs, {1: (1, 2)}),
            Polynomial(Opaque(), {2: Sealed(Fraction(1))}),
        ],
        "Summary": [
            summarize(PAPER),
            used(summarize(np.array(PAPER) / 10, addends=np.arange(11.0)), locate),
            summarize([(Fraction(1, 3), 2, 5), (4, 4, 0)], metric="chebyshev"),
            summarize(PAPER[:4]) + summarize(PAPER[4:]),
            used(summarize([(x, 1), (2, 3)]), locate),
        ],
        "SparseMatrix": [
            SparseMatrix(max_plus, ([7, 0, 4], ([0, 1, 1], [1, 0, 1])), (3, 3)),
            SparseMatrix(min_plus, ([0.1, 0.7], ([0, 1], [1, 0]))) / (1 / 3),
            SparseMatrix(max_times, ([Fraction(1, 2), root], ([0, 0], [0, 2]))),
            SparseMatrix(Opaque(), ([Sealed(Fraction(1))], ([0], [0]))),
            SparseMatrix(max_plus, ([], ([], [])), (2, 0)),
        ],
        "Matrix with rounding": [
            Matrix(field, [[1000.1, 2], [3, 1 / 3]]) / (1000 / 7)
            for field in (max_plus, min_times, PlainFloats(times=False))
        ],
        "Expression with numbers and families": [
            parse("max(a + 2.5, b - 1/3)", max_plus),
            parse("sqrt(2)*a/3", min_times),
            parse("sum_i((r_i*a)^w_i)"),
        ],
    }


def write(number):
    made = values()
    by_protocol = {protocol: pickle.dumps(made, protocol) for protocol in (2, 5)}
    with (FOLDER / f"format-{number}.pickle").open("xb") as file:
        pickle.dump(by_protocol, file, 3)
