"""A run compiles only some parts of the solver before its clock starts, so it must reach no other."""

import pytest

from mdvrp_xl.model.settings import Settings
from mdvrp_xl.solver import pipeline
from mdvrp_xl.solver.polish.stage import Polisher
from tests.problems import along_a_road, at, job, problem

_DAYS = {
    "plain": ({}, {}),
    "appointment": ({"earliest": at(9), "latest": at(11)}, {}),
    "asap": ({"priority": True, "asap": True}, {}),
    "overtime": ({"priority": True, "service": at(8)}, {"overtime": at(1)}),
}
_CHOICES = {
    "paper": {"method": "paper", "delay_protection": "firm"},
    "even paper": {"method": "paper", "even_workloads": True},
    "bare": {"what_ifs": False},
    "protected": {"what_ifs": False, "delay_protection": "light"},
    "default": {},
}


def parts(monkeypatch, day: str, choices: str, resumes: bool = False) -> tuple[set[str], set[str]]:
    """Those that the run asked for, and those that it reached."""
    asked, reached = set(), {"three_stages"}

    def noting(part, function):
        return lambda *arguments: reached.add(part) or function(*arguments)

    monkeypatch.setattr(pipeline, "compile_solver", lambda _on_progress, parts, _processes: asked.update(parts))
    monkeypatch.setattr(pipeline, "_search", noting("search", pipeline._search))
    monkeypatch.setattr(pipeline, "finish_early", noting("finish_early", pipeline.finish_early))
    monkeypatch.setattr(Polisher, "protect", noting("polish", lambda _polisher, tours, *_rest: tours))
    first, team = _DAYS[day]
    whole = problem([job(60) | first, job(200), job(300)], along_a_road(0, 5, 10, 15), [team])
    settings = Settings(effort="quick", **{"delay_protection": "none", **_CHOICES[choices]})
    pipeline.resume(whole, ((1,),), settings) if resumes else pipeline.solve(whole, settings)
    return asked, reached


@pytest.mark.parametrize("resumes", [False, True])
@pytest.mark.parametrize("choices", _CHOICES)
@pytest.mark.parametrize("day", _DAYS)
def test_a_run_reaches_only_what_it_has_compiled(monkeypatch, day, choices, resumes):
    asked, reached = parts(monkeypatch, day, choices, resumes)
    assert reached <= asked


@pytest.mark.parametrize(("choices", "needed"), [("paper", {"three_stages"}), ("bare", {"three_stages", "search"})])
def test_a_plain_day_compiles_no_more_than_it_needs(monkeypatch, choices, needed):
    assert parts(monkeypatch, "plain", choices)[0] == needed
