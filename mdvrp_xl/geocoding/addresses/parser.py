"""Takes an address apart, by the names that the map knows."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mdvrp_xl.geocoding.addresses import vocabulary as words
from mdvrp_xl.geocoding.addresses.gazetteer import Gazetteer
from mdvrp_xl.geocoding.addresses.names import EXACT, MISTYPED, SHORTENED, Named, Names
from mdvrp_xl.geocoding.addresses.spelling import (
    Token,
    is_compound,
    is_type,
    keys,
    plain,
    tidy_number,
    tokenize,
    without_year,
)
from mdvrp_xl.geocoding.addresses.towns import postcode_key

_LONGEST_NAME = 10  # words
_LONG_NAME = 9  # letters; too many to be one slip from a street by chance
_LONGEST_ADDRESS = 400  # letters
_LETTERED_POSTCODE = re.compile(
    r"\b(?:[a-z]{1,2}\d[a-z\d]? ?\d[a-z]{2}|[a-z]\d[a-z] ?\d[a-z]\d)\b(?<!\dst|\dnd|\drd|\dth)"
)
_ASIDES = words.FLOORS | words.UNITS | words.REMARKS


class Whereabouts(NamedTuple):
    towns: list[list[int]]  # for each place that is named, all that bear the name
    postcode: str
    has_unknown: bool  # words that may be a town that the map lacks


class Reading(NamedTuple):
    """One way to understand an address."""

    streets: list[int]
    number: str
    where: Whereabouts
    is_place: bool  # the name is also a town's, as where houses are numbered by village


class _Span(NamedTuple):
    start: int
    end: int
    named: Named


class Parser:
    def __init__(self, gazetteer: Gazetteer) -> None:
        self._streets, self._towns = Names(gazetteer.street_table), Names(gazetteer.town_table)
        self._postcodes, self._regions = gazetteer.postcode_towns, set(gazetteer.regions)
        self._countries = set(gazetteer.countries)

    def parse(self, address: str, town: str, postcode: str) -> tuple[list[Reading], Whereabouts]:
        """The readings with a street, the likeliest first, and what the address says if it has no known street."""
        line, lettered = _without_lettered_postcode(address)
        town, beside_town = _without_lettered_postcode(town)
        tokens, town_tokens = tokenize(line), tokenize(town)
        column = self._whereabouts(town_tokens, set(), 0)
        postcode = postcode_key(postcode) or lettered or beside_town or column.postcode

        def where(used: set[int], start: int) -> Whereabouts:
            own = self._whereabouts(tokens, used, start, bool(column.towns))
            has_unknown = column.has_unknown or own.has_unknown
            return Whereabouts(own.towns + column.towns, postcode or own.postcode, has_unknown)

        readings, taken = [], set[int]()
        for span, number, used in self._ranked(tokens):
            if taken.isdisjoint(range(span.start, span.end)):
                taken |= used
                is_place = self._is_town(tokens[span.start : span.end])
                readings.append(Reading(span.named.bearers, number, where(used, span.end), is_place))
        return readings, where(set(), 0)

    def _is_town(self, tokens: Sequence[Token]) -> bool:
        named = self._towns.spelt(_texts(tokens))
        return named is not None and named.fit == EXACT

    def _ranked(self, tokens: list[Token]) -> list[tuple[_Span, str, set[int]]]:
        ranked, settled = [], set[int]()
        bounds = list(self._bounds(tokens))
        for lookup in (self._streets.spelt, self._streets.mistyped):
            for start, end in bounds:
                name = tokens[start:end]
                if settled.issuperset(range(start, end)) or not (named := lookup(_texts(name))):
                    continue
                span = _Span(start, end, named)
                number, digits = self._number(tokens, span)
                is_town, length = self._is_town(name), sum(len(token.text) for token in name)
                has_type = _has_type(name) or name[0].text in words.PREPOSITIONS
                if not has_type and not number and _has_type(tokens):  # a firm or a district, beside an unknown street
                    continue
                # After an unknown street and its number, a village must not pass for the street.
                first = min(digits | {start})
                is_late = first > 0 and not (digits and tokens[first].starts_part)
                if is_town and (named.fit != EXACT or (is_late and max(digits, default=0) < end)):
                    continue
                is_vague = named.fit == SHORTENED or (named.fit == MISTYPED and length < _LONG_NAME)
                if is_vague and not has_type and is_late and max(digits, default=0) < end:
                    continue
                score = length + 8 * bool(number) + 4 * has_type - 6 * is_town - 2 * named.fit
                ranked.append((score, span, number, digits | set(range(start, end))))
            settled = {index for _, span, _, used in ranked for index in used}
            if any(number and span.named.fit == EXACT and span.start < 2 for _, span, number, _ in ranked):
                bounds = [(start, end) for start, end in bounds if not settled.isdisjoint(range(start, end))]
        return [each[1:] for each in sorted(ranked, key=lambda each: -each[0])]

    def _bounds(self, tokens: list[Token]) -> Iterator[tuple[int, int]]:
        """Where a street's whole name may stand. 'Station Road' is not to be found in 'Old Station Road'."""
        ends = [end for end in range(1, len(tokens) + 1) if self._may_end(tokens, end)]
        for start in range(len(tokens)):
            if self._may_start(tokens, start):
                for end in ends:
                    name = tokens[start:end]
                    is_whole = not any("," in token.gap for token in name[1:])
                    if len(name) <= _LONGEST_NAME and is_whole and not all(token.is_number for token in name):
                        yield start, end

    def _may_start(self, tokens: list[Token], start: int) -> bool:
        if tokens[start].starts_part or ":" in tokens[start].gap or "/" in tokens[start].gap:
            return True
        word, before = tokens[start].text, tokens[start - 1]
        if before.is_number:
            return word not in words.MONTHS | words.DWELLINGS
        if not before.gap and start > 1 and tokens[start - 2].is_number:  # 12a
            return True
        if before.text in words.QUALIFIERS | words.PREPOSITIONS or before.is_ordinal or tokens[start].gap == "-":
            return False
        if before.text in words.FIRM_ENDINGS | words.NUMBER_SUFFIXES | words.FLOORS | words.REMARKS:
            return True
        if len(before.text) == 1 and start > 1 and tokens[start - 2].is_number:
            return True
        if before.text in words.ARTICLES or is_type(before.text):
            return False
        if is_type(word, words.LEADING_TYPES) or word in words.PREPOSITIONS:
            return True
        if start <= 3 and self._is_town([token for token in tokens[:start] if not token.is_number] or [before]):
            return True
        lead = next(token for token in reversed(tokens[:start]) if token.starts_part or token.is_number)
        if lead.text in words.ADDRESSEES:
            return True
        # After a firm's name, but not after an adjective, as in 'Bregenzer Landstrasse'.
        is_adjective = before.text.endswith("er") and before.starts_part and word.startswith(("land", "haupt"))
        return is_compound(word) and not is_adjective

    def _may_end(self, tokens: list[Token], end: int) -> bool:
        if end == len(tokens) or tokens[end].starts_part:
            return True
        after = tokens[end]
        if after.text.isdecimal():
            is_in_name = end + 1 < len(tokens) and tokens[end + 1].text in words.MONTHS | words.DWELLINGS
            dated = _texts(tokens[: end + 1])
            return not is_in_name and len(without_year(dated)) == len(dated)
        if after.text in words.QUALIFIERS and end + 1 == len(tokens):
            return False
        if after.text in _ASIDES or (after.text in words.COUNTRIES and after.text not in words.ARTICLES):
            return True
        return any(self._is_town(tokens[end:stop]) for stop in range(end + 1, min(end + 5, len(tokens)) + 1))

    def _number(self, tokens: list[Token], span: _Span) -> tuple[str, set[int]]:
        """The house number beside a street, and the tokens that it takes."""
        asides = _asides(tokens, set(range(span.start, span.end)))
        after = _number_at(tokens, span.end, len(tokens), asides)
        if after and self._is_postcode(tokens, span.end):
            after = range(0)
        before = range(0)
        for start in range(max(span.start - 4, 0), span.start):
            found = _number_at(tokens, start, span.start, asides)
            if found and found.stop == span.start:
                before = found
                break
        if before and not tokens[before[0]].starts_part and tokens[span.start].starts_part:
            # In 'Nirgendweg 5, Dorfstrasse' the number belongs to the first street.
            lead = max(index for index in range(before[0]) if tokens[index].starts_part)
            if _has_type(tokens[lead : before[0]]) and not is_type(tokens[lead].text, words.ESTATE_TYPES):
                before = range(0)
        if before and "/" in tokens[before[-1]].gap and tokens[before[-1]].is_number:  # 3/12 is flat 3 at number 12.
            before = before[-1:]
        last = tokens[span.end - 1].text
        is_german = is_compound(last) or last in words.COMPOUND_TYPES
        is_apart = bool(before and after) and tokens[span.start].starts_part and not tokens[span.end].starts_part
        chosen = (after or before) if is_german or is_apart else (before or after)
        text = "".join(
            tokens[index].gap * (index > chosen[0] and tokens[index].is_number) + tokens[index].text for index in chosen
        )
        return tidy_number(text), set(chosen)

    def _is_postcode(self, tokens: Sequence[Token], index: int) -> bool:
        text = tokens[index].text
        if not tokens[index].is_number or len(text) < 4:
            return False
        return len(text) > 4 or text.lstrip("0") in self._postcodes or tokens[index].starts_part

    def _whereabouts(
        self, tokens: list[Token], used: set[int], unknown_from: int, has_town: bool = False
    ) -> Whereabouts:
        """From the tokens that are not the street's. Unknown words in front of the street are a firm or a person."""
        used = used | _asides(tokens, used)
        towns: list[list[int]] = []
        mistyped: list[list[int]] = []  # These count only where no town is spelt right.
        postcode, has_unknown = "", False
        start, is_free = 0, True
        while start < len(tokens):
            token, end = tokens[start], start + 1
            is_free = is_free or token.starts_part
            if start in used:
                is_free = True
            elif is_free and (found := self._place_at(tokens, start, used)):
                end = found.end
                # Algeria and Algiers have one name in Arabic. Beside a town, it is the country.
                is_country = (has_town or towns) and end == start + 1 and token.text in words.COUNTRIES
                if found.named.fit == MISTYPED:
                    mistyped.append(found.named.bearers)
                elif found.named.bearers and not is_country:
                    towns.append(found.named.bearers)
                elif not is_country and start >= unknown_from:  # A region may bear the name of a town off the map.
                    has_unknown |= self._countries.isdisjoint(keys(_texts(tokens[start:end])))
            elif token.text.isdecimal():
                is_first = start == 0 and len(tokens) > 1 and token.text.lstrip("0") not in self._postcodes
                if self._is_postcode(tokens, start) and not is_first:
                    postcode = postcode_key(token.text)
                is_free = True
            elif not (is_free and _is_filler(token.text)):
                has_unknown |= start >= unknown_from
                is_free = is_compound(token.text) or is_type(token.text, words.TRAILING_TYPES | words.COMPOUND_TYPES)
                is_free &= not (token.starts_part and is_type(token.text, words.LEADING_TYPES))
            start = end
        return Whereabouts(towns if towns or has_town else mistyped, postcode, has_unknown)

    def _place_at(self, tokens: list[Token], start: int, used: set[int]) -> _Span | None:
        """The longest name of a town or a region that starts here and is not just the start of some other name."""
        stop = start + 1
        while stop < min(len(tokens), start + 6) and stop not in used and "," not in tokens[stop].gap:
            stop += 1
        ends = [
            end
            for end in range(stop, start, -1)
            if end == stop or tokens[end].starts_part or tokens[end].text.isdecimal() or _is_filler(tokens[end].text)
            or self._is_town(tokens[end:stop]) or not self._regions.isdisjoint(keys(_texts(tokens[end:stop])))
        ]  # fmt: skip
        for end in ends:
            name = _texts(tokens[start:end])
            if (named := self._towns.spelt(name)) and named.fit == EXACT:
                return _Span(start, end, named)
            if not self._regions.isdisjoint(keys(name)):
                return _Span(start, end, Named([], SHORTENED))
        for end in ends:
            name = _texts(tokens[start:end])
            is_worded = not any(word.isdecimal() for word in name) and not all(map(_is_filler, name))
            if is_worded and (named := self._towns.mistyped(name)):
                return _Span(start, end, Named(named.bearers, MISTYPED))
        return None


