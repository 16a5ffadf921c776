"""Random problems in vectors, each as text and as linear programmes that owe nothing to the library."""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from oracles import Programme

from problems import derive


class Form(NamedTuple):
    """(row⁻ matrix column)^power. A ``cover`` is ((matrix row)⁻ column)^power."""

    row: str
    matrix: str
    column: str
    power: Fraction = Fraction(1)
    cover: bool = False

    def __str__(self):
        row = f"({self.matrix}{self.row})⁻" if self.cover else f"{self.row}⁻{self.matrix}"
        return f"({row}{self.column})" + (f"^({self.power})" if self.power != 1 else "")


class Scalar(NamedTuple):
    name: str
    power: Fraction = Fraction(1)

    def __str__(self):
        return self.name + (f"^({self.power})" if self.power != 1 else "")


def _sum_text(terms):
    return " ⊕ ".join(" ⊗ ".join(map(str, term)) for term in terms)


class VectorCase:
    """A term is a list of factors. A constraint is a term and its bound, or a Form with M v ≤ u.

    Args:
        objectives: Each is a list of terms.
        constraints: As above.
        variables: Their names.
        shapes: For each name, the letters of its sizes, as in "nm", "n" or "".
    """

    def __init__(self, objectives, constraints, variables, shapes):
        self.objectives, self.constraints = objectives, constraints
        self.variables, self.shapes = variables, shapes
        self.where = [
            f"{x.matrix}{x.column} ≤ {x.row}"
            if isinstance(x, Form)
            else f"{_sum_text(x[:1])} ≤ {x[1]}"
            for x in constraints
        ]

    def __repr__(self):
        return f"{list(map(_sum_text, self.objectives))} over {self.variables} where {self.where}"

    def derived(self, **options):
        vectors, matrices = ([x for x, own in self.shapes.items() if len(own) == k] for k in (1, 2))
        texts = list(map(_sum_text, self.objectives))
        return derive(
            texts,
            self.variables,
            self.where,
            notation="paper",
            vectors=vectors,
            matrices=matrices,
            **options,
        )

    def limited(self):
        """Each constraint as a term that is at most 𝟙."""
        return [
            [x] if isinstance(x, Form) else [*x[0], Scalar(x[1], Fraction(-1))]
            for x in self.constraints
        ]

    def _forms(self):
        terms = [*itertools.chain(*self.objectives), *self.limited()]
        return [factor for term in terms for factor in term if isinstance(factor, Form)]

    def draw(self, chance, largest=3, zeros=0.25):
        """Values in max-plus. The constraints are slack enough to hold more often than not."""
        sizes = {x: chance.randint(1, largest) for x in "nmld"}
        limits = [x for x in self.constraints if isinstance(x, Form)]
        offsets = {x.matrix or x.column: -4 for x in limits} | {x.row: 4 for x in limits}
        offsets |= {x[1]: 12 for x in self.constraints if not isinstance(x, Form)}
        regular = {x.matrix if x.cover else x.row for x in self._forms()}
        values = {}
        for name, letters in self.shapes.items():
            share = 0 if name in regular or not letters else zeros
            table = np.empty([sizes[x] for x in letters], dtype=object)
            for place in np.ndindex(*table.shape):
                entry = chance.randint(-5, 5) + offsets.get(name, 0)
                table[place] = -math.inf if chance.random() < share else entry
            values[name] = table.tolist()
        lengths = [np.size(values.pop(name)) for name in self.variables]
        return Instance(self, values, lengths)


class Instance:
    """An affine function is an array of its constant and then its slopes."""

    def __init__(self, case, values, lengths):
        self.case, self.values, self.width = case, values, sum(lengths)
        axes = np.split(np.eye(self.width + 1)[1:], np.cumsum(lengths)[:-1])
        self._unknowns = dict(zip(case.variables, axes, strict=True))

    def given(self, copy):
        return {name: copy.of(value) for name, value in self.values.items()}

    def _constant(self, value):
        return np.array([value] + [0] * self.width, dtype=float)

    def _entries(self, name):
        if name in self._unknowns:
            return list(self._unknowns[name])
        return list(map(self._constant, np.atleast_1d(self.values[name])))

    def _choices(self, factor):
        """The factor is the least, over the choices, of the greatest of a choice's functions."""
        if isinstance(factor, Scalar):
            return [[self._entries(factor.name)[0] * float(factor.power)]]
        rows, columns = self._entries(factor.row), self._entries(factor.column)
        table = self.values.get(factor.matrix, np.where(np.eye(len(rows)), 0, -np.inf))
        if factor.cover:
            each = [
                [p - self._constant(c) - x for c, x in zip(row, rows, strict=True) if c > -np.inf]
                for p, row in zip(columns, table, strict=True)
            ]
        else:
            places = itertools.product(range(len(rows)), range(len(columns)))
            each = [[self._constant(table[i][j]) + columns[j] - rows[i]] for i, j in places]
        return [[f * float(factor.power) for f in own] for own in itertools.product(*each)]

    def _sum(self, terms):
        each = [
            [
                list(map(sum, itertools.product(*own)))
                for own in itertools.product(*map(self._choices, term))
            ]
            for term in terms
        ]
        return [[(f[0], f[1:]) for part in own for f in part] for own in itertools.product(*each)]

    def programmes(self, objective=0, levels=()):
        """The problem is their union. The ``levels`` pair the number of an objective with its bound."""
        rows = self._sum(self.case.limited())[0]
        for number, level in levels:
            rows += [(c - level, e) for c, e in self._sum(self.case.objectives[number])[0]]
        # A row that always holds, as there may be no other.
        rows.append((-1, np.zeros(self.width)))
        return [Programme(terms, rows) for terms in self._sum(self.case.objectives[objective])]

    def answer(self):
        """The status, and the programmes that attain the minimum."""
        every = self.programmes()
        if failed := [x.status for x in every if x.status != "solved"]:
            return failed[0], []
        least = min(x.minimum for x in every)
        return "solved", [x for x in every if x.minimum < least + 1e-9]


