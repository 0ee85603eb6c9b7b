"""What only the office can say: the meaning of one of its words or headers. A proposal is shown beside a question,
and never acted on.

A question is a Diagnostic, so it travels in a Log and in an InputError like any other. Keep it as it is:
`app/questions.py` finds it there by its type, and lists it on Values or Headers.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from mdvrp_xl.i18n import N_, _, listed, ngettext
from mdvrp_xl.model.errors import Diagnostic
from mdvrp_xl.model.labels import key, plain, words
from mdvrp_xl.workbook.reader.words import spellings


@dataclass(frozen=True)
class Question(Diagnostic):
    header: str = ""  # as the office has it
    rows: int = 0
    example: str = ""
    proposal: str = ""


@dataclass(frozen=True)
class HeaderQuestion(Question):
    """Which of our columns is this?"""

    list_name: str = "Customers"  # our name for its tab


@dataclass(frozen=True)
class AbsenceQuestion(HeaderQuestion):
    """Does this column say when a team is away?"""

    column: int = 0


@dataclass(frozen=True)
class WordQuestion(Question):
    """What does this word say about `field`?"""

    word: str = ""
    field: str = ""
    place: str = ""  # the first cell that has the word
    values_row: int | None = None  # where Values lists it already

    @property
    def can_wait(self) -> bool:
        """Whether a setting stands in for the answer, so that the question stops nothing."""
        return self.field == "commitment"


_ASKED = {
    "priority": N_("Is it a priority? Type Yes or No under Priority."),
    "status": N_("What does it mean? Choose under Status."),
    "service": N_("How long does it take? Type the minutes under Service (min)."),
    "earliest": N_("Which hours are these? Type Earliest and Latest (for any time, Earliest 00:00)."),
}
_ASKED_IN_NEW_ROW = {
    "priority": N_("Is it a priority? Type Yes or No under Priority, in a row for it on the Values tab."),
    "status": N_("What does it mean? Choose under Status, in a row for it on the Values tab."),
    "service": N_("How long does it take? Type the minutes under Service (min), in a row for it on the Values tab."),
    "earliest": N_(
        "Which hours are these? Type Earliest and Latest (for any time, Earliest 00:00), "
        "in a row for it on the Values tab."
    ),
}


_PRIORITY: dict[str, str] = spellings(
    {
        "Yes": "p0, p1, high, highest, very high, urgent, urgente, critical, emergency, haute, élevée, critique, عاجل",
        "No": "p3, p4, p5, low, lowest, normal, normale, medium, routine, standard, basse, faible, moyenne, عادي",
    }
)
_SLOTS: dict[str, str] = spellings(
    {
        N_("08:00 to 12:00"): "am, morning, matin, matinée, vormittag, صباح, صباحا",
        N_("12:00 to 17:00"): "pm, afternoon, après-midi, aprem, nachmittag, بعد الظهر",
        N_("17:00 to 20:00"): "evening, soir, soirée, مساء",
        N_("Earliest 00:00"): "all day, any, any time, journée, toute la journée",
    }
)
# The first that fits, so that "closed, not done" is not proposed as Done.
_STATUSES = (
    ("Cancelled", "cancel|annul|duplicate|doublon|reject|rejet|withdrawn|ملغ"),
    ("Failed", "fail|echec|no access|absent|not done|non realise|فشل"),
    ("Open", "reopen|rouvert|awaiting (dispatch|schedul|assign)|ready|to (plan|schedule)|a planifier"),
    ("On hold", "hold|wait|attente|suspen|block|bloqu|postpon|reporte|انتظار"),
    ("Done", r"\b(done|closed|complete|resol|fixed|clot|termine|factur|invoiced)|منجز"),
    ("Started", "progress|on site|sur place|en cours|started"),
    ("Open", "new|open|ouvert|nouveau|assign|affect|dispatch|schedul|planifi|book|logged|جديد"),
)


def commitments_wording(questions: Sequence[WordQuestion], hours: int) -> str:
    """Asks for all the commitments in one line."""
    return _(
        "{header} {words}: how soon after Reported must such a job be done? Type the hours under Commitment (hours), "
        "or none if there is no commitment. Until then, the {hours} hours in Settings count.",
        header=questions[0].header,
        words=listed(dict.fromkeys(f'"{question.word}"' for question in questions), 20),
        hours=hours,
    )


def wording(question: WordQuestion, is_listed: bool) -> str:
    if question.can_wait:  # It is asked together with the others of its kind.
        return ""
    found = ngettext(
        '{header} "{word}" ({place}).',
        '{header} "{word}" ({n} rows, first in {place}).',
        max(1, question.rows),
        header=question.header,
        word=question.word,
        place=question.place,
    )
    asked = _((_ASKED if is_listed else _ASKED_IN_NEW_ROW)[question.field])
    proposal = [_("Proposal: {proposal}.", proposal=question.proposal)] if question.proposal else []
    return " ".join([found, asked, *proposal])


def propose(field: str, word: str) -> str:
    match field:
        case "priority":
            return _PRIORITY.get(key(word)) or next(filter(None, map(_PRIORITY.get, words(word)[::-1])), "")
        case "earliest":
            return _SLOTS.get(key(word), "")
        case "status":
            return next((status for status, pattern in _STATUSES if re.search(pattern, plain(word))), "")
    return ""
