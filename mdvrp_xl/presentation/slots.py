"""Slots and bookings, in words and as JSON."""

from datetime import date

from mdvrp_xl.i18n import N_, _, intact
from mdvrp_xl.model.booking import Caller, SlotAnswer
from mdvrp_xl.model.plan_clock import STEADY_CLOCK
from mdvrp_xl.model.result import SlotResult, SlotsResult
from mdvrp_xl.model.slot import Obstacle, Offer, Slot
from mdvrp_xl.model.units import DAY, MINUTE, hours_and_minutes, to_minutes
from mdvrp_xl.presentation.stops import window_text
from mdvrp_xl.presentation.verdict import long_date
from mdvrp_xl.presentation.waits import holdup_sentence

_OBSTACLES: dict[Obstacle, str] = {
    "no_team": N_("No team that may take it works until {date}. Look at Absences, and at the job's Team and Locked."),
    "no_skill": N_("No team has all the skills that it needs. Compare its Skills with those on Teams."),
    "no_crew": N_(
        "Until {date}, no day has enough teams at work together, with its skills between them. "
        "Look at Absences, and at the job's Teams needed."
    ),
    "too_heavy": N_("No team can carry its Load. Compare that with Capacity on Teams."),
    "no_road": N_("No team can get there and back. Check its position and its travel times."),
    "too_long": N_("With the drive, it is longer than any shift. Check its position and Service (min), or split it."),
    "outside_shifts": N_("No team can start it within the hours that are offered. Change Slots in Settings."),
    "full": N_(
        "Until {date}, there is no room beside what is promised. Add a team or lengthen a shift, "
        "or type a later Available from and look again."
    ),
}


def who(job: str, name: str) -> str:
    return f"{intact(job)} ({intact(' '.join(name.split()))})" if name and name != job else intact(job)


def as_typed(slot: Slot) -> tuple[date, int, int]:
    """The Visit date, Earliest and Latest of a slot."""
    return slot.date, slot.earliest, slot.latest % DAY or DAY


def when(slot: Slot) -> str:
    day, *hours = as_typed(slot)
    return _("{date}, {hours}", date=long_date(day), hours="–".join(map(hours_and_minutes, hours)))


def slot_text(slot: Slot) -> str:
    values = {"when": when(slot), "minutes": round(slot.added_seconds / MINUTE)}
    if slot.is_late:
        return _("{when}: {minutes} min more driving. After its due date", **values)
    return _("{when}: {minutes} min more driving", **values)


def heading(caller: Caller) -> list[str]:
    return [
        _("When could {job} be visited? The best slot is first.", job=who(caller.id, caller.name)),
        *cautions(caller),
    ]


def offer_lines(answer: SlotAnswer) -> list[str]:
    if not answer.offer.slots:
        return [no_slot_text(answer.caller, answer.offer)]
    return [*heading(answer.caller), *(f"  {slot_text(slot)}" for slot in answer.offer.slots)]


def no_slot_text(caller: Caller, offer: Offer) -> str:
    return _("There is no slot for {job}.", job=who(caller.id, caller.name)) + f" {obstacle_text(offer)}"


def obstacle_text(offer: Offer) -> str:
    if offer.hold:
        is_timing = offer.hold.wait is None or offer.hold.wait.reason in ("gap_runs", "visit_date", "available_from")
        if is_timing:
            remedy = _(
                "Have {first} done sooner, change After or Gap (hours), or agree a later day.", first=offer.hold.first
            )
        else:
            remedy = _("Settle {first} first, and look again.", first=offer.hold.first)
        return f"{holdup_sentence(offer.hold)} {remedy}"
    if offer.follower:
        return _(
            "It would not be done in time for {job}, which follows it and is booked for {date}. "
            "Move or clear that appointment first.",
            job=intact(offer.follower[0]),
            date=long_date(offer.follower[1]),
        )
    return _(_OBSTACLES[offer.obstacle or "full"], date=long_date(offer.until))


def cautions(caller: Caller) -> list[str]:
    """What the dispatcher must know before the job is booked."""
    lines, hours = [], _(" or ").join(window_text(*window, STEADY_CLOCK) for window in caller.hours)
    if caller.visit_date:
        day = long_date(caller.visit_date)
        old = _("{date}, {hours}", date=day, hours=hours) if hours else day
        lines.append(_("It already has an appointment: {when}. A booking replaces that.", when=old))
    elif hours:
        lines.append(_("It already has hours: {hours}. A booking replaces them.", hours=hours))
    if route := caller.route:
        values = {"team": route.team, "date": long_date(route.day)}
        if route.is_sent:
            lines.append(_("It is on the route that {team} was sent for {date}. A booking takes it off.", **values))
        else:
            lines.append(_("It is on the route of {team} for {date}. A booking takes it off.", **values))
    return lines + _doubts(caller)


def booked_lines(caller: Caller, slot: Slot) -> list[str]:
    """What was booked, and what is left to do about it."""
    lines = [_("{job} is booked for {when}.", job=who(caller.id, caller.name), when=when(slot))]
    lines += [_("That is after its due date.")] * slot.is_late
    if (route := caller.route) and route.is_sent:
        lines.append(_("{team} still has it on its sheet. Click Replan, then Email teams.", team=route.team))
    elif route:
        lines.append(_("It is still on the route of {team}. Click Plan day, or Replan.", team=route.team))
    return lines + _doubts(caller)


def _doubts(caller: Caller) -> list[str]:
    if caller.doubt == "unconfirmed":
        return [_("Nobody has said how its last visit went. It is not planned until that is reported or answered.")]
    if caller.doubt == "gone":
        return [_("The export no longer lists it. It is not planned until you answer Open on To ask.")]
    return []


def slots_result(answer: SlotAnswer, *, is_booked: bool = False) -> SlotsResult:
    caller, offer = answer.caller, answer.offer
    if is_booked:
        lines = booked_lines(caller, offer.slots[0])
    else:
        lines = cautions(caller) if offer.slots else [no_slot_text(caller, offer)]
    return {
        "customer": caller.id,
        "slots": list(map(_slot, offer.slots)),
        "reason": offer.obstacle,
        "message": " ".join(lines),
        "booked": is_booked,
        "warnings": list(map(str, answer.warnings)),
    }


def _slot(slot: Slot) -> SlotResult:
    day, earliest, latest = as_typed(slot)
    return {
        "date": str(day),
        "earliest": hours_and_minutes(earliest),
        "latest": hours_and_minutes(latest),
        "added_minutes": to_minutes(slot.added_seconds),
        "late": slot.is_late,
    }
