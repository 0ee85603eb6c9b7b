"""Reading a cell as text, a number, a choice or a position. Each parser raises CellProblem rather than guess."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import datetime, time, timedelta
from functools import cache

from mdvrp_xl.i18n import ENGLISH, N_, _, language_name, languages, listed, locale_of
from mdvrp_xl.model.labels import key, plain
from mdvrp_xl.model.problem import LatLon
from mdvrp_xl.model.units import hours_and_minutes
from mdvrp_xl.workbook.reader import map_links
from mdvrp_xl.workbook.reader.words import in_any_language, spellings, visible
from mdvrp_xl.xlsx.grid import CellError, Value

_YES_NO: dict[str, bool] = spellings(
    {
        True: "yes, y, x, 1, true, t, oui, o, vrai, " + ",".join(in_any_language("Yes")),
        False: "no, n, 0, false, f, non, faux, " + ",".join(in_any_language("No")),
    }
)
_TICKS = {**dict.fromkeys("✓✔☑☒✅", True), **dict.fromkeys("☐-–—", False)}
_OTHER_SPELLINGS: dict[str, str] = spellings(
    {
        "open": "new, pending, to do, assigned, planned, scheduled, ouvert, ouverte, nouveau, à faire, planifié, "
        "reopened, rouvert, rouverte, réouvert, réouverte, أعيد فتحها, أعيد فتحه",
        "started": "in progress, ongoing, en cours, commencé, démarré",
        "done": "completed, complete, finished, closed, resolved, fait, terminé, terminée, fermé, clos, clôturé, "
        "résolu, réalisé",
        "failed": "échec, échoué",
        "cancelled": "canceled, annulé, annulée",
        "on hold": "hold, held, suspended, suspendu, en suspens",
        "free": "libre",
        "team": "équipe",
        "quick": "rapide",
        "thorough": "approfondi",
        "best": "meilleur, meilleure",
        "day first": "dmy, dd/mm/yyyy, jj/mm/aaaa",
        "month first": "mdy, mm/dd/yyyy",
    }
)
_EITHER_MARK = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([ ',.])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[+-]?[0-9]{1,3})?")
_SCIENTIFIC = re.compile(r"[1-9](?:[.,]([0-9]+)e\+?|e\+)([0-9]{1,3})")
_POINT = re.compile(r"point ?\( ?(\S+) (\S+?) ?\)")  # well-known text, which has the longitude first
_PART = r"[0-9]+(?:[.,][0-9]+)?"
_DEGREES = re.compile(
    rf"([nsewo]?) ?([+-]?)({_PART}) ?(?:° ?(?:({_PART}) ?['′] ?(?:({_PART}) ?(?:\"|''|′′))?)?)? ?([nsewo]?)"
)


class CellProblem(ValueError):
    """What is wrong with a cell, and what to do."""


def shown(value: Value) -> str:
    """A value as a message quotes it."""
    text = value.code if isinstance(value, CellError) else " ".join(parse_text(value).split())
    return f'"{text[:40]}…"' if len(text) > 40 else f'"{text}"'


def alternatives(names: Sequence[str]) -> str:
    """Joins names as 'a, b or c'."""
    return _("{items} or {last}", items=listed(names[:-1], len(names)), last=names[-1]) if names[1:] else names[0]


def together(names: Sequence[str]) -> str:
    """Joins names as 'a, b and c'."""
    return _("{items} and {last}", items=listed(names[:-1], len(names)), last=names[-1]) if names[1:] else names[0]


def refuse(value: Value, message: str = "") -> CellProblem:
    """Makes the CellProblem for a value. `message` gives way if the cell holds an error or no saved result."""
    if isinstance(value, CellError) and value.code:
        return CellProblem(_("The cell shows the error {code}. Mend the formula, or type the value.", code=value.code))
    if isinstance(value, CellError):
        return CellProblem(
            _("The formula has no saved result. Open the workbook in Excel and save it, or type the value.")
        )
    return CellProblem(message)


def parse_text(value: Value) -> str:
    match value:
        case str():
            return value.replace("\r\n", "\n").strip()
        case bool():
            return str(value).upper()
        case float():
            return str(int(value)) if value.is_integer() else f"{value:.15g}"
        case datetime():
            return value.date().isoformat() if value.time() == time() else value.isoformat(" ", "minutes")
        case timedelta():
            return hours_and_minutes(int(value.total_seconds()))
    raise refuse(value)


def parse_id(value: Value) -> str:
    if isinstance(value, datetime | timedelta):
        raise CellProblem(
            _("Excel has turned this ID into {value}. Format the cell as Text and type it again.", value=shown(value))
        )
    if isinstance(value, float) and abs(value) >= 1e15:
        raise CellProblem(_("Excel keeps only 15 digits of a number. Format the cell as Text and type the ID again."))
    text = visible(parse_text(value))
    if (found := _SCIENTIFIC.fullmatch(text.lower().lstrip("'"))) and int(found[2]) > len(found[1] or ""):
        raise CellProblem(
            _(
                "Excel has rounded this ID to {value}, and its last digits are lost. Import the export as it came, "
                "without saving it in Excel, or type the ID in a cell formatted as Text.",
                value=shown(value),
            )
        )
    return text


def parse_skills(value: Value) -> frozenset[str]:
    text = unicodedata.normalize("NFKC", parse_text(value)).casefold()
    return frozenset(visible(skill).rstrip(".") for skill in re.split("[,;|\n،؛]", text)) - {"", "-"}


def parse_yes_no(value: Value) -> bool:
    text = "" if isinstance(value, CellError) else plain(parse_text(value)).rstrip(".!")
    answer = _YES_NO.get(re.sub(r"^([01])[.,]0+$", r"\1", text), _TICKS.get(text))
    if answer is None:
        raise refuse(value, _("{value} is not yes or no. Type Yes or No.", value=shown(value)))
    return answer


def parse_choice(value: Value, choices: Sequence[str]) -> str:
    """One of `choices`, in lower case."""
    allowed = {key(choice): choice.lower() for choice in choices}
    word = key(value) if isinstance(value, str) else ""
    choice = allowed.get(word) or _OTHER_SPELLINGS.get(word)
    if choice not in allowed.values():
        choice = _translated_choices(tuple(choices)).get(word)
    if choice is None or choice not in allowed.values():
        raise refuse(
            value,
            _(
                "{value} is not one of the choices. Type {choices}.",
                value=shown(value),
                choices=alternatives([_(choice) for choice in choices]),
            ),
        )
    return choice


@cache
def _translated_choices(choices: tuple[str, ...]) -> dict[str, str]:
    return {key(word): choice.lower() for choice in choices for word in in_any_language(choice)}


def parse_language(value: Value) -> str:
    """Reads a language's code, or its name in any of the languages, and gives the code."""
    word = key(value) if isinstance(value, str) else ""
    if word == "english":  # most workbooks, which need not wait for Babel
        return ENGLISH
    for code in languages():
        names = (locale_of(code).get_display_name(locale_of(other)) or code for other in languages())
        if word in (key(code), *map(key, names)):
            return code
    offered = map(language_name, languages())
    raise CellProblem(
        _("{value} is not a language of the planner. Type one of {names}.", value=shown(value), names=listed(offered))
    )


