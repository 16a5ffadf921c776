"""Old pickles name private paths, of their release and of NumPy. This keeps those paths alive."""

import importlib
import sys

import numpy as np

from tropical._algebra import family
from tropical._publishing import keep_alive
from tropical._semifields.abstract import abstract
from tropical._symbolic import formula
from tropical._symbolic.expressions import Expression


class _Attributes:
    """Takes the attributes of an object whose class is gone, for its owner to read."""


class _Definition:
    def __setstate__(self, state: dict[str, str | Expression]) -> None:
        name, body = state["name"], state["body"]
        assert isinstance(name, str) and isinstance(body, Expression)
        self.definition = formula.Definition(name, body._formula)


class _Node(Expression):
    """Each kind of node was a subclass of ``Expression``, with its parts as attributes."""

    def __setstate__(self, state: object) -> None:
        match state:
            case {"atom": atom}:
                self._formula = formula.Symbol(atom)
            case {"terms": terms}:
                self._formula = formula.Sum(tuple(term._formula for term in terms))
            case {"factors": factors}:
                self._formula = formula.Product(tuple((x._formula, power) for x, power in factors))
            case {"definition": old}:
                self._formula = formula.Named(old.definition)
            case {"lower": lower, "upper_inverse": upper_inverse, "alpha": alpha}:
                share = None if isinstance(alpha, Expression) else alpha
                self._formula = formula.Span(lower._formula, upper_inverse._formula, share)
        self.__class__ = Expression  # type: ignore[assignment]


def keep_format_1_alive() -> None:
    """For the values of ``tropical``."""
    nodes = dict.fromkeys(("Symbol", "Sum", "Product", "Named", "Span"), _Node)
    keep_alive("tropical._symbolic.expression", Atom=formula.Atom, Definition=_Definition, **nodes)
    keep_alive("tropical._symbolic.abstract", abstract=abstract)
    keep_alive("tropical._algebra.arithmetic", Arithmetic=_Attributes)
    keep_alive(family.__name__, _Dispatching=_Attributes)


def keep_numpy_2_paths_alive() -> None:
    """Formats 1 and 2 hold arrays. Those written with NumPy 2 name modules that NumPy 1 lacks."""
    for name in ("multiarray", "numeric") if np.__version__.startswith("1.") else ():
        sys.modules.setdefault(f"numpy._core.{name}", importlib.import_module(f"numpy.core.{name}"))
