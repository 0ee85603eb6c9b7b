"""What an export says about the state of a job, by listing it or by no longer doing so."""

from datetime import date
from typing import Literal

from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.life import OUT_OF_THE_EXPORT
from mdvrp_xl.jobs.statements import ExportSaid, Listing
from mdvrp_xl.model.job_state import CLOSED, Status
from mdvrp_xl.model.settings import LeavingTickets

StatusNews = Literal["keep", "take", "conflict"]  # what becomes of the Status in Customers


def hear_listing(
    job: Job,
    status: Status | None,
    *,
    has_changed: bool,
    has_base: bool,
    is_reopened: bool = False,
    may_reopen: bool = True,
) -> StatusNews:
    """Hears a ticket. `has_changed` is about its word for the status, which with no base is new to us.

    A file that has no statuses, and is not the ticket's own export, may not reopen it.
    """
    life, ours = job.life, job.status
    listing: Listing = "open" if status in (None, "open", "started") else status
    if listing == "open" and is_reopened and has_changed:
        listing = "reopened"
    is_back = life.listing in ("gone", "left") and (may_reopen or not life.closing)
    is_in_doubt = life.closing is not None and life.closing.assumed
    if not (has_changed or is_back or is_in_doubt or life.listing is None):
        return "keep"
    is_own_hold = ours == "on hold" and life.listing != "on hold" and listing != "on hold"
    is_conflict = is_own_hold and has_changed and has_base
    if is_conflict and listing in CLOSED:
        return "conflict"
    if life.gone:  # Nothing has followed from its absence yet, and nothing must once its day is over.
        take_back(job, life.gone)
    if listing != job.life.listing or is_in_doubt or listing == "reopened":
        job.hear(ExportSaid(day=job.today, listing=listing))
    if listing in CLOSED:
        return "keep" if ours in CLOSED else "take"
    if is_conflict:
        return "conflict"
    if job.life.closing or is_own_hold or not has_changed or ours in CLOSED:
        return "keep"
    # Open is no news, and Started none after a failure: a replan would take either for a report.
    is_news = ours == "on hold" or status == "on hold" or (status in ("started", "failed") and ours != "failed")
    return "take" if is_news and status != ours else "keep"


def absence_on(job: Job, day: date) -> ExportSaid | None:
    """The export's last word on the job, if it is that the job was absent on this day."""
    last = next((said for said in reversed(job.known.said) if isinstance(said, ExportSaid)), None)
    return last if last and last.day == day and last.listing in ("gone", "left") else None


def take_back(job: Job, absence: ExportSaid) -> None:
    job.note(said=tuple(said for said in job.known.said if said != absence))


def hear_absence(job: Job, leaving: LeavingTickets, *, is_whole: bool) -> None:
    """Hears that the export no longer lists a ticket. A file that may be only a part of it closes nothing."""
    life = job.life
    is_news = life.listing not in OUT_OF_THE_EXPORT or (life.is_outrun and life.is_closed_for_sure)
    if is_news and (is_whole or not (life.waiting or life.closing)):
        job.hear(ExportSaid(day=job.today, listing="left" if is_whole and leaving == "closed" else "gone"))
