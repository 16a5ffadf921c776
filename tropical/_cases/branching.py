"""The tree of answers to a function's comparisons, and one run down that tree.

There is one question: which of these sums is the greatest? Where the answers so far leave that open,
the tree branches once, on which of all their terms it is.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from tropical._cases.terms import Limit, Term, Terms, feasible, tightest
from tropical._errors import TropicalError

MOST_BRANCHINGS = 150

Question: TypeAlias = tuple[Terms, ...]


class NoTable(TropicalError):
    """It ends the whole search, where any other refusal is a row."""


class Contender(NamedTuple):
    """A term of the sum with this number."""

    number: int
    term: Term


class Cell:
    """The values of the symbols that give the same answers so far.

    Attributes:
        contenders: If it branches, the terms that can be the greatest. Each has a child, in which it
            is the first of the greatest.
        unequal: Pairs of sums that were taken to differ here, although they may tie on a boundary.
    """

    def __init__(self, parent: Cell | None = None, added: Sequence[Limit] = ()) -> None:
        self.parent = parent
        self.limits: Sequence[Limit] = tightest([*(parent.limits if parent else ()), *added])
        self.signs = dict(self.limits)
        self.answers: dict[Question, Sequence[Contender]] = {}
        self.contenders: Sequence[Contender] = ()
        self.children: list[Cell] = []
        self.unequal: set[tuple[Terms, Terms]] = set()

    def upwards(self) -> Iterator[Cell]:
        cell: Cell | None = self
        while cell is not None:
            yield cell
            cell = cell.parent


class Run:
    """Follows the way to the ``target``, and from there on takes the first child of each new branching.

    Attributes:
        opened: The other children, which are left for later runs.
        failure: Why no table can be made. It is kept, since the function may catch what is raised.
    """

    def __init__(self, target: Cell, ties: bool) -> None:
        self.ties, self._way = ties, list(target.upwards())
        self.cell, self._depth = self._way.pop(), 0
        self.opened: list[Cell] = []
        self.failure: TropicalError | None = None
        self.is_over = False

    def fail(self, message: str) -> TropicalError:
        self.failure = self.failure or NoTable(message)
        return self.failure

    def differs(self) -> TropicalError:
        return self.fail(
            "The function does not behave the same way twice. Make it depend on its arguments alone: "
            "seed any random numbers inside it, and keep nothing from one call to the next."
        )

    @property
    def has_arrived(self) -> bool:
        return not self._way

    def _prevails(self, own: Contender, rivals: Sequence[Contender]) -> bool:
        """Whether the term decides the answer somewhere. A tie goes to the earlier sum."""
        limits = []
        for number, term in rivals:
            limit = Limit.of(term.over(own.term), "≤" if self.ties and number > own.number else "<")
            # Most terms lose by a single limit of the cell, and need no simplex.
            opposed = self.cell.signs.get(limit.term.power(-1))
            if opposed is not None and "<" in (opposed, limit.sign):
                return False
            limits.append(limit)
        return feasible([*limits, *self.cell.limits])

    def _candidates(self, question: Question) -> list[Contender]:
        """What an enclosing cell left open, or else each term with the first sum that has it."""
        for cell in self.cell.upwards():
            if question in cell.answers:
                return list(cell.answers[question])
        distinct: dict[Term, Contender] = {}
        for number, terms in enumerate(question):
            for term in terms:
                distinct.setdefault(term, Contender(number, term))
        return list(distinct.values())

    def contenders(self, question: Question) -> Sequence[Contender]:
        if self.is_over:
            raise self.differs()
        if question in self.cell.answers:
            return self.cell.answers[question]
        kept = self._candidates(question)
        for k in reversed(range(len(kept))):
            if len(kept) > 1 and not self._prevails(kept[k], kept[:k] + kept[k + 1 :]):
                del kept[k]
        self.cell.answers[question] = kept
        return kept

    def _branch(self, question: Question, contenders: Sequence[Contender]) -> Contender:
        cell, self._depth = self.cell, self._depth + 1
        if self._depth > MOST_BRANCHINGS:
            raise self.fail(
                f"One run branched more than {MOST_BRANCHINGS} times, which is the limit. If the "
                "function loops until a comparison fails, bound its steps, or the symbols with assuming=."
            )
        if cell.children and (cell.contenders != contenders or not self._way):
            raise self.differs()
        if not cell.children:
            cell.contenders = contenders
            for k, own in enumerate(contenders):
                added = [
                    Limit.of(rival.term.over(own.term), "≤" if self.ties and j > k else "<")
                    for j, rival in enumerate(contenders)
                    if j != k
                ]
                cell.children.append(child := Cell(cell, added))
                child.answers[question] = [own]
            self._way = cell.children[:1]
            self.opened += reversed(cell.children[1:])
        self.cell = self._way.pop()
        return contenders[cell.children.index(self.cell)]

    def greatest_term(self, terms: Terms) -> Term:
        contenders = self.contenders((terms,))
        return (contenders[0] if len(contenders) == 1 else self._branch((terms,), contenders)).term

    def first_greatest(self, question: Question) -> int:
        """The number of the first sum that no other exceeds."""
        contenders = self.contenders(question)
        numbers = {contender.number for contender in contenders}
        number = (
            self._branch(question, contenders).number
            if len(numbers) > 1
            else min(numbers, default=0)
        )
        if not self.ties:
            self.cell.unequal.update((earlier, question[number]) for earlier in question[:number])
        return number
