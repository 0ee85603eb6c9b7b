"""The planner's one way to ask a web server."""

from collections.abc import Iterator
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from urllib3 import Retry

from mdvrp_xl.system.trust import trusting_context


class _Adapter(HTTPAdapter):
    """Connects with the system's certificates, and not with the list that requests brings."""

    def init_poolmanager(self, *args: Any, **options: Any) -> None:
        super().init_poolmanager(*args, ssl_context=trusting_context(), **options)

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        return super().proxy_manager_for(proxy, ssl_context=trusting_context(), **options)

    def cert_verify(self, *args: Any, **options: Any) -> None:
        """The context checks each certificate. This step would only add that list to it, for every connection."""


class Session(requests.Session):
    """Uses the system's proxy and certificates. It follows no redirect, so data goes only to the server named."""

    def __init__(self, timeout: float, retry: Retry | int = 0) -> None:
        super().__init__()
        self.timeout = timeout
        for scheme in ("http://", "https://"):
            self.mount(scheme, _Adapter(max_retries=retry))
        self.headers["Connection"] = "close"  # One that went stale would leave a request in doubt.

    def request(self, *args: Any, **options: Any) -> requests.Response:
        options.update(timeout=self.timeout, allow_redirects=False)
        return super().request(*args, **options)


def causes(error: BaseException | None) -> Iterator[BaseException]:
    """The error and those that led to it, down to the system's own."""
    while error:
        yield error
        error = error.__cause__ or error.__context__
