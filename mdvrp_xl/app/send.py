"""Mailing the saved plan. `open_mailing` says what would go out, and `deliver` sends it."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from mdvrp_xl.app.current_plan import CurrentPlan, load_current_plan
from mdvrp_xl.app.mailed import lists_of, open_log
from mdvrp_xl.app.promises import told_on
from mdvrp_xl.i18n import _, listed
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.promises import words_to_send
from mdvrp_xl.mail.content import delivery_text, mailing_text
from mdvrp_xl.mail.managers import attachment_for_managers, shown_to_managers
from mdvrp_xl.mail.message import Addresses, Message, parse_addresses
from mdvrp_xl.mail.migrations import migrate
from mdvrp_xl.mail.recipients import Recipients
from mdvrp_xl.mail.sent_lists import lock_logs
from mdvrp_xl.mail.sent_log import SentLog
from mdvrp_xl.mail.smtp import Server
from mdvrp_xl.mail.transport import Drafts, InDoubt, Transport
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.shifts import Interval
from mdvrp_xl.model.stops import arrival_windows
from mdvrp_xl.presentation.verdict import verdict
from mdvrp_xl.presentation.violations import violation_text
from mdvrp_xl.workbook.door import PlannerBook, open_unchanging
from mdvrp_xl.workbook.results import ROUTES
from mdvrp_xl.workbook.schema import TEAMS
from mdvrp_xl.xlsx.writer import open_in


class EditedRoutesError(InputError):
    """The edits must be checked before the routes go out."""


@dataclass(frozen=True)
class Mailing:
    messages: tuple[Message, ...]
    up_to_date: int  # messages that have gone out before and still hold
    warnings: tuple[Diagnostic, ...]
    sender: str
    transport: Transport
    log: SentLog
    logs_before: object  # the state of the lists that the messages were chosen by
    is_migrated: bool  # whether the list has changed for that reason

    @property
    def description(self) -> str:
        """What `deliver` would do, for the user to agree to."""
        names = [_("{name} (revision)", name=m.who) if m.revision.number else m.who for m in self.messages]
        return mailing_text(names, self.up_to_date, isinstance(self.transport, Drafts), self.transport.place)


@dataclass(frozen=True)
class Delivery:
    failures: tuple[str, ...]  # a sentence for each cause, which names those it hit
    summary: str


@contextmanager
def open_mailing(
    path: Path, transport: Transport | None = None, *, again: bool = False, skip_unaddressed: bool = False
) -> Iterator[Mailing]:
    """Prepares the mail. Until the block ends, nobody else changes the workbook or mails from its folder."""
    with open_unchanging(path) as book, lock_logs(path.resolve().parent):
        mailing = prepare(book, transport, again=again, skip_unaddressed=skip_unaddressed)
        if mailing.is_migrated and not mailing.messages:
            mailing.log.save()  # The next revision can then say what has changed.
        if found := open_in(path):
            message = _(
                "{name} is open in {program}, so this mails the plan as it was last saved.",
                name=path.name,
                program=found.program,
            )
            mailing = replace(mailing, warnings=(Diagnostic(message), *mailing.warnings))
        yield mailing


def deliver_agreed(mailing: Mailing, on_progress: ProgressCallback = no_progress) -> Delivery | None:
    """Delivers a mailing that was prepared with no lock. Sends nothing, and is None, if mail went out since."""
    lists = mailing.log.lists
    with lock_logs(lists.home.parent, lambda text: on_progress(Progress(text))):
        return deliver(mailing, on_progress) if lists.state() == mailing.logs_before else None


def prepare(
    book: PlannerBook, transport: Transport | None = None, *, again: bool = False, skip_unaddressed: bool = False
) -> Mailing:
    """Works out who needs which message, and sends nothing. Raises InputError if the plan must not go out."""
    saved = load_current_plan(book, to_send=True)
    report = _fit_to_send(saved)
    teams, unaddressed = _team_addresses(saved, report)
    managers, sender, faults = _office_addresses(saved, needs_sender=isinstance(transport, Server))
    if unaddressed and not skip_unaddressed:
        message = _("Nothing was sent. The other teams can be mailed now.")
        faults += [*unaddressed, Diagnostic(message, options=("skip-unaddressed",))]
    if faults:
        raise InputError(faults)
    logs_before = lists_of(book).state()
    log = open_log(book, report.day.plan_date)
    is_migrated = migrate(log.day, report, saved.tabs.lists.customer_rows)
    transport = transport or Drafts(log.drafts)
    recipients = Recipients(report, log, as_drafts=isinstance(transport, Drafts), again=again)
    told = told_on(saved.tabs, report.day.plan_date)
    windows: dict[Job, Interval] = {saved.jobs[index]: window for index, window in arrival_windows(report).items()}
    words = list(words_to_send(saved.tabs.jobs, windows, told.windows if told else ()))
    messages = [
        replace(message, windows=tuple(word for word in words if word.team == message.team))
        for message in recipients.for_teams(teams)
    ]
    if managers:
        shown = shown_to_managers(book, report)
        messages.append(recipients.for_managers(managers, shown, lambda: attachment_for_managers(book, shown)))
    due = tuple(message for message in messages if message.to)
    warnings = (*unaddressed, *_doubts(log, due), *_cautions(report, saved.tabs.is_past))
    return Mailing(due, len(messages) - len(due), warnings, sender, transport, log, logs_before, is_migrated)


def deliver(mailing: Mailing, on_progress: ProgressCallback = no_progress) -> Delivery:
    """Sends the messages, and lists each as it goes. One that fails does not stop the others."""
    if mailing.messages:
        mailing.log.save()  # Shows that the list can be written before anything goes out.
    delivered, failed, as_drafts = 0, defaultdict(list), isinstance(mailing.transport, Drafts)
    with closing(mailing.transport) as transport:
        if mailing.messages:
            transport.open(on_progress)
        for number, message in enumerate(mailing.messages):
            on_progress(Progress(_("Mail for {name}", name=message.who), number / len(mailing.messages)))
            if not as_drafts:
                mailing.log.note_attempt(message)
            refused = transport.deliver(message, mailing.sender)
            reached = [address for address in message.to if address not in refused]
            in_doubt = [address for address, cause in refused.items() if isinstance(cause, InDoubt)]
            mailing.log.note(message, reached, as_drafts, in_doubt)
            delivered += not refused
            for address, reason in refused.items():
                failed[reason.rstrip(".")].append(f"{message.who} <{address}>")
    failures = (_("Failed for {names}: {cause}.", names=", ".join(who), cause=cause) for cause, who in failed.items())
    summary = delivery_text(delivered, len(mailing.messages), as_drafts, transport.place)
    return Delivery(tuple(failures), "\n".join((summary, *transport.notes)))


def _fit_to_send(saved: CurrentPlan) -> Report:
    if saved.inputs_changed:
        raise InputError(_("The inputs have changed since the plan was made, so nothing was sent. Plan again."))
    report, day = saved.recorded_report(), saved.day.plan_date
    if saved.tabs.is_expired:
        raise InputError(_("The plan is for {date}, which is past, so nothing was sent. Plan again.", date=day))
    if saved.tabs.routes.edited:
        message = _("The routes were edited, so nothing was sent. Check the edits, or plan again.")
        raise EditedRoutesError([Diagnostic(message, ROUTES)])
    if broken := [Diagnostic(violation_text(report.day.problem, v), ROUTES) for v in report.violations]:
        message = _("The plan fails the audit, so nothing was sent. Mend it, or plan again.")
        raise InputError([*broken, Diagnostic(message)])
    return report


def _team_addresses(saved: CurrentPlan, report: Report) -> tuple[dict[str, Addresses], list[Diagnostic]]:
    table = saved.tabs.lists.tables[TEAMS.name]
    addresses, faults = {}, []
    for team, schedule, row in zip(report.day.problem.teams, report.schedules, table.records, strict=True):
        try:
            addresses[team.id], fault = parse_addresses(team.email), _("it has no Email")
        except ValueError as error:
            fault = str(error)
        if schedule.visits and not addresses.get(team.id):
            message = _("{team} has work, but {fault}.", team=team.id, fault=fault)
            remedy = _("Type an address such as name@example.com.")
            faults.append(Diagnostic(f"{message} {remedy}", table.name, table.cell(row.row, "email")))
    return addresses, faults


def _office_addresses(saved: CurrentPlan, needs_sender: bool) -> tuple[Addresses, str, list[Diagnostic]]:
    tab, found, faults = saved.tabs.lists.settings_tab, {}, []
    for name, label in (("managers", _("Managers")), ("sender", _("Sender"))):
        try:
            found[name] = parse_addresses(getattr(saved.day.settings, name))
        except ValueError as error:
            message = _("{setting}: {fault}. Type one such as name@example.com.", setting=label, fault=error)
            faults.append(tab.diagnostic(name, message))
    senders = found.get("sender")
    if senders is not None and (len(senders) > 1 or (needs_sender and not senders)):
        faults.append(tab.diagnostic("sender", _("Set Sender to the one address that the mail is to come from.")))
    return found.get("managers", ()), senders[0] if senders else "", faults


def _doubts(log: SentLog, due: tuple[Message, ...]) -> list[Diagnostic]:
    if log.is_unsure:
        return [Diagnostic(_("Mail has gone out for this day that is in no list at hand, so every team gets mail."))]
    if not (names := [message.who for message in due if log.in_doubt(message)]):
        return []
    text = _("The last mail for {names} was never confirmed, so this one may be a second copy.", names=listed(names))
    return [Diagnostic(text)]


def _cautions(report: Report, is_past: bool) -> list[Diagnostic]:
    day = report.day.plan_date
    past = [_("The plan is for {date}, which is past.", date=day)] * is_past
    return [Diagnostic(text) for text in past + [verdict(report)] * bool(report.priority_missed)]
