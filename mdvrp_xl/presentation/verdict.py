"""Sentences about a plan, shared by the result tabs, the mail and the terminal."""

from datetime import date

from mdvrp_xl.i18n import _, date_text, has_right_to_left_letters, intact, listed, ngettext, pgettext
from mdvrp_xl.model.problem import Customer, Depot, Team
from mdvrp_xl.model.report import Kpis, Report
from mdvrp_xl.presentation.decisions import decisions
from mdvrp_xl.presentation.style import ALARM, CAUTION, GOOD, Style

_MOST_NAMES = 3


def long_date(day: date) -> str:
    return date_text(day, pgettext("date pattern", "EEEE d MMMM y"))


def named(thing: Team | Depot | Customer) -> str:
    if not thing.name or thing.name == thing.id:
        return thing.id
    return f"{intact(thing.id) if has_right_to_left_letters(thing.name) else thing.id} ({thing.name})"


def served_share(kpis: Kpis) -> str:
    return ngettext("{part} of {n} customer", "{part} of {n} customers", kpis.customers, part=kpis.served)


def verdict(report: Report, by_name: bool = False) -> str:
    """Sums up a plan, the worst news first. `by_name` gives a few names in place of IDs."""
    sentences = []
    if asked := list({it.key: it for it in report.day.inquiries if it.priority}.values()):
        who = listed((it.name or it.id for it in asked), _MOST_NAMES) if by_name else listed(it.id for it in asked)
        sentences.append(
            ngettext(
                "{n} priority job waits for an answer ({names}).",
                "{n} priority jobs wait for an answer ({names}).",
                len(asked),
                names=who,
            )
        )
    if held := [job for job in report.day.held if job.priority and job.hold.wait]:
        who = listed((it.name or it.id for it in held), _MOST_NAMES) if by_name else listed(it.id for it in held)
        sentences.append(
            ngettext(
                "{n} priority job waits for another job ({names}).",
                "{n} priority jobs wait for other jobs ({names}).",
                len(held),
                names=who,
            )
        )
    if not report.kpis.customers:
        return " ".join([*sentences, _("There are no customers to plan.")])
    if missed := [unserved for unserved in report.unserved if unserved.priority]:
        names = [unserved.job(report.day).name or unserved.id for unserved in missed]
        sentences.append(
            ngettext(
                "{n} priority customer NOT planned ({names}).",
                "{n} priority customers NOT planned ({names}).",
                len(missed),
                names=listed(names, _MOST_NAMES) if by_name else listed(unserved.id for unserved in missed),
            )
        )
    if report.violations:
        sentences.append(
            ngettext(
                "{n} rule broken, so the routes cannot be driven as they are.",
                "{n} rules broken, so the routes cannot be driven as they are.",
                len(report.violations),
            )
        )
    return " ".join([*sentences, _coverage(report.kpis, is_sound=not sentences)])


def _coverage(kpis: Kpis, is_sound: bool) -> str:
    share = served_share(kpis)
    if not is_sound:
        return _("{share} planned.", share=share)
    if not kpis.teams:
        return _("{share} planned: no team is available.", share=share)
    if not kpis.teams_used:
        return _("{share} planned: no team can take the work.", share=share)
    teams = ngettext("{n} team", "{n} teams", kpis.teams_used)
    if kpis.priority and kpis.served < kpis.customers:
        return ngettext(
            "{share} planned on {teams}, including the priority one.",
            "{share} planned on {teams}, including all {n} priority ones.",
            kpis.priority,
            share=share,
            teams=teams,
        )
    return _("{share} planned on {teams}.", share=share, teams=teams)


def verdict_style(report: Report) -> Style:
    """Colours the verdict. It is green only when nothing needs a decision."""
    to_decide = decisions(report)
    return ALARM if any(decision.grave for decision in to_decide) else CAUTION.but(bold=True) if to_decide else GOOD


def cautions(report: Report) -> list[str]:
    """What a reader of the verdict should know as well. The verdict itself tells the grave news."""
    return [decision.text for decision in decisions(report) if not decision.grave] + estimates(report)


def estimates(report: Report) -> list[str]:
    return [_("Travel times are estimates. Real roads may take longer.")] * report.rests_on_estimates


def urgent_shares(kpis: Kpis) -> list[tuple[str, int, int]]:
    """Gives for each kind of urgent customer a label, how many are planned, and of how many."""
    priority = _("Priority customers"), kpis.priority_served, kpis.priority
    return [priority, (_("Due today or overdue"), kpis.due_served, kpis.due)]
