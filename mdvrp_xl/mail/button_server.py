"""How the Email teams button sends. Workbooks come by mail, so the choice is kept on this computer."""

from contextlib import suppress
from pathlib import Path

from platformdirs import user_config_path
from pydantic import BaseModel, TypeAdapter, ValidationError

from mdvrp_xl.i18n import _
from mdvrp_xl.mail.microsoft365 import Registration, parse_registration
from mdvrp_xl.mail.smtp import Server
from mdvrp_xl.mail.transport import Transport
from mdvrp_xl.model.errors import InputError
from mdvrp_xl.model.progress import ProgressCallback, no_progress
from mdvrp_xl.xlsx.writer import write_whole


class _Smtp(BaseModel):
    address: str
    unencrypted: bool


_Choice = _Smtp | Registration
_CHOICE: TypeAdapter[_Choice] = TypeAdapter(_Choice)


def choose_server(address: str | None, unencrypted: bool = False) -> str:
    """Makes the button send through this server, or write drafts if None. Returns what it now does.

    Either signs out of Microsoft 365.
    """
    server = None if address is None else Server(address, unencrypted)
    if chosen_registration():
        from mdvrp_xl.mail.microsoft365.sign_in import forget_tokens

        forget_tokens()
    if address is None or server is None:
        _file().unlink(missing_ok=True)
        return _("Email teams writes drafts.")
    _keep(_Smtp(address=address, unencrypted=unencrypted))
    return _("Email teams asks, and then sends through {server}.", server=server.place)


def choose_microsoft365(tenant: str, app: str, on_progress: ProgressCallback = no_progress) -> str:
    """Makes the button send through Microsoft 365. Returns what it now does.

    It signs in first, so that a wrong ID shows now and not on a busy morning.
    """
    from mdvrp_xl.mail.microsoft365.graph import Microsoft365

    registration = parse_registration(tenant, app)
    server = Microsoft365(registration)
    user = server.sign_in(on_progress)
    _keep(registration)
    does = _("Email teams asks, and then sends through {server}.", server=server.place)
    return " ".join((_("Signed in as {user}.", user=user), does, *server.notes))


def chosen_server() -> Transport | None:
    """What the button sends through, or None for drafts."""
    choice = _choice()
    if isinstance(choice, _Smtp):
        return Server(choice.address, choice.unencrypted)
    return chosen_microsoft365() if choice else None


def chosen_microsoft365() -> Transport:
    from mdvrp_xl.mail.microsoft365.graph import Microsoft365  # MSAL is slow to import.

    if not isinstance(choice := _choice(), Registration):
        raise InputError(_("This computer is not set up for Microsoft 365. Run mdvrp-xl setup-excel --microsoft365."))
    return Microsoft365(parse_registration(choice.tenant, choice.app))


def chosen_registration() -> Registration | None:
    with suppress(InputError):
        if isinstance(choice := _choice(), Registration):
            return choice
    return None


def _choice() -> _Choice | None:
    try:
        return _CHOICE.validate_json(_file().read_bytes()) if _file().exists() else None
    except ValidationError:
        raise InputError(_("{path} is damaged. Delete it, and choose the mail server again.", path=_file())) from None


def _keep(choice: _Choice) -> None:
    _file().parent.mkdir(parents=True, exist_ok=True)
    write_whole(_file(), _CHOICE.dump_json(choice))


def _file() -> Path:
    return user_config_path("mdvrp-xl", appauthor=False) / "mail-server.json"
