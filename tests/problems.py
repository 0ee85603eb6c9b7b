"""Days built in memory. Times are minutes here, and every day is made up."""

from dataclasses import replace

import numpy as np

from mdvrp_xl.model.plan import TeamProgress
from mdvrp_xl.model.problem import LAST_JOB, BreakRule, Customer, Depot, Problem, Team
from mdvrp_xl.model.units import HOUR, NEVER, NO_ROAD

CLOSED = np.inf


def at(hour, minute=0):
    return hour * HOUR + minute * 60


def job(minutes, **fields):
    return {"service": round(minutes * 60), **fields}


def within(*windows):
    return {"earliest": windows[0][0], "latest": windows[-1][1], "windows": windows}


def problem(jobs, travel=0, teams=({},), depots=1, break_rule=None, **fields):
    """`travel` is one time for every leg, or a matrix with the depots first."""
    size = depots + len(jobs)
    minutes = np.broadcast_to(np.asarray(travel, float), (size, size))
    seconds = np.where(np.isinf(minutes), NO_ROAD, np.round(minutes * 60)).astype(np.int32)
    np.fill_diagonal(seconds, 0)
    return Problem(
        tuple(Depot(f"D{n + 1}") for n in range(depots)),
        tuple(Team(f"T{n + 1}", **{"depot": 0, "break_rule": break_rule, **team}) for n, team in enumerate(teams)),
        tuple(Customer(f"C{n + 1}", **job) for n, job in enumerate(jobs)),
        seconds,
        **fields,
    )


def along_a_road(*positions):
    return np.abs(np.subtract.outer(positions, positions))


def _more_rules_on_time(random, jobs, fleet, usual_break):
    """Gives some jobs several windows, and lets the breaks interrupt long jobs."""
    several, on_site = random.random(2) < 0.5
    for fields in jobs:
        if several and random.random() < 0.5:
            bounds = np.sort(random.choice(range(at(8), at(16), at(0, 20)), 2 * random.integers(2, 4), replace=False))
            fields.update(within(*map(tuple, bounds.reshape(-1, 2).tolist())))
    over = at(0, int(random.choice([0, 30, 90]))) if on_site else NEVER
    for team in fleet:
        if team.get("break_rule"):
            team["break_rule"] = replace(team["break_rule"], interrupts_over=over)
    return usual_break and replace(usual_break, interrupts_over=over)


