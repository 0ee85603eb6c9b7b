"""Reads a message that a mail program has saved: .eml, Outlook's .msg, or text."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from email import message_from_bytes, policy
from email.message import MIMEPart
from email.utils import getaddresses, parsedate_to_datetime
from html.parser import HTMLParser

from mdvrp_xl.intake.plain_text import decode

_BLOCKS = {"br", "div", "p", "tr", "li", "blockquote", "hr", "h1", "h2", "h3", "pre"}
_FROM = re.compile(r"\s*(?:From|De|من)\s*:(.*)")


@dataclass(frozen=True)
class SavedMail:
    """What matters of a message, whichever form it was saved in."""

    text: str  # Quoted lines start with >.
    subject: str = ""
    senders: tuple[str, ...] = ()
    written: datetime | None = None
    attachments: tuple[tuple[str, bytes], ...] = ()  # with their names


def from_eml(data: bytes) -> list[SavedMail]:
    """The message, and any that it forwards as attachments."""
    whole = message_from_bytes(data.removeprefix(b"\xef\xbb\xbf"), policy=policy.default)
    inner = [part.get_payload(0) for part in whole.walk() if part.get_content_type() == "message/rfc822"]
    return [_from_mime(message) for message in (whole, *inner) if isinstance(message, MIMEPart)]


def from_msg(data: bytes) -> SavedMail:
    import oxmsg

    message = oxmsg.Message.load(data)
    files = tuple((it.file_name or "", it.file_bytes or b"") for it in message.attachments if it.attached_by_value)
    text = message.body or html_text(message.html_body or "")
    return SavedMail(text, message.subject, _addresses(message.sender or ""), _zoned(message.sent_date), files)


def from_text(data: bytes, encoding: str | None = None) -> SavedMail:
    """A message that was saved as text. Mail programs put the sender in the first line."""
    text = decode(data, encoding)[0]
    return SavedMail(text, senders=_addresses(found[1]) if (found := _FROM.match(text)) else ())


def html_text(html: str) -> str:
    parser = _HtmlText()
    parser.feed(html)
    parser.close()
    return "\n".join([*parser.lines, *parser.links])


def _from_mime(message: MIMEPart) -> SavedMail:
    texts: dict[str, list[str]] = {"text/plain": [], "text/html": []}
    files = []
    for part in _own_parts(message):
        data = part.get_payload(decode=True)
        if isinstance(data, bytes) and part.get_content_type() in texts:
            texts[part.get_content_type()].append(_part_text(part, data))
        elif isinstance(data, bytes):
            files.append((part.get_filename() or "", data))
    text = "\n".join(texts["text/plain"])
    written = None
    with suppress(ValueError, TypeError):
        written = _zoned(parsedate_to_datetime(str(message["Date"])))
    text = text if text.strip() else html_text("".join(texts["text/html"]))
    senders = _addresses(str(message["From"] or ""))
    return SavedMail(text, str(message["Subject"] or ""), senders, written, tuple(files))


def _own_parts(part: MIMEPart) -> list[MIMEPart]:
    if part.get_content_maintype() != "multipart":
        return [part]
    return [own for child in part.get_payload() if isinstance(child, MIMEPart) for own in _own_parts(child)]


def _part_text(part: MIMEPart, data: bytes) -> str:
    try:
        text = data.decode(part.get_content_charset("ascii").removesuffix("-i"))  # That only names a direction.
    except (LookupError, UnicodeError):  # The charset is often left out, or wrong.
        text = decode(data)[0]
    # Such a line break may fall within a word (RFC 3676).
    return re.sub(r"(?<!\]) \r?\n(?!>)", "", text) if str(part.get_param("delsp")).lower() == "yes" else text


def _addresses(text: str) -> tuple[str, ...]:
    found = [address for _name, address in getaddresses([text]) if "@" in address]
    return tuple(address.lower() for address in found or re.findall(r"<([^<>\s]+@[^<>\s]+)>", text))


def _zoned(moment: datetime | None) -> datetime | None:
    return moment and (moment if moment.tzinfo else moment.replace(tzinfo=UTC))


class _HtmlText(HTMLParser):
    """Collects the lines of an HTML message, with a > in front for each level of quoting."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[str] = []
        self.links: list[str] = []  # Ours names the day and the team.
        self._depth, self._is_hidden, self._is_in_line = 0, False, False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.lines += [""] * (tag == "br" and not self._is_in_line)
        self.links += [url for name, url in attrs if name == "href" and url and "?subject=" in url]
        self._turn(tag, 1)

    def handle_endtag(self, tag: str) -> None:
        self._turn(tag, -1)

    def handle_data(self, data: str) -> None:
        if self._is_hidden or not (self._is_in_line or data.strip()):
            return
        if not self._is_in_line:
            self.lines.append(">" * self._depth)
        self.lines[-1] += re.sub(r"\s+", " ", data)
        self._is_in_line = True

    def _turn(self, tag: str, step: int) -> None:
        self._is_in_line &= tag not in _BLOCKS
        self._is_hidden = step > 0 and tag in ("style", "script", "title")
        self._depth = max(0, self._depth + step * (tag == "blockquote"))
