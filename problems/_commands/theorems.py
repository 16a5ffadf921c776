"""``tropical formulas``, ``tropical derive`` and ``tropical prove``."""

from argparse import BooleanOptionalAction, Namespace
from typing import Literal

from problems._commands.arguments import (
    BUILTINS,
    Commands,
    Parser,
    add_command,
    add_semifield,
    semifield_name,
)
from problems._commands.console import show
from problems.paper import PROBLEMS, formulas, prove
from tropical import Report, Semifield, TropicalError
from tropical.report import heading, line
from tropical.solving import Derivation, Number, derive

_MOST_CASES = 64


def _add_notation(parser: Parser) -> None:
    add_semifield(parser, "abstract", "the notation: tropical, or the ordinary one of a semifield")
    parser.add_argument(
        "--format", choices=["text", "latex", "markdown"], default="text", help="default: text"
    )
    parser.add_argument(
        "--standalone", action="store_true", help="a whole LaTeX document, ready to compile"
    )


def _add_input_notation(parser: Parser, what: str) -> None:
    parser.add_argument(
        "--notation",
        type=semifield_name,
        choices=["paper", *BUILTINS],
        help=f"how {what} is written: with ⊕ or in LaTeX, or as usual in a semifield, "
        "which is then the default of --semifield",
    )


def _input_notation(options: Namespace) -> Literal["paper"] | Semifield[Number] | None:
    return "paper" if options.notation == "paper" else BUILTINS.get(options.notation)


def register(commands: Commands) -> None:
    """Add the three commands."""
    parser = add_command(
        commands,
        "formulas",
        _run_formulas,
        "print the closed-form solution of a problem of the paper",
        "rectangle",
        "location --semifield max-plus --format latex",
    )
    parser.add_argument("problem", choices=PROBLEMS)
    _add_notation(parser)
    parser.add_argument("--expanded", action="store_true", help="multiply out u, v and w")

    parser = add_command(
        commands,
        "derive",
        _run_derive,
        "derive the closed-form solution of a problem",
        '"a/t + b*t + c" --over t --where "f <= t <= g"',
        '"a/(t*s) + b*t + c*s" --over t s --where "t/s <= k" --explain',
        '"max_i(|x - r_i| + |y - s_i|)" --over x y --notation max-plus --code c',
        '"x^-Ax + x^-p" --over x --where "Bx <= x" --vectors x p --matrices A B --notation paper',
        '"a/t" "b*t + c" --over t --where "t <= g" --order lexicographic',
    )
    parser.add_argument(
        "objective", nargs="+", help="without --notation, + and * are the semifield's operations"
    )
    parser.add_argument(
        "--over", nargs="+", action="extend", required=True, metavar="NAME", help="the variables"
    )
    parser.add_argument(
        "--where",
        nargs="+",
        action="extend",
        default=[],
        metavar="TEXT",
        help="constraints, such as 'f <= x <= g' or 'x - r_i <= k_i for all i'",
    )
    for kind, letters in (("vectors", "small letters"), ("matrices", "capitals")):
        parser.add_argument(
            f"--{kind}",
            nargs="+",
            action="extend",
            default=[],
            metavar="NAME",
            help=f"the names that are {kind}; in LaTeX, bold {letters} are too",
        )
    parser.add_argument(
        "--order",
        choices=["pareto", "lexicographic"],
        default="pareto",
        help="for several objectives: the frontier of two (default), or each in turn",
    )
    _add_input_notation(parser, "the problem")
    _add_notation(parser)
    parser.set_defaults(semifield=None)
    parser.add_argument("--expanded", action="store_true", help="multiply the named results out")
    parser.add_argument(
        "--code", choices=["python", "c"], help="print a solver in this language instead"
    )
    parser.add_argument(
        "--cases",
        action=BooleanOptionalAction,
        help=f"list the cases (default: if there are at most {_MOST_CASES})",
    )
    parser.add_argument("--explain", action="store_true", help="add the elimination steps")
    parser.add_argument("--prove", action="store_true", help="check the result with Z3")
    parser.add_argument(
        "--minimum", metavar="TEXT", help="check this formula for the minimum with Z3 instead"
    )

    parser = add_command(
        commands,
        "prove",
        _run_prove,
        "prove the emitted formulas, or a conjecture, with Z3",
        "",
        'interval --minimum "sqrt(a*b) + a/g + b*f + c"',
        'interval --point g --when "mu <= a/g"',
    )
    parser.add_argument(
        "problem", nargs="?", choices=PROBLEMS, help="default: interval and rectangle"
    )
    parser.add_argument("--minimum", metavar="TEXT", help="a conjectured minimum")
    parser.add_argument("--point", nargs="+", metavar="TEXT", help="a conjectured optimal point")
    parser.add_argument(
        "--when",
        nargs="+",
        action="extend",
        default=[],
        metavar="TEXT",
        help="the conjecture's conditions",
    )
    add_semifield(parser, "max-plus", "where numbers and counterexamples lie")
    parser.set_defaults(semifield=None)
    _add_input_notation(parser, "the conjecture")


def _print(report: Report, options: Namespace) -> None:
    if options.format == "latex" or options.standalone:
        show(report.latex(options.standalone))
    else:
        show(report.markdown() if options.format == "markdown" else report)


def _run_formulas(options: Namespace) -> int:
    _print(
        formulas(options.problem, BUILTINS.get(options.semifield), expanded=options.expanded),
        options,
    )
    return 0


def _run_derive(options: Namespace) -> int:
    derivation: Derivation = derive(
        options.objective,
        options.over,
        options.where,
        notation=_input_notation(options),
        vectors=options.vectors,
        matrices=options.matrices,
        order=options.order,
    )
    semifield = BUILTINS.get(options.semifield or options.notation)
    if options.code:
        if semifield is None or options.explain or options.prove or options.minimum:
            raise TropicalError(
                "--code needs a built-in --semifield, and prints nothing else. "
                "Leave out --explain, --prove and --minimum."
            )
        show(derivation.code(semifield, options.code).rstrip())
        return 0
    proof = None
    if options.prove or options.minimum:
        proof = prove(derivation, minimum=options.minimum, semifield=semifield)
    lines = list(
        derivation.theorem(semifield, cases=options.cases, expanded=options.expanded).lines
    )
    if options.expanded and options.cases is None and len(derivation.terms) > _MOST_CASES:
        lines.append(line(f"Add --cases to list the {len(derivation.terms)} cases."))
    if options.explain:
        lines += [heading("Proof"), *derivation.explain(semifield).lines]
    if proof is not None:
        lines += [heading("Checked with Z3"), *proof.report().lines]
    _print(Report(lines), options)
    return int(proof is not None and not proof.ok)


def _run_prove(options: Namespace) -> int:
    if options.problem is None and (options.minimum or options.point or options.when):
        raise TropicalError(
            "A conjecture is about one problem. Name it first, as in 'tropical prove interval'."
        )
    lines, refuted = [], False
    for problem in [options.problem] if options.problem else PROBLEMS[:2]:
        proof = prove(
            problem,
            minimum=options.minimum,
            point=options.point,
            when=options.when,
            semifield=BUILTINS.get(options.semifield),
            notation=_input_notation(options),
        )
        lines.append(heading(f"The {problem} problem"))
        # The last note is the same for every problem.
        lines += proof.report().lines[:-1]
        refuted |= not proof.ok
    show(Report([*lines, heading("What this covers"), line(proof.notes[-1])]))
    return int(refuted)
