"""What a class must offer to be a semiring or a semifield."""

from fractions import Fraction
from typing import Protocol, TypeGuard, TypeVar, cast, runtime_checkable

from tropical._errors import TropicalError

T = TypeVar("T")

_SEMIRING_MEMBERS = ("name", "zero", "one", "add", "mul")
_MEMBERS = (*_SEMIRING_MEMBERS, "inv", "pow")


@runtime_checkable
class Semiring(Protocol[T]):
    """An idempotent semiring on values of type ``T``: ⊕ and ⊗, without inverses.

    Any class with these five members is one. They are enough for ``Element``, for the sums, products,
    powers and star of a ``Matrix``, and for ``check_laws``. All else needs a ``Semifield``.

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
    """A linearly ordered idempotent semifield with rational powers, on values of type ``T``.

    Any class with these seven members is one: there is no base class and no registration. Values
    need nothing but ``==``. The order is defined by x ≤ y ⇔ x ⊕ y = y. The library never passes
    𝟘 to ``inv`` or ``pow``. ``check_laws`` tests an implementation.

    A semifield may offer more:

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


def require_semifield(candidate: Semiring[T], purpose: str) -> Semifield[T]:
    """Refuse a semiring, for a job that needs inverses or roots."""
    require_semiring(candidate)
    if is_semifield(candidate):
        return candidate
    missing = " and ".join(member for member in _MEMBERS if not hasattr(candidate, member))
    raise TropicalError(
        f"{purpose} needs a semifield, but {candidate.name} is only a semiring: it lacks {missing}. "
        "A semiring has sums, products, whole powers and the star."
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
        member: getattr(semifield, member, None) for member in members if member != "_automatic"
    }


def require_same(first: Semiring[T], second: Semiring[T]) -> None:
    """Refuse to combine values of two semifields."""
    if not same_semifield(first, second):
        raise TropicalError(
            f"Values of {first.name} and {second.name} cannot be mixed. "
            "Carry one side over first, for example with tropical.isomorphism."
        )
