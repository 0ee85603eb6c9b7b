"""What is said of a job when its day is closed."""

from dataclasses import replace
from datetime import date
from typing import Literal

from mdvrp_xl.jobs.hearing import hear_word
from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.statements import PlanSaid, Statement
from mdvrp_xl.model.settings import UnreportedJobs


def end_day(job: Job, day: date, unreported: UnreportedJobs) -> None:
    """Marks the job's visits of that day as over. Only the office's own setting assumes anything of them."""
    life = job.life
    if job.status == "failed" and job.known_status != "failed" and not (life.today or job.known.logged):
        job.hear(PlanSaid(day=day, team="", appointment=job.facts.appointment))  # It failed on no route.
        hear_word(job, "failed", job.life.today, day)
    assumed: Literal["done", "again"] | None = None
    if unreported == "open" or (unreported == "done" and job.status in ("started", "failed")):
        assumed = "again"
    elif unreported == "done":
        assumed = "done"
    waiting = {visit.turn for visit in life.waiting}

    def over(said: Statement) -> Statement:
        if isinstance(said, PlanSaid) and not said.over:
            return replace(said, over=True, assumed=assumed if said.turn in waiting else None)
        return said

    job.note(said=tuple(map(over, job.known.said)))
