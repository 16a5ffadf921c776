"""What a class must offer to be a semifield."""

from fractions import Fraction
from typing import Protocol, TypeVar, runtime_checkable

from tropical._errors import TropicalError

T = TypeVar("T")

_MEMBERS = ("name", "zero", "one", "add", "mul", "inv", "pow")


@runtime_checkable
class Semifield(Protocol[T]):
    """A linearly ordered idempotent semifield with rational powers, on values of type ``T``.

    Any class with these seven members is one: there is no base class and no registration. Values
    need nothing but ``==``. The order is defined by x ≤ y ⇔ x ⊕ y = y. The library never passes
    𝟘 to ``inv`` or ``pow``. ``check_laws`` tests an implementation.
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

    def inv(self, x: T, /) -> T:
        """x⁻¹."""

    def pow(self, x: T, r: Fraction, /) -> T:
        """x to the rational power r."""


def require_semifield(candidate: object) -> None:
    """Refuse an object that lacks a member of the protocol."""
    if isinstance(candidate, type):
        raise TropicalError(
            f"The semifield is the class {candidate.__name__}. "
            f"Pass an instance of it: {candidate.__name__}()."
        )
    missing = [member for member in _MEMBERS if not hasattr(candidate, member)]
    if missing:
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
    return _settings(first) == _settings(second)


def _settings(semifield: object) -> dict[str, object]:
    members = ("name", *getattr(semifield, "__dict__", ()), *getattr(semifield, "__slots__", ()))
    return {
        member: getattr(semifield, member, None) for member in members if member != "_arithmetic"
    }


def require_same(first: Semifield[T], second: Semifield[T]) -> None:
    """Refuse to combine values of two semifields."""
    if not same_semifield(first, second):
        raise TropicalError(
            f"Values of {first.name} and {second.name} cannot be mixed. "
            "Carry one side over first, for example with tropical.isomorphism."
        )
