"""Keeping other libraries from doing ordinary arithmetic on tropical values."""

import sys
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from tropical._errors import TropicalError

# These compare, count or move entries, and fill in no 0 or 1 of their own.
_HARMLESS = frozenset(
    "allclose append argmax argmin argsort argwhere around array2string "  # noqa: SIM905
    "array_equal array_equiv array_repr array_split array_str atleast_1d atleast_2d atleast_3d "
    "block broadcast_arrays broadcast_to column_stack concatenate copy copyto count_nonzero delete "
    "diag diag_indices_from diagonal empty_like expand_dims flatnonzero flip fliplr flipud "
    "full_like histogram hsplit hstack insert isclose iscomplex iscomplexobj isin isneginf "
    "isposinf isreal isrealobj may_share_memory moveaxis nan_to_num ndim nonzero ones_like ravel "
    "real imag repeat reshape result_type roll rot90 round save savetxt savez savez_compressed "
    "shape shares_memory size sort split squeeze stack swapaxes take take_along_axis tile "
    "transpose unique vsplit vstack where zeros_like".split()
)
_PRODUCTS = ("dot", "multiply", "_matmul_dispatch", "_mul_dispatch")


class Tropical:
    """An object whose own operators win over those of NumPy, pandas and SymPy."""

    __slots__ = ()
    __array_ufunc__ = None
    __pandas_priority__ = 5000
    _op_priority = 100.0


def _refusal(operation: str) -> TropicalError:
    return TropicalError(
        f"{operation} would do ordinary arithmetic on a tropical matrix. Make both sides a Matrix "
        "and use +, @ and its methods; or call to_numpy() first, if ordinary arithmetic is meant."
    )


def _plain(value: object) -> object:
    if isinstance(value, list | tuple):
        entries = map(_plain, value)
        return list(entries) if isinstance(value, list) else tuple(entries)
    return np.asarray(value) if isinstance(value, Tropical) else value


def on_plain_arrays(
    function: Callable[..., object], arguments: Sequence[object], options: Mapping[str, object]
) -> object:
    """The result of a NumPy function that does no arithmetic; the refusal of any other."""
    plain = list(map(_plain, arguments))
    pads_with_zeros = function is np.diag and np.asarray(plain[0]).ndim == 1
    if function.__name__ not in _HARMLESS or pads_with_zeros:
        raise _refusal(f"numpy.{function.__name__}")
    return function(*plain, **{name: _plain(value) for name, value in options.items()})


def refuse_foreign_product() -> None:
    """Called from ``__array__``. The products of pandas and SciPy ask nothing else of an operand."""
    caller = sys._getframe(1).f_back
    if caller is not None and caller.f_code.co_name in _PRODUCTS:
        library = caller.f_globals.get("__name__", "").partition(".")[0]
        if library in ("pandas", "scipy"):
            raise _refusal(f"A product in {library}")
