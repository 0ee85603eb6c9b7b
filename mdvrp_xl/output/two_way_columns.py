"""Columns for a tab on which some pages run from left to right and others from right to left."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from mdvrp_xl.i18n import is_right_to_left


class TwoWayColumns:
    """A tab has one direction and one set of widths. To serve both directions, it is cut at the edges of both."""

    def __init__(self, widths: Sequence[float], both_ways: bool) -> None:
        self._tab_is_right_to_left = is_right_to_left()
        self._edges = [0, *accumulate(widths)]
        self._cuts = sorted({*self._edges, *(self._edges[-1] - edge for edge in self._edges if both_ways)})
        self.widths = [right - left for left, right in pairwise(self._cuts)]

    def span(self, first: int, last: int | None = None) -> tuple[int, int]:
        """The tab's first and last columns under these of a page in the present language."""
        left, right = self._edges[first - 1], self._edges[last or first]
        if is_right_to_left() != self._tab_is_right_to_left:
            left, right = self._edges[-1] - right, self._edges[-1] - left
        return self._cuts.index(left) + 1, self._cuts.index(right)
