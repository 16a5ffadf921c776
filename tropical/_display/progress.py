"""Showing that a long step goes on."""

from collections.abc import Iterable, Sequence
from itertools import count
from typing import TypeVar

Item = TypeVar("Item")


def with_progress(items: Sequence[Item], description: str) -> Iterable[Item]:
    """A bar on a terminal, once a step has taken a second."""
    from tqdm import tqdm

    return tqdm(items, description, leave=False, delay=1, disable=None)


def counted(description: str) -> Iterable[int]:
    """0, 1, 2, … for a step whose length is not known, shown likewise."""
    from tqdm import tqdm

    return tqdm(count(), description, leave=False, delay=1, disable=None, unit=" runs")
