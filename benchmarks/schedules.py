"""Scheduling beside HiGHS. PROJECT names a further project to time, in ProGen/max's .sch format."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measuring import Result, best_times, faster, once, shown, within
from scipy.optimize import linprog
from scipy.sparse import csr_array

from problems import schedule

_PATIENCE = 15


def random_project(size: int) -> tuple[dict, list]:
    """Each task follows three of the fifty before it. A tenth of the links also have a greatest lag."""
    random = np.random.default_rng(0)
    durations, links, starts = random.integers(1, 10, size).tolist(), [], [0] * size
    for task in range(1, size):
        before = (task - random.integers(1, min(task, 50) + 1, 3)).tolist()
        starts[task] = max(starts[k] + durations[k] for k in before) + int(random.integers(3))
        for k in before:
            gap = starts[task] - starts[k]
            links.append((k, task, "SS", durations[k], gap if random.random() < 0.1 else None))
    return dict(enumerate(durations)), links


def read_progen(path: Path) -> tuple[dict, list]:
    first, *rows = (line.split() for line in path.read_text().splitlines())
    size = int(first[0]) + 2
    links = [
        (int(row[0]), int(after), "SS", int(lag.strip("[]")), None)
        for row in rows[:size]
        for after, lag in zip(row[3 : 3 + int(row[2])], row[3 + int(row[2]) :], strict=True)
    ]
    return {int(row[0]): int(row[2]) for row in rows[size : 2 * size]}, links


def _beside_highs(task: str, durations: dict, links: list, at_least: float) -> Result:
    size = len(durations)
    rows = [(i, j, -least) for i, j, _, least, _ in links]
    rows += [(j, i, most) for i, j, _, _, most in links if most is not None]
    rows += [(i, size, -duration) for i, duration in durations.items()]
    plus, minus, limits = np.array(rows).T
    places = np.tile(np.arange(len(rows)), 2), np.append(plus, minus)
    table = csr_array((np.repeat([1.0, -1.0], len(rows)), places))

    def ours():
        return schedule(durations, links).earliest

    def highs():
        cost = np.arange(size + 1) == size
        return linprog(cost, table, limits, options={"time_limit": _PATIENCE}).fun

    if size > 10**4:
        (own,), other = best_times(ours), once(highs)
        peer = f"HiGHS: {'stopped after ' * (other >= _PATIENCE)}{shown(other)}"
        ratio, target = f"at least {other / own:.0f}× as fast", f"≥ {at_least:g}×"
        return Result(task, shown(own), peer, ratio, target, other >= at_least * own)
    assert schedule(durations, links).minimum == round(highs())
    return faster(task, ours, "HiGHS", highs, at_least)


def schedules() -> Iterator[Result]:
    if path := os.environ.get("PROJECT"):
        yield _beside_highs(f"`schedule`, {Path(path).stem}", *read_progen(Path(path)), 3)
    small, large = random_project(10**4), random_project(10**5)
    yield _beside_highs("`schedule`, 10⁵ tasks", *large, 1)
    calls = lambda: schedule(*large).latest, "10⁴ tasks", lambda: schedule(*small).latest
    yield within("the same, with `latest`", *calls, at_most=15)
