"""``case_table``, and the table that it gives."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from tropical._algebra.element import Element
from tropical._algebra.protocol import Semifield, same_semifield
from tropical._cases.branching import Cell
from tropical._cases.conditions import RowCondition, relation_of
from tropical._cases.joining import joined_cells
from tropical._cases.lookup import Lookup, require_symbols
from tropical._cases.results import summary_of
from tropical._cases.search import Search, Task
from tropical._cases.showing import ResultViews
from tropical._cases.window import window
from tropical._display.progress import with_progress
from tropical._display.report import Line, Report, Reported, line
from tropical._errors import TropicalError
from tropical._numbers.float_arrays import as_floats
from tropical._numbers.real import Number, RealSemifield, require_builtin
from tropical._optimization.case_map import draw_cases
from tropical._statements.reading import Constraints, listed
from tropical._symbolic.expressions import Condition, relation_in
from tropical._symbolic.formula import atoms
from tropical._symbolic.numerals import folded, is_numeral, require_own_numbers
from tropical._symbolic.parsing.texts import Notation, is_written, parse_texts, warn_of_bare_one
from tropical._symbolic.parsing.tokens import split_names
from tropical._symbolic.printing import Printer
from tropical._symbolic.relations import Relation, all_of
from tropical._writing.sentences import condition_lines

if TYPE_CHECKING:
    import sympy
    from matplotlib.axes import Axes

T = TypeVar("T")

_LONGEST_LABEL = 32


@dataclass(frozen=True, eq=False)
class CaseRow:
    """One distinct result of a function.

    Attributes:
        condition: When the function gives it, among the values that the table assumes.
        result: What the function returns, with an ``Expression`` for each value that has a symbol,
            and matrices of ``abstract``. It is None if there is an error.
        error: The ``TropicalError`` that the function raises, or None.
    """

    condition: Condition
    result: object
    error: TropicalError | None


def _rows_within(cell: Cell, found: dict[Cell, set[int | None]]) -> set[int | None]:
    """Completes what is ``found`` for the last cells."""
    rows = {row for child in cell.children for row in _rows_within(child, found)}
    return found.setdefault(cell, rows or {None})


class CaseTable(Reported):
    """The results of a function, each with its condition. ``case_table`` makes one.

    It is a sequence of ``CaseRow``, with the errors last.
    """

    def __init__(self, task: Task) -> None:
        self._task, self._search = task, Search(task)
        self._views = ResultViews(task.symbols, task.named)
        cells = joined_cells(self._search.results, task.named)
        self._results = sorted(cells, key=lambda result: result.outline.kind == "error")
        self._row_of = {cell: k for k, result in enumerate(self._results) for cell in cells[result]}
        within: dict[Cell, set[int | None]] = {cell: {k} for cell, k in self._row_of.items()}
        _rows_within(root := self._search.root, within)
        numbers = with_progress(range(len(cells)), "Shortening the conditions")
        self._pieces = [RowCondition(root, within, k, task.ties).pieces() for k in numbers]
        self._headlines: dict[int, str] = {}
        self._rows = [self._row(k, cells[result]) for k, result in enumerate(self._results)]

    def _row(self, number: int, cells: Sequence[Cell]) -> CaseRow:
        result, task = self._results[number], self._task
        condition = Condition(relation_of(self._pieces[number], task.symbols, task.ties))
        if result.outline.kind != "error":
            return CaseRow(condition, self._views.held(result), None)
        error, *_ = errors = [self._search.errors[cell] for cell in cells]
        self._headlines[number] = summary_of(errors)
        if len(set(map(str, errors))) > 1:
            error = copy(error)
            error.args = (f"{self._headlines[number]}.",)
        return CaseRow(condition, None, error)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: int) -> CaseRow:
        return self._rows[index]

    def __iter__(self) -> Iterator[CaseRow]:
        return iter(self._rows)

    @property
    def symbols(self) -> tuple[str, ...]:
        """The names of the function's arguments."""
        return tuple(self._task.symbols)

    def _require_own(self, semifield: Semifield[T]) -> None:
        if (named := self._task.named) is not None and not same_semifield(semifield, named):
            raise TropicalError(
                f"The table was made in {named.name}, and its numbers mean something else in any "
                f"other semifield. Use {named!r}."
            )

    def evaluate(self, semifield: Semifield[T], /, **values: T | Element[T]) -> object:
        """The result of the row that holds for these ``values``, in plain values of the ``semifield``.

        On a boundary that the table leaves out, it runs the function itself.

        Raises:
            TropicalError: The values break the assumptions; or the row has an error, which the
                function then raises with these numbers.

        >>> case_table(lambda a, b: a / b if b <= a else "less").evaluate(max_plus, a=5, b=3)
        2.0
        """
        self._require_own(semifield)
        lookup = Lookup(self._task, semifield, values)
        cell = lookup.cell(self._search.root)
        if cell not in self._row_of or self._rows[self._row_of[cell]].error is not None:
            return lookup.by_function()
        return lookup.on_numbers(self._results[self._row_of[cell]])

    def _row_lines(self, number: int, printer: Printer) -> list[Line]:
        result, condition = self._results[number], self._rows[number].condition._relation
        opening = f"Case {number + 1}:" + (" if" if condition.sides() else "")
        lines = condition_lines((opening,), condition, printer, stop=",")
        if not condition.sides() and any(
            x.unequal for cell in self._row_of for x in cell.upwards()
        ):
            lines = [line(f"{opening} always, except perhaps at ties,")]
        if number in self._headlines:
            return [*lines, line(f"error: {self._headlines[number]}", level=1)]
        return [*lines, line("then ", self._views.shown(result, printer), level=1)]

    def report(self, semifield: Semifield[T] | None = None) -> Report:
        """The table as text, which converts to Markdown and LaTeX.

        Args:
            semifield: A built-in one for its ordinary notation, or ``abstract`` for the tropical one.
                The default is the one that the table was made in, or else tropical notation.

        >>> print(case_table(lambda a, b: a * a + b, ties=True).report(max_plus))
        Case 1: if b ≤ 2*a,
          then 2*a
        Case 2: if 2*a < b,
          then b
        Each symbol stands for a value other than -inf.
        """
        task = self._task
        printer = Printer.of(task.named) if semifield is None else Printer.of(semifield)
        if semifield is not None and type(printer) is not Printer:
            self._require_own(semifield)
        lines = []
        if task.assumption.sides():
            lines = condition_lines(("Assume that",), task.assumption, printer)
        lines += [row for k in range(len(self)) for row in self._row_lines(k, printer)]
        lines.append(line("Each symbol stands for a value other than ", printer.zero, "."))
        if not task.ties:
            lines.append(line("The cases hold up to their boundaries, which ties=True adds."))
        return Report(lines)

    def _report(self) -> Report:
        return self.report()

    def to_sympy(self, semifield: Semifield[T]) -> sympy.Piecewise:
        """The table in a built-in ``semifield``. It is NaN in an error's row, and outside the assumptions.

        >>> case_table(lambda a, b: a + b).to_sympy(min_plus)
        Piecewise((a, b >= a), (b, a >= b))
        """
        import sympy

        self._require_own(semifield)
        assumed = Condition(self._task.assumption)
        pairs = (
            (
                self._views.for_sympy(result, semifield),
                (assumed & row.condition).to_sympy(semifield),
            )
            for result, row in zip(self._results, self._rows, strict=True)
        )
        return sympy.Piecewise(*pairs, evaluate=False)

    def plot(
        self,
        semifield: Semifield[Number],
        x: str,
        y: str,
        /,
        ax: Axes | None = None,
        **values: float | tuple[float, float],
    ) -> Axes:
        """Draw which row holds where on ``ax``, or on new axes, and return them.

        Args:
            semifield: A built-in one.
            x: The symbol along the horizontal axis.
            y: That along the vertical one.
            ax: Matplotlib's axes.
            values: A number for each other symbol. ``x`` and ``y`` may get a range (lower, upper); by
                default the map shows all the points where cases meet.
        """
        import sympy

        field = require_builtin(semifield, "A plot")
        self._require_own(field)
        require_symbols(self._task, {x: None, y: None, **values})
        ranges = self._ranges(field, [x, y], values)
        parameters = {sympy.Symbol(name): own for name, own in {**ranges, **values}.items()}
        cases = [(k, row.condition.to_sympy(field)) for k, row in enumerate(self._rows, 1)]
        labels = {k + 1: self._label(k, Printer.of(field)) for k in range(len(self))}
        assumed = Condition(self._task.assumption).to_sympy(field)
        positive = not field._signature.additive
        return draw_cases(cases, assumed, parameters, positive, ax, labels, "not assumed")

    def _ranges(
        self, field: RealSemifield, axes: list[str], values: dict[str, float | tuple[float, float]]
    ) -> dict[str, float | tuple[float, float]]:
        names, signature = self.symbols, field._signature
        given = {name: as_floats(value, name) for name, value in values.items()}
        fixed = {names.index(x): float(own) for x, own in given.items() if not own.ndim}
        if (
            len(set(axes)) < 2
            or {names[k] for k in fixed} != set(names) - set(axes)
            or not all(signature.floor < value < math.inf for value in fixed.values())
        ):
            raise TropicalError(
                "Name two different symbols as the axes, each with a range (lower, upper) or none, and "
                f"give each other symbol one finite number. The symbols are: {', '.join(names)}."
            )
        plane = signature.plane
        pieces = (piece for own in self._pieces for piece in own)
        ends = window(pieces, plane, list(map(names.index, axes)), fixed)
        return {name: (low, high) for name, (low, high) in zip(axes, ends.tolist(), strict=True)}

    def _label(self, number: int, printer: Printer) -> str:
        if number in self._headlines:
            words, brief = self._headlines[number], ": error"
        else:
            words, brief = self._views.shown(self._results[number], printer).text, ""
        return f"case {number + 1}" + (f": {words}" if len(words) <= _LONGEST_LABEL else brief)


