import ast
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = [
    *(
        f"tropical.{name}"
        for name in "_errors _publishing _display _algebra _numbers _semifields _symbolic _polynomials "
        "_matrices".split()
    ),
    "tropical",
    *(
        f"problems.{name}"
        for name in "_solvers _general _location _theorems _files _commands __main__".split()
    ),
    "problems",
]
# A built-in semifield loads the bridge when it first meets a symbol.
UPWARD = {("tropical/_semifields/builtin.py", "tropical._symbolic")}


def layer(module):
    return ".".join(module.removesuffix(".__init__").split(".")[:2])


def test_imports_run_one_way():
    upward = set()
    for path in [*ROOT.glob("tropical/**/*.py"), *ROOT.glob("problems/**/*.py")]:
        relative = path.relative_to(ROOT)
        own = layer(".".join(relative.with_suffix("").parts))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            names = (
                [node.module]
                if isinstance(node, ast.ImportFrom)
                else [a.name for a in node.names]
                if isinstance(node, ast.Import)
                else []
            )
            for other in map(layer, names):
                if other.split(".")[0] in LAYERS and LAYERS.index(other) > LAYERS.index(own):
                    upward.add((relative.as_posix(), other))
    assert upward == UPWARD


USER_PROGRAM = """
from dataclasses import dataclass
from fractions import Fraction
from typing import assert_type

from problems import locate, minimize, minimize_on_rectangle
from tropical import Element, Matrix, check_laws, max_plus, variables


@dataclass(frozen=True)
class Level:
    height: Fraction | None


class Mine:
    name = "mine"
    zero = Level(None)
    one = Level(Fraction(0))

    def add(self, x: Level, y: Level) -> Level: raise NotImplementedError
    def mul(self, x: Level, y: Level) -> Level: raise NotImplementedError
    def inv(self, x: Level) -> Level: raise NotImplementedError
    def pow(self, x: Level, r: Fraction) -> Level: raise NotImplementedError


x = Mine.one
solution = minimize_on_rectangle(Mine(), x, x, x, Element(Mine(), x), bounds=[(x, None), None])
assert_type(solution.minimum, Level)
assert_type(solution.vertices, tuple[tuple[Level, ...], ...])
assert_type(solution.cases[0].point, tuple[Level, ...])
assert_type(check_laws(Mine(), [x]).failures[0].counterexample, tuple[Level, ...])
assert_type(Matrix(Mine(), [[x]]).star()[0, 0], Level)
(t,) = variables(Mine(), "t")
assert_type(minimize(t + t**-1, subject_to=[t <= x]).point, tuple[Level, ...])
minimize_on_rectangle(Mine(), x, x, x, "wrong")  # type: ignore[misc]
minimize_on_rectangle(max_plus, 17, 4.0, Fraction(7), -8, bounds=[(4, 10), (3, None)])
locate([(1, 2), (3, 4)], weights=[1, 2])
"""


def test_a_users_semifield_type_checks(tmp_path):
    program = tmp_path / "program.py"
    program.write_text(USER_PROGRAM)
    result = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", program],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout
