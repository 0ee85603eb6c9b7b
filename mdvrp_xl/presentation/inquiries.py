"""The things to ask, in words."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from mdvrp_xl.i18n import N_, _, listed, ngettext
from mdvrp_xl.model.crew import members
from mdvrp_xl.model.inquiry import REPLIES, Inquiry, InquiryKind, Reply
from mdvrp_xl.model.team_report import VisitResult

REPLY_NAMES: dict[Reply, str] = {
    "done": N_("Done"),
    "already_done": N_("Already done"),
    "failed": N_("Failed"),
    "not_visited": N_("Not visited"),
    "cancelled": N_("Cancelled"),
    "open": N_("Open"),
    "closed": N_("Stays closed"),
    "ours": N_("Keep mine"),
    "theirs": N_("Take the export's"),
}


def grouped(inquiries: Sequence[Inquiry]) -> list[list[Inquiry]]:
    """The groups in the order of the list, each with its priority jobs first."""
    groups, kinds = defaultdict(list), list(REPLIES)
    for inquiry in sorted(inquiries, key=lambda inquiry: not inquiry.priority):
        groups[inquiry.group].append(inquiry)
    names = sorted(groups, key=lambda name: (kinds.index(name[0]), _t2_before_t10(name[1]), str(name[2])))
    return [groups[name] for name in names]


def _t2_before_t10(team: str) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(9), team)


def group_title(group: Sequence[Inquiry]) -> str:
    first = group[0]
    teams = listed(members(first.team or "?"))
    return {
        "disputed": _("The reports of {teams} on {date} disagree. What became of these?", teams=teams, date=first.day),
        "unconfirmed": _("Ask {team}: what became of these on {date}?", team=teams, date=first.day),
        "rebook": _("These appointments failed. Type a new one in Customers, or choose Open for any time."),
        "gone": _("The export no longer lists these. What became of them?"),
        "conflict": _("You and the export have both changed these. Which is right?"),
        "older": _("An older export was imported after a newer one. Which is right?"),
        "lagging": _("Closed here, but still open in the export. Close them there, or choose Open for another visit."),
    }[first.kind]


def what_is_known(inquiry: Inquiry) -> str:
    header, ours, theirs = inquiry.values
    match inquiry.kind:
        case "conflict" | "older":
            blank = _("(blank)")
            return _(
                "{column}: {ours} here, {theirs} in the export",
                column=header,
                ours=ours or blank,
                theirs=theirs or blank,
            )
        case "disputed":
            return "\n".join(_report_text(*report) for report in inquiry.reports)
        case "gone":
            return _("Gone since {date}", date=inquiry.day)
        case "lagging":
            return _("Closed on {date}", date=inquiry.day)
    said = [_('The team said: "{remark}"', remark=inquiry.remark)] if inquiry.remark else []
    when = [_("It was for {date}.", date=inquiry.day)] if inquiry.kind == "rebook" else []
    booked = [_("Now booked for {date}.", date=inquiry.booked)] if inquiry.booked else []
    return " ".join(booked + when + said) or _("No report")


def _report_text(team: str, word: VisitResult, remark: str) -> str:
    said = [] if word == "unclear" else [_(REPLY_NAMES["not_visited" if word == "open" else word])]
    return _("{team}: {counts}.", team=team, counts=listed(filter(None, (*said, remark.removesuffix(".")))))


def counted(kind: InquiryKind, n: int) -> str:
    match kind:
        case "disputed":
            return ngettext("{n} job has reports that disagree", "{n} jobs have reports that disagree", n)
        case "unconfirmed":
            return ngettext(
                "{n} job of an earlier plan is not confirmed", "{n} jobs of earlier plans are not confirmed", n
            )
        case "rebook":
            return ngettext("{n} appointment must be booked again", "{n} appointments must be booked again", n)
        case "gone":
            return ngettext("{n} job is gone from the export", "{n} jobs are gone from the export", n)
        case "lagging":
            return ngettext(
                "{n} closed job is still open in the export", "{n} closed jobs are still open in the export", n
            )
    return ngettext("{n} value differs from the export's", "{n} values differ from the export's", n)


def by_kind(inquiries: Sequence[Inquiry]) -> dict[InquiryKind, list[Inquiry]]:
    kinds = defaultdict[InquiryKind, list[Inquiry]](list)
    for inquiry in (inquiry for group in grouped(inquiries) for inquiry in group):
        kinds["conflict" if inquiry.kind == "older" else inquiry.kind].append(inquiry)
    return kinds


def inquiry_lines(inquiries: Sequence[Inquiry], tab: str) -> Iterator[str]:
    """Names the jobs to ask about, in a line for each kind."""
    for kind, own in by_kind(inquiries).items():
        own = sorted(own, key=lambda inquiry: not inquiry.priority)
        names = dict.fromkeys(_("{job} (priority)", job=it.id) if it.priority else it.id for it in own)
        yield _("{kind}: {jobs}.", kind=counted(kind, len(own)), jobs=listed(names, 12))
    if inquiries:
        yield _("Answer on the tab {tab}.", tab=tab)
