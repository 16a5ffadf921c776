"""A theorem in vectors, in words and formulas."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tropical._derivation.vectors.form import Range, Value, VectorForm, definitions_in
from tropical._display.report import Line, line
from tropical._display.values import COMMA, EQUALS, Math, concatenated, joined
from tropical._statements.vector_problem import VectorProblem
from tropical._symbolic.names import Names
from tropical._symbolic.printing import AT_MOST, Printer
from tropical._symbolic.vectors.counts import SCALAR, SINGLE
from tropical._symbolic.vectors.printing import VECTOR_OF_UNITS, shown
from tropical._symbolic.vectors.tree import (
    Applied,
    Blocks,
    Chain,
    Defined,
    Letter,
    Node,
    Numeral,
    Total,
    Units,
    blocks,
    conjugate,
    is_applied,
    is_identity,
    subformulas,
    times,
    vanishes,
)
from tropical._writing.sentences import TheoremParts, enumerated


def at_most_one(node: Node) -> Math:
    return joined(AT_MOST, [shown(node), Printer.one])


class _Fact(NamedTuple):
    """The node has no row of 𝟘; or, if it is ``turned``, no column."""

    node: Node
    turned: bool

    @property
    def predicate(self) -> tuple[str, str]:
        """For one subject, and for several."""
        across, along = self.node.shape[:: -1 if self.turned else 1]
        if across == SINGLE:
            return "is not 𝟘", "are not 𝟘"
        lack = "entry" if along == SINGLE else "column of" if self.turned else "row of"
        return f"has no {lack} 𝟘", f"have no {lack} 𝟘"


def _enough_for(
    fact: _Fact, known: Sequence[_Fact], variables: Sequence[Node]
) -> list[_Fact] | None:
    """What to assume of single letters, beyond the known, for the fact to hold. None if nothing will do."""
    node, turned = fact

    def of(part: Node, turned: bool = turned) -> list[_Fact] | None:
        return _enough_for(_Fact(part, turned and part.shape != SCALAR), known, variables)

    def fewest(parts: Iterable[Node]) -> list[_Fact] | None:
        return min((x for x in map(of, parts) if x is not None), key=len, default=None)

    def together(needs: list[list[_Fact] | None]) -> list[_Fact] | None:
        return None if None in needs else [x for own in needs for x in own or ()]

    if fact in known or node in variables or is_applied(node, "star"):
        return []
    if isinstance(node, Units) or (isinstance(node, Numeral) and node.value):
        return []
    match node:
        case Letter(shape) if shape.columns == SINGLE and _Fact(node, False) in known:
            return []
        case Applied(_, body, "conjugate" | "transpose"):
            return of(body, not turned)
        case Defined(_, body):
            return of(body)
        case Total(_, terms):
            return fewest(terms)
        case Chain():
            return together(list(map(of, node.parts())))
        case Blocks(_, rows):
            return together(list(map(fewest, zip(*rows, strict=True) if turned else rows)))
    return [fact]


def _assumptions(facts: Sequence[_Fact]) -> list[str | Math]:
    groups: dict[tuple[str, str], list[Math]] = {}
    for fact in dict.fromkeys(facts):
        if not (
            fact.turned and fact.node.shape.columns == SINGLE and _Fact(fact.node, False) in facts
        ):
            groups.setdefault(fact.predicate, []).append(shown(fact.node))
    parts: list[str | Math] = []
    for number, (verbs, subjects) in enumerate(groups.items(), 1):
        joint = ", and that " if number == len(groups) else ", that "
        parts += [joint, *enumerated(subjects), " " + verbs[len(subjects) > 1]]
    return parts[1:]


def _shapes(problems: Sequence[VectorProblem]) -> list[str | Math]:
    groups: dict[Math, list[Math]] = {}
    for letter in dict.fromkeys(x for p in problems for x in (*p.variables, *p.parameters)):
        if letter.shape != SCALAR:
            sizes = (Math(str(x), str(x)) for x in letter.shape if x != SINGLE)
            groups.setdefault(joined(Math("×", r" \times "), list(sizes)), []).append(shown(letter))
    clauses: list[list[str | Math]] = []
    for size, names in groups.items():
        many, is_matrix = len(names) > 1, "×" in size.text
        noun = (
            [size, " matrices" if many else " matrix"]
            if is_matrix
            else [size, "-vectors" if many else "-vector"]
        )
        article = "an " if size.text[0] in "aeflmn" else "a "
        clauses.append([*enumerated(names), " are " if many else f" is {article}", *noun])
    return [part for clause in clauses for part in ("; ", *clause)][1:]


def _zeros(forms: Sequence[VectorForm], levels: Sequence[Node]) -> list[Line]:
    """What the theorems need to have no 𝟘, and what more keeps 𝟘 out of the last one's upper bounds."""
    last, facts = forms[-1], list[_Fact]()
    free = [*levels, *(step.variable for step in last.solution)]
    free += [x for form in forms for x in (form.level, *form.problem.variables, *form.arcs.scalars)]

    def assume(nodes: Iterable[Node], turned: bool) -> bool:
        """Whether that could be done."""
        possible = True
        for node in nodes:
            more = _enough_for(_Fact(node, turned and node.shape != SCALAR), facts, free)
            facts.extend(more or ())
            possible &= more is not None
        return possible

    assume((node for form in forms for node in form.regular), turned=False)
    assume((last.limits[x] for x in last.arcs.vectors if x in last.limits), turned=True)
    needed = list(facts)
    limits = (x.limit for x in last.solution if isinstance(x, Range) and not vanishes(x.limit))
    is_enough, no_limit = (
        assume(limits, turned=True),
        " entry 𝟘 in an upper bound below sets no limit.",
    )
    lines = [line("Assume that ", *_assumptions(needed), ".")] if needed else []
    if not is_enough:
        return [*lines, line("An", no_limit)]
    if more := facts[len(needed) :]:
        opening = "Assume also that " if needed else "Assume that "
        lines.append(line(opening, *_assumptions(more), "; otherwise an", no_limit))
    return lines


