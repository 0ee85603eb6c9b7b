"""The connection to Microsoft, and what a failure of it means."""

import ssl
from collections.abc import Iterator
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from urllib3.exceptions import ConnectTimeoutError, ProxyError

from mdvrp_xl.i18n import _
from mdvrp_xl.system.network import trusting_context

NAME = "Microsoft 365"  # English


class _Adapter(HTTPAdapter):
    def init_poolmanager(self, *args: Any, **options: Any) -> None:
        super().init_poolmanager(*args, ssl_context=trusting_context(), **options)

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        return super().proxy_manager_for(proxy, ssl_context=trusting_context(), **options)


class Session(requests.Session):
    """Uses the system's proxy and certificates, follows no redirect, and repeats no request."""

    def __init__(self, timeout: float) -> None:
        super().__init__()
        self.timeout = timeout
        self.mount("https://", _Adapter())
        self.headers["Connection"] = "close"  # One that went stale would leave a message in doubt.

    def request(self, *args: Any, **options: Any) -> requests.Response:
        options.update(timeout=self.timeout, allow_redirects=False)
        return super().request(*args, **options)

    def trouble(self, error: OSError) -> str:
        for cause in _causes(error):
            if isinstance(cause, ssl.SSLCertVerificationError):
                return _("the certificate of {host} is not trusted: {cause}", host=NAME, cause=cause.verify_message)
        if never_connected(error):
            return _("Microsoft 365 cannot be reached. Check the internet connection")
        if any(isinstance(cause, TimeoutError) for cause in _causes(error)):
            return _("{host} did not answer within {seconds:g} seconds", host=NAME, seconds=self.timeout)
        return _("{host} dropped the connection", host=NAME)


def never_connected(error: OSError) -> bool:
    # To urllib3, a refused connection and an unknown name are kinds of ConnectTimeoutError.
    return any(isinstance(c, ConnectTimeoutError | ProxyError | ssl.SSLCertVerificationError) for c in _causes(error))


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__ or error.__context__
