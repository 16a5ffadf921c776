"""Max-plus, min-plus, max-times and min-times, on every kind of number."""

from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias, Union, cast

import numpy as np
from numpy.typing import NDArray

from tropical._algebra.family import Family
from tropical._algebra.protocol import Semifield
from tropical._algebra.ties import floats_suffice
from tropical._algebra.workspace import Workspace
from tropical._errors import TropicalError
from tropical._numbers.exact import ExactWorkspace, NumberArrayWorkspace, RoundedWorkspace
from tropical._numbers.float_arrays import FloatArrays, FloatArrayWorkspace
from tropical._numbers.floats import FloatWorkspace, floats_among
from tropical._numbers.kinds import Kind, is_batch, kind_of
from tropical._numbers.radical import Radical
from tropical._numbers.signature import Signature
from tropical._numbers.wide import WideArrays, WideWorkspace, needs_wide

if TYPE_CHECKING:
    import sympy

Number: TypeAlias = Union[float, Fraction, Decimal, Radical, NDArray[np.generic], "sympy.Expr"]


class BuiltinSemifield(Family[Number]):
    """A semifield of real numbers. Call it to make an ``Element``."""

    def __init__(self, signature: Signature) -> None:
        # Pickle looks for the name of an instance in this module.
        self.__module__ = "tropical"
        super().__init__(signature.name, signature.zero, signature.one)
        self._signature = signature
        semifield = cast("Semifield[object]", self)
        self._floats = FloatWorkspace(semifield, signature)
        self._exact = ExactWorkspace(semifield, signature)
        self._rounded = RoundedWorkspace(semifield, signature)
        self._float_arrays = FloatArrayWorkspace(semifield, FloatArrays(signature))

    def __reduce__(self) -> str:
        return repr(self)

    @cached_property
    def _symbolic(self) -> Workspace:
        from tropical._symbolic.sympy_bridge import SympyWorkspace

        return SympyWorkspace(self._exact)

    def _workspace(
        self, values: list[object], exact: bool, batch: bool, degree: float, ties: bool
    ) -> Workspace:
        kind = max(map(kind_of, values), default=Kind.FLOAT)
        batch = batch or any(map(is_batch, values))
        if kind >= Kind.EXACT:
            single = self._symbolic if kind == Kind.SYMBOLIC else self._exact
            return NumberArrayWorkspace(single) if batch else single
        wide = not self._signature.additive and needs_wide(values, degree)
        if not batch:
            unrounded = exact or wide or kind == Kind.UNROUNDED
            if unrounded or (
                ties and not floats_suffice(floats_among(values), self._signature.additive)
            ):
                return self._rounded
            return self._floats
        if wide:
            return WideWorkspace(cast("Semifield[object]", self), WideArrays(self._signature))
        return self._float_arrays


max_plus = BuiltinSemifield(Signature(maximum=True, additive=True))
min_plus = BuiltinSemifield(Signature(maximum=False, additive=True))
max_times = BuiltinSemifield(Signature(maximum=True, additive=False))
min_times = BuiltinSemifield(Signature(maximum=False, additive=False))

BUILTINS = {field.name: field for field in (max_plus, min_plus, max_times, min_times)}


def require_builtin(semifield: object, purpose: str) -> BuiltinSemifield:
    """One of the four, for a job that needs ordinary numbers."""
    if isinstance(semifield, BuiltinSemifield):
        return semifield
    raise TropicalError(
        f"{purpose} needs max_plus, min_plus, max_times or min_times, "
        f"but the semifield is {getattr(semifield, 'name', repr(semifield))}."
    )
