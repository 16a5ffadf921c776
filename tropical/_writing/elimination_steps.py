"""A derivation's proof: each inequality of the elimination, and why the others are not needed."""

from collections.abc import Sequence
from fractions import Fraction

from tropical._derivation.forms import DerivedForms
from tropical._display.report import Line, heading, line
from tropical._display.values import Math, concatenated, joined, show_name
from tropical._optimization.elimination import Derived
from tropical._symbolic.formula import ONE, Atom, Formula, Named, Symbol, definitions, product_of
from tropical._symbolic.printing import Printer
from tropical._symbolic.reasoning.certificates import certificate
from tropical._symbolic.reasoning.monomials import Monomial, product, single
from tropical._symbolic.reasoning.normal_form import sum_formula
from tropical._symbolic.relations import Inequality
from tropical._writing.sentences import definition_lines, problem_lines, range_line

MOST_JUSTIFIED = 2000


def _root(combination: Derived) -> int:
    return combination.level or min(combination.coefficient.powers.values())


class _Proof:
    def __init__(self, forms: DerivedForms, printer: Printer) -> None:
        self._forms, self._printer = forms, printer
        self._elimination, self._steps = forms.elimination, forms.elimination.steps
        self._mu = printer.formula(forms.nested(spelt_out=False).minimum)
        self._numbers: dict[int, str] = {}
        self._defined = {definition.name for definition in forms.coefficients}

    def _number(self, combination: Derived) -> str:
        return self._numbers[combination.coefficient.support]

    def _at_most_mu(self, left: Monomial) -> Math:
        return joined(self._printer.at_most, [self._printer.formula(left.formula()), self._mu])

    def _inequality(self, combination: Derived) -> Math:
        elimination = self._elimination
        powers = zip(map(single, elimination.problem.variables), combination.exponents, strict=True)
        coefficient = elimination.monomial(self._steps.coefficient(combination, 1))
        left = product([(coefficient, 1), *powers]).power(Fraction(1, _root(combination)))
        return (
            self._at_most_mu(left)
            if combination.level
            else self._printer.condition(left.inequality())
        )

    def _listed(self, stage: int) -> list[Line]:
        lines = []
        for c in self._steps.stages[stage]:
            if (support := c.coefficient.support) not in self._numbers:
                self._numbers[support] = f"({len(self._numbers) + 1})"
                parents = self._steps.parents[stage - 1][support] if stage else ()
                origin = f", from {' and '.join(map(self._number, parents))}" if parents else ""
                lines.append(line(f"{self._number(c)} ", self._inequality(c), origin, level=1))
        return lines

    def _combination(self, parts: Sequence[tuple[Math, Fraction]]) -> Math:
        """A product of powers of inequalities, which in a plus semifield is a sum of multiples."""
        powers = [(Symbol(Atom(str(k))), share) for k, (_, share) in enumerate(parts)]
        return self._printer.showing({str(k): shown for k, (shown, _) in enumerate(parts)}).formula(
            product_of(powers)
        )

    def _left_out(self, step: int) -> list[Line]:
        pairs = self._steps.left_out(step)
        if not pairs:
            return []
        if len(pairs) > MOST_JUSTIFIED:
            return [
                line(
                    f"The other {len(pairs)} pairs are too many to list. Each uses all the original "
                    "inequalities of one that is kept, and more. Dividing that one out as far as "
                    "possible, and repeating, writes it as a product of powers of those that are kept."
                )
            ]
        lines = [line("Each other pair gives a combination of inequalities that are kept:")]
        for lower, upper in pairs:
            whole, parts = self._steps.decomposed(step, lower, upper)
            shares = [
                (Math(self._number(c), self._number(c)), share * _root(c) / _root(whole))
                for c, share in parts
            ]
            opening = f"{self._number(lower)} and {self._number(upper)} give "
            lines.append(
                line(
                    opening,
                    self._inequality(whole),
                    ", which is ",
                    self._combination(shares),
                    level=1,
                )
            )
        return lines

    def _named(self, formulas: Sequence[Formula]) -> list[Line]:
        new = self._forms.in_order(d for d in definitions(*formulas) if d.name not in self._defined)
        self._defined.update(definition.name for definition in new)
        if not new:
            return []
        opening = line(
            "Inequalities with equal exponents are collected under a name. Multiplied out, a name has "
            "their coefficients, and perhaps those of further pairs, which hold as well:"
        )
        return [opening, *definition_lines(self._printer, new)]

    def _step(self, step: int) -> list[Line]:
        elimination, nesting = self._elimination, self._forms.nesting
        k = len(self._steps.bounds) - 1 - step
        variable, bounds = elimination.problem.variables[k], self._steps.bounds[k]
        lower, upper_inverse = (
            [elimination.limit(c, k) for c in bounds if sign * c.exponents[k] > 0]
            for sign in (-1, 1)
        )
        used = ", ".join(map(self._number, bounds))
        new = self._listed(step + 1)
        return [
            heading("Eliminate ", show_name(variable.name)),
            line(f"The inequalities {used} say that" if bounds else "No inequality is left on it:"),
            range_line(
                self._printer,
                variable.name,
                sum_formula(lower) if lower else None,
                sum_formula(upper_inverse) ** -1 if upper_inverse else None,
            ),
            line(
                "Such a value exists just when no lower bound passes an upper bound. This adds",
                ":" if new else " nothing.",
            ),
            *new,
            *self._left_out(step),
            *self._named([*nesting.stages[step + 1].values(), nesting.carried[step + 1]]),
        ]

    def _implied(self, claims: Sequence[Monomial], facts: Sequence[Monomial]) -> list[Line]:
        """Each claim as a combination of the facts. All are monomials that are at most 𝟙."""
        lines = []
        mu = self._elimination.mu

        def stated(monomial: Monomial) -> Math:
            if monomial.exponent(mu):
                return self._at_most_mu(monomial.times(single(mu)))
            return self._printer.condition(Inequality(monomial.formula(), ONE))

        for claim in claims:
            if claim in facts:
                lines.append(line(stated(claim), " is part of a term that is kept", level=1))
                continue
            shares = certificate(claim, facts)
            parts = [(concatenated("(", stated(fact), ")"), share) for fact, share in shares]
            reason = (
                (" follows from ", self._combination(parts))
                if parts
                else (" holds by its numbers",)
            )
            lines.append(line(stated(claim), *reason, level=1))
        return lines

    def _conclusion(self) -> list[Line]:
        elimination, nesting = self._elimination, self._forms.nesting
        lines = [
            heading("Conclusion"),
            line(
                "No variable is left. The inequalities without ",
                self._mu,
                " say when the problem is feasible, and the others give the best possible value.",
            ),
        ]
        implied = self._implied(
            [x for x in elimination.conditions if x not in elimination.feasibility],
            elimination.feasibility,
        )
        mu = single(elimination.mu)
        facts = [*(term.over(mu) for term in nesting.kept_terms), *nesting.conditions]
        implied += self._implied([term.over(mu) for term in nesting.dropped_terms], facts)
        if implied:
            lines += [line("These are not needed:"), *implied, line("What remains is")]
        lines += definition_lines(
            self._printer, definitions(self._forms.nested(spelt_out=False).minimum)[-1:]
        )
        lines.append(
            line(
                "With this value, the bounds above, read from the last to the first, "
                "give every optimal point."
            )
        )
        return lines

    def _weights(self) -> tuple[list[Line], list[Line]]:
        """What a weighted problem adds before the elimination, and after it."""
        forms, printer = self._forms, self._printer
        at_level = [
            forms.spelt_out(Symbol(atom))
            for atom, x in forms.collection.sources.items()
            if x[0].weight
        ]
        named = [x.definition for x in at_level if isinstance(x, Named)]
        self._defined.update(definition.name for definition in named)
        before = [
            line(
                "Fix ",
                self._mu,
                ". A weight is positive, so undoing it keeps the order, and the "
                "weighted terms say the same as unweighted ones with",
            ),
            *definition_lines(printer, named),
        ]
        after = [
            heading("Solving for ", self._mu),
            line(
                "In each inequality that is left, put in one member of each weighted family. ",
                self._mu,
                " then stands on the greater side to a positive power, so the inequality holds "
                "from one value on. The last of these values, over all members, is",
            ),
            *definition_lines(printer, forms.steps_to(forms.nested(spelt_out=True).minimum)),
        ]
        return before, after

    def lines(self) -> list[Line]:
        forms = self._forms
        lines = problem_lines(forms.problem, self._printer)
        if first := forms.coefficients:
            lines += [
                line("Multiply out, and collect the terms with equal exponents:"),
                *definition_lines(self._printer, first),
            ]
        before, after = self._weights() if forms.collection.is_weighted else ([], [])
        lines += before
        lines.append(
            line(
                "A point is feasible with a value no worse than ",
                self._mu,
                " just when these all hold:",
            )
        )
        lines += self._listed(0)
        for step in range(len(self._steps.bounds)):
            lines += self._step(step)
        return lines + self._conclusion() + after


def proof_lines(forms: DerivedForms, printer: Printer) -> list[Line]:
    """The whole proof."""
    return _Proof(forms, printer).lines()
