"""Jobs and statements as small values."""

from datetime import date, timedelta

from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.register import JobFacts, KnownJob
from mdvrp_xl.jobs.statements import DispatcherRuled, ExportSaid, PlanSaid, TeamSaid

MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (date(2026, 3, 2) + timedelta(days) for days in range(5))
BAKERY = JobFacts("1", "Bakery")


def job_of(*said, facts=BAKERY, today=TUESDAY, **known):
    """A job of which this was heard, in this order."""
    job = Job(facts, today, known.get("status"), KnownJob(1, facts.id, "open", **known))
    for statement in said:
        job.hear(statement)
    return job


def sent(day=MONDAY, team="T1", over=True, **more):
    return PlanSaid(day=day, team=team, over=over, **more)


def reported(word, day=MONDAY, team="T1", **more):
    return TeamSaid(day=day, team=team, word=word, **more)


def exported(listing, day=TUESDAY):
    return ExportSaid(day=day, listing=listing)


def ruled(ruling, day=TUESDAY):
    return DispatcherRuled(day=day, ruling=ruling)


def standing(job):
    """Closed, the reason why it waits, or open."""
    return "closed" if job.life.closing else job.hold.reason if job.hold else "open"


def history(job):
    return [(entry.day, entry.team, entry.outcome) for _turn, entry in sorted(job.life.entries.items())]
