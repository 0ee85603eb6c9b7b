"""The words, times and job labels that teams report in, on a sheet or in a reply."""

import hashlib
import re
import unicodedata
from collections.abc import Sequence
from functools import cache

from mdvrp_xl.i18n import _, in_language, languages
from mdvrp_xl.model.labels import Labels, key, plain
from mdvrp_xl.model.team_report import VisitResult
from mdvrp_xl.workbook.reader.times import parse_clock
from mdvrp_xl.workbook.reader.words import spellings
from mdvrp_xl.xlsx.grid import Value

LONGEST_REMARK = 500
END = "[---]"  # keeps a signature out of the last stop's remark
# Not the words of the Status column: from a team, "closed" is a shut door, and "not done" may be either of two things.
_OUTCOMES: dict[str, VisitResult] = spellings(
    {
        "done": "done, completed, finished, ok, fait, faite, terminé, terminée, réalisé, réalisée, effectué, "
        "effectuée, تم, تمت, منجز, أنجز, مكتمل, تم الإنجاز, تم التنفيذ",
        "already_done": "already done, done already, was already done, already completed, already finished, "
        "already fixed, déjà fait, déjà faite, déjà terminé, déjà terminée, déjà réalisé, déjà réalisée, "
        "déjà effectué, déjà effectuée, منجز مسبقا, منجزة مسبقا, منجز سابقا, منجزة سابقا, منجز من قبل, منجزة من قبل, "
        "تم مسبقا, تمت مسبقا, تم سابقا, تمت سابقا, تم من قبل, تمت من قبل, أنجز مسبقا, أنجزت مسبقا",
        "failed": "failed, fail, ko, nok, échec, échoué, échouée, فشل, فشلت, تعذر",
        "open": "not visited, unvisited, non visité, non visitée, pas visité, pas visitée, لم تتم الزيارة, "
        "لم يتم الزيارة, لم تتم زيارته, لم نزر, لم يزر, غير مزار, بدون زيارة",
    }
)
_WORD = re.compile(r"(?:[^\W\d_]|[\u0300-\u036f\u064b-\u065f])+")
_PHRASE = re.compile(rf"{_WORD.pattern}(?:[ .-]{_WORD.pattern})*")  # also O.K. and non-visité
_JOINERS = "\u200c\u200d"  # part of Persian spelling, and of emoji


def outcome_names() -> dict[VisitResult, str]:
    """The outcomes that a team can choose from, in the present language."""
    return {"done": _("Done"), "already_done": _("Already done"), "failed": _("Failed"), "open": _("Not visited")}


@cache
def _outcomes_in_any_language() -> dict[str, VisitResult]:
    known = dict(_OUTCOMES)
    for code in languages():
        with in_language(code):
            known |= {key(name): outcome for outcome, name in outcome_names().items()}
    return known


def leading_outcome(text: str) -> tuple[VisitResult | None, str]:
    """The longest outcome that the text starts with, and the rest of it, which may yet take that outcome back."""
    known = _outcomes_in_any_language()
    phrase = _PHRASE.match(text[:40])
    for word in reversed(list(_WORD.finditer(text[:40], 0, phrase.end() if phrase else 0))):
        if outcome := known.get(key(text[: word.end()].replace("ـ", ""))):
            return outcome, text[word.end() :]
    return None, text


def reported_time(value: Value) -> int:
    """A time as a team types it, also 930 and 9.30, which are quick on a phone. Raises CellProblem."""
    if isinstance(value, float) and value.is_integer() and value >= 100:
        value = f"{value:.0f}"
    if isinstance(value, str):
        value = re.sub(r"^([0-9]{1,2})[.,]?([0-9]{2})$", r"\1:\2", plain(value))
    return parse_clock(value)


def one_line(text: str, longest: int = LONGEST_REMARK) -> str:
    """A text to quote, without the control characters that could steer a terminal or turn it round."""

    def kept(character: str) -> str:
        kind = unicodedata.category(character)
        return "" if kind == "Cf" and character not in _JOINERS else " " if kind in ("Cc", "Cs") else character

    text = " ".join("".join(map(kept, text)).split())
    return text if len(text) <= longest else text[: longest - 1] + "…"


def label(id_: str, longest: int = 30) -> str:
    """One word for an ID. Where that is not the ID itself, a digest follows what is left of it."""
    word = re.sub(r"[^\w./-]+", "_", id_)[:longest]
    return id_ if word == id_ else f"{word}~{_digest(id_)}"


def labelled(word: str, ids: Sequence[str]) -> list[int]:
    """The places in `ids` that a label, or an ID, stands for."""
    _, tilde, digest = word.rpartition("~")
    return Labels(ids).matches(word) or [at for at, id_ in enumerate(ids) if tilde and _digest(id_) == digest.lower()]


def _digest(id_: str) -> str:
    return hashlib.sha256(id_.encode(errors="ignore")).hexdigest()[:6]
