"""A row of Customers as a job of one day's plan."""

from dataclasses import replace
from datetime import date
from math import inf

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.model.calendar import OfficeCalendar
from mdvrp_xl.model.commitment import LONGEST_COMMITMENT, deadline_of
from mdvrp_xl.model.errors import Log
from mdvrp_xl.model.job_state import CLOSED
from mdvrp_xl.model.labels import Labels, key
from mdvrp_xl.model.problem import Customer, Depot, LatLon, Team
from mdvrp_xl.model.rota import Rota
from mdvrp_xl.model.shifts import has_night_shift, with_windows
from mdvrp_xl.model.units import DAY, MINUTE
from mdvrp_xl.workbook.reader.links import RowLinks
from mdvrp_xl.workbook.reader.settings import SettingsTab
from mdvrp_xl.workbook.reader.table import Row
from mdvrp_xl.workbook.reader.windows import place_windows, read_windows
from mdvrp_xl.workbook.reader.words import SAME, likeness
from mdvrp_xl.workbook.schema import DEPOTS, TEAMS, Tab


class Known:
    """The depots or the teams, for the rows that refer to them by ID, or else by name."""

    def __init__(self, tab: Tab, items: list[Depot] | list[Team]) -> None:
        self._tab, self._ids = tab, [item.id for item in items]
        self._by_id, self._by_name = Labels(self._ids), Labels(item.name for item in items)

    def find(self, row: Row, name: str, binding: bool = True) -> int | None:
        # With no list at all, that is the one problem to report.
        if name not in row.values or not self._ids:
            return None
        typed = row.get(name)
        matches = self._by_id.matches(typed) or self._by_name.matches(typed)
        if len({self._ids[match] for match in matches}) == 1:
            return matches[0]
        message = _(
            '"{typed}" is not an ID in {tab}. Use one of {ids}.',
            typed=typed,
            tab=self._tab.name,
            ids=listed(filter(None, self._ids)),
        )
        (row.error if binding else row.warn)(name, message)
        return None


class CustomerReader:
    """Reads rows for the plan of one day. What is wrong with a row goes to its own log."""

    def __init__(
        self, tab: SettingsTab, rota: Rota, depots: list[Depot], day: date, shifts_in_doubt: bool, links: RowLinks
    ) -> None:
        self._links = links
        self._tab, self._settings, self._rota, self._depots, self._day = tab, tab.settings, rota, depots, day
        self._known_depots = Known(DEPOTS, [depot for depot in depots if depot.kind == "depot"])
        self._known_teams = Known(TEAMS, list(rota.teams))
        self._skills = sorted({skill for team in rota.teams for skill in team.skills})
        self._has_night, self._clock = shifts_in_doubt or has_night_shift(rota.teams), rota.clock(day)
        self._calendar = OfficeCalendar.of(tab.settings, rota.absences)
        self.has_default_service = tab.settings.default_service is not None or "default_service" in tab.faulty

    def read(self, row: Row, log: Log, *, is_exported: bool = False) -> Customer:
        """Reads and checks a row. `log` gets the faults for which it cannot be skipped."""
        _check_questions(row, log, self.has_default_service)
        _check_times(row, self._tab, self.has_default_service or asks(row, "service"))
        _check_dates(row, self._day)
        _check_skills(row, self._skills)
        self._links.check(row)
        windows = read_windows(row, self._has_night)
        customer = self._customer(row, *self._usual(row))
        return with_windows(customer, place_windows(row, windows, self._rota.teams, self._clock, is_exported))

    def read_leniently(self, row: Row) -> Customer:
        """Gives what can be read of a row whose faults are for its own day to tell. Faulty hours are none."""
        row = replace(row, log=Log())
        windows = read_windows(row, self._has_night)
        if row.log.errors or row.unreadable.keys() & {"earliest", "latest", "windows"}:
            windows = []
        job = self._customer(row, *self._usual(row))
        if not 0 <= (row.service or 0) <= DAY:
            job = replace(job, service=self._settings.default_service or 0)
        job = replace(job, load=max(0, job.load), locked=job.locked and (job.team, job.depot) != (None, None))
        return with_windows(job, place_windows(row, windows, self._rota.teams, self._clock, is_exported=False))

    def _usual(self, row: Row) -> tuple[int | None, int | None]:
        """The customer's usual depot and team. One that is unknown is an error only where it would bind."""
        locked, assignment = row.locked, self._settings.assignment
        team_binds = locked or assignment == "team" or (assignment == "depot" and row.is_blank("depot"))
        depot = self._known_depots.find(
            row, "depot", locked or assignment == "depot" or (team_binds and row.is_blank("team"))
        )
        team = self._known_teams.find(row, "team", team_binds)
        if locked and row.is_blank("team") and row.is_blank("depot"):
            row.error(
                "locked",
                _(
                    "The job is locked, but to nothing. Give its {team} or its {depot}, or clear {locked}.",
                    **row.headers("team", "depot", "locked"),
                ),
            )
        if team is None or (home := self._rota.teams[team].depot) < 0:
            return depot, team
        if locked and depot not in (None, home):
            row.error(
                "depot",
                _(
                    "The job is locked to {owner}, which works from {home}, not from {typed}. "
                    "Change {depot} or {team}.",
                    owner=self._rota.teams[team].id,
                    home=self._depots[home].id,
                    typed=row.depot,
                    **row.headers("depot", "team"),
                ),
            )
        return home if depot is None else depot, team

    def _customer(self, row: Row, depot: int | None, team: int | None) -> Customer:
        due, status = deadline_of(row.due, row.reported, row.commitment, self._settings, self._calendar), row.status
        service = (self._settings.default_service or 0) if row.service is None else row.service
        job = Customer(
            row.id,
            round(min(service, DAY)),
            priority=is_priority(row),
            important=row.important,
            asap=row.asap,
            has_visit_date=self._day in (row.visit_date, row.shift_day),
            has_past_visit_date=due is not None and (row.visit_date or self._day) < self._day,
            skills=row.skills,
            load=row.amount("load") or 0,
            depot=depot,
            team=team,
            locked=row.locked,
            status=status if status in CLOSED else None,
            known_status=None if status in CLOSED else status,
            visit_number=row.visit_number,
            row=row.number,
            due=due.day if due else None,
            due_time=due.at if due else None,
            due_by_commitment=due is not None and row.due is None,
            position=usable_position(row),
            located=row.located if row.position else None,
            name=row.name,
            address=row.address,
            town=row.town,
            postcode=row.postcode,
            phone=row.phone,
            notes=row.notes,
            last_remark=row.last_remark,
            type=row.type,
            teams_needed=max(1, row.teams_needed or 1),
        )
        return self._links.linked(job, row, self._clock)