def _symbols_of(
    function: Callable[..., object], symbols: str | Iterable[str] | None
) -> tuple[list[str], bool]:
    """The names, and whether the function takes them all as keywords."""
    if not callable(function):
        raise TropicalError(f"{function!r} is no function. Give one, such as lambda a, b: a + b.")
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except ValueError:  # Some built-in functions, such as max, have no signature.
        parameters = []
    single = [x for x in parameters if x.kind not in (x.VAR_POSITIONAL, x.VAR_KEYWORD)]
    if symbols is None and not (symbols := [x.name for x in single if x.default is x.empty]):
        raise TropicalError("The function names no parameters. Give them as symbols='a b c'.")
    names = split_names(symbols)
    return names, {x.name for x in single if x.kind != x.POSITIONAL_ONLY}.issuperset(names)


def _assumption(
    assuming: Constraints, symbols: Sequence[str], notation: Notation, named: RealSemifield | None
) -> Relation:
    given = listed(assuming)
    parsed = parse_texts([], list(filter(is_written, given)), notation, names=symbols)
    relation = all_of(
        [parsed.relation, *(relation_in(x, strict=True) for x in given if not is_written(x))]
    )
    for atom in atoms(*relation.sides()):
        if not is_numeral(atom) and (atom.name not in symbols or atom.meaning is not None):
            raise TropicalError(
                f"The assumptions use {atom.name}, but the symbols are: {', '.join(symbols)}."
            )
        if is_numeral(atom) and named is None:
            raise TropicalError(
                f"The assumptions have the number {atom.name}. Name its semifield, as in "
                "semifield=max_plus."
            )
    if named is None:
        return relation
    require_own_numbers(relation.sides(), named)
    if parsed.spelling.has_bare_one:
        warn_of_bare_one(named)
    return folded([relation], named._exact)[0]


