"""Timing a call beside a peer, and judging the ratio."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

Call = Callable[[], object]

_SECONDS_PER_PAIR = 2


class Result(NamedTuple):
    """One row of the table."""

    task: str
    ours: str
    peer: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None

    def row(self) -> str:
        verdict = {None: "", True: " (met)", False: " (**missed**)"}[self.met]
        return (
            f"| {self.task} | {self.ours} | {self.peer} | {self.ratio} | {self.target}{verdict} |"
        )


def shown(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"


def once(call: Call) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def best_times(*calls: Call) -> list[float]:
    """The calls take turns, so that a busy moment hits all alike. Each one's best time counts."""
    best, start, rounds = [float("inf")] * len(calls), time.perf_counter(), 0
    while rounds < 3 or (time.perf_counter() - start < _SECONDS_PER_PAIR and rounds < 200):
        for index, call in enumerate(calls):
            times = [once(call)]
            while sum(times) < 0.2 and len(times) < 5:
                times.append(once(call))
            best[index] = min(best[index], *times)
        rounds += 1
    return best


def faster(task: str, ours: Call, name: str, peer: Call, at_least: float | None = None) -> Result:
    own, other = best_times(ours, peer)
    target = (f"≥ {at_least:g}×", other / own >= at_least) if at_least else ()
    return Result(
        task, shown(own), f"{name}: {shown(other)}", f"{other / own:.1f}× as fast", *target
    )


def within(task: str, ours: Call, name: str, peer: Call, at_most: float | None = None) -> Result:
    own, other = best_times(ours, peer)
    target = (f"≤ {at_most:g}×", own / other <= at_most) if at_most else ()
    return Result(
        task, shown(own), f"{name}: {shown(other)}", f"{own / other:.2f}× the time", *target
    )


def under(task: str, ours: Call, seconds: float | None = None) -> Result:
    (own,) = best_times(ours)
    return Result(
        task, shown(own), "", "", *((f"< {seconds:g} s", own < seconds) if seconds else ())
    )


@contextmanager
def numpy_alone() -> Iterator[None]:
    os.environ["TROPICAL_NO_NUMBA"] = "1"
    try:
        yield
    finally:
        del os.environ["TROPICAL_NO_NUMBA"]


def python(*arguments: object, **environment: str) -> str:
    """Run a fresh interpreter, and return what it prints."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.check_output(command, text=True, env=os.environ | environment)


def peak_megabytes(*arguments: object) -> float:
    """The peak resident memory of a fresh interpreter, on Linux."""
    # A child inherits its parent's peak, so a small process starts it, and not this large one.
    starter = (
        "import resource, subprocess, sys;"
        "subprocess.run([sys.executable, *sys.argv[1:]], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return int(python("-c", starter, *arguments)) * 1024 / 1e6
