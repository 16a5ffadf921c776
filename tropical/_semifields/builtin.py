"""Max-plus, min-plus, max-times and min-times, on every kind of number."""

from functools import cached_property
from typing import TYPE_CHECKING

from tropical._algebra.array_arithmetic import EntrywiseArrays
from tropical._algebra.choice import Needs
from tropical._numbers.kinds import Kind, Undecided, gathered, is_batch, kind_of, plain_of
from tropical._numbers.real import RealSemifield
from tropical._numbers.signature import Signature

if TYPE_CHECKING:
    from tropical._symbolic.sympy_bridge import SympyArithmetic


class BuiltinSemifield(RealSemifield):
    """A semifield of real numbers, which takes SymPy's symbols too. Call it to make an ``Element``."""

    def __init__(self, signature: Signature, description: str) -> None:
        super().__init__(signature)
        # Pickle looks for the name of an instance in its module.
        self.__module__, self.__doc__ = "tropical", description

    def __reduce__(self) -> str:
        return repr(self)

    @cached_property
    def _symbolic(self) -> "SympyArithmetic":
        from tropical._symbolic.sympy_bridge import SympyArithmetic

        return SympyArithmetic(self._exact)

    def _choose(self, values: list[object], needs: Needs) -> object:
        if set(map(type, values)) <= {float}:
            return self._choose_numbers(Kind.FLOAT, values, needs, needs.batch)
        kind = max(map(kind_of, values), default=Kind.FLOAT)
        batch = needs.batch or any(map(is_batch, values))
        if kind == Kind.UNDECIDED:
            entries = (plain_of(x) for value in values for x in gathered(value, "A batch").flat)
            return next(x for x in entries if isinstance(x, Undecided)).arithmetic_in(self, batch)
        if kind == Kind.SYMBOLIC:
            return EntrywiseArrays(self._symbolic, gathered) if batch else self._symbolic
        return self._choose_numbers(kind, values, needs, batch)


max_plus = BuiltinSemifield(
    Signature(maximum=True, additive=True),
    """The reals with ⊕ = max, ⊗ = +, 𝟘 = −∞ and 𝟙 = 0: longest paths, schedules and location.

    >>> max_plus(3) * 4 + 5
    Element(max_plus, 7)
    """,
)
min_plus = BuiltinSemifield(
    Signature(maximum=False, additive=True),
    """The reals with ⊕ = min, ⊗ = +, 𝟘 = +∞ and 𝟙 = 0: shortest paths. Its order is reversed.

    >>> min_plus(3) * 4 + 5
    Element(min_plus, 5)
    """,
)
max_times = BuiltinSemifield(
    Signature(maximum=True, additive=False),
    """The reals from 0 up with ⊕ = max, ⊗ = ×, 𝟘 = 0 and 𝟙 = 1: likeliest paths and ratings.

    >>> max_times(3) * 4 + 5
    Element(max_times, 12)
    """,
)
min_times = BuiltinSemifield(
    Signature(maximum=False, additive=False),
    """The positive reals with ⊕ = min, ⊗ = ×, 𝟘 = +∞ and 𝟙 = 1. Its order is reversed.

    >>> min_times(3) * 4 + 5
    Element(min_times, 5)
    """,
)