def vector_hypotheses(forms: Sequence[VectorForm], levels: Sequence[Node] = ()) -> list[Line]:
    """The shapes, what has no 𝟘, and which stars exist."""
    problems, units = [form.problem for form in forms], list[str | Math]()
    if any(isinstance(x, Units) for problem in problems for x in subformulas(*problem.roots)):
        units = ["; ", VECTOR_OF_UNITS, " is a vector of units"]
    lines = [line("Here ", *_shapes(problems), *units, "."), *_zeros(forms, levels)]
    if stars := list(
        dict.fromkeys(at_most_one(x) for problem in problems for x in problem.star_conditions)
    ):
        lines.append(
            line("So that the problem's stars exist, assume that ", *enumerated(stars), ".")
        )
    return lines


def vector_problem_lines(problems: Sequence[VectorProblem], joint: str = "") -> list[Line]:
    """'Minimise … over … subject to …'"""
    first = problems[0]
    over = joined(COMMA, [shown(variable) for variable in first.variables])
    limits: list[Math] = []
    last_side = None
    for left, right, _, equation in first.constraints:
        start = limits.pop() if left == last_side else shown(left)
        limits.append(joined(EQUALS if equation else AT_MOST, [start, shown(right)]))
        last_side = right
    objectives = enumerated([shown(problem.objective) for problem in problems])
    subject = (" subject to ", *enumerated(limits)) if limits else ()
    return [line("Minimise ", *objectives, joint, " over ", over, *subject, ".")]


def defining(roots: Iterable[Node], known: set[str]) -> list[Line]:
    """The names in the formulas that are not known yet. From now on they are."""
    new = [x for x in definitions_in(*roots) if x.name not in known]
    known.update(x.name for x in new)
    return [line(shown(x), EQUALS, shown(x.body), level=1) for x in new]


def _range(step: Range | Value, free: Node) -> list[Line]:
    if isinstance(step, Value):
        return [line(shown(step.variable), EQUALS, shown(step.value), level=1)]
    whole = shown(blocks([[member] for member in step.members]))
    inner = whole if is_identity(step.generator) else shown(free)
    chain = [shown(x) for x in (step.lower,) if not vanishes(x)] + [inner]
    chain += [] if vanishes(step.limit) else [shown(conjugate(step.limit))]
    bounds = joined(AT_MOST, chain)
    if len(chain) == 1:
        bounds = concatenated(inner, Math(" is free", r"\text{ is free}"))
    if is_identity(step.generator):
        return [line(bounds, level=1)]
    return [line(whole, EQUALS, shown(times(step.generator, free)), level=1), line(bounds, level=1)]


def solution_lines(form: VectorForm) -> list[Line]:
    """Each variable, with a vector u of its own where it is a combination of columns."""
    taken = Names(
        [
            *form.problem.names,
            *(
                shown(x).text
                for x in subformulas(*form.solution_roots)
                if isinstance(x, Letter | Defined)
            ),
        ]
    )
    lines = []
    for step in form.solution:
        is_combination = isinstance(step, Range) and not is_identity(step.generator)
        lines += _range(
            step, Letter(step.variable.shape, taken.letter("uvw") if is_combination else "")
        )
    return lines


def vector_parts(form: VectorForm, is_first: bool = True) -> TheoremParts:
    """Of several theorems that are printed together, only the first says when it is feasible."""
    feasibility, known = [line("It is always feasible.")], set[str]()
    if form.conditions and is_first:
        names = defining(form.conditions, known)
        conditions = enumerated([at_most_one(x) for x in form.conditions])
        feasibility = [
            line("It is feasible just when ", *conditions, ", where" if names else "."),
            *names,
        ]
    minimum = [
        *defining([form.minimum], known),
        line(shown(form.level), EQUALS, shown(form.minimum), level=1),
    ]
    return TheoremParts(feasibility, minimum, _points(form, known))


def _points(form: VectorForm, known: set[str]) -> list[Line]:
    names = defining(form.solution_roots, known)
    lines = [line("Let also"), *names] if names else []
    words = "a point without 𝟘 is optimal just when" if form.is_whole else "an optimal point is"
    lines += [line("If ", shown(form.level), " is not 𝟘, then ", words), *solution_lines(form)]
    if any(isinstance(x, Value) and x.variable.shape == SCALAR for x in form.solution):
        lines.append(line("Here the conjugate of 𝟘 is 𝟘, and a scalar that comes to 𝟘 is free."))
    if not form.is_whole:
        greatest = "the greatest solution" + (" for these scalars" if form.arcs.scalars else "")
        rest = "The problem is not convex, so in general this is not the whole optimal set."
        lines.append(line(f"This is {greatest}. {rest}"))
    return lines
