"""Reads what a team wrote about one stop. A job that is wrongly closed is lost, so Done must leave no doubt."""

import re
from typing import NamedTuple

from mdvrp_xl.model.labels import key, words
from mdvrp_xl.model.team_report import CLOSING, VisitResult
from mdvrp_xl.workbook.reader.values import CellProblem
from mdvrp_xl.workbook.reader.words import spellings
from mdvrp_xl.workbook.report_words import leading_outcome, one_line, reported_time

_TIME = r"(?:\d{1,2} ?[:h] ?\d\d|\d{1,2}\.\d\d|\d{1,2}h)(?: ?[ap]m)?(?!\w)"
_NEXT_DAY = r"(?:\+1\b)?"  # as our own message marks a time after midnight
_TIMES = re.compile(
    rf"(?:(?:from|de|من) )?(?P<start>{_TIME}|\d{{4}}(?= ?- ?\d{{4}}\b)){_NEXT_DAY}"
    rf"(?: ?(?:[-–—/,،]|to|à|a|إلى|الى)? ?(?P<end>{_TIME}|(?<=-) ?\d{{4}}\b){_NEXT_DAY})?",
    re.IGNORECASE,
)
_PUNCTUATION = " :,;.،؛…!–—*|/-"
# Emphasis, quotes and signs of approval, with their skin tones. Any other sign, such as a cross, may mean no.
_ORNAMENTS = ' *_"«»“”✅✔✓☑👍👌\ufe0f\U0001f3fb\U0001f3fc\U0001f3fd\U0001f3fe\U0001f3ff'
_JOINED = re.compile(r"[-‐‑'’/_]?\w")  # as in Done-ish, Fait-il and OK'd
_QUESTION = re.compile(r"\W*[?؟？❓❔⁉]")
_CLAUSE_END = re.compile(r"[:,;.،؛…!–—()/]| -|- ")
_DENIALS: dict[str, str] = spellings(
    {
        "no": "no, not, never, nothing, non, pas, jamais, rien, لا, لم, ما, ليس, غير",
        "not yet": "not yet, tomorrow, later, pas encore, demain, plus tard, ليس بعد, غدا, لاحقا",
    }
)


class StopAnswer(NamedTuple):
    outcome: VisitResult
    remark: str = ""  # all the text, if the outcome is unclear
    start: int | None = None  # seconds from midnight
    end: int | None = None
    bad_times: tuple[str, ...] = ()  # typed as times, but no time of day


def read_answer(text: str) -> StopAnswer:
    """The outcome, times and remark in a text of one line. The times may come before the outcome or after it."""
    unclear, text = StopAnswer("unclear", one_line(text)), text.lstrip(_PUNCTUATION + _ORNAMENTS)
    times = _TIMES.match(text)
    outcome, rest = leading_outcome(text[times.end() :].lstrip(_PUNCTUATION + _ORNAMENTS) if times else text)
    if outcome is None:
        return unclear
    later_times = None if times else _TIMES.match(rest.lstrip(_PUNCTUATION + _ORNAMENTS))
    seconds, bad_times = _seconds(times or later_times)
    if later_times:
        rest = later_times.string[later_times.end() :]
    elif _JOINED.match(rest):
        return unclear
    remark = re.sub(r"^(?:[ :,;.،؛…!–—*|/]|-(?!\d))+", "", rest.lstrip(_ORNAMENTS))
    remark = remark if says_something(remark.strip(_ORNAMENTS)) else ""
    if _QUESTION.match(rest) or _takes_back(remark, outcome):
        return unclear
    is_set_off = bool(later_times and seconds) or rest.lstrip(_ORNAMENTS).startswith((*_PUNCTUATION, "("))
    if outcome in CLOSING and remark and not (is_set_off and key(remark)):
        return unclear
    return StopAnswer(outcome, one_line(remark), seconds.get("start"), seconds.get("end"), bad_times)


def says_something(text: str) -> bool:
    """Whether a text is more than punctuation. A question mark or an emoji is."""
    return bool(text.strip(_PUNCTUATION + "_()"))


def is_negation(word: str) -> bool:
    return _DENIALS.get(key(word)) == "no"


def _seconds(times: re.Match | None) -> tuple[dict[str, int], tuple[str, ...]]:
    seconds, bad = {}, []
    for field, typed in times.groupdict().items() if times else ():
        try:
            if typed:
                seconds[field] = reported_time(typed.replace(" ", ""))
        except CellProblem:
            bad.append(typed)
    return seconds, tuple(bad)


def _takes_back(remark: str, outcome: VisitResult) -> bool:
    """Whether the remark's first clause only denies the outcome, as in "Done: no", "OK, not done" and "OK, failed"."""
    clause = " ".join(words(next(filter(key, _CLAUSE_END.split(remark)), "")))
    if outcome not in CLOSING:
        return is_negation(clause)
    first, _space, others = clause.partition(" ")
    contraries = [(result, "") for result in ("failed", "open")]
    is_negated = is_negation(first) and leading_outcome(others) in [(result, "") for result in CLOSING]
    return key(clause) in _DENIALS or is_negated or leading_outcome(clause) in contraries
