"""The Python API. Heavy imports wait until a call, so that the command line starts quickly."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from mdvrp_xl.i18n import in_language
from mdvrp_xl.model.inputs import AbsenceInput, CustomerInput, PlaceInput, SettingsInput, TeamInput, TravelInput
from mdvrp_xl.model.result import PlanResult, SlotsResult

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def plan_workbook(
    path: str | PathLike[str],
    output: str | PathLike[str] | None = None,
    *,
    method: Literal["best", "paper"] | None = None,
    assignment: Literal["free", "depot", "team"] | None = None,
    effort: Literal["quick", "normal", "thorough"] | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    skip_bad_rows: bool | None = None,
    prove: bool | None = None,
) -> PlanResult:
    """Does what `mdvrp-xl run` does, and returns what its `--json` writes. None leaves a choice to the Settings tab."""
    from mdvrp_xl.app.run import run_workbook
    from mdvrp_xl.presentation.plan_result import as_result
    from mdvrp_xl.workbook.door import in_language_of

    overrides = {
        "method": method,
        "assignment": assignment,
        "effort": effort,
        "seed": seed,
        "time_limit": time_limit,
        "threads": threads,
        "skip_bad_rows": skip_bad_rows,
        "prove": prove,
    }
    with in_language_of(Path(path)):
        saved = run_workbook(Path(path), None if output is None else Path(output), overrides)
        return as_result(saved.report, saved.path)


def find_slots(path: str | PathLike[str], customer: str | int) -> SlotsResult:
    """Does what `mdvrp-xl slots` does, and returns what its `--json` writes. The workbook is not changed."""
    from mdvrp_xl.app import find_slot
    from mdvrp_xl.presentation.slots import slots_result
    from mdvrp_xl.workbook.door import in_language_of

    with in_language_of(Path(path)):
        return slots_result(find_slot.find_slots(Path(path), str(customer)))


def book_slot(
    path: str | PathLike[str],
    customer: str | int,
    slot: Mapping[str, object],
    output: str | PathLike[str] | None = None,
    *,
    move: bool = False,
) -> SlotsResult:
    """Does what `mdvrp-xl slots --book` does. `slot` has a date, earliest and latest, as `find_slots` gives."""
    from mdvrp_xl.app import booking
    from mdvrp_xl.presentation.slots import slots_result
    from mdvrp_xl.workbook.door import in_language_of

    with in_language_of(Path(path)):
        day, hours = str(slot["date"]), f"{slot['earliest']}-{slot['latest']}"
        target = None if output is None else Path(output)
        return slots_result(booking.book_slot(Path(path), str(customer), day, hours, target, move=move), is_booked=True)


def plan_day(
    *,
    customers: Iterable[CustomerInput],
    depots: Iterable[PlaceInput],
    teams: Iterable[TeamInput],
    places: Iterable[PlaceInput] | None = None,
    absences: Iterable[AbsenceInput] | None = None,
    travel_minutes: TravelInput | None = None,
    distances_km: TravelInput | None = None,
    settings: SettingsInput | None = None,
) -> PlanResult:
    """Plans the day that a workbook with these tabs would describe, with the same checks and without a file.

    Keys are the columns and settings in snake_case, such as `service_min`. A matrix is `(labels, table)` or
    `{from: {to: number}}`, where `inf` is no road. The setting `road_source` finds the travel times that are not given.
    """
    from mdvrp_xl.app import solve
    from mdvrp_xl.app.stated_day import day_from_arguments
    from mdvrp_xl.presentation.plan_result import as_result

    lists = {"customers": customers, "depots": depots, "teams": teams, "places": places, "absences": absences}
    matrices = {"travel_minutes": travel_minutes, "distances_km": distances_km}
    day, outlook = day_from_arguments({**lists, **matrices, "settings": settings})
    with in_language(day.settings.language):
        return as_result(solve.plan_day(day, outlook=outlook))


def plan_arrays(
    travel_minutes: ArrayLike,
    service_minutes: ArrayLike,
    team_depots: Sequence[int],
    *,
    priority: ArrayLike | None = None,
    shift_minutes: float = 480,
    method: Literal["best", "paper"] = "best",
    effort: Literal["quick", "normal", "thorough"] = "normal",
    seed: int = 1,
    time_limit: float | None = None,
    threads: int | None = None,
) -> PlanResult:
    """Plans a day given as numbers. Shifts start at 08:00.

    `travel_minutes` is square, [from, to], with the depots first and then the customers; `inf` is no road.
    `service_minutes` and `priority` have one entry for each customer, and `team_depots` one for each team.
    In the result, a customer's, team's or depot's ID is its index among its kind, as text.
    """
    from mdvrp_xl.app import solve
    from mdvrp_xl.app.arrays import day_from_arrays
    from mdvrp_xl.presentation.plan_result import as_result

    choices = {"method": method, "effort": effort, "seed": seed, "time_limit": time_limit, "threads": threads}
    day = day_from_arrays(travel_minutes, service_minutes, team_depots, priority, shift_minutes, choices)
    return as_result(solve.plan_day(day))
