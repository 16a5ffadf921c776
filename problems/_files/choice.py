"""Which columns of a table are the coordinates, and which names the points."""

import re
from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import pairwise

from problems._files.cells import likely_mark, plain_form
from problems._files.layout import data_columns, numeric_columns
from problems._files.table import NO_POINT, Table
from problems.location.inputs.columns import (
    Choice,
    as_chosen,
    find_column,
    is_identifier,
    is_other,
    label_columns,
    named_choices,
    role_of,
)
from problems.location.inputs.geometry import (
    Spot,
    is_other_shape,
    packing_of,
    resemble_degrees,
    spots_in,
    system_in,
)
from problems.location.inputs.systems import ASSUMED_DEGREES, DEGREES, require_agreement
from tropical import TropicalError

_FEW_ROWS = 200
_MOST_HINTED = 4
_SAME_DEGREES = 1e-3
_MARKUP = re.compile(r"</\w+>|<(br|img|hr)\b", re.IGNORECASE)


def _listed(table: Table, positions: Sequence[int]) -> str:
    names = [table.names[k] for k in positions]
    unique = all(name and "," not in name and list(table.names).count(name) == 1 for name in names)
    return ",".join(names if unique else (str(k + 1) for k in positions))


def _cells(table: Table, position: int) -> list[str]:
    return [record.cell(position) for record in table.sample[:_FEW_ROWS]]


def _plain_rows(table: Table, positions: Sequence[int]) -> list[tuple[str, ...]]:
    """The sample's rows in which all these cells are numbers, written as Python's floats."""
    marks = table.marks(positions)

    def plain(cell: str, mark: str | None) -> str | None:
        """Where no cell shows the mark, 50,512 is either read as a decimal or refused."""
        return plain_form(cell, mark or likely_mark([cell]))

    rows = (map(plain, table.cells(record, positions), marks) for record in table.sample)
    whole = ([cell for cell in row if cell] for row in rows)
    return [
        tuple(f"{float(Fraction(x)):.6f}" if "/" in x else x for x in row)
        for row in whole
        if len(row) == len(marks)
    ]


def _counts_rows(table: Table, position: int) -> bool:
    cells = [record.cell(position).strip() for record in table.sample]
    runs = ([str(k) for k in range(start, start + len(cells))] for start in (0, 1))
    return len(cells) > 2 and cells in runs


def _repeats(table: Table, planar: Choice, degrees: Choice) -> bool:
    rows = [
        list(map(float, row))
        for row in _plain_rows(table, (*planar.positions[:2], *degrees.positions))
    ]
    same = sum(
        max(abs(a - b) for a, b in zip(sorted(row[:2]), sorted(row[2:]), strict=True))
        < _SAME_DEGREES
        for row in rows
    )
    return 2 * same > len(rows)


def _by_name(
    table: Table, taken: Collection[int], geographic: bool | None, option: str
) -> Choice | None:
    choices = named_choices(["" if k in taken else name for k, name in enumerate(table.names)])
    if geographic is not False:
        degrees = [choice for choice in choices if choice.geographic]
        choices = [
            c for c in choices if c.geographic or not any(_repeats(table, c, d) for d in degrees)
        ]
    # Projected coordinates are a true plane, so they are preferred to degrees.
    preferred = [choice for choice in choices if choice.geographic == bool(geographic)] or choices
    if len(preferred) > 1:
        listed = " or ".join(
            f"{option} {_listed(table, x.positions)}" for x in preferred[:_MOST_HINTED]
        )
        raise TropicalError(f"Several columns could be the coordinates. Choose with {listed}.")
    for other in choices:
        if other not in preferred:
            table.has_unused_degrees |= other.geographic
            table.note(
                f"The file also has coordinates for {option} {_listed(table, other.positions)}."
            )
    return preferred[0] if preferred else None


def _spots(table: Table, position: int) -> list[Spot]:
    """Shapes count towards a column of points if the user has said what they stand for."""
    cells = _cells(table, position)
    shapes = [cell for cell in cells if is_other_shape(cell)]
    spots = spots_in([cell for cell in cells if not is_other_shape(cell)])
    if not (shapes and table.options.outlines):
        return spots
    system = next(filter(None, map(system_in, shapes)), None)
    if not spots or system is not ASSUMED_DEGREES:
        table.system = table.system or system
    return spots or [Spot("0", "0")]


