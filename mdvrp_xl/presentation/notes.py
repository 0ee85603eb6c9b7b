"""Summary's notes and what to expect of a plan in the field, in words."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from mdvrp_xl.i18n import ENGLISH, N_, _, in_language, listed, ngettext, number
from mdvrp_xl.model.crew import members
from mdvrp_xl.model.notes import (
    EditNote,
    FirmNote,
    JobChange,
    NoEditsNote,
    PlanChanges,
    Proof,
    ReplanNote,
    TextNote,
    WhatIfNote,
    WorkAtRisk,
)
from mdvrp_xl.model.plan import Expected
from mdvrp_xl.model.plan_clock import PlanClock
from mdvrp_xl.model.problem import Team
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.stops import Stop
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.presentation.deadlines import lateness
from mdvrp_xl.presentation.decisions import late_stops, linked_stops
from mdvrp_xl.presentation.links import crew_text, office_text, urgency_text
from mdvrp_xl.presentation.safety import SMALLEST, firm_helps

REPLAN_GROUNDS = N_("What the replan went by")
LATE_JOBS = N_("Jobs that will miss their deadlines")
LINKED_JOBS = N_("Jobs that wait for another team or job")
_MOST_CHANGES = 25  # of each kind


def note_texts(report: Report, english_titles: bool = False) -> dict[str, list[str]]:
    """The sentences under each title. A FirmNote is told with the risk. In JSON the titles are keys, so English."""

    def title(message: str, **values: object) -> str:
        with in_language(ENGLISH if english_titles else ""):
            return _(message, **values)

    names = {job.id: job.name for job in report.day.held} | {job.id: job.name for job in report.day.problem.customers}
    texts: dict[str, list[str]] = defaultdict(list)
    clock = report.day.clock
    texts[title(LATE_JOBS)] += _at_most([_late_job(*late) for late in late_stops(report)])
    for note in report.notes:
        match note:
            case WhatIfNote():
                texts[title(N_("What would help"))].append(_what_if(note))
            case Proof():
                texts[title(N_("How many the day can hold"))] += _proof(note, report)
            case EditNote():
                texts[title(N_("Your edits"))] += [
                    _cost(note),
                    *_made_late(note),
                    *_changes(note.changes, names, clock),
                ]
            case NoEditsNote():
                texts[title(N_("No new edits in Routes"))] += _how_to_edit(note)
            case ReplanNote():
                texts[title(N_("Replanned at {time}"), time=clock.text(note.at))] += _replan_changes(note, names, clock)
                texts[title(REPLAN_GROUNDS)] += _replan_grounds(note, clock)
            case TextNote():
                texts[note.title] += note.lines
    texts[title(LINKED_JOBS)] += _at_most([_linked_job(*waiting) for waiting in linked_stops(report)])
    if report.left_for_safety and (what_ifs := texts.get(title(N_("What would help")))):
        what_ifs.append(_("This compares plans without delay protection. Jobs left out for safety may stay out."))
    if (report.week or report.is_chosen_for_later_days) and (what_ifs := texts.get(title(N_("What would help")))):
        what_ifs.append(_("These figures are for today alone."))
        what_ifs += [choice_text()] * report.is_chosen_for_later_days
    return {heading: lines for heading, lines in texts.items() if lines}


def choice_text() -> str:
    return _("The jobs that wait are chosen for the sake of the coming days, so a plan need not serve the most today.")


def work_text(work: WorkAtRisk) -> str:
    if work.night:
        return _("yesterday's plan, whose night shift is still at work")
    if work.edits:
        return _("your edits in Routes and the replan") if work.replan else _("your edits in Routes")
    return _("the replan")


def _what_if(note: WhatIfNote) -> str:
    helps = (note.priority, note.booked, note.due, note.deadlines, note.important, note.served) > (0,) * 6
    if not note.team:
        n = note.overtime // MINUTE
        change = ngettext(
            "up to {n} minute of overtime for each team", "up to {n} minutes of overtime for each team", n
        )
    else:
        change = _("one more team at {depot}, like {team}", **vars(note)) if helps else _("one more team")
    tiers = (
        priority_more(note.priority),
        booked_more(note.booked),
        due_more(note.due),
        important_more(note.important),
    )
    urgent = _(" and ").join(filter(None, tiers))
    words = {"change": change, "urgent": urgent, "customers": customers_more(note.served)}
    if not helps:
        return _("With {change}, no way was found to serve more customers.", **words)
    deadlines = _deadlines_missed(-note.deadlines)
    if note.served <= 0 and note.deadlines > 0 and max(note.priority, note.booked, note.due, note.important) <= 0:
        text = _("With {change}, there would be {deadlines}.", deadlines=deadlines, **words)
        return f"{text} " + _("{customers} would be served.", **words) if note.served else text
    if note.served <= 0:
        text = _("With {change}, {urgent} could be served, in place of others.", **words)
    elif urgent:
        text = _("With {change}, {customers} could be served, with {urgent}.", **words)
    else:
        text = _("With {change}, {customers} could be served.", **words)
    return f"{text} " + _("There would be {deadlines}.", deadlines=deadlines) if deadlines else text


def _deadlines_missed(more: int) -> str:
    if more < 0:
        return ngettext("{n} fewer missed deadline", "{n} fewer missed deadlines", -more)
    return ngettext("{n} more missed deadline", "{n} more missed deadlines", more) if more else ""


def _late_job(team: Team, stop: Stop) -> str:
    job = _named(stop.customer.id, stop.customer.name)
    text = _("{job}, with {team}. {lateness}.", job=job, team=crew_text(team, stop), lateness=lateness(stop))
    return f"{text} {urgency_text(stop.customer)}".rstrip()


def _linked_job(team: Team, stop: Stop) -> str:
    return _("{job}: {text}", job=_named(stop.customer.id, stop.customer.name), text=office_text(team, stop))


def _made_late(note: EditNote) -> Iterator[str]:
    if jobs := note.made_late:
        yield ngettext(
            "{jobs} now ends after its deadline.", "{jobs} now end after their deadlines.", len(jobs), jobs=listed(jobs)
        )


def _proof(proof: Proof, report: Report) -> Iterator[str]:
    most, served = proof.most_servable, report.kpis.served
    if most is None:
        yield (_("This day is too big for a proof.") if proof.too_big else _("No proof was found in the time."))
        return
    yield _("No plan can serve more than {most}; this one serves {served}.", most=most, served=served)
    if report.week and most < report.kpis.customers:
        yield _("These figures are for today alone.")
    if for_safety := report.left_for_safety:
        yield ngettext(
            "It would serve {n} more, but for the job that is left out for safety.",
            "It would serve {n} more, but for the jobs that are left out for safety.",
            for_safety,
        )
    if most > served + for_safety and report.is_chosen_for_later_days:
        yield choice_text()
    elif most > served + for_safety:
        yield ngettext(
            "There may be room for {n} more, but no such plan was found.",
            "There may be room for up to {n} more, but no such plan was found.",
            most - served - for_safety,
        )
    if report.day.bad_rows:
        yield _("Skipped rows are not counted. Once they are mended, more may be served.")
    jobs = report.day.problem.customers
    if most < len(jobs) and any(job.priority or job.booked or job.due_today or job.important for job in jobs):
        yield _("Plans that give up an urgent customer to serve others are not counted.")


def _cost(note: EditNote) -> str:
    served, minutes = customers_more(note.served), minutes_more(round(note.travel / MINUTE))
    parts = [served and _("{customers} served", customers=served), minutes and _("{time} of travel", time=minutes)]
    parts.insert(0, _deadlines_missed(note.deadlines_missed))
    if note.km:
        parts.append(_("{km:g} km more", km=note.km) if note.km > 0 else _("{km:g} km less", km=-note.km))
    if n := note.windows_broken:
        parts.append(ngettext("{n} sent arrival window broken", "{n} sent arrival windows broken", n))
    cost = _all([part for part in parts if part]) or _("the same customers served and travel")
    return _("Against the plan before: {cost}.", cost=cost)


def _how_to_edit(note: NoEditsNote) -> Iterator[str]:
    if note.inputs_changed:
        yield _("The inputs have changed, so the same routes are timed and checked anew.")
    yield _(
        "To change a route, type another Team or Stop number, or move, add or delete a row. "
        "Stop 2.5 comes after stop 2."
    )


def _changes(changes: PlanChanges, names: Mapping[str, str], clock: PlanClock) -> Iterator[str]:
    kinds = ("added", "dropped", "moved", "cancelled", "held", "skipped")
    groups = [
        [_job_change(job, names.get(job.job, ""), clock) for job in changes.jobs if job.kind == kind] for kind in kinds
    ]
    for lines in (*groups, [_("{team} has its stops in a new order.", team=team) for team in changes.reordered_teams]):
        yield from _at_most(lines)
    teams = _all(changes.changed_teams)
    yield _("Teams with a changed route: {teams}.", teams=teams) if teams else _("No team's route has changed.")


def _at_most(lines: Sequence[str]) -> Iterator[str]:
    yield from lines[:_MOST_CHANGES]
    if len(lines) > _MOST_CHANGES:
        yield ngettext("And {n} more of this kind.", "And {n} more of this kind.", len(lines) - _MOST_CHANGES)


def _named(job: str, name: str) -> str:
    return _("{id} “{name}”", name=name, id=job) if name and name != job else job


def _all(items: Sequence[str]) -> str:
    return listed(items, len(items))


def _job_change(change: JobChange, name: str, clock: PlanClock) -> str:
    job = _named(change.job, name)
    marked = {"priority": _("{job} (priority)", job=job), "due": _("{job} (due)", job=job)}
    words = change._asdict() | {"job": marked.get(change.urgency, job), "time": clock.text(change.start)}
    words |= {"old_team": _all(members(change.old_team)), "new_team": _all(members(change.new_team))}
    if change.waits_for:
        return _("{job} waits for {waits_for}, and comes off {old_team}.", **words)
    match change.kind:
        case "added":
            return _("{job} goes to {new_team} at {time}.", **words)
        case "moved":
            return _("{job} moves from {old_team} to {new_team}, at {time}.", **words)
        case "cancelled":
            return _("{job} is cancelled or deleted, and comes off {old_team}.", **words)
        case "held":
            return _("{job} is not for today, and comes off {old_team}.", **words)
        case "skipped":
            return _("{job} has a fault in its row, and comes off {old_team}. See Unserved.", **words)
    return _("{job} is taken off {old_team}, and is now unserved.", **words)


def _replan_changes(note: ReplanNote, names: Mapping[str, str], clock: PlanClock) -> Iterator[str]:
    yield from _changes(note.changes, names, clock)
    if note.retimed_teams:
        yield _("Teams with the same stops at new times: {teams}.", teams=_all(note.retimed_teams))


def _replan_grounds(note: ReplanNote, clock: PlanClock) -> Iterator[str]:
    if note.from_edits:
        yield _("Your edits in Routes, as the plan to go on from.")
    if jobs := listed(note.assumed_done, 40):
        yield _("Nothing was reported, so the plan's times say that these are done: {jobs}.", jobs=jobs)
    if jobs := listed(note.assumed_started, 40):
        yield _(
            "Nothing was reported, so the plan's times say that a team is at these, or on its way: {jobs}.",
            jobs=jobs,
        )
    if jobs := listed(note.done_off_route, 40):
        yield _("Done, but on no route, so left out: {jobs}.", jobs=jobs)
    if jobs := listed(note.retried, 40):
        yield _("Failed before this plan, or on no route, so planned like open jobs: {jobs}.", jobs=jobs)
    if note.assumed_done or note.assumed_started:
        yield _("If one of these jobs is still to do, type Open as its Status on Routes, and replan.")
    for team, job, until in note.overruns:
        late = _(
            "{team} is running late at {job}, and is taken to finish at {t}.", team=team, job=job, t=clock.text(until)
        )
        yield late + " " + _("If it needs longer, raise the job's Service and replan.")


def customers_more(n: int) -> str:
    if n < 0:
        return ngettext("{n} fewer customer", "{n} fewer customers", -n)
    return ngettext("{n} more customer", "{n} more customers", n) if n else ""


def priority_more(n: int) -> str:
    if n < 0:
        return ngettext("{n} fewer priority customer", "{n} fewer priority customers", -n)
    return ngettext("{n} more priority customer", "{n} more priority customers", n) if n else ""


def due_more(n: int) -> str:
    if n < 0:
        return ngettext("{n} fewer due customer", "{n} fewer due customers", -n)
    return ngettext("{n} more due customer", "{n} more due customers", n) if n else ""


def booked_more(n: int) -> str:
    if n < 0:
        return ngettext("{n} fewer booked customer", "{n} fewer booked customers", -n)
    return ngettext("{n} more booked customer", "{n} more booked customers", n) if n else ""


def important_more(n: int) -> str:
    if n < 0:
        return ngettext("{n} fewer important customer", "{n} fewer important customers", -n)
    return ngettext("{n} more important customer", "{n} more important customers", n) if n else ""


def minutes_more(n: int) -> str:
    if n < 0:
        return ngettext("{n} fewer minute", "{n} fewer minutes", -n)
    return ngettext("{n} more minute", "{n} more minutes", n) if n else ""


def risk_texts(report: Report) -> dict[str, list[str]]:
    """The sentences under their title, or nothing if no job is planned."""
    if not report.kpis.served:
        return {}
    firm = [_firm(report, note.expected) for note in report.notes if isinstance(note, FirmNote)]
    return {_("What to expect"): [_expectation(report), *firm]}


def _expectation(report: Report) -> str:
    settings, expected = report.day.settings, report.risk.expected
    done = _("about {done:,.0f} of {planned:,} planned jobs done", done=expected.done, planned=report.kpis.served)
    words = {"jobs": settings.job_spread, "drives": settings.travel_spread}
    outcome = _joined([done, *_losses(report, expected)])
    customers = report.day.problem.customers
    if any(u.priority or (u.customer is not None and customers[u.customer].has_window) for u in report.unserved):
        outcome = _("{outcome}, counting those not planned", outcome=outcome)
    return _(
        "If jobs vary by {jobs:g}% and drives by {drives:g}%, an average day ends with {outcome}.",
        outcome=outcome,
        **words,
    )


def _firm(report: Report, firm: Expected) -> str:
    now = report.risk.expected
    if not firm_helps(now, firm):
        return _("Setting Delay protection to firm would gain nothing today.")
    words = {"losses": _joined(_losses(report, firm)), "done": firm.done}
    if round(firm.done) < round(now.done):
        return _("With Delay protection set to firm, expect {losses}, but only about {done:,.0f} jobs done.", **words)
    return _("With Delay protection set to firm, expect {losses}, and about {done:,.0f} jobs done.", **words)


def _losses(report: Report, expected: Expected) -> list[str]:
    """Says what would be lost, of the kinds of promise that the day has."""
    losses, lost, broken = [], expected.priority_lost, expected.appointments_broken
    if report.kpis.priority:
        few = _("almost no priority job lost") if lost else _("no priority job lost")
        losses.append(few if lost < SMALLEST else _("{count} priority jobs lost", count=_figure(lost)))
    if any(job.has_window for job in report.day.problem.customers):
        few = _("almost no appointment broken") if broken else _("no appointment broken")
        losses.append(few if broken < SMALLEST else _("{count} appointments broken", count=_figure(broken)))
    return losses


def _figure(mean: float) -> str:
    return number(mean, ".2f" if mean < 1 else ",.1f")


def _joined(parts: list[str]) -> str:
    return _(" and ").join(filter(None, (listed(parts[:-1]), *parts[-1:])))
