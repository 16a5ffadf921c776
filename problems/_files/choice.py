"""Which columns of a table are the coordinates, and which names the points."""

import re
from collections.abc import Collection, Sequence
from fractions import Fraction

from problems._files.cells import plain_form
from problems._files.layout import numeric_columns
from problems._files.table import Table
from problems.location.inputs.columns import (
    Choice,
    as_chosen,
    find_column,
    is_identifier,
    is_measure,
    label_columns,
    named_choices,
)
from tropical import TropicalError


def _listed(table: Table, positions: Sequence[int]) -> str:
    names = [table.names[k] for k in positions]
    unique = all(name and "," not in name and list(table.names).count(name) == 1 for name in names)
    return ",".join(names if unique else (str(k + 1) for k in positions))


def _counts_rows(table: Table, position: int) -> bool:
    cells = [record.cell(position).strip() for record in table.sample]
    runs = ([str(k) for k in range(start, start + len(cells))] for start in (0, 1))
    return len(cells) > 2 and cells in runs


def _by_name(
    table: Table, taken: Collection[int], geographic: bool | None, option: str
) -> Choice | None:
    choices = named_choices(["" if k in taken else name for k, name in enumerate(table.names)])
    # Projected coordinates are a true plane, so they are preferred to degrees.
    preferred = [choice for choice in choices if choice.geographic == bool(geographic)] or choices
    if len(preferred) > 1:
        listed = " or ".join(f"{option} {_listed(table, choice.positions)}" for choice in preferred)
        raise TropicalError(f"Several columns could be the coordinates. Choose with {listed}.")
    for other in choices:
        if other not in preferred:
            table.note(
                f"The file also has coordinates for {option} {_listed(table, other.positions)}."
            )
    return preferred[0] if preferred else None


def _by_elimination(table: Table, taken: Collection[int], option: str) -> Choice:
    free = [k for k, name in enumerate(table.names) if k not in taken and not is_identifier(name)]
    numeric = [k for k in numeric_columns(table.sample) if k in free]
    if len(numeric) > 2 and _counts_rows(table, numeric[0]):
        table.note(f"Took column {_listed(table, numeric[:1])} for the rows' numbers.")
        numeric = numeric[1:]
    # A column with few numbers, or with signs around them, may be a faulty coordinate.
    partly = [k for k in free if any(re.match(r"\W*\d", record.cell(k)) for record in table.sample)]
    clear = len(numeric) == 2 or (len(numeric) == 1 and partly == numeric)
    if clear and not any(is_measure(table.names[k]) for k in numeric):
        return as_chosen(table.names, numeric)
    if not partly:
        names = ", ".join(table.names)
        raise TropicalError(f"No coordinates were found among {names}. Name them with {option}.")
    raise TropicalError(
        f"It is not clear which of the columns {_listed(table, partly)} are the coordinates. "
        f"Choose them as in {option} {_listed(table, partly[:2])}."
    )


def _mostly_degrees(table: Table, positions: Sequence[int]) -> bool:
    """A mistyped row must not overrule named columns, but GeoJSON claims degrees by mere default."""
    marks = table.marks(positions)
    rows = [
        [plain_form(r.cell(k), m or ".") for k, m in zip(positions, marks, strict=True)]
        for r in table.sample
    ]
    pairs = [(Fraction(east), Fraction(north)) for east, north in rows if east and north]
    beyond = sum(max(abs(east), abs(north)) > 360 for east, north in pairs)
    return beyond <= (0 if table.preset else len(pairs) // 2)


def choose_coordinates(
    table: Table, taken: Collection[int], geographic: bool | None, option: str
) -> Choice:
    """As the user, the format, the names or the contents say, in that order."""
    if table.options.columns:
        positions = [find_column(table.names, name, option) for name in table.options.columns]
        if len(set(positions)) < len(positions):
            raise TropicalError(f"{option} names one column twice. Name each coordinate once.")
        choice = as_chosen(table.names, positions)
        if geographic is False:
            return Choice(tuple(positions), False)
    else:
        choice = (
            table.preset
            or _by_name(table, taken, geographic, option)
            or _by_elimination(table, taken, option)
        )
    if geographic and len(choice.positions) != 2:
        raise TropicalError(
            f"--geographic needs two columns. Name longitude and latitude with {option}."
        )
    if geographic is not None:
        return choice._replace(geographic=geographic)
    if table.projection and _mostly_degrees(table, choice.positions):
        table.note(f"Took {table.projection} for a planar system; --geographic changes that.")
    if choice.geographic and not _mostly_degrees(table, choice.positions):
        table.note("The coordinates are too large for degrees, so they are treated as planar.")
        return choice._replace(geographic=False)
    return choice


def choose_label(table: Table, taken: Collection[int]) -> int | None:
    """A column named like a label, else the first with text, else an identifier."""
    free = [k for k in range(len(table.names)) if k not in taken]
    filled = [k for k in free if any(record.cell(k).strip() for record in table.sample)]
    numeric = numeric_columns(table.sample)
    named = [k for k in label_columns(table.names) if k in filled]
    texts = [k for k in filled if k not in numeric]
    return next(iter(named + texts + [k for k in filled if is_identifier(table.names[k])]), None)