def random_problem(seed, customers, teams=3, overtime=False):
    """Each rule is on in about half of the days. Roads are one-way, closed, nil and far from straight."""
    random = np.random.default_rng(seed)
    windows, skills, locks, loads, lunch, closures, shifts = random.random(7) < 0.5
    depots = int(random.integers(1, 4))
    size = depots + customers
    points = random.uniform(0, random.choice([30, 80, 160]), (size, 2))
    travel = np.linalg.norm(points[:, None] - points, axis=2) * random.uniform(0.6, 1.8, (size, size))
    travel[random.random((size, size)) < 0.05] = 0
    travel[random.random((size, size)) < 0.15 * closures] = CLOSED

    def some_skills(chance):
        return frozenset(skill for skill in ("fibre", "ladder") if skills and random.random() < chance)

    fleet = [
        {
            "depot": int(random.integers(depots)),
            "start": at(int(random.choice([7, 8, 10, 14])) if shifts else 8),
            "end": at(int(random.choice([15, 16, 18])) if shifts else 16),
            "available": random.random() < 0.9,
            "skills": some_skills(0.7),
            "capacity": float(random.integers(3, 12)) if loads and random.random() < 0.8 else None,
        }
        for _ in range(random.integers(1, teams + 1))
    ]
    longest = random.choice([40, 120, 200])
    jobs = []
    for _ in range(customers):
        booked, usual = windows and random.random() < 0.5, int(random.integers(len(fleet)))
        earliest = at(int(random.integers(8, 15)))
        jobs.append(
            job(
                random.integers(0, longest),
                priority=random.random() < 0.25,
                due_today=random.random() < 0.25,
                earliest=earliest if booked else 0,
                latest=earliest + at(int(random.integers(0, 3))) if booked else NEVER,
                skills=some_skills(0.25),
                load=float(random.integers(0, 30)) / 10 * loads,
                depot=fleet[usual]["depot"],
                team=usual if random.random() < 0.6 else None,
                locked=locks and random.random() < 0.25,
            )
        )
    assignment = str(random.choice(["free"] * 6 + ["depot", "team"]))
    own_breaks, own_ends = random.random(2) < 0.5
    for team in fleet:
        if own_breaks and random.random() < 0.7:
            length, opens = at(0, int(random.choice([15, 30, 90]))), at(int(random.integers(9, 15)))
            team["break_rule"] = BreakRule(length, opens, opens + at(int(random.integers(0, 3))))
        for field in ("start_at", "end_at"):
            if own_ends and random.random() < 0.6:
                team[field] = int(random.integers(depots))
    usual_break = BreakRule(at(0, 45), at(12), at(13)) if lunch else None
    important, visit_dates, appointments_first = (random.random(3) < 0.5).tolist()
    for fields in jobs:
        fields["important"] = important and random.random() < 0.3
        fields["has_visit_date"] = visit_dates and random.random() < 0.2
    limits = np.random.default_rng([seed, 15])
    for team in fleet if limits.random() < 0.4 else []:
        team["max_jobs"] = int(limits.integers(0, 3 + customers // 3)) if limits.random() < 0.6 else None
    for team in fleet if overtime else []:
        team["end"] -= at(int(limits.integers(2, 5))) * (team["start"] < at(12))
        team["overtime"] = at(0, int(limits.choice([0, 45, 120, 240])))
    usual_break = _more_rules_on_time(np.random.default_rng([seed, 1]), jobs, fleet, usual_break)
    rules = {"assignment": assignment, "appointments_first": appointments_first}
    return problem(jobs, travel, fleet, depots, break_rule=usual_break, **rules)


def with_promises(day, seed):
    """Gives many jobs a deadline. Every other day is also replanned before it begins, after windows were sent."""
    random = np.random.default_rng([seed, 3])
    first, last = min(team.start for team in day.teams), max(team.end for team in day.teams)
    is_replan = random.random() < 0.5

    def promised(job):
        if random.random() < 0.6:
            job = replace(job, due_today=True, deadline=int(random.integers(first, last)))
        if is_replan and random.random() < 0.7:
            opens = int(random.integers(first, last))
            job = replace(job, sent_window=(opens, opens + at(0, int(random.choice([30, 60, 120])))))
        return job

    teams = tuple(replace(team, progress=TeamProgress((), team.start)) if is_replan else team for team in day.teams)
    return replace(day, teams=teams, customers=tuple(map(promised, day.customers)))


def all_rules_problem(seed, customers, teams=3):
    """A `random_problem` with overtime, to which homes, ends at the last job and night shifts are added."""
    day, random = random_problem(seed, customers, teams, overtime=True), np.random.default_rng([seed, 2])
    homes, first = len(day.teams), len(day.depots)
    # Each home is a short drive from some other place, and has that place's roads.
    beside = random.integers(len(day.travel), size=homes)
    nodes = [*range(first), *beside, 0, *range(first, len(day.travel))]
    extra, last_job = np.zeros(len(nodes), np.int32), first + homes
    extra[first:last_job] = random.integers(at(0, 20), size=homes)
    travel = np.minimum(day.travel[np.ix_(nodes, nodes)] + extra + extra[:, None], NO_ROAD)
    travel[last_job] = travel[:, last_job] = 0
    np.fill_diagonal(travel, 0)
    later = at(int(random.choice([0, 0, 11, 13])))

    def shifted(rule):
        return rule and replace(rule, earliest=rule.earliest + later, latest=rule.latest + later)

    fleet = (
        replace(
            team,
            start=team.start + later,
            end=team.end + later,
            break_rule=shifted(team.break_rule),
            start_at=(team.start_at, home)[random.integers(2)],
            end_at=(team.end_at, home, last_job)[random.integers(3)],
        )
        for home, team in enumerate(day.teams, first)
    )
    jobs = (
        replace(
            c,
            earliest=c.earliest + later * c.has_window,
            latest=c.latest + later * c.has_window,
            windows=tuple((opens + later, closes + later) for opens, closes in c.windows),
        )
        for c in day.customers
    )
    places = (*day.depots, *(Depot(f"H{n + 1}", kind="place") for n in range(homes)), LAST_JOB)
    return replace(day, depots=places, teams=tuple(fleet), customers=tuple(jobs), travel=travel)


def with_links(day, seed, share=0.35):
    """Makes about this share of the jobs joint, and as many followers. A lone team is given a second one."""
    random = np.random.default_rng([seed, 26])
    teams, jobs = list(day.teams), list(day.customers)
    if len(teams) == 1:
        teams.append(replace(teams[0], id="T2", available=True, start=teams[0].start + at(int(random.integers(2)))))
    if skills_add_up := random.random() < 0.3:
        teams = [replace(team, skills=team.skills | {("pole", "crane")[n % 2]}) for n, team in enumerate(teams)]
    opens, closes = min(team.start for team in teams), max(team.end for team in teams)
    order = random.permutation(len(jobs)).tolist()
    for place, index in enumerate(order):
        job = jobs[index]
        if random.random() < share:
            more = {"pole", "crane"} if skills_add_up and random.random() < 0.6 else set()
            job = replace(job, teams_needed=2 + (len(teams) > 2 and random.random() < 0.25), skills=job.skills | more)
        if place and random.random() < share:
            # Most follow the job before them, which makes chains. A few follow one that the day lacks.
            first = jobs[order[place - 1 if random.random() < 0.6 else random.integers(place)]]
            gap = at(0, int(random.choice([0, 0, 0, 20, 60, 150])))
            job = replace(job, after=first.id if random.random() < 0.95 else "Held", gap=gap)
        elif random.random() < share / 4:
            job = replace(job, not_before=int(random.integers(opens, closes)))
        jobs[index] = job
    return replace(day, teams=tuple(teams), customers=tuple(jobs))


def linked_day(seed, customers, teams):
    """A day with many links and all rules on time, on which most jobs fit and nothing but time keeps them out."""
    day = all_rules_problem(seed, customers)
    fleet = (
        replace(day.teams[n % len(day.teams)], id=f"T{n + 1}", available=True, max_jobs=None) for n in range(teams)
    )
    jobs = (replace(job, service=job.service // 2, load=0, locked=False) for job in day.customers)
    travel = np.where(day.travel < NO_ROAD, day.travel // 3, NO_ROAD).astype(np.int32)
    day = with_links(replace(day, teams=tuple(fleet), customers=tuple(jobs), travel=travel, assignment="free"), seed)
    return with_promises(day, seed) if seed % 3 else day
