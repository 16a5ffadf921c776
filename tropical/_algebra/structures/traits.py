"""Which structure a class is, what that is enough for, and the refusals of what it is not."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from typing import Concatenate, NamedTuple, ParamSpec, Protocol, TypeVar

import numpy as np

from tropical._algebra.protocol import Semifield, Semiring, as_declared, require_semiring
from tropical._algebra.ties import nearly_equal
from tropical._errors import TropicalError

T = TypeVar("T")
R = TypeVar("R")
P = ParamSpec("P")


class Traits(NamedTuple):
    """What a class offers and declares. The defaults are those of max-plus."""

    idempotent: bool = True
    inverses: bool = True
    roots: bool = True
    linear: bool = True
    """Unless the class says otherwise. A comparison may still show that it is not."""
    top: bool = False
    star: bool = False
    trusted: bool = True
    """Whether the operations are our own, so that a root needs no check."""

    @property
    def residuates(self) -> bool:
        """Whether ⊕ gives an order, which the inverses turn round."""
        return self.idempotent and self.inverses

    @property
    def has_cycle_means(self) -> bool:
        """Whether the greatest cycle mean decides if a star exists."""
        return self.residuates and self.roots and self.linear and not (self.top or self.star)

    def kind(self) -> str:
        """The structure in words."""
        if not self.idempotent:
            noun = "a semiring in which ⊕ is not idempotent"
        elif not self.inverses:
            noun = "an idempotent semiring"
        else:
            noun = "a semifield" if self.roots else "a semifield without roots"
        extras = ["a scalar star"] if self.star and not self.top else []
        if self.idempotent:
            extras.insert(0, "a linear order" if self.linear else "a partial order")
        if self.top:
            extras.append("a top element")
        return f"{noun}, with {' and '.join(extras)}" if extras else noun

    def uses(self) -> list[str]:
        """What the structure is enough for."""
        uses = ["sums, products, whole powers, polynomials and small determinants"]
        uses.append("every star and every residual" if self.top else "the star, where it exists")
        if self.idempotent and self.linear:
            uses.append("best paths")
        if not self.residuates:
            return uses
        uses.append("residuation and A x = b")
        if self.linear:
            uses.append("assignment, large determinants, cones and critical graphs")
            spectrum = "eigenpairs, roots of polynomials and curves"
        else:
            spectrum = "the spectral radius"
        if not self.roots:
            return [*uses, f"{spectrum}, where the roots exist"]
        solvers = "every solver" if self.linear else "the minimum and an optimal point of a theorem"
        return [*uses, spectrum, solvers]

    def what_works(self) -> str:
        """The end of a refusal."""
        return f"It is still enough for: {'; '.join(self.uses())}."


LINEAR_SEMIFIELD = Traits()


def _is_idempotent(semiring: Semiring[T]) -> bool:
    """By distributivity, 𝟙 ⊕ 𝟙 = 𝟙 is enough."""
    one = semiring.one
    if isinstance(one, np.ndarray):
        raise TropicalError(
            f"The values of {semiring.name} are NumPy arrays, which stand for batches here. "
            "Hold them as tuples, or in a class of your own."
        )
    twice = semiring.add(one, one)
    if isinstance(twice, float) and isinstance(one, float | int):
        return nearly_equal(twice, one, size=1)
    return twice is one or bool(twice == one)


def top_of(semiring: Semiring[T]) -> T | None:
    """The member ``top``, or on numbers what the member ``star`` gives for a value above 𝟙."""
    top: T | None = getattr(semiring, "top", None)
    star, one = getattr(semiring, "star", None), semiring.one
    if top is None and callable(star) and isinstance(one, int | float):
        for above in (one + 1, one - 0.5):
            with suppress(ValueError, ArithmeticError):
                if (found := star(above)) is not None and found == found != one:
                    top = found
    return top


def traits_of(semiring: Semiring[T]) -> Traits:
    """Those of any class with a semiring's members."""
    own = getattr(semiring, "_traits", None)
    if isinstance(own, Traits):
        return own
    idempotent, inverses = _is_idempotent(semiring), hasattr(semiring, "inv")
    return Traits(
        idempotent=idempotent,
        inverses=inverses,
        roots=inverses and hasattr(semiring, "pow"),
        linear=getattr(semiring, "linear", True) is not False,
        top=idempotent and inverses and top_of(semiring) is not None,
        star=callable(getattr(semiring, "star", None)),
        trusted=False,
    )