def decimal_mark(texts: Iterable[str]) -> str:
    """The decimal mark that these cells use beyond doubt, or '' if they show none or both."""
    numbers = (text for text in map(plain, texts) if _DECIMAL.fullmatch(text) and not _EITHER_MARK.fullmatch(text))
    marks = {mark for text in numbers for mark in ".," if mark in text}
    return marks.pop() if len(marks) == 1 else ""


def parse_number(value: Value, mark: str = "") -> float:
    """Reads a number.

    `mark` is the neighbours' decimal mark, which settles whether 1,234 is about one or a thousand.
    """
    number = _from_text(plain(value).lstrip("'"), mark) if isinstance(value, str) else value
    if not isinstance(number, float) or not math.isfinite(number):
        raise refuse(value, _("{value} is not a number. Type a number, such as 12 or 12.5.", value=shown(value)))
    return number


def _from_text(text: str, mark: str) -> float | None:
    if _EITHER_MARK.fullmatch(text):
        whole, fraction = re.sub("[.,]", "", text), text.replace(",", ".")
        if (mark, text[-4]) == (".", ","):
            return float(whole)
        if text[-4] == (mark or "."):
            return float(fraction)
        raise CellProblem(
            _(
                '"{text}" could be {whole} or {fraction:g}. Type {whole} or {padded} to say which.',
                text=text,
                whole=whole,
                fraction=float(fraction),
                padded=text + "0",
            )
        )
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    return float(text.replace(",", ".")) if _DECIMAL.fullmatch(text) else None


def parse_integer(value: Value, mark: str = "") -> int:
    number = parse_number(value, mark)
    if not number.is_integer():
        raise refuse(value, _("{value} is not a whole number. Leave out the decimals.", value=shown(value)))
    return int(number)


