"""The body of a message, built once and written as both plain text and HTML. All text is escaped here."""

import re
from collections.abc import Iterator, Sequence
from html import escape

from mdvrp_xl.i18n import _, has_right_to_left_letters, is_right_to_left, language
from mdvrp_xl.presentation.style import BAND, BLUE, GREY, INK, NAVY, RULE, TEXT, WHITE, Style

_NUMBER = re.compile(r"\+?\(?\d[\d\s().\-/]*\d")
_FEWEST_DIGITS, _MOST_DIGITS = 6, 15
_FONT = "font-family:-apple-system,'Segoe UI',Roboto,Arial,sans-serif;font-size:16px;line-height:1.4"


def phone_numbers(text: str) -> Iterator[str]:
    """What can be dialled in a cell such as `+213 (0)37 20 00 00 / 0555 12 34 56`."""
    for found in _NUMBER.findall(text.replace("\n", ";")):
        halves = found.split("/")
        for typed in halves if all(len(_digits(half)) > _FEWEST_DIGITS for half in halves) else [found]:
            plus = "+" if typed.startswith("+") else ""
            digits = _digits(typed.replace("(0)", "") if plus else typed)
            if _FEWEST_DIGITS <= len(digits) <= _MOST_DIGITS:
                yield plus + digits


def _digits(text: str) -> str:
    return "".join(str(int(character)) for character in text if character.isdecimal())


class Body:
    """Collects the parts of a message.

    Styles are inline and the layout is tables, because mail programs understand little else.
    """

    def __init__(self, title: str) -> None:
        self.language, self._direction = language(), "rtl" if is_right_to_left() else "ltr"
        self._text: list[str] = []
        self._html: list[str] = []
        self._add(title, _line(title, f"font-size:22px;font-weight:bold;color:#{NAVY}"), "padding:4px 0 0")

    @property
    def text(self) -> str:
        return "\n\n".join(self._text) + "\n"

    @property
    def html(self) -> str:
        head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">'
        frame = f"{_FONT};color:#{INK};width:100%;max-width:600px;table-layout:fixed;overflow-wrap:anywhere"
        return (
            f'<!DOCTYPE html>\n<html lang="{self.language}" dir="{self._direction}"><head>{head}</head>'
            '<body style="margin:8px">\n'
            f'<table role="presentation" dir="{self._direction}" cellspacing="0" cellpadding="0" style="{frame}">\n'
            + "\n".join(self._html)
            + "\n</table></body></html>\n"
        )

    def heading(self, text: str) -> None:
        self._add(text, _line(text, f"font-size:18px;font-weight:bold;color:#{NAVY}"), "padding:14px 0 2px")

    def paragraph(self, text: str, style: Style = TEXT) -> None:
        self._add(text, _line(text, _ink(style)), "padding:2px 0 8px")

    def band(self, text: str) -> None:
        self._add(text, _line(text, f"color:#{GREY}"), f"padding:8px 10px;background:#{BAND}", ruled=True)

    def card(self, lines: Sequence[tuple[str, Style]], phone: str = "", link: str = "", fill: str = "") -> None:
        """Lines that belong together, with buttons to ring a number and to open a map."""
        plain = [text for text, style in lines if text] + [_("Phone: {number}", number=phone)] * bool(phone)
        html = [_line(text, _ink(style)) for text, style in lines if text]
        numbers = list(phone_numbers(phone))
        if len(numbers) == 1:
            buttons = [_button(phone, f"tel:{numbers[0]}")]
        else:
            html += [_line(phone, "")] if phone else []
            buttons = [_button(number, f"tel:{number}") for number in numbers]
        if link:  # Marks of direction next to a link would be taken for part of it.
            plain.append(f"{_('Map:')} {link}")
            buttons.append(_button(_("Map"), link))
        html += [f"<div>{' '.join(buttons)}</div>"] if buttons else []
        text = "\n".join(plain).replace("\n", "\n   ")
        self._add(text, "".join(html), "padding:10px" + (f";background:#{fill}" if fill else ""), ruled=True)

    def action(self, name: str, link: str, note: str) -> None:
        """One button, with a line on what it does."""
        html = f"<div>{_button(name, link)}</div>{_line(note, f'color:#{GREY};padding-top:6px')}"
        self._add(f"{name}: <{link}>\n{note}", html, "padding:8px 0")

    def _add(self, text: str, html: str, css: str, ruled: bool = False) -> None:
        rule = f";border-bottom:1px solid #{RULE}" if ruled else ""
        self._text.append(text)
        self._html.append(f'<tr><td style="{css}{rule}">{html}</td></tr>')


def _ink(style: Style) -> str:
    box = f";margin:4px 0;padding:8px 10px;background:#{style.fill}" if style.fill else ""
    return f"color:#{style.colour}{';font-weight:bold' * style.bold}{box}"


def _line(text: str, css: str) -> str:
    """Writes a text as HTML.

    One in another script than the message's keeps its own order, but stays on the side where the rest is.
    """
    side, direction = "left", "auto"
    if is_right_to_left():
        side, direction = "right", "rtl" if has_right_to_left_letters(text) or "\u200f" in text else "ltr"
    lines = "<br>".join(map(escape, text.splitlines()))
    return f'<div dir="{direction}" style="text-align:{side};{css}">{lines}</div>'


def _button(text: str, link: str) -> str:
    css = (
        f"display:inline-block;margin:8px 3px 0;padding:10px 16px;border:1px solid #{BLUE};"
        f"border-radius:6px;color:#{BLUE};background:#{WHITE};text-decoration:none"
    )
    direction = "rtl" if has_right_to_left_letters(text) and not link.startswith("tel:") else "ltr"
    return f'<a dir="{direction}" href="{escape(link)}" style="{css}">{escape(text)}</a>'
