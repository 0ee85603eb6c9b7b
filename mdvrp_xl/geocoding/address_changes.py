"""Compares each row with what is remembered of it: were its coordinates corrected, or left behind by its address?"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from mdvrp_xl.geocoding.memory import AddressMemory, PostalAddress, contradict
from mdvrp_xl.model.day import KnownRow, Origin
from mdvrp_xl.model.problem import LatLon, Located
from mdvrp_xl.workbook.reader import Row
from mdvrp_xl.workbook.reader.map_links import find_link
from mdvrp_xl.workbook.reader.values import CellProblem, parse_position


@dataclass(eq=False)
class AddressRow:
    """A depot or a job, with its position and Located as they should be."""

    row: Row
    position: LatLon | None
    located: Located | None
    origin: Origin | None = None  # None while it has no position, and none was looked for
    is_new: bool = False
    outdated: KnownRow | None = None  # the earlier address, to which its position belongs
    earlier: str = ""  # the checksum of the address that it last had with this position

    @cached_property
    def address(self) -> PostalAddress:
        return PostalAddress.of(self.row)

    @cached_property
    def checksum(self) -> str:
        return self.address.checksum

    @property
    def name(self) -> str:
        return f"{self.row.table.tab.name}: {self.row.id}"

    @property
    def is_readable(self) -> bool:
        """Says whether the row may be located. Coordinates that are faulty or half typed are the user's to mend."""
        row = self.row
        is_half = row.is_blank("latitude") != row.is_blank("longitude")
        return row.position is not None or not (
            is_half or row.unreadable.keys() & {"latitude", "longitude", "position"}
        )

    @property
    def known(self) -> KnownRow | None:
        if self.outdated:
            return self.outdated._replace(name=self.name)
        if self.origin is None or not (any(self.address) or self.earlier):
            return None
        # A part that is cleared stays known, or another one typed there later would be no change.
        parts = zip_longest(self.checksum.split("|"), self.earlier.split("|"))
        return KnownRow(self.name, "|".join(now or then or "" for now, then in parts), self.position, self.origin)

    def place(self, position: LatLon | None, origin: Origin, located: Located | None = None) -> None:
        self.position, self.origin, self.located, self.outdated = position, origin, located, None
        self.earlier = ""


def compare_rows(rows: Iterable[Row], memory: AddressMemory) -> list[AddressRow]:
    """Adds the corrections that were typed since to `memory`."""
    entries = [AddressRow(row, row.position, row.located) for row in rows]
    held = {(entry.checksum, spot(entry.position)) for entry in entries if any(entry.address)}
    by_name, by_spot = defaultdict(list), defaultdict(list)
    for known in memory.rows:
        by_name[known.name].append(known)
        if known.origin == "filled":
            by_spot[spot(known.position)].append(known)
    moved = {(known.name, spot(known.position)): [known] for known in memory.moved}
    for entry in entries:
        here = by_spot[spot(entry.position)]
        # A paste that leaves out the coordinates puts other tickets beside them.
        is_foreign = entry.located and all(known.address != entry.checksum for known in here)
        abandoned = (known for known in here if is_foreign and (known.address, spot(known.position)) not in held)
        namesakes = by_name[entry.name] or moved.get((entry.name, spot(entry.position)), [])
        _compare(entry, namesakes, next(abandoned, None), memory)
    return entries


def known_rows(entries: Iterable[AddressRow]) -> tuple[KnownRow, ...]:
    """Returns what to remember of the rows, in an order that sorting the tabs does not change."""
    return tuple(sorted({known for entry in entries if (known := entry.known)}, key=repr))


def spot(position: LatLon | None) -> tuple[float, ...]:
    """Rounds a position for comparing. Its last digits differ between the programs that save a workbook."""
    return tuple(round(degrees, 8) for degrees in position or ())


def _compare(
    entry: AddressRow, namesakes: Sequence[KnownRow], abandoned: KnownRow | None, memory: AddressMemory
) -> None:
    same_address = [known for known in namesakes if known.address == entry.checksum]
    same_spot = [known for known in (*same_address, *namesakes) if spot(known.position) == spot(entry.position)]
    known, typed = next(iter(same_spot), None), entry.row.coordinates or _linked(entry.row)
    if entry.position is None:
        # Whatever is typed for it next is a correction.
        entry.located, entry.origin = None, "asked" if any(k.origin != "given" for k in same_address) else None
    elif known and known.origin == "filled" and typed and spot(typed) != spot(entry.position):
        entry.place(typed, "given")  # in Coordinates or Address, beside the Latitude and Longitude that we filled
        if same_address:
            memory.corrections.add(entry.address, typed)
    elif known:
        entry.origin, entry.earlier = known.origin, known.address
        is_changed = known.address != entry.checksum and any(entry.address)
        if is_changed and (known.origin == "filled" or contradict(known.address, entry.checksum)):
            entry.outdated = known
    elif abandoned:
        entry.origin, entry.outdated = "filled", abandoned
    elif not namesakes and entry.located:
        entry.origin = "filled"  # It came back from History, or from another workbook.
    else:
        entry.place(entry.position, "given")
        entry.is_new = not same_address
        is_ours = any(known.origin != "given" for known in same_address)
        if is_ours or (same_address and memory.corrections.use(entry.address) == same_address[0].position):
            memory.corrections.add(entry.address, entry.position)


def _linked(row: Row) -> LatLon | None:
    try:
        return parse_position(row.address) if find_link(row.address) else None
    except CellProblem:
        return None
