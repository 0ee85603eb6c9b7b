"""The "Report my day" link. It opens a reply with a line for each stop, which `reply_text` reads back."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from urllib.parse import quote

from mdvrp_xl.i18n import _
from mdvrp_xl.mail.message import parse_addresses
from mdvrp_xl.model.settings import Settings
from mdvrp_xl.model.stops import Stop
from mdvrp_xl.workbook.report_words import END, label

LONGEST_LINK = 1900  # Outlook and Windows cut a link at about 2,000 characters.
# The letters of an ID and of a name that a line may show, from the most helpful to the shortest.
_LENGTHS = ((30, 24), (30, 12), (30, 0), (16, 0), (8, 0), (0, 0))


def office_address(settings: Settings) -> str:
    """Returns where the teams' reports go: to Sender, else to the first of Managers, else nowhere."""
    for text in (settings.sender, settings.managers):
        with suppress(ValueError, IndexError):
            return parse_addresses(text)[0]
    return ""


def report_link(to: str, day: date, team: str, stops: Sequence[Stop]) -> str:
    heading = f"[{day} {label(team, 16)}]"
    how = _("After each stop write Done, Already done, Failed or Not visited. Example: Done 9:10-9:45, new cable")

    def link(shown: Sequence[Stop], id_length: int, name_length: int) -> str:
        lines = [how, "", heading, *(_line(stop, id_length, name_length) for stop in shown), END]
        lines += [_("Report the other stops on the attached sheet.")] * (len(shown) < len(stops))
        subject, body = (quote(text, safe="") for text in (f"{_('Report')} {heading}", "\r\n".join(lines)))
        return f"mailto:{quote(to, safe='@')}?subject={subject}&body={body}"

    whole = (link(stops, *lengths) for lengths in _LENGTHS)
    cut = (link(stops[:count], *_LENGTHS[-1]) for count in range(min(len(stops), 100), 0, -1))
    return next((url for urls in (whole, cut) for url in urls if len(url) <= LONGEST_LINK), link([], 0, 0))


def _line(stop: Stop, id_length: int, name_length: int) -> str:
    name = " ".join(re.findall(r"[\w'-]+", stop.customer.name))[:name_length]
    job = label(stop.customer.id, max(id_length, 7 * (len(quote(stop.customer.id, errors="ignore")) <= 7)))
    return f"[{stop.number}. {job} {name}".rstrip() + "] "
