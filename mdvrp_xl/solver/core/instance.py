"""A day as arrays. Nodes are the places where routes start or end, then the open jobs."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.model.arrays import Floats, Ints, Mask
from mdvrp_xl.model.plan import Plan, Score
from mdvrp_xl.model.problem import BreakRule, Customer, Problem, Team
from mdvrp_xl.model.units import NEVER

# A job's weight holds the objective's five tiers of unserved jobs as digits, so that sums compare exactly.
# A job that may wait has no weight, but a cost.
_BASE = 1 << 12  # more than a day has customers
TIERS = PRIORITY, BOOKED, DUE, IMPORTANT, REGULAR = _BASE**4, _BASE**3, _BASE**2, _BASE, 1
# In the same way a plan's cost holds the last two: jobs moved by a replan, then seconds.
MOVED = 1 << 44
NO_TEAM = -1
_CANNOT_WAIT = 8  # Such a job counts as so many: about all that would fit in its place.
_LOAD_TOLERANCE = 1e-12  # of the capacity: a cell holds 1/6 to 15 digits, and six of those must fit into 1
_NODE_FIELDS = "depot", "start_node", "end_node"
_NO_BREAK = BreakRule(length=0, earliest=0, latest=-1)

Tours = list[list[int]]  # the jobs of each team, as nodes
Missed = tuple[int, int, int]  # the unserved weight, the deadlines missed and the sent windows broken

# A job's promises are bits. The more urgent has the higher one.
IN_WINDOW, ON_TIME, ALL_PROMISES = 1, 2, 3
# The columns of Jobs.promises: those that were made, those that are bound now, and the end of work that this leaves;
# the deadline and the sent window; and the job's window while none is bound.
MADE, BOUND, END_BY, DEADLINE, SENT_FIRST, SENT_LAST, OPENS, CLOSES = range(8)


class Jobs(NamedTuple):
    """What the solver knows of each job, by node. The entries before `Instance.first_job` are unused."""

    service: Ints
    earliest: Ints
    latest: Ints
    gaps: Ints  # [node, 2 * n]: a window closes, [node, 2 * n + 1]: the next opens. Filled up with zeros
    load: Floats
    weight: Ints
    wait_cost: Ints  # counts among the plan's seconds while the job is unserved
    planned_team: Ints  # or NO_TEAM; the number of teams for a team that is not here
    allowed: Mask  # [node, team]: skills, locks and the kind of assignment
    promises: Ints


class Teams(NamedTuple):
    """What the solver knows of each team that is at work."""

    depot: Ints  # the node that it belongs to, for zones and locks
    start_node: Ints  # in a replan, the last job behind it
    end_node: Ints
    start: Ints
    end: Ints
    capacity: Floats
    break_length: Ints
    break_earliest: Ints
    break_latest: Ints  # before `start` if no break is owed
    break_interrupts_over: Ints
    max_jobs: Ints  # that it may still take


class Instance(NamedTuple):
    """A day in the form that compiled code reads."""

    travel: NDArray[np.int32]
    travel_into: NDArray[np.int32]  # transposed, so that scans of a column stay in the cache
    jobs: Jobs
    teams: Teams
    first_job: int
    timed: bool  # False without windows, breaks and promises: a route then fits if its sum does


def job_nodes(instance: Instance) -> Ints:
    return np.arange(instance.first_job, len(instance.travel))


def with_weights(instance: Instance, weight: Ints) -> Instance:
    return instance._replace(jobs=instance.jobs._replace(weight=weight))


def unserved_count(instance: Instance, tours: Tours) -> int:
    return len(job_nodes(instance)) - sum(map(len, tours))


def as_score(missed: Missed, cost: int) -> Score:
    weight, late, broken = missed
    booked, due, important, unserved = (weight // tier % _BASE for tier in TIERS[1:])
    return Score(weight // PRIORITY, booked, due, late, important, unserved, broken, *divmod(cost, MOVED))


def tiers_of(instance: Instance) -> Ints:
    """Splits the weights into their digits: [node, tier] is how often the job counts in that tier."""
    return instance.jobs.weight[:, None] // np.array(TIERS, np.int64) % _BASE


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
        job_of = {self.number(job): int(job) for job in job_nodes(self.instance)}
        return [[job_of[customer] for customer in plan[team] if customer in job_of] for team in self.teams]


def pack(problem: Problem) -> PackedProblem:
    """Turns a day into arrays. It leaves out the teams that are off and the jobs that a replan has behind it."""
    at_work = [index for index, team in enumerate(problem.teams) if team.available]
    behind = {visit.customer for team in problem.teams for visit in team.so_far.visits}
    ahead = [index for index in range(len(problem.customers)) if index not in behind]
    if len(ahead) >= _BASE:
        raise ValueError(f"The solver takes at most {_BASE - 1:,} customers.")  # English
    starts = [problem.current_node(team) for team in at_work]
    ends = np.unique(np.array([*range(len(problem.depots)), *starts], np.int64))
    nodes = np.r_[ends, np.array([problem.node(index) for index in ahead], np.int64)]
    travel = np.ascontiguousarray(problem.travel[np.ix_(nodes, nodes)], np.int32)
    teams = _pack_teams(problem, [problem.teams[team] for team in at_work], ends.searchsorted(starts))
    not_left = teams.start_node < len(problem.depots)  # such a team drives nowhere unless it gets a job
    travel[teams.start_node[not_left], teams.end_node[not_left]] = 0
    jobs = _pack_jobs(problem, [Customer("", 0)] * len(ends) + [problem.customers[c] for c in ahead], at_work)
    jobs.weight[: len(ends)] = 0
    windows = (jobs.earliest > teams.start.min(initial=NEVER)) | (jobs.latest < teams.end.max(initial=0))
    breaks = teams.start <= teams.break_latest
    timed = bool(windows.any() or jobs.gaps.size or breaks.any() or jobs.promises[:, MADE].any())
    instance = Instance(travel, np.ascontiguousarray(travel.T), jobs, teams, len(ends), timed)
    return PackedProblem(problem, instance, at_work, nodes)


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
    return made, 0, NEVER, job.deadline, *(sent or (0, NEVER)), job.earliest, min(job.latest, NEVER - 1)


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
        for skills in {customer.skills for customer in customers}
    }

    def allowed(customer: Customer) -> Mask:
        able = skilled[customer.skills]
        if customer.team is not None and (customer.locked or problem.assignment == "team"):
            return able & (numbers == customer.team)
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
    )


class Subproblem:
    """Some of an instance's teams and jobs, as a smaller instance that can be solved alone."""

    def __init__(self, whole: Instance, teams: Ints, jobs: Ints) -> None:
        self.teams, self.jobs = teams, jobs
        own_teams = Teams._make(values[teams] for values in whole.teams)
        ends = np.unique([getattr(own_teams, field) for field in _NODE_FIELDS])
        own_teams = own_teams._replace(**{name: ends.searchsorted(getattr(own_teams, name)) for name in _NODE_FIELDS})
        self.nodes = nodes = np.r_[ends, jobs]
        # A job planned for a team outside stays marked, so that giving it to any team here counts as a move.
        new_team = np.full(len(whole.teams.depot) + 2, len(teams))
        new_team[teams], new_team[NO_TEAM] = np.arange(len(teams)), NO_TEAM
        own_jobs = Jobs._make(values[nodes] for values in whole.jobs)
        allowed = np.ascontiguousarray(own_jobs.allowed[:, teams])
        own_jobs = own_jobs._replace(planned_team=new_team[own_jobs.planned_team], allowed=allowed)
        travel = whole.travel[np.ix_(nodes, nodes)]
        self.instance = Instance(travel, np.ascontiguousarray(travel.T), own_jobs, own_teams, len(ends), whole.timed)

    @classmethod
    def with_jobs(cls, whole: Instance, chosen: Mask) -> "Subproblem":
        """All teams, and the jobs that are chosen by node."""
        return cls(whole, np.arange(len(whole.teams.depot)), np.flatnonzero(chosen))

    def read(self, whole: Tours) -> Tours:
        """The subproblem's part of these tours, in its own numbers."""
        own_node = {node: index for index, node in enumerate(self.nodes.tolist())}
        return [[own_node[job] for job in whole[team] if job in own_node] for team in self.teams]

    def in_whole(self, own: Tours) -> Tours:
        """The subproblem's tours, in the whole instance's numbers."""
        return [self.nodes[tour].tolist() for tour in own]

    def write_back(self, own: Tours, whole: Tours) -> None:
        for team, tour in zip(self.teams, self.in_whole(own), strict=True):
            whole[team] = tour
