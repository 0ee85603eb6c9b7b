"""What remedies, the marks of risk and what-ifs say of deadlines. Every leg takes 10 minutes."""

from dataclasses import replace

from mdvrp_xl.model.problem import Team
from mdvrp_xl.model.units import HOUR, MINUTE
from mdvrp_xl.model.unserved import WhatIf
from mdvrp_xl.presentation.decisions import decisions
from mdvrp_xl.presentation.notes import note_texts
from mdvrp_xl.presentation.unserved import remedy_text
from mdvrp_xl.review.changes import what_if_notes
from mdvrp_xl.review.remedies import with_remedies
from mdvrp_xl.review.report import review
from tests.reports import customer, day_of


def due_by(number, hour, minute):
    return customer(number, due_today=True, deadline=hour * HOUR + minute * MINUTE)


def test_a_remedy_that_costs_a_deadline_is_not_free():
    day = day_of([replace(due_by(1, 11, 15), service=3 * HOUR), customer(2, latest=8 * HOUR + 15 * MINUTE)], 1)
    (missed,) = with_remedies(review(day, ((0,),))).unserved
    assert missed.free_place is None and "C1 would then miss its deadline." in remedy_text(day.problem, missed)


def test_a_place_that_keeps_the_deadlines_is_preferred():
    (missed,) = with_remedies(review(day_of([due_by(1, 9, 0), customer(2)], 1), ((0,),))).unserved
    assert missed.free_place.position == 1


def test_a_stop_that_only_just_meets_its_deadline_is_marked():
    report = review(day_of([due_by(1, 8, 41), due_by(2, 12, 0), due_by(3, 9, 0)], 1), ((0, 1, 2),))
    assert report.risk.marks == {0: "may_end_late"}
    assert [it.text for it in decisions(report)] == [
        "1 planned job will miss its deadline.",
        "A delay may cost 1 deadline.",
    ]


def test_a_what_if_that_saves_a_deadline_says_so():
    day, plan = day_of([due_by(1, 9, 0), due_by(2, 9, 0)], 1), ((0, 1),)
    larger = replace(day.problem, teams=(*day.problem.teams, Team("T1", 0)))
    notes = what_if_notes(day.problem, plan, [WhatIf(larger, ((0,), (1,)), extra_team=larger.teams[1])])
    assert note_texts(replace(review(day, plan), notes=notes))["What would help"] == [
        "With one more team at D1, like T1, there would be 1 fewer missed deadline."
    ]
