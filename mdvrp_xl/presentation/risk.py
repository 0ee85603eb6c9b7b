"""What to expect of a plan in the field, in words."""

from mdvrp_xl.i18n import _, listed, number
from mdvrp_xl.model.notes import FirmNote
from mdvrp_xl.model.plan import Expected
from mdvrp_xl.model.report import Report
from mdvrp_xl.model.stops import Stop

_SMALLEST = 0.05  # Less than this rounds to nothing, and is within the simulation's own error.


def risk_texts(report: Report) -> dict[str, list[str]]:
    """The sentences under their title, or nothing if no job is planned."""
    if not report.kpis.served:
        return {}
    firm = [_firm(report, note.expected) for note in report.notes if isinstance(note, FirmNote)]
    return {_("What to expect"): [_expectation(report), *firm]}


def risk_mark(stop: Stop) -> str:
    marks = {
        "if_time_allows": _("Only if time allows"),
        "may_be_missed": _("At risk: time may run out"),
        "may_be_late": _("At risk: may be late"),
    }
    return marks[stop.mark] if stop.mark else ""


def _expectation(report: Report) -> str:
    settings, expected = report.day.settings, report.risk.expected
    done = _("about {done:,.0f} of {planned:,} planned jobs done", done=expected.done, planned=report.kpis.served)
    words = {"jobs": settings.job_spread, "drives": settings.travel_spread}
    outcome = _joined([done, *_losses(report, expected)])
    customers = report.day.problem.customers
    if any(u.priority or (u.customer is not None and customers[u.customer].has_window) for u in report.unserved):
        outcome = _("{outcome}, counting those not planned", outcome=outcome)
    return _(
        "If jobs vary by {jobs:g}% and drives by {drives:g}%, an average day ends with {outcome}.",
        outcome=outcome,
        **words,
    )


def _firm(report: Report, firm: Expected) -> str:
    now = report.risk.expected
    gains = now.priority_lost - firm.priority_lost, now.appointments_broken - firm.appointments_broken
    # A priority job comes before any appointment.
    if round(gains[0], 2) < _SMALLEST and (round(gains[1], 2) < _SMALLEST or gains[0] <= -_SMALLEST):
        return _("Setting Delay protection to firm would gain nothing today.")
    words = {"losses": _joined(_losses(report, firm)), "done": firm.done}
    if round(firm.done) < round(now.done):
        return _("With Delay protection set to firm, expect {losses}, but only about {done:,.0f} jobs done.", **words)
    return _("With Delay protection set to firm, expect {losses}, and about {done:,.0f} jobs done.", **words)


def _losses(report: Report, expected: Expected) -> list[str]:
    """Only of the kinds of promise that the day has."""
    losses, lost, broken = [], expected.priority_lost, expected.appointments_broken
    if report.kpis.priority:
        few = _("almost no priority job lost") if lost else _("no priority job lost")
        losses.append(few if lost < _SMALLEST else _("{count} priority jobs lost", count=_figure(lost)))
    if any(job.has_window for job in report.day.problem.customers):
        few = _("almost no appointment broken") if broken else _("no appointment broken")
        losses.append(few if broken < _SMALLEST else _("{count} appointments broken", count=_figure(broken)))
    return losses


def _figure(mean: float) -> str:
    return number(mean, ".2f" if mean < 1 else ",.1f")


def _joined(parts: list[str]) -> str:
    return _(" and ").join(filter(None, (listed(parts[:-1]), *parts[-1:])))
