"""The commands that plan a day or judge a plan, and how they end: the JSON, a few lines and the exit code."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from rich import box
from rich.console import Console
from rich.table import Table

from mdvrp_xl.cli.console import progress_bar, say, warn
from mdvrp_xl.cli.json_output import check_json_target, write_json
from mdvrp_xl.cli.options import BookPath, Json, Output, Seed, SkipBadRows, Threads, TimeLimit
from mdvrp_xl.i18n import _, number
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.model.plan_clock import local_now

if TYPE_CHECKING:
    from mdvrp_xl.app.draft import SavedReport

PRIORITY_MISSED, RULE_BROKEN = 3, 4  # exit codes
_ROUTES = (
    "Check your edits in Routes, and rewrite the result tabs to match. "  # English
    "Edit Team or Stop, or move, add or delete rows."
)


def run(
    book: BookPath,
    output: Output = None,
    json: Json = None,
    method: Annotated[Literal["best", "paper"] | None, typer.Option(help="paper: the three stages alone.")] = None,
    assignment: Annotated[
        Literal["free", "depot", "team"] | None, typer.Option(help="Keep customers with their usual depot or team.")
    ] = None,
    effort: Annotated[Literal["quick", "normal", "thorough"] | None, typer.Option(help="How long to search.")] = None,
    seed: Seed = None,
    time_limit: TimeLimit = None,
    threads: Threads = None,
    skip_bad_rows: SkipBadRows = False,
    prove: Annotated[bool, typer.Option("--prove", help="Also prove how many customers the day can hold.")] = False,
) -> None:
    """Plan the day and write the result tabs. Flags beat the Settings tab."""
    from mdvrp_xl.app.run import run_workbook

    check_json_target(json)
    overrides = {
        "method": method,
        "assignment": assignment,
        "effort": effort,
        "seed": seed,
        "time_limit": time_limit,
        "threads": threads,
        "skip_bad_rows": skip_bad_rows or None,
        "prove": prove or None,
    }
    with progress_bar() as on_progress:
        outcome = run_workbook(book, output, overrides, on_progress)
    _conclude(outcome, json)


def replan(
    book: BookPath,
    at: Annotated[str, typer.Option("--at", metavar="HH:MM", help="The time now.", show_default=False)],
    output: Output = None,
    json: Json = None,
    seed: Seed = None,
    time_limit: TimeLimit = None,
    threads: Threads = None,
    skip_bad_rows: SkipBadRows = False,
    force: Annotated[bool, typer.Option("--force", help="Accept a time that is before the last replan's.")] = False,
) -> None:
    """Plan the rest of the day from where each team is. Finished work stays, and few jobs change teams."""
    from mdvrp_xl.app.draft import save_draft
    from mdvrp_xl.app.replan import parse_replan_time, replan

    check_json_target(json)
    overrides = {"seed": seed, "time_limit": time_limit, "threads": threads, "skip_bad_rows": skip_bad_rows or None}
    with progress_bar() as on_progress:
        outcome = save_draft(
            book,
            output,
            lambda file: replan(file, parse_replan_time(at), overrides, on_progress, force=force),
            on_progress,
        )
    _conclude(outcome, json)


def check(
    book: BookPath,
    skip_bad_rows: Annotated[
        bool, typer.Option("--skip-bad-rows", help="Report faulty Customers rows as warnings, as a plan would.")
    ] = False,
    routes: Annotated[bool, typer.Option("--routes", help=_ROUTES)] = False,
    output: Output = None,
    json: Json = None,
) -> None:
    """List every problem in the input, by tab and cell. Without --routes, the workbook is not changed."""
    overrides: dict[str, bool | None] = {"skip_bad_rows": skip_bad_rows or None}
    if routes:
        _check_routes(book, output, json, overrides)
    elif output or json:
        raise InputError(_("--output and --json go with --routes. Without it, check writes nothing."))
    else:
        _check_input(book, overrides)


def _check_input(book: Path, overrides: dict[str, bool | None]) -> None:
    from mdvrp_xl.app.check import check_workbook
    from mdvrp_xl.workbook.door import PlannerBook

    checked = check_workbook(PlannerBook(book), overrides)
    for line in checked.other_names:
        say(line)
    skipped = [diagnostic for row in checked.day.bad_rows for diagnostic in row.diagnostics]
    warn(*checked.day.warnings, *skipped)
    typer.echo("\n".join(checked.summary))


def _check_routes(book: Path, output: Path | None, json: str | None, overrides: dict[str, bool | None]) -> None:
    from mdvrp_xl.app.check_routes import check_edits
    from mdvrp_xl.app.draft import save_draft
    from mdvrp_xl.presentation.violations import broken_rules

    check_json_target(json)
    with progress_bar() as on_progress:
        outcome = save_draft(book, output, lambda file: check_edits(file, overrides, on_progress), on_progress)
    if not (report := outcome.report).violations:
        _conclude(outcome, json)
        return
    say("\n".join(broken_rules(report.day.problem, report.violations)), "red")
    with suppress(typer.Exit):  # A broken rule is worse news than a missed priority customer.
        _conclude(outcome, json)
    raise typer.Exit(RULE_BROKEN)


def compare(
    book: BookPath, output: Output = None, seed: Seed = None, time_limit: TimeLimit = None, threads: Threads = None
) -> None:
    """Show what is gained over fixed teams and depots, here and on a Comparison tab. The plan stays as it is."""
    from mdvrp_xl.app.compare import compare_workbook
    from mdvrp_xl.presentation.comparison import COMPARISON

    with progress_bar() as on_progress:
        overrides = {"seed": seed, "time_limit": time_limit, "threads": threads}
        sheet, saved = compare_workbook(book, output, overrides, on_progress)
    (figures,) = sheet.tables
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for text, decimals in figures.headings:
        table.add_column(
            text, justify="left" if decimals is None else "right", no_wrap=decimals is None, overflow="fold"
        )
    for row in figures.rows:
        cells = zip(row, figures.headings, strict=True)
        table.add_row(
            *(cell if cell is None or isinstance(cell, str) else number(cell, f",.{h.decimals}f") for cell, h in cells)
        )
    Console(markup=False, highlight=False).print(table, *sheet.lines, sep="\n")
    warn(*saved.warnings)
    say(_("The {tab} tab is in {file}", tab=COMPARISON, file=saved.path))


def study(
    book: BookPath,
    output: Annotated[Path | None, typer.Option(metavar="OUT", help="Default: 'BOOK study.xlsx'.")] = None,
    experiment: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="1, 2, 3a to 3e, 4, 5 or 6; repeat it. Default: all.")
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", min=1, help="Runs of each variant.")] = 10,
    threads: Threads = None,
) -> None:
    """Run the paper's experiments on this day, and write their tables and charts to a new workbook."""
    from mdvrp_xl.app.study import study_workbook

    with progress_bar() as on_progress:
        saved = study_workbook(book, output, experiment or (), seeds, threads, on_progress)
    say(f"The study is in {saved}")  # English


