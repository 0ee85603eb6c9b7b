"""Which column of a ticket list identifies a job. A customer's number does not, once the customer calls again."""

import re
from collections.abc import Mapping

from mdvrp_xl.workbook.reader.words import key, without_unit, words
from mdvrp_xl.xlsx.grid import Value

# Ranks of a header that is not our own ID, the best first.
JOB, CUSTOMER, VAGUE = 100, 10_000, 20_000


def _keys(names: str) -> list[str]:
    return [key(name) for name in names.split(",")]


_ALONE = _keys(
    "ticket, work order, wo, service order, job order, service request, ordre de travail, ot, bon de travail, "
    "bon d'intervention, ordre d'intervention"
)
_JOBS = _ALONE + _keys(
    "service ticket, trouble ticket, work request, service call, job, intervention, case, incident, request, sr, task, "
    "dossier, demande, bt, issue, dispatch, service appointment, appointment, booking, rdv, order, commande, "
    "التذكرة, الطلب, أمر العمل"
)
_NUMBERS = _keys("id, number, no, num, nbr, nr, n, numéro, ref, reference, key, identifiant, identifier, رقم")
_NUMBERED = {
    spelling: JOB + len(_NUMBERS) * which + how
    for which, job in enumerate(_JOBS)
    for how, number in enumerate(_NUMBERS)
    for spelling in (
        *(job + number + more for more in ("", "no", "number")),
        *(number + of + job for of in ("", "d", "de", "du", "del", "dela")),
    )
} | {job: CUSTOMER - len(_ALONE) + which for which, job in enumerate(_ALONE)}
_NO_JOB = re.compile(
    "phone|tel|mobile|fax|house|street|rue|voie|flat|unit|post|zip|account|compte|customer|client|contact|serial|serie"
    "|meter|compteur|asset|site|vat|tva|siret|team|tech|line|ligne|row"
)


def job_number_rank(header: str) -> int | None:
    """For 'Work Order Number', 'WO #', 'N° d'intervention' and their like."""
    return _NUMBERED.get(without_unit(header.replace("#", " no "))) or _NUMBERED.get(without_unit(header))


def synonym_rank(name: str, rank: int) -> int:
    """Of one of ID's listed synonyms."""
    if job_number_rank(name):
        return rank
    return rank + (CUSTOMER if re.search("customer|client", key(name)) else VAGUE)


def may_number_jobs(header: str, cells: Mapping[int, Value]) -> bool:
    """A header such as Reference or Dispatch code, over codes that are not a mere count of the rows."""
    parts = words(re.sub("(?<=[a-z])(?=[A-Z])", " ", header.replace("#", " no ")))
    is_named = key(header) in _JOBS or not {*_NUMBERS, "code"}.isdisjoint(parts)
    texts = [f"{cell:.0f}" if isinstance(cell, float) else cell for cell in cells.values()]
    are_codes = all(isinstance(text, str) and re.fullmatch(r"\S*[0-9]\S*", text.strip()) for text in texts)
    return is_named and are_codes and not is_count(cells) and not any(map(_NO_JOB.match, parts))


def is_count(cells: Mapping[int, Value]) -> bool:
    return all(cell in (number, str(number)) for number, cell in enumerate(cells.values(), 1))
