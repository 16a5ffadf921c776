import ast
import graphlib
import inspect
import subprocess
import sys
from pathlib import Path

import public_names
import pytest

ROOT = Path(__file__).parents[1]
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_text(encoding="utf-8")
    )
    for path in [*ROOT.glob("tropical/**/*.py"), *ROOT.glob("problems/**/*.py")]
}
LAYERS = "_errors _publishing _display _algebra _numbers _symbolic _semifields _polynomials".split()
LAYERS += "_matrices _optimization _statements _derivation _writing _theorems _proofs".split()
LAYERS += ["_stored", "report", "solving"]

# What problems takes from the framework's private modules, and why no public name would do.
PRIVATE_IMPORTS = {
    ("problems", "tropical._publishing"): "exports show public paths, and old pickles find theirs",
    (
        "problems._arrays",
        "tropical._numbers.floats",
    ): "readers refuse the floats that solvers would",
    (
        "problems.location.kernel",
        "tropical._numbers.kernels",
    ): "compiled and threaded like the rest",
    ("problems.location.kernel", "tropical._numbers.vector_code"): "the same vector instructions",
    ("problems.location.screening", "tropical._numbers"): "the one switch for compiled kernels",
    ("problems.location.screening", "tropical._algebra.ties"): "a margin on bare floats",
    ("problems.location.summary", "tropical._algebra.stored_arrays"): "pickles of plain values",
    ("problems.location.summary", "tropical._algebra.ties"): "how uncertain the points were",
    (
        "problems.location.summary",
        "tropical._numbers.kinds",
    ): "coefficients that are rounded only once",
}


def imports(tree):
    """Every module that is imported, also inside functions and for types alone."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            modules = {f"{node.module}.{alias.name}" for alias in node.names} & SOURCES.keys()
            yield from modules or [node.module]


def test_there_is_no_import_circle():
    graph = {name: set(imports(tree)) & SOURCES.keys() for name, tree in SOURCES.items()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(SOURCES)


def test_imports_run_one_way():
    def height(module):
        package, _, rest = module.partition(".")
        return (
            LAYERS.index(rest.partition(".")[0]) if package == "tropical" and rest else len(LAYERS)
        )

    for name, tree in SOURCES.items():
        for other in set(imports(tree)) & SOURCES.keys() if name.startswith("tropical") else ():
            assert other.startswith("tropical"), (name, other)
            assert height(other) <= height(name), (name, other)


def test_problems_use_public_names():
    private = [
        (name, node.module)
        for name, tree in SOURCES.items()
        for node in ast.walk(tree)
        if name.startswith("problems") and isinstance(node, ast.ImportFrom)
        if node.module.startswith("tropical._")
    ]
    assert sorted(private) == sorted(PRIVATE_IMPORTS)
    assert len(private) <= 10


@pytest.mark.parametrize(
    "name",
    [
        name
        for name in SOURCES
        if name.count(".") == 1 and "._" not in name and name.startswith("problems")
    ],
)
def test_a_problem_reaches_into_no_private_member(name):
    for node in ast.walk(SOURCES[name]):
        if (
            isinstance(node, ast.Attribute)
            and node.attr.startswith("_")
            and not node.attr.endswith("__")
        ):
            assert ast.unparse(node.value) in ("self", "other"), ast.unparse(node)


def test_types_are_real():
    names = [n.id for tree in SOURCES.values() for n in ast.walk(tree) if isinstance(n, ast.Name)]
    assert names.count("cast") <= 50
    assert "Any" not in names


def test_no_class_name_has_two_meanings():
    classes = [
        n.name for tree in SOURCES.values() for n in tree.body if isinstance(n, ast.ClassDef)
    ]
    assert sorted({name for name in classes if classes.count(name) > 1}) == []


def test_the_public_names_and_signatures_are_pinned():
    pinned = (ROOT / "tests" / "public_api.txt").read_text(encoding="utf-8")
    assert sorted(public_names.signatures()) == sorted(pinned.splitlines()), (
        "only add lines: python tests/public_names.py"
    )


def test_every_public_name_is_documented_under_a_public_path():
    for path, value in public_names.documented():
        assert inspect.getdoc(value), path
        if inspect.isclass(value) or inspect.isfunction(value):
            assert value.__module__ in public_names.PACKAGES or "." in value.__qualname__, path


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
