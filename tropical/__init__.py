"""Tropical algebra over pluggable semifields: elements, laws, formulas, polynomials, matrices."""

from tropical._algebra.element import Element
from tropical._algebra.protocol import Semifield
from tropical._display.report import Report
from tropical._errors import TropicalError
from tropical._matrices.closure import DivergenceError
from tropical._matrices.critical_graph import CriticalGraph
from tropical._matrices.matrix import InequalitySolution, Matrix
from tropical._numbers.radical import Radical
from tropical._polynomials.polynomial import Constraint, Polynomial, variables
from tropical._publishing import publish
from tropical._semifields.builtin import max_plus, max_times, min_plus, min_times
from tropical._semifields.laws import LawFailure, LawReport, check_laws
from tropical._semifields.lexicographic import lexicographic
from tropical._semifields.transport import isomorphism, transported
from tropical._symbolic.abstract import abstract
from tropical._symbolic.conditions import Condition
from tropical._symbolic.decide import Verdict, expand, is_at_most, is_equal, simplify
from tropical._symbolic.expression import Expression

__version__ = "0.1.0"

__all__ = [
    "Condition",
    "Constraint",
    "CriticalGraph",
    "DivergenceError",
    "Element",
    "Expression",
    "InequalitySolution",
    "LawFailure",
    "LawReport",
    "Matrix",
    "Polynomial",
    "Radical",
    "Report",
    "Semifield",
    "TropicalError",
    "Verdict",
    "abstract",
    "check_laws",
    "expand",
    "is_at_most",
    "is_equal",
    "isomorphism",
    "lexicographic",
    "max_plus",
    "max_times",
    "min_plus",
    "min_times",
    "simplify",
    "transported",
    "variables",
]

publish(__name__, __all__)
