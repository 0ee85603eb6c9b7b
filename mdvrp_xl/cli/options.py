"""Arguments that several commands take."""

from pathlib import Path
from typing import Annotated

import typer


def speak_its_language(context: typer.Context, book: Path) -> Path:
    """Makes the rest of the command speak the Language in the workbook's Settings."""
    from mdvrp_xl.workbook.door import in_language_of

    context.with_resource(in_language_of(book))
    return book


BookPath = Annotated[
    Path, typer.Argument(help="The workbook.", metavar="BOOK", show_default=False, callback=speak_its_language)
]
Output = Annotated[Path | None, typer.Option("--output", metavar="OUT", help="Write here and leave BOOK as it is.")]
MapFile = Annotated[
    Path | None, typer.Option("--map", metavar="FILE.osm.pbf", help="An OpenStreetMap file, used offline.")
]
Json = Annotated[
    str | None, typer.Option("--json", metavar="FILE|-", help="Also write the plan as JSON; - is standard output.")
]
Seed = Annotated[int | None, typer.Option("--seed", metavar="N", help="The same seed gives the same plan.")]
TimeLimit = Annotated[
    float | None, typer.Option("--time-limit", metavar="SECONDS", help="Search this long, not for a fixed effort.")
]
Threads = Annotated[int | None, typer.Option("--threads", metavar="N", min=1, help="Default: all cores.")]
SkipBadRows = Annotated[
    bool, typer.Option("--skip-bad-rows", help="Plan the good Customers rows and list the others as unserved.")
]
