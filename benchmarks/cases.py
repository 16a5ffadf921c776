"""The case tables of eigenvectors, whose counts Sturmfels and Tran published."""

from collections.abc import Iterator
from functools import partial

from measuring import Result, under

from tropical import Matrix, case_table


def eigenvector_cases(size, count):
    def eigenpairs(*entries):
        rows = [entries[k : k + size] for k in range(0, size * size, size)]
        return Matrix(entries[0].semifield, rows).eigenpairs()

    assert len(case_table(eigenpairs, [f"a_{k}" for k in range(size * size)])) == count


def cases() -> Iterator[Result]:
    for size, count, seconds in ((3, 17, 10), (4, 142, 60)):
        task = f"`case_table`, the {count} cases of {size}×{size} eigenvectors"
        yield under(task, partial(eigenvector_cases, size, count), seconds)
