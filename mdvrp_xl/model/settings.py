"""Everything that the Settings tab and the flags can choose. Times are whole seconds.

A setting is declared here and nowhere else. Its row on the tab, the texts to translate, its line in the manual and its
key in `plan_day` follow from it; docs/make_tables.py writes the last two.
"""

from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from mdvrp_xl.model.problem import Assignment
from mdvrp_xl.model.units import HOUR, MINUTE

Method = Literal["best", "paper"]
Effort = Literal["quick", "normal", "thorough"]
Protection = Literal["none", "light", "firm"]
UnreportedJobs = Literal["ask", "done", "open"]
LeavingTickets = Literal["ask", "closed"]
CommitmentCounts = Literal["all hours", "working hours"]
ManagersGet = Literal["results", "workbook"]

# What a cell holds, and so how it is parsed, formatted and checked.
Kind = Literal[
    "id",  # text that identifies something; a template formats it as text, to keep leading zeros
    "text",
    "skills",  # words separated by commas
    "yes_no",
    "choice",
    "number",
    "integer",
    "latitude",
    "longitude",
    "position",  # latitude and longitude in one cell
    "minutes",  # a duration; a bare number is minutes
    "hours",
    "seconds",
    "clock",
    "date",
    "moment",  # a date, with or without a time of day
    "weekdays",
    "interval",  # so many days, weeks, months or years
    "windows",  # from one time of day to another
    "zone",  # an IANA time zone
    "language",
]

# `plan_day` and `plan_arrays` plan the numbers as they are given, unless the caller asks for these rules.
FOR_PLAIN_DATA: dict[str, Any] = {
    "appointments_first": False,
    "days_ahead": 1,
    "delay_protection": "none",
    "break_interrupts_over": None,
}


@dataclass(frozen=True)
class Setting:
    """A row of the Settings tab."""

    group: str
    label: str
    kind: Kind
    help: str
    synonyms: tuple[str, ...] = ()
    none: str = ""  # the word for None, where a blank means something else
    in_api: bool = True  # as a key of `plan_day`
    # The schema fills in the rest, from the declaration's name, default and type.
    field: str = ""  # of Settings; 'paper.x' is a field of PaperParameters
    default: str = ""  # as shown, and valid as a value; '' where the help says what a blank means
    choices: tuple[str, ...] = ()


def _setting(
    group: str,
    default: object,
    label: str,
    kind: Kind,
    help: str,
    *,
    also: str = "",
    none: str = "",
    in_api: bool = True,
    **bounds: Any,
) -> Any:
    """Declares a field and its row. `also` has the synonyms, separated by commas, and `bounds` are pydantic's."""
    info: Any = Field(default, **bounds)
    info.metadata.append(Setting(group, label, kind, help, tuple(filter(None, also.split(", "))), none, in_api))
    return info


_GROUPS = "The day", "Planning", "Travel", "Mail", "The search", "The paper's parameters"
_day, _planning, _travel, _mail, _search, _paper = (partial(_setting, group) for group in _GROUPS)


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


# fmt: off
class PaperParameters(_Frozen):
    """The three stages' parameters, with the paper's values."""

    cluster_radius: float | None = _paper(None, "Cluster radius", "number",
        "DBSCAN's epsilon, in km, or in minutes without Distances. Blank derives it from the data.", gt=0)
    cluster_radius_factor: float = _paper(1.0, "Cluster radius factor", "number", "Multiplies the cluster radius.",
        gt=0)
    cluster_min_size: int = _paper(2, "Cluster minimum size", "integer", "DBSCAN's minPts.", ge=1)
    noise_voters: int = _paper(3, "Noise voters", "integer",
        "How many neighbours vote on a customer outside all clusters (k).", ge=1)
    overload_tolerance: float = _paper(0.20, "Overload tolerance", "number",
        "How far a depot may be over its share before it is rebalanced (delta).", ge=0)
    swap_gain: float = _paper(0.20, "Swap gain", "number",
        "How much closer another depot must be to take a customer over.", ge=0, le=1)
    trail_weight: float = _paper(1.0, "Trail weight", "number", "The weight of the pheromone trail (alpha).", ge=0,
        le=10)
    visibility_weight: float = _paper(2.0, "Visibility weight", "number", "The weight of the savings (beta).", ge=0,
        le=10)
    evaporation: float = _paper(0.02, "Evaporation", "number",
        "The share of the trail that is lost in each iteration (rho).", gt=0, lt=1)
    deposit: float = _paper(100.0, "Deposit", "number", "The pheromone that the best ant lays (Q).", gt=0)
    ants: int | None = _paper(None, "Ants", "integer", "Ants for each depot. Blank means one for each customer.", ge=1)
    ant_iterations: int = _paper(100, "Ant iterations", "integer", "Iterations of the ant colony.", ge=1)
    best_probability: float = _paper(0.05, "Best probability", "number", "Sets the lower bound of the trail (p_best).",
        gt=0, lt=1)
    smoothing: float = _paper(0.3, "Smoothing", "number", "How far trails are raised when the colony stagnates.", ge=0,
        le=1)
    priority_construction: bool = _paper(True, "Priority construction", "yes_no",
        "Ants place priority customers first.")
    priority_selection: bool = _paper(True, "Priority selection", "yes_no",
        "Ants' plans are ranked by priority customers served first.")
    priority_repair: bool = _paper(True, "Priority repair", "yes_no", "Repair inserts priority customers first.")
    boundary_ratio: float = _paper(1.25, "Boundary ratio", "number",
        "A customer is on a boundary if another depot is within this ratio of its own (theta).", ge=1)
    boundary_gap: int = _paper(5 * MINUTE, "Boundary gap (min)", "minutes",
        "The boundary test's threshold in minutes (Delta_min).", ge=0)
    relocate_iterations: int = _paper(500, "Relocate iterations", "integer",
        "The most iterations of Boundary Relocate.", ge=0)
    relocate_patience: int = _paper(50, "Relocate patience", "integer",
        "Boundary Relocate stops after this many iterations with no gain.", ge=1)
    relocate_refresh: int = _paper(10, "Relocate refresh", "integer",
        "Iterations between updates of the boundary customers.", ge=1)
    relocate_shortlist: int = _paper(5, "Relocate shortlist", "integer",
        "How many of the most promising moves are tried in full.", ge=1)


