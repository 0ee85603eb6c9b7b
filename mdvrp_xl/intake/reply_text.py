"""Finds a team's answers in the text of a reply. Brackets mark the stops, because mail programs move line breaks."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import accumulate, zip_longest
from typing import NamedTuple
from urllib.parse import unquote

from mdvrp_xl.i18n import _
from mdvrp_xl.model.labels import key, plain
from mdvrp_xl.model.team_report import ReportedStop, TeamReport
from mdvrp_xl.workbook.reader import Log
from mdvrp_xl.workbook.report_answer import is_negation, read_answer, says_something
from mdvrp_xl.workbook.report_form import no_time
from mdvrp_xl.workbook.report_words import END, label, labelled, leading_outcome, one_line

_HEADING = re.compile(r"\[\s*(?P<day>\d{4}-\d\d-\d\d)\s+(?P<team>[^\s\[\]]{1,80})\s*\]")
_STOP = re.compile(r"\[\s*(?P<number>\d{1,3})\.\s+(?P<job>[^\s\[\]]{1,80})(?:\s[^\[\]]{0,80})?\]")
_MARKS = re.compile(f"{_HEADING.pattern}|{_STOP.pattern}|{re.escape(END)}|\\[[–—]-?\\]")
_LINK = re.compile(r"mailto:[^\s?]{0,300}\?subject=([^\s&]*)\S*")
_ROUTE_STOP = re.compile(r"\*?(\d{1,3})\. [^·\d]{0,8}\d\d:\d\d[^·]{1,20}· ([^·*]+)")  # as our own message heads it
_TYPED_STOP = re.compile(r"(?!\d\d?:\d\d)([\w./-]+?)\s*[:\s]\s*(\S.*)")
_OWN_TIMED_LINE = re.compile(r"\d\d:\d\d(\+1)? ")
_SIGNATURE = re.compile(
    r"--$|_{5}|-{5}|(sent from|get outlook|envoye (de|depuis|a partir)|ارسل من|مرسل من) "
    r"|(thanks|thank you|(best |kind )?regards|merci|(bien )?cordialement|شكرا|تحياتي)\W*$"
)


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
        reports.append(TeamReport(source, day, team, tuple(stops)))
    return reports


def _split(line: str) -> _ReplyLine:
    line = one_line(line, 100_000)
    text = line.lstrip("> ")
    return _ReplyLine(line[: len(line) - len(text)].count(">"), text)


def _with_marks(lines: Sequence[_ReplyLine]) -> Iterator[_ReplyLine]:
    """Puts brackets into a plain reply: "C1 done", or an answer below a quoted stop. Lines keep their numbers."""
    jobs = [stop[2].strip() for line in lines if (stop := _ROUTE_STOP.match(line.text))]
    is_typing = False  # A typed answer may run on, to the end of its paragraph.
    for line in lines:
        stop, typed = _ROUTE_STOP.match(line.text), _TYPED_STOP.fullmatch(line.text)
        if stop and not line.depth:  # Our own message follows, and nothing tells its words from the team's.
            return
        if stop:
            text, is_typing = f"[{stop[1]}. {label(stop[2].strip())}]", False
        elif not line.depth and typed and _names_a_job(typed, jobs):
            text, is_typing = f"[0. {typed[1]}] {typed[2]}", True
        elif line.depth or not line.text:  # A break, or the way home, ends the stop above it.
            text, is_typing = END if is_typing or _OWN_TIMED_LINE.match(line.text) else "", False
        else:
            text = line.text
        yield line._replace(text=text)


def _names_a_job(typed: re.Match, jobs: Sequence[str]) -> bool:
    """Whether a line starts with an ID, as "C1 not done" does and "nothing done" does not. `jobs` are the route's."""
    word, said = typed.groups()
    if leading_outcome(typed.string)[0] or is_negation(word):
        return False
    if labelled(word, jobs):
        return True
    first, _space, rest = said.partition(" ")
    could_be_id = (not jobs or any(map(str.isdigit, word))) and read_answer(typed.string).outcome == "unclear"
    return could_be_id and bool(leading_outcome(rest if is_negation(first) else said)[0] or leading_outcome(said)[0])


def _answers(lines: Sequence[_ReplyLine], heading: re.Match | None) -> dict[tuple[date | None, str], list[_Answer]]:
    """The text that follows each stop's mark, by the day and team of the heading above it."""
    body, starts = "\n".join(line.text for line in lines), [0, *accumulate(len(line.text) + 1 for line in lines)]
    marks, answers = list(_MARKS.finditer(body)), defaultdict(list)
    for mark, following in zip_longest(marks, marks[1:]):
        heading = mark if mark["day"] else heading
        if not mark["job"]:
            continue
        # Where the list goes on, all up to there is the answer. Elsewhere a signature or an old message may follow.
        is_enclosed = following and not following["day"] and int(following["number"] or 1000) > int(mark["number"])
        between = body[mark.end() : following.start() if following else None]
        said: list[tuple[int, str]] = []
        for at, text in enumerate(between.split("\n"), bisect_right(starts, mark.end()) - 1):
            has_ended = said and (lines[at].depth != lines[said[0][0]].depth if text.strip() else not is_enclosed)
            if has_ended or _SIGNATURE.match(plain(text)):
                break
            said += [(at, text)] if says_something(text) or (said and text.strip()) else []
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


def _stop(answer: _Answer, source: str, written: datetime | None, log: Log) -> ReportedStop:
    place, said = _place(source, answer), read_answer(answer.text)
    for typed in said.bad_times:
        log.warn(f"{place}: {no_time(typed)}")
    return ReportedStop(place, answer.job, answer.number, said.outcome, said.start, said.end, said.remark, written)
