"""Finds a team's answers in the text of a reply. Brackets mark the stops, because mail programs move line breaks."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import accumulate
from typing import NamedTuple
from urllib.parse import unquote

from mdvrp_xl.i18n import _
from mdvrp_xl.model.labels import key, plain
from mdvrp_xl.model.team_report import ReportedStop, TeamReport
from mdvrp_xl.workbook.reader import Log
from mdvrp_xl.workbook.reader.values import CellProblem
from mdvrp_xl.workbook.report_form import no_outcome, no_time
from mdvrp_xl.workbook.report_words import END, label, leading_outcome, one_line, reported_time

_HEADING = re.compile(r"\[\s*(?P<day>\d{4}-\d\d-\d\d)\s+(?P<team>[^\s\[\]]{1,80})\s*\]")
_STOP = re.compile(r"\[\s*(?P<number>\d{1,3})\.\s+(?P<job>[^\s\[\]]{1,80})(?:\s[^\[\]]{0,80})?\]")
_MARKS = re.compile(f"{_HEADING.pattern}|{_STOP.pattern}|{re.escape(END)}|\\[[–—]-?\\]")
_LINK = re.compile(r"mailto:[^\s?]{0,300}\?subject=([^\s&]*)\S*")
_ROUTE_STOP = re.compile(r"\*?(\d{1,3})\. [^·\d]{0,8}\d\d:\d\d[^·]{1,20}· ([^·*]+)")  # as our own message heads it
_TYPED_STOP = re.compile(r"([\w./-]+?)\s*[:\s]\s*(\w.*)")
_SIGNATURE = re.compile(r"--$|_{5}|-{5}|(sent from|get outlook|envoye (de|depuis|a partir)|ارسل من|مرسل من) ")
_TIME = r"(?:\d{1,2} ?[:h] ?\d\d|\d{1,2}\.\d\d|\d{1,2}h)(?: ?[ap]m)?(?!\w)"
_NEXT_DAY = r"(?:\+1\b)?"  # as our own message marks a time after midnight
_TIMES = re.compile(
    rf"(?:(?:from|de|من) )?(?P<start>{_TIME}|\d{{4}}(?= ?- ?\d{{4}}\b)){_NEXT_DAY}"
    rf"(?: ?(?:[-–—/,،]|to|à|a|إلى|الى)? ?(?P<end>{_TIME}|(?<=-) ?\d{{4}}\b){_NEXT_DAY})?",
    re.IGNORECASE,
)
_PUNCTUATION = " :,;.،؛–—*"


class _ReplyLine(NamedTuple):
    depth: int  # of quoting
    text: str


class _Answer(NamedTuple):
    depth: int
    line: int
    number: int
    job: str
    text: str


def is_reply(text: str) -> bool:
    return bool(_HEADING.search(text) or _STOP.search(text) or _LINK.search(text))


def read_reply(text: str, subject: str, source: str, written: datetime | None, log: Log) -> list[TeamReport]:
    """The reports in a reply, one for each day and team.

    Of two answers on one stop, the less quoted counts, and then the upper: mail programs put the old text below.
    """
    links = " ".join(map(unquote, _LINK.findall(text)))
    lines = [_split(line) for line in _LINK.sub("", text).splitlines()]
    body = "\n".join(line.text for line in lines)
    heading = _HEADING.search(f"{body} {one_line(subject)} {links}")
    if not _STOP.search(body):
        lines = list(_with_marks(lines))
    reports = []
    for (day, team), answers in _answers(lines, heading).items():
        if day is None:
            message = _(
                "{file}: Its line with the day and the team is gone or damaged. Type its outcomes on Routes.",
                file=source,
            )
            log.warn(message)
            continue
        chosen: dict[tuple[int, str], _Answer] = {}
        for answer in sorted(answers):
            first = chosen.setdefault((answer.number, answer.job), answer)
            if first.depth == answer.depth and key(first.text) != key(answer.text):
                message = _(
                    '{job} is also answered "{text}". Line {line} counts.',
                    job=answer.job,
                    line=first.line,
                    text=one_line(answer.text, 80),
                )
                log.warn(f"{_place(source, answer)}: {message}")
        # What is quoted was written at some time before this mail.
        stops = [_stop(answer, source, None if answer.depth else written, log) for answer in chosen.values()]
        reports.append(TeamReport(source, day, team, tuple(filter(None, stops))))
    return [report for report in reports if report.stops]


def _split(line: str) -> _ReplyLine:
    line = one_line(line, 100_000)
    text = line.lstrip("> ")
    return _ReplyLine(line[: len(line) - len(text)].count(">"), text)


def _with_marks(lines: Sequence[_ReplyLine]) -> Iterator[_ReplyLine]:
    """Puts brackets into a plain reply: "C1 done", or an answer below a quoted stop. Lines keep their numbers."""
    for line in lines:
        stop, typed = _ROUTE_STOP.match(line.text), _TYPED_STOP.fullmatch(line.text)
        if stop and not line.depth:  # Our own message follows, and nothing tells its words from the team's.
            return
        if stop:
            yield line._replace(text=f"[{stop[1]}. {label(stop[2].strip())}]")
        elif not line.depth and typed and not leading_outcome(line.text)[0] and leading_outcome(typed[2])[0]:
            yield line._replace(text=f"[0. {typed[1]}] {typed[2]} {END}")
        elif line.depth:  # A break, or the way home, ends the stop above it.
            yield line._replace(text=END if re.match(rf"\d\d:\d\d{_NEXT_DAY} ", line.text) else "")
        else:
            yield line


def _answers(lines: Sequence[_ReplyLine], heading: re.Match | None) -> dict[tuple[date | None, str], list[_Answer]]:
    """The text that follows each stop's mark, by the day and team of the heading above it."""
    body, starts = "\n".join(line.text for line in lines), [0, *accumulate(len(line.text) + 1 for line in lines)]
    marks, answers = list(_MARKS.finditer(body)), defaultdict(list)
    for mark, end in zip(marks, [*(mark.start() for mark in marks[1:]), len(body)], strict=False):
        heading = mark if mark["day"] else heading
        if not mark["job"]:
            continue
        said: list[tuple[int, str]] = []
        for at, text in enumerate(body[mark.end() : end].split("\n"), bisect_right(starts, mark.end()) - 1):
            if _SIGNATURE.match(plain(text)) or (said and (not text.strip() or lines[at].depth != lines[at - 1].depth)):
                break
            said += [(at, text)] if said or key(text) else []
        if said:
            at, text = said[0][0], " ".join(text.strip() for _at, text in said)
            answers[_day_and_team(heading)].append(
                _Answer(lines[at].depth, at + 1, int(mark["number"]), mark["job"], text)
            )
    return answers


