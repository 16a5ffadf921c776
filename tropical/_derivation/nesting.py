"""The elimination with a name for each collected coefficient: the paper's u, v, w and μ.

After each step, the inequalities with equal exponents form a group. Its coefficient is the sum of
the products of its members' parent groups, each product once.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from tropical._derivation.collection import bounds_from_above, scale_of
from tropical._derivation.symbolic_elimination import SymbolicElimination
from tropical._optimization.elimination import Derived
from tropical._statements.closed_form import Branch, ClosedForm
from tropical._symbolic.formula import (
    Formula,
    Span,
    Sum,
    Symbol,
    named,
    product_of,
    substitution,
    sum_of,
)
from tropical._symbolic.names import Names
from tropical._symbolic.reasoning.feasibility import dominant
from tropical._symbolic.reasoning.monomials import Monomial, collected
from tropical._symbolic.reasoning.normal_form import MOST_PRUNED, Expander, NoNormalForm
from tropical._symbolic.reasoning.regions import as_relation
from tropical._symbolic.relations import ALWAYS, equation

_STEMS = "uvwzyxtsrqpn"


class Key(NamedTuple):
    """What the members of a group share."""

    mu_power: int
    exponents: tuple[Fraction, ...]

    @property
    def is_constant(self) -> bool:
        return not any(self.exponents)

    @property
    def is_upper_bound(self) -> bool:
        return bounds_from_above(self.exponents, self.mu_power)


def _key(combination: Derived) -> Key:
    scale = scale_of(combination.exponents, combination.level)
    return Key(min(combination.level, 1), tuple(e / scale for e in combination.exponents))


class Reason(NamedTuple):
    """A term of μ. Where it is the minimum, it pins the variable with this number to a value.

    The inequalities of its ``pair`` of groups are then equations, which may pin later variables too.
    """

    term: Formula
    variable: int | None = None
    value: Formula | None = None
    pair: tuple[Key, ...] = ()


class Nesting:
    """``expanded`` writes a formula in the problem's own parameters, so that its terms can be compared."""

    def __init__(
        self,
        elimination: SymbolicElimination,
        names: Names,
        name: str,
        expanded: Callable[[Formula], Formula] | None,
    ) -> None:
        self._elimination, self._variables = elimination, elimination.problem.variables
        self._pairs = list(map(self._parent_groups, range(len(self._variables))))
        self._names = self._names_by_stage(names)
        self._given_names: list[list[str]] = [[] for _ in self._names]
        self.upper_bounds: list[str] = []
        """The names that stand for the inverse of a coefficient, so that x ≤ u reads as a bound."""
        first: dict[Key, list[Formula]] = {}
        for row, combination in zip(
            elimination.problem.rows, elimination.steps.stages[0], strict=True
        ):
            share = 1 / scale_of(row.exponents, row.level)
            first.setdefault(_key(combination), []).append(row.coefficient.formula() ** share)
        self.stages = [{key: sum_of(terms) for key, terms in first.items() if not key.is_constant}]
        """After each step, the coefficient of each group that still has a variable."""
        constant = first.get(Key(1, (Fraction(0),) * len(self._variables)), [])
        self._reasons = [[Reason(term) for term in constant]]
        for step in range(len(self._variables)):
            self._eliminate(step)
        self.conditions: list[Monomial] = []
        self.kept_terms: list[Monomial] = []
        self.dropped_terms: list[Monomial] = []
        if expanded is not None:
            with suppress(NoNormalForm):
                self._prune(expanded)
        self.carried = self._carried()
        """After each step, the part of μ that is known by then."""
        self.minimum = named(name, self.carried[-1])

    def _parent_groups(self, step: int) -> dict[Key, list[tuple[Key, Key]]]:
        steps = self._elimination.steps
        parents, keys = (
            steps.parents[step],
            {c.coefficient.support: _key(c) for c in steps.stages[step]},
        )
        pairs: dict[Key, dict[tuple[Key, Key], None]] = {}
        for combination in steps.stages[step + 1]:
            if pair := parents.get(combination.coefficient.support):
                lower, upper = (keys[parent.coefficient.support] for parent in pair)
                pairs.setdefault(_key(combination), {})[lower, upper] = None
        ordered = sorted(
            pairs, key=lambda key: (key.is_constant, -key.mu_power, key.exponents[::-1])
        )
        return {
            key: sorted(pairs[key], key=lambda pair: (-pair[0].mu_power, -pair[1].mu_power))
            for key in ordered
            if key.mu_power or not key.is_constant
        }

    def _names_by_stage(self, names: Names) -> list[Callable[[], str]]:
        """u, v and w if they are enough; otherwise a letter for each step, with subscripts."""
        steps = self._pairs[:-1]
        if len(steps) == 1 and (letters := names.letters(len(steps[0]), "uvwz")) is not None:
            return [iter(letters).__next__]
        stems = [names.stem(_STEMS) for _ in steps]
        return [map(f"{stem}_{{}}".format, count(1)).__next__ for stem in stems]

    def _named(self, step: int, terms: Sequence[Formula], is_upper_bound: bool = False) -> Formula:
        body = sum_of(terms)
        if not isinstance(body, Sum):
            return body
        self._given_names[step].append(name := self._names[step]())
        if not is_upper_bound:
            return named(name, body)
        self.upper_bounds.append(name)
        return named(name, body**-1) ** -1

    @property
    def order(self) -> list[str]:
        """The names, step by step."""
        return [name for names in self._given_names for name in names]

    def _product(self, k: int, pair: tuple[Key, Key]) -> Formula:
        lower, upper = pair
        x, y = upper.exponents[k], -lower.exponents[k]
        exponents = [x * e + y * f for e, f in zip(lower.exponents, upper.exponents, strict=True)]
        scale = scale_of(exponents, x * lower.mu_power + y * upper.mu_power)
        factors = [(self.stages[-1][lower], x / scale), (self.stages[-1][upper], y / scale)]
        return product_of(factors[::-1] if upper.mu_power > lower.mu_power else factors)

    def _eliminate(self, step: int) -> None:
        k = len(self._variables) - 1 - step
        following = {key: x for key, x in self.stages[-1].items() if not key.exponents[k]}
        reasons = []
        for key, pairs in self._pairs[step].items():
            products = [self._product(k, pair) for pair in pairs]
            if not key.is_constant:
                carried = [following[key]] if key in following else []
                following[key] = self._named(step, products + carried, key.is_upper_bound)
                continue
            for term, pair in zip(products, pairs, strict=True):
                tight = min(pair, key=lambda side: side.mu_power)
                limit = self._limit(step, tight, term)
                reasons.append(
                    Reason(term, k, limit**-1 if tight.exponents[k] > 0 else limit, pair)
                )
        self.stages.append(following)
        self._reasons.append(reasons)

    def _limit(self, step: int, key: Key, level: Formula) -> Formula:
        """A lower bound on the step's variable, or the inverse of an upper bound."""
        k = len(self._variables) - 1 - step
        earlier = zip(map(Symbol, self._variables[:k]), key.exponents, strict=False)
        factors = [
            (self.stages[step][key], Fraction(1)),
            *earlier,
            (level, Fraction(-key.mu_power)),
        ]
        return product_of(factors) ** (1 / abs(key.exponents[k]))

    def _prune(self, expanded: Callable[[Formula], Formula]) -> None:
        """Drop the terms of μ that can never decide, as shared parameters and numbers can cause."""
        expander = Expander(limit=MOST_PRUNED)
        every = [reason for stage in reversed(self._reasons) for reason in stage]
        terms = [expander.quotient(expanded(reason.term)).numerator for reason in every]
        distinct = collected(term for own in terms for term in own)
        if len(distinct) > MOST_PRUNED:
            return
        conditions = (expanded(x.formula()) for x in self._elimination.feasibility)
        self.conditions = [
            x for condition in conditions for x in expander.quotient(condition).numerator
        ]
        self.kept_terms = unclaimed = dominant(distinct, [self.conditions])
        idle = []
        for reason, own in zip(every, terms, strict=True):
            if not any(term in unclaimed for term in own):
                idle.append(reason)
                self.dropped_terms += own
            unclaimed = [term for term in unclaimed if term not in own]
        self._reasons = [[x for x in stage if x not in idle] for stage in self._reasons]

    def _carried(self) -> list[Formula]:
        carried = [sum_of(reason.term for reason in self._reasons[0])]
        for step, reasons in enumerate(self._reasons[1:]):
            terms = [*(reason.term for reason in reasons), carried[-1]]
            later = any(self._reasons[step + 2 :])
            carried.append(self._named(step, terms) if later and reasons else sum_of(terms))
        return carried

    def closed_form(self) -> ClosedForm:
        """The solution of the eliminated problem, in terms of the names."""
        problem, steps, bounds = self._elimination.problem, self._elimination.steps, self._bounds()
        # A term's rows hold with equality, and each but the first takes a dimension away.
        is_segment = all(len(term.coefficient.powers) >= len(bounds) for term in steps.terms)
        return ClosedForm(
            tuple(problem.variables),
            problem.objective,
            tuple(problem.constraints),
            as_relation([self._elimination.feasibility]),
            self.minimum,
            bounds,
            is_segment,
            self._cases(bounds),
            ranges=True,
        )

    def _bounds(self) -> tuple[Formula, ...]:
        """Each variable's range at an optimal point, in terms of μ and the variables before it."""
        spans = []
        for k in range(len(self._variables)):
            step = len(self._variables) - 1 - k
            keys = sorted(self.stages[step], key=lambda key: -key.mu_power)
            lower, upper_inverse = (
                sum_of(
                    self._limit(step, key, self.minimum)
                    for key in keys
                    if sign * key.exponents[k] > 0
                )
                for sign in (-1, 1)
            )
            spans.append(Span(lower, upper_inverse))
        return tuple(spans)

    def _pinned(self, step: int, tight: Sequence[Key]) -> dict[int, list[Key]]:
        """If these groups hold with equality, the earlier steps that leave their variable one value.

        Each comes with the groups of whose lower bounds that value is the greatest.
        """
        pinned: dict[int, list[Key]] = {}
        for key in tight if step else ():
            # Whichever of the group's members is the greatest, that one holds with equality.
            members = [
                {**self._pinned(step - 1, pair), step - 1: [pair[0]]}
                for pair in self._pairs[step - 1].get(key, ())
            ]
            if key in self.stages[step - 1]:
                members.append(self._pinned(step - 1, [key]))
            for shared in set(members[0]).intersection(*members[1:]):
                pinned.setdefault(
                    shared, [*dict.fromkeys(x for own in members for x in own[shared])]
                )
        return pinned

    def _case_point(self, reason: Reason, bounds: Sequence[Formula]) -> tuple[Formula, ...]:
        point, last = list(bounds), len(bounds) - 1
        if reason.variable is None or reason.value is None:
            return tuple(point)
        point[reason.variable] = reason.value
        known = {self._variables[reason.variable]: reason.value}
        for step, keys in self._pinned(last - reason.variable, reason.pair).items():
            value = sum_of(self._limit(step, key, reason.term) for key in keys)
            point[last - step] = substitution([value], known)(value)
        return tuple(point)

    def _cases(self, bounds: Sequence[Formula]) -> tuple[Branch, ...]:
        """One for each term of μ, and for each term of the part that it carries over."""
        branches = []
        every = [reason for stage in reversed(self._reasons) for reason in stage]
        for number, reason in enumerate(every, 1):
            condition = equation(self.minimum, reason.term) if len(every) > 1 else ALWAYS
            branches.append(
                Branch(number, condition, reason.term, self._case_point(reason, bounds))
            )
        return tuple(branches)
