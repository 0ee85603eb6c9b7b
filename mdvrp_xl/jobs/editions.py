"""Which earlier export a file is the next edition of, and how far its silence on a ticket can be trusted."""

from collections import Counter
from collections.abc import Collection, Sequence
from datetime import date, datetime
from typing import Literal, NamedTuple

from mdvrp_xl.jobs.job import Job
from mdvrp_xl.jobs.life import OUT_OF_THE_EXPORT

# Only a whole file closes a job by its silence. That of a part, or of a side list under another name, raises a
# question, and that of an extract or of an older edition says nothing.
FileKind = Literal["whole", "part", "side", "extract", "older"]

_EDITIONS_KEPT = 10
_MANY_LOST, _SEVERAL_LATER = 5, 3


class ExportFile(NamedTuple):
    """One file of tickets."""

    name: str  # a digest of its name, without dates and numbers
    columns: str  # a digest, as is the next
    content: str
    size: int = 0  # in tickets
    saved: float | None = None  # the file's time
    dated: str = ""  # the date and time in its name, as digits that sort


class Export(NamedTuple):
    """A list that the ticket system gives again and again."""

    id: str
    last: ExportFile
    day: date | None = None  # on which that was imported
    earlier: tuple[str, ...] = ()  # the contents of those before
    part: str = ""  # the content of a part since, which would pass for whole once the tickets that it lacks are gone


class FileVerdict(NamedTuple):
    """What a file is."""

    follows: tuple[Export, ...]
    kind: FileKind = "whole"


def read_edition(
    file: ExportFile,
    exports: Sequence[Export],
    jobs: Sequence[Job],
    listed: Collection[Job],
    today: date,
    *,
    newest: datetime | None,
    has_news: bool,
    has_changes: bool,
    at_best: FileKind = "whole",
) -> FileVerdict:
    """Judges a file that lists these of the jobs.

    `newest` is its latest Reported. `has_news` is whether it has unknown tickets, and `has_changes` other values.
    `at_best` is what its own rows allow it to be.
    """
    shared = Counter(job.known.ticket.export for job in listed if job.known.ticket)
    expected = [job for job in jobs if job.known.ticket and job.life.listing not in OUT_OF_THE_EXPORT]
    expected = [job for job in expected if not (job.life.closing or job.known.left)]

    def own(export: Export, among: Sequence[Job]) -> list[Job]:
        return [job for job in among if job.known.ticket and job.known.ticket.export == export.id]

    missing = [job for job in expected if job not in listed]
    # A ticket that a team has been given may have been closed since. Any other should still be there.
    lost = [job for job in missing if not job.life.attempts]
    kept = [job for job in expected if job in listed and not job.life.attempts]

    def is_followed(export: Export) -> bool:
        is_later = export.day is not None and export.day < today and export.last.columns == file.columns
        if not shared[export.id]:
            # Some exports have only the new tickets. One whose editions have overlapped is not of that kind.
            is_whole_list = bool(export.earlier and file.size) and not own(export, lost)
            return export.last.name == file.name and is_later and is_whole_list
        lead, has_columns = shared[export.id] - len(own(export, missing)), export.last.columns in ("", file.columns)
        has_backlog = is_later and len(own(export, kept)) > len(own(export, lost)) and 2 * file.size >= export.last.size
        return export.last.name == file.name or has_backlog or lead >= (0 if has_columns else 1)

    follows = tuple(filter(is_followed, exports))
    follows = tuple(export for export in follows if shared[export.id]) or follows[-1:]
    if not follows:
        return FileVerdict(())
    lost = [job for export in follows for job in own(export, lost)]
    if all(file.content != export.last.content for export in follows):
        is_known = any(file.content in export.earlier for export in follows)
        reported = [job.facts.reported for job in [*expected, *listed] if job.known.ticket and job.facts.reported]
        is_newest = has_news and newest is not None and all(newest > other for other in reported)
        later = [job for job in lost if newest and job.facts.reported and job.facts.reported > newest]
        undoes = has_changes or any(job.life.listing in OUT_OF_THE_EXPORT for job in listed)
        is_repeated = is_known and undoes and any(own(export, missing) for export in follows)
        if (any(_is_older(file, export) for export in follows) and not is_newest) or (
            not has_news and (is_repeated or (has_changes and len(later) >= _SEVERAL_LATER))
        ):
            return FileVerdict(follows, "older")
    lacks_most = len(lost) >= _MANY_LOST and len(lost) > sum(len(own(export, kept)) for export in follows)
    if lacks_most or any(file.content == export.part for export in follows):
        return FileVerdict(follows, "part")
    is_side_list = all(
        it.last.name != file.name and (it.day == today or it.last.content == file.content) for it in follows
    )
    return FileVerdict(follows, "side" if is_side_list and at_best == "whole" else at_best)


def _is_older(file: ExportFile, export: Export) -> bool:
    last = export.last
    if file.dated and last.dated and file.dated != last.dated:
        return file.dated < last.dated
    return file.saved is not None and last.saved is not None and file.saved < last.saved


def next_export(file: ExportFile, verdict: FileVerdict, today: date) -> Export:
    """The export with this file as its last edition."""
    if not verdict.follows:
        return Export(file.name[:6] + file.content[:6], file, today)
    export = next((export for export in verdict.follows if export.last.name == file.name), verdict.follows[0])
    if export.last.content == file.content or verdict.kind in ("part", "extract"):
        return export._replace(day=today, part=file.content if verdict.kind == "part" else export.part)
    file = file._replace(name=export.last.name) if verdict.kind == "side" else file
    return Export(export.id, file, today, (*export.earlier, export.last.content)[-_EDITIONS_KEPT:])
