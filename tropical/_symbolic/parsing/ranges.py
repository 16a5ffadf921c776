"""The range of an index, as it stands under a ⊕ or closes a list of constraints."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tropical._display.values import Math, concatenated, joined, show_name

WHOLE_LISTS = (
    "an index runs over all members of its lists, so write the index as i, as i = 1,…,m or as "
    "1 ≤ i ≤ m, with one Latin letter. For a part of a list, use a family of its own and give it "
    "the shorter list."
)

_LETTERS = r"[a-z](?: ?, ?[a-z])*"
_EXTENT = r"[^\W\d]\w*"
_FORMS = {
    "list": rf"(?P<indices>{_LETTERS}) ?= ?1 ?(?:, ?2 ?)?,? ?… ?,? ?(?P<extent>{_EXTENT})",
    "between": rf"1 ?<= ?(?P<indices>{_LETTERS}) ?<= ?(?P<extent>{_EXTENT})",
    "set": rf"(?P<indices>{_LETTERS}) ?∈ ?(?P<extent>{_EXTENT})",
}
_LIMITS = [
    r"(?P<index>[a-z])=(?P<first>[^,]+),?…,?(?P<last>.+)",
    r"(?P<first>[^<]+)<=(?P<index>[a-z])<=(?P<last>.+)",
]


class IndexRange(NamedTuple):
    """The ``extent`` is the m of i = 1, …, m, or the I of i ∈ I. It may be left unsaid.

    The ``style`` is how it was written: as a list, between two ends, as a set, or as limits.
    """

    indices: tuple[str, ...]
    extent: str = ""
    style: str = "limits"
    first: str = "1"

    def shown(self, indices: Sequence[str]) -> Math:
        """The range as it was written, for these indices. Limits read as a list."""
        letters, extent = ",".join(indices), show_name(self.extent)
        if self.style == "set":
            return concatenated(letters, Math("∈", r" \in "), extent)
        if self.style == "between":
            return joined(Math("≤", r" \le "), [Math("1", "1"), Math(letters, letters), extent])
        return concatenated(letters, Math("=1,…,", r"=1,\dots,"), extent)


NO_RANGE = IndexRange(())


def range_at_start(text: str) -> tuple[IndexRange, str] | None:
    """The range with which a text begins, and its spelling there."""
    for style, form in _FORMS.items():
        if found := re.match(form, text):
            indices = tuple(re.findall("[a-z]", found["indices"]))
            return IndexRange(indices, found["extent"], style), found[0]
    return None


def _plain(subscript: str) -> str:
    text = re.sub(r"\\le(?:qslant|q)?(?![a-z]{2})|[≤⩽]", "<=", subscript)
    text = re.sub(r"\\[lc]?dots|\.\.\.?", "…", text).replace(r"\in", "∈")
    return re.sub(r"\s|\\[,;!]", "", text)


def ranges_under_sign(below: str, above: str) -> list[IndexRange]:
    """The ranges that a subscript and a superscript give. There are none unless all are of whole lists."""
    text = _plain(below)
    if bare := re.fullmatch(rf"({_LETTERS})(?:=1)?", text):
        extent = above.strip()
        whole = not extent or re.fullmatch(_EXTENT, extent)
        return [IndexRange(tuple(bare[1].split(",")), extent)] if whole else []
    ranges = []
    while found := range_at_start(text):
        ranges.append(found[0])
        text = text.removeprefix(found[1]).lstrip(",;")
    return [] if text or above else ranges


def limits_under_sign(below: str, above: str) -> list[IndexRange]:
    """The range of a power, such as k = 0, …, n − 1, which may start and end anywhere."""
    text = _plain(f"{below}…{above}" if above else below)
    for form in _LIMITS:
        if found := re.fullmatch(form, text):
            return [IndexRange((found["index"],), found["last"], first=found["first"])]
    return []
