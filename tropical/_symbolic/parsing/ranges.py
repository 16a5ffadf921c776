"""The range of an index, as it stands under a ⊕ or closes a list of constraints."""

import re
from typing import NamedTuple

WHOLE_LISTS = (
    "an index runs over all members of its lists, so write the index as i, as i = 1,…,m or as "
    "1 ≤ i ≤ m, with one Latin letter. For a part of a list, use a family of its own and give it "
    "the shorter list."
)

_LETTERS = r"[a-z](?: ?, ?[a-z])*"
_EXTENT = r"[^\W\d]\w*"
_FORMS = [
    re.compile(rf"(?P<indices>{_LETTERS}) ?= ?1 ?(?:, ?2 ?)?,? ?… ?,? ?(?P<extent>{_EXTENT})"),
    re.compile(rf"1 ?<= ?(?P<indices>{_LETTERS}) ?<= ?(?P<extent>{_EXTENT})"),
    re.compile(rf"(?P<indices>{_LETTERS}) ?∈ ?(?P<extent>{_EXTENT})"),
]


class IndexRange(NamedTuple):
    """The ``extent`` is the m of i = 1, …, m, or the I of i ∈ I. It may be left unsaid."""

    indices: tuple[str, ...]
    extent: str = ""


NO_RANGE = IndexRange(())


def range_at_start(text: str) -> tuple[IndexRange, str] | None:
    """The range with which a text begins, and its spelling there."""
    for form in _FORMS:
        if found := form.match(text):
            indices = tuple(re.findall("[a-z]", found["indices"]))
            return IndexRange(indices, found["extent"]), found[0]
    return None


def range_under_sign(below: str, above: str) -> IndexRange | None:
    """The range that a subscript and a superscript give, if it is one of whole lists."""
    text = re.sub(r"\\le(?:qslant|q)?(?![a-z]{2})|[≤⩽]", "<=", below)
    text = re.sub(r"\\[lc]?dots|\.\.\.?", "…", text).replace(r"\in", "∈")
    text = re.sub(r"\s|\\[,;!]", "", text)
    if bare := re.fullmatch(rf"({_LETTERS})(?:=1)?", text):
        extent = above.strip()
        whole = not extent or re.fullmatch(_EXTENT, extent)
        return IndexRange(tuple(bare[1].split(",")), extent) if whole else None
    found = range_at_start(text)
    return found[0] if found and found[1] == text and not above else None
