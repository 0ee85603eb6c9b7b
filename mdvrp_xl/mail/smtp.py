"""Sending through a mail server. The server and its password come from the user's computer, never from a workbook."""

import base64
import os
import re
import smtplib
import ssl
from contextlib import suppress
from email.utils import formatdate, make_msgid
from urllib.parse import urlsplit

from mdvrp_xl.i18n import _
from mdvrp_xl.mail.logins import Login, NoStoreError, login_stored_by_hand, stored_login
from mdvrp_xl.mail.message import Message
from mdvrp_xl.mail.transport import Transport, in_doubt
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.system.trust import is_this_computer, trusting_context

USER_VARIABLE, PASSWORD_VARIABLE = "MDVRP_XL_SMTP_USER", "MDVRP_XL_SMTP_PASSWORD"
_TLS_PORT, _USUAL_PORT = 465, 587
_LOGIN_NEEDED, _LOGIN_ACCEPTED, _GO_ON = 530, 235, 334
_LOGIN_REFUSED = (534, 535)  # Any other answer says nothing about the password.
_NOT_ALLOWED = re.compile(r"5\.7\.\d")  # as in 554 5.7.1 Relay access denied
# Exchange Online's answers once passwords are turned off.
_NO_PASSWORDS = re.compile(r"\b5\.7\.(30|139)\b.*(basic auth|SmtpClientAuth)", re.IGNORECASE)


class _UnfitError(Exception):
    """The server must not be used as it is."""


class _RefusedError(_UnfitError):
    """The server does not take this user name and password."""


def _authenticate(smtp: smtplib.SMTP, login: Login) -> None:
    """Logs in, also with letters beyond ASCII, which smtplib cannot send."""
    if (login.user + login.password).isascii():
        smtp.login(login.user, login.password)
        return
    if "PLAIN" in smtp.esmtp_features["auth"].upper().split():
        code, text = smtp.docmd("AUTH", "PLAIN " + _base64(f"\0{login.user}\0{login.password}"))
    else:
        code, text = smtp.docmd("AUTH", "LOGIN")
        for answer in (login.user, login.password):
            if code == _GO_ON:
                code, text = smtp.docmd(_base64(answer))
    if code != _LOGIN_ACCEPTED:
        raise smtplib.SMTPAuthenticationError(code, text)


def _base64(text: str) -> str:
    """Encodes a part of a login. A variable's bytes that are not UTF-8 go as they are."""
    return base64.b64encode(text.encode(errors="surrogateescape")).decode()


