"""Whose value a cell gets at an import: a merge of the last export, this one and what stands in the workbook."""

from typing import Literal

Verdict = Literal["keep", "take", "conflict"]


def three_way(base: str | None, ours: str, theirs: str, *, is_blank: bool) -> Verdict:
    """Decides on digests. With no `base`, no export has spoken of the cell before, and a blank says nothing."""
    if theirs in (ours, base) or (base is None and is_blank):
        return "keep"
    return "take" if base in (None, ours) else "conflict"