def _day_and_team(heading: re.Match | None) -> tuple[date | None, str]:
    with suppress(ValueError):
        if heading:
            return date.fromisoformat(plain(heading["day"])), heading["team"]
    return None, ""


def _place(source: str, answer: _Answer) -> str:
    return _("{file}, line {number}", file=source, number=answer.line)


def _stop(answer: _Answer, source: str, written: datetime | None, log: Log) -> ReportedStop | None:
    """Reads the outcome, times and remark in an answer. None, with a warning, if it has no outcome."""
    place, text = _place(source, answer), answer.text.lstrip(_PUNCTUATION + "-")
    times = _TIMES.match(text)
    outcome, rest = leading_outcome(text[times.end() :] if times else text)
    if outcome is None:
        log.warn(f"{place}: {no_outcome(answer.job, one_line(text, 200))}")
        return None
    if not times and (times := _TIMES.match(ahead := rest.lstrip(_PUNCTUATION + "-"))):
        rest = ahead[times.end() :]
    seconds: dict[str, int] = {}
    for field, typed in times.groupdict().items() if times else ():
        try:
            if typed:
                seconds[field] = reported_time(typed.replace(" ", ""))
        except CellProblem:
            log.warn(f"{place}: {no_time(typed)}")
    remark = one_line(rest.lstrip(_PUNCTUATION + "!").removeprefix("- "))
    return ReportedStop(
        place, answer.job, answer.number, outcome, seconds.get("start"), seconds.get("end"), remark, written
    )
