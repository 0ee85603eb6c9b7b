"""Comparing what people type: headers, units, IDs."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from difflib import SequenceMatcher
from functools import lru_cache

from mdvrp_xl.model.units import DAY, HOUR, MINUTE
from mdvrp_xl.xlsx import NOT_XML

# Direction marks and zero-width characters come along, unseen, with pasted text.
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_ARABIC_MARKS = str.maketrans({"٫": ".", "٬": " ", "،": ",", "؛": ";", "−": "-", "’": "'"})

SAME = 0.82  # a likeness from which one word is almost surely a slip for the other
SIMILAR = 0.72


def spellings(meanings: Mapping[object, str]) -> dict:
    """From {meaning: 'its, spellings'} to {key of a spelling: meaning}."""
    return {key(word): meaning for meaning, words in meanings.items() for word in words.split(",")}


def plain(text: str) -> str:
    """Lower case with ordinary spaces and digits, and no accents or invisible marks."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", _INVISIBLE.sub("", text).translate(_ARABIC_MARKS))
        text = "".join(str(unicodedata.decimal(c, c)) for c in letters if not unicodedata.combining(c))
    return " ".join(text.casefold().split())


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", plain(text))


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """What is left when case, accents, spacing and punctuation do not matter."""
    return "".join(words(text))


def visible(text: str) -> str:
    """The form of an ID, which is the same after it has been written to a cell and read back."""
    if text.isascii() and text.isalnum():
        return text
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", NOT_XML.sub(" ", text))).split())


# In seconds and in kilometres.
TIME_UNITS: dict[str, float] = spellings(
    {
        0.001: "ms, milliseconds",
        1: "s, sec, secs, second, seconds, seconde, secondes",
        MINUTE: "m, mn, min, mins, minute, minutes, د, دقيقة, دقائق",
        HOUR: "h, hr, hrs, hour, hours, heure, heures, ساعة",
        DAY: "d, day, days, j, jour, jours",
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


def loose(label: str) -> str:
    """The form in which IDs match when they are not equal: 7, 7.0 and 007 are one, and so are ab and AB."""
    number = re.fullmatch(r"0*([0-9]+)(?:[.,]0)?", label)
    return number[1] if number else unicodedata.normalize("NFKC", label).casefold()


class Labels:
    """Finds an ID in a list: as typed if it is there, and otherwise loosely."""

    def __init__(self, labels: Iterable[str]) -> None:
        self._exact: dict[str, list[int]] = defaultdict(list)
        self._loose: dict[str, list[int]] = defaultdict(list)
        for index, label in enumerate(labels):
            self._exact[label].append(index)
            self._loose[loose(label)].append(index)

    def matches(self, label: str) -> list[int]:
        return self._exact.get(label) or self._loose.get(loose(label), [])

    def find(self, label: str) -> int | None:
        """The index of the one match, or None if there are none or several."""
        matches = self.matches(label)
        return matches[0] if len(matches) == 1 else None
