"""What each button does: a function of the button's name, which returns what to tell the user, if anything.

An InputError that one raises is told in a box, unless it arises within `_faults_on_checks`.
One about an answer on To ask is always told in a box, with its cell selected.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from mdvrp_xl.app import send
from mdvrp_xl.app.booking import booking_edits, confirmed
from mdvrp_xl.app.check import check_workbook
from mdvrp_xl.app.check_routes import check_edits
from mdvrp_xl.app.draft import Draft, on_kept_book, render_draft
from mdvrp_xl.app.find_slot import as_caller, job_named, read_for_caller, slots_for
from mdvrp_xl.app.import_ import prepare_import
from mdvrp_xl.app.matrix import find_travel_times
from mdvrp_xl.app.next_day import prepare_next_day
from mdvrp_xl.app.planned_tabs import PlannedTabs
from mdvrp_xl.app.questions import OpenQuestions, finding_questions
from mdvrp_xl.app.replan import EarlierTimeError, parse_replan_time
from mdvrp_xl.app.replan import replan as replan_day
from mdvrp_xl.app.report import prepare_report
from mdvrp_xl.app.run import draft_plan
from mdvrp_xl.app.spare import SupersededError, notice_of, refuse_if_superseded
from mdvrp_xl.app.upkeep import Upkeep
from mdvrp_xl.excel.cursor import job_asked_for, job_pointed_at
from mdvrp_xl.excel.dialogs import Refusal, answers, is_short
from mdvrp_xl.excel.live_workbook import LiveWorkbook, NotTakenError
from mdvrp_xl.excel.new_day import dated_copy, settle_plan_date, work_to_ask_about
from mdvrp_xl.i18n import _
from mdvrp_xl.mail.button_server import chosen_server
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.model.plan_clock import local_now
from mdvrp_xl.model.progress import Progress
from mdvrp_xl.model.slot import Slot
from mdvrp_xl.model.units import clock
from mdvrp_xl.output import render_diagnostics
from mdvrp_xl.presentation.calls import news_lines
from mdvrp_xl.presentation.notes import work_text
from mdvrp_xl.presentation.slots import booked_lines, heading, no_slot_text, slot_text
from mdvrp_xl.presentation.verdict import long_date
from mdvrp_xl.system.map_file import MissingMapError
from mdvrp_xl.workbook.door import PlannerBook
from mdvrp_xl.workbook.job_rows import JobRow
from mdvrp_xl.workbook.results import CHECKS, RESULT_TABS, SUMMARY, TO_ASK

_MOST_CALLS = 5  # in a box


def import_tickets(book: LiveWorkbook) -> str | None:
    return _import(book, _("Choose the export of the ticket system"), starts_day=True)


def check_data(book: LiveWorkbook) -> str | None:
    with _faults_on_checks(book, then=_("Plan day")):
        book.watch(Progress(_("Reading the workbook")))
        with finding_questions(book.opened):
            checked = check_workbook(book.opened, on_progress=book.watch)
        summary = "\n".join(checked.summary)
        try:
            book.edit((), render_diagnostics((), checked.day.warnings), front=CHECKS)
        except NotTakenError:
            return _paragraphs(summary, *checked.day.warnings)
        return summary
    return None


def get_travel_times(book: LiveWorkbook) -> str | None:
    with _faults_on_checks(book):
        times = find_travel_times(book.opened, on_progress=book.watch)
        book.edit(times.edits)
        return _paragraphs(times.summary, *times.warnings)
    return None


def plan_day(book: LiveWorkbook) -> str | None:
    with _faults_on_checks(book, then=_("Plan day")):
        book.check_room(RESULT_TABS)
        spare = book.opened.record.spare
        if spare and not book.ask(
            _paragraphs(notice_of(spare), _("Plan here all the same, and stop using that file?"))
        ):
            return None
        if not settle_plan_date(book):
            return None
        work = work_to_ask_about(book.opened)
        if not work or book.ask(_("Plan day starts the day afresh, and discards {work}. Go on?", work=work_text(work))):
            return _plan(book, partial(draft_plan, on_progress=book.watch), afresh=True)
    return None


def check_my_edits(book: LiveWorkbook) -> str | None:
    with _faults_on_checks(book, then=_("Check my edits")):
        book.check_room(RESULT_TABS)
        return _plan(book, partial(check_edits, on_progress=book.watch))
    return None


def email_teams(book: LiveWorkbook) -> str | None:
    server = None if answers() else chosen_server()  # The self-test mails nobody.
    book.watch(Progress(_("Reading the plan")))
    book.require_path()
    try:
        mailing = send.prepare(book.opened, server, skip_unaddressed=True)
    except send.EditedRoutesError as error:
        return _paragraphs(error, _("To check the edits, click Check my edits."))
    if not mailing.messages and mailing.up_to_date:
        if not book.ask(_paragraphs(mailing.description, *mailing.warnings, _("Mail them all once more?"))):
            return None
        mailing = send.prepare(book.opened, server, skip_unaddressed=True, again=True)
    if not mailing.messages:
        return _paragraphs(mailing.description, *mailing.warnings)
    if not book.ask(
        _paragraphs(mailing.description, *mailing.warnings, _("Send now?") if server else _("Write them?"))
    ):
        return None
    outcome = send.deliver_agreed(mailing, book.watch)
    if outcome is None:
        return _("Someone else has mailed meanwhile, so nothing was sent. Click Email teams again to see what is left.")
    retry = [_("Click Email teams again: only what is missing will go out.")] * bool(outcome.failures)
    return _paragraphs(outcome.summary, *outcome.failures, *retry)


def find_slot(book: LiveWorkbook) -> str | None:
    book.watch(Progress(_("Reading the workbook")))
    if not settle_plan_date(book):
        return None
    tabs = read_for_caller(book.opened)
    job = job_pointed_at(book, tabs)
    while job:
        answer = slots_for(tabs, job, book.watch)
        if not (slots := answer.offer.slots):
            return _paragraphs(no_slot_text(answer.caller, answer.offer), *answer.warnings)
        text = _paragraphs(*heading(answer.caller), *answer.warnings, _("Choose one to book it."))
        if (choice := book.choose(text, [*map(slot_text, slots), _("Another job")])) is None:
            return None
        if choice < len(slots):
            return _book(book, tabs, job, slots[choice])
        job = job_asked_for(book, tabs)
    return None


def team_reports(book: LiveWorkbook) -> str | None:
    return _import(book, _("Choose the sheets and replies that the teams sent back"))


def replan(book: LiveWorkbook) -> str | None:
    book.check_room(RESULT_TABS)
    by_clock = local_now(book.opened.settings_tab().settings.time_zone)
    typed = book.ask_text(_("Plan the rest of the day from what time?"), f"{by_clock:%H:%M}")
    if typed is None:
        return None
    now = parse_replan_time(typed)
    with _faults_on_checks(book, then=_("Replan")):
        try:
            return _plan(book, partial(replan_day, now=now, on_progress=book.watch))
        except EarlierTimeError as error:
            go_back = _("Go back to {time} all the same?", time=clock(now))
            if error.meant is not None and book.ask(str(error)):
                return _plan(book, partial(replan_day, now=error.meant, on_progress=book.watch))
            if book.ask(_paragraphs(error, go_back) if error.meant is None else go_back):
                return _plan(book, partial(replan_day, now=now, on_progress=book.watch, force=True))
    return None


def next_day(book: LiveWorkbook) -> str | None:
    book.watch(Progress(_("Reading the workbook")))
    prepared = prepare_next_day(book.opened)
    upkeep = prepared.upkeep
    goes_to = _("Next day goes on to {date}.", date=long_date(prepared.plan_date))
    if not book.ask(
        _paragraphs(*upkeep.warnings, f"{goes_to} " + _("This is only for planning ahead. Close the day now?"))
    ):
        return None
    return _apply(book, upkeep, prepared.outlook[len(upkeep.to_ask) :])


def report(book: LiveWorkbook) -> str | None:
    book.watch(Progress(_("Reading the workbook")))
    tabs, warnings = prepare_report(book.opened)
    book.deliver(tabs, front=tabs.sheetnames[0])
    return _paragraphs(*warnings) or None


def _book(book: LiveWorkbook, tabs: PlannedTabs, job: JobRow, slot: Slot) -> str:
    if not book.is_as_read(tabs.book):
        tabs = read_for_caller(book.opened)
        job = job_named(tabs, job.id)
        confirmed(tabs, job, slot, book.watch)
    caller = as_caller(tabs, job)
    book.edit(booking_edits(tabs, job, slot))
    return _paragraphs(*booked_lines(caller, slot))


def _import(book: LiveWorkbook, title: str, *, starts_day: bool = False) -> str | None:
    refuse_if_superseded(book.opened)
    if not (sources := book.ask_files(title)) or (starts_day and not settle_plan_date(book)):
        return None
    book.watch(Progress(_("Reading the files")))
    try:
        prepared = prepare_import(book.opened, sources)
    except OpenQuestions as error:
        book.edit(error.edits)
        return _paragraphs(_("Nothing is imported yet. Settle these, then click the button again."), error)
    return _apply(book, prepared.upkeep, prepared.summary, prepared.news, prepared.warnings)


def _apply(
    book: LiveWorkbook, upkeep: Upkeep, done: Sequence[str], news: Sequence[str] = (), warnings: Sequence[object] = ()
) -> str | None:
    """Makes a change that leaves no plan to look at, so To ask comes to the front if it needs answers."""
    tab = book.opened.name_to_be(TO_ASK)
    with dated_copy(book, upkeep.closed) as copy:
        book.apply(upkeep.change)
    if upkeep.to_ask:
        book.show(tab)
    asks = [_("Some jobs need your answer, on the tab {tab}.", tab=tab)] if upkeep.to_ask else []
    return _tell(book, upkeep, copy, [*done, *asks], news, warnings)


def _plan(book: LiveWorkbook, make: Callable[[PlannerBook], Draft], *, afresh: bool = False) -> str | None:
    upkeep, _after, draft = on_kept_book(book.opened, make, afresh=afresh)
    tabs = render_draft(draft, book.watch)
    with dated_copy(book, upkeep.closed) as copy:
        if upkeep.shows:
            book.check_room(tabs.sheetnames, draft.edits)
            book.apply_or_go_on(upkeep.change)
        is_here = book.deliver(tabs, CHECKS if draft.report.violations else SUMMARY, draft.edits)
    if not is_here:
        return None
    calls, tab = draft.report.calls, draft.report.day.calls_tab
    # Summary tells of any other call, so that the morning's plan costs no further click.
    news = news_lines(calls, tab, _MOST_CALLS) if any(call.is_broken_promise for call in calls) else []
    return _tell(book, upkeep, copy, news) if upkeep.closed else "\n".join(news) or None


def _tell(
    book: LiveWorkbook,
    upkeep: Upkeep,
    copy: Path | None,
    done: Sequence[str] = (),
    news: Sequence[str] = (),
    warnings: Sequence[object] = (),
) -> str | None:
    """Says what was done in a few lines, with every warning. Long lists of jobs wait until they are asked for."""
    headline = upkeep.lines[: bool(upkeep.closed)]
    brief, details = [*headline, *done], [*news, *upkeep.lines[len(headline) :]]
    if copy and copy.parent.parent != (book.known_path and book.known_path.parent):  # She would not look there.
        brief.append(_("The workbook as it was is kept as {file}.", file=copy))
    if not details or is_short("\n".join([*brief, *details])):
        return _paragraphs(*filter(None, ["\n".join(brief), "\n".join(details)]), *warnings)
    return "\n".join(details) if book.ask(_paragraphs("\n".join(brief), *warnings, _("Show which jobs?"))) else None


@contextmanager
def _faults_on_checks(book: LiveWorkbook, then: str | None = None) -> Iterator[None]:
    """Lists bad input on Checks. With `then`, the button to click next, it marks the plan out of date."""
    try:
        yield
    except (Refusal, SupersededError):
        raise
    except InputError as error:
        if book.wrong_answer(error):
            raise
        _refuse_if_map_is_out_of_reach(book, error)
        questions = error.edits if isinstance(error, OpenQuestions) else ()
        try:
            book.edit(questions, render_diagnostics(error.findings, ()), front=CHECKS)
        except NotTakenError:
            if questions:
                raise
            raise error from None  # so that a box tells what Checks could not
        finally:
            if then and not book.is_superseded:
                book.mark_outdated(then)


def _refuse_if_map_is_out_of_reach(book: LiveWorkbook, error: InputError) -> None:
    """Explains a map that was looked for beside the temporary copy, for want of the workbook's folder."""
    if isinstance(error, MissingMapError) and error.map_file.is_relative_to(book.copy.parent):
        raise Refusal(
            _(
                "The map should lie beside the workbook, but Excel does not tell its folder, as happens on OneDrive "
                "or before the first save. In Settings, give the map's full path as Road source."
            )
        ) from error


def _paragraphs(*parts: object) -> str:
    return "\n\n".join(map(str, parts))
