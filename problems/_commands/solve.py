"""``tropical solve``: problem (5) or (7) on numbers."""

from argparse import Namespace

from problems._commands.arguments import (
    BUILTINS,
    Commands,
    add_command,
    add_results,
    add_semifield,
    read_bounds,
    read_value,
)
from problems._commands.console import json_solution, show, show_json
from problems.interval import minimize_on_interval
from problems.rectangle import minimize_on_rectangle
from tropical import TropicalError


def register(commands: Commands) -> None:
    """Add the command."""
    parser = add_command(
        commands,
        "solve",
        _run,
        "solve problem (5) on an interval, or (7) on a rectangle",
        "interval 1 2 0 --t -3 3",
        "rectangle 17 4 7 -8 --t 4 10 --s 3 9 --explain",
        "interval 2 1 5 --t 4 none --semifield min-times --exact",
    )
    parser.add_argument(
        "problem",
        choices=["interval", "rectangle"],
        help="minimise a/t + b*t + c, or a/(t*s) + b*t/s + c*s/t + d*t*s, where + is the semifield's",
    )
    parser.add_argument("coefficients", nargs="+", metavar="COEFFICIENT", help="a b c, or a b c d")
    parser.add_argument(
        "--t",
        nargs=2,
        metavar=("F", "G"),
        help="bounds in the semifield's order; 'none' for no bound",
    )
    parser.add_argument("--s", nargs=2, metavar=("P", "Q"), help="likewise, for a rectangle")
    add_semifield(parser, "max-plus", "the semifield")
    add_results(parser)


def _run(options: Namespace) -> int:
    names = "abc" if options.problem == "interval" else "abcd"
    if len(options.coefficients) != len(names):
        raise TropicalError(
            f"The {options.problem} problem takes the coefficients {' '.join(names)}, but "
            f"{len(options.coefficients)} were given. Bounds go after --t and --s."
        )
    if options.s and options.problem == "interval":
        raise TropicalError(
            "The interval problem has no variable s. Drop --s, or solve a rectangle."
        )
    a, b, c, *d = (
        read_value(text, name, options.exact)
        for text, name in zip(options.coefficients, names, strict=True)
    )
    t, s = (
        read_bounds(options.t, "--t", options.exact),
        read_bounds(options.s, "--s", options.exact),
    )
    semifield = BUILTINS[options.semifield]
    solution = (
        minimize_on_rectangle(semifield, a, b, c, d[0], [t, s])
        if d
        else minimize_on_interval(semifield, a, b, c, t)
    )
    if options.json:
        show_json(
            json_solution(solution)
            | ({"explanation": solution.explain()} if options.explain else {})
        )
    else:
        show(solution.explain() if options.explain else str(solution))
    return 0