def parse_latitude(value: Value) -> float:
    return _degrees(value, N_("{value} is not a latitude."), 90, "ns")


def parse_longitude(value: Value) -> float:
    return _degrees(value, N_("{value} is not a longitude."), 180, "ewo")


def _degrees(value: Value, fault: str, limit: int, letters: str) -> float:
    degrees = value
    text = plain(value.replace("º", "°")).lstrip("'") if isinstance(value, str) else ""
    if _DECIMAL.fullmatch(text):
        degrees = float(text.replace(",", "."))
    elif _GROUPED.fullmatch(text) and text.count(text[-4]) > 1:  # 36.462.100, for the message below
        degrees = float(re.sub("[ ',.]", "", text))
    elif found := _DEGREES.fullmatch(text):
        before, sign, *parts, after = found.groups()
        whole, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
        side = before + after
        if len(side) < 2 and side in letters and minutes < 60 and seconds < 60:
            degrees = (whole + minutes / 60 + seconds / 3600) * (-1 if sign == "-" or side in ("s", "w", "o") else 1)
    if not isinstance(degrees, float) or not abs(degrees) <= limit:
        remedy = _likely_cause(degrees, limit) or _(
            "Type degrees between {least} and {limit}, such as 36.4621.", least=-limit, limit=limit
        )
        raise refuse(value, f"{_(fault, value=shown(value))} {remedy}")
    return degrees


def _likely_cause(degrees: Value, limit: int) -> str:
    if not isinstance(degrees, float):
        return ""
    if abs(degrees) <= 180:
        return _("It could be a longitude. If Latitude and Longitude are swapped, swap their headers.")
    if degrees.is_integer() and 1e4 < abs(degrees) <= limit * 1e7:
        scale = 10**6 if abs(degrees) <= limit * 1e6 else 10**7
        return _(
            "It looks like microdegrees, or degrees that have lost their decimal mark. If so, divide by {scale:,}"
            " and check the result: {result:.9g}.",
            scale=scale,
            result=degrees / scale,
        )
    return _("It looks like metres or feet on a map grid. Export degrees (WGS 84).") if abs(degrees) > 1e4 else ""


def parse_position(value: Value) -> LatLon:
    """Reads a latitude and then a longitude, or a map link."""
    if isinstance(value, str) and (link := map_links.find_link(value)):
        return _linked_position(link)
    text = plain(value.replace("º", "°")).lstrip("'") if isinstance(value, str) else ""
    text = (f"{point[2]} {point[1]}" if (point := _POINT.fullmatch(text)) else text).strip("()[] ")
    if len(readings := _readings(text)) == 1:
        return readings.pop()
    remedy = _("Type the latitude and then the longitude, such as 36.4621, 7.4261.")
    if not readings and len(swapped := _readings(text, longitude_first=True)) == 1:
        position = "{:.9g}, {:.9g}".format(*swapped.pop())
        remedy = _("The longitude seems to come first. Put the latitude first: {position}.", position=position)
    elif found := re.fullmatch(r"(-?[0-9]{5,10})[ ,;]+-?[0-9]{4,10}", text):
        remedy = _likely_cause(float(found[1]), 90) or remedy
    elif re.match(r"https?://|www\.", text):
        remedy = _("Paste a full link from Google Maps, Apple Maps, OpenStreetMap or Waze, or type the coordinates.")
    raise refuse(value, _("{value} is not a position.", value=shown(value)) + f" {remedy}")


def _linked_position(link: str) -> LatLon:
    for pair in map_links.pairs_in(link):
        # A search for "12 34" is no position.
        if re.search("[.,/°]", pair) and len(readings := _readings(plain(pair)) - {(0, 0)}) == 1:
            return readings.pop()
    if map_links.is_short(link):
        raise CellProblem(
            _(
                "This is a short link, which holds no coordinates. Open it in a browser, and paste the long link from"
                " the address bar."
            )
        )
    raise CellProblem(_("This map link holds no coordinates of a place. Open it, right-click the place and copy them."))


def _readings(text: str, longitude_first: bool = False) -> set[LatLon]:
    readings = set()
    for cut in re.finditer(r" ?[;/|,] ?| ", text[:80]):
        if cut[0] == "," and re.fullmatch(r"[+-]?[0-9]+,[0-9]+", text):
            continue  # one number with a decimal comma
        north, east = (text[: cut.start()], text[cut.end() :])[:: -1 if longitude_first else 1]
        try:
            readings.add((parse_latitude(north), parse_longitude(east)))
        except CellProblem:
            continue
    return readings
