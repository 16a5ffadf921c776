"""Rewrite the parts of the manual that the code emits. The tests check that they are current."""

import itertools
import re
from pathlib import Path

import sympy

from problems import derive, formulas, locate, minimize_on_rectangle
from tropical import abstract, simplify

FOLDER = Path(__file__).parent
_BLOCK = re.compile(r"(<!-- emitted: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def _space() -> str:
    patterns = enumerate(itertools.product("/*", repeat=3), 1)
    terms = [f"a_{i}" + "".join(map(str.__add__, signs, "xyz")) for i, signs in patterns]
    where = [f"f_{k} <= {x} <= g_{k}" for k, x in enumerate("xyz", 1)]
    command = (
        f'tropical derive "{" + ".join(terms[:4])} +\n    {" + ".join(terms[4:])}" \\\n'
        f'    --over x y z --where "{", ".join(where)}" \\\n    --format markdown'
    )
    theorem = derive(" + ".join(terms), "x y z", where).theorem()
    return f"```sh\n{command}\n```\n\n{theorem.markdown()}"


def _examples() -> str:
    rows = (FOLDER.parent / "examples" / "paper.csv").read_text().split()[1:]
    points = [[int(cell) for cell in row.split(",")[1:]] for row in rows]
    regions = [(4, 10, 3, 9), (2, 12, 1, 5.5), (2, 5, 1, 11), (2, 12, 8, 11)]
    lines = ["| region | x₁ | x₂ | μ | case | optimal points |", "|---|---|---|---|---|---|"]
    for name, (f, g, p, q) in zip("₁₂₃₄", regions, strict=True):
        solution = locate(points, [(f, g), (p, q)])
        point = ", ".join(map(sympy.latex, solution.at(sympy.Symbol("alpha"))))
        case = solution.cases[0].number
        lines.append(
            f"| S{name} | {f} to {g} | {p} to {q} | {solution.minimum:g} | {case} | $({point})$ |"
        )
    return "\n".join(lines)


def _terms() -> str:
    a, b, c, d, f, g, p, q = abstract.symbols("a b c d f g p q")
    minimum = minimize_on_rectangle(abstract, a, b, c, d, [(f, g), (p, q)]).minimum
    terms = simplify(minimum, assuming=[f <= g, p <= q]).latex().split(r" \oplus\allowbreak ")
    return ", ".join(f"${term}$" for term in terms)


def _theorem(problem: str) -> str:
    return formulas(problem).markdown().partition("\n\n")[2]


EMITTERS = {
    "examples": _examples,
    "interval": lambda: _theorem("interval"),
    "rectangle": lambda: _theorem("rectangle"),
    "space": _space,
    "terms": _terms,
}


def refreshed(page: str) -> str:
    """The page with each emitted block as the code emits it now."""
    return _BLOCK.sub(lambda block: f"{block[1]}\n{EMITTERS[block[2]]()}\n\n{block[3]}", page)


if __name__ == "__main__":
    for path in FOLDER.glob("*.md"):
        path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8")
