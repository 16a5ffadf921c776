"""What tropical algebra solves: closed forms, derivations and proofs, location, schedules, ratings."""

from problems.event_systems import EventSystem, Simulation
from problems.interval import minimize_on_interval
from problems.location.inputs.geography import DistortionWarning
from problems.location.inputs.points import Points
from problems.location.locate import locate
from problems.location.solution import LocationSolution
from problems.location.summarize import summarize
from problems.location.summary import Summary
from problems.paper import formulas, prove
from problems.pseudoquadratic import minimize_pseudoquadratic
from problems.rating import Rating, rate
from problems.rectangle import minimize_on_rectangle
from problems.scheduling import Schedule, schedule
from tropical._publishing import keep_alive, publish
from tropical.solving import (
    Case,
    Derivation,
    DerivedTerm,
    Frontier,
    FrontierDerivation,
    InfeasibleError,
    NotAttainedError,
    Proof,
    PseudoquadraticSolution,
    Solution,
    derive,
    minimize,
)

__all__ = [
    "Case",
    "Derivation",
    "DerivedTerm",
    "DistortionWarning",
    "EventSystem",
    "Frontier",
    "FrontierDerivation",
    "InfeasibleError",
    "LocationSolution",
    "NotAttainedError",
    "Proof",
    "PseudoquadraticSolution",
    "Rating",
    "Schedule",
    "Simulation",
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
    "schedule",
    "summarize",
]

publish(__name__, __all__)

# Where a pickled Summary of format 1 looks for its classes.
keep_alive("problems._location.summary", Summary=Summary)
keep_alive("problems._location.inputs.points", Points=Points)
