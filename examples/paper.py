"""Solve and draw the four examples of Plotnikov and Krivulin (2018): paper.py [PICTURE]."""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from problems import locate

POINTS = np.loadtxt(Path(__file__).with_suffix(".csv"), delimiter=",", skiprows=1, usecols=(1, 2))
REGIONS = {
    "S1": [(4, 10), (3, 9)],
    "S2": [(2, 12), (1, 5.5)],
    "S3": [(2, 5), (1, 11)],
    "S4": [(2, 12), (8, 11)],
}


def main(picture: Path) -> None:
    figure = Figure(figsize=(11, 3.4), layout="constrained")
    for ax, (name, bounds) in zip(figure.subplots(1, 4), REGIONS.items(), strict=True):
        solution = locate(POINTS, bounds=bounds)
        print(f"{name} = {bounds}\n{solution}\n")
        solution.plot(ax).get_legend().remove()
        ax.set_aspect("equal", adjustable="box")
        ax.set(xlim=(-0.5, 14), ylim=(-1, 13), xlabel="", ylabel="")
        ax.set_title(f"{name}: μ = {solution.minimum:g}, case {solution.cases[0].number}")
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=5, frameon=False)
    picture.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(picture, dpi=110)
    print(f"The figure is in {picture}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "paper.png"))
