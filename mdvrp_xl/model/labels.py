"""Compares the names and IDs that people type, for which case, accents and leading zeros do not matter."""

import hashlib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

# Direction marks and zero-width characters come along, unseen, with pasted text.
INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_WHOLE_NUMBER = re.compile(r"0*([0-9]+)(?:[.,]0)?")
_ARABIC_MARKS = str.maketrans({"٫": ".", "٬": " ", "،": ",", "؛": ";", "−": "-", "’": "'"})


def plain(text: str) -> str:
    """Lower case with ordinary spaces and digits, and no accents or invisible marks."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", INVISIBLE.sub("", text).translate(_ARABIC_MARKS))
        text = "".join(str(unicodedata.decimal(c, c)) for c in letters if not unicodedata.combining(c))
    return " ".join(text.casefold().split())


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", plain(text))


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """What is left when case, accents, spacing and punctuation do not matter."""
    return "".join(words(text))


def loose(label: str) -> str:
    """The form in which IDs match when they are not equal: 7, 7.0 and 007 are one, and so are ab and AB."""
    if label > ":" and label.isascii():  # Most begin with a letter, and a year of History has 55,000.
        return label.lower()
    number = _WHOLE_NUMBER.fullmatch(label)
    return number[1] if number else unicodedata.normalize("NFKC", label).casefold()


def digest(value: object, length: int = 12) -> str:
    """A short text that stands for a value. Workbooks hold these, so their form must not change."""
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:length]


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
