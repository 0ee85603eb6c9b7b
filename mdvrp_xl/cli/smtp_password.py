"""Asks at the terminal for a mail server's login, and stores or forgets it."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from getpass import getpass

from mdvrp_xl.cli.console import say, warn
from mdvrp_xl.i18n import _
from mdvrp_xl.mail.button_server import chosen_server
from mdvrp_xl.mail.logins import Login, NoStoreError, forget_login, store_login, stored_login, unsearchable_entry
from mdvrp_xl.mail.smtp import PASSWORD_VARIABLE, USER_VARIABLE, Server
from mdvrp_xl.model.errors import Diagnostic, InputError, PlannerError

_CONTROL_KEY = re.compile(r"[\x00-\x1f\x7f]")


def ask_for_login(address: str) -> None:
    server = Server(address)
    if not _is_at_a_terminal():
        say(_("To store a password for it, run the same command in a terminal."))
        return
    known = None
    with suppress(NoStoreError):  # A server that needs no login needs no store.
        known = stored_login(server.host, server.port)
    login = _typed_login(server, known)
    if login is None or login == known:
        say(_("The stored password stays as it is.") if known else _("No password was stored."))
        return
    trouble = server.try_login(login)
    with _saying_what_to_do():
        store_login(server.host, server.port, login)
    say(
        _("The password of {user} is stored on this computer, for {server} only.", user=login.user, server=server.place)
    )
    if trouble:
        warn(Diagnostic(_("It could not be tried: {cause}.", cause=trouble)))


def forget_password(address: str | None) -> None:
    """Deletes the stored password of this server, or else of the one that the button uses."""
    server = chosen_server() if address is None else Server(address)
    if not isinstance(server, Server):
        raise InputError(_("Email teams uses no mail server. Name one with --smtp HOST:PORT."))
    entry = unsearchable_entry(server.host)
    if forget_login(server.host, server.port, os.environ.get(USER_VARIABLE)):
        say(_("The password for {server} is forgotten.", server=server.place))
    elif entry:
        say(_("No password was found for {server}.", server=server.place))
    else:
        say(_("No password is stored for {server}.", server=server.place))
    if entry:
        message = _(
            "A password that was stored with keyring set may still be in use, since it cannot be found without its "
            "user name. Look for {entry} in Keychain Access, and delete it.",
            entry=entry,
        )
        say(message)


def _is_at_a_terminal() -> bool:
    """Whether questions can be asked. Elsewhere nobody may see a question, or be there to answer it."""
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def _typed_login(server: Server, known: Login | None) -> Login | None:
    if known:
        user = _answer(input, _("Type the user name, or press Enter to keep {user}.", user=known.user)).strip()
        question = _("Type the password, or press Enter to keep the stored one. It does not show as you type.")
        return Login(user or known.user, _password(question) or known.password)
    question = _("Type the user name, which is usually the mail address. Press Enter if the server needs no login.")
    if not (user := _answer(input, question).strip()):
        return None
    with _saying_what_to_do():
        stored_login(server.host, server.port)  # Nobody should type a password that cannot be kept.
    password = _password(_("Type the password. It does not show as you type."))
    return Login(user, password) if password else None


def _password(question: str) -> str:
    """Asks for a hidden answer. In Windows' older console, Ctrl+V at a hidden prompt types a control character."""
    while _CONTROL_KEY.search(password := _answer(getpass, question)):
        question = _("A control key was pressed. Type the password again, or paste it with a right click.")
    return password


def _answer(read: Callable[[str], str], question: str) -> str:
    """Asks a question. The end of the input counts as Enter: Windows calls NUL a terminal."""
    say(question)
    while True:
        try:
            return read("> ").encode().decode()  # Some streams refuse bad bytes, and others pass them on as surrogates.
        except EOFError:
            return ""
        except UnicodeError:
            say(_("A letter could not be read. Type it all again. If this goes on, set the terminal to UTF-8."))


@contextmanager
def _saying_what_to_do() -> Iterator[None]:
    try:
        yield
    except NoStoreError as error:
        remedy = _("Unlock it and try again, or give send the password in {variable}.", variable=PASSWORD_VARIABLE)
        raise PlannerError(" ".join((str(error), _("No password was stored."), remedy))) from None
