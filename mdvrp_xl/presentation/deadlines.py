"""Deadlines, and how late a job is, in words."""

from math import ceil

from mdvrp_xl.i18n import _, ngettext
from mdvrp_xl.model.problem import Customer
from mdvrp_xl.model.stops import Stop
from mdvrp_xl.model.units import MINUTE, NEVER


def deadline_text(job: Customer) -> str:
    """Writes a job's deadline as a Due is typed."""
    return "" if job.due is None else str(job.due) if job.due_time is None else f"{job.due} {job.due_time:%H:%M}"


def stop_deadline(stop: Stop) -> str:
    """Writes a stop's deadline, unless its appointment stands in for it."""
    return "" if stop.customer.is_kept_instead(stop.visit) else deadline_text(stop.customer)


def due_today_text(stop: Stop) -> str:
    deadline = stop.customer.deadline
    return _("Due by {time}", time=stop.clock.text(deadline)) if deadline < NEVER else _("Due today")


def due_text(stop: Stop) -> str:
    """Says since when a stop is overdue, or by when it is due."""
    if stop.due == "overdue":
        return _("Overdue since {date}", date=deadline_text(stop.customer))
    return due_today_text(stop)


def lateness(stop: Stop) -> str:
    """Says how late a stop ends, if it does. Minutes are rounded up."""
    if not stop.late_by:
        return ""
    return ngettext(
        "Due by {deadline}, ends at {end}: {n} minute late",
        "Due by {deadline}, ends at {end}: {n} minutes late",
        ceil(stop.late_by / MINUTE),
        deadline=stop.clock.text(stop.customer.deadline),
        end=stop.clock.text(stop.visit.leave),
    )
