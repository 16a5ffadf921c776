"""Monomials with equal exponents collected into one named coefficient: the paper's a, b, c and d."""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction

from tropical._algebra.rows import Row
from tropical._derivation.expansion import Contribution, contributions
from tropical._statements.problem import ProblemStatement
from tropical._statements.rows import ProblemRow
from tropical._symbolic.families import Axis, axes_at, free_indices, is_generalised, member, over
from tropical._symbolic.formula import (
    Atom,
    Formula,
    named,
    sum_of,
)
from tropical._symbolic.names import Names
from tropical._symbolic.parsing.texts import Spelling
from tropical._symbolic.reasoning.monomials import Monomial, collected, product, single
from tropical._symbolic.reasoning.normal_form import sum_formula


def scale_of(exponents: Sequence[Fraction | int], mu_power: Fraction | int) -> Fraction:
    """The root that makes μ's exponent 1, or failing that the first variable's ±1."""
    return abs(Fraction(mu_power or next(filter(None, exponents), 1)))


def bounds_from_above(exponents: Sequence[Fraction | int], mu_power: Fraction | int) -> bool:
    """Whether an inequality is a constraint that bounds its first variable from above."""
    return not mu_power and next(filter(None, exponents), 0) > 0


def _normalised(source: Contribution) -> Contribution:
    share = 1 / scale_of(source.exponents, source.mu_power)
    return source._replace(
        coefficient=source.coefficient**share,
        exponents=tuple(e * share for e in source.exponents),
        monomial=source.monomial and source.monomial.power(share),
    )


def _groups(
    sources: Sequence[Contribution], leading_axis: Mapping[Axis, Axis]
) -> list[list[Contribution]]:
    groups: dict[Hashable, list[Contribution]] = {}
    for number, source in enumerate(map(_normalised, sources)):
        key: Hashable = source.exponents, source.mu_power
        if source.weight:
            # Members are collected one by one, so their lists must be of one length.
            indices = free_indices(*source.roots)
            lengths = [leading_axis[axes_at(i, *source.roots)[0]] for i in indices]
            key = key, source.weight.value, indices, tuple(lengths)
        elif not source.mu_power and not any(source.exponents):
            key = number
        groups.setdefault(key, []).append(source)
    # In the objective the last variable counts most, which for problem (4) is the paper's order.
    objective = [group for group in groups.values() if group[0].mu_power]
    objective.sort(key=lambda group: (not any(group[0].exponents), group[0].exponents[::-1]))
    return objective + [group for group in groups.values() if not group[0].mu_power]


def _plain_terms(group: Sequence[Contribution]) -> list[Monomial] | None:
    monomials = [source.monomial for source in group if source.monomial is not None]
    return collected(monomials) if len(monomials) == len(group) else None


def _body(group: Sequence[Contribution]) -> Formula:
    if (plain := _plain_terms(group)) is not None:
        return sum_formula(plain)
    if group[0].weight:
        return sum_of(source.coefficient for source in group)
    return sum_of(over(free_indices(x.coefficient), x.coefficient) for x in group)


class Collection:
    """The problem with a new parameter for each coefficient that is no plain product.

    Attributes:
        problem: The user's problem.
        collected: The problem in the new parameters.
        definitions: What each new parameter stands for. For a weighted group this is one member's
            coefficient, and the parameter is the unweighted one that says the same at a given μ.
        sources: The monomials that each new parameter was collected from.
    """

    def __init__(self, problem: ProblemStatement, names: Names) -> None:
        self.problem, self.collected = problem, problem
        self.contributions = each = contributions(problem)
        self.names = names.avoiding(*problem.roots, *(x.coefficient for x in each))
        names.avoid(scope.extent for scope in problem.ranges.values())
        self.definitions: dict[Atom, Formula] = {}
        self.sources: dict[Atom, list[Contribution]] = {}
        self.is_polynomial = all(x.monomial is not None for x in each)
        self.is_weighted = any(x.weight for x in each)
        self.has_families = is_generalised(*problem.roots)
        groups = _groups(each, problem.leading_axis)
        coefficients = self._coefficients(groups)
        if self.definitions:
            labels = (" and ".join(dict.fromkeys(x.label for x in group)) for group in groups)
            rows = [
                Row(coefficient, group[0].exponents, group[0].mu_power, label)
                for group, coefficient, label in zip(groups, coefficients, labels, strict=True)
            ]
            self.collected = _problem_of(rows, problem)

    def _coefficients(self, groups: list[list[Contribution]]) -> list[Monomial]:
        plain = [_plain_terms(group) or [] for group in groups]
        coefficients = {k: terms[0] for k, terms in enumerate(plain) if len(terms) == 1}
        for mu_power, letters, stems in ((1, "abcde", "ackehn"), (0, "", "ekhnlc")):
            chosen = [
                k
                for k, x in enumerate(groups)
                if x[0].mu_power == mu_power and k not in coefficients
            ]
            names = self.names.several(len(chosen), letters, stems)
            weighted = [k for k in chosen if groups[k][0].weight]
            at_level = dict(
                zip(weighted, self.names.several(len(weighted), "ABCDE", "ABCDEK"), strict=True)
            )
            for k, name in zip(chosen, names, strict=True):
                coefficients[k] = self._define(groups[k], name, Atom(at_level.get(k, name)))
        return [coefficients[k] for k in range(len(groups))]

    def _define(self, group: list[Contribution], name: str, atom: Atom) -> Monomial:
        self.sources[atom], body = group, _body(group)
        if group[0].weight and (indices := free_indices(*group[0].roots)):
            name = member(name, indices[0]).name if free_indices(body) else name
        if self.is_upper_bound(atom):
            self.definitions[atom] = named(name, body**-1)
            return single(atom).power(-1)
        self.definitions[atom] = named(name, body)
        return single(atom)

    def is_upper_bound(self, atom: Atom) -> bool:
        """Whether the parameter is the inverse of its coefficient, so that x ≤ e reads as a bound."""
        first = self.sources[atom][0]
        return bounds_from_above(first.exponents, first.mu_power)


def _problem_of(rows: list[ProblemRow], stated: ProblemStatement) -> ProblemStatement:
    variables = list(map(single, stated.variables))
    whole = [
        product([(row.coefficient, 1), *zip(variables, row.exponents, strict=True)]) for row in rows
    ]
    objective = sum_formula([term for term, row in zip(whole, rows, strict=True) if row.level])
    labelled = [
        (row.label, term.inequality())
        for term, row in zip(whole, rows, strict=True)
        if not row.level
    ]
    problem = ProblemStatement(objective, stated.variables, labelled, Spelling(stated.notation))
    problem.rows = rows
    return problem
