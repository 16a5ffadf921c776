"""From a user's values to a theorem's solution."""

from collections.abc import Sequence
from typing import TypeVar

from problems._solvers.bounds import lift_interval
from problems._solvers.numeric import NumericSolution
from problems._solvers.solution import Solution
from problems._solvers.symbolic import SymbolicSolution
from problems._solvers.theorem import Theorem
from tropical import Semifield, TropicalError
from tropical._algebra.workspace import batch_shape, workspace

T = TypeVar("T")


def solve(
    theorem: type[Theorem],
    semifield: Semifield[T],
    coefficients: Sequence[object],
    pairs: Sequence[tuple[object, object]],
    variables: Sequence[str],
) -> Solution[T]:
    """Check the input, and run the theorem in the arithmetic that suits it."""
    space = workspace(
        semifield, [*coefficients, *(end for pair in pairs for end in pair)], ties=True
    )
    if space.batch and space.symbolic:
        raise TropicalError(
            "Symbols and arrays cannot be mixed. Substitute into the result instead."
        )
    remedy = "The theorem excludes that; minimize() takes such a problem."
    operands = [
        space.lift_nonzero(value, name, remedy)
        if name in theorem.nonzero
        else space.lift(value, name)
        for value, name in zip(coefficients, theorem.coefficients, strict=True)
    ]
    for pair, name in zip(pairs, variables, strict=True):
        operands += lift_interval(space, pair, name)
    if space.symbolic:
        return SymbolicSolution(space, theorem, operands, variables)
    names = theorem.coefficients + theorem.limits
    shape = batch_shape(dict(zip(names, operands, strict=True))) if space.batch else ()
    return NumericSolution(space, theorem, operands, variables, shape)
