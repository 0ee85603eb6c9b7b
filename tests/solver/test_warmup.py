"""Which steps a run takes. It compiles only their parts before its clock starts, so it must reach no other."""

import pytest

from mdvrp_xl.model.settings import Settings
from mdvrp_xl.solver import finish_early, pipeline, run
from mdvrp_xl.solver.core.packing import pack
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


def day_and_settings(day: str, choices: str):
    first, team = _DAYS[day]
    whole = problem([job(60) | first, job(200), job(300)], along_a_road(0, 5, 10, 15), [team])
    return whole, Settings(effort="quick", **{"delay_protection": "none", **_CHOICES[choices]})


@pytest.mark.parametrize(
    ("day", "choices", "told", "steps"),
    [
        ("plain", "bare", None, "RouteDepots Search EndSearch Conclude"),
        ("asap", "paper", None, "RouteDepots Conclude TryWhatIfs"),
        (
            "overtime",
            "even paper",
            ((1,),),
            "RepairToldRoutes GrantOvertime Search EndSearch ApplyPreferences Conclude",
        ),
        ("asap", "protected", None, "RouteDepots BringForward Search FinishEarly EndSearch Protect Conclude"),
        ("plain", "default", None, "RouteDepots Search EndSearch Conclude TryWhatIfs"),
    ],
)
def test_each_step_knows_whether_it_applies(day, choices, told, steps):
    whole, settings = day_and_settings(day, choices)
    begun = run.Run(pack(whole), settings, told)
    assert [step.__name__ for step in pipeline.STEPS if step(begun).applies()] == steps.split()


def parts(monkeypatch, day: str, choices: str, resumes: bool = False) -> tuple[set[str], set[str]]:
    """Those that the run asked for, and those that it reached."""
    asked, reached = set(), {"three_stages"}

    def noting(part, function):
        return lambda *arguments: reached.add(part) or function(*arguments)

    monkeypatch.setattr(pipeline, "compile_solver", lambda _on_progress, parts, _processes: asked.update(parts))
    monkeypatch.setattr(run, "solve_exactly", noting("search", run.solve_exactly))  # as all searches of so small a day
    monkeypatch.setattr(finish_early, "finish_early", noting("finish_early", finish_early.finish_early))
    monkeypatch.setattr(Polisher, "protect", noting("polish", lambda _polisher, tours, *_rest: tours))
    whole, settings = day_and_settings(day, choices)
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
