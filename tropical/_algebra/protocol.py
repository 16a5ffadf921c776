"""What a class must offer to be a semiring or a semifield."""

from fractions import Fraction
from typing import Protocol, TypeGuard, TypeVar, cast, runtime_checkable

from tropical._errors import TropicalError

T = TypeVar("T")

_SEMIRING_MEMBERS = ("name", "zero", "one", "add", "mul")
_MEMBERS = (*_SEMIRING_MEMBERS, "inv", "pow")


@runtime_checkable
class Semiring(Protocol[T]):
    """A semiring on values of type ``T``: ⊕ and ⊗, without inverses.

    Any class with these five members is one. They are enough for ``Element``, ``Polynomial``, and
    the sums, products, powers, star and small determinants of a ``Matrix``. ⊗ need not commute.
    ``check_laws`` says what else a class is enough for. It may offer more:

    - ``star(x)``: 𝟙 ⊕ x ⊕ x² ⊕ …, or a ``ValueError`` where there is none. With it, ⊕ need not be
      idempotent. Without it, the terms are added until the sums settle.
    - ``inv(x)``: inverses, which bring residuation, A x = b and assignment.
    - ``top``: beside ``inv``, a greatest element with 𝟘 ⊤ = 𝟘. It is never passed to ``inv``.
    - ``linear = False``: the order is only partial, so whatever has to compare refuses at once.
    - ``coerce(x)``: a given value in its proper form, or a ``ValueError`` that says what is wrong.

    >>> isinstance(max_min, Semiring), isinstance(max_min, Semifield)
    (True, False)
    """

    @property
    def name(self) -> str:
        """The name shown in messages."""

    @property
    def zero(self) -> T:
        """𝟘: neutral for ⊕, absorbing for ⊗."""

    @property
    def one(self) -> T:
        """𝟙: neutral for ⊗."""

    def add(self, x: T, y: T, /) -> T:
        """x ⊕ y."""

    def mul(self, x: T, y: T, /) -> T:
        """x ⊗ y."""


@runtime_checkable
class Semifield(Semiring[T], Protocol[T]):
    """An idempotent semifield with rational powers, on values of type ``T``.

    Any class with these seven members is one: there is no base class and no registration. Values
    need nothing but ``==``. The order is defined by x ≤ y ⇔ x ⊕ y = y. The library never passes
    𝟘 to ``inv`` or ``pow``, and checks each root. ``check_laws`` tests an implementation.

    Beside the optional members of a ``Semiring``, it may offer these:

    - ``tolerance(x)``: a factor ≥ 𝟙 by which rounding may have moved a value of the size of x.
    - ``text(x)`` and ``latex(x)``: how a value prints.
    - ``dtype``, ``add_arrays(x, y)``, ``mul_arrays(x, y)``, ``inv_arrays(x)`` and
      ``pow_arrays(x, r)``: the operations on whole NumPy arrays, with broadcasting.

    >>> max_plus.add(2, 5), max_plus.mul(2, 5), max_plus.inv(2), max_plus.pow(2, Fraction(1, 4))
    (5.0, 7.0, -2.0, 0.5)
    """

    def inv(self, x: T, /) -> T:
        """x⁻¹."""

    def pow(self, x: T, r: Fraction, /) -> T:
        """x to the rational power r."""


def is_semifield(semiring: Semiring[T]) -> TypeGuard[Semifield[T]]:
    """Whether there are inverses and roots."""
    return hasattr(semiring, "inv") and hasattr(semiring, "pow")


def as_declared(semiring: Semiring[T]) -> Semifield[T]:
    """An element's or a matrix's ``semifield`` is typed as one, so that solvers take it."""
    return cast("Semifield[T]", semiring)


def require_semiring(candidate: Semiring[T]) -> None:
    """Refuse an object that lacks a member of the protocol."""
    if isinstance(candidate, type):
        raise TropicalError(
            f"The semifield is the class {candidate.__name__}. "
            f"Pass an instance of it: {candidate.__name__}()."
        )
    for needed in _SEMIRING_MEMBERS:
        if not hasattr(candidate, needed):
            missing = [member for member in _MEMBERS if not hasattr(candidate, member)]
            raise TropicalError(
                f"{candidate!r} is not a semifield: it lacks {', '.join(missing)}. Pass max_plus, "
                f"min_plus, max_times, min_times, or an object with {', '.join(_MEMBERS)}."
            )


def same_semifield(first: object, second: object) -> bool:
    """Two instances of one class with the same settings count as one semifield."""
    if first is second or first == second:
        return True
    if type(first) is not type(second):
        return False
    own, others = _settings(first), _settings(second)
    return own.keys() == others.keys() and all(_alike(own[name], others[name]) for name in own)


def _alike(first: object, second: object) -> bool:
    """A setting may be a semifield itself, or a tuple of them."""
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(_alike, first, second))
    if all(hasattr(first, member) for member in _SEMIRING_MEMBERS):
        return same_semifield(first, second)
    return first is second or bool(first == second)


def _settings(semifield: object) -> dict[str, object]:
    members = ("name", *getattr(semifield, "__dict__", ()), *getattr(semifield, "__slots__", ()))
    return {
        member: getattr(semifield, member, None) for member in members if member != "_automatic"
    }


def require_same(first: Semiring[T], second: Semiring[T]) -> None:
    """Refuse to combine values of two semifields."""
    if not same_semifield(first, second):
        raise TropicalError(
            f"Values of {first.name} and {second.name} cannot be mixed. "
            "Carry one side over first, for example with tropical.isomorphism."
        )
