"""The formulas and conditions of one question, read together in one notation."""

from __future__ import annotations

import re
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias, TypeGuard, TypeVar, Union

from tropical._algebra.protocol import Semifield, Semiring
from tropical._errors import TropicalError
from tropical._numbers.kinds import is_sympy
from tropical._numbers.real import Number, RealSemifield
from tropical._symbolic.expressions import Condition, Expression
from tropical._symbolic.families import Axis
from tropical._symbolic.formula import Formula
from tropical._symbolic.parsing.grammar import Syntax, is_relation, syntax_of
from tropical._symbolic.parsing.meaning import Meaning, TropicalMeaning
from tropical._symbolic.parsing.ordinary import OrdinaryMeaning
from tropical._symbolic.parsing.ranges import IndexRange
from tropical._symbolic.parsing.tokens import Grammar, error_at, split_names, tokens_of
from tropical._symbolic.relations import Inequality, Relation, all_of

if TYPE_CHECKING:
    import sympy

T = TypeVar("T")

Notation: TypeAlias = Semifield[Number] | Literal["paper"] | None
Written: TypeAlias = Union[str, "sympy.Basic"]


class Spelling(NamedTuple):
    """How a problem was written, beyond what it says."""

    notation: Notation = None
    has_bare_one: bool = False
    """Whether a 1 occurs other than as in 1/t, and so might have been meant as a number."""
    ranges: Mapping[Axis, IndexRange] = {}


class Parsed(NamedTuple):
    """What one question's texts say."""

    formulas: list[Formula]
    relation: Relation
    labels: dict[Inequality, str]
    """The text that each inequality came from."""
    spelling: Spelling


def is_written(value: object) -> TypeGuard[Written]:
    """Whether it is text or SymPy's, and so has yet to be read."""
    return isinstance(value, str) or is_sympy(value)


def warn_of_bare_one(semifield: Semiring[T]) -> None:
    """Say what the 1 became, where that is not the number 1."""
    if isinstance(semifield.one, float | int) and semifield.one != 1:
        warnings.warn(
            f"The 1 in the text stands for the unit, which in {semifield.name} is {semifield.one}. "
            "Write 1.0 for the number one, or 𝟙 for the unit.",
            stacklevel=4,
        )


def grammar_of(notation: Notation) -> Grammar:
    if notation is None:
        return Grammar.PLAIN
    if isinstance(notation, RealSemifield):
        return Grammar.ORDINARY
    if isinstance(notation, str) and notation == "paper":
        return Grammar.PAPER
    raise TropicalError(
        f"There is no notation {notation!r}. Give 'paper', or one of the objects max_plus, "
        "min_plus, max_times and min_times."
    )


def _tree(
    written: Written,
    grammar: Grammar,
    names: Sequence[str],
    variables: Sequence[str],
    condition: bool,
) -> Syntax:
    if isinstance(written, str):
        return syntax_of(written, grammar, names, variables, condition)
    if not is_sympy(written):
        raise TropicalError(f"{written!r} is no formula. Give text, or a SymPy expression.")
    if grammar is not Grammar.ORDINARY:
        raise TropicalError(
            f"{written} is a SymPy expression, and so in ordinary notation. Say in which "
            "semifield, as in notation=max_plus."
        )
    from tropical._symbolic.parsing.sympy_syntax import syntax_of_sympy

    return syntax_of_sympy(written)


def _require_distinct_names(written: Iterable[object]) -> None:
    if expressions := list(filter(is_sympy, written)):
        from tropical._symbolic.parsing.sympy_syntax import require_distinct_names

        require_distinct_names(expressions)


def check_variables(
    variables: Sequence[object], written: Sequence[Written], notation: Notation
) -> None:
    """Point out what SymPy's symbols say of a problem's variables beyond their names."""
    every = [*variables, *written]
    if not isinstance(notation, RealSemifield) or not any(map(is_sympy, every)):
        return
    from tropical._symbolic.parsing.sympy_syntax import warn_of_assumptions

    _require_distinct_names(every)
    names = split_names(map(str, variables))
    symbols = (x for part in every if is_sympy(part) for x in getattr(part, "free_symbols", ()))
    for symbol in dict.fromkeys(x for x in symbols if x.name in names):
        warn_of_assumptions(symbol, notation._signature.additive)