def _conclude(outcome: "SavedReport", json_target: str | None) -> None:
    """Writes the JSON, tells how the plan came out, and sets the exit code."""
    from mdvrp_xl.presentation.absences import calendar_lines
    from mdvrp_xl.presentation.calls import news_lines, reminders
    from mdvrp_xl.presentation.day import held_lines
    from mdvrp_xl.presentation.notes import note_texts
    from mdvrp_xl.presentation.plan_result import as_result
    from mdvrp_xl.presentation.verdict import long_date, verdict
    from mdvrp_xl.presentation.week import risk_lines, week_line

    report, saved, closing = outcome
    for line in closing:
        say(line)
    warn(*report.warnings)
    if json_target is not None:
        write_json(json_target, as_result(report, saved), saved)
    for title, lines in note_texts(report).items():
        say("\n  ".join((_("{title}:", title=title), *lines)))
    for line in (*calendar_lines(report.day), *held_lines(report.day, 12)):
        say(line)
    if news := news_lines(report.calls, report.day.calls_tab, 25):
        say("\n  ".join(news), "yellow")
    for line in reminders(report.calls, report.day.calls_tab):
        say(line)
    if report.week and (line := week_line(report.week)):
        risks, tab = list(risk_lines(report.week)), _("See {tab}.", tab=report.day.week_tab)
        say(" ".join((line, *risks, tab)), "yellow" if risks else None)
    say(verdict(report), "bold red" if report.priority_missed else "bold")
    if report.day.plan_date != local_now(report.day.settings.time_zone).date():
        say(_("Plan for {date}", date=long_date(report.day.plan_date)))
    say(_("The plan is in {file}", file=saved))
    if report.priority_missed:
        raise typer.Exit(PRIORITY_MISSED)
