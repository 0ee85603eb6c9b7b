"""A day from plain numbers, checked as strictly as a workbook is."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import ValidationError

from mdvrp_xl.model.day import Day
from mdvrp_xl.model.errors import Diagnostic, InputError
from mdvrp_xl.model.problem import Customer, Depot, Problem, Team
from mdvrp_xl.model.settings import FOR_PLAIN_DATA, Settings
from mdvrp_xl.model.units import MINUTE, NO_ROAD, NO_ROAD_MINUTES, to_seconds


def day_from_arrays(
    travel_minutes: ArrayLike,
    service_minutes: ArrayLike,
    team_depots: Sequence[int],
    priority: ArrayLike | None,
    shift_minutes: float,
    choices: Mapping[str, object],
) -> Day:
    travel, service = _numbers("travel_minutes", travel_minutes, 2), _numbers("service_minutes", service_minutes, 1)
    homes = _numbers("team_depots", team_depots, 1)
    urgent = np.zeros(len(service)) if priority is None else _numbers("priority", priority, 1)
    depots = len(travel) - len(service)
    np.fill_diagonal(travel, 0)
    rules = {
        "travel_minutes must be square, with a row for each depot and then each customer.": (
            travel.shape[0] == travel.shape[1] and depots > 0
        ),
        "travel_minutes must hold no negative number and no nan. Use inf for no road.": (travel >= 0).all(),
        f"service_minutes must be from 0 to {NO_ROAD_MINUTES}.": ((service >= 0) & (service <= NO_ROAD_MINUTES)).all(),
        f"team_depots must be whole numbers from 0 to {depots - 1}.": np.isin(homes, range(depots)).all(),
        "priority must be true or false for each customer.": len(urgent) == len(service)
        and np.isin(urgent, (0, 1)).all(),
        f"shift_minutes must be above 0 and below {NO_ROAD_MINUTES}.": 0 < shift_minutes < NO_ROAD_MINUTES,
    }
    if not all(rules.values()):
        raise InputError(Diagnostic(rule) for rule, kept in rules.items() if not kept)
    settings = _settings(choices)
    start = settings.day_start
    problem = Problem(
        tuple(Depot(str(n)) for n in range(depots)),
        tuple(Team(str(n), int(home), start, start + to_seconds(shift_minutes)) for n, home in enumerate(homes)),
        tuple(Customer(str(n), to_seconds(service[n]), bool(urgent[n])) for n in range(len(service))),
        np.where(travel >= NO_ROAD_MINUTES, NO_ROAD, np.round(travel * MINUTE)).astype(np.int32),
    )
    return Day(problem, settings)


def _numbers(name: str, values: ArrayLike, dimensions: int) -> NDArray[np.float64]:
    complaint = f"{name} must be a {'table' if dimensions == 2 else 'list'} of numbers."
    try:
        array = np.array(values, float)
    except (TypeError, ValueError) as error:
        raise InputError(complaint) from error
    if array.ndim != dimensions:
        raise InputError(complaint)
    return array


def _settings(choices: Mapping[str, object]) -> Settings:
    try:
        return Settings.model_validate({**FOR_PLAIN_DATA, **choices})
    except ValidationError as error:
        raise InputError(Diagnostic(f"{fault['loc'][0]}: {fault['msg']}.") for fault in error.errors()) from error
