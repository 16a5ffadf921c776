"""The theorem for objectives that are minimised in turn, and that for the Pareto frontier of two."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from typing import Literal, TypeVar

from tropical._algebra.protocol import Semifield
from tropical._algebra.structures.traits import linear_order, require_semifield
from tropical._derivation.flat import Bound, DerivedTerm
from tropical._display.report import Line, Report, as_theorem, heading, lead_in, line
from tropical._display.values import concatenated, joined, show_name
from tropical._numbers.real import Number
from tropical._optimization.frontier import Frontier, naming_objective
from tropical._optimization.solution import Solution
from tropical._symbolic.expressions import Condition, Expression
from tropical._symbolic.printing import Printer
from tropical._theorems.derivation import Derivation
from tropical._theorems.scalar_derivation import most_cases
from tropical._theorems.several.stages import Stages
from tropical._theorems.solved_problem import Given
from tropical._theorems.vectors.derivation import no_code
from tropical._writing.sentences import TheoremParts

T = TypeVar("T")


class StagedDerivation(Derivation):
    """The last stage gives the minimum and the points, and the first says when there are any."""

    def __init__(self, stages: Stages) -> None:
        self._stages = stages
        self._purposes: dict[str, str] = {}

    def _add(self, name: str, objective: int, levels: Mapping[int, str], purpose: str) -> None:
        self._purposes[name] = purpose
        with naming_objective(objective):
            self._stages.add(name, objective, levels)

    @property
    def _last(self) -> Derivation:
        return list(self._stages.derived.values())[-1]

    @property
    def variables(self) -> tuple[str, ...]:
        return self._last.variables

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(self._stages.parameters)

    @property
    def definitions(self) -> dict[str, Expression]:
        each = (stage.definitions for stage in self._stages.derived.values())
        return {name: formula for own in each for name, formula in own.items()}

    @property
    def terms(self) -> tuple[DerivedTerm, ...]:
        return self._last.terms

    @property
    def minimum(self) -> Expression:
        return self._stages.closed(list(self._stages.derived)[-1])

    @property
    def feasibility(self) -> Condition:
        return next(iter(self._stages.derived.values())).feasibility

    @property
    def solution(self) -> tuple[Bound, ...]:
        return self._last.solution

    @abstractmethod
    def _theorem_lines(
        self, semifield: Semifield[T] | None, parts: Mapping[str, TheoremParts]
    ) -> list[Line]: ...

    def _minima(self, parts: Mapping[str, TheoremParts]) -> list[Line]:
        first = next(iter(parts.values()))
        lines = first.opening
        for name, own in parts.items():
            coefficients = () if own is first else own.coefficients
            lines += [lead_in(self._purposes[name], " is given by"), *coefficients, *own.minimum]
        return lines

    def theorem(
        self,
        semifield: Semifield[T] | None = None,
        *,
        cases: bool | None = None,
        expanded: bool = False,
    ) -> Report:
        stages, most = self._stages, most_cases(bool(cases))
        parts = {name: stages.parts(name, semifield, expanded, most) for name in stages.derived}
        return Report(as_theorem(self._theorem_lines(semifield, parts)))

    def explain(self, semifield: Semifield[T] | None = None) -> Report:
        lines = [
            line(
                "Each objective is minimised alone. A level of another one is a constraint like the rest."
            )
        ]
        for name, stage in self._stages.derived.items():
            lines += [
                heading(self._purposes[name], ": ", show_name(name)),
                *stage.explain(semifield).lines,
            ]
        return Report(lines)

    def _report(self) -> Report:
        return self.theorem(self._stages.ordinary)

    def code(
        self, semifield: Semifield[Number], language: Literal["python", "c"] = "python"
    ) -> str:
        raise no_code()


class OrderedDerivation(StagedDerivation):
    """Each minimum becomes a constraint on the objectives after it."""

    def __init__(self, stages: Stages) -> None:
        super().__init__(stages)
        stem = stages.names.stem("θμν")
        self._levels = [stages.names.like(f"{stem}_{k + 1}") for k in range(stages.count)]
        for k, name in enumerate(self._levels):
            purpose = f"The best value of objective {k + 1}"
            self._add(name, k, dict(enumerate(self._levels[:k])), purpose)

    def _theorem_lines(
        self, semifield: Semifield[T] | None, parts: Mapping[str, TheoremParts]
    ) -> list[Line]:
        opening = self._stages.statement(semifield, ", in this order,", self._levels)
        return [*opening, *self._minima(parts), *parts[self._levels[-1]].closing()]

    def _solved(self, semifield: Semifield[T], values: Mapping[str, object]) -> Solution[T]:
        return self._stages.in_turn(semifield, values)


class FrontierDerivation(StagedDerivation):
    """The Pareto frontier of two objectives as a formula. ``derive`` makes one.

    Its ``minimum`` is β, the least second objective among the points whose first is at most the
    ``level``. That is one more parameter of the formula.

    >>> d = derive(["x⁻Ax", "x⁻Cx"], "x", notation="paper", vectors="x", matrices="A C")
    >>> d.minimum, d.level_range
    (λ((α⁻¹A)*C), (λ(A), λ((β_0⁻¹C)*A)))
    """

    def __init__(self, stages: Stages) -> None:
        super().__init__(stages)
        alpha, beta = stages.names.stem("αξη"), stages.names.stem("βζψ")
        self._level, self._ends = alpha, [stages.names.like(f"{alpha}_{k}") for k in (0, 1)]
        self._name, self._best = beta, stages.names.like(f"{beta}_0")
        self._add(self._ends[0], 0, {}, "The best first objective")
        self._add(self._best, 1, {}, "The best second objective")
        self._add(self._ends[1], 0, {1: self._best}, "The best first objective that goes with it")
        self._add(beta, 1, {0: alpha}, "The frontier")

    @property
    def level(self) -> str:
        """The name of the level, which is α unless the problem uses that."""
        return self._level

    @property
    def level_range(self) -> tuple[Expression, Expression]:
        """The levels at which the frontier starts and ends."""
        return self._stages.closed(self._ends[0]), self._stages.closed(self._ends[1])

    def _theorem_lines(
        self, semifield: Semifield[T] | None, parts: Mapping[str, TheoremParts]
    ) -> list[Line]:
        levels = [self._level, *parts]
        (start, end), alpha, beta = (
            map(show_name, self._ends),
            show_name(self._level),
            show_name(self._name),
        )
        at_most = (
            Printer.of(semifield).at_most if self._stages.has_ordinary_notation else Printer.at_most
        )
        curve = line(
            "It consists of the pairs ",
            concatenated("(", alpha, ", ", beta, ")"),
            " of values of the two objectives, for ",
            joined(at_most, [start, alpha, end]),
            ".",
        )
        opening = self._stages.statement(semifield, " together", levels)
        return [
            *opening,
            *self._minima(parts),
            curve,
            *parts[self._name].closing("The points of each pair"),
        ]

    def _solved(self, semifield: Semifield[T], values: Mapping[str, object]) -> Frontier[T]:  # type: ignore[override]
        with linear_order(require_semifield(semifield, "A frontier"), "A frontier"):
            return self._stages.frontier(semifield, values)

    def solve(self, semifield: Semifield[T], /, **values: Given[T]) -> Frontier[T]:  # type: ignore[override]
        """The frontier for these ``values``, which are single numbers of any ``semifield``."""
        return self._solved(semifield, values)
