"""A derivation's code, compiled and callable with its parameters by name."""

import ctypes
import math
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest


def python_solver(derivation, field):
    namespace = {}
    exec(derivation.code(field, "python"), namespace)  # noqa: S102  (the library's own output)
    return lambda **values: namespace["solve"](*(values[name] for name in derivation.parameters))


def c_solver(derivation, field, standard="c99"):
    if shutil.which("cc") is None:
        pytest.skip("there is no C compiler")
    source = derivation.code(field, "c")
    with tempfile.TemporaryDirectory() as folder:
        flags = f"-std={standard} -Wall -Werror -shared -fPIC -o solve.so -xc - -lm"
        subprocess.run(["cc", *flags.split()], input=source.encode(), cwd=folder, check=True)
        function = ctypes.CDLL(str(Path(folder, "solve.so"))).solve
    function.restype = ctypes.c_double
    leaders = dict.fromkeys(derivation._forms.problem.leading_axis.values())

    def solve(**values):
        ordered = [values[name] for name in derivation.parameters]
        point = (ctypes.c_double * len(derivation.variables))()
        arguments = [
            (ctypes.c_double * np.size(x))(*np.ravel(x))
            if isinstance(x, list)
            else ctypes.c_double(x)
            for x in ordered
        ]
        if math.isnan(
            minimum := function(*(np.shape(values[x])[k] for x, k in leaders), *arguments, point)
        ):
            raise ValueError("no point meets the constraints")
        return minimum, tuple(point)

    return solve


each_language = pytest.mark.parametrize("emitted", [python_solver, c_solver], ids=["python", "c"])
