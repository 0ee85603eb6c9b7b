"""The command that answers "when can you come?", and books the answer."""

from typing import Annotated

import typer

from mdvrp_xl.cli.console import progress_bar, say, warn
from mdvrp_xl.cli.json_output import STANDARD_OUTPUT, check_json_target, write_json
from mdvrp_xl.cli.options import BookPath, Output
from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import InputError

_BOOK = "Book this slot, if it still holds: --book 2026-03-12 08:00-12:00."  # English
_MOVE = "With --book: also if the job has an appointment, or is on a route."  # English


def slots(
    book: BookPath,
    job: Annotated[str, typer.Argument(help="The job's ID. It may be On hold.", metavar="ID", show_default=False)],
    json: Annotated[
        str | None, typer.Option("--json", metavar="FILE|-", help="Also write them as JSON; - is standard output.")
    ] = None,
    wanted: Annotated[tuple[str, str] | None, typer.Option("--book", metavar="DATE HOURS", help=_BOOK)] = None,
    move: Annotated[bool, typer.Option("--move", help=_MOVE)] = False,
    output: Output = None,
) -> None:
    """List the best few slots in which a job could be visited. Without --book, the workbook is not changed."""
    from mdvrp_xl.app.booking import book_slot
    from mdvrp_xl.app.find_slot import find_slots
    from mdvrp_xl.presentation.slots import booked_lines, offer_lines, slots_result

    check_json_target(json)
    if wanted:
        with progress_bar() as on_progress:
            answer = book_slot(book, job, *wanted, output, on_progress, move=move)
        lines = booked_lines(answer.caller, answer.offer.slots[0])
    elif move or output:
        raise InputError(_("--move and --output go with --book. Without it, slots writes nothing."))
    else:
        with progress_bar() as on_progress:
            answer = find_slots(book, job, on_progress)
        lines = offer_lines(answer)
    warn(*answer.warnings)
    (say if json == STANDARD_OUTPUT else typer.echo)("\n".join(lines))
    write_json(json, slots_result(answer, is_booked=bool(wanted)))
