"""The Comparison tab: what an office gains over fixed zones."""

from collections.abc import Iterator, Mapping
from typing import Literal

from mdvrp_xl.i18n import _, ngettext
from mdvrp_xl.model.day import Day
from mdvrp_xl.model.report import Cell, FigureSheet, FigureTable, Heading, Kpis, Report
from mdvrp_xl.model.units import to_minutes
from mdvrp_xl.presentation.notes import customers_more, minutes_more, priority_more

COMPARISON = "Comparison"
Approach = Literal["team", "depot", "paper", "best"]


def approach_name(approach: Approach) -> str:
    fixed = {"team": _("Teams fixed"), "depot": _("Depots fixed")}
    return (fixed | {"paper": _("Paper's method"), "best": _("Best method")})[approach]


def comparison_sheet(day: Day, reports: Mapping[Approach, Report]) -> FigureSheet:
    headings = (
        *(Heading(_("Plan")), Heading(_("Served"), 0), Heading(_("Coverage (%)"), 1)),
        *(Heading(_("Priority coverage (%)"), 1), Heading(_("Travel and service (min)"), 0)),
        *(Heading(_("Travel per customer (min)"), 1), Heading(_("Teams used"), 0)),
    )
    rows = tuple(_row(approach_name(approach), report.kpis) for approach, report in reports.items())
    table = FigureTable(_("The same day, planned in each way"), headings, rows, (2, 3), _("Per cent served"))
    lines = [_gain(reports["best"].kpis, r.kpis, fixed) for fixed, r in reports.items() if fixed in ("team", "depot")]
    lines += _remarks(day)
    if any(report.rests_on_estimates for report in reports.values()):
        lines.append(_("Travel times are estimates."))
    return FigureSheet(
        COMPARISON, _("What free assignment gains on {date}", date=day.plan_date), tuple(lines), (table,)
    )


def _row(name: str, kpis: Kpis) -> tuple[Cell, ...]:
    return (
        name,
        kpis.served,
        100 * kpis.served / kpis.customers if kpis.customers else None,
        100 * kpis.priority_served / kpis.priority if kpis.priority else None,
        to_minutes(kpis.travel + kpis.service),
        to_minutes(kpis.travel / kpis.served) if kpis.served else None,
        kpis.teams_used,
    )


def _gain(best: Kpis, fixed: Kpis, approach: Approach) -> str:
    gain = customers_more(best.served - fixed.served) or _("as many customers")
    if urgent := priority_more(best.priority_served - fixed.priority_served):
        gain = _("{gain}, with {urgent}", gain=gain, urgent=urgent)
    elif best.served == fixed.served:
        minutes = minutes_more(round(to_minutes(best.travel + best.service - fixed.travel - fixed.service)))
        gain = _("{gain} in {time}", gain=gain, time=minutes or _("the same time"))
    return _("Against {fixed}, the best method serves {gain}.", fixed=approach_name(approach).lower(), gain=gain)


def _remarks(day: Day) -> Iterator[str]:
    no_team = [customer for customer in day.problem.customers if customer.team is None]
    yield _("Fixed teams and depots are planned by the best method too. Serving more takes more minutes in all.")
    if len(no_team) == len(day.problem.customers):
        yield _("Fixed teams are left out. To see them, fill in the Team column of Customers.")
    elif no_team:
        count = ngettext("{n} customer", "{n} customers", len(no_team))
        yield _("Without a usual team, and so fixed to a depot only: {customers}.", customers=count)
    if no_zone := sum(customer.depot is None for customer in no_team):
        count = ngettext("{n} customer", "{n} customers", no_zone)
        yield _("Without a usual depot, and so fixed to the nearest: {customers}.", customers=count)
