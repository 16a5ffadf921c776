"""A theorem as the source of a short solver that needs no library."""

from collections.abc import Sequence
from functools import partial

from tropical._algebra.ties import rounding_error
from tropical._derivation.forms import DerivedForms
from tropical._derivation.weighted import (
    WeightedGroup,
    at_level,
    level_unit,
    minimum_of,
    weighted_groups,
)
from tropical._display.report import Report
from tropical._errors import TropicalError
from tropical._numbers.real import RealSemifield
from tropical._statements.closed_form import ClosedForm
from tropical._statements.problem import ProblemStatement
from tropical._symbolic.families import free_indices, weights_in
from tropical._symbolic.formula import (
    Atom,
    Definition,
    Formula,
    Member,
    Named,
    Span,
    Symbol,
    atoms,
    definitions,
)
from tropical._symbolic.printing import Printer
from tropical._symbolic.relations import Inequality, conjuncts
from tropical._writing.languages import C, Python, beyond
from tropical._writing.sentences import problem_lines
from tropical._writing.translation import Translation, is_steeper, may_overflow

_LANGUAGES: dict[str, type[Python | C]] = {"python": Python, "c": C}

_LARGEST_LOGARITHM = 745
_STEEPEST_SLOPE = 1000


class SolverSource:
    """The checks, the definitions in order, and then each variable in the middle of its bounds."""

    def __init__(
        self, problem: ProblemStatement, form: ClosedForm, field: RealSemifield, language: str
    ) -> None:
        if not isinstance(language, str) or language.lower() not in _LANGUAGES:
            raise TropicalError(f"There is no language {language!r}. Give 'python' or 'c'.")
        self._language = _LANGUAGES[language.lower()](problem.names, problem.leading_axis)
        self._problem, self._field, self._form = problem, field, form.with_open_ends()
        self._in_logarithms = not field._signature.additive and may_overflow(self._form.roots())
        self._writer = Translation(self._language, field, self._in_logarithms)

    def _in_order(self, named: list[Definition]) -> list[Definition]:
        return named

    def _define(self, *roots: Formula) -> None:
        """Compute the definitions that are still missing. Those with an index are written in place."""

        def is_done(node: Formula) -> bool:
            return isinstance(node, Named) and self._writer.is_declared(node.definition.name)

        for definition in self._in_order(definitions(*roots, skip=is_done)):
            if not is_done(Named(definition)) and not free_indices(definition.body):
                self._writer.assign(definition.name, definition.body)

    def _check_feasibility(self) -> None:
        self._define(*self._form.feasibility.sides())
        sign, broken = beyond(self._writer.greater), []
        for condition in conjuncts(self._form.feasibility):
            if not isinstance(condition, Inequality) or condition.tight:
                raise TropicalError(
                    "code() takes only inequalities joined by & in feasible_if. Write it so, or use solve()."
                )
            first, second = condition.sides()
            left, right = map(self._writer.formula, (first, second))
            if isinstance(first, Symbol) and isinstance(second, Symbol):
                number = self._writer.number
                broken.append(f"{number(first.atom)} {sign} {number(second.atom)}")
            elif self._in_logarithms:
                # Logarithms round even where the inputs and their products are exact.
                slack = self._beyond_by(rounding_error(_LARGEST_LOGARITHM))
                broken.append(f"{left.text} {sign} {right.text} {slack}")
            else:
                broken.append(f"{left.text} {sign} {right.text}")
        if broken:
            self._language.refuse_if(broken, "no point meets the constraints")

    def _beyond_by(self, amount: float) -> str:
        return f"{'+' if self._writer.greater == 'max' else '-'} {amount:.1g}"

    def _solve(self, name: str) -> Sequence[Formula]:
        """Compute the minimum under its name. The result is the point."""
        self._check_feasibility()
        self._define(self._form.minimum)
        return self._form.point

    def source(self) -> str:
        """The function ``solve``."""
        form, writer = self._form, self._writer
        assert isinstance(form.minimum, Named)
        coordinates = self._solve(name := form.minimum.definition.name)
        self._define(*coordinates)
        for variable, x in zip(form.variables, coordinates, strict=True):
            if isinstance(x, Span):
                middle = writer.middle(x.lower, x.upper_inverse**-1)
                self._language.assign(writer.declare(variable.name), middle.text)
            else:
                writer.assign(variable.name, x)
        problem = Report(problem_lines(self._problem, Printer.of(self._field)))
        comment = problem.replace("≤", "<=").replace("≥", ">=").splitlines()
        if self._in_logarithms:
            comment.append(
                "It computes on logarithms, so that no power leaves the range of a double."
            )
        point = [writer.result(variable.name) for variable in form.variables]
        return self._language.function(comment, writer.result(name), point)


