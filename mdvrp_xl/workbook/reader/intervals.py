"""Reads how often a job comes round, in English, French or Arabic."""

import re

from mdvrp_xl.i18n import _
from mdvrp_xl.model.labels import key, plain, words
from mdvrp_xl.model.recurrence import Recurrence
from mdvrp_xl.workbook.reader.values import CellProblem, parse_text, shown
from mdvrp_xl.workbook.reader.words import spellings
from mdvrp_xl.xlsx.grid import Value

_LONGEST = 30 * 366  # days
# In days and months. Words that people take in two ways, as biweekly, bimensuel, quinzaine and m, are left out.
_UNITS: dict[str, tuple[int, int]] = spellings(
    {
        (1, 0): "d, day, days, daily, j, jour, jours, quotidien, quotidienne, journalier, يوم, يوما, أيام, يومي, يوميا",
        (2, 0): "يومين, يومان",
        (7, 0): "w, wk, wks, week, weeks, weekly, sem, semaine, semaines, hebdo, hebdomadaire, "
        "أسبوع, أسبوعا, أسابيع, أسبوعي, أسبوعية, أسبوعيا",
        (14, 0): "fortnight, fortnights, fortnightly, أسبوعين, أسبوعان",
        (0, 1): "mo, mos, mth, mths, month, months, monthly, mois, mensuel, mensuelle, mensuellement, "
        "شهر, شهرا, أشهر, شهور, شهري, شهرية, شهريا",
        (0, 2): "bimestre, bimestriel, bimestrielle, شهرين, شهران",
        (0, 3): "quarter, quarters, quarterly, trimestre, trimestres, trimestriel, trimestrielle, "
        "ربع سنة, ربع سنوي, ربع سنوية",
        (0, 6): "half year, half a year, half yearly, semiannual, semiannually, semestre, semestres, semestriel, "
        "semestrielle, نصف سنة, نصف عام, نصف سنوي, نصف سنوية",
        (0, 12): "y, yr, yrs, year, years, yearly, annual, annually, an, ans, année, années, annuel, annuelle, "
        "annuellement, سنة, سنوات, سنين, عام, عاما, أعوام, سنوي, سنوية, سنويا",
        (0, 24): "سنتين, سنتان, عامين, عامان",
    }
)
_NUMBERS: dict[str, int] = spellings(
    {
        1: "a, one, un, une",
        2: "two, other, deux",
        3: "three, trois, ثلاثة, ثلاث",
        4: "four, quatre, أربعة, أربع",
        5: "five, cinq, خمسة, خمس",
        6: "six, ستة, ست",
        7: "seven, sept, سبعة, سبع",
        8: "eight, huit, ثمانية, ثماني",
        9: "nine, neuf, تسعة, تسع",
        10: "ten, dix, عشرة, عشر",
        11: "eleven, onze",
        12: "twelve, douze",
        15: "fifteen, quinze",
    }
)
_NEVER = spellings({"": "no, none, never, once, n/a, non, aucun, aucune, jamais, sans, لا, بدون, أبدا"})
_EVERY = re.compile(r"^((once|(une|1) fois|مرة( واحدة)?) )?((every|each|per|par|chaque|tou(te)?s les|كل|في) )?(ال)?")
_COUNTED = re.compile(r"(?:([0-9]{1,6})[ -]?)?([^\W\d_](?:[^\W\d_]|[ -])*)(?:\(s\))?\.?")


def unit_in(header: str) -> str:
    """The word for a unit with which a header ends, as in Repeat every (months), or ''."""
    return next((word for word in words(header)[-1:] if word in _UNITS), "")


def parse_interval(value: Value, unit: str = "") -> Recurrence | str:
    """Gives '' for a word such as never. A bare number counts in `unit`. Raises CellProblem."""
    text = " ".join(parse_text(value).split())
    if key(text) in _NEVER:
        return ""
    if unit and text.isdecimal():
        text = f"{text} {unit}"
    if found := _COUNTED.fullmatch(_EVERY.sub("", re.sub(" (واحد|واحدة)$", "", plain(text)))):
        first, _space, rest = found[2].partition(" ")
        is_spelt = not found[1] and first in _NUMBERS
        number, word = (_NUMBERS[first], rest) if is_spelt else (int(found[1] or 1), found[2])
        days, months = _UNITS.get(key(word), (0, 0))
        interval = Recurrence(number * days, number * months, text)
        if (found[1] or len(word) > 1) and 0 < interval.length.days <= _LONGEST:  # A Y alone is a Yes.
            return interval
    raise CellProblem(
        _(
            "{value} does not say how often. Type a whole number with its unit, such as 10 days, 3 weeks or 6 months.",
            value=shown(value),
        )
    )
