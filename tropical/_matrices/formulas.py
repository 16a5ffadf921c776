"""Symbolic entries cannot be compared, so their results list all paths, cycles or permutations."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import combinations, pairwise, permutations

import numpy as np

from tropical._algebra.array_arithmetic import ArrayArithmetic, EntrywiseArrays
from tropical._algebra.arrays import Array, Mask, boxed, entrywise, object_array
from tropical._errors import TropicalError
from tropical._matrices.graphs.closure import divergence
from tropical._matrices.graphs.cycles import cycle_through
from tropical._matrices.graphs.graph import Cycle
from tropical._symbolic.arithmetic import FormulaArithmetic, Holds
from tropical._symbolic.formula import ONE, Formula, Product, Symbol, nodes, sum_of
from tropical._symbolic.reasoning.normal_form import EVERYWHERE, NoNormalForm, Region, Tidier
from tropical._symbolic.reasoning.regions import as_relation, region_of
from tropical._symbolic.relations import Inequality, Relation, all_of

LARGEST = 6

# Up to this many cycles, results are simplified under the condition that the star exists.
_FEW_CYCLES = 24


def elementary_cycles(edges: Mask) -> Iterator[list[int]]:
    """The nodes of each cycle that repeats none, from its lowest. The shortest come first."""
    for length in range(1, len(edges) + 1):
        for first, *others in combinations(range(len(edges)), length):
            for order in permutations(others):
                if all(edges[step] for step in pairwise([first, *order, first])):
                    yield [first, *order]


class Formulas:
    """The results for one square matrix of formulas."""

    def __init__(self, ops: ArrayArithmetic, a: Array) -> None:
        if len(a) > LARGEST:
            raise TropicalError(
                f"The matrix is {len(a)}×{len(a)}, and with symbols the limit is {LARGEST}×{LARGEST}, "
                "as the formula lists every path. Substitute numbers first."
            )
        self._ops, self._a, self._single = ops, a, _on_formulas(ops)
        self._edges = ~ops.is_zero(a)

    def _cycles(self) -> Iterator[Cycle]:
        return (cycle_through(self._a, nodes) for nodes in elementary_cycles(self._edges))

    def _walk(self, nodes: list[int]) -> Formula:
        return _item(self._ops.product_of(self._a[nodes[:-1], nodes[1:]]))

    def _existence(self) -> tuple[Relation, Region | None]:
        """The condition, and its region if it is small enough to be worked out."""
        cycles = list(self._cycles())
        each = [Inequality(_item(cycle.weight(self._ops)), ONE) for cycle in cycles]
        few = len(each) <= _FEW_CYCLES and not self._has_quotients
        with suppress(NoNormalForm):
            return all_of(each), region_of(all_of(each)) if few else None
        return all_of(each), None

    @cached_property
    def _has_quotients(self) -> bool:
        """Dividing by a sum splits every condition into many alternatives."""
        return any(
            exponent < 0 and not isinstance(base, Symbol)
            for node in nodes(*self._a.ravel().tolist())
            if isinstance(node, Product)
            for base, exponent in node.factors
        )

    def condition(self) -> Holds:
        """No cycle weighs more than 𝟙."""
        condition, region = self._existence()
        if region is not None and self._single.rules_out(condition):
            region = []
        return self._single.condition(condition if region is None else as_relation(region))

    def closure(self, star: bool) -> Array:
        """A* or A⁺ where they exist."""
        region = self._require_existence()
        size = len(self._a)
        entries = []
        for i, j in np.ndindex(size, size):
            others = [k for k in range(size) if k not in (i, j)]
            routes = (route for length in range(size) for route in permutations(others, length))
            paths = (self._walk([i, *route, j]) for route in routes)
            entries.append(ONE if star and i == j else sum_of(paths))
        return _tidied(object_array(entries, (size, size)), region)

    def _require_existence(self) -> Region:
        for cycle in () if self._has_quotients else self._cycles():
            if self._single.rules_out(Inequality(_item(cycle.weight(self._ops)), ONE)):
                raise divergence(self._ops, cycle)
        _, region = self._existence()
        if region is not None and not region:
            raise TropicalError(
                "The star diverges for all values of the symbols: some cycle is always above the "
                "unit. Lighten a cycle, or divide by spectral_radius()."
            )
        return region or EVERYWHERE

    def spectral_radius(self) -> Array:
        """⊕ of the means of all cycles."""
        return _tidied(boxed(sum_of(_item(c.mean(self._ops)) for c in self._cycles())))

    def determinant(self) -> Array:
        """⊕ of the weights of all permutations."""
        rows = list(range(len(self._a)))
        weights = (self._ops.product_of(self._a[rows, list(p)]) for p in permutations(rows))
        return _tidied(boxed(sum_of(map(_item, weights))))

    def characteristic_coefficients(self) -> Array:
        """Those of t⁰, t¹, …: ⊕ of the determinants of the principal submatrices of each size."""
        size, sums = len(self._a), []
        for kept in range(size, -1, -1):
            parts = (self._a[np.ix_(part, part)] for part in combinations(range(size), kept))
            sums.append(sum_of(_item(Formulas(self._ops, x).determinant()) for x in parts))
        return _tidied(object_array(sums))


def _item(value: Array) -> Formula:
    formula: Formula = value.item()
    return formula


def _tidied(values: Array, region: Region = EVERYWHERE) -> Array:
    return entrywise(Tidier(region), values)


def _on_formulas(ops: ArrayArithmetic) -> FormulaArithmetic:
    assert isinstance(ops, EntrywiseArrays) and isinstance(ops.scalar, FormulaArithmetic)
    return ops.scalar


def entrywise_at_most(ops: ArrayArithmetic, a: Array, b: Array) -> Holds:
    """The condition under which each formula is at most its counterpart."""
    return _on_formulas(ops).condition(
        all_of(map(Inequality, a.ravel().tolist(), b.ravel().tolist()))
    )