def _texts(tokens: Sequence[Token]) -> list[str]:
    return [token.text for token in tokens]


def _has_type(tokens: Sequence[Token]) -> bool:
    return any(len(word) > 1 and (is_type(word) or is_compound(word)) for word in _texts(tokens))


def _is_filler(word: str) -> bool:
    return len(word) == 1 or word in _ASIDES or word in words.COUNTRIES or word in words.ARTICLES


def _without_lettered_postcode(text: str) -> tuple[str, str]:
    """British and Canadian postcodes would fall apart into letters and house numbers."""
    text = plain(text[:_LONGEST_ADDRESS])
    found = _LETTERED_POSTCODE.search(text)
    return (text.replace(found[0], ","), postcode_key(found[0])) if found else (text, "")


def _asides(tokens: list[Token], street: set[int]) -> set[int]:
    """The tokens that name a flat or a floor."""
    found: set[int] = set()
    for index, token in enumerate(tokens):
        if index in street:
            continue
        if "#" in token.gap and index - 1 in street and any(each.is_number for each in tokens[:index]):
            found.add(index)
        if token.text in words.FLOORS and index and not token.starts_part:
            number = index - 1 - (tokens[index - 1].text == "e")  # 2e étage
            # In 'Hauptstrasse 5 OG' the number is the house's.
            is_plain = tokens[number].is_number and number == index - 1 and "." not in token.gap
            is_house = is_plain and number - 1 in street and not tokens[number].starts_part
            if number >= 0 and tokens[number].text.isdecimal() and number not in street and not is_house:
                found.update(range(number, index + 1))
                continue
            if tokens[index - 1].text in words.MEANINGS:  # first floor
                found.update((index - 1, index))
                continue
        if token.text in words.FLOORS | words.UNITS and index + 1 < len(tokens) and not tokens[index + 1].starts_part:
            label, end = tokens[index + 1].text, index + 2
            is_country = token.text == "fl" and len(label) > 3
            if (label.isdecimal() or len(label) == 1 or token.text == "طابق") and not is_country:
                while end < len(tokens) and tokens[end].gap in ("", ".", "-"):
                    end += 1
                found.update(range(index, end))
    return found - street


def _number_at(tokens: list[Token], start: int, limit: int, asides: set[int]) -> range:
    if start >= limit or not tokens[start].is_number or start in asides:
        return range(0)
    end = start + 1
    while end < limit and end not in asides and not tokens[end].starts_part:
        token = tokens[end]
        is_country = end + 1 < limit and tokens[end + 1].gap == "-" and len(tokens[end + 1].text) > 3  # A-6800
        is_suffix = token.text in words.NUMBER_SUFFIXES or (len(token.text) == 1 and token.text.isalpha())
        is_second = (
            token.is_number and token.gap.strip() in ("-", "/") and len(token.text) <= len(tokens[start].text) + 1
        )
        if not (is_second or (is_suffix and tokens[end - 1].is_number and not is_country)):
            break
        end += 1
    return range(start, end)
