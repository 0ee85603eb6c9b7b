"""One message that is due, its form as mail, and addresses as people type them into a cell."""

import hashlib
import re
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import date
from email import policy
from email.message import EmailMessage

from mdvrp_xl.i18n import _, in_language
from mdvrp_xl.mail.body import Body
from mdvrp_xl.mail.revisions import Revision
from mdvrp_xl.model.calls import SentWindow
from mdvrp_xl.presentation.style import CAUTION

Addresses = tuple[str, ...]
_XLSX = ("application", "vnd.openxmlformats-officedocument.spreadsheetml.sheet")
_NOT_IN_FILE_NAMES = re.compile(r"[^\w -]")
_NOT_IN_HEADERS = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")
_NAME_LENGTH = 40
_WORD = r"[A-Za-z0-9#$&'*+/=^_`{|}~-]+"
_LABEL = r"[A-Za-z0-9](?:[A-Za-z0-9-]*[A-Za-z0-9])?"
_ADDRESS = re.compile(rf"{_WORD}(?:\.{_WORD})*@{_LABEL}(?:\.{_LABEL})+")
_WITH_NAME = re.compile(r'(?:"[^"]*"\s*|(?<![^\s,;])[^<>@,;"]*)?<([^<>]*)>')
_SEPARATORS = re.compile(r"[\s,;،؛\u200b-\u200f\u202a-\u202e\ufeff]+")  # with the unseen marks of pasted text
_LONGEST = 254


@dataclass(frozen=True)
class Message:
    team: str | None  # its ID, or None for the managers
    to: Addresses
    day: date
    topic: str
    revision: Revision
    body: Body
    attachment: Callable[[], bytes] | None = None
    without_maps: Callable[[], bytes] | None = None  # the attachment, for where the whole one is too large
    windows: tuple[SentWindow, ...] = ()  # those that are promised once it has gone out

    @property
    def who(self) -> str:
        return _("Managers") if self.team is None else self.team

    @property
    def subject(self) -> str:
        number = self.revision.number
        with in_language(self.body.language):
            text = _("Revision {number}: {subject}", number=number, subject=self.topic) if number else self.topic
        # Mail programs decode whatever looks like =?utf-8?q?...?=, line breaks included.
        return _NOT_IN_HEADERS.sub(" ", text).replace("=?", "= ?").strip()

    def file_stem(self, revision: int) -> str:
        """Names the message's files: safely on any system, apart for any two teams, and alike in any language."""
        name = "summary"
        if self.team is not None:
            safe = _NOT_IN_FILE_NAMES.sub("_", self.team)[:_NAME_LENGTH]
            mark = "" if safe == self.team else f"-{hashlib.sha256(self.team.encode()).hexdigest()[:6]}"
            name = f"route {safe}{mark}"
        return f"{self.day} {name}" + (f" (revision {revision})" if revision else "")

    def ever_smaller(self) -> Iterator["Message"]:
        """Yields the forms to try in turn: itself, with no maps, with no attachment.

        The text always holds the whole route.
        """
        yield self
        if self.without_maps:
            yield replace(self, attachment=self.without_maps)
        if self.attachment:
            body = deepcopy(self.body)
            with in_language(body.language):
                body.paragraph(_("The attachment was too large to send. Ask the office if you need it."), CAUTION)
            yield replace(self, body=body, attachment=None)

    def compose(self, sender: str) -> EmailMessage:
        message = EmailMessage(policy.SMTP)
        message["Subject"] = self.subject
        if sender:
            message["From"] = sender
        message["To"] = ", ".join(self.to)
        # Base64 comes through every relay, and through Outlook's opening of a draft, unchanged.
        message.set_content(self.body.text, cte="base64")
        message.add_alternative(self.body.html, subtype="html", cte="base64")
        if self.attachment:
            name = f"{self.file_stem(self.revision.number)}.xlsx"
            message.add_attachment(self.attachment(), maintype=_XLSX[0], subtype=_XLSX[1], filename=name)
        return message


def parse_addresses(text: str) -> tuple[str, ...]:
    """Takes `a@example.com; Name <b@example.com>`. Raises ValueError that quotes the first thing that is no address."""
    typed = filter(None, _SEPARATORS.split(_WITH_NAME.sub(r" \1 ", text)))
    return tuple({address.lower(): address for address in map(_checked, typed)}.values())


def _checked(typed: str) -> str:
    mailbox, at, domain = typed.removeprefix("mailto:").rpartition("@")
    try:
        address = f"{mailbox}{at}{domain.encode('idna').decode()}"
    except UnicodeError:
        address = ""
    if len(address) > _LONGEST or not _ADDRESS.fullmatch(address):
        raise ValueError(_('"{text}" is not a mail address', text=typed))
    return address
