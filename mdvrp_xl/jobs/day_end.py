"""What becomes of a job when the day is over."""

from mdvrp_xl.jobs.job import Job
from mdvrp_xl.model.day import Fate
from mdvrp_xl.model.history import Outcome
from mdvrp_xl.model.job_state import CLOSED, WORKED


def fate_of(job: Job, *, has_plan: bool, team_works: bool | None, only_done: bool = False) -> Fate:
    """`team_works` is about the team of its stop, and None if Teams lacks it. With `only_done`, nothing is assumed."""
    was_visited = job.stop and job.reported in WORKED
    if job.past and job.past.closed_the_job and not was_visited and (job.closed_before or job.status in CLOSED):
        return Fate.CLOSED_BEFORE
    if job.status in CLOSED:
        return Fate.FINISHED
    if (job.status == "failed" and job.worked_by) or _failed_on_no_route(job):
        return Fate.FAILED
    if job.state == "held":
        return Fate.FAILED if _held_after_failing(job) else Fate.HELD
    if job.status in ("failed", "started") or (job.stop and job.reported):
        return Fate.UNFINISHED
    if not (has_plan and job.stop and job.state in ("planned", "assumed_started", "assumed_done")):
        return Fate.UNPLANNED
    if not team_works:
        return Fate.TEAM_UNKNOWN if team_works is None else Fate.TEAM_OFF
    return Fate.UNREPORTED if only_done else Fate.CHANGED if job.has_changed else Fate.ASSUMED_DONE


def outcome_of(job: Job) -> Outcome:
    """What History says of a job that was visited or closed."""
    if job.status == "failed" or _held_after_failing(job):
        return "failed"
    return "cancelled" if job.status == "cancelled" else "done"


def _held_after_failing(job: Job) -> bool:
    return job.status == "on hold" and job.stop is not None and job.stop.status == "failed"


def _failed_on_no_route(job: Job) -> bool:
    """Whether Customers says Failed, and that is newer than the plan and cannot be the one that History has."""
    return job.status == "failed" and job.known_status != "failed" and job.past is None
