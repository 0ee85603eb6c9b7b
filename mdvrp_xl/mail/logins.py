"""The user name and password for a mail server. They are filed under its name, so no other server is given them."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING

from mdvrp_xl.i18n import _
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.system.trust import protected_store

if TYPE_CHECKING:
    from keyring.backend import KeyringBackend

_ENTRY = "login"  # one for each server, since not every store can list its entries


@dataclass(frozen=True)
class Login:
    user: str
    password: str = field(repr=False)


class NoStoreError(PlannerError):
    """The system's password store is missing or locked."""


def stored_login(host: str, port: int) -> Login | None:
    with _store() as store:
        secret = store.get_password(_service(host, port), _ENTRY)
    with suppress(ValueError, TypeError):  # A damaged entry is as good as none, and can be replaced.
        return Login(**json.loads(secret or ""))
    return None


def store_login(host: str, port: int, login: Login) -> None:
    with _store() as store:
        store.set_password(_service(host, port), _ENTRY, json.dumps(asdict(login)))


def forget_login(host: str, port: int, user: str | None) -> bool:
    """Deletes a server's login, and says whether there was one.

    Those stored by hand go too: of `user`, of the login's user, and any that can be found.
    """
    login = stored_login(host, port)
    users = dict.fromkeys(filter(None, (user, login.user if login else None)))
    with _store() as store:
        named = [(_service(host, port), _ENTRY), *((_service(host), name) for name in users)]
        entries = [entry for entry in named if store.get_password(*entry)]
        for entry in entries:
            store.delete_password(*entry)
        while (found := store.get_credential(_service(host), None)) and (_service(host), found.username) not in entries:
            entries.append((_service(host), found.username))
            store.delete_password(*entries[-1])
    return bool(entries)


def unsearchable_entry(host: str) -> str:
    """The name of the entries made by hand, if the store finds them only with their user name, as the Keychain does."""
    from keyring.backend import KeyringBackend

    with _store() as store:
        return _service(host) if type(store).get_credential is KeyringBackend.get_credential else ""


def login_stored_by_hand(host: str, user: str) -> Login | None:
    """The login that was stored with `keyring set mdvrp-xl:HOST USER`, as a script can."""
    import keyring

    with suppress(Exception):
        if password := keyring.get_password(_service(host), user):
            return Login(user, password)
    return None


def _service(*server: str | int) -> str:
    return ":".join(("mdvrp-xl", *map(str, server)))


@contextmanager
def _store() -> Iterator["KeyringBackend"]:
    try:
        yield protected_store()
    except Exception:  # Its own words are left out, since they might quote the secret.
        raise NoStoreError(_("This computer's password store is locked or missing.")) from None
