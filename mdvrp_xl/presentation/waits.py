"""Why a job waits for another."""

from mdvrp_xl.i18n import _
from mdvrp_xl.model.job_state import Hold


def holdup_sentence(hold: Hold) -> str:
    """Says in a sentence what keeps a follower from the day on which it is wanted."""
    if hold.wait:
        return f"{holdup_text(hold)}."
    return _("After {first}, which will not be done early enough.", first=hold.first)


def holdup_text(hold: Hold) -> str:
    """Gives a sentence with no subject and no full stop, as a cell of a list has it."""
    assert hold.wait is not None
    first, (reason, day, at) = hold.first, hold.wait
    match reason:
        case "on_hold":
            return _("After {first}, which is on hold", first=first)
        case "visit_date":
            return _("After {first}, which is booked for {date}", first=first, date=day)
        case "available_from":
            return _("After {first}, which is available from {date}", first=first, date=day)
        case "unconfirmed":
            return _("After {first}, whose visit is still to confirm", first=first)
        case "gone":
            return _("After {first}, which the export no longer lists", first=first)
        case "rebook":
            return _("After {first}, which failed and needs a new appointment", first=first)
        case "after":
            return _("After {first}, which waits for another job", first=first)
        case "skipped":
            return _("After {first}, whose row has a fault", first=first)
        case "gap_runs":
            return _(
                "After {first}, with a gap that ends on {date} at {time}", first=first, date=day, time=f"{at:%H:%M}"
            )
        case "gap_too_long":
            return _("After {first}, with a gap too long to do both today", first=first)
        case "cancelled":
            return _("After {first}, which was cancelled. Clear After, or cancel this job too", first=first)
    return _("After {first}, which is not done and has no row. Add it again, or clear After", first=first)
