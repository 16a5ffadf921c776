"""The examples in docstrings may use every public name without importing it."""

from fractions import Fraction

import numpy as np
import pytest

import problems
import tropical
import tropical.report
import tropical.solving


@pytest.fixture(autouse=True, scope="session")
def public_names(doctest_namespace):
    for package in (tropical, tropical.solving, tropical.report, problems):
        doctest_namespace.update({name: getattr(package, name) for name in package.__all__})
    doctest_namespace.update(Fraction=Fraction, np=np)
