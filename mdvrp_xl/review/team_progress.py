"""Where a team is at a time of day, going by Status, and by the plan's times where Status is blank."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from mdvrp_xl.model.job_state import WORKED, Status
from mdvrp_xl.model.plan import Break, Schedule, TeamProgress, Visit
from mdvrp_xl.model.problem import BreakRule, Problem
from mdvrp_xl.model.units import NO_ROAD
from mdvrp_xl.review.audit import job_violations
from mdvrp_xl.review.schedule import break_due, break_on_site, may_interrupt, serve, shift_left, take_break

Marks = Mapping[int, Status]  # by customer; absent where Status says nothing


class Ties(NamedTuple):
    """What the other teams' progress means for the linked jobs that nobody has reported on."""

    waiting: frozenset[int] = frozenset()  # These cannot have begun.
    awaited: frozenset[int] = frozenset()  # those of them that wait for a late team, and so hold up their own
    bound: frozenset[int] = frozenset()  # Another team counts on these, so they go ahead as planned if they can.


def over_by(visit: Visit, time: int) -> Visit:
    return Visit(visit.customer, min(visit.arrive, time), min(visit.start, time), min(visit.leave, time))


class ProgressEstimate:
    """The team's `progress`, and whether it is `late`: its Started job should have ended by now."""

    def __init__(self, problem: Problem, planned: Schedule, marks: Marks, now: int, ties: Ties = Ties()) -> None:  # noqa: B008
        self.problem, self.planned, self.marks, self.now, self.ties = problem, planned, marks, now, ties
        self.team, started = problem.teams[planned.team], self._started()
        self._held_up_at = min(self._awaited(), len(planned.visits) if started is None else started)
        done = [visit for at, visit in enumerate(self.planned.visits) if self._is_done(at)]
        current, away, heading_for, self.late = None, 0, None, False
        if started is not None:
            done.remove(self.planned.visits[started])
            current, self.late = self._retimed(self.planned.visits[started])
        elif done and done[-1].leave > self.now and done[-1].customer not in self.marks:
            current = done.pop()
        else:
            current, away, heading_for = self._on_the_road(done)
        # A job that was finished ahead of the plan has no known times, only a time by which it was over.
        limit = self.now if current is None else min(self.now, current.arrive)
        visits = [*(over_by(visit, limit) for visit in done), *filter(None, [current])]
        if bound := self._bound(visits):
            away, heading_for = 0, None
        self.progress = replace(self._progress([*visits, *bound], away), away=away, heading_for=heading_for)

    def is_held_up_for(self, job: int) -> bool:
        """Whether the team is still at this job or an earlier one, working or waiting."""
        return any(visit.customer == job for visit in self.planned.visits[self._held_up_at :])

    def _awaited(self) -> int:
        """The stop at which the team waits for another, unless it has since reported on a later one."""
        found = len(self.planned.visits)
        for at, visit in reversed(list(enumerate(self.planned.visits))):
            if self.marks.get(visit.customer) in WORKED and visit.start <= self.now:
                break
            found = at if visit.customer in self.ties.awaited else found
        return found

    def _bound(self, visits: Sequence[Visit]) -> list[Visit]:
        """The stops ahead, up to the last that another team counts on and that can still go as planned."""
        behind = {visit.customer for visit in visits}
        following = max((at + 1 for at, it in enumerate(self.planned.visits) if it.customer in behind), default=0)
        here = self.problem.node(visits[-1].customer) if visits else self.team.start_node
        left, ahead, count = visits[-1].leave if visits else self.planned.depart, self.planned.visits[following:], 0
        for at, visit in enumerate(ahead if self.ties.bound and self.team.available and not self.late else ()):
            there = self.problem.node(visit.customer)
            if visit.start < max(self.now, left + self.problem.travel[here, there]) or not self._may_go_on(visit):
                break
            here, left, count = there, visit.leave, at + 1 if visit.customer in self.ties.bound else count
        return list(ahead[:count])

    def _started(self) -> int | None:
        """The Started job that the team is on. One is over if the team has since reported on a later job."""
        found = None
        for at, visit in enumerate(self.planned.visits):
            mark = self.marks.get(visit.customer)
            if mark == "started":
                found = at
            elif mark in WORKED and visit.start <= self.now:
                found = None
        return found

    def _is_done(self, at: int) -> bool:
        visit = self.planned.visits[at]
        if visit.customer in self.marks:
            return self.marks[visit.customer] in WORKED
        if at > self._held_up_at or visit.customer in self.ties.waiting:
            return False
        if self.team.available and any(
            first <= self.now and first < visit.leave and visit.start < last for first, last in self.team.away
        ):
            return False
        reported = [self.marks.get(other.customer) in WORKED for other in self.planned.visits]
        if any(reported[at:]):
            return visit.leave <= self.now
        return visit.start < self.now if self.team.available else visit.leave <= self.now and not any(reported)

    def _retimed(self, visit: Visit) -> tuple[Visit, bool]:
        """The times of a Started job, and whether it is overdue.

        A job that is Started early begins now. One that is overdue is taken to be half done.
        """
        service = self.problem.customers[visit.customer].service
        if visit.start > self.now:
            return Visit(visit.customer, self.now, self.now, self.now + service), False
        leave = max(visit.leave, visit.start + service + self._break_during(visit))
        late = leave < self.now
        return replace(visit, leave=self.now + service // 2 if late else leave), late

    def _on_the_road(self, done: Sequence[Visit]) -> tuple[Visit | None, int, int | None]:
        """The job that the team is too far on its way to, or else the time to get back to its last place.

        A new route starts from that place, so the drive back is what makes its times safe. The third value is the
        job that the team drives on to although that must wait for another team.
        """
        visits, team, travel = self.planned.visits, self.team, self.problem.travel
        following = visits.index(done[-1]) + 1 if done else 0
        ahead = visits[following] if following < len(visits) else None
        if not team.available or (ahead and ahead.customer in self.marks):
            return None, 0, None
        here = self.problem.node(done[-1].customer) if done else team.start_node
        there = self.problem.node(ahead.customer) if ahead else team.end_node if visits else here
        left = done[-1].leave if done else self.planned.depart
        if ahead and done:
            left = max(left, ahead.arrive - int(travel[here, there]) - self._break_between(left, ahead.arrive))
        away = max(0, min(self.now - left, self._way_back(here, there)))
        if ahead and self.now > left and self._may_go_on(ahead):
            ready = self.now + self._break_between(self.now, ahead.start)
            if ready + away + travel[here, there] > ahead.start:
                return ahead, 0, None
        heading_for = ahead.customer if ahead and away and ahead.customer in self.ties.waiting else None
        if (last := team.progress) and len(last.visits) == len(done):
            if ahead and ahead.customer == last.heading_for:
                return None, max(away, last.away), ahead.customer
            # The last replan may have found it on its way home or to another job, and still has it turning back.
            longest = max(last.away, self._way_back(here, team.end_node) if done else 0)
            away = max(away, min(last.free_at - self.now, longest))
        return None, away, heading_for

    def _way_back(self, here: int, there: int) -> int:
        travel = self.problem.travel
        return int(travel[there, here] if travel[there, here] < NO_ROAD else travel[here, there])

    def _break_between(self, start: int, end: int) -> int:
        break_ = self.planned.break_
        return max(0, min(end, break_.end) - max(start, break_.start)) if break_ else 0

    def _break_during(self, visit: Visit) -> int:
        """The length of the break, if the plan has it on site at this visit."""
        break_ = self.planned.break_
        return (
            break_.end - break_.start if break_ and break_.on_site and visit.start <= break_.start < visit.leave else 0
        )

    def _may_go_on(self, visit: Visit) -> bool:
        """False if the job or the team has changed since the plan, so that the visit would break a rule."""
        if visit.customer in self.marks or visit.customer in self.ties.waiting:
            return False
        start, leave, slack = serve(self.problem.customers[visit.customer], visit.start)
        leave += self._break_during(visit)
        on_time = (start, leave) == (visit.start, visit.leave) and min(slack, shift_left(self.team, leave)) >= 0
        on_time &= not any(first < leave and self.now < last for first, last in self.team.away)
        return on_time and not job_violations(self.problem, self.planned.team, visit.customer)

    def _progress(self, visits: Sequence[Visit], away: int) -> TeamProgress:
        break_ = self.planned.break_
        ready = max(self.now, self.team.start, visits[-1].leave if visits else 0)
        if (rule := self.team.break_rule) and self.team.breaks_for_absence:
            return self._around_absence(rule, visits, ready + away)
        if break_ and (taken := self._taken_on_site(break_, visits) or self._taken_on_the_way(break_, visits)):
            return TeamProgress(tuple(visits), max(ready, break_.end) + away, taken)
        if break_ and self.team.available and (rule := break_due(self.team, self.now, ready + away)):
            last = visits[-1] if visits and visits[-1].leave > rule.latest else None
            if last and may_interrupt(rule, self.problem.customers[last.customer], last.start):
                taken = break_on_site(rule, len(visits) - 1, max(last.start, self.now))
                longer = replace(last, leave=last.leave + rule.length)
                return TeamProgress((*visits[:-1], longer), ready + rule.length + away, taken)
            # The team is held up past Break latest, and must not lose its break for that.
            taken = take_break(rule, len(visits), ready)
            return TeamProgress(tuple(visits), taken.end + away, taken)
        return TeamProgress(tuple(visits), ready + away)

    def _around_absence(self, rule: BreakRule, visits: Sequence[Visit], ready: int) -> TeamProgress:
        """An absence keeps its hours, whatever break the team has had and however late it is."""
        if ready <= rule.latest:
            return TeamProgress(tuple(visits), ready)
        end = rule.earliest + rule.length
        before = sum(visit.start < rule.earliest for visit in visits)
        start = max(rule.earliest, visits[before - 1].leave if before else 0)
        is_kept = start < end and all(visit.start >= end for visit in visits[before:])
        return TeamProgress(tuple(visits), max(ready, end), Break(before, start, end) if is_kept else None)

    def _taken_on_site(self, break_: Break, visits: Sequence[Visit]) -> Break | None:
        """The planned break, if the job that it interrupts began as planned and was not over before it."""
        planned = [(visit.customer, visit.start) for visit in self.planned.visits if self._break_during(visit)]
        for at, visit in enumerate(visits):
            if (visit.customer, visit.start) in planned and visit.leave > break_.start:
                return replace(break_, before=at + 1)
        return None

    def _taken_on_the_way(self, break_: Break, visits: Sequence[Visit]) -> Break | None:
        before = sum(visit.leave <= break_.start for visit in visits)
        return Break(before, break_.start, break_.end) if self._break_taken(break_, visits) else None

    def _break_taken(self, break_: Break, visits: Sequence[Visit]) -> bool:
        if visits and break_.end <= visits[-1].start:
            return True
        known = self.team.progress and self.team.progress.break_
        worked_through = visits and visits[-1].start <= break_.start < visits[-1].leave
        return break_.start < self.now and bool(known or not worked_through)
