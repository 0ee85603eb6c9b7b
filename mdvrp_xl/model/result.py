"""A plan as scripts see it: the JSON of the command line, and the value of the Python API."""

from typing import NotRequired, TypedDict


class StopResult(TypedDict):
    customer: str
    arrive: str
    start: str
    leave: str
    with_teams: NotRequired[list[str]]  # the others that start a job for several teams
    after: NotRequired[str]  # the job that it follows
    not_before: NotRequired[str]  # when the gap after that job ends
    urgent_for: NotRequired[str]  # the job that waits for it, and makes it urgent


class BreakResult(TypedDict):
    start: str
    end: str


class RouteResult(TypedDict):
    team: str
    depot: str
    start_at: str
    end_at: str  # an ID, or "last job"
    minutes: float
    km: float | None
    depart: str
    back: str
    overtime: float  # minutes
    pause: BreakResult | None
    stops: list[StopResult]


class UnservedResult(TypedDict):
    customer: str
    priority: bool
    reason: str
    proven: bool
    for_safety: bool
    message: str
    remedy: str
    urgent_for: NotRequired[str]


class HeldResult(TypedDict):
    customer: str
    reason: str
    date: str | None
    after: NotRequired[str]  # with the reason "after": the job that it waits for
    message: NotRequired[str]  # and why


class WindowResult(TypedDict):
    earliest: str | None
    latest: str | None


class CallResult(TypedDict):
    customer: str
    name: str
    phone: str
    old_window: WindowResult | None  # None is no visit, as in the next
    new_window: WindowResult | None


class ConfirmResult(TypedDict):
    customer: str
    name: str
    phone: str
    date: str
    windows: list[WindowResult]


class PencilledResult(TypedDict):
    customer: str
    team: str


class WeekDayResult(TypedDict):
    date: str
    free_minutes: float
    reserved_minutes: float
    jobs: list[PencilledResult]


class AtRiskResult(TypedDict):
    customer: str
    date: str
    reason: str
    remedy: str


class KpiResult(TypedDict):
    customers: int
    served: int
    priority: int
    priority_served: int
    due: int
    due_served: int
    deadlines_missed: int
    travel_minutes: float
    service_minutes: float
    total_minutes: float
    km: float | None
    most_servable: int | None


class RiskResult(TypedDict):
    priority_lost: float
    appointments_broken: float
    done: float


class PlanResult(TypedDict):
    routes: list[RouteResult]
    unserved: list[UnservedResult]
    held: list[HeldResult]
    to_phone: list[CallResult]
    to_confirm: list[ConfirmResult]
    week: list[WeekDayResult]
    at_risk: list[AtRiskResult]
    kpis: KpiResult
    risk: RiskResult
    warnings: list[str]
    notes: dict[str, list[str]]
    estimated: bool
    workbook: str | None


class SlotResult(TypedDict):
    date: str
    earliest: str
    latest: str
    added_minutes: float  # of driving
    late: bool


class SlotsResult(TypedDict):
    customer: str
    slots: list[SlotResult]  # the best first
    reason: str | None  # why there are none
    message: str
    booked: bool
    warnings: list[str]
