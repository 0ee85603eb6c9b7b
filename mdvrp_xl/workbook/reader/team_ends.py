"""Start at and End at: the depots, and the rows of Places, between which the teams' routes run."""

from collections.abc import Sequence

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.problem import LAST_JOB
from mdvrp_xl.workbook.reader.log import Log
from mdvrp_xl.workbook.reader.rows import Row
from mdvrp_xl.workbook.reader.words import Labels, key

END_FIELDS = ("start_at", "end_at")
_LAST_JOB = {key(text) for text in (LAST_JOB.id, "last stop", "last customer", "dernière intervention", "آخر مهمة")}


class TeamEnds:
    """Turns those cells into nodes: the depots, then the `places` in use, then the last job."""

    def __init__(self, depots: Sequence[Row], places: Sequence[Row], teams: Sequence[Row], log: Log) -> None:
        self._rows, self._depots, self._log = [*depots, *places], len(depots), log
        self._ids, self._names = (Labels(row.get(name, "") for row in self._rows) for name in ("id", "name"))
        self.has_faults = False
        found = [{name: at for name in END_FIELDS if (at := self._find(row, name)) is not None} for row in teams]
        used = sorted({at for ends in found for at in ends.values() if self._depots <= at < len(self._rows)})
        self.places = [self._rows[at] for at in used]
        node_of = {at: node for node, at in enumerate([*range(self._depots), *used, len(self._rows)])}
        self.nodes = [(node_of.get(ends.get("start_at", -1)), node_of.get(ends.get("end_at", -1))) for ends in found]

    def _find(self, team: Row, name: str) -> int | None:
        """An index into the rows, or one past them for the last job."""
        if name not in team.values or not self._depots:
            return None
        typed = team.get(name)
        matches = self._ids.matches(typed) or self._names.matches(typed)
        if not matches and key(typed) in _LAST_JOB:
            if name == "end_at":
                return len(self._rows)
            message = _("A day cannot start at the last job. Type an ID on Depots or on Places, or leave it blank.")
        elif not matches:
            message = _(
                '"{typed}" is not an ID on Depots or on Places. Add it to a tab named Places, or use one of {ids}.',
                typed=typed,
                ids=listed([LAST_JOB.id] * (name == "end_at") + [r.get("id") for r in self._rows if r.get("id")]),
            )
        elif len(matches) > 1:
            one, other = (self._cell(at) for at in matches[:2])
            message = _(
                '"{typed}" is in both {one} and {other}. Give each row its own ID, and type that here.',
                typed=typed,
                one=one,
                other=other,
            )
        elif matches[0] >= self._depots and _may_be_own(team, name) and (faults := self._rows[matches[0]].log.errors):
            message = str(faults[0])
        else:
            return matches[0]
        self.has_faults = True
        if _may_be_own(team, name):
            message = _("{fault} For now, the team's depot is used.", fault=message)
        (self._log.warnings if _may_be_own(team, name) else self._log.errors).append(team.diagnostic(name, message))
        return None

    def _cell(self, at: int) -> str:
        row = self._rows[at]
        return f"{row.table.name}!{row.table.cell(row.number, 'id')}"


def _may_be_own(team: Row, name: str) -> bool:
    """In an older workbook, the column may mean something else to the office."""
    return team.table.tab.column(name).since > team.table.own.version
