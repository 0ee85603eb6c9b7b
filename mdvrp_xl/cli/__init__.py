"""The command line: arguments, progress and exit codes. Each command imports what it needs when it runs."""

import sys
from collections.abc import Callable
from functools import wraps

import typer

from mdvrp_xl.app.failures import computer_failure, own_fault
from mdvrp_xl.cli.booking import slots
from mdvrp_xl.cli.console import say, with_flags, write_utf8
from mdvrp_xl.cli.following import next_day, report, send
from mdvrp_xl.cli.planning import check, compare, replan, run, study
from mdvrp_xl.cli.preparing import import_, init, locate, matrix
from mdvrp_xl.cli.setting_up import setup_excel
from mdvrp_xl.i18n import in_language, language
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.system.process import collect_seldom

app = typer.Typer(
    help="Plans the day of field-service teams from an Excel workbook.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _noting_language(command: Callable[..., None]) -> Callable[..., None]:
    """Marks an error with the language in which to tell it.

    By the time an error reaches `main`, the workbook's language has been left.
    """

    @wraps(command)
    def noting(*arguments: object, **options: object) -> None:
        try:
            command(*arguments, **options)
        except Exception as error:
            vars(error).setdefault("language", language())
            raise

    return noting


# In the order of a day's work, which --help follows.
_DAILY = (init, import_, locate, matrix, check, run, send, slots, replan, next_day)
for _command in (*_DAILY, report, compare, study, setup_excel):
    app.command(_command.__name__.rstrip("_").replace("_", "-"))(_noting_language(_command))


def main() -> None:
    """Runs the command that the arguments name. Exit code 2 is for bad input, and 1 for any other failure."""
    collect_seldom()
    write_utf8()
    try:
        app(prog_name="mdvrp-xl")
    except PlannerError as error:
        with in_language(error.language):
            say("\n".join(map(with_flags, error.findings)))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except Exception as error:
        with in_language(getattr(error, "language", "")):
            say(computer_failure(error) or (str(error) if isinstance(error, OSError) else own_fault(error)))
        sys.exit(1)
