"""Tropical algebra over pluggable semifields: elements, laws, formulas, polynomials, matrices."""

from tropical._algebra.element import Element
from tropical._algebra.protocol import Semifield, Semiring
from tropical._cases.table import CaseRow, CaseTable, case_table
from tropical._display.report import Report
from tropical._errors import TropicalError
from tropical._matrices.cycle_ratio import CycleRatio, DeadlockError, cycle_ratio
from tropical._matrices.graphs.closure import DivergenceError
from tropical._matrices.graphs.critical_graph import CriticalGraph
from tropical._matrices.matrix import InequalitySolution, Matrix
from tropical._matrices.sparse import SparseMatrix
from tropical._numbers.radical import Radical
from tropical._polynomials.curve import Curve, CurveEdge
from tropical._polynomials.polynomial import Constraint, Factorization, Polynomial
from tropical._polynomials.variables import variables
from tropical._publishing import publish
from tropical._semifields.abstract import abstract
from tropical._semifields.builtin import max_plus, max_times, min_plus, min_times
from tropical._semifields.completion import complete
from tropical._semifields.decide import Verdict, expand, is_at_most, is_equal, simplify
from tropical._semifields.direct_product import direct_product
from tropical._semifields.generic import define, generic, sqrt
from tropical._semifields.integers import integer_max_plus
from tropical._semifields.laws import LawFailure, LawReport, check_laws
from tropical._semifields.lexicographic import lexicographic
from tropical._semifields.semirings import boolean, max_min
from tropical._semifields.shortest import k_shortest
from tropical._semifields.transport import isomorphism, transported
from tropical._stored import keep_format_1_alive, keep_numpy_2_paths_alive
from tropical._symbolic.expressions import Condition, Expression
from tropical._symbolic.parsing.texts import parse
from tropical._theorems.theorem import Theorem, When, attains, span

__version__ = "0.1.0"

__all__ = [
    "CaseRow",
    "CaseTable",
    "Condition",
    "Constraint",
    "CriticalGraph",
    "Curve",
    "CurveEdge",
    "CycleRatio",
    "DeadlockError",
    "DivergenceError",
    "Element",
    "Expression",
    "Factorization",
    "InequalitySolution",
    "LawFailure",
    "LawReport",
    "Matrix",
    "Polynomial",
    "Radical",
    "Report",
    "Semifield",
    "Semiring",
    "SparseMatrix",
    "Theorem",
    "TropicalError",
    "Verdict",
    "When",
    "abstract",
    "attains",
    "boolean",
    "case_table",
    "check_laws",
    "complete",
    "cycle_ratio",
    "define",
    "direct_product",
    "expand",
    "generic",
    "integer_max_plus",
    "is_at_most",
    "is_equal",
    "isomorphism",
    "k_shortest",
    "lexicographic",
    "max_min",
    "max_plus",
    "max_times",
    "min_plus",
    "min_times",
    "parse",
    "simplify",
    "span",
    "sqrt",
    "transported",
    "variables",
]

publish(__name__, __all__)
keep_format_1_alive()
keep_numpy_2_paths_alive()
