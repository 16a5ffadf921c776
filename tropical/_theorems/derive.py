"""A new theorem from a problem alone."""

from __future__ import annotations

from typing import Literal, TypeAlias, overload

from tropical._optimization.frontier import Order, is_frontier
from tropical._statements.reading import Constraints, Variables, listed, read_problems
from tropical._statements.vector_problem import is_in_vectors, read_vector_problems
from tropical._symbolic.expressions import Expression
from tropical._symbolic.parsing.texts import Notation
from tropical._theorems.derivation import Derivation
from tropical._theorems.scalar_derivation import ScalarDerivation
from tropical._theorems.several.derivations import FrontierDerivation, OrderedDerivation
from tropical._theorems.several.stages import ScalarStages, Stages, VectorStages
from tropical._theorems.theorem import Stated
from tropical._theorems.vectors.derivation import VectorDerivation

Several: TypeAlias = "list[str] | list[Expression] | list[Stated] | tuple[Stated, ...]"


@overload
def derive(
    objective: Several,
    over: Variables,
    where: Constraints = (),
    *,
    notation: Notation = None,
    vectors: Variables = (),
    matrices: Variables = (),
    order: Literal["pareto"] = "pareto",
) -> FrontierDerivation: ...
@overload
def derive(
    objective: Stated | Several,
    over: Variables,
    where: Constraints = (),
    *,
    notation: Notation = None,
    vectors: Variables = (),
    matrices: Variables = (),
    order: Order = "pareto",
) -> Derivation: ...
def derive(
    objective: Stated | Several,
    over: Variables,
    where: Constraints = (),
    *,
    notation: Notation = None,
    vectors: Variables = (),
    matrices: Variables = (),
    order: Order = "pareto",
) -> Derivation:
    """Solve 'minimise the objective over these variables where these hold', in closed form.

    The number of terms can square with each variable that is eliminated.

    The problem must be convex in the variables, but for terms such as (Cx)⁻p.
    Every other name is a parameter.

    Args:
        objective: Text, an abstract expression, or in ordinary notation a SymPy expression. A list
            holds several objectives.
        over: The variables, as in ``"x y"``.
        where: The constraints, which may be chains, and may end in ``for all i``.
        notation: As for ``parse``: ``"paper"``, a built-in semifield, or None for ``+`` as ⊕.
        vectors: The names that are columns, as in ``"x p q"``. In LaTeX, bold small letters are such.
        matrices: The names that are matrices. In LaTeX, bold capitals are such.
        order: For a list: ``"pareto"`` weighs two objectives against each other, and
            ``"lexicographic"`` minimises any number in turn.

    Returns:
        A ``Derivation``: a theorem that prints, solves on numbers, and is emitted as code. For a
        Pareto frontier it is a ``FrontierDerivation``.

    Raises:
        TropicalError: The problem is not convex, or its closed form is past the limit on terms.

    >>> d = derive("a/t + b*t + c", over=["t"], where=["f <= t <= g"])
    >>> d.minimum
    a^{1/2}b^{1/2} ⊕ ag⁻¹ ⊕ bf ⊕ c
    >>> d.solve(max_plus, a=1, b=2, c=0, f=-3, g=3).point
    (-0.5,)
    >>> d = derive("max_i(abs(x - r_i))", over="x", notation=max_plus)
    >>> d.definitions["a"].text(max_plus), d.minimum.text(max_plus)
    ('max_i(r_i)', '(a + b)/2')
    >>> derive("x⁻p ⊕ q⁻x", "x", "Bx ≤ x", notation="paper", vectors="x p q", matrices="B").minimum
    (q⁻B*p)^{1/2}
    """
    objectives = list(objective) if isinstance(objective, list | tuple) else [objective]
    as_frontier, over, where = is_frontier(len(objectives), order), listed(over), listed(where)
    declared = listed(vectors), listed(matrices)
    stages: Stages
    if any(map(any, declared)) or is_in_vectors(*objectives, *where):
        in_vectors = read_vector_problems(objectives, over, where, notation, declared)
        if len(objectives) == 1:
            return VectorDerivation(in_vectors[0])
        stages = VectorStages(in_vectors)
    else:
        problems = read_problems(objectives, over, where, notation)
        if len(objectives) == 1:
            return ScalarDerivation(problems[0])
        stages = ScalarStages(problems)
    return FrontierDerivation(stages) if as_frontier else OrderedDerivation(stages)