class Settings(_Frozen):
    """The settings in the order of the tab, everyday ones first. Monday is 0, and a language is its code."""

    language: str = _day("en", "Language", "language",
        "For results, messages and mail: English, Français or العربية. A team may have its own, on Teams.")
    plan_date: date | None = _day(None, "Plan date", "date", "The day to plan. Blank means today.",
        also="Date, Date du plan, Date de planification")
    day_start: int = _day(8 * HOUR, "Day start", "clock", "The start of the shift, for teams with no Start.",
        also="Start, Shift start, Start time, Début de journée, Heure de début, Début")
    day_end: int = _day(16 * HOUR, "Day end", "clock", "The end of the shift, for teams with no End.",
        also="End, Shift end, End time, Fin de journée, Heure de fin, Fin")
    default_service: int | None = _day(None, "Default service (min)", "minutes",
        "Minutes of work for customers with no Service. If this is blank, each customer needs its own.", ge=0,
        also="Default service time, Service, Service time, Durée par défaut, Service par défaut")
    break_length: int = _day(0, "Break (min)", "minutes", "The length of each team's break. 0 means none.", ge=0,
        also="Break length, Break duration, Lunch, Lunch break, Pause, Durée de la pause")
    break_earliest: int | None = _day(None, "Break earliest", "clock",
        "The break begins at this time or later. Blank means 12:00.", also="Pause au plus tôt")
    break_latest: int | None = _day(None, "Break latest", "clock",
        "The break begins by this time. Blank means 90 minutes after Break earliest.", also="Pause au plus tard")
    break_interrupts_over: int | None = _day(2 * HOUR, "Break may interrupt jobs over (min)", "minutes",
        "The break may be taken on site, during a job that is longer than this. Type never to forbid it.", ge=0,
        none="never")
    working_days: frozenset[int] = _day(frozenset(range(5)), "Working days", "weekdays",
        "For example Sun-Thu, or Mon, Tue, Thu. Holidays go on the Absences tab.",
        also="Workdays, Jours ouvrés, Jours ouvrables, Jours travaillés")
    commitment_hours: int = _day(48, "Commitment (hours)", "hours",
        "A job with no Due date is due this long after it was Reported.", ge=0, also="Engagement, Délai")
    commitment_counts: CommitmentCounts = _day("all hours", "Commitment counts", "choice",
        "With working hours, a commitment runs only from Day start to Day end on working days.")
    time_zone: str = _day("", "Time zone", "zone",
        "That of all times, such as Europe/Paris. It says when the clocks change. Blank means the computer's.",
        also="Fuseau horaire, Fuseau")
    history_days: int = _day(90, "History (days)", "integer", "How long closed visits stay on the Visit history tab.",
        ge=1, le=3650, in_api=False, also="Keep history, History days, Historique")
    unreported_jobs: UnreportedJobs = _day("ask", "Unreported jobs", "choice",
        "For planned jobs with no report: ask lists them, done closes them, and open plans them again.", in_api=False)
    leaving_tickets: LeavingTickets = _day("ask", "Tickets that leave the export", "choice",
        "For those that were not yet visited: ask lists them, and closed closes them.", in_api=False)

    assignment: Assignment = _planning("free", "Assignment", "choice",
        "free lets any team serve any customer. depot and team keep customers with their usual one.",
        also="Affectation")
    effort: Effort = _planning("normal", "Effort", "choice", "How long to search for a better plan.")
    days_ahead: int = _planning(5, "Days ahead", "integer",
        "How many working days a plan looks at, today included. Only today is sent. 1 plans today alone.", ge=1, le=10)
    slots: tuple[tuple[int, int], ...] | None = _planning(None, "Slots", "windows",
        "The hours that Find a slot offers a caller, such as 08:00-12:00, 12:00-16:00. Blank means the two halves of "
        "the day.", in_api=False)
    appointments_first: bool = _planning(True, "Appointments first", "yes_no",
        "Jobs with a window or a Visit date come straight after priority ones.", also="Rendez-vous en premier")
    delay_protection: Protection = _planning("firm", "Delay protection", "choice",
        "light spends spare minutes on safety, and serves as many as none. firm also leaves out a regular job "
        "where a priority job or an appointment is still at real risk.", also="Protection contre les retards")
    job_spread: float = _planning(30, "Job time spread (%)", "number",
        "How much the time of a job varies: the standard deviation over the mean.", ge=0, le=200)
    travel_spread: float = _planning(20, "Travel time spread (%)", "number", "The same for a drive.", ge=0, le=200)
    even_workloads: bool = _planning(False, "Even workloads", "yes_no",
        "Share the work more evenly among teams. It never costs a served customer.",
        also="Balance workloads, Équilibrer les charges")
    priority_early: bool = _planning(False, "Priority early", "yes_no",
        "Visit priority customers as early as possible. It never costs a served customer.", also="Priorités en premier")
    what_ifs: bool = _planning(True, "What-ifs", "yes_no",
        "When customers are left over, work out what overtime or one more team would bring.")
    skip_bad_rows: bool = _planning(False, "Skip bad rows", "yes_no",
        "Plan the good Customers rows and list the faulty ones as unserved, rather than stop.",
        also="Ignorer les lignes erronées")

    road_source: str = _travel("", "Road source", "text",
        "Where missing travel times come from: a map file (.osm.pbf), the address of your OSRM server, or the word "
        "estimate. If this is blank, a missing time is an error.", also="Source des trajets")
    travel_factor: float = _travel(1.0, "Travel factor", "number",
        "Travel times are multiplied by this. 1.2 allows 20% more.", gt=0, le=10,
        also="Safety factor, Coefficient de trajet")
    same_place_travel: int = _travel(0, "Same place travel (min)", "minutes",
        "Minutes between two customers who share a Place.", ge=0, also="Trajet même lieu")
    stop_time: int = _travel(0, "Stop time (min)", "minutes", "Parking and walking, once for each place visited.", ge=0,
        also="Parking time, Temps d'arrêt")

    managers: str = _mail("", "Managers", "text", "Mail addresses that get the summary, separated by commas.",
        in_api=False, also="Manager, Responsables")
    managers_get: ManagersGet = _mail("results", "Managers get", "choice",
        "results attaches the result tabs alone. workbook attaches all your tabs, hidden ones too.", in_api=False)
    sender: str = _mail("", "Sender", "text", "The mail address that routes are sent from.", in_api=False,
        also="Expéditeur")
    print_columns: str = _mail("", "Print columns", "text",
        "Your own columns of Customers that the teams should see: their headers, separated by commas.", in_api=False)

    method: Method = _search("best", "Method", "choice",
        "paper runs the paper's three stages alone. best goes on to improve their plan.", also="Méthode")
    seed: int = _search(1, "Seed", "integer", "The same workbook and seed give the same plan.", ge=0,
        also="Random seed, Graine")
    time_limit: float | None = _search(None, "Time limit (s)", "seconds",
        "Seconds for the search. Blank lets Effort decide, which makes the plan repeatable.", gt=0,
        also="Limite de temps")
    threads: int | None = _search(None, "Threads", "integer", "How many processor cores to use. Blank means all.", ge=1)
    prove: bool | None = None  # a flag alone; None leaves it to the effort

    paper: PaperParameters = PaperParameters()

    @property
    def protection(self) -> Protection:
        """The paper's method keeps the paper's objective."""
        return "none" if self.method == "paper" else self.delay_protection

    @property
    def looks_ahead(self) -> bool:
        return self.days_ahead > 1 and self.method != "paper"

    @property
    def wants_proof(self) -> bool:
        return self.effort == "thorough" if self.prove is None else self.prove
# fmt: on
