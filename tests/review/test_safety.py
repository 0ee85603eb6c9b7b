"""Which jobs are said to be left out for safety, and what is said beside them."""

from dataclasses import replace

import numpy as np
import pytest

from mdvrp_xl.model.day import Day
from mdvrp_xl.model.notes import FirmNote, Proof, WhatIfNote
from mdvrp_xl.model.plan import Expected
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.presentation.decisions import decisions
from mdvrp_xl.presentation.notes import note_texts
from mdvrp_xl.presentation.plan_result import as_result
from mdvrp_xl.presentation.safety import firm_advice
from mdvrp_xl.review.remedies import with_remedies
from mdvrp_xl.review.report import review
from mdvrp_xl.review.safety import with_safety_found
from tests.problems import at, job, problem


def found(jobs, route, unprotected, **settings):
    report = with_remedies(review(Day(problem(jobs), Settings(**settings)), (route,)))
    return with_safety_found(report, (unprotected,))


def cases(report):
    return [(missed.id, missed.special_case) for missed in report.unserved]


def test_only_as_many_count_as_safety_cost_and_any_other_that_fits_says_why_it_is_out():
    jobs = [job(400, priority=True), job(200), job(60), job(60)]
    report = found(jobs, (0,), (0, 3))
    assert cases(report) == [("C4", "protection"), ("C2", None), ("C3", "kept_free")]
    assert [(one["for_safety"], one["reason"]) for one in as_result(report)["unserved"]] == [
        (True, "no_room"),
        *[(False, "no_room")] * 2,
    ]
    safety, others = decisions(report)
    assert safety.text.startswith("1 regular job is left out for safety") and safety.first == 0
    assert (others.text, others.first) == ("2 other customers are not planned.", 1)
    assert cases(found(jobs, (0,), (0, 3), delay_protection="light")) == [
        ("C2", None),
        ("C3", "has_room"),
        ("C4", "has_room"),
    ]


def test_a_job_that_was_traded_for_another_is_no_cost_of_safety():
    jobs = [job(300, priority=True), job(100), job(60), job(150)]
    assert found(jobs, (0, 3), (0, 1)).left_for_safety == 0
    assert found(jobs, (0, 3), (0, 1, 2)).left_for_safety == 1


@pytest.mark.parametrize("kind", ["priority", "has_visit_date", "due_today", "important", "added_by_hand"])
def test_only_a_regular_job_is_ever_left_out_for_safety(kind):
    assert cases(found([job(400, priority=True), job(60, **{kind: True})], (0,), (0, 1))) == [("C2", "has_room")]


def test_it_names_only_the_stops_that_the_job_would_endanger():
    first, last = job(30, latest=at(8, 30)), job(290, earliest=at(11), latest=at(11))
    (missed,) = as_result(found([first, last, job(115)], (0, 1), (0, 2, 1)))["unserved"]
    assert missed["message"].endswith("With it, T1 is more likely to miss or be late for C2.")
    assert "add a row on Routes with Team T1, Stop 2 and Customer C3" in missed["remedy"]


def test_it_still_says_so_once_the_windows_are_sent_and_names_those_that_the_way_back_breaks():
    told = [job(220, sent_window=(at(8), at(8, 30))), job(200, sent_window=(at(11, 30), at(12)))]
    travel = np.zeros((4, 4))
    travel[2, 3] = 15  # so that at the end of the route, where it breaks no window, it needs five minutes of overtime
    report = with_remedies(review(Day(problem([*told, job(50)], travel)), ((0, 1),)))
    (missed,) = as_result(with_safety_found(report, ((0, 1),)))["unserved"]
    assert "Delay protection is firm" in missed["message"]
    assert "Stop 2" in missed["remedy"] and missed["remedy"].endswith("window that was sent for C2.")


def test_a_job_that_no_longer_fits_names_nobody_and_is_to_be_marked_important():
    missed = as_result(found([job(300, priority=True), job(100), job(60), job(150)], (0, 3), (0, 1, 2)))["unserved"][0]
    assert missed["message"] == "It was left out for safety, as Delay protection is firm."
    assert "Important" in missed["remedy"]


def test_the_proof_and_the_what_ifs_speak_of_safety_only_where_it_cost_a_job():
    def told(unprotected, most):
        report = found([job(400, priority=True), job(30), job(30)], (0,), unprotected)
        texts = note_texts(replace(report, notes=(Proof(most), WhatIfNote(0, 0, 1, at(0, 30)))))
        return " ".join(texts["How many the day can hold"]), " ".join(texts["What would help"])

    proof, what_if = told((0,), 3)
    assert "safe" not in proof + what_if and "room for up to 2 more" in proof
    proof, what_if = told((0, 1), 3)
    assert "would serve 1 more" in proof and "room for 1 more" in proof and "safety" in what_if
    assert "room" not in told((0, 1, 2), 3)[0]


def test_an_office_on_light_is_told_the_cell_only_where_firm_would_help():
    def advice(*notes, cell=("Settings", "B7"), **settings):
        day = Day(problem([job(225), job(225, priority=True)]), Settings(**{"delay_protection": "light"} | settings))
        report = review(replace(day, protection_cell=cell), ((0, 1),))
        report = replace(report, notes=notes, risk=report.risk._replace(expected=Expected(0.3, 0, 1.7)))
        assert [one.text for one in decisions(report) if one.topic == "protection"] == [
            *filter(None, [firm_advice(report)])
        ]
        return firm_advice(report)

    helps = FirmNote(Expected(0, 0, 1))
    assert advice(helps) == (
        "Delay protection is light. For a safer plan, type firm in cell B7 of Settings, and plan again. In 20 days "
        "like this one, that would save about 6 priority jobs, and cost about 14 regular jobs."
    )
    assert advice(what_ifs=False).endswith("and plan again.")
    assert advice(FirmNote(Expected(0.28, 0, 1))) == advice(helps, cell=None) == advice(helps, method="paper") == ""
    assert advice(what_ifs=False, delay_protection="firm") == ""