def case_table(
    function: Callable[..., object],
    symbols: str | Iterable[str] | None = None,
    *,
    assuming: Constraints = (),
    ties: bool = False,
    semifield: Semifield[Number] | None = None,
    notation: Notation = None,
) -> CaseTable:
    """Every result that a function can give, each with its condition on the arguments.

    The function is run once for each way in which its comparisons can come out. The table holds in
    every linearly ordered semifield, unless one is named.

    Args:
        function: It gets an element for each symbol, and may compare them, and call the library. It
            returns values, matrices, ints or text, or tuples, lists and dicts of these.
        symbols: The names of the arguments. By default they are its parameters without a default.
            Unless all are names of its parameters, they are passed in their order.
        assuming: Conditions on the symbols, such as ``"a <= b"``.
        ties: Give the boundaries on which the result differs rows of their own.
        semifield: A built-in one, whose numbers the function may then mix with the symbols.
        notation: How ``assuming`` is written, as for ``parse``.

    Returns:
        A ``CaseTable``, with a row for each distinct result and for each kind of ``TropicalError``.

    Raises:
        TropicalError: The function needs over 10,000 runs, has over 2,000 results, or does not
            behave the same way twice.

    >>> table = case_table(lambda a, b, c: Polynomial(a.semifield, {0: a, 1: b, 2: c}).roots())
    >>> [(row.condition, row.result) for row in table]
    [(b² ≤ ac, [(a^{1/2}c^{-1/2}, 2)]), (ac ≤ b², [(ab⁻¹, 1), (bc⁻¹, 1)])]
    """
    names, by_name = _symbols_of(function, symbols)
    if semifield is None and isinstance(notation, RealSemifield):
        semifield = notation
    named = None if semifield is None else require_builtin(semifield, "Mixing numbers with symbols")
    assumption = _assumption(assuming, names, notation, named)
    return CaseTable(Task(function, names, assumption, bool(ties), named, by_name))
