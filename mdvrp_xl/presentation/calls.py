"""The lists to phone, in words."""

from collections.abc import Sequence

from mdvrp_xl.i18n import _, in_a_line, intact, ngettext
from mdvrp_xl.model.calls import Call
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.presentation.stops import window_text
from mdvrp_xl.presentation.verdict import long_date


def old_text(call: Call) -> str:
    if call.old is None:
        return _("No visit that day")
    if call.old == ((0, NEVER),):
        return _("Any time")
    return _(" or ").join(window_text(*window, call.clock) for window in call.old) or _("See its row in Customers")


def new_text(call: Call) -> str:
    return window_text(*call.new, call.clock) if call.new else "" if call.kind == "confirm" else _("No visit that day")


def title_of(call: Call) -> str:
    """The heading of the list that has this call."""
    if call.kind == "earlier":
        return _("Changed earlier. Phone those whom you have not reached")
    if call.kind == "confirm":
        return _("Appointments to confirm for {date}", date=long_date(call.day))
    return _("Changes to tell for {date}", date=long_date(call.day))


def news_lines(calls: Sequence[Call], tab: str, most: int) -> list[str]:
    """Names the first customers who still need news."""
    if not (due := [call for call in calls if call.kind == "news" and not call.is_phoned]):
        return []
    lines = [ngettext("{n} customer to phone, on {tab}:", "{n} customers to phone, on {tab}:", len(due), tab=tab)]
    for call in due[:most]:
        who = in_a_line(intact(" ".join(part.split())) for part in (call.name or call.id, call.phone) if part)
        lines.append(_("{who}. Was: {old}. Now: {new}.", who=who, old=old_text(call), new=new_text(call)))
    if (more := len(due) - most) > 0:
        lines.append(ngettext("And {n} more of this kind.", "And {n} more of this kind.", more))
    return lines


def reminders(calls: Sequence[Call], tab: str) -> list[str]:
    """Counts the calls that need no decision."""
    lines = []
    if n := sum(call.kind == "earlier" and not call.is_phoned for call in calls):
        lines.append(
            ngettext(
                "{n} earlier change is not marked as phoned on {tab}.",
                "{n} earlier changes are not marked as phoned on {tab}.",
                n,
                tab=tab,
            )
        )
    if booked := [call for call in calls if call.kind == "confirm" and not call.is_phoned]:
        lines.append(
            ngettext(
                "{n} appointment to confirm for {date} is on {tab}.",
                "{n} appointments to confirm for {date} are on {tab}.",
                len(booked),
                date=long_date(booked[0].day),
                tab=tab,
            )
        )
    return lines
