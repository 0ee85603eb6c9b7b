"""The best score of a small day, by trying everything. It uses neither the solver nor the audit."""

from dataclasses import replace

from mdvrp_xl.model.plan import Score
from mdvrp_xl.model.units import NEVER, NO_ROAD

_WINDOW, _DEADLINE, _OVERTIME = 1 << 32, 1 << 40, 1 << 48  # one that is missed, and a second of it, in a duration


def optimum(problem):
    return optimum_and_overtime(problem)[0]


def optimum_for(problem, customer_id):
    """With this customer as the only priority, so that it is missed only if no plan at all serves it."""
    customers = tuple(replace(c, priority=c.id == customer_id) for c in problem.customers)
    return optimum(replace(problem, customers=customers))


def _options(problem):
    """Each set of customers that can be served, with its least overtime, then missed promises and duration."""
    best = {frozenset(): 0}
    for team in range(len(problem.teams)):
        own, before = routes_by_set(problem, team), dict(best)
        for served, duration in before.items():
            for more, extra in own.items():
                if served.isdisjoint(more):
                    best[served | more] = min(best.get(served | more, duration + extra), duration + extra)
    return [(served, *divmod(duration, _OVERTIME)) for served, duration in best.items()]


def most_served(problem, score):
    """By any plan that is as good on the first five terms. Overtime counts only if some promise needs it."""
    options = _options(problem)
    promised = {index for index, c in enumerate(problem.customers) if c.priority or c.has_window or c.has_visit_date}
    if any(promised <= served and not overtime for served, overtime, _ in options):
        options = [option for option in options if not option[1]]
    return max(
        (len(served) for served, _, cost in options if _score(problem, served, cost)[:5] <= score[:5]), default=0
    )


def optimum_and_overtime(problem):
    options = _options(problem)

    def rank(option):
        score = _score(replace(problem, appointments_first=True), option[0], option[2])
        return score[:2], option[1], score[2:]

    served, overtime, duration = min(options, key=rank)
    if overtime:
        return _score(problem, served, duration), overtime
    return min(_score(problem, served, duration) for served, overtime, duration in options if not overtime), 0


def _score(problem, served, duration):
    missed = [customer for index, customer in enumerate(problem.customers) if index not in served]
    priority, due = sum(c.priority for c in missed), sum(c.due_today for c in missed)
    booked = sum(c.has_window or c.has_visit_date for c in missed) if problem.appointments_first else 0
    late = duration // _DEADLINE + sum(c.deadline < NEVER for c in missed)
    broken = duration % _DEADLINE // _WINDOW + sum(c.sent_window is not None for c in missed)
    important = sum(c.important for c in missed)
    unserved, seconds = sum(not c.wait_cost for c in missed), duration % _WINDOW + sum(c.wait_cost for c in missed)
    return Score(priority, booked, due, late, important, unserved, broken, 0, seconds)


def _may_serve(problem, index, customer):
    team = problem.teams[index]
    if not team.available or not customer.skills <= team.skills:
        return False
    if customer.team is not None and (customer.locked or problem.assignment == "team"):
        return customer.team == index
    return customer.depot == team.depot or (problem.assignment == "free" and not customer.locked)


def _ends_of_work(customer, rule, arrival, rested):
    """In each window that is still open, at once or when the sent window opens, and with the break on site too."""
    first, last = customer.sent_window or (0, NEVER)
    for earliest, latest in customer.windows or [(customer.earliest, customer.latest)]:
        for start in {max(arrival, earliest), max(arrival, earliest, first)}:
            if start <= min(latest, customer.latest):
                ends = [(end := start + customer.service, rested)]
                if not rested and customer.service > rule.interrupts_over and start <= rule.latest:
                    ends += [(end + rule.length, True)] * (end >= rule.earliest)
                for end, has_rested in ends:
                    yield (
                        end,
                        has_rested,
                        _DEADLINE * (end > customer.deadline) + _WINDOW * (not first <= start <= last),
                    )


def routes_by_set(problem, number):
    team, travel = problem.teams[number], problem.travel.tolist()
    rule = team.break_rule
    open_to_team = [index for index, c in enumerate(problem.customers) if _may_serve(problem, number, c)]
    least = {}

    def arrivals(now, rested, leg):
        if leg < NO_ROAD:
            yield now + leg, rested
            if not rested and now <= rule.latest:
                yield max(now + leg, rule.earliest) + rule.length, True

    def extend(here, now, rested, served, duration, load):
        last_leg = travel[here][team.end_node]
        for back, took in arrivals(now, rested, last_leg):
            if back <= team.end + team.overtime and (took or back <= rule.latest):
                total = duration + last_leg + _OVERTIME * max(0, back - team.end)
                least[served] = min(least.get(served, total), total)
        for index in open_to_team if len(served) != team.max_jobs else []:
            customer, node = problem.customers[index], problem.node(index)
            if index in served or (team.capacity is not None and load + customer.load > team.capacity + 1e-9):
                continue
            for arrival, took in arrivals(now, rested, travel[here][node]):
                more = travel[here][node] + customer.service
                for leave, has_rested, missed in _ends_of_work(customer, rule, arrival, took):
                    if leave <= team.end + team.overtime:
                        extend(
                            node, leave, has_rested, served | {index}, duration + more + missed, load + customer.load
                        )

    extend(team.start_node, team.start, rule is None or team.start > rule.latest, frozenset(), 0, 0)
    return least