def _read(
    formulas: list[Syntax],
    conditions: list[Syntax],
    notation: Notation,
    variables: Sequence[str],
    weights: bool,
    known_weights: Collection[str] = (),
) -> Parsed:
    meaning: Meaning = TropicalMeaning(notation is not None, variables, weights)
    if isinstance(notation, RealSemifield):
        meaning = OrdinaryMeaning(notation._exact, variables, formulas + conditions, known_weights)
    read, relation = list(map(meaning.formula, formulas)), all_of(map(meaning.relation, conditions))
    if notation is not None or not isinstance(meaning, TropicalMeaning):
        return Parsed(read, relation, meaning.labels, Spelling(notation, False, meaning.ranges))
    if meaning.has_numerals and meaning.ones:
        raise meaning.ones[0].error(
            "beside other numbers, 1 is ambiguous. Write 1.0 for the number one, and 𝟙 "
            "or a power such as t^-1 for the unit of the semifield."
        )
    has_bare_one = not meaning.dividends.issuperset(meaning.ones)
    return Parsed(read, relation, meaning.labels, Spelling(None, has_bare_one))


def _warn_of_two_spellings(
    written: Iterable[Written], grammar: Grammar, variables: Sequence[str]
) -> None:
    spellings: dict[str, str] = {}
    for text in (part for part in written if isinstance(part, str)):
        for token in tokens_of(text, grammar, variables):
            own = token.spelling or token.text
            if token.text in variables and spellings.setdefault(token.text, own) != own:
                warnings.warn(
                    f"{spellings[token.text]} and {own} are both read as the variable {token.text}. "
                    "Spell them alike, or rename the one that is a parameter.",
                    stacklevel=5,
                )
                return


def _refuse_tropical_products(written: Iterable[Written], semifield: str) -> None:
    for text in (part for part in written if isinstance(part, str)):
        if found := re.search(r"⊗|\\otimes", text):
            message = f"in the notation of {semifield}, ⊗ is written +. Or pass notation='paper'."
            raise error_at(text, found.start(), message)


def parse_texts(
    formulas: Sequence[Written],
    conditions: Sequence[Written] = (),
    notation: Notation = None,
    variables: Sequence[str] = (),
    names: Sequence[str] = (),
    weights: Collection[str] = (),
) -> Parsed:
    """The ``names`` are read whole.

    Only a problem, which has ``variables``, may have weights; and text about one that has ``weights``.
    """
    _require_distinct_names([*formulas, *conditions])
    grammar = grammar_of(notation)
    if isinstance(notation, RealSemifield) and notation._signature.additive:
        _refuse_tropical_products([*formulas, *conditions], notation.name)
    if variables and grammar is not Grammar.PLAIN:
        _warn_of_two_spellings([*formulas, *conditions], grammar, variables)
    return _read(
        [_tree(formula, grammar, names, variables, False) for formula in formulas],
        [_tree(condition, grammar, names, variables, True) for condition in conditions],
        notation,
        variables,
        bool(variables or weights),
        weights,
    )


def parse(
    text: Written, notation: Notation = None, *, names: str | Iterable[str] = ()
) -> Expression | Condition:
    """Read a formula or a condition. The text is never evaluated.

    Args:
        text: Text, LaTeX, or in ordinary notation a SymPy expression.
        notation: ``"paper"`` for ⊕ with single letters side by side, as the library prints. A
            built-in semifield for its ordinary notation. By default ``+`` is ⊕ and ``*`` is ⊗.
        names: Names to read whole: those of several letters, which the paper's notation would take
            for products, and those that LaTeX spells otherwise, such as ``mu`` or ``a1``.

    Returns:
        An ``Expression``, or a ``Condition`` if the text compares.

    Raises:
        TropicalError: The text is no formula. The message shows where.

    >>> parse("a^{1/2}b^{1/2} ⊕ ag⁻¹", notation="paper").text(max_plus)
    'max((a + b)/2, a - g)'
    >>> parse("max((a + b)/2, a - g)", notation=max_plus)
    a^{1/2}b^{1/2} ⊕ ag⁻¹
    >>> parse(r"f \\le t \\le \\frac{g}{2}", notation=max_plus)
    f ≤ t ≤ g^{1/2}
    """
    _require_distinct_names([text])
    tree = _tree(text, grammar_of(notation), split_names(names) if names else (), (), False)
    if is_relation(tree):
        return Condition(_read([], [tree], notation, (), weights=True).relation)
    return Expression(_read([tree], [], notation, (), weights=True).formulas[0])
