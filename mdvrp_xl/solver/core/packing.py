"""From a day to its arrays, and from their routes back to a plan."""

from dataclasses import dataclass, replace

import numpy as np

from mdvrp_xl.model.arrays import Ints, Mask
from mdvrp_xl.model.links import firsts
from mdvrp_xl.model.plan import Plan
from mdvrp_xl.model.problem import BreakRule, Customer, Problem, Team
from mdvrp_xl.model.units import NEVER
from mdvrp_xl.solver.core.instance import (
    BASE,
    BOOKED,
    CLOSES,
    DUE,
    FIRST_JOB,
    GAP,
    IMPORTANT,
    IN_WINDOW,
    LACKS,
    LEAD,
    MADE,
    NEXT_PART,
    NO_NODE,
    NO_TEAM,
    ON_TIME,
    OPENS,
    PRIORITY,
    REGULAR,
    Instance,
    Jobs,
    Teams,
    Tours,
    lead_nodes,
    parts_of,
)

_CANNOT_WAIT = 8  # Such a job counts as so many: about all that would fit in its place.
_LOAD_TOLERANCE = 1e-12  # of the capacity: a cell holds 1/6 to 15 digits, and six of those must fit into 1
_NO_BREAK = BreakRule(length=0, earliest=0, latest=-1)


@dataclass(frozen=True)
class PackedProblem:
    """An Instance, with the way between its numbers and the Problem's."""

    problem: Problem
    instance: Instance
    teams: list[int]  # those at work
    nodes: Ints  # the Problem's node for each of ours

    def number(self, job: int) -> int:
        return int(self.nodes[job]) - len(self.problem.depots)

    def customer(self, job: int) -> Customer:
        return self.problem.customers[self.number(job)]

    def plan(self, tours: Tours) -> Plan:
        routes = [[visit.customer for visit in team.so_far.visits] for team in self.problem.teams]
        for team, tour in zip(self.teams, tours, strict=True):
            routes[team] += (self.nodes[tour] - len(self.problem.depots)).tolist()
        return tuple(map(tuple, routes))

    def tours(self, plan: Plan) -> Tours:
        """A joint job's teams get its parts in turn, except that each gets the part that was planned for it."""
        instance = self.instance
        free = {self.number(job): list(parts_of(instance, job)) for job in lead_nodes(instance).tolist()}
        stops = [(own, customer) for own, team in enumerate(self.teams) for customer in plan[team] if customer in free]
        taken: dict[tuple[int, int], int] = {}
        for is_choosy in (True, False):
            for own, customer in stops:
                parts = [job for job in free[customer] if instance.jobs.planned_team[job] == own or not is_choosy]
                if parts and (own, customer) not in taken:
                    free[customer].remove(taken.setdefault((own, customer), parts[0]))
        return [
            [taken.pop((own, customer)) for customer in plan[team] if (own, customer) in taken]
            for own, team in enumerate(self.teams)
        ]


def pack(problem: Problem) -> PackedProblem:
    """Turns a day into arrays. It leaves out the teams that are off and the jobs that a replan has behind it."""
    at_work = [index for index, team in enumerate(problem.teams) if team.available]
    behind = {visit.customer for team in problem.teams for visit in team.so_far.visits}
    ahead = [index for index in range(len(problem.customers)) if index not in behind]
    if len(ahead) >= BASE:
        raise ValueError(f"The solver takes at most {BASE - 1:,} customers.")  # English
    starts = [problem.current_node(team) for team in at_work]
    ends = np.unique(np.array([*range(len(problem.depots)), *starts], np.int64))
    parts = [(index, 0) for index in ahead]
    parts += [(index, n) for index in ahead for n in range(1, problem.customers[index].teams_needed)]
    nodes = np.r_[ends, np.array([problem.node(index) for index, _n in parts], np.int64)]
    travel = np.ascontiguousarray(problem.travel[np.ix_(nodes, nodes)], np.int32)
    teams = _pack_teams(problem, [problem.teams[team] for team in at_work], ends.searchsorted(starts))
    not_left = teams.start_node < len(problem.depots)  # such a team drives nowhere unless it gets a job
    travel[teams.start_node[not_left], teams.end_node[not_left]] = 0
    customers = _resumed(problem)
    jobs = _pack_jobs(problem, [Customer("", 0)] * len(ends) + [_part(customers[c], n) for c, n in parts], at_work)
    jobs.weight[: len(ends)] = jobs.weight[len(ends) + len(ahead) :] = 0
    jobs = _with_links(problem, customers, jobs, dict(enumerate(parts, len(ends))), at_work)
    windows = (jobs.earliest > teams.start.min(initial=NEVER)) | (jobs.latest < teams.end.max(initial=0))
    breaks = teams.start <= teams.break_latest
    timed = bool(windows.any() or jobs.gaps.size or jobs.links.size or breaks.any() or jobs.promises[:, MADE].any())
    instance = Instance(travel, np.ascontiguousarray(travel.T), jobs, teams, len(ends), timed)
    return PackedProblem(problem, instance, at_work, nodes)


def _resumed(problem: Problem) -> list[Customer]:
    """The customers, of which those whose first is behind a team have only the gap left to wait for."""
    customers, ends = list(problem.customers), dict[int, int]()
    for visit in (visit for team in problem.teams for visit in team.so_far.visits):
        ends[visit.customer] = max(visit.leave, ends.get(visit.customer, 0))
    for index, first in firsts(problem).items():
        if first is not None and first in ends and not customers[first].bars_followers:
            job = customers[index]
            customers[index] = replace(job, after="", not_before=max(job.not_before, ends[first] + job.gap))
    return customers


