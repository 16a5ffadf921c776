"""The calls that classrooms and loops make, beside the first release, which did less in each."""

import importlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measuring import Call, Result, within

FIRST_RELEASE = "c61269f"
PACKAGES = ("tropical", "problems")
POINTS = [(3, 7), (4, 4), (5, 3), (5, 9), (6, 6), (7, 3), (7, 8), (8, 4), (9, 2), (10, 7), (11, 4)]
BOUNDS = [(4.0, 10.0), (3.0, 9.0)]


def _calls() -> dict[str, Call]:
    """Each is run once, so that it has imported all that it needs."""
    tropical, problems = map(importlib.import_module, PACKAGES)
    A = tropical.Matrix(tropical.max_plus, np.random.default_rng(0).random((5, 5)))
    decimals = [(x + 0.1, y + 0.3) for x, y in POINTS]
    calls = {
        "(7) with its `point`": lambda: (
            problems.minimize_on_rectangle(tropical.max_plus, 17.0, 4.0, 7.0, -8.0, BOUNDS).point
        ),
        "spectral radius, 5×5": A.spectral_radius,
        "`locate`, 11 points": lambda: problems.locate(POINTS, BOUNDS).point,
        "the same with decimals": lambda: problems.locate(decimals, BOUNDS).point,
    }
    for call in calls.values():
        call()
    return calls


def _unloaded() -> dict[str, object]:
    names = [name for name in sys.modules if name.partition(".")[0] in PACKAGES]
    return {name: sys.modules.pop(name) for name in names}


def _calls_of_first_release() -> dict[str, Call]:
    """Both versions live in one process, so that they can take turns."""
    command = ["git", "archive", FIRST_RELEASE, *PACKAGES]
    archive = subprocess.check_output(command, cwd=Path(__file__).parents[1])
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-xC", folder], input=archive, check=True)
        current = _unloaded()
        sys.path.insert(0, folder)
        try:
            assert importlib.import_module("tropical").__file__.startswith(folder)
            return _calls()
        finally:
            sys.path.remove(folder)
            _unloaded()
            sys.modules.update(current)


def small_calls() -> Iterator[Result]:
    first = _calls_of_first_release()
    for task, call in _calls().items():
        assert np.allclose(call(), first[task]())
        yield within(task, call, "the first release", first[task], 1)
