"""The command ``tropical``."""

import os
import sys
import warnings
from collections.abc import Sequence

from problems._commands import locate, solve, theorems
from problems._commands.arguments import Parser
from problems._commands.console import complain, survive_narrow_encodings
from tropical import TropicalError, __version__


def _parser() -> Parser:
    parser = Parser(
        prog="tropical",
        description="Tropical optimisation: locate a facility, solve, derive and prove.",
        epilog="example:\n  tropical locate points.csv --x 4 10 --y 3 9\n\n"
        "Each command has its own --help.",
    )
    parser.add_argument("--version", action="version", version=f"tropical-algebra {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (locate, solve, theorems):
        module.register(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    survive_narrow_encodings()
    try:
        options = _parser().parse_args(arguments)
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            warnings.showwarning = lambda message, *_, **__: complain(str(message), "warning")
            status: int = options.run(options)
        sys.stdout.flush()
    except TropicalError as error:
        complain(str(error))
    except BrokenPipeError:
        # Python would flush once more on exit, and report the closed pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        complain(f"{error.filename or 'A file'} cannot be used: {error.strerror}. Check the path.")
    except MemoryError:
        complain("The input does not fit in memory. Without --weight and --exact, it need not.")
    except KeyboardInterrupt:
        return 130
    else:
        return status
    return 1