def require_inverses(candidate: Semiring[T], purpose: str) -> Traits:
    """Refuse a semiring, for a job that divides."""
    require_semiring(candidate)
    traits = traits_of(candidate)
    if not traits.inverses:
        raise TropicalError(
            f"{purpose} needs inverses, as in a semifield, but {candidate.name} is only a "
            "semiring: it lacks inv. " + traits.what_works()
        )
    return traits


def require_roots(candidate: Semiring[T], purpose: str) -> Traits:
    """Refuse a structure without inverses and all their roots."""
    traits = require_inverses(candidate, purpose)
    if not traits.roots:
        raise TropicalError(
            f"{purpose} needs roots, but {candidate.name} lacks pow. {traits.what_works()}"
        )
    return traits


def require_order(semiring: Semiring[T], traits: Traits, purpose: str) -> None:
    """Refuse an ⊕ that defines no order."""
    if not traits.idempotent:
        raise TropicalError(
            f"{purpose} needs an order, but {semiring.name} has none, as its ⊕ is not idempotent. "
            f"{traits.what_works()} See check_laws."
        )


def require_residuation(candidate: Semiring[T], purpose: str) -> None:
    """Refuse all but an idempotent semiring with inverses."""
    if getattr(candidate, "_traits", None) is not LINEAR_SEMIFIELD:
        require_order(candidate, require_inverses(candidate, purpose), purpose)


def require_semifield(candidate: Semiring[T], purpose: str) -> Semifield[T]:
    """Refuse all but an idempotent semiring with inverses and roots."""
    if getattr(candidate, "_traits", None) is not LINEAR_SEMIFIELD:
        require_order(candidate, require_roots(candidate, purpose), purpose)
    return as_declared(candidate)


class NotLinearError(TropicalError):
    """Two values had to be compared, and neither is the greater."""

    cause = ""


def not_linear(semiring: Semiring[T], purpose: str, cause: str = "") -> NotLinearError:
    """The refusal of a job that has to choose the greater of two values."""
    cause = cause or f"that of {semiring.name} is only partial"
    works = traits_of(semiring)._replace(linear=False).what_works()
    error = NotLinearError(f"{purpose} needs a linear order, but {cause}. {works} See check_laws.")
    error.cause = cause
    return error


def incomparable(semiring: Semiring[T], x: object, y: object) -> NotLinearError:
    """The refusal to choose between these two."""
    cause = f"in {semiring.name} neither of {x!r} and {y!r} is the greater"
    return not_linear(semiring, "A comparison", cause)


@contextmanager
def linear_order(semiring: Semiring[T], purpose: str) -> Iterator[None]:
    """Refuse by name: at once if the order is declared partial, or else when that shows."""
    if not traits_of(semiring).linear:
        raise not_linear(semiring, purpose)
    try:
        yield
    except NotLinearError as error:
        raise not_linear(semiring, purpose, error.cause) from None


class _OverSemiring(Protocol):
    @property
    def semifield(self) -> object: ...


Owner = TypeVar("Owner", bound=_OverSemiring)


def compares(
    method: Callable[Concatenate[Owner, P], R],
) -> Callable[Concatenate[Owner, P], R]:
    """Marks a method that needs a ``linear_order``."""

    @wraps(method)
    def checked(self: Owner, /, *arguments: P.args, **options: P.kwargs) -> R:
        semiring = self.semifield
        if getattr(semiring, "_traits", None) is LINEAR_SEMIFIELD:
            return method(self, *arguments, **options)
        assert isinstance(semiring, Semiring)
        with linear_order(semiring, f"{method.__name__}()"):
            return method(self, *arguments, **options)

    return checked
