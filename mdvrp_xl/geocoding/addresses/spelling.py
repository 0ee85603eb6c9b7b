"""Reduces the ways to write a name or a house number to keys, which are equal where the same is meant."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice, product
from typing import NamedTuple

from mdvrp_xl.geocoding.addresses import vocabulary as words

_LETTERS = str.maketrans(
    {
        "ة": "ه",
        "ى": "ي",
        "ی": "ي",
        "ک": "ك",
        "ڨ": "ق",
        "ڤ": "ق",
        "گ": "ق",
        "ٱ": "ا",
        "ء": "",
        "ـ": "",
        "،": ",",
        "؛": ",",
    }
    | {"œ": "oe", "æ": "ae", "ø": "o", "ł": "l", "đ": "d", "ı": "i", "–": "-", "—": "-", "‑": "-", "ʼ": "'"}
    | {chr(zero + digit): str(digit) for zero in (0x660, 0x6F0) for digit in range(10)}
)
_TOKEN = re.compile(rf"(\d+)(?:(?:{'|'.join(words.ORDINAL_ENDINGS)})\b)?|عبد(?=ال)|[^\W\d_]+")
_BREAK = re.compile(r"[,;|()\n]|\s-|-\s")
_MOST_KEYS = 12
INTERPOLATED = "~"  # in front of a number that the map gives only as part of a row of houses
_LONGEST_RANGE = 20


class Token(NamedTuple):
    text: str
    gap: str  # what stands between it and the token before
    is_ordinal: bool = False

    @property
    def is_number(self) -> bool:
        return self.text.isdecimal() and not self.is_ordinal

    @property
    def starts_part(self) -> bool:
        return bool(_BREAK.search(self.gap))


def plain(text: str) -> str:
    """The text without capitals, accents, marks of direction and the variants of Arabic letters and digits."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(each for each in letters if unicodedata.category(each) not in ("Mn", "Cf")).translate(_LETTERS)


def tokenize(text: str) -> list[Token]:
    text = re.sub(r"(?<=\d)\s*-\s*(?=\d{1,3}\b)", "-", plain(text))
    text = re.sub(r"(?<=[a-z])['’]s\b", "s", text)
    text = re.sub(r"\b(?:[a-z]\.){2,}[a-z]\b", lambda letters: letters[0].replace(".", ""), text)  # A.L.N.
    tokens: list[Token] = []
    end = 0
    for found in _TOKEN.finditer(text):
        word, gap, end = found[0], text[end : found.start()] if tokens else ",", found.end()
        if found[1]:
            if tokens and tokens[-1].text in words.NUMBER_SIGNS and word == found[1]:
                gap = tokens.pop().gap
            tokens.append(Token(found[1], gap, word != found[1]))
        else:
            tokens.append(Token(word.removeprefix("ال") if len(word) > 3 else word, gap))
    return tokens


@lru_cache(maxsize=4096)
def meanings(word: str) -> tuple[str, ...]:
    if word in words.MEANINGS:
        return words.MEANINGS[word]
    for short, endings in words.ENDINGS.items():
        if word.endswith(short):
            return tuple(word.removesuffix(short) + ending for ending in endings)
    return (word,)


def is_type(word: str, types: frozenset[str] = words.TYPES) -> bool:
    return not types.isdisjoint(meanings(word))


def is_compound(word: str) -> bool:
    """Whether it is a street's whole name in one word, like 'bahnhofstrasse'."""
    return not is_type(word) and meanings(word)[0].endswith(tuple(words.COMPOUND_TYPES))


def joined(name: Sequence[str], keep_vowels: bool = False) -> str:
    """The key of a name. It lacks what people disagree on: spaces, doubled letters and the e of an umlaut."""
    name = name if keep_vowels else [_without_umlauts(word) for word in name]
    text = "".join(f"{word.lstrip('0')}." if word.isdecimal() else word for word in name)
    return re.sub(r"([^\daeiou])\1+" if keep_vowels else r"(\D)\1+", r"\1", text)


def _without_umlauts(word: str) -> str:
    return word.replace("ae", "a").replace("oe", "o").replace("ue", "u")


def spellings(name: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """The name with its short forms written out in each way. A single letter may also be an initial."""
    is_all_articles = words.ARTICLES.issuperset(name)
    options = []
    for index, word in enumerate(name, 1):
        if is_all_articles or word not in words.ARTICLES or (len(word) == 1 and index == len(name)):
            options.append(meanings(word) + (word,) * (len(word) == 1))
        elif word in ("el", "al"):  # Abd el Kader is Abdelkader.
            options.append(("", word))
    return (tuple(filter(None, spelling)) for spelling in islice(product(*options), _MOST_KEYS))


def keys(name: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(map(joined, spellings(name))))


def words_of(text: str) -> list[str]:
    return [token.text for token in tokenize(text)]


def key_of(text: str) -> str:
    return keys(words_of(text))[0]


def without_year(name: Sequence[str]) -> Sequence[str]:
    """The name less a year at its end: 'Rue du 8 Mai 1945' is also 'Rue du 8 Mai'."""
    is_dated = len(name) > 2 and name[-2] in words.MONTHS and re.fullmatch(r"1[789]\d\d", name[-1])
    return name[:-1] if is_dated else name


def proper_part(name: Sequence[str]) -> list[str]:
    """What tells a street from others: its name without 'rue', 'road' or '-strasse'."""
    kept = [word for word in name if word not in words.TYPES and word not in words.PREPOSITIONS]
    return [re.sub(f"({'|'.join(words.COMPOUND_TYPES)})$", "", word) for word in kept]


def tidy_number(number: str) -> str:
    """The key of a house number, such as 12, 12a, 12 bis or 12-14."""
    return re.sub(r"[^\w/~-]|\b0+(?=\d)", "", plain(number)).replace("مكرر", "bis")


def number_value(number: str) -> int:
    """The number as an integer: 12 for '12a', and 0 where there are no digits."""
    digits = re.search(r"\d{1,6}", number)
    return int(digits[0]) if digits else 0


def numbers_covered(number: str) -> set[str]:
    """All the numbers that a house on the map answers to."""
    found = set(map(tidy_number, re.split(r"[,;+&]", number)))
    for each in list(found):
        if ends := re.fullmatch(r"(\d{1,6})-(\d{1,6})", each):
            first, last = map(int, ends.groups())
            if 0 < last - first <= _LONGEST_RANGE:
                found.update(map(str, range(first, last + 1, 1 if (last - first) % 2 else 2)))
    return found


def numbers_to_try(number: str) -> list[str]:
    """What to look for, the best first. '12/3' is a door of number 12, and '12 b' may be '12 bis'."""
    first = re.split(r"[-/]", number)[0]
    other = re.sub(r"(?<=\d)[bt]$", lambda letter: {"b": "bis", "t": "ter"}[letter[0]], first)
    return list(dict.fromkeys([number, first, other, INTERPOLATED + first]))