def _packed(table: Table, position: int, geographic: bool | None) -> Choice | None:
    """A column with a whole point in each cell gives both coordinates."""
    spots = _spots(table, position)
    if not spots:
        return None
    packing = packing_of(table.names[position] if table.named else "", spots, geographic)
    table.packing = packing = packing._replace(swapped=packing.swapped != table.options.swap_axes)
    if packing.system is not DEGREES:  # GeoJSON claims those by mere default.
        require_agreement(packing.system, table.system)
    table.system = table.system or packing.system
    if spots[0].is_pair and packing.geographic:
        order = "latitude, longitude" if packing.swapped else "longitude, latitude"
        other = (
            "" if table.options.swap_axes else " --swap-axes reads them the other way round, and"
        )
        table.note(f"Took the pairs for {order};{other} --planar reads them as x, y.")
    elif table.options.swap_axes:
        table.note("Swapped the two coordinates of each point.")
    return Choice(
        (position, position), table.system.degrees if table.system else packing.geographic
    )


def _by_geometry(
    table: Table, taken: Collection[int], geographic: bool | None, option: str
) -> Choice | None:
    free = [k for k in data_columns(table.sample) if k not in taken]
    # Beside other numbers, (3,7) is an accountant's negative one.
    numeric = numeric_columns(table.sample) if len(table.names) > 1 else []
    found = [k for k in free if k not in numeric and spots_in(_cells(table, k))]
    shapes = [k for k in free if any(map(is_other_shape, _cells(table, k)))]
    found = found or [k for k in shapes[:1] if _spots(table, k)]
    if len(found) > 1:
        listed = " or ".join(f"{option} {_listed(table, [k])}" for k in found[:_MOST_HINTED])
        raise TropicalError(f"Several columns hold points. Choose with {listed}.")
    if not found and shapes:
        raise TropicalError(
            f"The column {_listed(table, shapes[:1])} holds shapes that are not points. {NO_POINT} "
            f"Or name the coordinates with {option}."
        )
    return _packed(table, found[0], geographic) if found else None


def _latitude_first(table: Table, positions: Sequence[int]) -> bool:
    """Whether compass letters or a value beyond 90 show that the pair is in this order."""
    if all(re.search(r"[NS]", cell) for cell in _cells(table, positions[0])):
        return True
    rows = [[abs(float(x)) for x in row] for row in _plain_rows(table, positions)]
    return any(90 < second <= 360 for _, second in rows) and all(first <= 90 for first, _ in rows)


def _unclear(table: Table, plausible: Sequence[int], option: str) -> TropicalError:
    """The hint is neighbours with decimals, if there are such, as coordinates mostly are."""
    if not plausible:
        names = ", ".join(table.names[:20]) + ", ..." * (len(table.names) > 20)
        return TropicalError(f"No coordinates were found among {names}. Name them with {option}.")
    precise = [
        k
        for k in plausible[:100]
        if 2 * sum(bool(re.search(r"[.,]\d\d", x)) for x in _cells(table, k))
        > len(_cells(table, k))
    ]
    shown = (precise if len(precise) > 1 else plausible)[:_MOST_HINTED]
    pair = next(([a, b] for a, b in pairwise(shown) if b == a + 1), list(shown[:2]))
    flag = ""
    if (
        len(pair) == 2
        and _latitude_first(table, pair)
        and resemble_degrees([(b, a) for a, b in _plain_rows(table, pair)])
    ):
        pair, flag = pair[::-1], " --geographic"
    return TropicalError(
        f"It is not clear which of the columns {_listed(table, shown)} are the coordinates. "
        f"Choose them as in {option} {_listed(table, pair)}{flag}."
    )


def _by_elimination(table: Table, taken: Collection[int], option: str) -> Choice:
    free = {k for k, name in enumerate(table.names) if k not in taken and not is_identifier(name)}
    numeric = [k for k in numeric_columns(table.sample) if k in free]
    if len(numeric) > 2 and _counts_rows(table, numeric[0]):
        table.note(f"Took column {_listed(table, numeric[:1])} for the rows' numbers.")
        free.remove(numeric.pop(0))
    # A column with few numbers, or with signs around them, may be a faulty coordinate.
    partly = [k for k in sorted(free) if any(re.match(r"\W*\d", cell) for cell in _cells(table, k))]
    clear = len(numeric) == 2 or (len(numeric) == 1 and partly == numeric)
    if not clear or any(is_other(table.names[k]) for k in numeric):
        plausible = [
            k for k in (numeric if len(numeric) > 1 else partly) if not is_other(table.names[k])
        ]
        raise _unclear(table, plausible, option)
    if table.named and not all(role_of(table.names[k]) for k in numeric):
        table.note(
            f"No column is named like a coordinate, so the numbers were taken; "
            f"{option} changes that."
        )
    return as_chosen(table.names, numeric)


