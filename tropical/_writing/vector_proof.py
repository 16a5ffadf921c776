"""The proof of a theorem in vectors, with each step as an instance of a named lemma."""

import re
from collections.abc import Iterable, Sequence

from tropical._derivation.vectors.arcs import Arc, Arcs
from tropical._derivation.vectors.elimination import Removal, VectorElimination
from tropical._derivation.vectors.form import VectorForm
from tropical._display.report import Line, heading, line
from tropical._display.values import EQUALS, Math
from tropical._symbolic.printing import AT_MOST
from tropical._symbolic.vectors.counts import SINGLE
from tropical._symbolic.vectors.printing import shown
from tropical._symbolic.vectors.tree import (
    Chain,
    Node,
    blocks,
    conjugate,
    star,
    times,
    vanishes,
)
from tropical._writing.sentences import enumerated
from tropical._writing.vector_theorem import (
    at_most_one,
    defining,
    solution_lines,
    vector_problem_lines,
)

# The formulas stand between dollar signs.
_LEMMAS = {
    "Terms": "A sum is at most a bound just when each of its terms is, and positive powers keep the "
    "order. If $u$ has no entry 𝟘, then $u⁻w ≤ t$ just when $t⁻¹w ≤ u$.",
    "Product": "For scalars, $ab ≤ t$ just when $a ≤ s$ and $b ≤ ts⁻¹$ for some $s$ other than 𝟘. They "
    "commute, so $(q⁻w)(u⁻p) = u⁻pq⁻w$.",
    "Substitution": "An equation $y = w$ fixes $y$, which has no entry 𝟘 just when $w$ has none.",
    "Stacking": "Inequalities between several vectors are one inequality between block matrices.",
    "Star": "Some $x$ without 𝟘 has $Lx ⊕ p ≤ x$ just when $Tr(L) ≤ 𝟙$. The solutions are then $x = L*u$ "
    "for all $u$ without 𝟘 that have $p ≤ u$.",
    "Joining": "For such an $x$, the inequality $Mx ≤ y$ says $ML*u ≤ y$, which bounds $u$ from above. So "
    "it can hold just when $ML*p ≤ y$.",
    "Powers": "$Tr(tA ⊕ B) ≤ 𝟙$ just when $Tr(B) ≤ 𝟙$ and $tλ(B*A) ≤ 𝟙$. For matrices of order $n$, then "
    "$(tA ⊕ B)* = ⨁_{k=0}^{n-1} t^{k}(B*A)^{k}B*$. Higher powers of $t$ pass through copies of the variable, "
    "which gives the same form in block matrices.",
    "Greatest": "The term $(Cx)⁻p$ falls as $x$ grows. So it can be met just when it is met at the greatest "
    "solution of the other inequalities. It is at most $t$ just when each row of $C$ has an entry that "
    "lifts $tCx$ to $p$ in that row.",
    "Interval": "A scalar exists between its bounds just when no lower bound exceeds an upper one.",
    "Root": "For a positive exponent, $at^{-k} ≤ 𝟙$ just when $a^{1/k} ≤ t$.",
}
_AS_LATEX = {
    "⁻¹": "^{-1}",
    "⁻": "^{-}",
    "*": r"^{\ast}",
    "≤": r"\le",
    "⊕": r"\oplus",
    "𝟙": r"\mathbf{1}",
}
_AS_LATEX |= {"⨁": r"\bigoplus", "λ": r"\lambda", "Tr": r"\operatorname{Tr}"}
_AS_LATEX |= {letter: rf"\boldsymbol{{{letter}}}" for letter in "pquwxyABCLM"}


def _lemma(name: str) -> Line:
    def typeset(text: str) -> Math:
        return Math(
            text, re.sub("|".join(map(re.escape, _AS_LATEX)), lambda x: _AS_LATEX[x[0]], text)
        )

    pieces = enumerate(f"{name}. {_LEMMAS[name]}".split("$"))
    return line(*(typeset(piece) if k % 2 else piece for k, piece in pieces), level=1)


def _arc(arc: Arc) -> Line:
    left = times(arc.weight, arc.source)
    return line(shown(left), AT_MOST, shown(arc.target), level=1)


