"""What must hold of a team's report before it is heard: its sender, its age and its times."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from mdvrp_xl.app.planned_tabs import PlannedTabs
from mdvrp_xl.i18n import _, listed
from mdvrp_xl.mail.message import parse_addresses
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.team_report import ReportedStop, TeamReport, VisitResult
from mdvrp_xl.model.units import HOUR, clock
from mdvrp_xl.workbook.reader import Log, parse_rows
from mdvrp_xl.workbook.report_words import labelled, one_line, outcome_names
from mdvrp_xl.workbook.schema import TEAMS

_EARLIEST_START, _LONGEST_DAY, _LONGEST_VISIT = 3 * HOUR, 18 * HOUR, 12 * HOUR  # the first two from the departure


def from_own_teams(reports: Sequence[TeamReport], tabs: PlannedTabs, log: Log) -> Iterator[TeamReport]:
    """The reports whose team is known and which no other team sent, each with its team's ID."""
    table, addresses = tabs.lists.tables.get(TEAMS.name), dict[str, set[str]]()
    for row in (row for row in (parse_rows(table) if table else ()) if "id" in row.values):
        addresses[row.id] = set()
        with suppress(ValueError):
            addresses[row.id] = {address.lower() for address in parse_addresses(row.email)}
    teams = list(dict.fromkeys([*addresses, *(tabs.record.routes if tabs.record else ())]))
    for report in reports:
        found = [teams[at] for at in labelled(report.team, teams)]
        senders = [team for team, own in addresses.items() if own.intersection(report.senders)]
        if len(found) != 1:
            message = _(
                '{file} is from "{team}", which is not in Teams, so it is not imported.',
                file=report.source,
                team=one_line(report.team, 80),
            )
            log.warn(message)
        elif senders and found[0] not in senders:
            message = _(
                "{file} reports for {team}, but comes from the Email of {other}, so it is not imported. If it is "
                "right, type its outcomes on Routes.",
                file=report.source,
                team=found[0],
                other=listed(senders),
            )
            log.warn(message)
        else:
            yield replace(report, team=found[0])


def oldest_first(reports: Sequence[TeamReport]) -> list[tuple[TeamReport, ReportedStop]]:
    """The reports' stops by their age. Those of unknown age come last, in the order given."""
    stops = [(report, stop) for report in reports for stop in report.stops]
    return sorted(stops, key=lambda pair: pair[1].written.timestamp() if pair[1].written else float("inf"))


def with_sound_times(stop: ReportedStop, depart: int | None, plan_clock: PlanClock, log: Log) -> ReportedStop:
    """The stop without times that cannot be right. They count from before the departure, for nights."""
    given = [time for time in (stop.start, stop.end) if time is not None]
    if not given:
        return stop
    origin = plan_clock.at(given[0]) if depart is None else depart - _EARLIEST_START
    first = plan_clock.next(given[0], origin)
    last = plan_clock.next(given[-1], first)
    if stop.outcome != "open" and last - first <= _LONGEST_VISIT and last - origin <= _EARLIEST_START + _LONGEST_DAY:
        return stop
    message = _(
        '{place}: The times in "{report}" cannot be right for this day, so they are left out.',
        place=stop.place,
        report=stop_text(replace(stop, remark="")),
    )
    log.warn(message)
    return replace(stop, start=None, end=None)


def stop_text(stop: ReportedStop) -> str:
    return in_words(stop.outcome, stop.start, stop.end, stop.remark)


def in_words(outcome: VisitResult | None, start: int | None, end: int | None, remark: str) -> str:
    times = "-".join(clock(time) for time in (start, end) if time is not None)
    return " ".join(filter(None, (outcome and outcome_names().get(outcome), times, one_line(remark, 200))))