def _part(job: Customer, number: int) -> Customer:
    if number == 0:
        return job
    planned = (*job.planned_teams[number:], None if job.planned_team is None else NO_TEAM)[0]
    return replace(job, planned_team=planned, wait_cost=0, deadline=NEVER, sent_window=None)


def _with_links(
    problem: Problem, customers: list[Customer], jobs: Jobs, parts: dict[int, tuple[int, int]], at_work: list[int]
) -> Jobs:
    """Fills in the links, and bars the jobs whose first cannot be had. `parts` is by node."""
    node_of, first_of = {part: node for node, part in parts.items()}, firsts(problem)
    links = np.zeros((len(jobs.service), LACKS + len(at_work)), np.int64)
    links[:, :GAP] = NO_NODE
    for node, (index, number) in parts.items():
        job = customers[index]
        if job.teams_needed > 1:
            links[node, [LEAD, NEXT_PART]] = node_of[index, 0], node_of.get((index, number + 1), NO_NODE)
            links[node, LACKS:] = _lacks(problem, job, at_work)
        if job.after and number == 0:
            first = first_of[index]
            if first is None or (first, 0) not in node_of or customers[first].bars_followers:
                jobs.allowed[node] = False
            else:
                links[node, [LEAD, FIRST_JOB, GAP]] = node, node_of[first, 0], job.gap
                links[node_of[first, 0], LEAD] = node_of[first, 0]
    return jobs._replace(links=links) if (links[:, LEAD] != NO_NODE).any() else jobs


def _lacks(problem: Problem, job: Customer, at_work: list[int]) -> list[int]:
    """Being the job's own team counts as a skill. Skills that the same teams have share a bit."""
    needs = {tuple(skill in problem.teams[team].skills for team in at_work) for skill in job.skills}
    if job.team is not None and (job.locked or problem.assignment == "team"):
        needs.add(tuple(team == job.team for team in at_work))
    bits = [[(not has) << bit for has in need] for bit, need in enumerate(sorted(needs))]
    return [sum(own) for own in zip([0] * len(at_work), *bits, strict=True)]


def _room(problem: Problem, team: Team) -> float:
    used = sum(problem.customers[index].load for index in team.so_far.customers)
    return np.inf if team.capacity is None else team.capacity * (1 + _LOAD_TOLERANCE) - used


def _weight(problem: Problem, job: Customer) -> int:
    booked = job.booked and problem.appointments_first
    urgency = PRIORITY * job.priority + BOOKED * booked + DUE * job.due_today + IMPORTANT * job.important
    return urgency + REGULAR * (_CANNOT_WAIT if job.cannot_wait else not job.wait_cost)


def _promises(job: Customer, is_replan: bool) -> tuple[int, ...]:
    sent = job.sent_window if is_replan else None
    made = ON_TIME * (job.deadline < NEVER) + IN_WINDOW * (sent is not None)
    limits = max(job.earliest, job.not_before), min(job.latest, NEVER - 1), NEVER
    return made, 0, NEVER, job.deadline, *(sent or (0, NEVER)), *limits


def _pack_teams(problem: Problem, teams: list[Team], start_nodes: Ints) -> Teams:
    columns = np.zeros((len(Teams._fields), len(teams)), np.int64)
    for index, team in enumerate(teams):
        progress = team.so_far
        rule = team.break_rule if team.break_rule and not progress.break_ else _NO_BREAK
        nodes = team.depot, start_nodes[index], team.end_node
        break_ = rule.length, rule.earliest, rule.latest, rule.interrupts_over
        jobs = NEVER if team.max_jobs is None else max(0, team.max_jobs - len(progress.visits))
        columns[:, index] = *nodes, progress.free_at, team.end, 0, *break_, jobs
    return Teams(*columns)._replace(capacity=np.array([_room(problem, team) for team in teams], np.float64))


def _pack_jobs(problem: Problem, customers: list[Customer], at_work: list[int]) -> Jobs:
    position: dict[int | None, int] = {None: NO_TEAM} | {team: index for index, team in enumerate(at_work)}
    numbers = np.array(at_work, np.int64)
    depots = np.array([problem.teams[team].depot for team in at_work], np.int64)
    skilled = {
        skills: np.array([skills <= problem.teams[team].skills for team in at_work], np.bool_)
        for skills in {frozenset(), *(customer.skills for customer in customers)}
    }

    def allowed(customer: Customer) -> Mask:
        is_joint = customer.teams_needed > 1
        able = skilled[frozenset() if is_joint else customer.skills]
        if customer.team is not None and (customer.locked or problem.assignment == "team"):
            return able & ((numbers == customer.team) | is_joint)
        if customer.locked or problem.assignment != "free":
            if customer.depot is not None:
                return able & (depots == customer.depot)
            if customer.team is not None:
                return able & (depots == problem.teams[customer.team].depot)
        return able

    gaps = np.zeros((len(customers), 2 * max((len(c.gaps) for c in customers), default=0)), np.int64)
    for row, customer in zip(gaps, customers, strict=True):
        if customer.windows:
            row[: 2 * len(customer.gaps)] = np.ravel(customer.gaps)
    is_replan = problem.is_replan
    promises = np.array([_promises(customer, is_replan) for customer in customers], np.int64)
    return Jobs(
        np.array([c.service for c in customers], np.int64),
        promises[:, OPENS].copy(),
        promises[:, CLOSES].copy(),
        gaps,
        np.array([c.load for c in customers], np.float64),
        np.array([_weight(problem, c) for c in customers], np.int64),
        np.array([c.wait_cost for c in customers], np.int64),
        np.array([position.get(c.planned_team, len(at_work)) for c in customers], np.int64),
        np.array([allowed(c) for c in customers], np.bool_).reshape(len(customers), len(at_work)),
        promises,
        np.zeros((len(customers), 0), np.int64),
    )