def is_priority(row: Row) -> bool:
    return row.priority or row.asap


def usable_position(row: Row) -> LatLon | None:
    if row.position != (0, 0):
        return row.position
    row.warn("latitude", _("The position 0, 0 is in the ocean, so it is left off the map. Type the real one."))
    return None


def asks(row: Row, name: str) -> bool:
    return any(question.field == name for question in row.questions)


def _check_questions(row: Row, log: Log, has_default_service: bool) -> None:
    for question in (question for question in row.questions if not question.can_wait):
        if question not in row.log.errors and not (question.field == "service" and has_default_service):
            row.log.errors.append(question)
        # Skip bad rows would leave out the very jobs that may matter most.
        if question.field == "priority" and (question.values_row or row.table.own.is_strict):
            log.errors.append(question)


def _check_times(row: Row, tab: SettingsTab, has_default_service: bool) -> None:
    service = row.service or 0
    if row.is_blank("service") and not has_default_service:
        row.error(
            "service",
            _(
                "The service time is blank. Type the minutes, or set {setting} in Settings.",
                setting=tab.label("default_service"),
            ),
        )
    elif service > DAY:
        row.error(
            "service",
            _("The service time is {minutes:,.0f} minutes, more than a day. Check its unit.", minutes=service / MINUTE),
        )
    elif 0 < service < MINUTE / 4:
        # An Excel time that has lost its format is a small fraction.
        row.error(
            "service",
            _("The service time is only {service:.2g} seconds. Type the minutes, such as 30.", service=service),
        )


def _check_dates(row: Row, today: date) -> None:
    if (visit_date := row.visit_date or today) < today and row.status not in CLOSED:
        row.warn(
            "visit_date",
            _(
                "The {column} of {job}, {visit_date}, is past, so the job is open again.",
                column=row.table.header("visit_date"),
                job=row.id,
                visit_date=visit_date,
            ),
        )
    if LONGEST_COMMITMENT < (row.commitment or 0) < inf:
        row.warn("commitment", _("The commitment is over 10,000 hours, so the job has no due date. Check its unit."))


def _check_skills(row: Row, offered: list[str]) -> None:
    for skill in sorted(row.skills.difference(offered)):
        if near := [other for other in offered if likeness(key(skill), key(other)) >= SAME]:
            row.warn(
                "skills",
                _(
                    'No team has the skill "{skill}". If it means "{likely}", spell the two alike.',
                    skill=skill,
                    likely=near[0],
                ),
            )
