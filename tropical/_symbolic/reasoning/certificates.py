"""Why an inequality follows from others: the powers of those whose product implies it."""

from collections.abc import Sequence
from fractions import Fraction

from tropical._symbolic.reasoning.feasibility import implies
from tropical._symbolic.reasoning.monomials import Monomial


def certificate(claim: Monomial, facts: Sequence[Monomial]) -> list[tuple[Monomial, Fraction]]:
    """The facts must imply the claim. Each monomial stands for 'it is at most 𝟙'."""
    import sympy

    needed = list(facts)
    for fact in reversed(facts):
        others = [other for other in needed if other is not fact]
        if implies(others, [claim]):
            needed = others
    # The exponents of a minimal set are independent, so they combine into the claim's in one way only.
    unknowns = list(dict.fromkeys(atom for x in (claim, *needed) for atom, _ in x.powers))
    if not needed or not unknowns:
        return []
    table = sympy.Matrix([[x.exponent(atom) for x in (*needed, claim)] for atom in unknowns])
    shares = table.rref()[0][:, -1]
    return [(fact, Fraction(share.p, share.q)) for fact, share in zip(needed, shares, strict=False)]
