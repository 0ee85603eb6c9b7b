"""Who needs a message: those who have had none today, and those whose last one no longer holds."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from mdvrp_xl.i18n import in_language
from mdvrp_xl.mail.content import (
    no_work_body,
    route_body,
    route_subject,
    summary_body,
    summary_subject,
)
from mdvrp_xl.mail.managers import results_without_maps
from mdvrp_xl.mail.message import Addresses, Message
from mdvrp_xl.mail.revisions import NO_WORK, UNKNOWN, Revision, mailed_route, route_digest, summary_digest
from mdvrp_xl.mail.sent_log import SentLog
from mdvrp_xl.model.plan import Schedule
from mdvrp_xl.model.report import Report
from mdvrp_xl.output import render_route_sheet
from mdvrp_xl.workbook.record.parts import MailedRoute
from mdvrp_xl.xlsx.writer import as_file


@dataclass(frozen=True)
class Recipients:
    """Makes the messages. The `to` of each holds only those who still need it, and may thus be empty."""

    report: Report
    log: SentLog
    as_drafts: bool
    again: bool

    def for_teams(self, addresses: Mapping[str, Addresses]) -> Iterator[Message]:
        report, day = self.report, self.report.day.plan_date
        working = {report.day.problem.teams[i.team].id: i for i in report.schedules if i.visits}
        for team in (team.id for team in report.day.problem.teams):
            self.log.add_team(team, team in working)
        yield from (self._route(team, working[team], addresses[team]) for team in working if addresses.get(team))
        languages = {team.id: team.language for team in report.day.problem.teams}
        for team, earlier in self.log.teams.items():
            # The log's addresses serve for a team that has since been deleted from the workbook.
            known = addresses.get(team) or earlier.addresses
            if team not in working and known and (earlier.addresses or earlier.digest == UNKNOWN):
                to, revision = self._due(team, known, NO_WORK, ())
                with in_language(languages.get(team, "")):
                    topic, body = route_subject(report, team, 0), no_work_body(team, day, revision, report.day.clock)
                yield Message(team, to, day, topic, revision, body)

    def for_managers(self, addresses: Addresses, shown: Report, workbook: Callable[[], bytes]) -> Message:
        """The managers' message. `shown` is what they may see of the report."""
        report = self.report
        to, revision = self._due(None, addresses, summary_digest(report))
        body = summary_body(shown, revision.number)
        smaller = partial(results_without_maps, shown)
        return Message(None, to, report.day.plan_date, summary_subject(report), revision, body, workbook, smaller)

    def _route(self, team: str, schedule: Schedule, addresses: Addresses) -> Message:
        report, day = self.report, self.report.day.plan_date
        to, revision = self._due(team, addresses, route_digest(report, schedule), mailed_route(report, schedule))
        with in_language(report.day.problem.teams[schedule.team].language):
            topic, body = route_subject(report, team, len(schedule.visits)), route_body(report, schedule, revision)
        mapless = replace(report, day=replace(report.day, map_file=None))
        smaller = partial(_sheet, mapless, schedule) if report.day.map_file else None
        return Message(team, to, day, topic, revision, body, partial(_sheet, report, schedule), smaller)

    def _due(
        self, team: str | None, addresses: Addresses, digest: str, stops: MailedRoute = None
    ) -> tuple[Addresses, Revision]:
        earlier = self.log.entry(team)
        if earlier is None:
            return addresses, Revision(0, digest, stops)
        if earlier.digest != digest:
            before = None if earlier.in_doubt else () if earlier.digest == NO_WORK else earlier.stops
            return addresses, Revision(earlier.revision + 1, digest, stops, before)
        served = () if self.again else (*earlier.sent, *earlier.drafted) if self.as_drafts else earlier.sent
        missing = tuple(address for address in addresses if address.lower() not in map(str.lower, served))
        # A new draft takes the place of the old one, so it must name everyone.
        return addresses if missing and self.as_drafts else missing, Revision(
            earlier.revision, digest, stops, earlier.before
        )


def _sheet(report: Report, schedule: Schedule) -> bytes:
    return as_file(render_route_sheet(report, schedule.team))