class DerivedSource(SolverSource):
    """A derived theorem may have weights, whose minimum is searched for."""

    def __init__(self, forms: DerivedForms, field: RealSemifield, language: str) -> None:
        super().__init__(forms.problem, forms.nested(spelt_out=True), field, language)
        self._forms = forms

    def _in_order(self, named: list[Definition]) -> list[Definition]:
        return self._forms.in_order(named)

    def _check_weights(self) -> None:
        writer, least = self._writer, dict[str, str]()
        for atom in weights_in(*self._forms.problem.roots):
            if not isinstance(atom.meaning, Member):
                least[atom.name] = writer.number(atom)
            elif atom.meaning.family not in least:
                loops = [writer.loop(index, Symbol(atom)) for index in atom.meaning.letters]
                each = self._language.over("min", loops, partial(writer.number, atom))
                least[atom.meaning.family] = each.text
        if least:
            self._language.refuse_if(
                [f"{x} <= 0" for x in least.values()], "a weight is not positive"
            )

    def _pick(self, group: WeightedGroup, picked: WeightedGroup, level: Formula) -> None:
        """Put the member that beats the level most into the group's coefficient and weight."""
        writer, language = self._writer, self._language
        (index,), excess = group.indices, group.excess(level)
        place = language.identifiers.like(f"member_{group.atom.name}")
        loop = writer.loop(index, excess)
        language.assign_place(place, writer.greater, loop, lambda: writer.formula(excess).text)
        with writer.at_member(index, place):
            assert isinstance(picked.coefficient, Symbol)
            coefficient, weight = writer.formula(group.coefficient), writer.weight(*group.weight)
            for atom, value in (
                (picked.coefficient.atom, coefficient),
                (picked.weight.known[0], weight),
            ):
                language.assign(writer.declare(atom.name, atom.name.replace(" ", "_")), value.text)

    def _search_minimum(self, name: str, groups: list[WeightedGroup]) -> None:
        """As ``solve`` does: μ of one member from each family, until no other member beats it."""
        writer, forms = self._writer, self._forms
        picked = {group.atom: group.one_member() for group in groups}
        minimum = minimum_of(forms.collection, forms.elimination.steps.terms, picked)
        used = set(atoms(minimum))
        groups = [x for x in groups if not used.isdisjoint(atoms(picked[x.atom].coefficient))]
        self._define(minimum)
        for group in groups:
            writer.hoist(group.coefficient)
        level = Atom("the level")

        def found() -> str:
            for group in groups:
                self._pick(group, picked[group.atom], Symbol(level))
            return writer.formula(minimum).text

        mu = writer.declare(name)
        # A little beyond μ, or a member with a tiny weight could hide the others behind its rounding.
        self._language.improve(
            mu, writer.declare(level.name, "level"), writer.greater, found, self._raised(mu)
        )

    def _raised(self, mu: str) -> str:
        """μ and its rounding error."""
        size = self._language.extremum("max", [mu, f"-{mu}"]).text
        return f"{mu} {self._beyond_by(rounding_error(1))}*{size}"

    def _point_at_raised_level(self, name: str) -> Sequence[Formula]:
        """A tiny weight magnifies the rounding of μ until bounds cross. Just beyond μ, they do not."""
        collection, writer = self._forms.collection, self._writer
        raised, level = self._raised(writer.number(Atom(name))), Symbol(Atom("the raised level"))
        self._language.assign(writer.declare(level.atom.name, "raised"), raised)
        # Where μ would only enter the coefficients to leave them again, it would drown their digits.
        unit = level_unit(collection, level)
        meanings = collection.definitions | at_level(collection, level, unit)
        form = self._forms.nested(spelt_out=False).with_minimum(unit)
        return form.substituted(meanings).with_open_ends().point

    def _solve(self, name: str) -> Sequence[Formula]:
        self._check_weights()
        self._check_feasibility()
        if families := [x for x in weighted_groups(self._forms.collection).values() if x.indices]:
            self._search_minimum(name, families)
        self._define(self._form.minimum)
        if is_steeper(self._form.roots(), _STEEPEST_SLOPE):
            return self._point_at_raised_level(name)
        return self._form.point
