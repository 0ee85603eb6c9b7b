"""Sentences for people go through these functions, whole and with named placeholders, so that gettext can find them.

Each file in `locale/` is a language. They are read as they are, so that a new one needs no other step.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from functools import cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path
from string import Formatter
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from babel import Locale

ENGLISH = "en"
CATALOGUES = Path(__file__).with_name("locale")

_language = ContextVar("language", default=ENGLISH)
_RIGHT_TO_LEFT_LETTER = re.compile("[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")
_PLAIN_NUMBER = re.compile(r"[\d.,]*")


@cache
def languages() -> tuple[str, ...]:
    return (ENGLISH, *sorted(file.stem for file in CATALOGUES.glob("*.po")))


def language() -> str:
    return _language.get()


@contextmanager
def in_language(code: str) -> Iterator[None]:
    """Speaks this language within the block. '' keeps the present language."""
    token = _language.set(code or language())
    try:
        yield
    finally:
        _language.reset(token)


@cache
def locale_of(code: str) -> "Locale":
    from babel import Locale

    return Locale.parse(code)


def language_name(code: str) -> str:
    """A language's name, as its own speakers write it."""
    return (locale_of(code).get_display_name() or code).capitalize()


def is_right_to_left() -> bool:
    return language() != ENGLISH and locale_of(language()).text_direction == "rtl"


def has_right_to_left_letters(text: str) -> bool:
    return not text.isascii() and bool(_RIGHT_TO_LEFT_LETTER.search(text))


@cache
def _catalogue(code: str) -> NullTranslations:
    """A language's messages. Babel compiles its .po file in memory, in a few hundredths of a second."""
    if code == ENGLISH:
        return NullTranslations()
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    compiled = BytesIO()
    with (CATALOGUES / f"{code}.po").open("rb") as file:
        write_mo(compiled, read_po(file))
    compiled.seek(0)
    return GNUTranslations(compiled)


def intact(text: str) -> str:
    """Keeps an ID, a time or a phone number in its own order inside a sentence that runs right to left.

    It uses an embedding, because older Windows fonts draw Unicode's newer isolates as boxes.
    """
    if not is_right_to_left() or _PLAIN_NUMBER.fullmatch(text) or has_right_to_left_letters(text) or "\u202a" in text:
        return text
    return f"\u200f\u202a{text}\u202c\u200f"


def number(value: float, spec: str = ",") -> str:
    """A number with the language's marks, and always with the digits 0 to 9. `spec` is that of `format`."""
    text = format(value, spec)
    if language() == ENGLISH:
        return text
    marks = locale_of(language()).number_symbols["latn"]
    return text.translate({ord(","): marks["group"], ord("."): marks["decimal"]})


class _Placeholders(Formatter):
    """Fills a translated message: numbers get the language's marks, and other values keep their direction."""

    def format_field(self, value: object, spec: str) -> str:
        return number(value, spec) if spec and isinstance(value, int | float) else intact(format(value, spec))


def _filled(message: str, values: dict[str, object]) -> str:
    return message.format(**values) if language() == ENGLISH else _Placeholders().vformat(message, (), values)


def _(message: str, /, **values: object) -> str:
    """The message in the present language, with its placeholders filled."""
    return _filled(_catalogue(language()).gettext(message), values)


def pgettext(context: str, message: str, /, **values: object) -> str:
    """Like `_`, for an English word that has two meanings, such as Start."""
    return _filled(_catalogue(language()).pgettext(context, message), values)


def ngettext(singular: str, plural: str, n: int, /, **values: object) -> str:
    """Like `_`, for a message with a count. `n` chooses the form, and fills the placeholder {n}."""
    return _filled(_catalogue(language()).ngettext(singular, plural, n), {"n": n, **values})


def N_(message: str) -> str:
    """Marks a constant for the catalogues. It goes through `_` when it is shown."""
    return message


@cache
def translations(message: str) -> tuple[str, ...]:
    """A message in every language but English, to recognise a word that was written under another Language."""
    return tuple(dict.fromkeys(_catalogue(code).gettext(message) for code in languages()[1:]))


def listed(items: Iterable[object], most: int = 8) -> str:
    """A list in words, such as 'a, b, c and 4 more'."""
    texts = [intact(str(item)) for item in items]
    shown, more = pgettext("between the items of a list", ", ").join(texts[:most]), len(texts) - most
    return ngettext("{items} and {n:,} more", "{items} and {n:,} more", more, items=shown) if more > 0 else shown


def in_a_line(facts: Iterable[str]) -> str:
    """Joins facts as 'a · b'.

    Arabic gets a comma: there the dot looks like a zero, and LibreOffice may print the words beside it overlapping.
    """
    return ("، " if is_right_to_left() else " · ").join(facts)


def date_text(day: date, pattern: str) -> str:
    """A date in the present language. `pattern` is one of Unicode's, such as 'd MMM y'."""
    from babel.dates import format_date

    return format_date(day, pattern, locale_of(language()))
