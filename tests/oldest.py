"""Print pip constraints that hold every dependency at the oldest version that pyproject.toml allows."""

import re
import tomllib
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]


def constraints():
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    bounds = (
        re.fullmatch(r"([\w-]+)(?:\[.*\])?>=(.+)", x) for x in PROJECT["dependencies"] + extras
    )
    return sorted({f"{found[1]}=={found[2]}" for found in bounds if found})


if __name__ == "__main__":
    print("\n".join(constraints()))
