"""Signs in through MSAL: in the browser once, and from then on with tokens kept in the system's protected store."""

import ssl
import sys
from contextlib import suppress
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

import msal
from msal.exceptions import MsalError
from msal_extensions import FilePersistenceWithDataProtection
from platformdirs import user_state_path
from urllib3.exceptions import ConnectTimeoutError, ProxyError

from mdvrp_xl.i18n import _
from mdvrp_xl.mail.microsoft365 import Registration
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.model.progress import Progress, ProgressCallback
from mdvrp_xl.system.https import Session, causes
from mdvrp_xl.system.trust import protected_store

NAME = "Microsoft 365"  # English
_SERVICE, _ENTRY = "mdvrp-xl", "microsoft365"
_LOGIN = "https://login.microsoftonline.com"
_SCOPES = ["Mail.Send", "Mail.Send.Shared"]  # The second lets Sender be a shared mailbox.
_NEEDS_THE_USER = ("invalid_grant", "interaction_required", "login_required", "consent_required")
_SECONDS_TO_SIGN_IN = 180


class SignInError(PlannerError):
    """The sign-in failed. The text is a cause, to be set in a sentence."""


class SignIn:
    """Gets tokens for Graph, as the user who signs in."""

    def __init__(self, registration: Registration, session: Session) -> None:
        self._registration, self._session = registration, session
        self._cache = msal.SerializableTokenCache()
        self.is_kept = True

    @property
    def user(self) -> str:
        return next((account["username"] for account in self._app.get_accounts()), "")

    def token(self, on_progress: ProgressCallback, *, renew: bool = False, afresh: bool = False) -> str:
        """An access token. `renew` asks for a new token, and `afresh` for a new sign-in."""
        try:
            answer = None if afresh else self._silently(renew)
            if not answer or answer.get("error") in _NEEDS_THE_USER:
                answer = self._in_browser(on_progress)
        except OSError as error:
            raise SignInError(trouble(error, self._session)) from error
        except msal.BrowserInteractionTimeoutError as error:
            raise SignInError(_("nobody signed in to Microsoft 365 in the browser in time")) from error
        except (MsalError, RuntimeError, ValueError) as error:
            raise _refusal(str(error)) from error
        if "access_token" not in answer:
            raise _refusal(answer.get("error_description") or answer.get("error", ""))
        if self._cache.has_state_changed:
            self.is_kept = save_tokens(self._cache.serialize())
        return answer["access_token"]

    @cached_property
    def _app(self) -> msal.PublicClientApplication:
        with suppress(ValueError):
            self._cache.deserialize(load_tokens())
        tenant = self._registration.tenant
        try:
            return msal.PublicClientApplication(
                self._registration.app,
                authority=f"{_LOGIN}/{tenant}",
                token_cache=self._cache,
                http_client=self._session,
                instance_discovery=False,  # The host is fixed, so there is nothing to discover.
            )
        except OSError:
            raise
        except ValueError as error:
            cause = _("Microsoft 365 knows no organisation {tenant}. Check the Directory (tenant) ID", tenant=tenant)
            raise SignInError(cause) from error

    def _silently(self, renew: bool) -> dict[str, Any] | None:
        account = next(iter(self._app.get_accounts()), None)
        return self._app.acquire_token_silent_with_error(_SCOPES, account, force_refresh=renew)

    def _in_browser(self, on_progress: ProgressCallback) -> dict[str, Any]:
        for account in self._app.get_accounts():
            self._app.remove_account(account)
        on_progress(Progress(_("Sign in to Microsoft 365 in the browser window that has opened")))
        page = f'<meta charset="utf-8"><p dir="auto">{escape(_("You can close this page and go back to mdvrp-xl."))}'
        return self._app.acquire_token_interactive(
            _SCOPES,
            prompt="select_account",
            timeout=_SECONDS_TO_SIGN_IN,
            success_template=page,
            auth_uri_callback=lambda link: on_progress(Progress(_("To sign in, open {link}", link=link))),
        )


def _refusal(answer: str) -> SignInError:
    words = answer.strip().partition("\n")[0][:300].strip().rstrip(".")  # Trace IDs follow.
    return SignInError(_("the sign-in to Microsoft 365 failed ({answer})", answer=words))


def load_tokens() -> str | None:
    with suppress(Exception):
        if sys.platform == "win32":
            return FilePersistenceWithDataProtection(str(_file())).load()
        return protected_store().get_password(_SERVICE, _ENTRY)
    return None


def save_tokens(tokens: str) -> bool:
    """Keeps the tokens in a protected store, or not at all. Says which."""
    with suppress(Exception):
        if sys.platform == "win32":
            FilePersistenceWithDataProtection(str(_file())).save(tokens)
        else:
            protected_store().set_password(_SERVICE, _ENTRY, tokens)
        return True
    return False


def forget_tokens() -> None:
    _file().unlink(missing_ok=True)
    with suppress(Exception):
        protected_store().delete_password(_SERVICE, _ENTRY)


def _file() -> Path:
    """The tokens' file on Windows, encrypted for this user. Credential Manager holds 2,560 bytes, too few for them."""
    return user_state_path("mdvrp-xl", appauthor=False) / "microsoft365.bin"


def trouble(error: OSError, session: Session) -> str:
    """What a failure of the connection to Microsoft means to the user."""
    for cause in causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            return _("the certificate of {host} is not trusted: {cause}", host=NAME, cause=cause.verify_message)
    if never_connected(error):
        return _("Microsoft 365 cannot be reached. Check the internet connection")
    if any(isinstance(cause, TimeoutError) for cause in causes(error)):
        return _("{host} did not answer within {seconds:g} seconds", host=NAME, seconds=session.timeout)
    return _("{host} dropped the connection", host=NAME)


def never_connected(error: OSError) -> bool:
    # To urllib3, a refused connection and an unknown name are kinds of ConnectTimeoutError.
    return any(isinstance(c, ConnectTimeoutError | ProxyError | ssl.SSLCertVerificationError) for c in causes(error))
