"""Finds a name among the map's, with at most a slip of the keys."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from mdvrp_xl.geocoding.addresses import vocabulary as words
from mdvrp_xl.geocoding.addresses.spelling import is_type, joined, keys, proper_part, spellings, without_year, words_of

EXACT, SHORTENED, MISTYPED = range(3)

_TYPE_KEYS = {joined([word]) for word in words.TYPES}


class NameTable(NamedTuple):
    full: dict[str, list[int]]  # by key, what bears the name
    short: dict[str, list[int]]  # the same for names with a word left out or turned round
    proper: dict[str, str]  # by full key, the key of its proper part


class Named(NamedTuple):
    bearers: list[int]
    fit: int


def name_table(names: Iterable[Iterable[str]]) -> NameTable:
    """From the names of each street, or of each town."""
    bearers = defaultdict(list)
    for index, own in enumerate(names):
        for name in own:
            bearers[name].append(index)
    table = NameTable({}, {}, {})
    for name, indices in bearers.items():
        for spelling in spellings(words_of(name)):
            if key := joined(spelling):
                table.full.setdefault(key, []).extend(indices)
                table.proper[key] = joined(proper_part(spelling))
                for short in {joined(each) for each in _shortened(spelling)} - {key, ""}:
                    table.short.setdefault(short, []).extend(indices)
    return table


def _shortened(name: Sequence[str]) -> Iterator[Sequence[str]]:
    yield without_year(name)
    if name[0] in words.LEADING_TYPES or name[0] in words.PREPOSITIONS:
        yield name[1:]
        yield without_year(name)[1:]
        if len(name) == 3:  # A family name stands first as often as last.
            yield name[0], name[2], name[1]
            if name[1].isalpha():
                yield name[0], name[1][0], name[2]
    elif name[-1] in words.TRAILING_TYPES:
        yield name[:-1]


class Names:
    def __init__(self, table: NameTable) -> None:
        self._table = table
        self._known_parts = set(table.proper.values())
        self._by_length = defaultdict(list)
        for key in table.full:
            self._by_length[len(key)].append(key)

    def spelt(self, name: Sequence[str]) -> Named | None:
        own = keys(name)
        tries = [(self._table.full, own, EXACT), (self._table.short, own, SHORTENED)]
        if len(shorter := name[1:] if name[0] in words.PREPOSITIONS else without_year(name)) not in (0, len(name)):
            tries.append((self._table.full, keys(shorter), SHORTENED))
        for table, wanted, fit in tries:
            if found := {index for key in wanted for index in table.get(key, ())}:
                return Named(sorted(found), fit)
        return None

    def mistyped(self, name: Sequence[str]) -> Named | None:
        from rapidfuzz import process
        from rapidfuzz.distance import OSA

        found: set[int] = set()
        for cut in (2, 3, 4):  # A slip in '-str.' is many edits from '-strasse'.
            if OSA.distance(name[-1][-cut:], "str") == 1 and not is_type(name[-1]):
                mended = keys([*name[:-1], name[-1][:-cut] + "strasse"])
                found.update(index for key in mended for index in self._table.full.get(key, ()))
        # A slip may make what looks like an umlaut: 'Roenweg' for 'Rosenweg'.
        forms = product(spellings(name), (False, True))
        for typed, part in {(joined(each, keep), joined(proper_part(each))) for each, keep in forms}:
            for length in range(len(typed) - 1, len(typed) + 2):
                near = process.extract(typed, self._by_length[length], scorer=OSA.distance, score_cutoff=1, limit=None)
                for key, *_ in near:
                    if self._is_slip(typed, part, key):
                        found.update(self._table.full[key])
        return Named(sorted(found), MISTYPED) if found else None

    def _is_slip(self, typed: str, typed_part: str, key: str) -> bool:
        """Whether a key one edit away is meant. Hill Road is not Mill Road, and Block A is not Block B."""
        part = self._table.proper[key]
        if re.findall(r"\d+", typed) != re.findall(r"\d+", key):
            return False
        if part and part in typed and key.replace(part, "", 1) not in typed.replace(part, " ", 1):
            return typed.replace(part, "", 1) not in _TYPE_KEYS  # The slip is in 'street', unless that is another type.
        if typed_part != part and typed_part in self._known_parts:
            return False
        letters = len(re.sub(r"[\d.]", "", part))
        if sorted(typed) == sorted(key):
            return letters >= 3
        if part[1:] in typed and part not in typed:  # A wrong first letter is seldom a slip.
            return letters >= 7
        return letters >= (5 if len(typed) == len(key) else 4)
