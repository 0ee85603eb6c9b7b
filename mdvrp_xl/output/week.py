"""Week: what is at risk in the coming days, and how full each team's days are, on one printed page."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise

from openpyxl import Workbook

from mdvrp_xl.i18n import _, in_a_line, listed, ngettext
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.units import HOUR
from mdvrp_xl.model.week import TeamDay, Trouble, Week, WeekDay, jobs_of
from mdvrp_xl.output.page import Page, text_height
from mdvrp_xl.presentation import style
from mdvrp_xl.presentation import week as words
from mdvrp_xl.presentation.style import BOLD, CAUTION, GOOD, HEADER, PERCENT, QUIET, TEXT, TITLE, Style
from mdvrp_xl.workbook.results import WEEK
from mdvrp_xl.xlsx.writer.graft import set_shown

_TEAM_WIDTH, _DAY_WIDTHS, _LEAST_WIDTH = 13, (6, 8, 22), 130
_MOST_TROUBLES, _MOST_STEPS, _MOST_ROWS = 6, 5, 24  # on the printed page
_FULL, _BUSY = 0.9, 0.6
_IN_A_LINE = 40  # jobs

_GridRow = tuple[str, Sequence[Sequence[TeamDay]]]  # a name, and its teams on each day


def add_week(book: Workbook, report: Report) -> None:
    week = report.week
    if not (week and week.has_news):
        page = Page(book, WEEK, [80])
        page.line(_("Nothing is pencilled in for the coming days."), QUIET)
        set_shown(page.sheet, False)
        return
    days = (week.today, *week.coming)
    stretch = max(1, (_LEAST_WIDTH - _TEAM_WIDTH) / len(days) / sum(_DAY_WIDTHS))
    page = Page(book, WEEK, [_TEAM_WIDTH, *[round(width * stretch) for width in _DAY_WIDTHS] * len(days)], True)
    set_shown(page.sheet, True)
    first, last = words.day_text(days[0].date), words.day_text(days[-1].date)
    page.line(_("From {first} to {last}", first=first, last=last), TITLE, padding=6)
    page.line(_("Provisional: only today is sent. Each Plan day or replan pencils in the other days anew."), QUIET)
    _add_troubles(page, week.troubles)
    page.advance(8)
    # A team that was added since the days were pencilled in has only today.
    teams = [(own.team, [[it for it in day.teams if it.team == own.team] for day in days]) for own in week.today.teams]
    is_long = len(teams) > _MOST_ROWS
    _add_grid(page, days, _("Depot") if is_long else _("Team"), _by_depot(report, teams) if is_long else teams)
    if holidays := list(_holidays(report, days)):
        page.line(_("Holiday: {days}.", days=listed(map(words.day_text, holidays), 5)), BOLD, padding=6)
    if n := sum(bool(missed.wait and not missed.wait.team) for missed in report.unserved):
        text = ngettext("{n} open job has no day yet. See Unserved.", "{n} open jobs have no day yet. See Unserved.", n)
        page.line(text, BOLD, padding=6)
    legend = _(
        "Full is the share of the working time that known jobs take, with their driving. "
        "Reserved is the share that is kept for tickets that are likely to come."
    )
    page.line(legend, QUIET, padding=6)
    page.end_print_area()
    page.fit_on_one_page()
    if is_long:
        page.advance(15)
        _add_grid(page, days, _("Team"), teams)
    _add_jobs(page, report, week)


def _add_troubles(page: Page, troubles: Sequence[Trouble]) -> None:
    if not troubles:
        page.line(_("As it is pencilled in, no coming deadline is missed and no slot is overbooked."), GOOD, padding=8)
    columns = len(page.widths)
    middle = 4 + (columns - 3) * 2 // 5
    spans = (1, 3), (4, middle - 1), (middle, columns)
    if troubles:
        _add_row(page, spans, (_("When"), _("At risk"), _("What would help")), [HEADER] * 3)
    looks = CAUTION.but(bold=True, ruled=True), CAUTION.but(ruled=True), TEXT.but(ruled=True)
    by_size = sorted(troubles, key=lambda trouble: -len(trouble.jobs))
    for trouble in sorted(by_size[:_MOST_TROUBLES], key=troubles.index):
        what = f"{words.trouble_text(trouble)}\n{listed(trouble.jobs, 5)}"
        steps = [step for step, _jobs in words.remedies(trouble)]
        if len(steps) > _MOST_STEPS:
            steps[_MOST_STEPS - 2 : -1] = [_("The other steps are in the list below the page.")]
        _add_row(page, spans, (words.when_text(trouble.date, trouble.slot), what, "\n".join(steps)), looks)
    if n := sum(len(trouble.jobs) for trouble in by_size[_MOST_TROUBLES:]):
        more = ngettext(
            "{n} more job is at risk. See the list below the page.",
            "{n} more jobs are at risk. See the list below the page.",
            n,
        )
        page.line(more, CAUTION.but(bold=True), padding=6)


def _add_row(page: Page, spans: Sequence[tuple[int, int]], texts: Sequence[str], looks: Sequence[Style]) -> None:
    heights = []
    for (left, right), text, look in zip(spans, texts, looks, strict=True):
        page.span(left, right, text, look)
        heights.append(text_height(text, sum(page.widths[left - 1 : right]), look))
    page.advance(max(heights) + 3)


def _by_depot(report: Report, teams: Sequence[_GridRow]) -> list[_GridRow]:
    """One row for each depot. With too many of those as well, the total must do."""
    problem, rows = report.day.problem, []
    for number, depot in enumerate(problem.real_depots):
        own = {team.id for team in problem.teams if team.depot == number}
        if days := _together(row for row in teams if row[0] in own):
            rows.append((depot.id, days))
    return rows if len(rows) <= _MOST_ROWS else []


def _together(rows: Iterable[_GridRow]) -> Sequence[Sequence[TeamDay]]:
    return [[team for teams in day for team in teams] for day in zip(*(days for _name, days in rows), strict=True)]


def _add_grid(page: Page, days: Sequence[WeekDay], header: str, rows: Sequence[_GridRow]) -> None:
    top = HEADER.but(align="center", tiled=True)
    page.span(1, 1, header, HEADER.but(tiled=True), rows=2)
    for number, day in enumerate(days):
        left, name = 2 + 3 * number, words.day_text(day.date)
        page.span(left, left + 2, name if number else _("Today, {day}", day=name), top)
        for column, title in enumerate((_("Full"), _("Reserved"), _("Jobs")), left):
            page.put(page.row + 1, column, title, top.but(bold=False, size=9, wrap=False, shrink=True))
    page.advance(20)
    page.advance(16)
    for name, cells in rows:
        _add_teams(page, name, cells, [words.jobs_text(jobs_of(day)) for day in cells])
    _add_teams(page, _("All teams"), [day.teams for day in days], list(map(_total_text, days)), is_total=True)


def _total_text(day: WeekDay) -> str:
    jobs = ngettext("{n} job", "{n} jobs", len(day.jobs))
    return jobs + "\n" + _("{hours:,.1f} h free", hours=sum(team.free for team in day.teams) / HOUR)


def _add_teams(
    page: Page, name: str, days: Sequence[Sequence[TeamDay]], texts: Sequence[str], is_total: bool = False
) -> None:
    look = TEXT.but(tiled=True, fill=style.BAND, size=9, bold=is_total)
    share = look.but(align="center", format=PERCENT.format, size=10)
    page.put(page.row, 1, name, look.but(bold=True, size=10, format=style.ID.format))
    height = text_height(name, page.widths[0], BOLD)
    for number, (teams, text) in enumerate(zip(days, texts, strict=True)):
        left, working = 2 + 3 * number, sum(team.working for team in teams)
        if not (working or any(team.jobs for team in teams)):
            off = look.but(align="center", italic=True, colour=style.GREY, fill=None)
            page.span(left, left + 2, _("Off") if teams else None, off)
            continue
        busy, reserved = sum(team.busy for team in teams), sum(team.reserved for team in teams)
        full = round(busy / working, 3) if working else None
        page.put(page.row, left, full, _coloured(share.but(bold=True), full or 0))
        page.put(page.row, left + 1, round(reserved / working, 3) if reserved else None, share.but(colour=style.GREY))
        page.put(page.row, left + 2, text, look)
        height = max(height, text_height(text, page.widths[left + 1], look))
    page.advance(height + 3)


def _coloured(look: Style, full: float) -> Style:
    """A full day is no fault, so the fuller is only the darker."""
    if full >= _FULL:
        return look.but(fill=style.NAVY, colour=style.WHITE)
    return look.but(fill=style.MID_BLUE if full >= _BUSY else style.PALE_BLUE) if full else look.but(bold=False)


def _holidays(report: Report, days: Sequence[WeekDay]) -> Iterator[date]:
    """The days of the working week that the page skips."""
    for before, after in pairwise(day.date for day in days):
        between = (before + timedelta(offset) for offset in range(1, (after - before).days))
        yield from (day for day in between if day.weekday() in report.day.settings.working_days)


def _add_jobs(page: Page, report: Report, week: Week) -> None:
    """Names every job, below the printed page."""
    names = {job.id: job.name for job in report.day.held} | {job.id: job.name for job in report.day.problem.customers}

    def add(lead: str, jobs: Sequence[str]) -> None:
        named = [_("{id} “{name}”", id=job, name=name) if (name := names.get(job)) else job for job in jobs]
        for at in range(0, len(named), _IN_A_LINE):
            texts = "" if at else lead, listed(named[at : at + _IN_A_LINE], _IN_A_LINE)
            _add_row(page, ((1, 4), (5, len(page.widths))), texts, [TEXT.but(ruled=True, vertical="top")] * 2)

    for trouble in week.troubles:
        page.heading(in_a_line((words.when_text(trouble.date, trouble.slot), words.trouble_text(trouble))))
        for step, jobs in words.remedies(trouble):
            add(step, jobs)
    for day in week.coming:
        if teams := [team for team in day.teams if team.jobs]:
            page.heading(_("Pencilled in for {day}", day=words.day_text(day.date)))
        for team in teams:
            add(team.team, [job.id for job in team.jobs])