class _VectorProof:
    def __init__(self, form: VectorForm) -> None:
        self._form, self._known, self._used = form, set[str](), set[str]()

    def _by(self, *lemmas: str) -> str:
        self._used.update(lemmas)
        if len(lemmas) == 1:
            return f"By the lemma {lemmas[0]}, "
        return f"By the lemmas {', '.join(lemmas[:-1])} and {lemmas[-1]}, "

    def _listing(self, opening: Line, rows: list[Line], roots: Iterable[Node]) -> list[Line]:
        names = defining(roots, self._known)
        return [opening, *rows, *([line("where"), *names] if names else [])]

    def _removal(self, step: Removal, known: VectorElimination) -> list[Line]:
        x, lines = (
            step.variable,
            [heading("Eliminate ", *enumerated([shown(x) for x in step.members]))],
        )
        if len(step.members) > 1:
            stack = blocks([[member] for member in step.members])
            lines.append(line(self._by("Stacking"), "take ", shown(x), EQUALS, shown(stack), "."))
        arcs = [Arc(x, step.loop, x, ""), *(Arc(x, w, v, "") for v, w in step.incoming.items())]
        arcs = [
            arc
            for arc in arcs + [Arc(u, w, x, "") for u, w in step.outgoing.items()]
            if not vanishes(arc.weight)
        ]
        lines += self._listing(
            line("Its inequalities are" if arcs else "No inequality is left on it."),
            list(map(_arc, arcs)),
            (x.weight for x in arcs),
        )
        has_powers = any(loop.star == star(step.loop) for loop in known.loops)
        added = [arc for arc in step.added if not vanishes(arc.weight)]
        reason = self._by("Star", "Joining", *(["Powers"] if has_powers else []))
        opening = line(
            reason, "they have a solution just when" if added else "they always have a solution."
        )
        return lines + self._listing(opening, list(map(_arc, added)), (arc.weight for arc in added))

    def _start(self) -> list[Line]:
        arcs, lines = self._form.arcs, []
        for variable, value in arcs.equations.items():
            lines.append(
                line(
                    self._by("Substitution"), "put in ", shown(value), " for ", shown(variable), "."
                )
            )
        has_products = arcs.bounds or any(
            SINGLE in (x.shape.rows for x in part.factors[1:])
            for arc in arcs.arcs
            for part in (arc.weight,)
            if isinstance(part, Chain)
        )
        some = (
            (", for some ", *enumerated([shown(x) for x in arcs.bounds.values()]), ",")
            if arcs.bounds
            else ()
        )
        reason = self._by("Terms", *(["Product"] if has_products else []))
        covers = [
            times(x.scale, conjugate(times(x.matrix, x.variable)), x.wanted) for x in arcs.covers
        ]
        return [
            *lines,
            line(
                reason,
                "a point is feasible with a value of at most ",
                shown(self._form.level),
                " just when",
                *some,
            ),
            *map(_arc, arcs.stated),
            *(line(at_most_one(cover), level=1) for cover in covers),
        ]

    def _early(self, arcs: Arcs) -> list[Line]:
        if not arcs.early:
            return []
        return [
            heading("Eliminate ", *enumerated([shown(x.variable) for x in arcs.early])),
            line(self._by("Interval"), "the inequalities have a solution just when these have:"),
            *map(_arc, arcs.arcs),
        ]

    def _inequalities(self, opening: Line, lefts: Sequence[Node]) -> list[Line]:
        return self._listing(opening, [line(at_most_one(left), level=1) for left in lefts], lefts)

    def _end(self) -> list[Line]:
        form, lines = self._form, []
        if form.arcs.covers:
            lefts = [left for left, _ in form.inequalities[1:]]
            each = (
                ", where each i needs one j"
                if any(x.cover is not None for x in form.inequalities)
                else ""
            )
            opening = line(
                self._by("Greatest"), f"the terms that are not convex come to these{each}:"
            )
            lines += [heading("The greatest solution"), *self._inequalities(opening, lefts)]
        if scalars := [shown(x) for x in form.arcs.scalars]:
            opening = line(self._by("Interval"), "all that is left has a solution just when")
            lines += [
                heading("Eliminate ", *enumerated(scalars)),
                *self._inequalities(opening, [x.left for x in form.scalars.left]),
            ]
        reason = self._by(*(["Powers"] if form.vectors.loops else []), "Root")
        least = line(shown(form.minimum), AT_MOST, shown(form.level), level=1)
        rows = [*(line(at_most_one(x), level=1) for x in form.conditions), least]
        lines += [heading("Solve for ", shown(form.level))]
        lines += self._listing(
            line(reason, "what is left says that"), rows, [form.minimum, *form.conditions]
        )
        lines.append(
            line(
                "So the last inequality gives the minimum, and any others say when the problem is feasible."
            )
        )
        if form.second is not None:
            lines.append(
                line(
                    "For the optimal points, start again with ",
                    shown(form.level),
                    " known, and with the product as one matrix.",
                )
            )
            lines += self._early(form.joined)
            lines += [
                row for step in form.second.removals for row in self._removal(step, form.second)
            ]
        back = "Greatest" if form.arcs.covers else "Star"
        lines += [
            heading("The way back"),
            line(self._by(back), "the steps from the last to the first give"),
        ]
        return lines + defining(form.solution_roots, self._known) + solution_lines(form)

    def lines(self) -> list[Line]:
        steps = self._start() + self._early(self._form.arcs)
        steps += [
            row
            for step in self._form.vectors.removals
            for row in self._removal(step, self._form.vectors)
        ]
        steps += self._end()
        lemmas = [_lemma(name) for name in _LEMMAS if name in self._used]
        return [
            *vector_problem_lines([self._form.problem]),
            heading("The lemmas"),
            *lemmas,
            heading("The inequalities"),
            *steps,
        ]


def vector_proof_lines(form: VectorForm) -> list[Line]:
    """Each step, with the lemma that it is an instance of."""
    return _VectorProof(form).lines()