class Server(Transport):
    """Sends through an SMTP server, over one connection for as long as that lasts."""

    def __init__(self, address: str, unencrypted: bool = False, timeout: float = 30) -> None:
        """`address` is HOST:PORT. Port 465, or smtps:// in front, means TLS from the start; any other, STARTTLS."""
        try:
            parts = urlsplit(address if "://" in address else f"smtp://{address}")
            self.host, port = parts.hostname or "", parts.port
            self.host.encode("idna")
            understood = self.host and parts.scheme in ("smtp", "smtps") and not (parts.path or "@" in parts.netloc)
        except ValueError:
            understood = False
        if not understood:
            message = _("Name the mail server as HOST:PORT, such as smtp.example.com:587, and with no password.")
            raise InputError(message)
        self.port = port or (_TLS_PORT if parts.scheme == "smtps" else _USUAL_PORT)
        self._tls_first = parts.scheme == "smtps" or self.port == _TLS_PORT
        self._unencrypted = unencrypted or is_this_computer(self.host)
        self._timeout = timeout
        self._smtp: smtplib.SMTP | None = None
        self._given_up = ""
        self._why_no_login = ""  # for a server that turns out to want one
        self._command = f"mdvrp-xl setup-excel --smtp {address}"
        self.place = f"{self.host}:{self.port}"
        self.lacks_encryption = False  # true once mail was held back for that reason alone

    def deliver(self, message: Message, sender: str) -> dict[str, str]:
        """Sends one message, and returns why it failed, by address. A broken connection is replaced for the next."""
        smtp = self._connected(sender)
        if smtp is None:
            return dict.fromkeys(message.to, self._given_up)
        mail = message.compose(sender)
        mail["Date"] = formatdate(localtime=True)
        mail["Message-ID"] = make_msgid(domain=sender.rpartition("@")[2])
        try:
            refused = smtp.sendmail(sender, list(message.to), mail.as_bytes())
        except smtplib.SMTPRecipientsRefused as error:
            # Nobody got it, even where the server hung up before it had answered for every address.
            refused = dict.fromkeys(message.to, next(iter(error.recipients.values()))) | error.recipients
            self.close()
        except OSError as error:
            self.close()
            cause = self._trouble(error).rstrip(".")
            if not isinstance(error, smtplib.SMTPResponseException):
                cause = in_doubt(cause)
            return dict.fromkeys(message.to, cause)
        return {address: self._answer(*answer) for address, answer in refused.items()}

    def try_login(self, login: Login) -> str:
        """Logs in and sends no mail. Raises if the login is refused, and returns why it could not be tried, if so."""
        try:
            smtp = self._open()
            if not isinstance(smtp.sock, ssl.SSLSocket):
                return self._no_encryption()
            if not smtp.has_extn("auth"):
                return _("{host} asks for no login", host=self.host)
            self._log_in(smtp, login, self._store_again())
        except _RefusedError as error:
            raise PlannerError(_("The password was not stored: {cause}", cause=str(error))) from None
        except OSError as error:
            return self._trouble(error).rstrip(".")
        finally:
            self.close()
        return ""

    def close(self) -> None:
        if smtp := self._smtp:
            self._smtp = None
            with suppress(OSError):
                smtp.quit()
            smtp.close()

    def _connected(self, sender: str) -> smtplib.SMTP | None:
        """The connection, or None for good once it has failed: more tries take long, and could lock the account."""
        if self._smtp is None and not self._given_up:
            try:
                self._connect(sender)
            except (_UnfitError, OSError) as error:
                self._given_up = self._trouble(error)
                self.close()
        return self._smtp

    def _open(self) -> smtplib.SMTP:
        context = trusting_context()
        if self._tls_first:
            self._smtp = smtplib.SMTP_SSL(self.host, self.port, timeout=self._timeout, context=context)
        else:
            self._smtp = smtplib.SMTP(self.host, self.port, timeout=self._timeout)
        smtp = self._smtp
        smtp.ehlo_or_helo_if_needed()
        if not self._tls_first and smtp.has_extn("starttls"):
            smtp.starttls(context=context)
            smtp.ehlo_or_helo_if_needed()
        return smtp

    def _connect(self, sender: str) -> None:
        smtp, password = self._open(), os.environ.get(PASSWORD_VARIABLE)
        if isinstance(smtp.sock, ssl.SSLSocket):
            if smtp.has_extn("auth") and password:
                remedy = _(
                    "Check the password in {variable}, or remove that variable and run {command}",
                    variable=PASSWORD_VARIABLE,
                    command=self._command,
                )
                self._log_in(smtp, Login(os.environ.get(USER_VARIABLE) or sender, password), remedy)
            elif smtp.has_extn("auth") and (login := self._stored_login(sender)):
                self._log_in(smtp, login, self._store_again())
        elif password:
            names = {"host": self.host, "variable": PASSWORD_VARIABLE}
            raise _UnfitError(_("{host} offers no encryption, so the password in {variable} was not sent", **names))
        elif not self._unencrypted:
            self.lacks_encryption = True
            raise _UnfitError(_("{host} offers no encryption, and was not chosen as a trusted relay", host=self.host))
        else:
            self._why_no_login = self._no_encryption()

    def _stored_login(self, sender: str) -> Login | None:
        user, login, about_store = os.environ.get(USER_VARIABLE), None, ""
        try:
            login = stored_login(self.host, self.port)
        except NoStoreError as error:
            about_store = f"{error} "
        if login is None or (user and user != login.user):
            login = login_stored_by_hand(self.host, user or sender)
        if login is None:
            remedy = _("If the server wants a password, store it with {command}", command=self._command)
            self._why_no_login = about_store + remedy
        return login

    def _no_encryption(self) -> str:
        return _("{host} offers no encryption, so it is sent no password", host=self.host)

    def _store_again(self) -> str:
        return _("Check the password, and store it with {command}", command=self._command)

    def _log_in(self, smtp: smtplib.SMTP, login: Login, remedy: str) -> None:
        user = login.user
        try:
            _authenticate(smtp, login)
        except smtplib.SMTPException as error:
            facts = {"user": user, "answer": self._trouble(error)}
            is_refusal = isinstance(error, smtplib.SMTPAuthenticationError) and error.smtp_code in _LOGIN_REFUSED
            offers_only_oauth = smtp.esmtp_features["auth"].upper().split() == ["XOAUTH2"]
            if _NO_PASSWORDS.search(facts["answer"]) or (offers_only_oauth and self.host.endswith(".office365.com")):
                cause = _(
                    "Microsoft 365 takes no password for this mailbox ({answer}). "
                    "To sign in instead, run mdvrp-xl setup-excel --microsoft365",
                    answer=facts["answer"],
                )
                raise _RefusedError(cause) from error
            if not is_refusal:
                raise
            cause = _("the login of {user} was refused ({answer}). {remedy}", remedy=remedy, **facts)
            raise _RefusedError(cause) from error

    def _answer(self, code: int, text: bytes | str) -> str:
        words = " ".join((text.decode(errors="replace") if isinstance(text, bytes) else text).split())
        answer = _("{host} answered {code} {words}", host=self.host, code=code, words=words[:200].rstrip("."))
        may_want_login = code == _LOGIN_NEEDED or _NOT_ALLOWED.match(words)
        return f"{answer}. {self._why_no_login}" if may_want_login and self._why_no_login else answer

    def _trouble(self, error: _UnfitError | OSError) -> str:
        if isinstance(error, _UnfitError):
            return str(error)
        if isinstance(error, smtplib.SMTPResponseException):
            return self._answer(error.smtp_code, error.smtp_error)
        if isinstance(error, ssl.SSLCertVerificationError):
            return _("the certificate of {host} is not trusted: {cause}", host=self.host, cause=error.verify_message)
        if isinstance(error, TimeoutError) or isinstance(error.__context__, TimeoutError):
            return _("{host} did not answer within {seconds:g} seconds", host=self.host, seconds=self._timeout)
        if isinstance(error, smtplib.SMTPServerDisconnected):
            return _("{host} dropped the connection", host=self.host)
        return _("the connection to {server} failed: {cause}", server=self.place, cause=error.strerror or error)
