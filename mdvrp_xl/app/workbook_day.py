"""Which day a workbook is on, and whether an earlier one is still to be closed."""

from datetime import date

from mdvrp_xl.app.mailed import mailed_on
from mdvrp_xl.app.planned_tabs import PlannedTabs
from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.workbook.schema import SETTING_ROWS, SETTINGS
from mdvrp_xl.xlsx.writer import Block, TabEdit


def workbook_day(tabs: PlannedTabs, *, afresh: bool = False) -> date:
    """The day that the workbook is on. With a blank Plan date, a night that is under way is still the day before."""
    typed, running = tabs.lists.settings.plan_date, running_day(tabs)
    if typed and not (afresh and has_outlived_next_day(tabs)):
        return typed
    return tabs.lists.settings_tab.today if afresh or running is None else running


def day_of_import(tabs: PlannedTabs) -> date:
    today, running = workbook_day(tabs, afresh=True), running_day(tabs)
    is_night = running is not None and running < today and not tabs.lists.rota.is_past(running)
    return running if running and is_night and tabs.lists.settings.plan_date is None else today


def has_outlived_next_day(tabs: PlannedTabs) -> bool:
    """Whether Plan date was blank until Next day filled it, and that day is over. It is then blank again."""
    typed = tabs.lists.settings.plan_date
    return typed is not None and typed == tabs.book.record.given_date and tabs.lists.rota.is_past(typed)


def running_day(tabs: PlannedTabs) -> date | None:
    """The day of the plan that has not been closed yet, even if the plan itself is lost."""
    if plan := tabs.book.record.plan:
        return plan.plan_date
    return max((job.life.today.day for job in tabs.jobs if job.life.today), default=None)


def is_to_close(tabs: PlannedTabs, today: date) -> bool:
    """Whether the workbook has moved on from a day on which the teams may have worked."""
    if (day := running_day(tabs)) is None or day == today:
        return False
    return not is_draft(tabs, day) if day < today else _was_sent(tabs, day) and _has_begun(tabs, day)


def is_draft(tabs: PlannedTabs, day: date) -> bool:
    is_thrown_away = tabs.record is None and not (
        tabs.lost or any(job.life.today and job.life.today.last for job in tabs.jobs)
    )
    return not (_was_sent(tabs, day) or (_has_begun(tabs, day) and not is_thrown_away))


def _was_sent(tabs: PlannedTabs, day: date) -> bool:
    return bool((mailed := mailed_on(tabs.book, day)) and mailed.teams)


def _has_begun(tabs: PlannedTabs, day: date) -> bool:
    """By the computer's clock, or by a replan's."""
    return tabs.lists.rota.has_begun(day) or bool(tabs.record and tabs.record.is_replan)


def plan_date_edit(tabs: PlannedTabs, day: date | None) -> TabEdit:
    tab, label = tabs.lists.settings_tab, next(row.label for row in SETTING_ROWS if row.field == "plan_date")
    if tab.name is None:
        return TabEdit(SETTINGS.name, [Block(1, 1, [[c.header for c in SETTINGS.columns], [label, day]])])
    if "plan_date" in tab.rows:
        return TabEdit.of_cells(tab.name, {(tab.rows["plan_date"], tab.value_column): day})
    row = max(tabs.book.grid(tab.name).row_numbers, default=0) + 1
    return TabEdit.of_cells(tab.name, {(row, tab.label_column): _(label), (row, tab.value_column): day})


def refuse_closed_day(tabs: PlannedTabs) -> None:
    """A blank Plan date means today, which is hardly meant once today has been closed."""
    if tabs.lists.settings.plan_date is None and tabs.book.record.closed_day == (
        today := tabs.lists.settings_tab.today
    ):
        message = _("{date} is closed already. Type the day to plan as Plan date.", date=today)
        raise InputError([tabs.lists.settings_tab.diagnostic("plan_date", message)])


def about_a_past_day(tabs: PlannedTabs) -> list[str]:
    """Tells of a typed Plan date that keeps a day open which is over and was mailed."""
    day = tabs.lists.settings.plan_date
    if (
        day is None
        or day != running_day(tabs)
        or has_outlived_next_day(tabs)
        or not (tabs.is_past and _was_sent(tabs, day))
    ):
        return []
    return [_("Plan date is still {date}. Clear it to close that day and go on with today.", date=day)]
