"""A theorem where some parameters are 𝟘, or some bounds are absent. Z3 knows only real numbers."""

from collections.abc import Collection, Iterator, Mapping
from itertools import combinations

from tropical._proofs.claims import Claim, attainment, claims_of
from tropical._statements.closed_form import ClosedForm, Wording, is_value
from tropical._symbolic.formula import TOP, Atom, Formula
from tropical._symbolic.relations import NEVER, is_never

MOST_COMBINED = 4


def _choices(optional: Collection[Atom]) -> list[tuple[Atom, ...]]:
    sizes = range(1, len(optional) + 1) if len(optional) <= MOST_COMBINED else (1, len(optional))
    return [chosen for size in sizes for chosen in combinations(optional, size)]


def claims_at_zero(
    form: ClosedForm,
    optional: Mapping[Atom, Formula],
    promised: Collection[Atom],
    wording: Wording,
) -> Iterator[Claim]:
    """The claims again, for each choice of the ``optional`` parameters at their values, 𝟘 or ⊤.

    Without a bound there may be no minimum, which ``solve`` reports. But where only parameters
    are 𝟘 that the author has ``promised``, the formulas must have values.
    """
    for chosen in _choices(optional):
        absent = {atom: optional[atom] for atom in chosen}
        if is_never(form.room_at(absent)):
            continue
        rest = form.substituted(absent)
        has_minimum = is_value(rest.minimum) and is_value(rest.objective)
        if has_minimum:
            yield from (claim._replace(absent=absent) for claim in claims_of(rest, wording))
        has_values = has_minimum and rest.is_point(rest.with_open_ends().point)
        if not has_values and all(atom in promised for atom in chosen):
            yield Claim(attainment(form), [(rest.feasibility, NEVER)], absent=absent)


def note_on_zeros(optional: Mapping[Atom, Formula]) -> list[str]:
    """What a proof says of these checks."""
    if not optional:
        return []
    zero, absent = (
        ", ".join(atom.name for atom, value in optional.items() if (value is TOP) == is_upper)
        for is_upper in (False, True)
    )
    places = [f"with 𝟘 for {zero}"] if zero else []
    places += [f"without the bound{'s' if ',' in absent else ''} {absent}"] if absent else []
    how = "" if len(optional) == 1 else ", in every combination"
    if len(optional) > MOST_COMBINED:
        how = ", one at a time and all at once, but in no other combination"
    return [f"The theorem was also checked {' and '.join(places)}{how}."]
