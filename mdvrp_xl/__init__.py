"""A daily planner for field-service teams that lives in Excel. The names here are the whole public API."""

from mdvrp_xl.api import book_slot, find_slots, plan_arrays, plan_day, plan_workbook
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.model.inputs import AbsenceInput, CustomerInput, PlaceInput, SettingsInput, TeamInput
from mdvrp_xl.model.result import PlanResult, SlotsResult

__all__ = [
    "AbsenceInput",
    "CustomerInput",
    "InputError",
    "PlaceInput",
    "PlanResult",
    "PlannerError",
    "SettingsInput",
    "SlotsResult",
    "TeamInput",
    "book_slot",
    "find_slots",
    "plan_arrays",
    "plan_day",
    "plan_workbook",
]
