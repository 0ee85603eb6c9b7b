"""The commands that get a workbook ready to plan."""

from pathlib import Path
from typing import Annotated

import typer

from mdvrp_xl.cli.console import progress_bar, say, warn
from mdvrp_xl.cli.options import BookPath, MapFile, Output, speak_its_language
from mdvrp_xl.i18n import _, in_language
from mdvrp_xl.model.errors import InputError


def init(
    book: Annotated[Path, typer.Argument(help="The workbook to create: .xlsm has buttons, .xlsx has none.")],
    sample: Annotated[bool, typer.Option("--sample", help="Fill it with a made-up day of 150 customers.")] = False,
    source: Annotated[
        Path | None, typer.Option("--from", metavar="DATA", help="Copy this workbook, and give the copy the buttons.")
    ] = None,
    language: Annotated[
        str | None, typer.Option(metavar="CODE", help="en, fr or ar. The default is English, or the Language of DATA.")
    ] = None,
) -> None:
    """Create a workbook from the template. An existing file is never replaced."""
    from mdvrp_xl.app.init import create_workbook, language_code
    from mdvrp_xl.workbook.door import in_language_of

    code = "" if language is None else language_code(language)
    with in_language_of(source) if source and not code else in_language(code):
        create_workbook(book, sample, source)
        say(_("Created {book}. Its Start tab says what to do next.", book=book))


def import_(
    source: Annotated[
        list[Path],
        typer.Argument(
            help="Tickets in CSV or .xlsx, teams' returned sheets and saved replies, or a VRP Spreadsheet Solver "
            "workbook. A folder or a wildcard stands for its files."
        ),
    ],
    book: Annotated[Path, typer.Argument(help="The workbook to merge them into.", callback=speak_its_language)],
    output: Annotated[Path | None, typer.Option(help="Write the result here, and leave BOOK as it is.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The tab of SOURCE that holds the tickets.")] = None,
    encoding: Annotated[str | None, typer.Option(help="The encoding of a CSV file, such as cp1256.")] = None,
    skip_bad_rows: Annotated[
        bool, typer.Option("--skip-bad-rows", help="Import the good rows and list the others.")
    ] = False,
) -> None:
    """Merge ticket exports and teams' reports into Customers. An earlier day is closed first."""
    from mdvrp_xl.app.import_ import import_file

    imported = import_file(source, book, output=output, sheet=sheet, encoding=encoding, skip_bad_rows=skip_bad_rows)
    for line in (*imported.summary, *imported.news):
        say(line)
    warn(*imported.warnings)


def locate(book: BookPath, map_file: MapFile = None, output: Output = None) -> None:
    """Fill missing coordinates from the addresses, offline. Default: the map in Road source."""
    from mdvrp_xl.app.locate import locate_addresses

    with progress_bar() as on_progress:
        located = locate_addresses(book, map_file, output, on_progress)
    warn(*located.warnings)
    typer.echo(
        _("{summary} Saved in {file}.", summary=located.summary, file=located.saved)
        if located.saved
        else located.summary
    )


def matrix(
    book: BookPath,
    map_file: MapFile = None,
    osrm: Annotated[
        str | None,
        typer.Option("--osrm", metavar="URL", help="Your own OSRM server. Road source may name it from then on."),
    ] = None,
    estimate: Annotated[bool, typer.Option("--estimate", help="Straight lines. Plans that use them say so.")] = False,
    output: Output = None,
) -> None:
    """Fill Travel times and Distances from the coordinates. Typed cells are kept. Default: Road source in Settings."""
    from mdvrp_xl.app.matrix import store_travel_times
    from mdvrp_xl.travel_times.sources.source import Source

    sources = [Source("map", str(map_file))] if map_file else []
    sources += [Source("osrm", osrm)] if osrm is not None else []
    sources += [Source("estimate")] if estimate else []
    if len(sources) > 1:
        raise InputError(_("Give only one of --map, --osrm and --estimate."))
    with progress_bar() as on_progress:
        times, saved = store_travel_times(book, next(iter(sources), None), output, on_progress)
    if osrm:
        from mdvrp_xl.travel_times.sources.osrm import trust

        trust(osrm)
    warn(*times.warnings)
    typer.echo(_("{summary} Saved in {file}.", summary=times.summary, file=saved) if saved else times.summary)
