"""Tells a team's report from any other file, and reads it."""

import io
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from lxml import etree

from mdvrp_xl.i18n import _
from mdvrp_xl.intake.reply_text import is_reply, read_reply
from mdvrp_xl.intake.saved_mail import SavedMail, from_eml, from_msg, from_text
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.model.team_report import TeamReport
from mdvrp_xl.workbook.reader import Log
from mdvrp_xl.workbook.report_form import read_form
from mdvrp_xl.workbook.report_words import one_line
from mdvrp_xl.xlsx import limits
from mdvrp_xl.xlsx.archive import Archive, is_workbook, open_file
from mdvrp_xl.xlsx.book import Book

_LONGEST_TEXT = 500_000


def read_reports(path: Path, encoding: str | None, log: Log) -> list[TeamReport] | None:
    """The reports in a file, or None for a file of another kind. Raises InputError if it cannot be opened."""
    suffix, warnings = path.suffix.lower(), len(log.warnings)
    reports: list[TeamReport] | None = None
    if suffix in (".eml", ".msg"):
        reports = [report for mail in _mails(path) for report in _in_mail(mail, path.name, log)]
    elif is_workbook(path):
        with open_file(path) as file:
            reports = read_form(Book(Archive(file, path.name)), path.name, _saved_at(path), log)
    elif suffix == ".txt" and path.stat().st_size <= _LONGEST_TEXT:
        with suppress(InputError):  # The encoding may be meant for an export.
            mail = from_text(path.read_bytes(), encoding)
            reports = _in_mail(mail, path.name, log) if is_reply(mail.text) else None
    if reports == [] and len(log.warnings) == warnings:
        message = _(
            "{file} reports on no stop: it is the office's own message, or nothing is filled in. If it says something "
            "in other words, type that on Routes.",
            file=path.name,
        )
        log.warn(message)
    return reports


def _mails(path: Path) -> list[SavedMail]:
    with open_file(path) as file:
        data = file.read(limits.MAX_CSV + 1)
    if len(data) > limits.MAX_CSV:
        raise limits.over_limit(
            _("There are more than {limit:,} MB, which is the limit.", limit=limits.MAX_CSV // limits.MB),
            _("Save it without its pictures."),
            path.name,
        )
    try:
        return [from_msg(data)] if path.suffix.lower() == ".msg" else from_eml(data)
    except Exception as error:  # Neither parser says what it raises for a damaged file.
        message = _("{file} cannot be read as mail. Save it again as text, and its attachment apart.", file=path.name)
        raise InputError(message) from error


def _in_mail(mail: SavedMail, source: str, log: Log) -> list[TeamReport]:
    reports = read_reply(mail.text[:_LONGEST_TEXT], mail.subject, source, mail.written, log)
    for name, data in mail.attachments:
        place = f"{source} ({one_line(name, 80)})"
        if name.lower().endswith((".xls", ".ods", ".numbers", ".pdf", ".jpg", ".jpeg", ".heic", "winmail.dat")):
            log.warn(_("{file} is not read. If it is a report, type its outcomes on Routes.", file=place))
        elif name.lower().endswith((".xlsx", ".xlsm")):
            try:
                reports += read_form(Book(Archive(io.BytesIO(data), place)), place, mail.written, log) or []
            except InputError as error:
                log.warnings += error.findings
    return [replace(report, senders=mail.senders) for report in reports]


def _saved_at(path: Path) -> datetime | None:
    """When a sheet says that it was saved, if it was. The file's time is only that of its download."""
    with suppress(BadZipFile, KeyError, ValueError, etree.LxmlError), ZipFile(path) as archive:
        with archive.open("docProps/core.xml") as part:
            core = etree.fromstring(part.read(limits.MB), etree.XMLParser(resolve_entities=False))
        made, saved = (datetime.fromisoformat(core.findtext(f"{{*}}{name}", "")) for name in ("created", "modified"))
        return saved if saved.tzinfo and made.tzinfo and (saved - made).total_seconds() > 5 else None
    return None
