"""What the matrices hold for today's places, where each value came from, and which places have moved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import _
from mdvrp_xl.model.arrays import Mask, straight_km
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.labels import Labels
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.travel_times.matrix_view import MatrixView
from mdvrp_xl.travel_times.provenance import ESTIMATED, Provenance, read_provenance
from mdvrp_xl.workbook.reader import Lists, Site, read_matrices
from mdvrp_xl.workbook.reader.gaps import needed_drives, place_numbers
from mdvrp_xl.workbook.reader.input_book import InputBook
from mdvrp_xl.workbook.record.parts import KnownPlace

MOVED_KM = 0.02  # Less is a coordinate that was rounded.


@dataclass
class Place:
    """One label of the matrices, with the rows of the workbook that are there."""

    label: str
    sites: list[Site] = field(default_factory=list)  # none if it is only remembered from another day
    has_customer: bool = False
    entry: KnownPlace | None = None

    @cached_property
    def _given(self) -> list[LatLon]:
        positions = sorted(site.position for site in self.sites if site.position)
        return [position for position in positions if position != (0, 0)] or positions

    @cached_property
    def moved(self) -> bool:
        if self.entry is None or not self._given:
            return False
        return bool(straight_km(np.array(self._given), np.array(self.entry.position)).min() > MOVED_KM)

    @cached_property
    def position(self) -> LatLon | None:
        """Where the place is taken to be: where its times were found, unless it has moved since."""
        if self.entry and not self.moved and (self._given or not self.sites):
            return self.entry.position
        return self.given_position

    @cached_property
    def given_position(self) -> LatLon | None:
        """The position in the workbook. Of customers who share the place, the one in the middle."""
        if len(self._given) < 2:
            return self._given[0] if self._given else None
        points = np.array(self._given)
        return self._given[int(straight_km(points, np.median(points, axis=0)).argmin())]

    def diagnostic(self, sentence: Callable[..., str]) -> Diagnostic:
        """A finding at the cell of the place's position. `sentence` is given the place's `name`."""
        site = next((site for site in self.sites if site.position == self.position), self.sites[0])
        name = _("{id} (at {place})", id=site.id, place=site.label) if site.has_place else site.id
        return Diagnostic(sentence(name=name), site.tab, site.position_cell or site.cell)


class Coverage:
    """Today's places, with the times and distances that the workbook has for them.

    Arrays are in the order of `places`: today's, then those that only the provenance knows.
    """

    def __init__(self, book: InputBook, lists: Lists) -> None:
        self.book = book
        self.lists = replace(lists, log=lists.log.copy())
        self.matrices = times, _ = read_matrices(book, self.lists)
        self.provenance = read_provenance(book)
        self.place_of = place_numbers(lists.sites, times)  # by node
        self.places: list[Place] = []
        for node, (site, at) in enumerate(zip(lists.sites, self.place_of.tolist(), strict=True)):
            if at == len(self.places):
                self.places.append(Place(site.label))
            self.places[at].sites.append(site)
            self.places[at].has_customer |= node >= len(lists.depots)
        self.provenance_rows = _join_provenance(self.places, self.provenance)
        self.labels = [place.label for place in self.places]
        self.times = MatrixView(times, self.labels, self.stamps(0))

    @cached_property
    def distances(self) -> MatrixView:
        return MatrixView(self.matrices[1], self.labels, self.stamps(1))

    def stamps(self, quantity: int) -> NDArray[np.uint16]:
        if not self.provenance.entries:
            return np.zeros((len(self.places),) * 2, np.uint16)
        return np.pad(self.provenance.stamps[..., quantity], (0, 1))[np.ix_(self.provenance_rows, self.provenance_rows)]

    @cached_property
    def today(self) -> Mask:
        return np.array([bool(place.sites) for place in self.places], bool)

    @cached_property
    def needed(self) -> Mask:
        return needed_drives(self.lists, self.place_of, len(self.places))

    @property
    def estimated(self) -> Mask:
        """The needed drives whose time is an estimate."""
        return (self.times.kinds == ESTIMATED) & self.needed

    @cached_property
    def moved(self) -> Mask:
        return np.array([place.moved for place in self.places], bool)

    def stale(self, view: MatrixView) -> Mask:
        """Our values for places that have moved since."""
        return view.ours & (self.moved[:, None] | self.moved)

    def among(self, chosen: NDArray) -> Sequence[Place]:
        return [self.places[at] for at in np.flatnonzero(chosen)]

    def provenance_with(self, stamps: NDArray[np.uint16]) -> Provenance:
        this_fetch = 1 + max((entry.last_fetch for entry in self.provenance.entries), default=0)
        stamped = np.flatnonzero(stamps.any(axis=(0, 2)) | stamps.any(axis=(1, 2))).tolist()
        entries = {}
        # Known places keep their order and new ones follow, so that little of the tab changes.
        for at in sorted(stamped, key=lambda at: (self.provenance_rows[at] < 0, self.provenance_rows[at])):
            place = self.places[at]
            if place.sites and place.position:
                entries[at] = KnownPlace(place.label, place.position, this_fetch)
            elif place.entry:
                entries[at] = place.entry
        order = np.array(list(entries), np.intp)
        return Provenance(list(entries.values()), stamps[np.ix_(order, order)])


def _join_provenance(places: list[Place], provenance: Provenance) -> NDArray[np.intp]:
    """Adds the places that only the provenance knows. Returns each place's row in it, or -1."""
    known = Labels(entry.label for entry in provenance.entries)
    rows = [-1 if (row := known.find(place.label)) is None else row for place in places]
    others = sorted(set(range(len(provenance.entries))) - set(rows))
    places += [Place(provenance.entries[row].label) for row in others]
    for place, row in zip(places, rows + others, strict=True):
        place.entry = provenance.entries[row] if row >= 0 else None
    return np.array(rows + others, np.intp)