class _Author:
    """Writes one random problem."""

    def __init__(self, chance, count):
        self.chance = chance
        self.names = ["x", *chance.sample(["y", "z", "t", "s"], count - 1)]
        own = {"x": "n", "y": "m", "z": "n", "t": "", "s": ""}
        self.shapes = {name: own[name] for name in self.names}
        self.vectors = [name for name in self.names if own[name]]

    def parameter(self, shape):
        name = f"{'cpA'[len(shape)]}_{len(self.shapes)}"
        self.shapes[name] = shape
        return name

    def form(self, row, column):
        """Between two variables, or with None a parameter."""
        size = self.shapes[row or column]
        row, column = (
            x or self.parameter(self.chance.choice([size, size, "l"])) for x in (row, column)
        )
        shape = self.shapes[row] + self.shapes[column]
        needed = row == column or shape[0] != shape[1] or self.chance.random() < 0.2
        return Form(row, self.parameter(shape) if needed else "", column)

    def any_form(self):
        u, v = (self.chance.choice(self.vectors) for _ in range(2))
        return self.form(*self.chance.choice([(u, v), (u, None), (None, v)]))

    def power(self):
        return Fraction(self.chance.choice([1, 1, 1, 1, 1, 1, 2, "1/2"]))

    def term(self):
        u, v = (self.chance.choice(self.vectors) for _ in range(2))
        if self.chance.random() < 0.15:
            return [self.form(None, v), self.form(u, None)]
        return [self.any_form()._replace(power=self.power())]

    def objective(self):
        terms = [self.term() for _ in range(self.chance.randint(1, 2))]
        for name in self.names:
            if name in self.vectors:
                sides = self.chance.sample([(name, None), (None, name)], self.chance.randint(1, 2))
                terms += [[self.form(*pair)] for pair in sides]
            else:
                sign = self.chance.choice([1, -1])
                terms.append([self.any_form(), Scalar(name, sign * self.power())])
                terms.append([Scalar(self.parameter("")), Scalar(name, -sign * self.power())])
        return terms

    def constraint(self):
        if self.chance.random() < 0.15:
            return self.term(), self.parameter("")
        return self.any_form()

    def cover(self):
        name = self.chance.choice(self.vectors)
        matrix = self.parameter("d" + self.shapes[name])
        return [Form(name, matrix, self.parameter("d"), self.power(), cover=True)]


def random_case(chance, variables, objectives=1, cover=False):
    author = _Author(chance, variables)
    goals = [author.objective() for _ in range(objectives)]
    if cover:
        goals[0] += [author.cover(), *([author.form(None, x)] for x in author.vectors)]
    limits = [author.constraint() for _ in range(chance.randint(0, 3))]
    return VectorCase(goals, limits, author.names, author.shapes)


BOX = ["Bx ≤ x", "g ≤ x ≤ h"]
PUBLISHED = {
    "pseudoquadratic": ("x⁻Ax ⊕ x⁻p ⊕ q⁻x ⊕ r", "x", BOX),
    "chebyshev": ("x⁻p ⊕ q⁻x", "x", BOX),
    "span": ("(q⁻x)(x⁻p)", "x", BOX),
    "rank one": ("x⁻Ay ⊕ y⁻A⁻x", "x y", []),
    "approximation": ("(Cx)⁻p ⊕ q⁻Cx", "x", "Bx ≤ x"),
    "deviation": ("(q⁻Dx)((Cx)⁻p)", "x", "Bx ≤ x"),
}


def stated(objective, over="x", where=(), **options):
    """The letters x, y, p, q, g and h are vectors, and A to D are matrices."""
    text = f"{objective} {where}"
    vectors, matrices = ([x for x in letters if x in text] for letters in ("xypqgh", "ABCD"))
    return derive(
        objective, over, where, notation="paper", vectors=vectors, matrices=matrices, **options
    )
