"""What `plan_day` takes. Each key is a column or a setting of the workbook in snake_case, and None is a blank cell."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, time, timedelta
from typing import TYPE_CHECKING, Literal, Required, TypedDict

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_Id = str | int
_Clock = time | str
_Date = date | str
_Duration = float | timedelta  # a number has the unit that ends the key

# The labels and a square table, or a mapping of mappings. Both are [from][to].
TravelInput = tuple[Sequence[_Id], "ArrayLike"] | Mapping[str, Mapping[str, float]] | Mapping[int, Mapping[int, float]]

# docs/make_tables.py writes the rest from the schema.

AbsenceInput = TypedDict("AbsenceInput", {"team": _Id | None, "from": Required[_Date], "to": _Date | None}, total=False)


class PlaceInput(TypedDict, total=False):
    """A row of Depots or of Places."""

    id: Required[_Id]
    name: str | None
    latitude: float | None
    longitude: float | None
    coordinates: tuple[float, float] | str | None
    place: _Id | None
    address: str | None
    town: str | None
    postcode: str | None
    located: Literal["house", "street", "town"] | None


class CustomerInput(PlaceInput, total=False):
    """A row of Customers."""

    phone: str | None
    service_min: _Duration | None
    priority: bool | None
    reported: _Date | None
    due: _Date | None
    depot: _Id | None
    team: _Id | None
    locked: bool | None
    earliest: _Clock | None
    latest: _Clock | None
    windows: Sequence[tuple[_Clock, _Clock]] | str | None
    skills: Collection[str] | None
    load: float | None
    status: Literal["Open", "Started", "Done", "Failed", "Cancelled", "On hold"] | None
    notes: str | None
    type: str | None
    visit_date: _Date | None
    available_from: _Date | None
    commitment_hours: _Duration | None
    important: bool | None
    asap: bool | None
    after: _Id | None
    gap_hours: _Duration | None
    teams_needed: int | None


class TeamInput(TypedDict, total=False):
    """A row of Teams."""

    id: Required[_Id]
    depot: Required[_Id]
    name: str | None
    available: bool | None
    start: _Clock | None
    end: _Clock | None
    skills: Collection[str] | None
    capacity: float | None
    off_until: _Date | None
    start_at: _Id | None
    end_at: _Id | None
    break_min: _Duration | None
    break_earliest: _Clock | None
    break_latest: _Clock | None
    overtime_min: _Duration | None
    max_jobs: int | None


class SettingsInput(TypedDict, total=False):
    """The Settings tab."""

    language: str | None
    plan_date: _Date | None
    day_start: _Clock | None
    day_end: _Clock | None
    default_service_min: _Duration | None
    break_min: _Duration | None
    break_earliest: _Clock | None
    break_latest: _Clock | None
    break_may_interrupt_jobs_over_min: _Duration | None
    working_days: Collection[str] | None
    commitment_hours: _Duration | None
    commitment_counts: Literal["all hours", "working hours"] | None
    time_zone: str | None
    assignment: Literal["free", "depot", "team"] | None
    effort: Literal["quick", "normal", "thorough"] | None
    days_ahead: int | None
    appointments_first: bool | None
    delay_protection: Literal["none", "light", "firm"] | None
    job_time_spread: float | None
    travel_time_spread: float | None
    even_workloads: bool | None
    priority_early: bool | None
    what_ifs: bool | None
    skip_bad_rows: bool | None
    road_source: str | None
    travel_factor: float | None
    same_place_travel_min: _Duration | None
    stop_time_min: _Duration | None
    method: Literal["best", "paper"] | None
    seed: int | None
    time_limit_s: _Duration | None
    threads: int | None
    cluster_radius: float | None
    cluster_radius_factor: float | None
    cluster_minimum_size: int | None
    noise_voters: int | None
    overload_tolerance: float | None
    swap_gain: float | None
    trail_weight: float | None
    visibility_weight: float | None
    evaporation: float | None
    deposit: float | None
    ants: int | None
    ant_iterations: int | None
    best_probability: float | None
    smoothing: float | None
    priority_construction: bool | None
    priority_selection: bool | None
    priority_repair: bool | None
    boundary_ratio: float | None
    boundary_gap_min: _Duration | None
    relocate_iterations: int | None
    relocate_patience: int | None
    relocate_refresh: int | None
    relocate_shortlist: int | None
    date_order: Literal["day first", "month first"] | None
