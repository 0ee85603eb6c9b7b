"""Why a customer is unserved and what would help, in words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import ceil

from mdvrp_xl.i18n import _, intact, listed, ngettext
from mdvrp_xl.model.plan import Rule
from mdvrp_xl.model.problem import Customer, Problem, Team
from mdvrp_xl.model.units import DAY, MINUTE, NEVER, clock
from mdvrp_xl.model.unserved import Remedy, Unserved
from mdvrp_xl.presentation.links import team_ids, urgency_text
from mdvrp_xl.presentation.safety import crew_rows, safety_reason, ways_back
from mdvrp_xl.presentation.week import wait_text


def reason_text(problem: Problem, unserved: Unserved) -> str:
    reason = _reason(problem, unserved)
    if unserved.interrupts_over is not None:
        advice = _(
            "To allow the break on site, set Break may interrupt jobs over (min) in Settings to {minutes} or less.",
            minutes=unserved.interrupts_over // MINUTE,
        )
        reason = f"{reason} {advice}"
    if unserved.customer is None:
        return reason
    job = problem.customers[unserved.customer]
    return " ".join(filter(None, (reason, urgency_text(job), unserved.wait and wait_text(job, unserved.wait))))


def _reason(problem: Problem, unserved: Unserved) -> str:
    if unserved.customer is None:
        return " ".join(map(str, unserved.diagnostics))
    customer, teams = problem.customers[unserved.customer], [problem.teams[team] for team in unserved.teams]
    ids, skills = listed((team.id for team in teams), len(teams)), _(" and ").join(map(intact, sorted(customer.skills)))
    window = {"first": problem.clock.text(customer.earliest), "last": problem.clock.text(customer.latest)}
    if linked := _link_reason(problem, unserved, customer, ids, skills):
        return linked
    match cause := unserved.special_case or unserved.reason:
        case "protection" | "kept_free":
            return safety_reason(problem, unserved)
        case "locked" if teams:
            return _("It is tied to {team}, which is off today.", team=ids)
        case "no_room" if teams:
            return _("No room was found today. Only {teams} may take this job.", teams=ids)
        case "break" if teams and all(team.breaks_for_absence for team in teams):
            return _("The work fits neither before nor after the absence of {teams}.", teams=ids)
        case "break" if len(rules := {team.break_rule for team in teams}) == 1 and (rule := rules.pop()):
            when = {"first": problem.clock.text(rule.earliest), "last": problem.clock.text(rule.latest)}
            return _("The work leaves no room for the break, which must begin between {first} and {last}.", **when)
        case "window" if customer.windows:
            return _("No team can start the work in any of its windows and be back by the end of its shift.")
        case "window" if customer.latest >= NEVER:
            return _("No team can start the work from {first} and be back by the end of its shift.", **window)
        case "window" if not customer.earliest:
            return _("No team can start the work by {last} and be back by the end of its shift.", **window)
        case "too_far":
            time = _minutes(unserved.seconds)
            return _("The trip and the work take at least {time}, more than any team has today.", time=time)
    return {
        "no_team": _("No team is available today."),
        "taken_off": _("It was taken off Routes by hand."),
        "has_room": _("It is on no route, though there is room for it."),
        "locked": _("It is tied to a depot that has no team at work today."),
        "locked_skill": _("It is tied to a team or depot that lacks {skills}.", skills=skills),
        "no_skill": _("It needs {skills}, which no team at work today has.", skills=skills),
        "load": _("Its load of {load:.12g} is more than any team that may take it can carry.", load=customer.load),
        "no_road": _("No road leads there from any team that may take it."),
        "no_road_back": _("No road leads back from there to a team's depot."),
        "window": _("No team can start the work from {first} by {last} and be back by the end of its shift.", **window),
        "break": _("The work leaves no room for the break of any team that may take it."),
        "no_room": _("No room was found on any of today's routes."),
    }[cause]


def _link_reason(problem: Problem, unserved: Unserved, job: Customer, teams: str, skills: str) -> str:
    """The reasons that come from After and Teams needed, or '' for any other."""
    first, time = job.after, problem.clock.text(unserved.ready)
    match unserved.special_case or unserved.reason:
        case "after":
            return _("It waits for {first}, which is on no route today.", first=first)
        case "first_failed":
            return _("It waits for {first}, which has failed.", first=first)
        case "first_disputed":
            return _("It waits for {first}, on which the reports disagree. Answer on To ask.", first=first)
        case "gap" if not first:
            return _(
                "The gap after {first} runs until {time}. That is too late today.", first=job.done_first, time=time
            )
        case "gap":
            return _(
                "It follows {first}, so no plan starts it before {time}. That is too late today.",
                first=first,
                time=time,
            )
        case "late_first":
            return _(
                "It follows {first}, so in this plan it cannot start before {time}. That is too late today.",
                first=first,
                time=time,
            )
        case "crew":
            why = _("Too few are at work today: {teams}.", teams=teams)
        case "locked_crew":
            why = _("It is tied to a team or depot, which leaves too few of them, or too few with its skills.")
        case "crew_skill":
            why = _("No crew of that size at work today has {skills}.", skills=skills)
        case "few_able":
            why = _("Only {teams} could get there and do the work, which is not enough.", teams=teams)
        case "no_overlap":
            why = _("The shifts of those that could do it overlap too little: {teams}.", teams=teams)
        case "not_together":
            why = _("No time was found at which enough of them are free together.")
        case _:
            return ""
    return ngettext("It needs {n} team.", "It needs {n} teams.", job.teams_needed) + " " + why


def remedy_text(problem: Problem, unserved: Unserved) -> str:
    if (index := unserved.customer) is None:
        return ""
    if unserved.lacks_first:
        first = problem.customers[index].after
        return _("Get {first} planned before it, or clear this job's After if it need not wait.", first=first)
    if unserved.special_case in ("protection", "kept_free"):
        return ways_back(problem, unserved) + _calls(problem, unserved.free_place)
    job = problem.customers[index]
    return _(" Or ").join(
        _remedy(problem, job, it) + _made_late(problem, it) + _calls(problem, it) for it in unserved.remedies
    )


def _made_late(problem: Problem, remedy: Remedy) -> str:
    if not (jobs := [problem.customers[index].id for index in remedy.makes_late]):
        return ""
    return " " + ngettext(
        "{jobs} would then miss its deadline.", "{jobs} would then miss their deadlines.", len(jobs), jobs=listed(jobs)
    )


def _calls(problem: Problem, remedy: Remedy | None) -> str:
    """The sentence to add where a remedy breaks windows that were sent."""
    if not (remedy and remedy.windows_broken):
        return ""
    return " " + ngettext(
        "That breaks the arrival window that was sent for {jobs}.",
        "That breaks the arrival windows that were sent for {jobs}.",
        len(remedy.windows_broken),
        jobs=listed(problem.customers[index].id for index in remedy.windows_broken),
    )


def _remedy(problem: Problem, customer: Customer, remedy: Remedy) -> str:
    if remedy.helpers:
        return _joint_remedy(problem, customer, remedy)
    team = problem.teams[remedy.team]
    values = {"team": team.id, "stop": remedy.position + 1, "customer": customer.id}
    if (job := remedy.in_place_of) is not None:
        return _(
            "{team} could take it as stop {stop} in place of {job}: on Routes, delete {job}'s row and add one with "
            "Team {team}, Stop {number} and Customer {customer}.",
            number=remedy.position + 1.5 if remedy.moves_up else remedy.position + 1,  # among the numbers now on Routes
            job=problem.customers[job].id,
            **values,
        )
    if replace(remedy, makes_late=()).bends_nothing:
        return _(
            "{team} could take it as stop {stop}: on Routes, add a row with Team {team}, Stop {stop} and Customer "
            "{customer}.",
            **values,
        )
    bent = {violation.rule: violation.value for violation in remedy.concessions}
    changes = [*_team_changes(problem, team, customer, bent), *_job_changes(problem, customer, remedy, bent)]
    if remedy.interrupts_over is not None:
        minutes = remedy.interrupts_over // MINUTE
        changes.append(_("in Settings, set Break may interrupt jobs over (min) to {minutes}", minutes=minutes))
    values["changes"] = _(", and ").join(changes)
    if "overtime" in bent:
        time = _minutes(bent["overtime"] - team.end)
        return _("{team} could take it as stop {stop} with {time} of overtime: {changes}.", time=time, **values)
    return _("{team} could take it as stop {stop}: {changes}.", **values)


def _joint_remedy(problem: Problem, job: Customer, remedy: Remedy) -> str:
    bent = [{violation.rule: violation.value for violation in member.concessions} for member in remedy.crew]
    teams = [problem.teams[member.team] for member in remedy.crew]
    changes = [
        change for team, own in zip(teams, bent, strict=True) for change in _team_changes(problem, team, job, own)
    ]
    changes += _job_changes(problem, job, remedy, bent[0])
    rows = _(
        "on Routes, add a row with Customer {customer} for each: {rows}",
        customer=job.id,
        rows=crew_rows(problem, remedy),
    )
    return _(
        "{teams} could start it together at {time}: {changes}.",
        teams=team_ids(teams),
        time=problem.clock.text(remedy.start),
        changes=_(", and ").join(changes) or rows,
    )


def _team_changes(problem: Problem, team: Team, customer: Customer, bent: Mapping[Rule, float]) -> Iterator[str]:
    if "unavailable" in bent and team.away:
        yield _("clear {team}'s absence, on Absences or under Off until", team=team.id)
    elif "unavailable" in bent:
        yield _("set {team}'s Available to Yes (clear any Off until)", team=team.id)
    if "overtime" in bent and (customer.priority or customer.booked):
        minutes = ceil((bent["overtime"] - team.end) / MINUTE)
        yield _("set {team}'s Overtime (min) to {minutes}", team=team.id, minutes=minutes)
    elif "overtime" in bent:  # Overtime is never used for such a job.
        yield _("set {team}'s End to {time}", team=team.id, time=_typed(problem, _next_minute(bent["overtime"])))
    if "capacity" in bent:
        yield _("set {team}'s Capacity to {load:.14g}", team=team.id, load=bent["capacity"])
    if "max_jobs" in bent:
        yield _("set {team}'s Max jobs to {jobs}", team=team.id, jobs=int(bent["max_jobs"]))
    if customer.teams_needed == 1 and (lacking := customer.skills - team.skills):
        yield _("add {skills} to {team}'s Skills", team=team.id, skills=", ".join(sorted(lacking)))


def _job_changes(problem: Problem, customer: Customer, remedy: Remedy, bent: Mapping[Rule, float]) -> Iterator[str]:
    early, late = remedy.early_start, _next_minute(bent["late_start"]) if "late_start" in bent else None
    if customer.windows and (early, late) != (None, None):
        windows = (
            f"{_typed(problem, first)}-{_typed(problem, last)}"
            for first, last in _widened(customer.windows, early, late)
        )
        yield _("set this job's Windows to {windows}", windows=", ".join(windows))
    elif early is not None:
        yield _("set this job's Earliest to {time}", time=_typed(problem, early))
    if late is not None and not customer.windows:
        yield _("set this job's Latest to {time}", time=_typed(problem, late))
    if "tied" in bent and problem.assignment == "free":
        yield _("clear this job's Locked")
    elif "tied" in bent:
        team = problem.teams[remedy.team]
        if customer.team not in (None, remedy.team):
            yield _("set this job's Team to {team}", team=team.id)
        if customer.depot not in (None, team.depot):
            yield _("set this job's Depot to {depot}", depot=problem.depots[team.depot].id)


def _widened(windows: Sequence[tuple[int, int]], early: int | None, late: int | None) -> list[tuple[int, int]]:
    """Widens a job's windows. The window that follows `early` opens then, and the last one closes at `late`."""
    wider = list(windows)
    if early is not None:
        at = next(at for at, (first, _last) in enumerate(windows) if first > early)
        wider[at] = early, wider[at][1]
    if late is not None:
        wider[-1] = wider[-1][0], late
    return wider


def _next_minute(time: float) -> int:
    return ceil(time / MINUTE) * MINUTE


def _typed(problem: Problem, seconds: int) -> str:
    """Writes a time as it is typed. A cell holds the time of day, also after midnight."""
    time = problem.clock.time_of_day(seconds)
    return clock(time if time <= DAY else time % DAY)


def _minutes(seconds: float) -> str:
    return ngettext("{n} minute", "{n} minutes", ceil(seconds / MINUTE))
