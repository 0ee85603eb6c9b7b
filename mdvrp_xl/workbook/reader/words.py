"""Compares what people type with our words: headers, units and choices, in any of the languages."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import SequenceMatcher
from functools import cache, lru_cache
from itertools import accumulate

from mdvrp_xl.i18n import CATALOGUES, ENGLISH, languages
from mdvrp_xl.model.labels import INVISIBLE, key, words
from mdvrp_xl.model.units import DAY, HOUR, MINUTE
from mdvrp_xl.workbook.schema import HEADERS, Column, Setting
from mdvrp_xl.xlsx import NOT_XML

_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_LONGEST_DROP_DOWN = 255  # Excel's limit, in characters with the commas
# An entry with no context, short enough that no editor of catalogues wraps it.
_SHORT_ENTRY = re.compile(r'\n(?:msgctxt .*\n.*|msgid "([^"\\\n]{1,50})"\nmsgstr "([^"\\\n]+)"(?!\n"))')

SAME = 0.82  # a likeness from which one word is almost surely a slip for the other
SIMILAR = 0.72


def spellings(meanings: Mapping[object, str]) -> dict:
    """From {meaning: 'its, spellings'} to {key of a spelling: meaning}."""
    return {key(word): meaning for meaning, words in meanings.items() for word in words.split(",")}


def visible(text: str) -> str:
    """The form of an ID, which is the same after it has been written to a cell and read back."""
    if text.isascii() and text.isalnum():
        return text
    return " ".join(unicodedata.normalize("NFC", INVISIBLE.sub("", NOT_XML.sub(" ", text))).split())


# In seconds and in kilometres.
TIME_UNITS: dict[str, float] = spellings(
    {
        0.001: "ms, milliseconds",
        1: "s, sec, secs, second, seconds, seconde, secondes",
        MINUTE: "m, mn, min, mins, minute, minutes, د, دقيقة, دقائق",
        HOUR: "h, hr, hrs, hour, hours, heure, heures, ساعة, ساعات",
        DAY: "d, day, days, j, jour, jours, يوم, أيام",
    }
)
DISTANCE_UNITS: dict[str, float] = spellings(
    {
        0.001: "m, metre, metres, meter, meters",
        1: "km, kms, kilometre, kilometres, kilometer, kilometers",
        1.609344: "mi, mile, miles",
    }
)


@lru_cache(maxsize=4096)
def without_unit(text: str) -> str:
    """The key of a header less its brackets and any unit at the end: 'Service in hours' gives 'service'."""
    parts = words(_BRACKETS.sub(" ", text))
    if len(parts) > 1 and (parts[-1] in TIME_UNITS or parts[-1] in DISTANCE_UNITS or parts[-1] == "kg"):
        parts = parts[:-2] if len(parts) > 2 and parts[-2] in ("in", "en") else parts[:-1]
    return "".join(parts)


def header_unit(text: str, units: Mapping[str, float]) -> float | None:
    """The unit that a header names, in brackets or as its last word."""
    parts = words(re.sub("(?<=[a-z])(?=[A-Z])", " ", _BRACKETS.sub(" ", text)))
    return stated_unit(text, units) or (units.get(parts[-1]) if parts else None)


def stated_unit(text: str, units: Mapping[str, float]) -> float | None:
    """The unit that a title states. 'Times in hours' does; 'Times during working hours' does not."""
    for phrase in (text, *_BRACKETS.findall(text), *re.split("[,:;]| - ", text)[1:]):
        parts = words(phrase)
        pairs = zip(["", *parts], parts, strict=False)
        named = [word for before, word in pairs if before in ("in", "en", "unit", "units", "unite", "decimal")]
        for word in (*named, "".join(parts)):
            if word in units:
                return units[word]
    return None


def likeness(one: str, other: str) -> float:
    """Rates from 0 to 1 how alike two keys are. Swapped letters count as a slip."""
    if len(one) > 3 and sorted(one) == sorted(other):
        return 0.9
    return SequenceMatcher(None, one, other).ratio()


@cache
def _short_entries(code: str) -> dict[str, str]:
    """Reads the short entries of a catalogue. Every workbook is compared with them, and Babel would slow that."""
    return {} if code == ENGLISH else dict(_SHORT_ENTRY.findall((CATALOGUES / f"{code}.po").read_text("utf-8")))


def word_in(code: str, word: str) -> str:
    return _short_entries(code).get(word, word)


def in_any_language(word: str) -> tuple[str, ...]:
    """Gives a word in each language, English first."""
    return tuple(dict.fromkeys(word_in(code, word) for code in languages()))


def choices_in(code: str, field: Column | Setting) -> list[str]:
    """Gives the choices for a drop-down: as many as Excel takes. The names of tabs stay English."""
    shown = [word if field == HEADERS.column("tab") else word_in(code, word) for word in field.choices]
    ends = accumulate(len(word) + 1 for word in shown)
    return [word for word, end in zip(shown, ends, strict=True) if end - 1 <= _LONGEST_DROP_DOWN]


def width_for(column: Column, code: str) -> int:
    return max(column.width, len(word_in(code, column.header)) + 2)


def language_of(headers: Iterable[tuple[str, str]]) -> str:
    """The language that most headers are in, from pairs of ours and the one typed. English wins a tie."""
    typed = [(ours, without_unit(text)) for ours, text in headers]
    return max(languages(), key=lambda code: sum(without_unit(word_in(code, ours)) == text for ours, text in typed))
