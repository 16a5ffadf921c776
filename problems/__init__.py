"""What tropical algebra solves: closed forms, derivations and proofs, location, and ratings."""

from problems._general.minimize import minimize
from problems._general.optimum import InfeasibleError, NotAttainedError
from problems._general.pseudoquadratic import PseudoquadraticSolution, minimize_pseudoquadratic
from problems._general.rating import Rating, rate
from problems._location.inputs.geography import DistortionWarning
from problems._location.locate import locate
from problems._location.solution import LocationSolution
from problems._location.summarize import summarize
from problems._location.summary import Summary
from problems._solvers.interval import minimize_on_interval
from problems._solvers.rectangle import minimize_on_rectangle
from problems._solvers.solution import Case, Solution
from problems._theorems.derivation import Derivation, DerivedTerm, derive
from problems._theorems.formulas import formulas
from problems._theorems.proof import Proof, prove
from tropical._publishing import publish

__all__ = [
    "Case",
    "Derivation",
    "DerivedTerm",
    "DistortionWarning",
    "InfeasibleError",
    "LocationSolution",
    "NotAttainedError",
    "Proof",
    "PseudoquadraticSolution",
    "Rating",
    "Solution",
    "Summary",
    "derive",
    "formulas",
    "locate",
    "minimize",
    "minimize_on_interval",
    "minimize_on_rectangle",
    "minimize_pseudoquadratic",
    "prove",
    "rate",
    "summarize",
]

publish(__name__, __all__)
