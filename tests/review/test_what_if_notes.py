from dataclasses import replace

import pytest

from mdvrp_xl.app.solve import plan_day
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.unserved import WhatIf
from mdvrp_xl.presentation.notes import note_texts
from mdvrp_xl.review.changes import what_if_notes
from mdvrp_xl.review.report import review
from tests.problems import at, job, problem


@pytest.mark.parametrize(("field", "word"), [("has_visit_date", "booked"), ("important", "important")])
def test_a_what_if_that_serves_fewer_but_more_urgent_customers_says_so(field, word):
    day, plan = problem([job(200), job(200), job(500, **{field: True})], appointments_first=True), ((0, 1),)
    longer = replace(day, teams=(replace(day.teams[0], end=at(16, 30)),))
    notes = what_if_notes(day, plan, [WhatIf(longer, ((2,),), overtime=at(0, 30))])
    (sentence,) = note_texts(replace(review(Day(day), plan), notes=notes))["What would help"]
    assert sentence.endswith(f"1 more {word} customer could be served, in place of others.")


def test_where_everyone_is_served_only_what_saves_a_deadline_is_told():
    day = problem([job(60, due_today=True, deadline=at(9))] * 2)
    report = plan_day(Day(day, Settings(delay_protection="none")))
    (sentence,) = note_texts(report)["What would help"]
    assert "one more team" in sentence and "1 fewer missed deadline" in sentence
