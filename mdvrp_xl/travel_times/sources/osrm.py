"""The office's own OSRM server, through its table service."""

import base64
import json
import re
import time
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.error import HTTPError
from urllib.parse import unquote, urlsplit
from urllib.request import HTTPRedirectHandler, HTTPSHandler, ProxyHandler, Request, build_opener

import numpy as np
from numpy.typing import NDArray

from mdvrp_xl.i18n import N_, _
from mdvrp_xl.model.arrays import Floats, Points, straight_km
from mdvrp_xl.model.errors import InputError, PlannerError
from mdvrp_xl.model.units import MINUTE
from mdvrp_xl.system.network import is_this_computer, trusting_context
from mdvrp_xl.travel_times.sources.engine import pieces

TIMEOUT = 30  # seconds of silence
PAUSES = (1, 3)  # seconds before the second try and the third

_LARGEST_ANSWER = 20 << 20
_TOO_LONG = (413, 414, 431)  # from a proxy in front of the server


class _TooBigError(Exception):
    pass


class _NoRedirects(HTTPRedirectHandler):
    """The coordinates go to the server that was named, and to no other."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


class Address(NamedTuple):
    base: str  # It goes into messages, so it leaves out the login and the query, which may hold a key.
    path: str
    query: str
    login: str
    is_this_computer: bool

    @classmethod
    def parse(cls, url: str) -> "Address":
        try:
            parts = urlsplit(url := url.strip())
            host = (parts.hostname or "").encode("idna").decode()
            is_sound = parts.scheme in ("http", "https") and host and parts.port != 0
        except ValueError:
            is_sound = False
        if not is_sound or not re.fullmatch("[!-~]+", url):
            raise InputError(_("The OSRM server's address must look like http://name:5000. Correct it."))
        path = parts.path.rstrip("/")
        login = unquote(f"{parts.username}:{parts.password or ''}") if parts.username else ""
        base = f"{parts.scheme}://{parts.netloc.rpartition('@')[2].lower()}{path}"
        return cls(base, path, parts.query, login, is_this_computer(host))


class Osrm:
    tile = 100  # OSRM's default --max-table-size

    def __init__(self, url: str) -> None:
        address = Address.parse(url)
        self._name = address.base
        self._table = address.base + ("" if "/table/v1/" in address.path else "/table/v1/driving")
        self._query = f"&{address.query}" if address.query else ""
        self._headers = {"User-Agent": "mdvrp-xl"}
        if address.login:
            self._headers["Authorization"] = f"Basic {base64.b64encode(address.login.encode()).decode()}"
        proxy = ProxyHandler({} if address.is_this_computer else None)
        self._opener = build_opener(_NoRedirects, proxy, HTTPSHandler(context=trusting_context()))

    def km_to_road(self, points: Points) -> Floats:
        """OSRM answers Ok however far it has moved a point, so we measure that ourselves."""
        return np.concatenate([self._ask(piece, piece[:1])[..., 2].ravel() for piece in pieces(points, self.tile)])

    def table(self, origins: Points, destinations: Points) -> tuple[NDArray, NDArray]:
        answer = self._ask(origins, destinations)
        return answer[..., 0], answer[..., 1]

    def _ask(self, origins: Points, destinations: Points) -> NDArray:
        """[origin, destination] gives minutes, km, and the km from the origin to its road."""
        while max(len(origins), len(destinations)) <= self.tile:
            try:
                return self._parse(self._get(self._url(origins, destinations)), origins, len(destinations))
            except _TooBigError:
                self.tile = max(len(origins), len(destinations)) // 2
                if not self.tile:
                    raise self._failure(N_("The OSRM server at {server} refuses even one pair as too many.")) from None
        if len(origins) > self.tile:
            return np.concatenate([self._ask(piece, destinations) for piece in pieces(origins, self.tile)])
        return np.concatenate([self._ask(origins, piece) for piece in pieces(destinations, self.tile)], axis=1)

    def _url(self, origins: Points, destinations: Points) -> str:
        points = ";".join(f"{longitude:.6f},{latitude:.6f}" for latitude, longitude in (*origins, *destinations))
        indices = list(map(str, range(len(origins) + len(destinations))))
        ends = f"sources={';'.join(indices[: len(origins)])}&destinations={';'.join(indices[len(origins) :])}"
        return f"{self._table}/{points}?{ends}&annotations=duration,distance&generate_hints=false{self._query}"

    def _get(self, url: str) -> bytes:
        request = Request(url, headers=self._headers)
        for pause in (0, *PAUSES):
            time.sleep(pause)
            try:
                with self._opener.open(request, timeout=TIMEOUT) as response:
                    body: bytes = response.read(_LARGEST_ANSWER)
                    if not response.length or len(body) == _LARGEST_ANSWER:
                        return body
                    trouble = _("the answer was cut short")
            except HTTPError as error:
                with error:
                    if error.code < 500 and error.code not in (408, 429):
                        raise self._refusal(error) from None
                trouble = f"HTTP {error.code}"
            except (OSError, HTTPException) as error:
                trouble = str(getattr(error, "reason", error)) or type(error).__name__
        raise self._failure(
            N_("The OSRM server at {server} gave no answer in {tries} tries ({fault})."),
            tries=1 + len(PAUSES),
            fault=trouble,
        )

    def _refusal(self, error: HTTPError) -> Exception:
        if error.code < 400:
            return self._failure(
                N_("The OSRM server at {server} points to another address (HTTP {code}), which is not followed."),
                code=error.code,
            )
        try:
            answer = json.loads(error.read(_LARGEST_ANSWER))
            code, message = answer["code"], f", {answer['code']}: {answer.get('message', '')}"
        except (OSError, HTTPException, ValueError, LookupError, TypeError):
            code = message = ""
        if code == "TooBig" or error.code in _TOO_LONG:
            return _TooBigError()
        return self._failure(
            N_("The OSRM server at {server} refused the request ({fault})."), fault=f"HTTP {error.code}{message[:200]}"
        )

    def _parse(self, body: bytes, origins: Points, destinations: int) -> NDArray:
        try:
            answer: Any = json.loads(body)
            seconds, metres = (np.array(answer[key], np.float64) for key in ("durations", "distances"))
            roads = np.array([source["location"][::-1] for source in answer["sources"]], np.float64)
            shape = len(origins), destinations
            if answer["code"] != "Ok" or not seconds.shape == metres.shape == shape or roads.shape != origins.shape:
                raise ValueError
        except (ValueError, LookupError, TypeError):
            raise self._failure(
                N_("The OSRM server at {server} did not answer with a table of durations and distances.")
            ) from None
        closed = np.isnan(seconds) | np.isnan(metres)  # null
        # Two points on one stretch of road can come out a hair below zero.
        minutes, km = (np.where(closed, np.inf, np.maximum(each, 0)) for each in (seconds / MINUTE, metres / 1000))
        return np.stack(np.broadcast_arrays(minutes, km, straight_km(origins, roads)[:, None]), axis=-1)

    def _failure(self, message: str, **values: object) -> PlannerError:
        fault = _(message, server=self._name, **values)
        return PlannerError(fault + " " + _("Check the address and the server. Nothing was changed."))
