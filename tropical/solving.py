"""For authors of solvers: solutions, derivations, proofs, workspaces, and the general solver's rows."""

from tropical._algebra.element import is_zero, where
from tropical._algebra.rows import Row
from tropical._algebra.workspace import Workspace
from tropical._derivation.flat import DerivedTerm
from tropical._matrices.operators import MatrixLike
from tropical._numbers.common_unit import CommonUnit
from tropical._numbers.exact import as_exact
from tropical._numbers.float_arrays import as_floats
from tropical._numbers.kinds import Kind, as_array, is_batch, kind_of
from tropical._numbers.real import Number
from tropical._optimization.bounds import Box, Pair, read_bounds, read_point
from tropical._optimization.frontier import Frontier
from tropical._optimization.minimize import minimize, minimize_rows
from tropical._optimization.optimum import InfeasibleError, NotAttainedError
from tropical._optimization.pseudoquadratic import PseudoquadraticSolution
from tropical._optimization.search import RowTable
from tropical._optimization.segment import Alpha
from tropical._optimization.solution import Case, Piecewise, Solution
from tropical._proofs.proof import Proof, prove_theorem
from tropical._publishing import publish
from tropical._symbolic.arithmetic import Holds
from tropical._theorems.derivation import Derivation
from tropical._theorems.derive import derive
from tropical._theorems.several.derivations import FrontierDerivation

__all__ = [
    "Alpha",
    "Box",
    "Case",
    "CommonUnit",
    "Derivation",
    "DerivedTerm",
    "Frontier",
    "FrontierDerivation",
    "Holds",
    "InfeasibleError",
    "Kind",
    "MatrixLike",
    "NotAttainedError",
    "Number",
    "Pair",
    "Piecewise",
    "Proof",
    "PseudoquadraticSolution",
    "Row",
    "RowTable",
    "Solution",
    "Workspace",
    "as_array",
    "as_exact",
    "as_floats",
    "derive",
    "is_batch",
    "is_zero",
    "kind_of",
    "minimize",
    "minimize_rows",
    "prove_theorem",
    "read_bounds",
    "read_point",
    "where",
]

publish(__name__, __all__)
