"""The best score of a small day, by trying everything. It uses neither the solver nor the audit."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations, product
from random import Random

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
    is_linked = any(c.after or c.teams_needed > 1 for c in problem.customers)
    best = _linked_costs(problem) if is_linked else _separate_costs(problem)
    return [(served, *divmod(duration, _OVERTIME)) for served, duration in best.items()]


def _separate_costs(problem):
    best = {frozenset(): 0}
    for team in range(len(problem.teams)):
        own, before = routes_by_set(problem, team), dict(best)
        for served, duration in before.items():
            for more, extra in own.items():
                if served.isdisjoint(more):
                    best[served | more] = min(best.get(served | more, duration + extra), duration + extra)
    return best


def _linked_costs(problem):
    """Tries all crews and all orders. What a route costs by itself is the least that it can cost among others."""
    routes = [defaultdict(list) for _ in problem.teams]
    for team, by_set in enumerate(routes):
        for route, cost in sorted({**_routes(problem, team), (): 0}.items(), key=lambda item: item[1]):
            by_set[frozenset(route)].append((route, cost))
    best, firsts = {}, _firsts(problem)

    def combine(served, plan, bound, choices):
        if not choices:
            if (cost := _cost_together(problem, plan)) is not None:
                best[served] = min(best.get(served, cost), cost)
            return
        for route, cost in choices[0]:
            if served in best and bound + cost + sum(later[0][1] for later in choices[1:]) >= best[served]:
                return
            combine(served, (*plan, route), bound + cost, choices[1:])

    for crews in product(*([(), *possible_crews(problem, job)] for job in problem.customers)):
        served = frozenset(index for index, crew in enumerate(crews) if crew)
        choices = [own[frozenset(c for c in served if team in crews[c])] for team, own in enumerate(routes)]
        if all(choices) and all(first in served for index, first in firsts.items() if index in served):
            combine(served, (), 0, choices)
    return best


def _firsts(problem):
    numbers = {c.id: index for index, c in enumerate(problem.customers) if c.status != "failed"}
    return {index: numbers.get(c.after) for index, c in enumerate(problem.customers) if c.after}


def possible_crews(problem, job):
    crews = combinations(range(len(problem.teams)), job.teams_needed)
    return [crew for crew in crews if _may_serve_together(problem, crew, job)]


def _may_serve_together(problem, crew, job):
    return (
        all(_may_serve(problem, team, job) for team in crew)
        and job.skills <= set().union(*(problem.teams[team].skills for team in crew))
        and (job.team in crew or not _is_tied_to_team(problem, job))
    )


def best_times(problem, plan):
    """The least overtime, then missed deadlines, then broken sent windows of these routes, or None if no times fit."""
    cost = _cost_together(problem, plan)
    return None if cost is None else (cost // _OVERTIME, cost % _OVERTIME // _DEADLINE, cost % _DEADLINE // _WINDOW)


def all_times(problem, plan):
    """Each way to time these routes in which nobody waits for nothing: its cost, and each job's start and end."""
    firsts, travel, teams = _firsts(problem), problem.travel.tolist(), problem.teams
    ahead, order = [list(route) for route in plan], []
    while any(ahead):
        crews = {route[0]: [team for team, own in enumerate(plan) if route[0] in own] for route in ahead if route}
        free = (c for c, crew in crews.items() if all(ahead[team][0] == c for team in crew))
        if (index := next((c for c in free if c not in firsts or firsts[c] in dict(order)), None)) is None:
            return
        order.append((index, crews[index]))
        for team in crews[index]:
            del ahead[team][0]

    def extend(states, times, cost):
        if len(times) == len(order):
            homes = [_cost_home(travel, teams[team], *state) for team, state in states.items()]
            if None not in homes:
                yield cost + sum(homes), times
            return
        index, crew = order[len(times)]
        job, node, rules = problem.customers[index], problem.node(index), [teams[team].break_rule for team in crew]
        ready = times[firsts[index]][1] + job.gap if index in firsts else 0
        legs = {team: travel[states[team][0]][node] for team in crew}
        cost += sum(legs.values()) + job.service * len(crew)
        for met in product(*(_arrivals(teams[team].break_rule, *states[team][1:], legs[team]) for team in crew)):
            for start in _starts(job, max(ready, *(arrival for arrival, _ in met))):
                for left in product(*(_ends(job, rule, start, own[1]) for rule, own in zip(rules, met, strict=True))):
                    end, moved = max(left)[0], {team: (node, *own) for team, own in zip(crew, left, strict=True)}
                    yield from extend(states | moved, times | {index: (start, end)}, cost + _missed(job, start, end))

    yield from extend({team: _setting_out(teams[team]) for team, route in enumerate(plan) if route}, {}, 0)


