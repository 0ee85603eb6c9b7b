"""What a routing engine offers, and how to ask it for little more than the pairs that are wanted."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import _
from mdvrp_xl.model.arrays import Floats, Mask, Points
from mdvrp_xl.model.progress import Progress, ProgressCallback


class Engine(Protocol):
    tile: int  # the most origins, and the most destinations, to ask for at once

    def km_to_road(self, points: Points) -> Floats:
        """How far each point is from the road where its drives would begin; inf if none is found."""

    def table(self, origins: Points, destinations: Points) -> tuple[NDArray, NDArray]:
        """Minutes and km, with inf where there is no route."""


def ask_engine(engine: Engine, points: Points, wanted: Mask, on_progress: ProgressCallback) -> tuple[NDArray, NDArray]:
    """Square arrays of minutes and km that hold at least the wanted pairs, and nan for the rest."""
    minutes, km = np.full(wanted.shape, np.nan), np.full(wanted.shape, np.nan)
    done, total = 0, int(wanted.sum())
    for origins, destinations in _tiles(wanted, engine.tile):
        on_progress(
            Progress(_("Finding travel times: {done:,} of {total:,} pairs", done=done, total=total), done / total)
        )
        tile = np.ix_(origins, destinations)
        minutes[tile], km[tile] = engine.table(points[origins], points[destinations])
        done += int(wanted[tile].sum())
    return minutes, km


def _tiles(wanted: Mask, side: int) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
    """The origins and destinations of each request.

    New places want whole rows, and old ones a few columns. Rows that want about as much go together.
    """
    counts = wanted.sum(axis=1)
    magnitudes = np.frexp(counts)[1]
    for magnitude in np.unique(magnitudes[counts > 0]):
        for origins in pieces(np.flatnonzero(magnitudes == magnitude), side):
            for destinations in pieces(np.flatnonzero(wanted[origins].any(axis=0)), side):
                yield origins, destinations


def pieces(items: NDArray, most: int) -> list[NDArray]:
    """Splits the items into as few pieces as will do, of even length."""
    return np.array_split(items, -(-len(items) // most))
