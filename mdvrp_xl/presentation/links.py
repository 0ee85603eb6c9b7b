"""Jobs that depend on each other, in words."""

from collections.abc import Iterable, Sequence

from mdvrp_xl.i18n import _, intact, listed, ngettext
from mdvrp_xl.model.problem import Customer, Team
from mdvrp_xl.model.stops import Stop
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.presentation.verdict import named


def team_ids(teams: Iterable[Team]) -> str:
    return _and(team.id for team in teams)


def _and(names: Iterable[str]) -> str:
    *others, last = names
    return _(" and ").join(filter(None, (listed(others, len(others)), intact(last))))


def crew_text(team: Team, stop: Stop) -> str:
    """The stop's team, with its partners."""
    return team_ids((team, *stop.links.partners)) if stop.links.partners else team.id


def link_lines(stop: Stop) -> list[str]:
    """All that a team is told of a stop's links. Of another team's job it learns only the ID."""
    return [*waiting_lines(stop), *_awaited_lines(stop)]


def waiting_lines(stop: Stop) -> list[str]:
    """Says whom and what a stop must wait for."""
    lines = [first_text(stop)]
    if partners := stop.links.partners:
        teams, time = _and(map(named, partners)), stop.clock.text(stop.visit.start)
        lines.insert(0, _("Meet {teams} here, and start together at {time}.", teams=teams, time=time))
    return [line for line in lines if line]


def first_text(stop: Stop) -> str:
    links, first, time = stop.links, stop.customer.after, stop.clock.text(stop.links.ready)
    if links.first_crew:
        values = {"job": first, "teams": team_ids(links.first_crew), "time": time}
        if stop.customer.gap:
            return _(
                "After {job}, by {teams}. It may start {minutes:,.0f} min after that job ends, from {time}.",
                minutes=stop.customer.gap / MINUTE,
                **values,
            )
        return _("After {job}, by {teams}. It may start once that job ends, from {time}.", **values)
    if first:
        return _("After {job}, which is not planned.", job=first)
    done = stop.customer.done_first
    return done and _("After {job}, which is done. It may start from {time}.", job=done, time=time)


def _awaited_lines(stop: Stop) -> list[str]:
    others = [job for job in stop.links.followers if job != stop.customer.urgent_for]
    return list(filter(None, (urgency_text(stop.customer), _awaited_by(others))))


def urgency_text(job: Customer) -> str:
    """Says from where a job has an urgency that its row does not show, or ''. A date far ahead is not urgent."""
    if job.urgent_for and (job.priority or job.due_today):
        return _("Urgent, because {job} waits for this job.", job=job.urgent_for)
    return _awaited_by([job.urgent_for] if job.urgent_for else [])


def _awaited_by(jobs: Sequence[str]) -> str:
    if not jobs:
        return ""
    return ngettext("{jobs} waits for this job.", "{jobs} wait for this job.", len(jobs), jobs=listed(jobs))


def office_text(team: Team, stop: Stop) -> str:
    """Says of a job, for the office, who starts it when, and after what."""
    values = {"teams": crew_text(team, stop), "time": stop.clock.text(stop.visit.start)}
    start = (
        _("{teams} start together at {time}.", **values)
        if stop.links.partners
        else _("{teams} starts at {time}.", **values)
    )
    return f"{start} {first_text(stop)}".strip()
