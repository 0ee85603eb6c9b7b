"""What an export may change about where a job is. The position must follow the address, and corrections must stay."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.intake.logs import TicketLog, exported
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.labels import key
from mdvrp_xl.workbook.reader import Row, Table
from mdvrp_xl.workbook.reader.lists import ADDRESS_FIELDS

POSITION_FIELDS = ("latitude", "longitude", "position")
WHERE_FIELDS = (*ADDRESS_FIELDS, *POSITION_FIELDS, "located")
_MOST = 200
_SAME = 1e-7  # degrees, as a cell of coordinates is rounded


@dataclass
class Positions:
    """Decides the address and position of each imported job, and collects the jobs to warn about."""

    earlier: TicketLog | None = None
    has_map: bool = False  # in which an address can be looked up
    _cleared: list[str] = field(default_factory=list)
    _doubtful: list[str] = field(default_factory=list)
    _corrected: list[str] = field(default_factory=list)

    def changes(self, new: Row, old: Row | None, table: Table) -> dict[str, Any]:
        """The new values among the WHERE_FIELDS. None empties a cell."""
        address = {name: new.get(name) for name in ADDRESS_FIELDS if name in new.values and name not in new.derived}
        position = None if new.derived & set(POSITION_FIELDS) else new.position
        if old is None:
            located = {"located": new.located} if position and "located" in new.values else {}
            return address | (_cells(position, table) if position else {}) | located
        id_, now, last = old.id, exported(new), self.earlier and self.earlier.last(old.id)
        position = None if position == (0, 0) else position  # which is how some systems say that they have none
        address = {name: text for name, text in address.items() if text != old.get(name)}
        is_elsewhere = any(name in old.values and key(text) != key(old.get(name)) for name, text in address.items())
        is_shifted = bool(position) and not _is_same(position, old.position)
        if last and is_elsewhere and last.address == now.address:
            address, is_elsewhere = {}, False
            self._corrected.append(id_)
        is_stale = bool(last and last.position == now.position)
        if position and not (is_stale and (old.position or self.has_map)):
            located = {"located": new.located} if old.located != new.located else {}
            return address | (_cells(position, table) if is_shifted else {}) | located
        if is_shifted and old.position and not is_elsewhere and "located" not in old.values:
            self._corrected.append(id_)
        is_more_exact = "located" in old.values and any(name not in old.values for name in address)
        if (is_elsewhere or is_more_exact) and not {new.status, old.status} & set(CLOSED):
            if self.has_map and not (position and _is_same(position, old.position)):
                self._cleared += [id_] * bool(old.position)
                return address | dict.fromkeys(name for name in (*POSITION_FIELDS, "located") if not old.is_blank(name))
            self._doubtful += [id_] * is_elsewhere
        return address

    def warnings(self) -> Iterator[str]:
        if self._cleared:
            yield _(
                "These have a new address and no new coordinates, so they will be looked up in the map: {jobs}.",
                jobs=listed(self._cleared, _MOST),
            )
        if self._doubtful:
            yield _(
                "These have a new address and no new coordinates: {jobs}. "
                "Their position and travel times are still those of the old address. Correct them before you plan.",
                jobs=listed(self._doubtful, _MOST),
            )
        if self._corrected:
            yield _(
                "Your correction of the address or position stays, since the file has not changed there: {jobs}.",
                jobs=listed(dict.fromkeys(self._corrected), _MOST),
            )


def _is_same(one: Any, other: Any) -> bool:
    return bool(other) and all(abs(a - b) <= _SAME for a, b in zip(one, other, strict=True))


def _cells(position: tuple[float, float], table: Table) -> dict[str, Any]:
    if "position" in table.columns and "latitude" not in table.columns:
        return {"position": position}
    return {"latitude": position[0], "longitude": position[1]}
