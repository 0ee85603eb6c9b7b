"""Tells the mail of a workbook's copies from that of other workbooks.

The origin alone cannot: a second region often begins as a copy of the first, and a copy that is older than the first
plan has none. So a list must also be about the workbook's own jobs and teams.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Literal

from mdvrp_xl.workbook.record.parts import SentDay

Kinship = Literal["ours", "maybe", "foreign"]


@dataclass(frozen=True)
class Roster:
    """A workbook's teams and jobs, as a list of sent mail would name them."""

    teams: Mapping[str, Collection[str]]  # their addresses, in lower case
    jobs: Collection[tuple[str, str, str]]  # the ID, the name and the `place` of a MailedStop

    def kinship(self, mailed: SentDay, *, same_origin: bool, same_name: bool = False) -> Kinship:
        """Says whose mail a day's list holds."""
        told = {team: {*map(str.lower, entry.addresses)} for team, entry in mailed.teams.items() if entry.addresses}
        agreed = [team for team, addresses in told.items() if addresses.intersection(self.teams.get(team, ()))]
        if not told or (not agreed and (not same_origin or any(map(self.teams.get, told)))):
            return "foreign"
        if same_name or (self._shares_a_job(mailed) and (same_origin or len(agreed) == len(told))):
            return "ours"
        return "maybe" if agreed and (same_origin or self._shares_a_job(mailed)) else "foreign"

    def _shares_a_job(self, mailed: SentDay) -> bool:
        """A list that names no stops at all may be about any jobs, and a stop with no place about any place."""
        stops = [stop for entry in mailed.teams.values() for stop in (*(entry.stops or ()), *(entry.before or ()))]
        known = {*self.jobs, *((job, name, "") for job, name, _place in self.jobs)}
        return not stops or any((stop.id, stop.name, stop.place) in known for stop in stops)
