"""A plan as scripts see it: the JSON of the command line, and the value of the Python API."""

from typing import TypedDict


class StopResult(TypedDict):
    customer: str
    arrive: str
    start: str
    leave: str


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


class HeldResult(TypedDict):
    customer: str
    reason: str
    date: str | None


class KpiResult(TypedDict):
    customers: int
    served: int
    priority: int
    priority_served: int
    due: int
    due_served: int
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
    kpis: KpiResult
    risk: RiskResult
    warnings: list[str]
    notes: dict[str, list[str]]
    estimated: bool
    workbook: str | None
