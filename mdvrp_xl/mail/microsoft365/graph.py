"""Sending through Microsoft Graph's sendMail, as the user who signed in."""

import base64
import math
from contextlib import suppress
from http import HTTPStatus
from time import sleep

from requests import PreparedRequest, Response
from urllib3 import Retry
from urllib3.exceptions import InvalidHeader

from mdvrp_xl.i18n import _
from mdvrp_xl.mail.message import Message
from mdvrp_xl.mail.microsoft365 import Registration
from mdvrp_xl.mail.microsoft365.sign_in import NAME, SignIn, SignInError, never_connected, trouble
from mdvrp_xl.mail.transport import InDoubt, Transport, in_doubt
from mdvrp_xl.model.errors import PlannerError
from mdvrp_xl.model.progress import Progress, ProgressCallback, no_progress
from mdvrp_xl.system.https import Session

_SEND_MAIL = "https://graph.microsoft.com/v1.0/me/sendMail"
_LARGEST_REQUEST = 4_000_000  # An attachment is in base64 twice by then, so about 2.2 MB of it fit.
_MOST_WAITS, _MOST_SECONDS = 5, 180  # for one message


class _GivenUpError(Exception):
    """No other message would fare better."""


class Microsoft365(Transport):
    place = NAME

    def __init__(self, registration: Registration, timeout: float = 60) -> None:
        self._session = Session(timeout)
        self._sign_in = SignIn(registration, self._session)
        self._on_progress: ProgressCallback = no_progress
        self._token = self._given_up = ""

    def sign_in(self, on_progress: ProgressCallback) -> str:
        """Signs in in the browser, where another account can be chosen. Returns who signed in."""
        try:
            self._sign_in.token(on_progress, afresh=True)
        except SignInError as error:
            raise PlannerError(_("Nothing was changed: {cause}.", cause=error)) from error
        self._note_if_not_kept()
        return self._sign_in.user

    def open(self, on_progress: ProgressCallback) -> None:
        self._on_progress, self._given_up, self.notes = on_progress, "", ()
        try:
            self._token = self._sign_in.token(on_progress)
        except SignInError as error:
            self._given_up = str(error)
        self._note_if_not_kept()

    def deliver(self, message: Message, sender: str) -> dict[str, str]:
        cause = self._given_up
        try:
            cause = cause or self._send(message, sender)
        except (SignInError, _GivenUpError) as error:
            cause = self._given_up = str(error)
        if isinstance(cause, InDoubt):
            note = _("Look in Sent Items before you send again, or {name} may get it twice.", name=message.who)
            self.notes += (note,)
        return dict.fromkeys(message.to, cause) if cause else {}

    def close(self) -> None:
        self._session.close()

    def _send(self, message: Message, sender: str) -> str:
        """Sends the largest form of a message that is taken. Returns why it failed, if it did."""
        for form in message.ever_smaller():
            content = base64.b64encode(form.compose(sender).as_bytes())
            if len(content) > _LARGEST_REQUEST:
                continue
            try:
                answer = self._post(content)
            except OSError as error:
                if never_connected(error):
                    raise _GivenUpError(trouble(error, self._session)) from error
                return in_doubt(trouble(error, self._session))
            if answer.status_code == HTTPStatus.ACCEPTED:
                self._note_if_cut(message, form)
                return ""
            if not _is_too_large(answer):
                return _failure(answer, sender)
        return _("the message is too large for Microsoft 365, even with no attachment")

    def _post(self, content: bytes) -> Response:
        """Posts a message, and again only if told that it was not taken. Unlike Retry, it tells of each wait."""
        waits: list[int] = []
        is_renewed = False
        while True:
            answer = self._session.post(_SEND_MAIL, content, headers={"Content-Type": "text/plain"}, auth=self._bearer)
            if answer.status_code == HTTPStatus.UNAUTHORIZED:
                if is_renewed:
                    cause = _("{answer}. Ask your administrator if this account has a mailbox", answer=_words(answer))
                    raise _GivenUpError(cause)
                self._token, is_renewed = self._sign_in.token(self._on_progress, renew=True), True
            elif _is_throttled(answer):
                waits.append(_retry_after(answer) or 2 << len(waits))
                if len(waits) > _MOST_WAITS or sum(waits) > _MOST_SECONDS:
                    minutes = math.ceil(waits[-1] / 60)
                    raise _GivenUpError(_("Microsoft 365 is busy. Wait {minutes} min", minutes=minutes))
                self._on_progress(Progress(_("Microsoft 365 is busy. Waiting {seconds} s", seconds=waits[-1])))
                sleep(waits[-1])
            else:
                return answer

    def _bearer(self, request: PreparedRequest) -> PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self._token}"  # English
        return request

    def _note_if_not_kept(self) -> None:
        if not self._sign_in.is_kept:
            self.notes += (_("The sign-in could not be kept in a protected store, so you will be asked again."),)

    def _note_if_cut(self, message: Message, sent: Message) -> None:
        if sent is message:
            return
        if sent.attachment:
            self.notes += (_("The mail for {name} was too large, so its attachment has no maps.", name=sent.who),)
        else:
            self.notes += (_("The mail for {name} was too large, so it has no attachment.", name=sent.who),)


def _is_too_large(answer: Response) -> bool:
    return answer.status_code == HTTPStatus.REQUEST_ENTITY_TOO_LARGE or _error(answer)[0] == "ErrorMessageSizeExceeded"


def _is_throttled(answer: Response) -> bool:
    """Whether to wait and post again. A bare 503 may come from a gateway, after the message was taken."""
    is_unavailable = answer.status_code == HTTPStatus.SERVICE_UNAVAILABLE and "Retry-After" in answer.headers
    return is_unavailable or answer.status_code == HTTPStatus.TOO_MANY_REQUESTS


def _retry_after(answer: Response) -> int | None:
    """The seconds for which the server asks us to wait, if it says."""
    with suppress(InvalidHeader):
        return max(1, math.ceil(Retry().parse_retry_after(answer.headers.get("Retry-After", ""))))
    return None


def _failure(answer: Response, sender: str) -> str:
    if _error(answer)[0] == "ErrorSendAsDenied":
        cause = _("the account that signed in may not send as {sender}. Change Sender in Settings", sender=sender)
        raise _GivenUpError(cause)
    return _words(answer) if HTTPStatus.MULTIPLE_CHOICES <= answer.status_code < 500 else in_doubt(_words(answer))


def _words(answer: Response) -> str:
    words = " ".join((_error(answer)[1] or answer.reason or "").split())[:200].rstrip(".")
    return _("{host} answered {code} {words}", host=NAME, code=str(answer.status_code), words=words)


def _error(answer: Response) -> tuple[str, str]:
    """Graph's code and message. A proxy's page has neither."""
    with suppress(ValueError, LookupError, TypeError):
        error = answer.json()["error"]
        return str(error["code"]), str(error["message"])
    return "", ""
