"""A job's life, for every command alike. docs/jobs.md draws it.

A state is never stored as a whole. It follows from what people have reported, from the job's dates and from the plan,
so that it is right whichever of them was changed last.
"""

from datetime import date, time
from typing import Literal, NamedTuple

Status = Literal["open", "started", "done", "failed", "cancelled", "on hold"]  # as people type it
CLOSED: tuple[Literal["done", "cancelled"], ...] = ("done", "cancelled")
WORKED: tuple[Status, ...] = ("started", "done", "failed")  # a team has been there

# What is assumed follows from the plan's times alone: nobody has reported it.
Assumption = Literal["assumed_started", "assumed_done"]
JobState = Literal["held", "open", "planned", "started", "done", "failed", "cancelled"] | Assumption


HoldReason = Literal[
    "on_hold", "visit_date", "available_from", "closed_before", "unconfirmed", "gone", "rebook", "after"
]


class Holdup(NamedTuple):
    """Why a job cannot follow its first today: the reason for which that one is held, or another."""

    reason: HoldReason | Literal["cancelled", "no_row", "skipped", "gap_runs", "gap_too_long"]
    day: date | None = None  # that the first waits for, or on which the gap ends
    at: time | None = None


class Hold(NamedTuple):
    """Why a job is not for today."""

    reason: HoldReason
    day: date | None = None  # the day that it waits for, or on which this came about
    tab: str = ""  # the name that History has in the workbook
    first: str = ""  # the ID of the job that it waits for
    wait: Holdup | None = None


# The holds that follow from the register, and not from the job's row.
UNSETTLED = ("closed_before", "unconfirmed", "gone", "rebook")


def hold_on(today: date, status: Status | None, visit_date: date | None, available_from: date | None) -> Hold | None:
    if status == "on hold":
        return Hold("on_hold")
    if visit_date and visit_date > today:
        return Hold("visit_date", visit_date)
    return Hold("available_from", available_from) if available_from and available_from > today else None


def job_state(
    reported: Status | None, *, held: bool = False, planned: bool = False, assumed: Assumption | None = None
) -> JobState:
    """`reported` is a status that is newer than the plan. A report beats a hold, and both beat an assumption."""
    if reported in ("started", "done", "failed", "cancelled"):
        return reported
    if held or reported == "on hold":
        return "held"
    return "open" if reported or not planned else assumed or "planned"
