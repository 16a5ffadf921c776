"""Random small functions that branch, and a way to compare their results across kinds of number."""

import random
from fractions import Fraction

import numpy as np

from tropical import Element, Matrix, TropicalError


def _formula(chance, depth, numbers):
    """A function of the list of arguments."""
    if not depth or chance.random() < 0.3:
        if numbers and chance.random() < 0.25:
            number = chance.choice(numbers)
            return lambda x: Element(x[0].semifield, number)
        place = chance.randrange(3)
        return lambda x: x[place]
    left, right = (_formula(chance, depth - 1, numbers) for _ in range(2))
    return chance.choice(
        [
            lambda x: left(x) + right(x),
            lambda x: left(x) * right(x),
            lambda x: left(x) / right(x),
            lambda x: (left(x) * right(x)) ** Fraction(1, 2),
            lambda x: min(left(x), right(x)),
        ]
    )


def _refuse(_):
    raise TropicalError("This case is refused.")


def _body(chance, depth, numbers):
    first, second, third = (_formula(chance, 2, numbers) for _ in range(3))
    if not depth or chance.random() < 0.2:
        return chance.choice(
            [
                first,
                first,
                lambda x: "text",
                lambda x: 1,
                _refuse,
                lambda x: (first(x), int(second(x) < third(x))),
                lambda x: {"sorted": sorted([first(x), second(x)])},
                lambda x: Matrix(x[0].semifield, [[first(x), x[0]], [x[1], x[2]]]).eigenpairs(),
            ]
        )
    test = chance.choice(
        [
            lambda x: first(x) <= second(x),
            lambda x: first(x) < second(x),
            lambda x: first(x) == second(x),
            lambda x: first(x) != second(x) and third(x) >= first(x),
        ]
    )
    yes, no = (_body(chance, depth - 1, numbers) for _ in range(2))
    return lambda x: yes(x) if test(x) else no(x)


def random_function(seed, numbers=()):
    """Of three arguments. It may use these plain ``numbers`` too."""
    body = _body(random.Random(seed), 2, numbers)
    return lambda a, b, c: body([a, b, c])


def described(result, value):
    """Nested lists, with each value of a semifield put through ``value``."""
    if isinstance(result, Matrix):
        return [value(x) for x in np.ravel(result.to_numpy())]
    if isinstance(result, dict):
        return [[key, described(part, value)] for key, part in result.items()]
    if isinstance(result, list | tuple):
        return [described(part, value) for part in result]
    if isinstance(result, str | int):
        return result
    return value(result.value if isinstance(result, Element) else result)


def outcome(function, arguments, options, value):
    try:
        return described(function(*arguments, **options), value)
    except TropicalError as error:
        return str(error)
