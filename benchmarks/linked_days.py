"""Made-up days for links.py: real roads, with jobs that need two teams and jobs that follow another."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import RandomState

from mdvrp_xl.model.problem import Customer, Depot, Problem, Team
from mdvrp_xl.model.units import HOUR, MINUTE

DEPOTS, JOBS, SHIFT = 3, 150, 8 * HOUR
JOINT = FOLLOWERS = JOBS // 10
GAPS = (0, 0, 0, 30 * MINUTE, HOUR, 2 * HOUR)
FLEET = 0.96  # of the teams that the work would take, by a rough estimate
CHAINED, SAME_PLACE, BOOKED = 0.3, 0.5, 0.3  # shares of the followers, and the last of the jobs


def draw_day(roads: Path, seed: int) -> tuple[str, Problem]:
    """The region and its day. The regions take turns, and every third day has appointments of two hours."""
    regions = sorted(roads.glob("*.npz"))
    region, random = regions[seed % len(regions)], RandomState([26, seed])
    seconds = np.load(region)["seconds"]
    nodes = random.choice(len(seconds), DEPOTS + JOBS, replace=False)
    jobs = [Customer(f"C{n}", int(random.choice(range(15, 50, 5))) * MINUTE) for n in range(JOBS)]
    for n in random.choice(JOBS, JOINT, replace=False):
        jobs[n] = replace(jobs[n], teams_needed=2)
    drawn = random.choice(JOBS, 2 * FOLLOWERS, replace=False).tolist()
    followers, firsts = drawn[:FOLLOWERS], drawn[FOLLOWERS:]
    for at, n in enumerate(followers):
        first = followers[at - 1] if at and random.rand() < CHAINED else firsts[at]
        jobs[n] = replace(jobs[n], after=jobs[first].id, gap=int(random.choice(GAPS)))
        if random.rand() < SAME_PLACE:
            nodes[DEPOTS + n] = nodes[DEPOTS + first]
    if seed % 3 == 0:
        # A follower has none, since an office would not book it for a time before its first.
        jobs = [_booked(job, random) if not job.after and random.rand() < BOOKED else job for job in jobs]
    travel = seconds[np.ix_(nodes, nodes)].astype(np.int32)
    teams = tuple(Team(f"T{n}", n % DEPOTS) for n in range(_fleet(jobs, travel)))
    return region.stem, Problem(tuple(Depot(f"D{n}") for n in range(DEPOTS)), teams, tuple(jobs), travel)


def _fleet(jobs: list[Customer], travel: np.ndarray) -> int:
    """Just too few teams. With far fewer, the best plan would simply leave out every joint job."""
    hops = np.sort(travel[DEPOTS:, DEPOTS:], axis=1)[:, 1:4].mean(axis=1)  # to the three nearest jobs
    work = sum(job.teams_needed * (job.service + hop) for job, hop in zip(jobs, hops, strict=True))
    return int(FLEET * work / (SHIFT - 2 * travel[:DEPOTS, DEPOTS:].min(axis=0).mean() + hops.mean()))


def _booked(job: Customer, random: RandomState) -> Customer:
    opens = int(random.randint(8, 14)) * HOUR
    return replace(job, earliest=opens, latest=opens + 2 * HOUR)
