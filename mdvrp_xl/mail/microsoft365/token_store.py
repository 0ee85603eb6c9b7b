"""Where the sign-in is kept: in the system's protected store, or not at all."""

import sys
from contextlib import suppress
from pathlib import Path

from msal_extensions import FilePersistenceWithDataProtection
from platformdirs import user_state_path

from mdvrp_xl.system.protected_store import protected_store

_SERVICE, _NAME = "mdvrp-xl", "microsoft365"


def load_tokens() -> str | None:
    with suppress(Exception):
        if sys.platform == "win32":
            return FilePersistenceWithDataProtection(str(_file())).load()
        return protected_store().get_password(_SERVICE, _NAME)
    return None


def save_tokens(tokens: str) -> bool:
    """Whether they could be kept."""
    with suppress(Exception):
        if sys.platform == "win32":
            FilePersistenceWithDataProtection(str(_file())).save(tokens)
        else:
            protected_store().set_password(_SERVICE, _NAME, tokens)
        return True
    return False


def forget_tokens() -> None:
    _file().unlink(missing_ok=True)
    with suppress(Exception):
        protected_store().delete_password(_SERVICE, _NAME)


def _file() -> Path:
    """Credential Manager holds 2,560 bytes, too few for the tokens, so Windows encrypts a file for this user."""
    return user_state_path("mdvrp-xl", appauthor=False) / "microsoft365.bin"
