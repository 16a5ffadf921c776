"""Formulas under one another in LaTeX's align, broken so that they fit the page."""

import re
from collections.abc import Sequence

_WIDTH = 62
_LONGEST_NAME = 6
# A line may end after the first of these, and before the others.
_JOINTS = re.compile(r"(?<=\\allowbreak)|(?= \\[lg]e )")


def _width(latex: str) -> int:
    """Roughly, in letters. Most commands print one sign."""
    silent = (
        r"\\(?:allowbreak|boldsymbol|mathit|mathsf|mathbf|operatorname|text|begin|end)|\{pmatrix\}"
    )
    signs = re.sub(r"\\[a-zA-Z]+", "x", re.sub(silent, "", re.sub(r"\\m(ax|in)\b", "max", latex)))
    return (
        len(re.sub(r"[\s{}^_\\]", "", signs))
        + latex.count(r"\oplus")
        + latex.count(" - ")
        + latex.count(" + ")
    )


def _broken(latex: str) -> list[str]:
    first, *others = _JOINTS.split(latex)
    rows = [first]
    for part in others:
        unescaped = re.sub(r"\\[{}]", "", rows[-1])
        is_closed = unescaped.count("{") == unescaped.count("}")
        if is_closed and _width(part) > 2 and _width(rows[-1] + part) > _WIDTH:
            rows.append("")
        rows[-1] += part
    return [re.sub(r"\\allowbreak(\\ )?|^\\ ", "", row).strip() for row in rows]


def aligned(formulas: Sequence[str], stop: str) -> str:
    """Definitions line up at their = and other formulas on the left. The ``stop`` ends the last."""
    sides = [formula.partition(" = ") for formula in formulas]
    if all(sign and _width(name) <= _LONGEST_NAME for name, sign, _ in sides):
        rows = [(f"{name} &= ", body) for name, _, body in sides]
    else:
        rows = [("& ", formula) for formula in formulas]
    lines = [start + " \\\\\n  &\\qquad ".join(_broken(body)) for start, body in rows]
    return "\\begin{align*}\n" + ", \\\\\n".join(lines) + stop + "\n\\end{align*}"
