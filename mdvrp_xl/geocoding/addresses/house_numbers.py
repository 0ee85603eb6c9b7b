"""House numbers as they are written: 12, 12a, 12 bis, 12-14, 12;14."""

import re

from mdvrp_xl.geocoding.addresses.spelling import plain

INTERPOLATED = "~"  # in front of a number that the map gives only as part of a row of houses
_LONGEST_RANGE = 20


def tidy(number: str) -> str:
    return re.sub(r"[^\w/~-]|\b0+(?=\d)", "", plain(number)).replace("مكرر", "bis")


def value(number: str) -> int:
    """12 for '12a', and 0 where there are no digits."""
    digits = re.search(r"\d{1,6}", number)
    return int(digits[0]) if digits else 0


def covered(number: str) -> set[str]:
    """All the numbers that a house on the map answers to."""
    found = set(map(tidy, re.split(r"[,;+&]", number)))
    for each in list(found):
        if ends := re.fullmatch(r"(\d{1,6})-(\d{1,6})", each):
            first, last = map(int, ends.groups())
            if 0 < last - first <= _LONGEST_RANGE:
                found.update(map(str, range(first, last + 1, 1 if (last - first) % 2 else 2)))
    return found


def alternatives(number: str) -> list[str]:
    """What to look for, the best first. '12/3' is a door of number 12, and '12 b' may be '12 bis'."""
    first = re.split(r"[-/]", number)[0]
    other = re.sub(r"(?<=\d)[bt]$", lambda letter: {"b": "bis", "t": "ter"}[letter[0]], first)
    return list(dict.fromkeys([number, first, other, INTERPOLATED + first]))