def _mostly_degrees(table: Table, positions: Sequence[int]) -> bool:
    """A mistyped row must not overrule named columns, but GeoJSON claims degrees by mere default."""
    rows = _plain_rows(table, positions[:2])
    beyond = sum(max(abs(float(x)) for x in row) > 360 for row in rows)
    return beyond <= (0 if table.preset else len(rows) // 2)


def _as_degrees(table: Table, choice: Choice) -> Choice:
    """Columns whose names do not say which is the longitude."""
    east, north = choice.positions
    if choice.geographic or east == north or table.preset:
        return choice._replace(geographic=True)
    if _latitude_first(table, choice.positions):
        east, north = north, east
    table.note(
        f"Took column {_listed(table, [east])} for the longitude and "
        f"{_listed(table, [north])} for the latitude"
        + ", and then swapped them" * table.options.swap_axes
        + "."
    )
    if not table.options.swap_axes and not table.options.columns:
        table.note("--swap-axes reads them the other way round.")
    return Choice((east, north), True)


def _as_asked(table: Table, columns: Sequence[str], geographic: bool | None, option: str) -> Choice:
    positions = [find_column(table.names, name, option) for name in columns]
    if len(set(positions)) < len(positions):
        raise TropicalError(f"{option} names one column twice. Name each coordinate once.")
    if len(positions) == 1 and (packed := _packed(table, positions[0], geographic)):
        return packed
    if table.preset is None or set(positions) != set(table.preset.positions):
        table.system = None
    return (
        Choice(tuple(positions), False)
        if geographic is False
        else as_chosen(table.names, positions)
    )


def choose_coordinates(
    table: Table, taken: Collection[int], geographic: bool | None, option: str
) -> Choice:
    """As the user, the format, the names or the contents say, in that order."""
    choice = _chosen(table, taken, geographic, option)
    table.in_degrees = choice.geographic
    if table.options.swap_axes and not table.packing:
        if len(choice.positions) != 2:
            raise TropicalError("--swap-axes needs two coordinates. Order them with --columns.")
        return choice._replace(positions=choice.positions[::-1])
    return choice


def _chosen(table: Table, taken: Collection[int], geographic: bool | None, option: str) -> Choice:
    if table.options.columns:
        choice = _as_asked(table, table.options.columns, geographic, option)
    else:
        choice = (
            table.preset
            or (None if table.geometry is None else _packed(table, table.geometry, geographic))
            or _by_name(table, taken, geographic, option)
            or _by_geometry(table, taken, geographic, option)
            or _by_elimination(table, taken, option)
        )
    if not table.preset and not table.packing:
        table.system = None
    if geographic and len(choice.positions) != 2:
        raise TropicalError(
            f"--geographic needs two columns. Name longitude and latitude with {option}."
        )
    compass = len(choice.positions) == 2 and all(
        re.search(r"\d.*[NSEW]$|°.*\d", x) for k in choice.positions for x in _cells(table, k)
    )
    if geographic or (geographic is None and compass):
        return _as_degrees(table, choice)
    if geographic is not None:
        return choice._replace(geographic=False)
    if table.system and not table.system.degrees:
        if not table.system.angular and _mostly_degrees(table, choice.positions):
            table.note(f"Took {table.system.name} for a planar system; --geographic changes that.")
    elif choice.geographic and not _mostly_degrees(table, choice.positions):
        table.note("The coordinates are too large for degrees, so they are treated as planar.")
        table.system = None
        return choice._replace(geographic=False)
    elif not choice.geographic and len(choice.positions) == 2:
        pairs = [(x, y) for x, y in _plain_rows(table, choice.positions)]
        if pairs and (resemble_degrees(pairs) or resemble_degrees([pair[::-1] for pair in pairs])):
            table.note(
                "These look like degrees, but are treated as planar. --geographic gives kilometres."
            )
    return choice


def choose_label(table: Table, taken: Collection[int]) -> int | None:
    """A column named like a label, else the first with text, else an identifier."""
    free = [k for k in range(len(table.names)) if k not in taken]
    sample = table.sample if len(free) < 100 else table.sample[:10]
    filled = {k: None for k in free if any(record.cell(k).strip() for record in sample)}
    data = set(data_columns(sample))
    named = [k for k in label_columns(table.names) if k in filled]
    # A pop-up's HTML names nothing.
    markup = {k for k in filled if any(_MARKUP.search(x.cell(k)) for x in sample[:_FEW_ROWS])}
    texts = [k for k in filled if k not in data and k not in markup]
    return next(iter(named + texts + [k for k in filled if is_identifier(table.names[k])]), None)
