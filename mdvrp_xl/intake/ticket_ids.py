"""Gives each ticket of an export an ID that is its own, and that is the same in tomorrow's export."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from itertools import count

from mdvrp_xl.i18n import _, listed
from mdvrp_xl.jobs.identity import JobFacts, is_same_job
from mdvrp_xl.model.history import PastVisit
from mdvrp_xl.model.labels import key, loose
from mdvrp_xl.workbook.history import History
from mdvrp_xl.workbook.job_rows import facts
from mdvrp_xl.workbook.reader import Log, Row


def digest(value: object, length: int) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:length]


def without_repeats(rows: Sequence[Row], log: Log) -> list[Row]:
    """Leaves out the rows that repeat another. With no ID every cell counts, and else those that are read."""
    kept: dict[str, Row] = {}
    repeats = []
    records = dict(rows[0].table.records) if rows else {}
    for row in rows:
        cells = records[row.number] if "id" in row.values else row.table.grid.row(row.number)
        said = {name: value.strip() if isinstance(value, str) else value for name, value in cells.items()}
        if kept.setdefault(repr((said, [row.get(name) for name in sorted(row.derived)])), row) is not row:
            repeats.append(row.number)
    if repeats:
        message = _("These rows repeat an earlier one, and are merged with it: {rows}.", rows=listed(repeats))
        log.warn(message, rows[0].table.name)
    return list(kept.values())


def make_ids(rows: Sequence[Row], present: Sequence[Row]) -> None:
    """Makes IDs from who, where and since when. Tickets that share those are numbered, like their rows."""
    groups: dict[str, list[Row]] = defaultdict(list)
    known: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        where = [key(text) for text in (row.name, row.address, row.town)]
        # Workbooks hold the IDs that this gave, so its form must not change.
        what = (where if any(where[:2]) else (row.position, row.place or None), str(row.reported))
        groups[f"J{digest(what, 8).upper()}"].append(row)
    for old in present:
        known[old.id.partition("-")[0]].append(old)
    for base, group in groups.items():
        pairs = sorted(((new, old) for new in group for old in known[base]), key=lambda pair: -_agreement(*pair))
        given = set()
        for new, old in pairs:
            if "id" not in new.values and old.id not in given:
                new.values["id"] = old.id
                given.add(old.id)
        names = (f"{base}-{n}" if n > 1 else base for n in count(1))
        for new in (row for row in group if "id" not in row.values):
            new.values["id"] = next(name for name in names if name not in given)


def _agreement(new: Row, old: Row) -> int:
    return sum(old.get(name) == value for name, value in new.values.items() if name != "status")


def tell_apart(
    rows: Sequence[Row], present: Sequence[Row], history: History, labels: Callable[[], Collection[str]], log: Log
) -> None:
    """Gives an ending to an ID that lists and matrices would take for another's, as ab for AB or 007 for 7.

    `labels` gives those of Travel times: numbers that both stand there are told apart already.
    """
    rows = [row for row in rows if "id" in row.values]
    exported, here = {row.id for row in rows}, {row.id for row in present}
    visits = history.visits_to(exported | set(map(_with_ending, exported)))
    others: dict[str, dict[str, JobFacts | PastVisit]] = defaultdict(dict)
    for visit in (visit for found in visits.values() for visit in found):
        others[loose(visit.id)][visit.id] = visit
    for old in present:
        others[loose(old.id)][old.id] = facts(old)
    for row in rows:
        id_, renamed = row.id, _with_ending(row.id)
        alike = others[loose(id_)]
        if renamed in here or (renamed in visits and id_ not in here):
            row.values["id"] = renamed
        elif id_ not in alike:
            rivals = [
                other
                for other, known in alike.items()
                if other in exported or _case_counts(id_, other) or not is_same_job(facts(row), known)
            ]
            if rivals and not (id_.casefold() != rivals[0].casefold() and {id_, *rivals} <= set(labels())):
                row.values["id"] = renamed
                message = _(
                    '"{id}" is another ticket than "{other}". So that they are never mixed up, its ID here is "{new}".',
                    id=id_,
                    other=rivals[0],
                    new=renamed,
                )
                log.warnings.append(row.diagnostic("id", message))
            else:
                alike[id_] = facts(row)


def _with_ending(id_: str) -> str:
    return f"{id_}_{digest(id_, 4)}"


def _case_counts(*ids: str) -> bool:
    """Whether an ID looks like 5x01AbCd, and so comes from a system in which each letter's case counts."""
    return any(re.search("[a-z].*[A-Z]", id_) for id_ in ids)
