"""Whether a row is a job that is known already, or a new one under the same ID.

Some offices number their jobs from 1 each day, or use the customer's number.
"""

from collections.abc import Mapping, Sequence
from datetime import date, time
from typing import Any

from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.workbook.history import History
from mdvrp_xl.workbook.reader import Row
from mdvrp_xl.workbook.reader.words import key

_SAME_SPOT = 0.001  # degrees, about 100 m


def last_visits(history: History, rows: Sequence[Row]) -> dict[int, PastVisit]:
    """By row, for the jobs that History knows."""
    visits = history.visits_to({row.id for row in rows if row.id})
    last = {row.number: last_visit(row, visits.get(row.id, ())) for row in rows}
    return {number: visit for number, visit in last.items() if visit}


def last_visit(row: Row, visits: Sequence[PastVisit]) -> PastVisit | None:
    """`visits` are those to its ID, the oldest first."""
    visit = next((visit for visit in reversed(visits) if is_same_job(facts(row), visit._asdict())), None)
    return None if visit and visit.closed_the_job and is_later_job(row, visit._asdict(), visit.day) else visit


def facts(row: Row) -> dict[str, Any]:
    return row.values | {"position": row.position}


def is_same_job(row: Mapping[str, Any], known: Mapping[str, Any]) -> bool:
    """What only one of the two has, decides nothing. Positions count only for want of a name or an address."""
    if (ours := row.get("reported")) and (theirs := known.get("reported")):
        has_times = time() not in (ours.time(), theirs.time())
        if ours.date() != theirs.date() or (has_times and abs(ours - theirs).total_seconds() >= 60):
            return False
    texts = [(row[name], known[name]) for name in ("name", "address") if row.get(name) and known.get(name)]
    if texts or not (row.get("position") and known.get("position")):
        return all(key(one) == key(other) for one, other in texts)
    return all(abs(one - other) < _SAME_SPOT for one, other in zip(row["position"], known["position"], strict=True))


def is_later_job(row: Row, known: Mapping[str, Any], closed_on: date) -> bool:
    """A date that the job already had when it was closed does not count: it may have been cancelled ahead."""
    if (reported := row.get("reported")) and not known.get("reported") and reported.date() > closed_on:
        return True
    dates = ((row.get(name), known.get(name)) for name in ("visit_date", "available_from"))
    return any(ours and ours > closed_on and ours != theirs for ours, theirs in dates)
