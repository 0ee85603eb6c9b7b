"""The command that sets up this computer for the buttons, and chooses how they send mail."""

from pathlib import Path
from typing import Annotated

import typer

from mdvrp_xl.cli.console import say
from mdvrp_xl.i18n import _, in_language
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.system.process import system_language


def setup_excel(
    ribbon: Annotated[
        Path | None,
        typer.Option(metavar="BOOK", help="Also let the xlwings ribbon's Run main button plan this plain .xlsx."),
    ] = None,
    smtp: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="Only make Email teams send through this server. Asks for its login."),
    ] = None,
    forget_password: Annotated[
        bool, typer.Option("--forget-password", help="Only delete the password of Email teams' server, or of --smtp's.")
    ] = False,
    unencrypted: Annotated[
        bool, typer.Option("--unencrypted", help="With --smtp, accept a relay that offers no encryption.")
    ] = False,
    microsoft365: Annotated[
        bool, typer.Option("--microsoft365", help="Only sign in, and make Email teams send through Microsoft 365.")
    ] = False,
    tenant: Annotated[
        str | None, typer.Option(metavar="ID", help="With --microsoft365, the Directory ID. Asked for if left out.")
    ] = None,
    app: Annotated[
        str | None, typer.Option(metavar="ID", help="With --microsoft365, the Application ID. Asked for if left out.")
    ] = None,
    drafts: Annotated[bool, typer.Option("--drafts", help="Only make Email teams write drafts again.")] = False,
    self_test: Annotated[
        bool, typer.Option("--self-test", help="Only try the buttons in Excel, on a made-up day, and write a report.")
    ] = False,
    remove: Annotated[
        bool, typer.Option("--remove", help="Undo what this command set up, and delete the compiled solver.")
    ] = False,
) -> None:
    """Get this computer ready for the buttons in Excel, and say what is wrong if it is not."""
    if sum((ribbon is not None, smtp is not None, microsoft365, drafts, self_test, remove)) > 1:
        raise InputError("Give only one of --ribbon, --smtp, --microsoft365, --drafts, --self-test and --remove.")
    if forget_password and any((ribbon, unencrypted, microsoft365, drafts, self_test, remove)):
        raise InputError("--forget-password goes alone, or with --smtp.")  # English
    if (tenant or app) and not microsoft365:
        raise InputError("--tenant and --app go with --microsoft365.")  # English
    with in_language(system_language()):
        if forget_password:
            from mdvrp_xl.cli import smtp_password

            smtp_password.forget_password(smtp)
        elif smtp is not None or drafts:
            from mdvrp_xl.cli.smtp_password import ask_for_login
            from mdvrp_xl.mail.button_server import choose_server

            say(choose_server(smtp, unencrypted))
            if smtp is not None and not unencrypted:
                ask_for_login(smtp)
        elif microsoft365:
            _set_up_microsoft365(tenant, app)
        elif self_test:
            from mdvrp_xl.excel.self_test import runner

            runner.self_test(say)
        elif remove:
            from mdvrp_xl.excel import setup_record

            setup_record.remove(say)
        else:
            from mdvrp_xl.excel.ribbon import ribbon_script
            from mdvrp_xl.excel.setup import set_up

            set_up(say)
            if ribbon:
                script = ribbon_script(ribbon)
                say(f"Keep {script} beside the workbook. To plan, click Run main on Excel's xlwings tab.")


def _set_up_microsoft365(tenant: str | None, app: str | None) -> None:
    """Signs in. It asks for the IDs that were not given, and offers those that this computer has."""
    from mdvrp_xl.mail.button_server import choose_microsoft365, chosen_registration

    known = chosen_registration()
    tenant = tenant or typer.prompt(_("Paste the Directory (tenant) ID"), default=known and known.tenant)
    app = app or typer.prompt(_("Paste the Application (client) ID"), default=known and known.app)
    say(choose_microsoft365(tenant, app, lambda status: say(status.text)))
