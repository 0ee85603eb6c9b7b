"""The command line: arguments, progress and exit codes. Each command imports what it needs when it runs."""

import sys
from collections.abc import Callable
from functools import wraps

import typer

from mdvrp_xl.app.failures import computer_failure, own_fault
from mdvrp_xl.cli import (
    check,
    compare,
    import_,
    init,
    locate,
    matrix,
    next_day,
    replan,
    report,
    run,
    send,
    setup_excel,
    study,
)
from mdvrp_xl.cli.console import prepare_streams, say, with_flags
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
    """By the time an error reaches `main`, the workbook's language has been left."""

    @wraps(command)
    def noting(*arguments: object, **options: object) -> None:
        try:
            command(*arguments, **options)
        except Exception as error:
            vars(error).setdefault("language", language())
            raise

    return noting


# In the order of a day's work, which --help follows.
_COMMANDS = (init, import_, locate, matrix, check, run, send, replan, next_day, report, compare, study, setup_excel)
for _module in _COMMANDS:
    app.command(_module.__name__.rpartition(".")[2].rstrip("_").replace("_", "-"))(_noting_language(_module.command))


def main() -> None:
    collect_seldom()
    prepare_streams()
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