def some_plan(problem, seed):
    """A plan for a day of any size, and starts that fit it. Crews, breaks and waits are drawn. Loads are left aside."""
    random, firsts, teams, travel = Random(seed), _firsts(problem), problem.teams, problem.travel
    plan, states, times = [() for _ in teams], [_setting_out(team) for team in teams], {}
    for index in 4 * random.sample(range(len(problem.customers)), len(problem.customers)):
        job, node = problem.customers[index], problem.node(index)
        crew = random.sample(range(len(teams)), job.teams_needed)
        if index in times or not _may_serve_together(problem, crew, job) or firsts.get(index, -1) not in {-1, *times}:
            continue
        rules, legs = [teams[team].break_rule for team in crew], [int(travel[states[t][0], node]) for t in crew]
        try:
            met = [
                random.choice([*_arrivals(r, *states[t][1:], leg)]) for t, r, leg in zip(crew, rules, legs, strict=True)
            ]
            start = min(_starts(job, max(max(met)[0], times[firsts[index]][1] + job.gap if index in firsts else 0)))
        except (IndexError, ValueError):
            continue
        left = {t: random.choice([*_ends(job, r, start, own[1])]) for t, r, own in zip(crew, rules, met, strict=True)}
        if all(_cost_home(travel, teams[team], node, *left[team]) is not None for team in crew):
            times[index] = start, max(left.values())[0]
            for team in crew:
                plan[team], states[team] = (*plan[team], index), (node, *left[team])
    return tuple(plan), {index: start for index, (start, _end) in times.items()}


def _cost_together(problem, plan):
    return min((cost for cost, _times in all_times(problem, plan)), default=None)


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


def _is_tied_to_team(problem, customer):
    return customer.team is not None and (customer.locked or problem.assignment == "team")


def _may_serve(problem, index, customer):
    team, is_joint = problem.teams[index], customer.teams_needed > 1
    if not team.available or not (is_joint or customer.skills <= team.skills):
        return False
    if _is_tied_to_team(problem, customer):
        return is_joint or customer.team == index
    return customer.depot in (None, team.depot) or (problem.assignment == "free" and not customer.locked)


def _setting_out(team):
    """Where the team is, when, and whether it is rid of its break."""
    return team.start_node, team.start, team.break_rule is None or team.start > team.break_rule.latest


def _arrivals(rule, now, rested, leg):
    if leg < NO_ROAD:
        yield now + leg, rested
        if not rested and now <= rule.latest:
            yield max(now + leg, rule.earliest) + rule.length, True


def _starts(customer, arrival):
    """In each window that is still open, at once or when the sent window opens."""
    arrival, first = max(arrival, customer.not_before), customer.sent_window[0] if customer.sent_window else 0
    for earliest, latest in customer.windows or [(customer.earliest, customer.latest)]:
        for start in {max(arrival, earliest), max(arrival, earliest, first)}:
            if start <= min(latest, customer.latest):
                yield start


def _ends(customer, rule, start, rested):
    yield (end := start + customer.service), rested
    if not rested and customer.service > rule.interrupts_over and start <= rule.latest and end >= rule.earliest:
        yield end + rule.length, True


def _missed(customer, start, end):
    first, last = customer.sent_window or (0, NEVER)
    return _DEADLINE * (end > customer.deadline) + _WINDOW * (not first <= start <= last)


def _cost_home(travel, team, here, now, rested):
    leg, rule = int(travel[here][team.end_node]), team.break_rule
    backs = [back for back, took in _arrivals(rule, now, rested, leg) if took or back <= rule.latest]
    return leg + _OVERTIME * max(0, backs[0] - team.end) if backs and backs[0] <= team.end + team.overtime else None


def _routes(problem, number):
    """The least cost of each route that the team can drive by itself. A joint job's promises are left aside."""
    team, travel = problem.teams[number], problem.travel.tolist()
    rule = team.break_rule
    open_to_team = [index for index, c in enumerate(problem.customers) if _may_serve(problem, number, c)]
    least = {}

    def extend(here, now, rested, route, duration, load):
        if (home := _cost_home(travel, team, here, now, rested)) is not None:
            least[route] = min(least.get(route, duration + home), duration + home)
        for index in open_to_team if len(route) != team.max_jobs else []:
            customer, node = problem.customers[index], problem.node(index)
            if index in route or (team.capacity is not None and load + customer.load > team.capacity + 1e-9):
                continue
            for arrival, took in _arrivals(rule, now, rested, travel[here][node]):
                more = duration + travel[here][node] + customer.service
                for start in _starts(customer, arrival):
                    for leave, has_rested in _ends(customer, rule, start, took):
                        if leave <= team.end + team.overtime:
                            missed = _missed(customer, start, leave) * (customer.teams_needed == 1)
                            extend(node, leave, has_rested, (*route, index), more + missed, load + customer.load)

    extend(*_setting_out(team), (), 0, 0)
    return least


def routes_by_set(problem, number):
    least = {}
    for route, cost in _routes(problem, number).items():
        least[frozenset(route)] = min(least.get(frozenset(route), cost), cost)
    return least
