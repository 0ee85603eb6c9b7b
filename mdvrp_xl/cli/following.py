"""The commands that follow a plan: mailing it, the next day and the week's report."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from mdvrp_xl.cli.console import say, warn
from mdvrp_xl.cli.options import BookPath, Output, speak_its_language
from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import Diagnostic, InputError, PlannerError
from mdvrp_xl.model.progress import Progress


def send(
    book: Annotated[
        Path,
        typer.Argument(help="A workbook with a plan.", metavar="BOOK", show_default=False, callback=speak_its_language),
    ],
    drafts: Annotated[
        Path | None, typer.Option(help="Where to write the .eml drafts. By default, beside BOOK.", metavar="FOLDER")
    ] = None,
    smtp: Annotated[
        str | None, typer.Option(help="Send through this mail server instead.", metavar="HOST:PORT")
    ] = None,
    microsoft365: Annotated[
        bool, typer.Option("--microsoft365", help="Send through Microsoft 365, as set with setup-excel --microsoft365.")
    ] = False,
    again: Annotated[bool, typer.Option("--again", help="Also send what has gone out before.")] = False,
    skip_unaddressed: Annotated[
        bool, typer.Option("--skip-unaddressed", help="Go on although a team with work has no valid address.")
    ] = False,
    unencrypted: Annotated[
        bool, typer.Option("--unencrypted", help="Accept a relay that offers no encryption. It never gets a password.")
    ] = False,
) -> None:
    """Mail each team its route, and the managers the summary. Only what is new or changed goes out."""
    from mdvrp_xl.app.send import EditedRoutesError, deliver, open_mailing
    from mdvrp_xl.mail.button_server import chosen_microsoft365
    from mdvrp_xl.mail.smtp import Server
    from mdvrp_xl.mail.transport import Drafts

    if drafts and smtp is not None:
        raise InputError(_("Choose either --drafts or --smtp."))
    if microsoft365 and (drafts or smtp is not None):
        raise InputError(_("--microsoft365 goes with neither --drafts nor --smtp."))
    named = Server(smtp, unencrypted) if smtp is not None else Drafts(drafts) if drafts else None
    transport = chosen_microsoft365() if microsoft365 else named
    try:
        with open_mailing(book, transport, again=again, skip_unaddressed=skip_unaddressed) as mailing:
            warn(*mailing.warnings)
            if not mailing.messages:
                hint = " " + _("Use --again to send it once more.") if mailing.up_to_date else ""
                typer.echo(mailing.description + hint)
                return
            say(mailing.description)
            outcome = deliver(mailing, _tell_of_waits)
    except EditedRoutesError as error:
        raise InputError([*error.findings, Diagnostic(_("To check the edits, use check --routes."))]) from None
    typer.echo(outcome.summary)
    if failures := list(outcome.failures):
        if isinstance(transport, Server) and transport.lacks_encryption:
            failures.append(_("For a relay in your own network, add --unencrypted."))
        raise PlannerError("\n".join([*failures, _("Run send again: only what is missing will go out.")]))


def _tell_of_waits(status: Progress) -> None:
    if status.fraction is None:
        say(status.text)


def next_day(
    book: BookPath,
    output: Output = None,
    only_done: Annotated[
        bool, typer.Option("--only-done", help="Plan jobs with no report again, as Unreported jobs = open does.")
    ] = False,
) -> None:
    """Close the day now, and move Plan date to the next working day. A dated copy of BOOK is kept."""
    from mdvrp_xl.app.next_day import write_next_day

    prepared, saved = write_next_day(book, output, only_done)
    warn(*prepared.upkeep.warnings, *saved.warnings)
    typer.echo("\n".join((*prepared.upkeep.lines, *prepared.outlook)))
    if output:
        say(_("Created {file}. Add the new jobs to Customers, then plan the day.", file=saved.path))


def report(
    book: BookPath,
    output: Output = None,
    days: Annotated[int, typer.Option("--days", metavar="N", min=1, max=366, help="How many days to cover.")] = 7,
    until: Annotated[
        datetime | None,
        typer.Option("--until", metavar="DATE", formats=["%Y-%m-%d"], help="YYYY-MM-DD. Default: the last visit's."),
    ] = None,
) -> None:
    """Write the week's report, one page with charts, from Visit history. The plan stays as it is."""
    from mdvrp_xl.app.report import write_report
    from mdvrp_xl.presentation.weekly_report import summary

    if until and until.year < 1900:
        raise typer.BadParameter(_("Check the year."), param_hint="--until")
    week, tab, saved = write_report(book, output, days, until.date() if until else None)
    typer.echo("\n".join(summary(week)))
    warn(*saved.warnings)
    say(_("The {tab} tab is in {file}", tab=tab, file=saved.path))
